/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/relationship.h"

#include "bcsm/arming.h"
#include "cph/cs_fsm.h"
#include "cph/segment.h"

static enum relationship stronger(enum relationship a, enum relationship b)
{
	return a > b ? a : b;
}

static enum relationship leg_needs(const struct leg *leg)
{
	enum relationship needed = leg->arming.request	      ? RELATIONSHIP_CONTROL
				   : leg->arming.notification ? RELATIONSHIP_MONITOR
							      : RELATIONSHIP_NONE;
	const struct attachment *attachment;

	llist_for_each_entry(attachment, &leg->attachments, node) {
		if (attachment->ops->needs)
			needed = stronger(needed, attachment->ops->needs(attachment));
	}
	return needed;
}

/* Several segments need the SCF even with nothing armed, since only it can join them again. */
enum relationship csa_relationship(const struct csa *csa)
{
	enum relationship needed = RELATIONSHIP_NONE;
	const struct segment *segment;
	const struct leg *leg;

	if (!csa_dialogue(csa))
		return RELATIONSHIP_NONE;
	if (timer_running(&csa_dialogue(csa)->guard) || csa_segment_count(csa) > 1)
		return RELATIONSHIP_CONTROL;
	for_each_segment(segment, csa) {
		if (segment->state != CS_MONITORING)
			return RELATIONSHIP_CONTROL;
		for_each_leg(leg, segment)
			needed = stronger(needed, leg_needs(leg));
	}
	/* Another user of the dialogue, such as a status monitor, keeps the relationship while the call lasts. */
	if (!llist_empty(&csa->segments) && csa_dialogue(csa)->users.next != csa_dialogue(csa)->users.prev)
		needed = stronger(needed, RELATIONSHIP_MONITOR);
	return needed;
}

static void forget_requests(struct leg *leg)
{
	leg_disarm(leg, leg_armed(leg));
	leg_notify(leg, LEG_UNRELATED);
}

void csa_unrelate(struct csa *csa)
{
	struct segment *segment;

	dialogue_leave(&csa->relationship);
	for_each_segment(segment, csa)
		segment_unrelate(segment);
	csa_each_leg(csa, forget_requests);
	csa_touch(csa);
}

static struct segment *waiting_segment(const struct csa *csa)
{
	struct segment *segment;

	for_each_segment(segment, csa) {
		if (segment->outstanding)
			return segment;
	}
	return NULL;
}

/* Whether it is a whole call that needs nothing more from the SCF. */
static bool can_do_without_scf(const struct segment *segment)
{
	const struct leg *lone = segment_lone_leg(segment);

	return !segment->outstanding && (!lone || (lone->stands_alone && !lone->arming.request));
}

/* In a service that is left half done, as in parallel ringing, nobody will join those who were called on their own. */
static void release_unjoined_parties(struct csa *csa)
{
	struct segment *segment, *next;
	bool is_half_done = false;

	for_each_segment(segment, csa)
		is_half_done |= !can_do_without_scf(segment);
	if (!is_half_done || csa_segment_count(csa) == 1)
		return;
	llist_for_each_entry_safe(segment, next, &csa->segments, node) {
		struct leg *lone = segment_lone_leg(segment);

		if (lone && lone->stands_alone && !segment->outstanding)
			leg_drop(lone, csa->handling_cause);
	}
}

/* A segment in Monitoring goes on as an ordinary call. One that waits gets default handling. */
static void dialogue_lost(struct dialogue_user *user)
{
	struct csa *csa = container_of(user, struct csa, relationship);
	struct runtime *runtime = csa_runtime(csa);
	struct segment *segment;

	release_unjoined_parties(csa);
	csa_unrelate(csa);
	/* A call that is continued may meet another trigger, and so be waiting again. */
	while (!csa_dialogue(csa) && (segment = waiting_segment(csa))) {
		/* An attempt that the SCF initiated has no party to be continued for. */
		bool releases = csa->handling == HANDLING_RELEASE || !segment_joined_count(segment);

		runtime->counters.default_handlings++;
		LOG_SEGMENT(segment, NOTICE, "no instructions will come; default handling %s it",
			    releases ? "releases" : "continues");
		if (releases)
			segment_release(segment, csa->handling_cause);
		else
			segment_resume(segment);
	}
}

static const struct dialogue_user_ops csa_ops = { .lost = dialogue_lost };

void csa_relate(struct csa *csa, struct dialogue *dialogue)
{
	dialogue->tc.call = csa->half.call->number;
	dialogue_join(dialogue, &csa->relationship, &csa_ops);
	csa->related_at = runtime_now(csa_runtime(csa));
	csa->left_unreported = false;
	csa_touch(csa);
}

struct csa *csa_of_dialogue(const struct dialogue *dialogue)
{
	struct dialogue_user *user = dialogue_user_of(dialogue, &csa_ops);

	return user ? container_of(user, struct csa, relationship) : NULL;
}
