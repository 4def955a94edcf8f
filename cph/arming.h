/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rarely used parts of what is armed on a leg. */
#pragma once

#include "cph/cph.h"

#define MAX_CONTROL_CODES 8

/* A range of service control codes that makes a ServiceFeatureInd a mid-call event. */
struct control_code {
	char low[16];
	char high[16];
	bool in_any_state; /* not only in Monitoring */
};

struct arming_details {
	struct control_code codes[MAX_CONTROL_CODES];
	size_t code_count; /* 0 lets every feature count */
	uint8_t correlation_id[130];
	size_t correlation_length;
};
