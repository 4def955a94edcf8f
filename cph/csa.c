/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/csa.h"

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

struct csa *csa_new(struct cph *cph, struct call *call, enum half side)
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
	csa->half = (struct half_call){ cph->half_call_user, &cph->sigcon, call, side };
	csa->handling = cph->runtime->settings.default_handling;
	csa->handling_cause = cph->runtime->settings.default_handling_cause;
	INIT_LLIST_HEAD(&csa->touched);
	INIT_LLIST_HEAD(&csa->segments);
	INIT_LLIST_HEAD(&csa->future_legs);
	llist_add_tail(&csa->node, &cph->csas);
	csa_touch(csa);
	return csa;
}

void csa_drop(struct csa *csa)
{
	struct cph *cph = csa->cph;

	timer_stop(&cph->runtime->timers, &csa->release_timer);
	call_info_free(&csa->left_by_caller);
	llist_del_init(&csa->touched);
	llist_move(&csa->node, &cph->dropped);
	if (--csa->half.call->halves)
		return;
	LOG_CSA(csa, INFO, "ended");
	llist_add(&csa->half.call->node, &cph->dropped);
	cph->calls--;
}

void csa_touch(struct csa *csa)
{
	if (llist_empty(&csa->touched))
		llist_add_tail(&csa->touched, &csa->cph->touched);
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

struct leg *csa_calling_leg(const struct csa *csa)
{
	const struct segment *segment;
	struct leg *leg;

	for_each_segment(segment, csa) {
		for_each_leg(leg, segment) {
			if (leg->is_calling)
				return leg;
		}
	}
	return NULL;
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
