/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The event detection points that are armed on a leg. */
#pragma once

#include "bcsm/leg.h"

#define MAX_CONTROL_CODES 8

/* A range of service control codes that makes a ServiceFeatureInd a mid-call event. */
struct control_code {
	char low[16];
	char high[16];
	bool in_any_state; /* not only in Monitoring */
};

/* The rarely used parts. */
struct arming_details {
	struct control_code codes[MAX_CONTROL_CODES];
	size_t code_count; /* 0 lets every feature count */
	uint8_t correlation_id[130];
	size_t correlation_length;
};

/* Where and how the detection point that a leg has reached is armed. */
struct edp {
	const struct leg *armed_on; /* NULL if it is not */
	enum dp name;
	bool is_request;
};

struct edp leg_find_edp(const struct leg *leg);
/* Whether the service feature that the leg has met is among those that are armed. */
bool leg_feature_counts(const struct leg *leg, bool is_monitoring);

void leg_disarm(struct leg *leg, dp_set set);
/* What the leg's meeting its detection point disarms, on both legs of the attempt; or of that, only the requests. */
void leg_disarm_implicitly(struct leg *leg, bool only_requests);
