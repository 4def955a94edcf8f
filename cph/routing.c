/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a called leg leads. */
#include "cph/cph.h"

/* A terminating half in which nothing could happen would only pass every signal on, so it is left out. */
static bool needs_terminating_half(const struct leg *leg)
{
	struct cph *cph = leg->csa->cph;
	dp_set points = cph_trigger_points(cph);

	for (enum dp dp = 0; points >> dp; dp++) {
		if (points & BIT(dp) && dps[dp].half == HALF_T)
			return true;
	}
	return cph->runtime->settings.deny_termination[0];
}

static void mark_placed(struct leg *leg, struct port *port)
{
	leg_take_port(leg, port);
	leg->placed = true;
	leg->placed_at = runtime_now(csa_runtime(leg->csa));
}

static bool place_through_terminating_half(struct leg *leg)
{
	struct cph *cph = leg->csa->cph;
	struct port *port = port_link(&cph->sigcon);
	struct leg *calling, *called;

	if (!port)
		return false;
	mark_placed(leg, port);
	calling = half_call_new(cph, leg->csa->call, HALF_T, port->twin, &leg->info);
	called = calling ? half_call_add_called(calling) : NULL;
	if (called)
		leg_process(called, EV_DONE);
	return true;
}

static bool place_on_endpoint(struct leg *leg)
{
	struct number called = call_info_number(&leg->info, CALL_CALLED);
	struct ssf_endpoint *endpoint = endpoint_for(&leg->csa->cph->sigcon, called.digits, leg->csa->call->origin);
	struct port *port = endpoint ? port_place(endpoint, &leg->info, segment_sole_party(leg->segment)) : NULL;

	if (!endpoint) {
		LOG_LEG(leg, NOTICE, "no route to '%s': no endpoint is connected", called.digits);
		leg->cause = CAUSE_NO_ROUTE;
	}
	if (!port)
		return false;
	LOG_LEG(leg, INFO, "calling '%s' as ref %" PRIu32, called.digits, port->ref);
	mark_placed(leg, port);
	return true;
}

bool leg_place_call(struct leg *leg)
{
	leg->cause = CAUSE_RESOURCE_UNAVAILABLE;
	if (pic_half(leg->bcsm.pic) == HALF_O && needs_terminating_half(leg))
		return place_through_terminating_half(leg);
	return place_on_endpoint(leg);
}

bool leg_next_route(struct leg *leg)
{
	static const enum call_param alternatives[] = { CALL_ROUTE, CALL_CALLED };

	for (size_t i = 0; i < ARRAY_SIZE(alternatives); i++) {
		if (call_info_at(&leg->info, alternatives[i], 1).data) {
			call_info_remove(&leg->info, alternatives[i], 1);
			return true;
		}
	}
	return false;
}
