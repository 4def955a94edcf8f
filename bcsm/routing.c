/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/routing.h"

static bool place_on_endpoint(struct leg *leg)
{
	struct number called = attempt_called(&leg->attempt);
	struct ssf_endpoint *endpoint = endpoint_for(leg->half->sigcon, called.digits, leg->half->call->origin);
	struct port *port;

	if (!endpoint) {
		LOG_LEG(leg, NOTICE, "no route to '%s': no endpoint is connected", called.digits);
		leg->attempt.cause = CAUSE_NO_ROUTE;
		return false;
	}
	port = port_place(endpoint, &leg->attempt.info, leg->half->user->party_served(leg));
	if (!port)
		return false;
	LOG_LEG(leg, INFO, "calling '%s' as ref %" PRIu32, called.digits, port->ref);
	leg_take_port(leg, port);
	return true;
}

bool routing_place_call(struct leg *leg)
{
	bool is_through_half;

	leg->attempt.cause = CAUSE_RESOURCE_UNAVAILABLE;
	is_through_half = pic_half(leg->bcsm.pic) == HALF_O && leg->half->user->offers_to_terminating_half(leg);
	if (is_through_half ? !leg->port : !place_on_endpoint(leg))
		return false;
	leg_advance(leg, ATTEMPT_PLACE);
	return true;
}

bool routing_has_next_address(const struct leg *leg)
{
	return call_info_at(&leg->attempt.info, CALL_CALLED, 1).data;
}

/* The route in use is the first of the list, which goes round once for each address. A further half tries them all. */
enum bcsm_event routing_try_next(struct leg *leg)
{
	struct attempt *attempt = &leg->attempt;
	size_t routes = call_info_count(&attempt->info, CALL_ROUTE);
	bool has_next_route = attempt->link == LINK_NONE && attempt->routes_tried + 1u < routes;

	if (pic_half(leg->bcsm.pic) != HALF_O || leg_has_ended(leg) ||
	    !(has_next_route || routing_has_next_address(leg)))
		return EV_ROUTE_FAILURE;
	leg_advance(leg, ATTEMPT_RETRY);
	attempt->link = LINK_NONE;
	attempt->echo = EV_NONE;
	if (has_next_route) {
		call_info_rotate(&attempt->info, CALL_ROUTE);
		attempt->routes_tried++;
		return EV_NEXT_ROUTE;
	}
	for (; attempt->routes_tried < routes; attempt->routes_tried++)
		call_info_rotate(&attempt->info, CALL_ROUTE);
	attempt->routes_tried = 0;
	call_info_remove(&attempt->info, CALL_CALLED, 1);
	return EV_NEXT_ADDRESS;
}
