/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Call segment associations, and the calls that they are halves of. */
#include "cph/service.h"

#include <stdlib.h>

static struct call *call_new(struct cph *cph)
{
	struct runtime *runtime = cph->runtime;
	struct call *call;

	if ((int64_t)cph->calls >= runtime->settings.max_calls) {
		runtime->counters.calls_refused++;
		LOG(runtime, NOTICE, "no further call: max-calls is %" PRId64, runtime->settings.max_calls);
		return NULL;
	}
	call = runtime_alloc(runtime, sizeof(*call));
	if (!call)
		return NULL;
	call->number = ++cph->last_call;
	cph->calls++;
	runtime->counters.calls++;
	return call;
}

struct csa *csa_new(struct cph *cph, struct call *call, enum half half)
{
	struct csa *csa = runtime_alloc(cph->runtime, sizeof(*csa));

	if (csa && !call)
		call = call_new(cph);
	if (!csa || !call) {
		free(csa);
		return NULL;
	}
	call->halves++;
	csa->cph = cph;
	csa->call = call;
	csa->half = half;
	csa->handling = cph->runtime->settings.default_handling;
	csa->handling_cause = cph->runtime->settings.default_handling_cause;
	INIT_LLIST_HEAD(&csa->touched);
	INIT_LLIST_HEAD(&csa->segments);
	INIT_LLIST_HEAD(&csa->future_legs);
	llist_add_tail(&csa->node, &cph->csas);
	csa_touch(csa);
	return csa;
}

static void csa_drop(struct csa *csa)
{
	struct cph *cph = csa->cph;

	timer_stop(&cph->runtime->timers, &csa->release_timer);
	llist_del_init(&csa->touched);
	llist_move(&csa->node, &cph->dropped);
	if (--csa->call->halves)
		return;
	LOG_CSA(csa, INFO, "ended");
	llist_add(&csa->call->node, &cph->dropped);
	cph->calls--;
}

void csa_touch(struct csa *csa)
{
	if (llist_empty(&csa->touched))
		llist_add_tail(&csa->touched, &csa->cph->touched);
}

void csa_release(struct csa *csa, uint8_t cause)
{
	while (!llist_empty(&csa->segments))
		segment_release(llist_first_entry(&csa->segments, struct segment, node), cause);
	csa_touch(csa);
}

/* Once no SCF remains, nothing will ever come of a party that has been left alone, or of a segment without any. */
static struct segment *stranded_segment(const struct csa *csa)
{
	struct segment *segment;

	for_each_segment(segment, csa) {
		const struct leg *leg = llist_first_entry(&segment->legs, struct leg, node);

		if ((leg->node.next == &segment->legs && !leg->stands_alone && !leg->waiting) ||
		    segment_is_deserted(segment))
			return segment;
	}
	return NULL;
}

/* A future leg that the SCF has no plans for was only made for an operation that was then refused. */
static void drop_idle_future_legs(struct csa *csa)
{
	struct leg *leg, *next;

	llist_for_each_entry_safe(leg, next, &csa->future_legs, node) {
		if (!csa_dialogue(csa) || (!leg_armed(leg) && llist_empty(&leg->attachments)))
			leg_drop(leg, CAUSE_NORMAL_UNSPECIFIED);
	}
}

void csa_settle(struct csa *csa)
{
	struct dialogue *dialogue = csa_dialogue(csa);
	struct segment *stranded;

	if (dialogue && csa_relationship(csa) == RELATIONSHIP_NONE) {
		if (csa->left_unreported && llist_empty(&csa->segments) && !dialogue->tc.components &&
		    dialogue_rules(dialogue)->aborts_on_unreported_release)
			dialogue_abort(dialogue, "the call has ended with nothing to report");
		csa_unrelate(csa);
	}
	drop_idle_future_legs(csa);
	while (!csa_dialogue(csa) && (stranded = stranded_segment(csa)))
		segment_release(stranded, CAUSE_NORMAL_CLEARING);

	if (!csa_dialogue(csa) && llist_empty(&csa->segments))
		csa_drop(csa);
	else if (csa->cph->sigcon.topology_endpoints)
		csa_publish_topology(csa);
}

struct segment *csa_segment(const struct csa *csa, long id)
{
	struct segment *segment;

	for_each_segment(segment, csa) {
		if (segment->id == id)
			return segment;
	}
	return NULL;
}

static struct leg *leg_in(const struct llist_head *legs, uint8_t id)
{
	struct leg *leg;

	llist_for_each_entry(leg, legs, node) {
		if (leg->id == id)
			return leg;
	}
	return NULL;
}

struct leg *csa_leg(const struct csa *csa, uint8_t id)
{
	const struct segment *segment;

	for_each_segment(segment, csa) {
		struct leg *leg = leg_in(&segment->legs, id);

		if (leg)
			return leg;
	}
	return NULL;
}

struct leg *csa_future_leg(const struct csa *csa, uint8_t id)
{
	return leg_in(&csa->future_legs, id);
}

size_t csa_segment_count(const struct csa *csa)
{
	return llist_count(&csa->segments);
}

size_t csa_leg_count(const struct csa *csa)
{
	const struct segment *segment;
	size_t count = 0;

	for_each_segment(segment, csa)
		count += llist_count(&segment->legs);
	return count;
}

void csa_each_leg(struct csa *csa, void (*visit)(struct leg *leg))
{
	struct segment *segment;
	struct leg *leg;

	for_each_segment(segment, csa) {
		for_each_leg(leg, segment)
			visit(leg);
	}
	llist_for_each_entry(leg, &csa->future_legs, node)
		visit(leg);
}
