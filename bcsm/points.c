/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/points.h"

#include "base/text.h"
#include "bcsm/dialling.h"
#include "bcsm/routing.h"
#include "bcsm/suspension.h"

static enum bcsm_event deny(struct leg *leg, located_cause cause)
{
	leg->attempt.cause = cause;
	return EV_DENIED;
}

static bool is_listed(const struct leg *leg, enum call_param number, const char *prefixes)
{
	return prefixes[0] && prefixes_match(prefixes, call_info_number(&leg->attempt.info, number).digits);
}

static enum bcsm_event authorize(struct leg *leg, enum call_param number, const char *denied)
{
	return is_listed(leg, number, denied) ? deny(leg, CAUSE_CALL_REJECTED) : EV_DONE;
}

/* Every loop of services passes one of the points at which an SCF can start an attempt. */
static bool is_looping(struct leg *leg)
{
	if (leg->attempt.history.redirections <= leg_settings(leg)->max_redirections)
		return false;
	LOG_LEG(leg, NOTICE, "services have sent the call on more than max-redirections (%" PRId64 ") times",
		leg_settings(leg)->max_redirections);
	leg->attempt.cause = CAUSE_ROUTING_ERROR;
	return true;
}

/* Set-up */

static enum bcsm_event authorize_origination_attempt(struct leg *leg)
{
	return authorize(leg, CALL_CALLING, leg_settings(leg)->deny_origination);
}

static enum bcsm_event collect_information(struct leg *leg)
{
	dialling_begin(leg);
	if (dialling_concludes(leg))
		return EV_DONE;
	if (leg->partner)
		leg_send(leg->partner, SIGNAL(SIGNAL_PROGRESS, { "event", "more-digits" }));
	return EV_NONE;
}

static enum bcsm_event analyse_information(struct leg *leg)
{
	if (is_looping(leg))
		return EV_DENIED;
	return attempt_called(&leg->attempt).digits[0] ? EV_DONE : deny(leg, CAUSE_INVALID_NUMBER);
}

static enum bcsm_event select_route(struct leg *leg)
{
	if (is_looping(leg))
		return EV_ROUTE_FAILURE;
	if (!is_listed(leg, CALL_CALLED, leg_settings(leg)->unroutable))
		return EV_DONE;
	leg->attempt.cause = CAUSE_NO_ROUTE;
	return routing_try_next(leg);
}

/* overrideLineRestrictions lifts checks of this point in call, and the network says which (CS3's ASN.1). */
static enum bcsm_event authorize_call_setup(struct leg *leg)
{
	if (leg_settings(leg)->deny_route[0] && call_info_integer(&leg->attempt.info, CALL_OVERRIDE_RESTRICTIONS, 0))
		return EV_DONE;
	return authorize(leg, CALL_CALLED, leg_settings(leg)->deny_route);
}

static enum bcsm_event send_call(struct leg *leg)
{
	return routing_place_call(leg) ? EV_NONE : routing_try_next(leg);
}

static enum bcsm_event authorize_termination_attempt(struct leg *leg)
{
	return authorize(leg, CALL_CALLED, leg_settings(leg)->deny_termination);
}

/* The facility lies beyond the SigCon interface, so selecting it is offering it the call (IN3_A_BASIC_CT_BV_22). */
static enum bcsm_event select_facility(struct leg *leg)
{
	return !is_looping(leg) && routing_place_call(leg) ? EV_DONE : EV_BUSY;
}

/* What the parties cause */

static enum bcsm_event alerting(struct leg *leg)
{
	struct leg *partner = leg->partner;

	if (partner && (leg_was_answered(partner) ? leg_settings(leg)->alerting_after_answer : partner->is_calling))
		leg_send(partner, SIGNAL(SIGNAL_PROGRESS, { "event", "alerting" }));
	return EV_NONE;
}

static enum bcsm_event active(struct leg *leg)
{
	if (leg->bcsm.event == EV_RESUME)
		suspension_end(leg);
	else
		leg->half->user->answer_passed(leg);
	return EV_NONE;
}

static enum bcsm_event suspended(struct leg *leg)
{
	suspension_begin(leg);
	return EV_NONE;
}

static enum bcsm_event clear(struct leg *leg)
{
	leg->half->user->cleared(leg);
	return EV_NONE;
}

static enum bcsm_event (*const work[PIC_COUNT])(struct leg *leg) = {
	[PIC_AUTHORIZE_ORIGINATION_ATTEMPT] = authorize_origination_attempt,
	[PIC_COLLECT_INFORMATION] = collect_information,
	[PIC_ANALYSE_INFORMATION] = analyse_information,
	[PIC_SELECT_ROUTE] = select_route,
	[PIC_AUTHORIZE_CALL_SETUP] = authorize_call_setup,
	[PIC_SEND_CALL] = send_call,
	[PIC_O_ALERTING] = alerting,
	[PIC_O_ACTIVE] = active,
	[PIC_O_SUSPENDED] = suspended,
	[PIC_O_EXCEPTION] = clear,
	[PIC_O_NULL] = clear,

	[PIC_AUTHORIZE_TERMINATION_ATTEMPT] = authorize_termination_attempt,
	[PIC_SELECT_FACILITY] = select_facility,
	[PIC_PRESENT_CALL] = NULL,
	[PIC_T_ALERTING] = alerting,
	[PIC_T_ACTIVE] = active,
	[PIC_T_SUSPENDED] = suspended,
	[PIC_T_EXCEPTION] = clear,
	[PIC_T_NULL] = clear,
};

/* The next half sees it too: any once the call is answered, and before that one in series or nearer the caller. */
void point_pass_feature_on(struct leg *leg)
{
	struct leg *partner = leg->partner;

	if (partner &&
	    (leg_was_answered(partner) || leg_in_series(partner) || (partner->is_calling && leg_beyond(partner))))
		leg_send(partner, BARE_SIGNAL(SIGNAL_FEATURE));
}

/* Two events leave the point in call as it is, and its work done. */
enum bcsm_event point_enter(struct leg *leg)
{
	if (leg->bcsm.event == EV_SERVICE_FEATURE)
		point_pass_feature_on(leg);
	else if (leg->bcsm.event == EV_FURTHER_DP)
		leg_send(leg, BARE_SIGNAL(SIGNAL_GO_ON));
	else if (work[leg->bcsm.pic])
		return work[leg->bcsm.pic](leg);
	return EV_NONE;
}
