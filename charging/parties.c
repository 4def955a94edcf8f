/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "charging/parties.h"

#include "cph/inband.h"
#include "cph/segment.h"

/* The joined party for whom the leg was called; or NULL. All that an originating half holds is for its caller. */
static struct leg *ordered_by(const struct leg *leg)
{
	const struct csa *csa = leg_csa(leg);
	struct leg *party = leg->is_calling ? NULL : csa_leg(csa, leg->attempt.made_for);

	if (party && party != leg && leg_is_joined(party))
		return party;
	party = csa->half.side == HALF_O ? csa_calling_leg(csa) : NULL;
	return party && party != leg && leg_is_joined(party) ? party : NULL;
}

/* Among parties that the SCF has called one by one, the first to have answered counts as the caller. */
static struct leg *caller_of(struct leg *supervised)
{
	struct leg *caller = supervised->is_calling ? supervised : ordered_by(supervised), *leg;

	if (caller)
		return caller;
	caller = supervised;
	for_each_leg(leg, supervised->segment) {
		if (leg_is_joined(leg) && leg->attempt.talk.started_at < caller->attempt.talk.started_at)
			caller = leg;
	}
	return caller;
}

static void warn(struct leg *leg)
{
	if (leg_is_joined(leg))
		leg_play_tone(leg, leg_settings(leg)->warning_tone, leg_settings(leg)->warning_tone_duration);
}

/* The caller is warned in whichever segment it is. A party that has been called on its own is both ends of its call. */
void parties_warn(struct leg *supervised, WarningDirection_t direction)
{
	struct leg *caller = caller_of(supervised), *leg;

	if (direction != WarningDirection_calledParty ||
	    (!caller->is_calling && segment_lone_leg(caller->segment) && caller == supervised))
		warn(caller);
	if (direction == WarningDirection_callingParty)
		return;
	for_each_leg(leg, supervised->segment) {
		if (leg != caller)
			warn(leg);
	}
}

static struct leg *any_ordered_by(const struct leg *party)
{
	const struct segment *segment;
	struct leg *leg;

	for_each_segment(segment, leg_csa(party)) {
		for_each_leg(leg, segment) {
			if (!leg->is_controlling && ordered_by(leg) == party)
				return leg;
		}
	}
	return NULL;
}

/* From a conference only the leg goes, but nobody who was called at its expense stays on, on hold or not. */
void parties_release(struct leg *supervised, located_cause cause)
{
	struct segment *segment = supervised->segment;

	for (struct leg *leg; (leg = any_ordered_by(supervised));)
		leg_drop(leg, cause);
	if (segment->is_conference)
		leg_drop(supervised, cause);
	else
		segment_release(segment, cause);
}
