/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The one way in for faults of the call model. Where a rule has worked out its answer, the engine passes that through
 * ruled(), which gives it back as it is unless a fault has been seeded. So a reader can take ruled(..., x) for x.
 * What the faults make of it is in engine/faults/model.c.
 */
#pragma once

#include "base/runtime.h"

/* With what `row` and `column` are, and the answer. */
enum rule {
	RULE_TRANSITION,      /* point in call, event: whether there is one */
	RULE_DETECTION_POINT, /* the same: the one on that transition */
	RULE_CS_STATE,	      /* the state of the FSM for CS, the next one: that next one */
	RULE_DISARMING,	      /* the detection point that is met, whether it is for the partner: the set that goes */
	RULE_ALLOWED,	      /* operation, state of the FSM for CS: whether it is */
	RULE_VIEW,	      /* view, role: whether it is allowed */
	RULE_REQUESTS,	      /* enum request_change: how many are outstanding after it */
	RULE_FOLLOWS,	      /* the operation that moves a leg, enum leg_property: whether that goes along */
	RULE_SCF_TIMER,	      /* enum scf_timer: its length in ms */
	RULE_TARIFF,	      /* enum tariff_part: its value */
	RULE_GAP,	      /* enum gap_order: the scope or rank to look at, or whether a gap prevails */
};

enum request_change {
	REQUEST_MADE,
	REQUEST_ANSWERED,
	REQUEST_LAPSED,
	REQUESTS_REPLACED, /* by the one of a segment that is reshaped */
};

enum leg_property {
	PROPERTY_INTERRUPTING_EVENTS,
	PROPERTY_NOTIFIED_EVENTS,
	PROPERTY_REPORTS,
};

enum scf_timer {
	SCF_TIMER_RESET,
	SCF_TIMER_NO_ANSWER,
	SCF_TIMER_RELEASE,
	SCF_TIMER_GAP_DURATION,
	SCF_TIMER_GAP_INTERVAL,
	SCF_TIMER_FILTER_START,
	SCF_TIMER_FILTER_STOP,
	SCF_TIMER_FILTER_INTERVAL,
	SCF_TIMER_MONITOR,
	SCF_TIMER_FIRST_DIGIT,
	SCF_TIMER_INTER_DIGIT,
	SCF_TIMER_RECORDING,
	SCF_TIMER_COUNT
};

enum tariff_part {
	TARIFF_ROUNDS_DOWN,
	TARIFF_SWITCH_OVER, /* in ms from now */
	TARIFF_RESTARTS,
	TARIFF_IS_CYCLIC,
	TARIFF_SETUP_CHARGE,
	TARIFF_ATTEMPT_CHARGE,
};

enum gap_order {
	GAP_ORDER_OF_SCOPES,
	GAP_ORDER_OF_RANKS,
	GAP_ORDER_OF_CONTROLS,
};

struct seam {
	int64_t (*bend)(struct seam *seam, enum rule rule, unsigned int row, unsigned int column, int64_t answer);
};

static inline int64_t ruled(const struct runtime *runtime, enum rule rule, unsigned int row, unsigned int column,
			    int64_t answer)
{
	if (__builtin_expect(!runtime->seam, true))
		return answer;
	return runtime->seam->bend(runtime->seam, rule, row, column, answer);
}

/* A length that the SCF has given. 0 and what is negative stand for no time, and stay. */
static inline int64_t scf_time(const struct runtime *runtime, enum scf_timer timer, int64_t ms)
{
	return ms > 0 ? ruled(runtime, RULE_SCF_TIMER, timer, 0, ms) : ms;
}
