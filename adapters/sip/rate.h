/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A bound on the rate of requests, for each host and for all together, in constant memory. */
#pragma once

#include "base/util.h"

#define RATE_BUCKETS 1024
/* All hosts together may send this many times what one may. */
#define RATE_OF_ALL 4

/* A zeroed one has seen no request. Hosts whose names have the same digest share a bucket. */
struct rate {
	uint64_t due_us[RATE_BUCKETS], all_due_us; /* when what has been admitted would have come at the steady rate */
};

/* A host may run a second ahead of its rate. */
bool rate_admits(struct rate *rate, const char *host, uint64_t a_second, uint64_t now_us);
