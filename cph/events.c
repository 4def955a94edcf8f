/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Event detection points: is this one armed, what is reported, and what does meeting it disarm. */
#include "cph/arming.h"

#include <string.h>

#include "cph/service.h"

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
	OCTET_STRING_t called = inap_string(call_info_get(&leg->info, CALL_CALLED));
	Integer4_t *time = leg->answered ? &report->connect_time : NULL;
	MidCallInfo_t *mid_call = leg->feature_code ? &report->mid_call : NULL;
	uint64_t tenths = (runtime_now(csa_runtime(leg->csa)) - leg->answered_at) / 100;
	Cause_t *cause = &report->cause;

	report->connect_time = tenths < INT32_MAX ? tenths : INT32_MAX;
	cause_encode(leg->cause, report->cause_octets);
	*cause = inap_string((struct octets){ report->cause_octets, sizeof(report->cause_octets) });
	if (mid_call)
		mid_call->iNServiceControlCode = inap_string(
			(struct octets){ report->digits, generic_digits_encode(leg->feature_code, report->digits) });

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

/* Where and how the detection point that a leg has reached is armed. */
struct edp {
	const struct leg *armed_on; /* NULL if it is not */
	enum dp name;
	bool is_request;
};

static void send_report(const struct leg *leg, struct edp edp)
{
	const struct arming_details *details = edp.armed_on->arming.details;
	const struct leg *partner = leg_partner(leg);
	const struct leg *party = dps[edp.name].party == PARTY_CALLING && !leg->is_calling && partner ? partner : leg;
	LegID_t leg_id = inap_receiving_side(&party->id);
	MiscCallInfo_t kind = { .messageType = edp.is_request ? MessageType_request : MessageType_notification };
	CorrelationID_t correlation_id;
	struct report report = { 0 };
	EventReportBCSMArg_t argument = { .eventTypeBCSM = edp.name,
					  .eventSpecificInformationBCSM = specific_information(leg, edp.name, &report),
					  .legID = &leg_id,
					  .miscCallInfo = &kind };

	if (details && details->correlation_length) {
		correlation_id = inap_string((struct octets){ details->correlation_id, details->correlation_length });
		argument.bcsmEventCorrelationID = &correlation_id;
	}
	dialogue_invoke(csa_dialogue(leg->csa), OP_eventReportBCSM, &argument);
}

/* Codes of equal length compare as numbers. */
static bool feature_counts(const struct leg *leg)
{
	const struct arming_details *details = leg->arming.details;
	const char *given = leg->feature_code ? leg->feature_code : "";

	for (size_t i = 0; details && i < details->code_count; i++) {
		const struct control_code *code = &details->codes[i];

		if (strlen(given) == strlen(code->low) && strcmp(given, code->low) >= 0 &&
		    strcmp(given, code->high) <= 0 &&
		    (code->in_any_state || segment_state(leg->segment) == CS_MONITORING))
			return true;
	}
	return !details || !details->code_count;
}

/*
 * An event is reported under the name by which it was armed, so a forwarded leg answers to the terminating names as
 * well. One that only a particular party can cause counts on whichever leg of the attempt it was armed.
 */
static struct edp find_edp(const struct leg *leg)
{
	enum dp dp = leg->bcsm.dp;
	const struct leg *legs[] = { leg, dps[dp].party == PARTY_EITHER ? NULL : leg_partner(leg) };
	const enum dp names[] = { dp, dps[dp].twin };

	for (size_t i = 0; i < ARRAY_SIZE(legs) && legs[i]; i++) {
		/* Between two called parties, each has its own answer and its own suspension. */
		if (i > 0 && dps[dp].party == PARTY_CALLED && !legs[i]->is_calling)
			break;
		for (size_t n = 0; n < ARRAY_SIZE(names); n++) {
			if (leg_armed(legs[i]) & BIT(names[n]))
				return (struct edp){ legs[i], names[n], legs[i]->arming.request & BIT(names[n]) };
		}
	}
	return (struct edp){ 0 };
}

/* When the caller of an ordinary call leaves, the conversation is over for the other party too. */
static void end_legs(struct leg *leg)
{
	struct leg *partner = leg_partner(leg);

	leg_end(leg, leg->cause);
	if (leg->is_calling && partner && csa_segment_count(leg->csa) == 1)
		leg_end(partner, leg->cause);
}

static void disarm(struct leg *leg, enum dp dp)
{
	struct leg *partner = leg_partner(leg);

	if (leg_armed(leg))
		leg_disarm(leg, dp_disarms_own(dp));
	if (partner && leg_armed(partner) && (partner->is_calling || dps[dp].party == PARTY_CALLING))
		leg_disarm(partner, dp_disarms_partner(dp));
}

/* Once the caller has left, nothing remains to be said about an attempt that waits with no call out. */
static bool makes_a_request_lapse(const struct leg *leg)
{
	const struct leg *partner = leg_partner(leg);

	return leg->is_calling && !leg->port && partner && partner->waiting && !partner->port &&
	       leg->segment->outstanding;
}

bool leg_report_event(struct leg *leg)
{
	enum dp dp = leg->bcsm.dp;
	struct edp edp = find_edp(leg);

	if (leg->bcsm.event == EV_SERVICE_FEATURE && !feature_counts(leg))
		return false;
	if (!dialogue_is_open(csa_dialogue(leg->csa)))
		edp = (struct edp){ 0 };

	/* Reports that fall due go before a request, which the SCF answers, and after a notification. */
	if (edp.is_request && dp_ends_leg(dp))
		end_legs(leg);
	if (edp.armed_on)
		send_report(leg, edp);
	if (dp_ends_leg(dp))
		leg_end(leg, leg->cause);
	disarm(leg, dp);

	leg->reported = edp.armed_on;
	leg->waiting = edp.is_request;
	if (!edp.is_request)
		return false;
	leg->segment->outstanding -= makes_a_request_lapse(leg);
	segment_request(leg->segment, false);
	return true;
}
