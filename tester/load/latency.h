/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A histogram of durations. It has a fixed size however many it counts, and is exact to one part in 64. */
#pragma once

#include "base/util.h"

#define LATENCY_STEP_BITS 6

/* A zeroed one is empty. */
struct latency {
	uint64_t count;
	uint64_t longest;
	uint64_t buckets[64 << LATENCY_STEP_BITS];
};

void latency_add(struct latency *latency, uint64_t duration);
/* What this many in a thousand of the durations do not exceed. 0 if there are none. */
uint64_t latency_percentile(const struct latency *latency, unsigned int per_mille);
