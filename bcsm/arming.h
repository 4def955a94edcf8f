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

/* The bcsmEventCorrelationID of the request that has armed an event. */
struct correlation {
	struct correlation *next;
	enum dp event;
	size_t length;
	uint8_t id[];
};

/* The rarely used parts. */
struct arming_details {
	struct control_code codes[MAX_CONTROL_CODES];
	size_t code_count; /* 0 lets every feature count */
	struct correlation *correlations;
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

/* The event's reports are to have this id, or none if it is empty. An id needs `arming.details`, and memory. */
void leg_correlate(struct leg *leg, enum dp event, struct octets id);
struct octets edp_correlation(struct edp edp);
/* Sets the application timer, or with -1 takes it away. On a calling leg it is for that party's attempts. */
void leg_time_no_answer(struct leg *leg, int32_t ms);

void leg_disarm(struct leg *leg, dp_set set);
/* What the leg's meeting its detection point disarms, on both legs of the attempt; or of that, only the requests. */
void leg_disarm_implicitly(struct leg *leg, bool only_requests);
