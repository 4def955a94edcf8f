/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Q.850 causes and SIP statuses, each from the other, as in RFC 3398 and by the Reason header of RFC 3326. */
#pragma once

#include <sofia-sip/sip.h>

#include "base/isup.h"

enum {
	CAUSE_NO_USER_RESPONDING = 18,
	CAUSE_OUT_OF_ORDER = 27,
	CAUSE_BEARER_NOT_IMPLEMENTED = 65,
	CAUSE_INCOMPATIBLE_DESTINATION = 88,
};

/* The status that refuses an INVITE for this cause. */
int cause_to_status(int cause);
#define REASON_SIZE sizeof("Q.850;cause=127")
/* The value of a Reason header. */
char *cause_to_reason(int cause, char reason[REASON_SIZE]);
/* The cause for which a BYE, a CANCEL or a refusal ends a call. */
int cause_of_message(const sip_t *message);
