/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The set-up triggers that a call has met on its way to one attempt. An attempt starts with the history of the call as
 * its service found it, so a second attempt meets what the first one met, but no service is asked about its own result.
 */
#pragma once

#include "base/runtime.h"
#include "bcsm/dp.h"

enum trigger_mode {
	TRIGGER_REQUEST,
	TRIGGER_NOTIFICATION,
	TRIGGER_MODES
};

struct meeting;

/* Zeroed, it is empty. */
struct history {
	struct meeting *last;	   /* which trigger was met with which number; shared between copies */
	dp_set met[TRIGGER_MODES]; /* where any was */
	uint8_t redirections;	   /* how often services have sent the call on to another attempt */
};

struct history history_copy(const struct history *history);
void history_free(struct history *history);

/* A number that the caller has dialled further counts as the same one; `dialled` is all that it has dialled. */
bool history_holds(const struct history *history, uint64_t trigger, const char *called, const char *dialled);
/* Without memory the trigger may be met again, as far as max-redirections allows. */
void history_add(struct history *history, struct runtime *runtime, enum dp dp, enum trigger_mode mode, uint64_t trigger,
		 const char *called);
/* From now on each trigger that names the called number can be met again. */
void history_forget_numbers(struct history *history);
/* A terminating half starts afresh, unless a service of this very number has just sent the call to it. */
void history_enter_terminating_half(struct history *history, const char *called);
