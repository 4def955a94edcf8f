/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Calls and signals coming in, and what each means to a leg. */
#include "cph/service.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void relay(struct leg *leg, const struct signal *signal)
{
	struct leg *partner = leg_partner(leg);

	if (partner)
		leg_send(partner, signal);
}

static bool append_digits(struct leg *leg, const char *digits)
{
	struct number number = call_info_number(&leg->info, CALL_CALLED);
	size_t length = strlen(number.digits), more = strlen(digits);

	if (length + more > MAX_DIGITS)
		return false;
	memcpy(number.digits + length, digits, more + 1);
	return call_info_set_number(&leg->info, CALL_CALLED, &number);
}

/* Digits count for as long as the call has not gone out, also while it waits for instructions. */
static void receive_dialling(struct leg *leg, const struct signal *signal)
{
	const char *digits = signal_get(signal, "digits");
	struct leg *called = leg_partner(leg);

	if (called && leg_beyond(called)) {
		leg_send(called, signal);
		return;
	}
	if (digits && (!called || called->placed || !append_digits(leg, digits) || !append_digits(called, digits))) {
		LOG_LEG(leg, NOTICE, "ignoring digits: the call has been routed, or the number has %d", MAX_DIGITS);
		return;
	}
	leg->dialling.ended |= signal->type == SIGNAL_ADDRESS_END;
	if (called)
		leg_check_address(called);
}

static void receive_progress(struct leg *leg, const struct signal *signal)
{
	struct leg *partner = leg_partner(leg);

	if (!strcasecmp(signal_get(signal, "event"), "alerting"))
		leg_process(leg, EV_ALERTING);
	else if (partner && partner->is_calling)
		leg_send(partner, signal);
}

static void receive_feature(struct leg *leg, const struct signal *signal)
{
	const char *digits = signal_get(signal, "digits");

	free(leg->feature_code);
	leg->feature_code = digits ? strdup(digits) : NULL;
	leg_process(leg, EV_SERVICE_FEATURE);
}

static bool taken_by_a_service(struct leg *leg, const struct signal *signal)
{
	struct cph *cph = leg->csa->cph;

	for_each_service(cph, i, signal) {
		if (cph->services[i]->signal(cph->service_states[i], leg, signal))
			return true;
	}
	return false;
}

static void receive(void *user, const struct signal *signal)
{
	struct leg *leg = user;

	if (signal->type == SIGNAL_RELEASE) {
		LOG_LEG(leg, INFO, "released with cause %u", signal->cause);
		leg->port = NULL;
		leg->cause = signal->cause;
		leg_party_left(leg);
		return;
	}
	if (leg->port->endpoint)
		LOG_LEG(leg, INFO, "received %s", signal_infos[signal->type].in);
	if (taken_by_a_service(leg, signal))
		return;

	switch (signal->type) {
	case SIGNAL_ANSWER:
		leg_process(leg, EV_ANSWER);
		break;
	case SIGNAL_PROGRESS:
		receive_progress(leg, signal);
		break;
	case SIGNAL_DIGITS:
	case SIGNAL_ADDRESS_END:
		receive_dialling(leg, signal);
		break;
	case SIGNAL_FEATURE:
		receive_feature(leg, signal);
		break;
	case SIGNAL_SUSPEND:
	case SIGNAL_RESUME:
		/* Only the called party's suspension is part of the BCSM. */
		if (leg->is_calling)
			relay(leg, signal);
		else
			leg_process(leg, signal->type == SIGNAL_SUSPEND ? EV_SUSPEND : EV_RESUME);
		break;
	default:
		relay(leg, signal);
	}
}

void leg_take_port(struct leg *leg, struct port *port)
{
	leg->port = port;
	port->receive = receive;
	port->user = leg;
}

struct leg *leg_beyond(const struct leg *leg)
{
	const struct port *port = leg->port;

	return port && !port->endpoint && port->twin && port->twin->receive == receive ? port->twin->user : NULL;
}

struct leg *half_call_new(struct cph *cph, struct call *call, enum half half, struct port *port,
			  const struct call_info *info)
{
	struct csa *csa = csa_new(cph, call, half);
	struct leg *leg = csa ? leg_new(csa, CALLING_LEG) : NULL;
	struct segment *segment = leg && call_info_copy(&leg->info, info) ? segment_new(csa, INITIAL_SEGMENT) : NULL;

	if (!segment) {
		port_release(port, CAUSE_CONGESTION);
		return NULL;
	}
	leg->is_calling = true;
	leg->is_controlling = half == HALF_O;
	bcsm_jump(&leg->bcsm, PIC_OFFERING(half));
	leg_take_port(leg, port);
	segment_add_leg(segment, leg);
	return leg;
}

struct leg *half_call_add_called(struct leg *calling)
{
	struct csa *csa = calling->csa;
	struct leg *leg = leg_new(csa, CALLED_LEG);

	if (!leg || !call_info_copy(&leg->info, &calling->info)) {
		csa_release(csa, CAUSE_CONGESTION);
		return NULL;
	}
	csa->meets_triggers = true;
	leg->is_controlling = csa->half == HALF_T;
	bcsm_jump(&leg->bcsm, PIC_OF(csa->half, NULL));
	segment_add_leg(calling->segment, leg);
	return leg;
}

static struct cph *cph_of_sigcon(struct sigcon *sigcon)
{
	return container_of(sigcon, struct cph, sigcon);
}

static void offered(struct sigcon *sigcon, struct port *port, const struct call_info *info, const struct signal *setup)
{
	struct cph *cph = cph_of_sigcon(sigcon);
	const char *overlap = signal_get(setup, "overlap");
	struct leg *calling = half_call_new(cph, NULL, HALF_O, port, info), *called;

	if (!calling)
		return;
	calling->csa->call->origin = endpoint_id(port->endpoint);
	LOG_LEG(calling, INFO, "offered as ref %" PRIu32 ", from '%s' to '%s'", port->ref,
		call_info_number(info, CALL_CALLING).digits, call_info_number(info, CALL_CALLED).digits);
	if (overlap && text_to_switch(overlap, &calling->dialling.open) && calling->dialling.open)
		calling->dialling.wanted = cph->runtime->settings.number_length;
	calling->dialling.overlap = calling->dialling.open;
	for_each_service(cph, i, offered) {
		if (cph->services[i]->offered(cph->service_states[i], calling))
			return;
	}
	called = half_call_add_called(calling);
	if (called)
		leg_process(called, EV_DONE);
}

static void opened(struct sigcon *sigcon, const struct port *port, const struct call_info *info)
{
	struct cph *cph = cph_of_sigcon(sigcon);

	for_each_service(cph, i, port_opened)
		cph->services[i]->port_opened(cph->service_states[i], port, info);
}

static void closed(struct sigcon *sigcon, const struct port *port)
{
	struct cph *cph = cph_of_sigcon(sigcon);

	for_each_service(cph, i, port_closed)
		cph->services[i]->port_closed(cph->service_states[i], port);
}

const struct sigcon_user cph_sigcon_user = { offered, opened, closed };
