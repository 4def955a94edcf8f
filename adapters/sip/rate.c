/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/rate.h"

#include "base/hash.h"

#define SECOND_US 1000000

static uint64_t next_due(uint64_t due_us, uint64_t a_second, uint64_t now_us)
{
	return (due_us > now_us ? due_us : now_us) + SECOND_US / a_second;
}

bool rate_admits(struct rate *rate, const char *host, uint64_t a_second, uint64_t now_us)
{
	uint64_t *bucket = &rate->due_us[hash_text(0, host) % RATE_BUCKETS];
	uint64_t own = next_due(*bucket, a_second, now_us),
		 all = next_due(rate->all_due_us, RATE_OF_ALL * a_second, now_us);

	if (own > now_us + SECOND_US || all > now_us + SECOND_US)
		return false;
	*bucket = own;
	rate->all_due_us = all;
	return true;
}
