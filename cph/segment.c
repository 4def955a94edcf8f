/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/segment.h"

#include "bcsm/arming.h"
#include "bcsm/suspension.h"

struct leg *leg_new(struct csa *csa, uint8_t id)
{
	struct leg *leg = runtime_alloc(csa_runtime(csa), sizeof(*leg));

	if (!leg)
		return NULL;
	leg_init(leg, &csa->half, id);
	llist_add_tail(&leg->node, &csa->future_legs);
	return leg;
}

struct segment *segment_new(struct csa *csa, uint8_t id)
{
	struct segment *segment = runtime_alloc(csa_runtime(csa), sizeof(*segment));

	if (!segment)
		return NULL;
	segment->csa = csa;
	segment->id = id;
	INIT_LLIST_HEAD(&segment->legs);
	llist_add_tail(&segment->node, &csa->segments);
	return segment;
}

/* Basic call processing knows only two-party calls, and finds the other party here. */
static void pair_legs(struct segment *segment)
{
	struct leg *first = llist_first_entry(&segment->legs, struct leg, node), *leg;
	struct leg *last = llist_last_entry(&segment->legs, struct leg, node);
	bool is_pair = !segment->is_conference && first->node.next == &last->node;

	for_each_leg(leg, segment)
		leg->partner = !is_pair ? NULL : leg == first ? last : first;
}

void segment_set_conference(struct segment *segment, bool is_conference)
{
	segment->is_conference = is_conference;
	pair_legs(segment);
}

static void take_out(struct leg *leg)
{
	struct segment *segment = leg->segment;
	struct csa *csa = leg_csa(leg);

	llist_del_init(&leg->node);
	leg->segment = NULL;
	leg->partner = NULL;
	csa_touch(csa);
	if (!segment)
		return;
	if (!llist_empty(&segment->legs)) {
		pair_legs(segment);
		return;
	}
	segment->outstanding = 0;
	timer_stop(&csa_runtime(csa)->timers, &segment->tssf);
	llist_move(&segment->node, &csa->cph->dropped);
}

void segment_add_leg(struct segment *segment, struct leg *leg)
{
	take_out(leg);
	llist_add_tail(&leg->node, &segment->legs);
	leg->segment = segment;
	segment->is_released = false;
	pair_legs(segment);
	if (leg->id > segment->csa->highest_leg_id)
		segment->csa->highest_leg_id = leg->id;
	if (leg->state == LEG_FUTURE)
		leg_step(leg, LEG_CREATE);
	else
		leg_notify(leg, LEG_MOVED);
}

void leg_drop(struct leg *leg, located_cause cause)
{
	struct csa *csa = leg_csa(leg);

	if (leg->state == LEG_GONE)
		return;
	leg_step(leg, LEG_DROP);
	leg_end(leg, cause);
	leg_notify(leg, LEG_DROPPED);
	leg_hang_up(leg, cause);
	leg_disarm(leg, leg_armed(leg));
	if (leg->is_calling && !csa->left_by_caller.data) {
		csa->left_by_caller = leg->attempt.info;
		leg->attempt.info = (struct call_info){ 0 };
	}
	attempt_free(&leg->attempt);
	backlog_clear(&leg->backlog);
	take_out(leg);
	llist_add(&leg->node, &csa->cph->dropped);
}

void segment_release(struct segment *segment, located_cause cause)
{
	while (!llist_empty(&segment->legs))
		leg_drop(llist_first_entry(&segment->legs, struct leg, node), cause);
}

void csa_release(struct csa *csa, located_cause cause)
{
	while (!llist_empty(&csa->segments))
		segment_release(llist_first_entry(&csa->segments, struct segment, node), cause);
	csa_touch(csa);
}

size_t segment_joined_count(const struct segment *segment)
{
	const struct leg *leg;
	size_t count = 0;

	for_each_leg(leg, segment)
		count += leg_is_joined(leg);
	return count;
}

struct leg *segment_lone_leg(const struct segment *segment)
{
	struct leg *leg = llist_first_entry(&segment->legs, struct leg, node);

	return leg->node.next == &segment->legs && !llist_empty(&segment->legs) ? leg : NULL;
}

static bool has_someone_to_talk_to(const struct leg *leg)
{
	const struct leg *other;

	for_each_leg(other, leg->segment) {
		if (other != leg && leg_is_joined(other) && !other->attempt.suspension.own)
			return true;
	}
	return false;
}

void segment_connect_parties(struct segment *segment)
{
	struct leg *leg;

	csa_touch(segment->csa);
	if (segment_joined_count(segment) < 2)
		return;
	for_each_leg(leg, segment) {
		leg->stands_alone = false;
		leg_answer(leg);
		if (leg->attempt.state == ATTEMPT_DESERTED)
			leg_advance(leg, ATTEMPT_RECONNECT);
		if (leg->attempt.suspension.told && has_someone_to_talk_to(leg))
			suspension_lift(leg);
	}
}
