/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/attempt.h"

#include <stdlib.h>

#include "base/fsm.h"

#define IN(state) BIT(ATTEMPT_##state)
#define UNANSWERED (IN(PLANNED) | IN(DELEGATED) | IN(OFFERED))
#define ANSWERED (IN(ANSWERED) | IN(VACANT) | IN(DESERTED))

/* The standard has no such figure: it is the life of a leg's connection, which the BCSM only implies. */
// clang-format off
static const struct fsm_transition transitions[] = {
	{ IN(PLANNED),                 ATTEMPT_DELEGATE,  ATTEMPT_DELEGATED },
	{ IN(PLANNED) | IN(DELEGATED), ATTEMPT_PLACE,     ATTEMPT_OFFERED },
	{ UNANSWERED,                  ATTEMPT_RETRY,     ATTEMPT_PLANNED },
	{ IN(DELEGATED) | IN(OFFERED), ATTEMPT_ANSWER,    ATTEMPT_ANSWERED },
	{ UNANSWERED,                  ATTEMPT_END,       ATTEMPT_FAILED },
	{ IN(ANSWERED),                ATTEMPT_VACATE,    ATTEMPT_VACANT },
	{ ANSWERED,                    ATTEMPT_DESERT,    ATTEMPT_DESERTED },
	{ IN(VACANT) | IN(DESERTED),   ATTEMPT_RECONNECT, ATTEMPT_ANSWERED },
	{ ANSWERED,                    ATTEMPT_END,       ATTEMPT_FINISHED },
};
// clang-format on

static const char *const state_names[] = {
	[ATTEMPT_PLANNED] = "planned",	 [ATTEMPT_DELEGATED] = "delegated", [ATTEMPT_OFFERED] = "offered",
	[ATTEMPT_ANSWERED] = "answered", [ATTEMPT_VACANT] = "vacant",	    [ATTEMPT_DESERTED] = "deserted",
	[ATTEMPT_FAILED] = "failed",	 [ATTEMPT_FINISHED] = "finished",
};

static const struct fsm fsm = { "an attempt", state_names, transitions, ARRAY_SIZE(transitions) };

const char *attempt_state_name(enum attempt_state state)
{
	return state_names[state];
}

void attempt_step(struct attempt *attempt, const struct runtime *runtime, enum attempt_event event)
{
	uint64_t now = runtime_now(runtime);

	attempt->state = fsm_next(runtime, &fsm, attempt->state, event);
	if (event == ATTEMPT_PLACE)
		attempt->placed_at = now;
	else if (event == ATTEMPT_ANSWER || event == ATTEMPT_RECONNECT)
		stopwatch_run(&attempt->talk, now);
	else if (event == ATTEMPT_VACATE || event == ATTEMPT_END)
		stopwatch_pause(&attempt->talk, now);
	if (event == ATTEMPT_END)
		attempt->ended_at = now;
}

void attempt_free(struct attempt *attempt)
{
	call_info_free(&attempt->info);
	history_free(&attempt->history);
	free(attempt->dialling.ahead);
	attempt->dialling.ahead = NULL;
}

bool attempt_take_call(struct attempt *attempt, const struct attempt *model)
{
	struct call_info info = { 0 };

	if (!call_info_copy(&info, &model->info))
		return false;
	call_info_keep_first(&info, CALL_CALLED);
	call_info_free(&attempt->info);
	attempt->info = info;
	history_free(&attempt->history);
	attempt->history = history_copy(&model->history);
	return true;
}

bool attempt_carry_on(struct attempt *to, struct attempt *from)
{
	struct attempt copy = *from;

	copy.info = (struct call_info){ 0 };
	copy.history = (struct history){ 0 };
	if (!attempt_take_call(&copy, from))
		return false;
	attempt_free(to);
	*to = copy;
	from->dialling.ahead = NULL;
	return true;
}
