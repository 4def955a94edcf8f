/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Call records. The engine makes one whenever a charged leg, or an attempt on it, ends. They wait in a queue until the
 * host has stored them, so no call waits for a disk. ssf_db_attach() makes the database that host.
 */
#pragma once

#include <ssf/ssf.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A cost is counted in ten-millionths of the currency, the smallest amount that ES 201 296 can express. */
#define SSF_COST_SCALE 10000000

/* Members may be added at the end. A number that does not apply is -1. */
struct ssf_record {
	uint64_t call; /* its number, as in the log */
	int leg;
	int party_to_charge; /* a leg id */
	const char *calling; /* digits, after a + if the number is international; so is the next */
	const char *called;
	int64_t started; /* when charging began, in ms since 1970 (UTC) */
	int64_t ended;
	int64_t duration_ms;
	int cause;
	int64_t cost;
	int currency; /* as ES 201 296 numbers them */
	int64_t pulses;
	const char *indicators; /* the octets of each FurnishChargingInformation in hex, with spaces between */
};

/* Whether records are queued; at first they are not. The setting max-queued-records bounds the queue. */
void ssf_record_keep(struct ssf *ssf, bool keep);
/* The record after this one in the queue, or with NULL the oldest; NULL if there is none. */
const struct ssf_record *ssf_record_next(const struct ssf *ssf, const struct ssf_record *record);
/* Frees the oldest records. */
void ssf_record_discard(struct ssf *ssf, size_t count);

#ifdef __cplusplus
}
#endif
