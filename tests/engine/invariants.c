/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/engine/invariants.h"

#include "charging/charging.h"
#include "cph/relationship.h"

#define REQUIRE(condition)                                                                                             \
	do {                                                                                                           \
		if (!(condition))                                                                                      \
			return #condition;                                                                             \
	} while (0)

/* Whether the party behind a called leg has answered, however many halves in series lie between. */
static bool reaches_answered_party(const struct leg *leg)
{
	const struct leg *calling = leg->attempt.link == LINK_TO_NEWER_HALF ? leg_beyond(leg) : NULL, *next;
	const struct segment *segment;

	if (!calling)
		return leg_was_answered(leg);
	for_each_segment(segment, leg_csa(calling)) {
		for_each_leg(next, segment) {
			if (next != calling && (next->is_calling || reaches_answered_party(next)))
				return true;
		}
	}
	return false;
}

/* Time is charged for a conversation or a resource, and never while the charged attempt only rings. */
static const char *check_charging(const struct leg *leg)
{
	const struct charged_leg *charged = charged_leg_find(leg);

	if (!charged || !stopwatch_is_running(&charged->clock))
		return NULL;
	REQUIRE(!leg_has_ended(leg));
	REQUIRE(leg_was_answered(leg) || leg_is_at_resource(leg));
	REQUIRE(leg->is_calling || reaches_answered_party(leg));
	REQUIRE(!leg->is_calling || leg_is_at_resource(leg) || csa_leg_count(leg_csa(leg)) != 2 || !leg->partner ||
		reaches_answered_party(leg->partner));
	return NULL;
}

/* One who has been told of a suspension is not in a conversation with a party that has not suspended. */
static const char *check_suspension(const struct leg *leg)
{
	const struct leg *partner = leg->partner;

	if (!leg->attempt.suspension.told || !leg->port || !partner || !leg_is_joined(partner) || leg_is_waiting(leg) ||
	    leg_is_waiting(partner) || !leg_was_answered(partner))
		return NULL;
	/* A newer half may still be holding the partner's answer. */
	REQUIRE(partner->attempt.suspension.own || partner->attempt.echo == EV_ANSWER);
	return NULL;
}

/* A leg is on one list only, so if that is the list of the segment that it names, it is in exactly one. */
static const char *check_leg(const struct leg *leg, const struct segment *segment)
{
	const struct csa *csa = segment->csa;

	REQUIRE(leg->segment == segment && leg_csa(leg) == csa);
	REQUIRE(csa_leg(csa, leg->id) == leg && !csa_future_leg(csa, leg->id));
	REQUIRE(!leg->port || leg->port->user == leg);
	REQUIRE(!leg->port || leg->port->endpoint || (leg->port->twin && leg->port->twin->twin == leg->port));
	REQUIRE(leg->port || leg_is_waiting(leg) || timer_running(&leg->timer));
	REQUIRE(!leg_is_waiting(leg) || segment->outstanding || !llist_empty(&leg->attachments) ||
		(leg->partner && leg_in_series(leg->partner)));
	REQUIRE(!leg_armed(leg) || csa_dialogue(csa));
	REQUIRE(!(leg->arming.request & leg->arming.notification));
	REQUIRE(leg->state == LEG_RUNNING || leg->state == LEG_ASKING || leg->state == LEG_STOPPED);
	return check_charging(leg) ? check_charging(leg) : check_suspension(leg);
}

static const char *check_segment(const struct segment *segment, const struct csa *csa)
{
	bool is_connected = segment->state == CS_WAITING_FOR_END_OF_USER_INTERACTION ||
			    segment->state == CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION;
	unsigned int asking = 0;
	const struct leg *leg;

	REQUIRE(segment->csa == csa && csa_segment(csa, segment->id) == segment);
	REQUIRE(!llist_empty(&segment->legs));
	REQUIRE(timer_running(&segment->tssf) == (segment->outstanding && csa_runtime(csa)->settings.use_tssf));
	REQUIRE(!segment->outstanding || csa_dialogue(csa));
	REQUIRE((segment->state == CS_IDLE) == !csa_dialogue(csa));
	REQUIRE(!csa_dialogue(csa) || is_connected == (segment->resource != NULL));
	REQUIRE(is_connected || (segment->state == CS_WAITING_FOR_INSTRUCTIONS) == (segment->outstanding > 0));
	for_each_leg(leg, segment) {
		const char *broken = check_leg(leg, segment);

		if (broken)
			return broken;
		asking += leg->state == LEG_ASKING;
	}
	REQUIRE(asking <= segment->outstanding);
	return NULL;
}

const char *broken_invariant(const struct ssf *ssf)
{
	const struct segment *segment;
	const struct csa *csa;

	REQUIRE(llist_empty(&ssf->cph.touched) && llist_empty(&ssf->cph.dropped) && llist_empty(&ssf->inap.touched));
	REQUIRE(llist_empty(&ssf->cph.sigcon.signals) && llist_empty(&ssf->runtime.outbox));
	REQUIRE(ssf->cph.calls <= llist_count(&ssf->cph.csas));
	llist_for_each_entry(csa, &ssf->cph.csas, node) {
		REQUIRE(csa_dialogue(csa) || !llist_empty(&csa->segments));
		REQUIRE(!csa_dialogue(csa) || (dialogue_is_open(csa_dialogue(csa)) && csa_relationship(csa)));
		REQUIRE(!csa_dialogue(csa) || csa_of_dialogue(csa_dialogue(csa)) == csa);
		for_each_segment(segment, csa) {
			const char *broken = check_segment(segment, csa);

			if (broken)
				return broken;
		}
	}
	return NULL;
}

bool is_any_number_open(const struct ssf *ssf)
{
	const struct segment *segment;
	const struct csa *csa;
	const struct leg *leg;
	bool is_open = false;

	llist_for_each_entry(csa, &ssf->cph.csas, node) {
		for_each_segment(segment, csa) {
			for_each_leg(leg, segment)
				is_open |= leg->attempt.dialling.state != DIALLING_COMPLETE;
		}
	}
	return is_open;
}
