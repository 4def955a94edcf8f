/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "charging/tariff.h"

uint64_t amount_add(uint64_t a, uint64_t b)
{
	return least(a + b, MAX_AMOUNT);
}

static uint64_t amount_times(uint64_t amount, uint64_t count)
{
	return count && amount > MAX_AMOUNT / count ? MAX_AMOUNT : amount * count;
}

static uint64_t subtariff_charge(const struct subtariff *sub, uint64_t ms, bool rounds_down)
{
	if (!sub->interval_ms)
		return ms ? sub->amount : 0;
	return amount_times(sub->amount, (ms + (rounds_down ? 0 : sub->interval_ms - 1)) / sub->interval_ms);
}

/* For the first `ms` of one pass through the sub-tariffs. */
static uint64_t sequence_charge(const struct tariff *tariff, uint64_t ms)
{
	uint64_t charge = 0;

	for (const struct subtariff *sub = tariff->subtariffs; sub < tariff->subtariffs + tariff->count; sub++) {
		uint64_t part = sub->duration_ms ? least(ms, sub->duration_ms) : ms;

		charge = amount_add(charge, subtariff_charge(sub, part, tariff->rounds_down));
		ms -= part;
	}
	return charge;
}

/* 0 if the sequence is never repeated. */
static uint64_t cycle_ms(const struct tariff *tariff)
{
	uint64_t ms = 0;

	for (size_t i = 0; tariff->is_cyclic && i < tariff->count; i++) {
		if (!tariff->subtariffs[i].duration_ms)
			return 0;
		ms += tariff->subtariffs[i].duration_ms;
	}
	return ms;
}

static uint64_t tariff_charge(const struct tariff *tariff, uint64_t ms)
{
	uint64_t cycle = cycle_ms(tariff);

	ms = least(ms, TARIFF_HORIZON_MS);
	if (!cycle)
		return sequence_charge(tariff, ms);
	return amount_add(amount_times(sequence_charge(tariff, cycle), ms / cycle),
			  sequence_charge(tariff, ms % cycle));
}

bool tariff_fits(const struct tariff *tariff)
{
	return amount_add(tariff_charge(tariff, TARIFF_HORIZON_MS), tariff->setup_charge) < MAX_AMOUNT;
}

static uint64_t charge_between(const struct meter *meter, const struct tariff *tariff, uint64_t from, uint64_t to)
{
	return from < to ? tariff_charge(tariff, to - meter->origin) - tariff_charge(tariff, from - meter->origin) : 0;
}

/* A switch-over is a change without restart. */
uint64_t meter_used(const struct meter *meter, uint64_t at)
{
	uint64_t switch_at = meter->switch_at > meter->since ? meter->switch_at : meter->since;

	if (!meter->is_running)
		return meter->settled;
	return amount_add(meter->settled,
			  amount_add(charge_between(meter, &meter->current, meter->since, least(at, switch_at)),
				     charge_between(meter, &meter->next, switch_at, at)));
}

static void settle(struct meter *meter, uint64_t now)
{
	meter->settled = meter_used(meter, now);
	meter->since = now;
	if (meter->switch_at > now)
		return;
	meter->current = meter->next;
	meter->switch_at = NEVER;
}

static struct tariff ruled_tariff(const struct runtime *runtime, struct tariff tariff)
{
	tariff.rounds_down = ruled(runtime, RULE_TARIFF, TARIFF_ROUNDS_DOWN, 0, false);
	tariff.is_cyclic = ruled(runtime, RULE_TARIFF, TARIFF_IS_CYCLIC, 0, tariff.is_cyclic);
	tariff.setup_charge = ruled(runtime, RULE_TARIFF, TARIFF_SETUP_CHARGE, 0, tariff.setup_charge);
	tariff.attempt_charge = ruled(runtime, RULE_TARIFF, TARIFF_ATTEMPT_CHARGE, 0, tariff.attempt_charge);
	return tariff;
}

void meter_change(const struct runtime *runtime, struct meter *meter, const struct tariff_change *change, uint64_t now)
{
	settle(meter, now);
	if (change->has_current)
		meter->current = ruled_tariff(runtime, change->current);
	if (change->has_current && ruled(runtime, RULE_TARIFF, TARIFF_RESTARTS, 0, change->restarts))
		meter->origin = now;
	meter->next = change->next;
	meter->switch_at = change->switch_at;
	if (change->switch_at != NEVER && change->switch_at > now)
		meter->switch_at = now + ruled(runtime, RULE_TARIFF, TARIFF_SWITCH_OVER, 0, change->switch_at - now);
}

void meter_start(struct meter *meter, uint64_t now)
{
	if (meter->is_running)
		return;
	settle(meter, now);
	if (!meter->has_run)
		meter->settled = amount_add(meter->settled, meter->current.setup_charge);
	meter->origin = now;
	meter->is_running = meter->has_run = true;
}

void meter_stop(struct meter *meter, uint64_t now)
{
	settle(meter, now);
	meter->is_running = false;
}

void meter_fail(struct meter *meter, uint64_t now)
{
	settle(meter, now);
	if (!meter->has_run)
		meter->settled = amount_add(meter->settled, meter->current.attempt_charge);
	meter->has_run = true;
}

void meter_clear(struct meter *meter, uint64_t now)
{
	meter_stop(meter, now);
	meter->settled = 0;
	meter->has_run = false;
}

uint64_t limit_reached_at(uint64_t (*used)(const void *what, uint64_t at), const void *what, uint64_t limit,
			  uint64_t now)
{
	uint64_t low = now, high = now + TARIFF_HORIZON_MS;

	if (used(what, high + 1) <= limit)
		return NEVER;
	while (low < high) {
		uint64_t middle = low + (high - low) / 2;

		if (used(what, middle + 1) > limit)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}
