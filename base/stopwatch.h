/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds up the periods for which something has lasted. Times are the engine's, in ms. */
#pragma once

#include "base/util.h"

struct stopwatch {
	uint64_t started_at;	/* for the first time; or NEVER */
	uint64_t running_since; /* or NEVER */
	uint64_t counted;	/* before that */
};

#define STOPWATCH_INIT ((struct stopwatch){ NEVER, NEVER, 0 })

static inline bool stopwatch_has_started(const struct stopwatch *watch)
{
	return watch->started_at != NEVER;
}

static inline bool stopwatch_is_running(const struct stopwatch *watch)
{
	return watch->running_since != NEVER;
}

static inline uint64_t stopwatch_read(const struct stopwatch *watch, uint64_t now)
{
	return watch->counted + (stopwatch_is_running(watch) ? now - watch->running_since : 0);
}

static inline void stopwatch_run(struct stopwatch *watch, uint64_t now)
{
	if (!stopwatch_has_started(watch))
		watch->started_at = now;
	if (!stopwatch_is_running(watch))
		watch->running_since = now;
}

static inline void stopwatch_pause(struct stopwatch *watch, uint64_t now)
{
	watch->counted = stopwatch_read(watch, now);
	watch->running_since = NEVER;
}
