/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ApplyCharging and ApplyChargingReport. A limit counts from the operation, or from the start of charging if that is
 * later; a report always counts from the start of charging. One timer runs, to the first of the limit, the warning and
 * the next periodic report.
 */
#include <stdlib.h>

#include "charging/parties.h"

enum supervision_state {
	SUPERVISING,
	ORPHANED,      /* the dialogue is gone, but the release at the limit still holds */
	AWAITING_NEXT, /* the limit has been reported with the call active, and the SCF may set another */
};

/* The choices of the setting opaque-call-result. */
enum result_form {
	RESULT_OURS,
	RESULT_SECONDS,
	RESULT_TENTHS,
	RESULT_MILLISECONDS,
};

struct supervision {
	struct charged_leg *charged;
	struct timer timer;
	int invoke_id;	/* of the operation */
	enum unit unit; /* UNIT_NONE for time */
	long scale;	/* that a cost is reported in, if that is exact */
	uint64_t limit; /* on the use since the start of charging, or NEVER */
	uint64_t limit_at;
	uint64_t switch_at;
	uint64_t warning_ms; /* 0 if no warning is to come */
	WarningDirection_t direction;
	uint64_t interval_ms;
	uint64_t report_at;
	located_cause release_cause; /* 0 if the call goes on at the limit */
	uint8_t named_id;	     /* of the leg that the SCF has named, if the account is its partner's; or 0 */
	enum supervision_state state;
	enum result_form form;
};

static uint64_t now_of(const struct supervision *supervision)
{
	return runtime_now(runtime_of(supervision->charged));
}

static uint64_t used(const struct supervision *supervision)
{
	const struct charged_leg *charged = supervision->charged;

	if (supervision->unit != UNIT_NONE)
		return account_used(charged->account, now_of(supervision));
	return stopwatch_read(&charged->clock, now_of(supervision));
}

/* Reports */

/* Only a cost of more than nine digits is rounded, and then up. */
static UsedCost_t cost_field(uint64_t amount, long wanted_scale)
{
	long scale = FINEST_SCALE;

	for (; amount > INT32_MAX || (scale < wanted_scale && amount % 10 == 0); scale++)
		amount = (amount + 9) / 10;
	return (UsedCost_t){ .currencyFactor = (long)amount, .currencyScale = scale };
}

static SupervisionResult_t result_of(const struct supervision *supervision, long *after_switch)
{
	uint64_t amount = used(supervision), now = now_of(supervision);
	long count = (long)least(amount, INT32_MAX);
	bool has_switched = supervision->switch_at <= now;

	switch (supervision->unit) {
	case UNIT_CURRENCY:
		return (SupervisionResult_t){ .present = SupervisionResult_PR_usedCost,
					      .choice.usedCost = cost_field(amount, supervision->scale) };
	case UNIT_PULSES:
		return (SupervisionResult_t){ .present = SupervisionResult_PR_usedPulses, .choice.usedPulses = count };
	default:
		*after_switch = has_switched ? (long)least(now - supervision->switch_at, count) : 0;
		return (SupervisionResult_t){
			.present = SupervisionResult_PR_usedTime,
			.choice.usedTime = { .usedDuration = count,
					     .usedDurationAfterSwitchOverTime = has_switched ? after_switch : NULL },
		};
	}
}

/* A time that is too long for the octets is given as the longest that they hold. */
static void put_bare_time(const struct supervision *supervision, struct ber_writer *writer)
{
	static const unsigned int unit_ms[] = {
		[RESULT_SECONDS] = 1000, [RESULT_TENTHS] = 100, [RESULT_MILLISECONDS] = 1
	};
	struct inap_range allowed = inap_range_of(runtime_of(supervision->charged)->settings.bounds,
						  &inap_type_ApplyChargingReportArg, (struct inap_place){ 0 });
	uint64_t time = (used(supervision) + unit_ms[supervision->form] - 1) / unit_ms[supervision->form];
	int64_t size = allowed.min > 4 ? allowed.min : allowed.max < 4 ? allowed.max : 4;
	uint8_t octet;

	if (size > 0 && size < (int64_t)sizeof(time))
		time = least(time, (UINT64_C(1) << 8 * size) - 1);
	while (size-- > 0 && !writer->overflow) {
		octet = size < (int64_t)sizeof(time) ? time >> 8 * size : 0;
		ber_put_raw(writer, (struct octets){ &octet, 1 });
	}
}

static void put_our_report(const struct supervision *supervision, ReportConditionInformation_t condition,
			   struct ber_writer *writer)
{
	const struct leg *leg = leg_of(supervision->charged);
	const uint8_t *party = supervision->named_id ? &supervision->named_id : &leg->id;
	long after_switch;
	const Charging_t result = { .present = Charging_PR_report,
				    .choice.report = { .reportConditionInformation = condition,
						       .supervisionResult = result_of(supervision, &after_switch),
						       .partyToCharge = inap_receiving_side(party) } };

	inap_encode(&inap_type_Charging, EDITION_CS3, &result, writer);
}

static void report(const struct supervision *supervision, ReportConditionInformation_t condition)
{
	uint8_t octets[UINT8_MAX];
	struct ber_writer writer = BER_WRITER(octets);
	ApplyChargingReportArg_t argument;

	if (supervision->state != SUPERVISING)
		return;
	if (supervision->form == RESULT_OURS)
		put_our_report(supervision, condition, &writer);
	else
		put_bare_time(supervision, &writer);
	argument = inap_string(ber_written(&writer));
	dialogue_invoke(leg_dialogue(leg_of(supervision->charged)), OP_applyChargingReport, &argument);
}

/* The timer */

static void no_next_limit(struct timer *timer)
{
	supervision_free(container_of(timer, struct supervision, timer)->charged);
}

/* A report with the call active changes no state (TS 29.078, 11.3.2.1), so that time can be granted in slices. */
static void reach_limit(struct supervision *supervision)
{
	struct leg *leg = leg_of(supervision->charged);
	located_cause cause = supervision->release_cause;

	LOG_LEG(leg, INFO, "the charging limit is reached");
	report(supervision, cause ? ReportConditionInformation_finalReportCallReleased
				  : ReportConditionInformation_finalReportCallActive);
	if (cause) {
		supervision_free(supervision->charged);
		parties_release(leg, cause);
		return;
	}
	supervision->state = AWAITING_NEXT;
	timer_start(&leg_runtime(leg)->timers, &supervision->timer, leg_settings(leg)->next_limit_timer, no_next_limit);
}

static uint64_t warning_at(const struct supervision *supervision)
{
	if (!supervision->warning_ms || supervision->limit_at == NEVER)
		return NEVER;
	return supervision->limit_at - least(supervision->warning_ms, supervision->limit_at);
}

static void expired(struct timer *timer)
{
	struct supervision *supervision = container_of(timer, struct supervision, timer);
	uint64_t now = now_of(supervision);

	if (supervision->limit_at <= now) {
		reach_limit(supervision);
		return;
	}
	if (warning_at(supervision) <= now) {
		parties_warn(leg_of(supervision->charged), supervision->direction);
		supervision->warning_ms = 0;
	}
	if (supervision->report_at <= now) {
		report(supervision, ReportConditionInformation_intermediateReport);
		supervision->report_at = NEVER;
	}
	supervision_plan(supervision->charged);
}

void supervision_plan(struct charged_leg *charged)
{
	struct supervision *supervision = charged->supervision;
	struct timers *timers = &runtime_of(charged)->timers;
	uint64_t now = timers->now, next;

	if (!supervision || supervision->state == AWAITING_NEXT)
		return;
	if (!stopwatch_is_running(&charged->clock)) {
		supervision->report_at = NEVER;
		timer_stop(timers, &supervision->timer);
		return;
	}
	if (supervision->unit != UNIT_NONE)
		supervision->limit_at = limit_reached_at(account_used, charged->account, supervision->limit, now);
	else if (supervision->limit != NEVER)
		supervision->limit_at = now + supervision->limit - least(used(supervision), supervision->limit);
	if (supervision->interval_ms && supervision->report_at == NEVER)
		supervision->report_at = now + supervision->interval_ms;
	next = least(supervision->limit_at, least(warning_at(supervision), supervision->report_at));
	if (next == NEVER)
		timer_stop(timers, &supervision->timer);
	else
		timer_start(timers, &supervision->timer, next > now ? next - now : 0, expired);
}

/* Its end */

void supervision_free(struct charged_leg *charged)
{
	if (!charged->supervision)
		return;
	timer_stop(&runtime_of(charged)->timers, &charged->supervision->timer);
	free(charged->supervision);
	charged->supervision = NULL;
	csa_touch(leg_csa(leg_of(charged)));
}

void supervision_finish(struct charged_leg *charged)
{
	if (charged->supervision)
		report(charged->supervision, ReportConditionInformation_finalReportCallReleased);
	supervision_free(charged);
}

void supervision_orphan(struct charged_leg *charged)
{
	if (charged->supervision && charged->supervision->release_cause)
		charged->supervision->state = ORPHANED;
	else
		supervision_free(charged);
}

bool supervision_needs_scf(const struct charged_leg *charged)
{
	return charged->supervision && charged->supervision->state != ORPHANED;
}

bool supervision_cancel(struct charged_leg *charged, int invoke_id)
{
	if (!charged->supervision || charged->supervision->state != SUPERVISING ||
	    charged->supervision->invoke_id != invoke_id)
		return false;
	supervision_free(charged);
	return true;
}

void supervision_retire(struct charged_leg *charged, int invoke_id)
{
	if (charged->supervision)
		invoke_id_retire(&charged->supervision->invoke_id, invoke_id);
}

/* Its start */

static void begin(struct supervision *supervision, struct charged_leg *charged)
{
	supervision_free(charged);
	supervision->charged = charged;
	if (stopwatch_has_started(&charged->clock) && supervision->limit != NEVER)
		supervision->limit = amount_add(supervision->limit, used(supervision));
	charged->supervision = supervision;
	supervision_plan(charged);
}

void supervision_move(struct charged_leg *from, struct charged_leg *to)
{
	if (from->supervision)
		begin(from->supervision, to);
	from->supervision = NULL;
}

/* The operation */

static void read_method(const SupervisionMethod_t *method, uint64_t now, struct supervision *wanted)
{
	const MaximumTimeDuration_t *time = &method->choice.maximumTimeDuration;

	switch (method->present) {
	case SupervisionMethod_PR_maximumTariffCurrency:
		wanted->unit = UNIT_CURRENCY;
		wanted->limit = amount_of(&method->choice.maximumTariffCurrency);
		wanted->scale = INAP_VALUE(method->choice.maximumTariffCurrency.currencyScale, 0);
		break;
	case SupervisionMethod_PR_maximumPulseUnits:
		wanted->unit = UNIT_PULSES;
		wanted->limit = method->choice.maximumPulseUnits;
		break;
	default:
		wanted->limit = time->maximumDuration;
		wanted->switch_at = time->switchOverTime ? now + *time->switchOverTime : NEVER;
	}
}

static located_cause cause_of(const Cause_t *cause)
{
	return cause_decode(inap_octets(cause));
}

static void read_ours(const CallSupervision_t *ours, uint64_t now, struct supervision *wanted)
{
	const WarningBeforeLimitReached_t *warning = ours->warningBeforeLimitReached;

	read_method(&ours->supervisionMethod, now, wanted);
	if (warning) {
		wanted->warning_ms = warning->durationBeforeLimitReached;
		wanted->direction = INAP_VALUE(warning->warningDirection, WarningDirection_callingParty);
	}
	if (ours->releaseWhenLimitReached)
		wanted->release_cause = cause_of(ours->releaseWhenLimitReached->releaseCause);
	if (ours->reportCondition)
		wanted->interval_ms = ours->reportCondition->choice.periodicReportInterval;
}

/* Cost and pulses are those of the leg's account, or failing that of its partner's. NULL after refusing. */
static struct charged_leg *metered_leg(struct op *op, const struct leg *leg)
{
	struct charged_leg *charged = charged_leg_find(leg);

	if (!account_is_furnished(charged))
		charged = charged_leg_find(charged && charged->is_stand_in ? csa_calling_leg(op->csa) : leg->partner);
	if (account_is_furnished(charged))
		return charged;
	op_refuse(op, ERR_unexpectedComponentSequence, "no FurnishChargingInformation has given leg %u a tariff",
		  leg->id);
	return NULL;
}

static bool supervise(struct op *op, struct leg *leg, const struct supervision *wanted)
{
	struct charged_leg *charged = wanted->unit ? metered_leg(op, leg) : charged_leg_get(leg);
	struct supervision *supervision;

	if (!charged)
		return !wanted->unit && op_out_of_memory(op);
	if (!account_open(charged) || !(supervision = runtime_alloc(op->cph->runtime, sizeof(*supervision))))
		return op_out_of_memory(op);
	if (wanted->unit && !account_take_unit(charged->account, wanted->unit)) {
		free(supervision);
		return op_refuse(op, ERR_unexpectedDataValue, "the limit is not in the tariff's unit");
	}
	account_expect_record(charged);
	charged_leg_note_request(charged, FRESH_SUPERVISION);
	*supervision = *wanted;
	if (leg != leg_of(charged) && ((const ApplyChargingArg_t *)op->argument)->partyToCharge)
		supervision->named_id = leg->id;
	begin(supervision, charged);
	return true;
}

static bool asks_for_report(struct op *op, const ApplyChargingArg_t *arg)
{
	if (!dialogue_rules(op->dialogue)->needs_send_calculation)
		return true;
	if (!arg->sendCalculationToSCPIndication)
		return op_refuse(op, ERR_missingParameter, "sendCalculationToSCPIndication is missing");
	return *arg->sendCalculationToSCPIndication ||
	       op_refuse(op, ERR_unexpectedDataValue, "sendCalculationToSCPIndication must be true");
}

/* Opaque octets set no limit, and the report gives the time. */
bool serve_apply_charging(struct op *op)
{
	const ApplyChargingArg_t *arg = op->argument;
	struct supervision wanted = {
		.invoke_id = op->invoke_id, .limit = NEVER, .limit_at = NEVER, .switch_at = NEVER, .report_at = NEVER
	};
	Charging_t *ours;
	struct leg *leg;

	if (!asks_for_report(op, arg) ||
	    !octets_read(op, &arg->aChBillingChargingCharacteristics, Charging_PR_supervision, &ours))
		return false;
	if (ours && INAP_VALUE(arg->releaseIndication, false))
		wanted.release_cause = cause_of(arg->releaseCause);
	if (ours)
		read_ours(&ours->choice.supervision, runtime_now(op->cph->runtime), &wanted);
	else
		wanted.form = op->cph->runtime->settings.opaque_call_result;
	octets_free(ours);
	leg = op_charged_leg(op, arg->partyToCharge);
	return leg && supervise(op, leg, &wanted);
}
