/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What call processing asks of the trigger table, and what it is told. */
#pragma once

#include "bcsm/dp.h"
#include "protocol/inap/edition.h"

enum default_handling {
	HANDLING_RELEASE,
	HANDLING_CONTINUE,
};

struct trigger_query {
	enum dp dp;
	const char *called;  /* digits; the subscriber in a terminating half */
	const char *calling; /* digits, or ""; the subscriber in an originating half */
};

struct trigger_hit {
	uint64_t id; /* 0 if there is no hit */
	int32_t service_key;
	bool names_called; /* it matched some of the called number, so another number might not have met it */
	enum edition edition;
	enum default_handling handling;
	uint8_t cause; /* with which default handling releases the call */
};

/* The best active match of each kind. */
struct trigger_hits {
	struct trigger_hit request;
	struct trigger_hit notification;
};
