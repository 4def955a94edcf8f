/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How a call has been forwarded: ISUP's three parameters, which SigCon has, and the headers Diversion (RFC 5806) and
 * History-Info (RFC 7044, with the causes of RFC 4458). The mapping follows RFC 7544.
 */
#pragma once

#include <ssf/primitive.h>

#include "adapters/sip/numbers.h"

/* The most that Q.763's counter is meant for. */
#define MAX_DIVERSIONS 5
#define DIVERSION_KEYS 5
#define DIVERSION_HEADER_SIZE 2048

/* Q.763, 3.45 */
enum diversion_reason {
	REASON_UNKNOWN,
	REASON_BUSY,
	REASON_NO_REPLY,
	REASON_UNCONDITIONAL,
	REASON_DEFLECTION_IN_ALERTING,
	REASON_DEFLECTION,
	REASON_NOT_REACHABLE,
	REASON_COUNT
};

struct diverter {
	char number[NUMBER_SIZE]; /* empty if it has none */
	bool restricted;
	enum diversion_reason reason;
};

/* A zeroed one is of a call that has not been forwarded. */
struct diversion {
	unsigned int count;
	struct diverter first, last;
};

void diversion_add(struct diversion *diversion, const struct diverter *diverter);
/* History-Info counts if the message has both. */
struct diversion diversion_of_message(const sip_t *invite);
struct diversion diversion_of_setup(const struct ssf_primitive *setup);
/* Returns the count of keys, whose values point into the diversion and `hex`. */
size_t diversion_to_keys(const struct diversion *diversion, struct ssf_param params[DIVERSION_KEYS], char hex[5]);
/* Both headers, or nothing. A restricted number is in them only for one who is trusted. */
void diversion_to_headers(const struct diversion *diversion, const char *domain, const char *target, bool is_trusted,
			  char headers[DIVERSION_HEADER_SIZE]);
