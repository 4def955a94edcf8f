/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/events.h"

#include "bcsm/arming.h"
#include "cph/cs_fsm.h"
#include "cph/parameters/supplying.h"

/* The storage that an EventReportBCSM borrows. */
struct report {
	EventSpecificInformationBCSM_t specific;
	MidCallInfo_t mid_call;
	Cause_t cause;
	Integer4_t connect_time;
	uint8_t cause_octets[2];
	uint8_t digits[1 + MAX_DIGITS / 2];
};

#define SPECIFIC(alternative, ...)                                                                                     \
	(report->specific =                                                                                            \
		 (EventSpecificInformationBCSM_t){ .present = EventSpecificInformationBCSM_PR_##alternative,           \
						   .choice.alternative = { __VA_ARGS__ } },                            \
	 &report->specific)

static EventSpecificInformationBCSM_t *specific_information(const struct leg *leg, enum dp dp, struct report *report)
{
	/* connectTime runs from the answer of the called side (the comment on EventSpecificInformationBCSM). */
	const struct leg *answerer = leg->is_calling && leg->partner ? leg->partner : leg;
	OCTET_STRING_t called = inap_string(call_info_get(&leg->attempt.info, CALL_CALLED));
	Integer4_t *time = leg_was_answered(answerer) ? &report->connect_time : NULL;
	const char *code = backlog_feature_code(&leg->backlog);
	MidCallInfo_t *mid_call = code ? &report->mid_call : NULL;
	uint64_t tenths = stopwatch_read(&answerer->attempt.talk, runtime_now(leg_runtime(leg))) / 100;
	Cause_t *cause = &report->cause;

	report->connect_time = tenths < INT32_MAX ? tenths : INT32_MAX;
	cause_encode(leg->attempt.cause, leg_settings(leg)->cause_location, report->cause_octets);
	*cause = inap_string((struct octets){ report->cause_octets, sizeof(report->cause_octets) });
	if (mid_call)
		mid_call->iNServiceControlCode =
			inap_string((struct octets){ report->digits, generic_digits_encode(code, report->digits) });

	switch (dp) {
	case DP_COLLECTED_INFO:
		return SPECIFIC(collectedInfoSpecificInfo, .calledPartynumber = called);
	case DP_ANALYSED_INFORMATION:
		return SPECIFIC(analysedInfoSpecificInfo, .calledPartynumber = called);
	case DP_ORIGINATION_ATTEMPT_DENIED:
		return SPECIFIC(orininationAttemptDenied, .originationDeniedCause = cause);
	case DP_AUTHORIZE_ROUTE_FAILURE:
		return SPECIFIC(authorizeRouteFailure, .authoriseRouteFailureCause = cause);
	case DP_ROUTE_SELECT_FAILURE:
		return SPECIFIC(routeSelectFailureSpecificInfo, .failureCause = cause);
	case DP_O_CALLED_PARTY_BUSY:
		return SPECIFIC(oCalledPartyBusySpecificInfo, .busyCause = cause);
	case DP_O_MID_CALL:
		return SPECIFIC(oMidCallSpecificInfo, .connectTime = time, .oMidCallInfo = mid_call);
	case DP_O_ABANDON:
		return SPECIFIC(oAbandon, .abandonCause = cause);
	case DP_O_DISCONNECT:
		return SPECIFIC(oDisconnectSpecificInfo, .releaseCause = cause, .connectTime = time);
	case DP_TERMINATION_ATTEMPT_DENIED:
		return SPECIFIC(terminationAttemptDenied, .terminationDeniedCause = cause);
	case DP_T_BUSY:
		return SPECIFIC(tBusySpecificInfo, .busyCause = cause);
	case DP_T_MID_CALL:
		return SPECIFIC(tMidCallSpecificInfo, .connectTime = time, .tMidCallInfo = mid_call);
	case DP_T_ABANDON:
		return SPECIFIC(tAbandon, .abandonCause = cause);
	case DP_T_DISCONNECT:
		return SPECIFIC(tDisconnectSpecificInfo, .releaseCause = cause, .connectTime = time);
	default:
		return NULL;
	}
}

static enum dp name_to_report(const struct leg *leg, enum dp armed)
{
	bool is_of_other_half = dps[armed].half != leg->half->side && dps[armed].twin;

	return leg_settings(leg)->event_names && is_of_other_half ? dps[armed].twin : armed;
}

static void send_report(const struct leg *leg, struct edp edp)
{
	const struct leg *partner = leg->partner;
	const struct leg *party = dps[edp.name].party == PARTY_CALLING && !leg->is_calling && partner ? partner : leg;
	LegID_t leg_id = inap_receiving_side(&party->id);
	MiscCallInfo_t kind = { .messageType = edp.is_request ? MessageType_request : MessageType_notification };
	CorrelationID_t correlation_id = inap_string(edp_correlation(edp));
	struct report report = { 0 };
	struct supplies supplies;
	enum dp name = name_to_report(leg, edp.name);
	EventReportBCSMArg_t argument = { .eventTypeBCSM = name, .legID = &leg_id, .miscCallInfo = &kind };

	supplies.used = 0;
	parameters_supply(&parameters_EventReportBCSMArg, &argument, leg, &leg->attempt.info, &supplies);
	/* The specific information of an originating answer is all the switch's. */
	if (name != DP_O_ANSWER)
		argument.eventSpecificInformationBCSM = specific_information(leg, name, &report);
	if (correlation_id.size)
		argument.bcsmEventCorrelationID = &correlation_id;
	dialogue_invoke(leg_dialogue(leg), OP_eventReportBCSM, &argument);
}

void leg_desert_partner(struct leg *leg)
{
	if (leg->is_calling && dp_ends_leg(leg->bcsm.dp) && leg->partner && csa_segment_count(leg_csa(leg)) == 1)
		leg_desert(leg->partner, leg->attempt.cause);
}

void leg_conclude_dp(struct leg *leg)
{
	if (leg->bcsm.is_reported && leg_has_ended(leg))
		return;
	if (dp_ends_leg(leg->bcsm.dp))
		leg_end(leg, leg->attempt.cause);
	leg_disarm_implicitly(leg, false);
}

/* A trigger may yet save an attempt that has failed. If the SCF is not told of the failure, it then never was. */
static bool may_be_saved(const struct leg *leg)
{
	return dps[leg->bcsm.dp].stage == STAGE_FAILED || dps[leg->bcsm.dp].stage == STAGE_REFUSED;
}

bool leg_report_event(struct leg *leg)
{
	struct edp edp = dialogue_is_open(leg_dialogue(leg)) ? leg_find_edp(leg) : (struct edp){ 0 };
	struct leg *partner = leg->partner;

	if (leg->bcsm.event == EV_SERVICE_FEATURE && !leg_feature_counts(leg, leg->segment->state == CS_MONITORING))
		return false;
	if (!edp.armed_on && may_be_saved(leg))
		return false;

	/* Reports that fall due go before a request, which the SCF answers, and after a notification. */
	if (edp.is_request && dp_ends_leg(leg->bcsm.dp)) {
		leg_end(leg, leg->attempt.cause);
		leg_desert_partner(leg);
	}
	if (edp.armed_on)
		send_report(leg, edp);
	leg_conclude_dp(leg);
	leg->bcsm.is_reported = edp.armed_on;
	if (!edp.is_request)
		return false;

	/* Once the caller has left, nothing remains to be said about an attempt that waits with no call out. */
	if (leg->is_calling && !leg->port && partner && !partner->port)
		leg_let_request_lapse(partner);
	leg_ask(leg, false);
	return true;
}
