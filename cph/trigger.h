/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What call processing asks of the trigger table, and what it is told. */
#pragma once

#include "bcsm/history.h"
#include "protocol/inap/edition.h"

enum default_handling {
	HANDLING_RELEASE,
	HANDLING_CONTINUE,
};

struct trigger_query {
	enum dp dp;
	const char *called;		    /* digits; the subscriber in a terminating half */
	const char *calling;		    /* digits, or ""; the subscriber in an originating half */
	bool only_by_number[TRIGGER_MODES]; /* a trigger must name some of the called number */
};

struct trigger_hit {
	uint64_t id; /* 0 if there is no hit */
	int32_t service_key;
	enum edition edition;
	enum default_handling handling;
	uint8_t cause; /* with which default handling releases the call */
};
