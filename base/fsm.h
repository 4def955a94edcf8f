/* SPDX-License-Identifier: GPL-2.0-or-later */
/* State machines that are a table of transitions. Their owner keeps the state, and does what a transition means. */
#pragma once

#include "base/runtime.h"

struct fsm_transition {
	uint32_t from; /* a bit for each state */
	uint8_t event;
	uint8_t to;
};

/* As `to`: the state does not change. */
#define FSM_STAY UINT8_MAX

struct fsm {
	const char *name;
	const char *const *state_names;
	const struct fsm_transition *transitions;
	size_t count;
};

/* The state that an event leads to. An event without a row is a bug of ours: it is logged, and changes nothing. */
unsigned int fsm_next(const struct runtime *runtime, const struct fsm *fsm, unsigned int state, unsigned int event);
