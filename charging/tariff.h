/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tariffs, and meters that apply them: exact integer arithmetic that knows nothing of calls. An amount is a count of
 * pulses or of ten-millionths of a currency. Each interval is charged as it begins. Nothing ticks: what has been used
 * at any moment, past or future, is worked out.
 */
#pragma once

#include "base/seam.h"
#include "base/util.h"

#define MAX_SUBTARIFFS 4
#define MAX_AMOUNT ((uint64_t)INT64_MAX)

/* A tariff is applied for at most this long. */
#define TARIFF_HORIZON_MS (UINT64_C(366) * 24 * 3600 * 1000)

struct subtariff {
	uint64_t amount;
	uint32_t interval_ms; /* 0 if it is charged only once */
	uint32_t duration_ms; /* 0 for unlimited */
};

/* After the last sub-tariff of a sequence that is not cyclic, the call is free. */
struct tariff {
	struct subtariff subtariffs[MAX_SUBTARIFFS];
	uint8_t count;
	bool is_cyclic;
	bool rounds_down; /* only by a seeded fault: an interval is charged as it begins */
	uint64_t attempt_charge;
	uint64_t setup_charge;
};

/* A new current tariff replaces the next one too. A next tariff alone leaves the current one in force. */
struct tariff_change {
	bool has_current;
	bool restarts; /* the current one begins with its first sub-tariff, not where the time that has passed puts it
			*/
	struct tariff current;
	struct tariff next;
	uint64_t switch_at; /* NEVER if there is no next one */
};

struct meter {
	struct tariff current;
	struct tariff next;
	uint64_t switch_at;
	uint64_t origin;  /* when the sequence of sub-tariffs began */
	uint64_t since;	  /* what was charged before this time ... */
	uint64_t settled; /* ... is this much */
	bool is_running;
	bool has_run;
};

#define METER_INIT ((struct meter){ .switch_at = NEVER })

static inline uint64_t least(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

/* Stops at MAX_AMOUNT. */
uint64_t amount_add(uint64_t a, uint64_t b);
/* Whether it cannot overflow within the horizon. Only such tariffs may be given to a meter. */
bool tariff_fits(const struct tariff *tariff);

/* The times given to one meter never go back. */
void meter_change(const struct runtime *runtime, struct meter *meter, const struct tariff_change *change, uint64_t now);
/* The first start brings the set-up charge. */
void meter_start(struct meter *meter, uint64_t now);
void meter_stop(struct meter *meter, uint64_t now);
/* Brings the attempt charge, unless the meter has run. */
void meter_fail(struct meter *meter, uint64_t now);
/* Stops, and forgets what has been used. The tariffs stay, for another attempt. */
void meter_clear(struct meter *meter, uint64_t now);
/* What is charged before the moment `at`, if nothing changes until then. */
uint64_t meter_used(const struct meter *meter, uint64_t at);

/* The first moment from `now` on whose charge would take a use that never falls beyond the limit; or NEVER. */
uint64_t limit_reached_at(uint64_t (*used)(const void *what, uint64_t at), const void *what, uint64_t limit,
			  uint64_t now);
