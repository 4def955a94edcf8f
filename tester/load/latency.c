/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/load/latency.h"

#define STEPS (1u << LATENCY_STEP_BITS)

/* Each doubling is cut into equal steps. Below two doublings' worth, every duration has a bucket of its own. */
static size_t bucket_of(uint64_t duration)
{
	unsigned int shift = 63 - __builtin_clzll(duration | STEPS) - LATENCY_STEP_BITS;

	return (size_t)shift * STEPS + (duration >> shift);
}

static uint64_t longest_in(size_t bucket)
{
	size_t shift = bucket < STEPS ? 0 : bucket / STEPS - 1;

	return ((uint64_t)(bucket - shift * STEPS + 1) << shift) - 1;
}

void latency_add(struct latency *latency, uint64_t duration)
{
	latency->buckets[bucket_of(duration)]++;
	latency->count++;
	if (duration > latency->longest)
		latency->longest = duration;
}

uint64_t latency_percentile(const struct latency *latency, unsigned int per_mille)
{
	uint64_t rank = (latency->count * per_mille + 999) / 1000, seen = latency->buckets[0];
	size_t bucket = 0;

	while (seen < rank)
		seen += latency->buckets[++bucket];
	return longest_in(bucket) < latency->longest ? longest_in(bucket) : latency->longest;
}
