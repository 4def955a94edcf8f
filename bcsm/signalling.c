/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/signalling.h"

#include <strings.h>

#include "bcsm/dialling.h"
#include "bcsm/party_info.h"
#include "bcsm/processing.h"
#include "bcsm/suspension.h"

static void relay(struct leg *leg, const struct signal *signal)
{
	if (leg->partner)
		leg_send(leg->partner, signal);
}

/* Digits go to the half that is setting the attempt up. A terminating half gets none: its number is complete. */
static void receive_dialling(struct leg *leg, const struct signal *signal)
{
	struct leg *called = leg->partner;

	if (called && leg_in_series(called))
		leg_send(called, signal);
	else if (called && dialling_receive(called, signal_get(signal, "digits")))
		leg_check_address(called);
}

/* A half that has answered is alerted only of a further attempt of its own, which is no event of this BCSM. */
static void receive_progress(struct leg *leg, const struct signal *signal)
{
	if (strcasecmp(signal_get(signal, "event"), "alerting") != 0) {
		if (leg->partner && leg->partner->is_calling)
			relay(leg, signal);
	} else if (leg_was_answered(leg) && !leg->port->endpoint && leg_settings(leg)->alerting_after_answer) {
		relay(leg, signal);
	} else if (!leg->is_calling) {
		leg_process(leg, EV_ALERTING);
	}
}

/* Only the called party's suspension is part of the BCSM. */
static void receive_suspension(struct leg *leg, const struct signal *signal)
{
	if (!leg->is_calling)
		leg_process(leg, signal->type == SIGNAL_SUSPEND ? EV_SUSPEND : EV_RESUME);
	else if (signal->type == SIGNAL_SUSPEND)
		suspension_begin(leg);
	else
		suspension_end(leg);
}

/* An older half has held up the attempt at a detection point, and its SCF now lets it pass. */
static void receive_go_on(struct leg *leg)
{
	struct leg *called = leg->partner;

	if (called && called->state == LEG_STOPPED && called->bcsm.dp)
		leg_resume(called);
}

static void act_on(struct leg *leg, const struct signal *signal)
{
	if (signal->type == SIGNAL_RELEASE) {
		LOG_LEG(leg, INFO, "released with cause %u", cause_value(signal->cause));
		leg->port = NULL;
		leg_party_left(leg, signal->cause);
		return;
	}
	if (leg->port->endpoint)
		LOG_LEG(leg, INFO, "received %s", signal_infos[signal->type].in);
	if (leg->half->user->takes_signal(leg, signal))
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
		leg_process(leg, EV_SERVICE_FEATURE);
		break;
	case SIGNAL_SUSPEND:
	case SIGNAL_RESUME:
		receive_suspension(leg, signal);
		break;
	case SIGNAL_GO_ON:
		receive_go_on(leg);
		break;
	default:
		relay(leg, signal);
	}
}

void leg_receive(void *user, const struct signal *signal)
{
	struct leg *leg = user;

	leg_note_details(leg, signal);
	if (signal->type == SIGNAL_DETAILS)
		return;
	act_on(leg, signal);
	backlog_forget_note(&leg->backlog);
}
