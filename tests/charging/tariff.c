/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The tariff engine against a naive model that ticks, on random tariffs and random histories.
 *
 * usage: charging-tariff [SEED [CALLS]]
 */
#include <inttypes.h>
#include <stdlib.h>

#include "charging/tariff.h"
#include "tests/tap.h"

static const struct runtime sound; /* without a fault */

#define TICK_MS UINT64_C(1000)
#define TICKS_PER_CALL 300
#define TICKS_AHEAD 200

static uint64_t random_state, first_seed = 1, calls = 5000;

static uint32_t below(uint32_t limit)
{
	random_state = random_state * 6364136223846793005u + 1442695040888963407u;
	return (random_state >> 33) % limit;
}

/* The model */

struct model {
	struct tariff tariff, next;
	uint64_t now, switch_at, used;
	uint64_t elapsed; /* since the sequence began */
	size_t index;	  /* of the sub-tariff that applies */
	uint64_t within;  /* how long it has */
	bool is_running, has_run;
};

static void move_on(struct model *model)
{
	if (model->index == model->tariff.count)
		return;
	model->within += TICK_MS;
	if (model->within != model->tariff.subtariffs[model->index].duration_ms)
		return;
	model->within = 0;
	if (++model->index == model->tariff.count && model->tariff.is_cyclic)
		model->index = 0;
}

static void take_tariff(struct model *model, struct tariff tariff, bool restarts)
{
	model->tariff = tariff;
	model->index = model->within = 0;
	if (restarts)
		model->elapsed = 0;
	for (uint64_t ms = 0; ms < model->elapsed; ms += TICK_MS)
		move_on(model);
}

static void switch_if_due(struct model *model)
{
	if (model->switch_at > model->now)
		return;
	take_tariff(model, model->next, false);
	model->switch_at = NEVER;
}

static void tick(struct model *model)
{
	switch_if_due(model);
	if (model->is_running && model->index < model->tariff.count) {
		const struct subtariff *sub = &model->tariff.subtariffs[model->index];

		if (sub->interval_ms ? model->within % sub->interval_ms == 0 : model->within == 0)
			model->used += sub->amount;
	}
	if (model->is_running) {
		move_on(model);
		model->elapsed += TICK_MS;
	}
	model->now += TICK_MS;
}

/* Random histories */

static struct tariff random_tariff(void)
{
	struct tariff tariff = { .count = below(MAX_SUBTARIFFS + 1), .is_cyclic = below(2) };

	tariff.attempt_charge = below(20);
	tariff.setup_charge = below(20);
	for (size_t i = 0; i < tariff.count; i++) {
		tariff.subtariffs[i].amount = below(8) ? below(100) : UINT64_C(1000000007) * below(1000);
		tariff.subtariffs[i].interval_ms = below(8) * TICK_MS;
		tariff.subtariffs[i].duration_ms = below(6) ? (1 + below(30)) * TICK_MS : 0;
	}
	return tariff;
}

static void change_both(struct meter *meter, struct model *model)
{
	struct tariff_change change = { .switch_at = NEVER };

	change.has_current = below(4);
	change.restarts = below(2);
	change.current = random_tariff();
	change.next = random_tariff();
	if (below(2))
		change.switch_at = model->now + below(60) * TICK_MS;
	meter_change(&sound, meter, &change, model->now);
	if (change.has_current)
		take_tariff(model, change.current, change.restarts);
	model->next = change.next;
	model->switch_at = change.switch_at;
}

static void start_both(struct meter *meter, struct model *model)
{
	meter_start(meter, model->now);
	if (model->is_running)
		return;
	take_tariff(model, model->tariff, true);
	model->used += model->has_run ? 0 : model->tariff.setup_charge;
	model->is_running = model->has_run = true;
}

static void act_on_both(struct meter *meter, struct model *model)
{
	uint32_t action = below(20);

	switch_if_due(model);
	if (action < 8) {
		change_both(meter, model);
	} else if (action < 16) {
		start_both(meter, model);
	} else if (action < 18) {
		meter_stop(meter, model->now);
		model->is_running = false;
	} else if (action < 19) {
		meter_fail(meter, model->now);
		model->used += model->has_run ? 0 : model->tariff.attempt_charge;
		model->has_run = true;
	} else {
		meter_clear(meter, model->now);
		model->used = 0;
		model->is_running = model->has_run = false;
	}
}

static uint64_t used(const void *meter, uint64_t at)
{
	return meter_used(meter, at);
}

static unsigned long limits_met;

static bool limits_agree(const struct meter *meter, struct model model)
{
	uint64_t limit = model.used + below(2000), reached_at = limit_reached_at(used, meter, limit, model.now);

	for (int i = 0; i < TICKS_AHEAD; i++) {
		tick(&model);
		if (model.used > limit) {
			limits_met++;
			return CHECK(reached_at == model.now - TICK_MS);
		}
	}
	return CHECK(reached_at >= model.now);
}

static bool call_agrees(void)
{
	struct model model = { .now = below(1000000), .switch_at = NEVER };
	struct meter meter = METER_INIT;

	change_both(&meter, &model);
	for (int i = 0; i < TICKS_PER_CALL; i++) {
		uint64_t part_way = model.now + 1 + below(TICK_MS);

		while (!below(15))
			act_on_both(&meter, &model);
		if (!CHECK(meter_used(&meter, model.now) == model.used) || (!below(15) && !limits_agree(&meter, model)))
			return false;
		tick(&model);
		if (!CHECK(meter_used(&meter, part_way) == model.used))
			return false;
	}
	return true;
}

static void agrees_with_a_model_that_ticks_each_second(void)
{
	for (uint64_t seed = first_seed; seed < first_seed + calls; seed++) {
		random_state = seed;
		if (!call_agrees()) {
			printf("# seed %" PRIu64 "\n", seed);
			return;
		}
	}
	printf("# %" PRIu64 " calls, %lu limits met\n", calls, limits_met);
	CHECK(calls < 100 || limits_met > calls);
}

static void refuses_a_tariff_that_would_overflow(void)
{
	const uint64_t most = MAX_AMOUNT / (TARIFF_HORIZON_MS / 1000);
	struct tariff_change change = { .has_current = true, .current.count = 1, .switch_at = NEVER };
	struct meter meter = METER_INIT;

	change.current.subtariffs[0] = (struct subtariff){ .amount = most + 1, .interval_ms = 1000 };
	CHECK(!tariff_fits(&change.current));
	change.current.subtariffs[0].amount = most;
	CHECK(tariff_fits(&change.current));
	meter_change(&sound, &meter, &change, 0);
	meter_start(&meter, 0);
	CHECK(meter_used(&meter, 3 * TARIFF_HORIZON_MS) == most * (TARIFF_HORIZON_MS / 1000));
	change.restarts = true;
	meter_change(&sound, &meter, &change, TARIFF_HORIZON_MS);
	CHECK(meter_used(&meter, 2 * TARIFF_HORIZON_MS) == MAX_AMOUNT);
}

int main(int argc, char **argv)
{
	if (argc > 1)
		first_seed = strtoull(argv[1], NULL, 10);
	if (argc > 2)
		calls = strtoull(argv[2], NULL, 10);
	RUN(agrees_with_a_model_that_ticks_each_second);
	RUN(refuses_a_tariff_that_would_overflow);
	return tap_finish();
}
