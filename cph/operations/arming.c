/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RequestReportBCSMEvent: arming and disarming event detection points. */
#include "base/seam.h"
#include "bcsm/arming.h"
#include "cph/cs_fsm.h"
#include "cph/operations/handlers.h"

static bool is(const BCSMEvent_t *event, enum dp dp)
{
	return dp_with_twin(dp) & BIT(event->eventTypeBCSM);
}

/* The first detection point of each BCSM, by the comment on EventTypeBCSM in each edition. */
static bool is_only_for_triggers(const struct op *op, const BCSMEvent_t *event)
{
	if (op->dialogue->edition == EDITION_CS1)
		return is(event, DP_ORIG_ATTEMPT_AUTHORIZED) || is(event, DP_TERM_ATTEMPT_AUTHORIZED);
	return is(event, DP_ORIG_ATTEMPT) || is(event, DP_TERM_ATTEMPT);
}

static bool criteria_fit(const BCSMEvent_t *event)
{
	switch (event->dpSpecificCriteria->present) {
	case DpSpecificCriteria_PR_applicationTimer:
		return is(event, DP_O_NO_ANSWER);
	case DpSpecificCriteria_PR_midCallControlInfo:
		return is(event, DP_O_MID_CALL);
	default:
		return is(event, DP_COLLECTED_INFO);
	}
}

static const MidCallControlInfo_t *control_info_of(const BCSMEvent_t *event)
{
	const DpSpecificCriteria_t *criteria = event->dpSpecificCriteria;

	return criteria && criteria->present == DpSpecificCriteria_PR_midCallControlInfo
		       ? &criteria->choice.midCallControlInfo
		       : NULL;
}

static bool read_control_codes(const MidCallControlInfo_t *info, struct arming_details *details)
{
	if (info->list.count > MAX_CONTROL_CODES)
		return false;
	details->code_count = info->list.count;
	for (size_t i = 0; i < details->code_count; i++) {
		const MidCallControl_t *item = info->list.array[i];
		const Digits_t *low = &item->midCallInfoType.iNServiceControlCodeLow;
		const Digits_t *high = item->midCallInfoType.iNServiceControlCodeHigh;
		struct control_code *code = &details->codes[i];

		if (!generic_digits_decode(inap_octets(low), code->low, sizeof(code->low)) ||
		    !generic_digits_decode(inap_octets(high ? high : low), code->high, sizeof(code->high)))
			return false;
		code->in_any_state = INAP_VALUE(item->midCallReportType, 0) == MidCallReportType_inAnyState;
	}
	return true;
}

/* The leg that an event is to be armed on, made ready for it; or NULL after refusing. */
static struct leg *check_event(struct op *op, const BCSMEvent_t *event)
{
	const RequestReportBCSMEventArg_t *arg = op->argument;
	const struct dp_info *dp = &dps[event->eventTypeBCSM];
	const char *name = dp_name(event->eventTypeBCSM);
	const MidCallControlInfo_t *control_info = control_info_of(event);
	struct arming_details trial;
	struct leg *leg;

	if (!event->legID && dp->party == PARTY_EITHER && dialogue_rules(op->dialogue)->needs_leg_for_either_party) {
		op_refuse(op, ERR_missingParameter, "%s needs a legID", name);
		return NULL;
	}
	leg = op_leg_or_future(op, inap_leg_id(event->legID, op_default_leg(op, dp->party)));
	if (!leg)
		return NULL;

	/* A terminating half takes the originating events too, since a leg that it forwards has an O-BCSM. */
	if (is_only_for_triggers(op, event))
		op_refuse(op, ERR_unexpectedDataValue, "%s can only be a trigger", name);
	else if (dp->half == HALF_T && op->csa->half.side == HALF_O && pic_half(leg->bcsm.pic) == HALF_O)
		op_refuse(op, ERR_unexpectedDataValue, "%s is not an event of an originating call", name);
	else if (event->dpSpecificCriteria && !criteria_fit(event))
		op_refuse(op, ERR_unexpectedParameter, "these dpSpecificCriteria are not for %s", name);
	else if (control_info && !read_control_codes(control_info, &trial))
		op_refuse(op, ERR_unexpectedDataValue, "midCallControlInfo may have %d codes of %zu digits",
			  MAX_CONTROL_CODES, sizeof(trial.codes[0].low) - 1);
	else if ((control_info || arg->bcsmEventCorrelationID) && !leg->arming.details &&
		 !(leg->arming.details = runtime_alloc(op->cph->runtime, sizeof(trial))))
		op_out_of_memory(op);
	else
		return leg;
	return NULL;
}

/*
 * With minNumberOfDigits the SCF also wants a number that we find complete before it has the requested length (CS3's
 * ASN.1). Our numbering plan is the setting number-length.
 */
static uint8_t digits_wanted(const struct leg *leg, const DpSpecificCriteria_t *criteria)
{
	long complete = leg_settings(leg)->number_length;
	const NumberOfDigitsTwo_t *two;

	if (!criteria)
		return 0;
	if (criteria->present == DpSpecificCriteria_PR_numberOfDigits)
		return criteria->choice.numberOfDigits;
	two = &criteria->choice.numberOfDigitsTwo;
	if (!two->minNumberOfDigits || !complete)
		return two->requestedNumberOfDigits;
	complete = complete > *two->minNumberOfDigits ? complete : *two->minNumberOfDigits;
	return complete < two->requestedNumberOfDigits ? complete : two->requestedNumberOfDigits;
}

static void arm(struct leg *leg, const BCSMEvent_t *event, struct octets correlation_id)
{
	const DpSpecificCriteria_t *criteria = event->dpSpecificCriteria;
	bool armed = event->monitorMode != MonitorMode_transparent;
	struct arming *arming = &leg->arming;
	struct dialling *dialling = &(leg->is_calling && leg->partner ? leg->partner : leg)->attempt.dialling;
	dp_set point = BIT(event->eventTypeBCSM);

	arming->request = (arming->request & ~point) | (event->monitorMode == MonitorMode_interrupted ? point : 0);
	arming->notification = (arming->notification & ~point) | (armed ? point & ~arming->request : 0);

	if (is(event, DP_O_NO_ANSWER))
		leg_time_no_answer(leg, armed && criteria ? scf_time(leg_runtime(leg), SCF_TIMER_NO_ANSWER,
								     criteria->choice.applicationTimer * 1000)
							  : -1);
	if (is(event, DP_COLLECTED_INFO) && (criteria || dialling->state != DIALLING_OPEN))
		dialling->wanted = armed ? digits_wanted(leg, criteria) : 0;
	if (is(event, DP_O_MID_CALL) && arming->details) {
		arming->details->code_count = 0;
		if (criteria)
			read_control_codes(control_info_of(event), arming->details);
	}
	leg_correlate(leg, event->eventTypeBCSM, armed ? correlation_id : (struct octets){ 0 });
	if (leg->segment)
		segment_heard_from_scf(leg->segment);
}

bool serve_request_report_bcsm_event(struct op *op)
{
	const RequestReportBCSMEventArg_t *arg = op->argument;
	int count = arg->bcsmEvents.list.count;
	struct leg *legs[count];

	for (int i = 0; i < count; i++) {
		legs[i] = check_event(op, arg->bcsmEvents.list.array[i]);
		if (!legs[i])
			return false;
	}
	for (int i = 0; i < count; i++)
		arm(legs[i], arg->bcsmEvents.list.array[i], inap_octets(arg->bcsmEventCorrelationID));
	return true;
}
