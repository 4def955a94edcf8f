/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From the tariffs and amounts of ES 201 296 to those of tariff.h. */
#include "base/text.h"
#include "charging/message.h"

#define QUARTER_HOUR_MS (INT64_C(15) * 60 * 1000)
#define QUARTERS_A_DAY 96
#define DAY_MS (QUARTERS_A_DAY * QUARTER_HOUR_MS)
#define LONGEST_INTERVAL_CODE 35997

uint8_t first_bits(const BIT_STRING_t *bits)
{
	return bits->size ? bits->buf[0] & 0xff << bits->bits_unused : 0;
}

BIT_STRING_t bit_string(const uint8_t *octet, int count)
{
	return (BIT_STRING_t){ .buf = (uint8_t *)octet, .size = 1, .bits_unused = 8 - count };
}

uint64_t amount_of(const CurrencyFactorScale_t *amount)
{
	uint64_t value = amount ? INAP_VALUE(amount->currencyFactor, 0) : 0;

	for (long scale = FINEST_SCALE; amount && scale < INAP_VALUE(amount->currencyScale, 0); scale++)
		value *= 10;
	return value;
}

static uint64_t pulses_of(const PulseUnits_t *pulses)
{
	return pulses ? pulses->buf[0] : 0;
}

uint64_t add_on_amount(const AddOnCharge_t *charge, enum unit *unit)
{
	*unit = charge->present == AddOnCharge_PR_addOnChargePulse ? UNIT_PULSES : UNIT_CURRENCY;
	return *unit == UNIT_PULSES ? pulses_of(&charge->choice.addOnChargePulse)
				    : amount_of(&charge->choice.addOnChargeCurrency);
}

static void read_currency_format(const struct runtime *runtime, const TariffCurrencyFormat_t *format,
				 struct tariff *tariff)
{
	const CurrencySubtariffs_t *sequence = format->communicationChargeSequenceCurrency;

	tariff->is_cyclic = !(first_bits(&format->tariffControlIndicators) & NON_CYCLIC);
	tariff->attempt_charge = amount_of(format->callAttemptChargeCurrency);
	tariff->setup_charge = amount_of(format->callSetupChargeCurrency);
	for (; sequence && tariff->count < sequence->list.count; tariff->count++) {
		const CommunicationChargeCurrency_t *sub = sequence->list.array[tariff->count];
		bool is_one_time = first_bits(&sub->subTariffControl) & ONE_TIME_CHARGE;

		tariff->subtariffs[tariff->count] = (struct subtariff){
			.amount = amount_of(&sub->currencyFactorScale),
			.interval_ms = is_one_time ? 0 : runtime->settings.currency_time_unit,
			.duration_ms = sub->tariffDuration * 1000,
		};
	}
}

static bool read_pulse_format(const TariffPulseFormat_t *format, struct tariff *tariff, struct ssf_error *error)
{
	const PulseSubtariffs_t *sequence = format->communicationChargeSequencePulse;

	tariff->is_cyclic = !(first_bits(&format->tariffControlIndicators) & NON_CYCLIC);
	tariff->attempt_charge = pulses_of(format->callAttemptChargePulse);
	tariff->setup_charge = pulses_of(format->callSetupChargePulse);
	for (; sequence && tariff->count < sequence->list.count; tariff->count++) {
		const CommunicationChargePulse_t *sub = sequence->list.array[tariff->count];
		unsigned int code = sub->chargeUnitTimeInterval.buf[0] | sub->chargeUnitTimeInterval.buf[1] << 8;

		if (code > LONGEST_INTERVAL_CODE)
			return fail(error, "chargeUnitTimeInterval is %u, not 0..%d", code, LONGEST_INTERVAL_CODE);
		tariff->subtariffs[tariff->count] = (struct subtariff){
			.amount = pulses_of(&sub->pulseUnits),
			.interval_ms = code ? 150 + 50 * code : 0,
			.duration_ms = sub->tariffDuration * 1000,
		};
	}
	return true;
}

/* A time in the last quarter of an hour has passed while the message was on its way, and does not mean tomorrow. */
static bool read_switch_over(const struct runtime *runtime, const TariffSwitchoverTime_t *time, uint64_t *at,
			     struct ssf_error *error)
{
	int quarter = time->buf[0];
	int64_t ahead = (quarter * QUARTER_HOUR_MS + DAY_MS - runtime_local_time(runtime) % DAY_MS) % DAY_MS;

	if (quarter < 1 || quarter > QUARTERS_A_DAY)
		return fail(error, "tariffSwitchoverTime is %d, not 1..%d", quarter, QUARTERS_A_DAY);
	*at = runtime_now(runtime) + (ahead > DAY_MS - QUARTER_HOUR_MS ? 0 : ahead);
	return true;
}

static bool read_currency(const struct runtime *runtime, const TariffCurrency_t *tariff, struct tariff_change *change,
			  struct ssf_error *error)
{
	const TariffSwitchCurrency_t *next = tariff->tariffSwitchCurrency;

	change->has_current = tariff->currentTariffCurrency;
	if (change->has_current)
		read_currency_format(runtime, tariff->currentTariffCurrency, &change->current);
	if (!next)
		return true;
	read_currency_format(runtime, &next->nextTariffCurrency, &change->next);
	return read_switch_over(runtime, &next->tariffSwitchoverTime, &change->switch_at, error);
}

static bool read_pulses(const struct runtime *runtime, const TariffPulse_t *tariff, struct tariff_change *change,
			struct ssf_error *error)
{
	const TariffSwitchPulse_t *next = tariff->tariffSwitchPulse;

	change->has_current = tariff->currentTariffPulse;
	if (change->has_current && !read_pulse_format(tariff->currentTariffPulse, &change->current, error))
		return false;
	return !next || (read_pulse_format(&next->nextTariffPulse, &change->next, error) &&
			 read_switch_over(runtime, &next->tariffSwitchoverTime, &change->switch_at, error));
}

enum inap_fault tariff_read(const struct runtime *runtime, const ChargingTariff_t *tariff, struct tariff_change *change,
			    enum unit *unit, struct ssf_error *error)
{
	*change = (struct tariff_change){ .switch_at = NEVER };
	*unit = tariff->present == ChargingTariff_PR_tariffPulse ? UNIT_PULSES : UNIT_CURRENCY;
	if (*unit == UNIT_PULSES ? !read_pulses(runtime, &tariff->choice.tariffPulse, change, error)
				 : !read_currency(runtime, &tariff->choice.tariffCurrency, change, error))
		return INAP_OUT_OF_RANGE;
	if (change->has_current || change->switch_at != NEVER)
		return INAP_GOOD;
	fail(error, "there is neither a current nor a next tariff");
	return INAP_MISSING;
}
