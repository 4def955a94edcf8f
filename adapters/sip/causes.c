/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/causes.h"

#include <stdio.h>
#include <strings.h>

#include "base/text.h"

struct pair {
	short from, to;
};

// clang-format off
/* RFC 3398, 7.2.4.1. It gives no status for 16, which we treat like 31. */
static const struct pair statuses[] = {
	{ 1, 404 },  { 2, 404 },  { 3, 404 },  { 16, 480 }, { 17, 486 }, { 18, 408 },  { 19, 480 },  { 20, 480 },
	{ 21, 403 }, { 22, 410 }, { 23, 410 }, { 26, 404 }, { 27, 502 }, { 28, 484 },  { 29, 501 },  { 31, 480 },
	{ 34, 503 }, { 38, 503 }, { 41, 503 }, { 42, 503 }, { 47, 503 }, { 55, 403 },  { 57, 403 },  { 58, 503 },
	{ 65, 488 }, { 70, 488 }, { 79, 501 }, { 87, 403 }, { 88, 503 }, { 102, 504 }, { 111, 500 }, { 127, 500 },
	{ 0, 500 }, /* any other */
};

/* RFC 3398, 8.2.6.1. */
static const struct pair causes[] = {
	{ 400, 41 },  { 401, 21 },  { 402, 21 },  { 403, 21 },  { 404, 1 },   { 405, 63 },  { 406, 79 },
	{ 407, 21 },  { 408, 102 }, { 410, 22 },  { 413, 127 }, { 414, 127 }, { 415, 79 },  { 416, 127 },
	{ 420, 127 }, { 421, 127 }, { 423, 127 }, { 480, 18 },  { 481, 41 },  { 482, 25 },  { 483, 25 },
	{ 484, 28 },  { 485, 1 },   { 486, 17 },  { 500, 41 },  { 501, 79 },  { 502, 38 },  { 503, 41 },
	{ 504, 102 }, { 505, 127 }, { 513, 127 }, { 600, 17 },  { 603, 21 },  { 604, 1 },
	{ 0, 31 }, /* any other */
};
// clang-format on

static int look_up(const struct pair *pair, int from)
{
	while (pair->from && pair->from != from)
		pair++;
	return pair->to;
}

int cause_to_status(int cause)
{
	return look_up(statuses, cause);
}

char *cause_to_reason(int cause, char reason[REASON_SIZE])
{
	snprintf(reason, REASON_SIZE, "Q.850;cause=%d", cause & CAUSE_MAX);
	return reason;
}

/* Media type not available, and incompatible media format. */
static bool warns_of_media(const sip_warning_t *warning)
{
	while (warning && warning->w_code != 304 && warning->w_code != 305)
		warning = warning->w_next;
	return warning;
}

int cause_of_message(const sip_t *message)
{
	int64_t cause;
	int status;

	for (const sip_reason_t *reason = message->sip_reason; reason; reason = reason->re_next) {
		if (reason->re_protocol && !strcasecmp(reason->re_protocol, "Q.850") && reason->re_cause &&
		    text_to_number(reason->re_cause, 1, CAUSE_MAX, &cause))
			return cause;
	}
	if (!message->sip_status)
		return CAUSE_NORMAL_CLEARING;
	status = message->sip_status->st_status;
	if ((status == 488 || status == 606) && warns_of_media(message->sip_warning))
		return CAUSE_BEARER_NOT_IMPLEMENTED;
	return look_up(causes, status);
}
