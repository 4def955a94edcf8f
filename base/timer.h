/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Timers on a clock that the host moves. Starting and stopping take constant time however many run. Timers fire in
 * the order of their deadlines, and those with one deadline in the order in which they were started.
 *
 * It is a hierarchical wheel: a timer sits on the level of the highest six-bit group in which its deadline differs
 * from the present, and sinks to a lower level when the clock reaches its slot.
 */
#pragma once

#include "base/util.h"

#define TIMER_LEVELS 11
#define TIMER_SLOTS 64

/* A zeroed timer is stopped. */
struct timer {
	struct llist_head node;
	uint64_t deadline;
	void (*expired)(struct timer *timer);
};

struct timers {
	uint64_t now; /* ms */
	size_t running;
	uint64_t occupied[TIMER_LEVELS];
	struct llist_head slots[TIMER_LEVELS][TIMER_SLOTS];
};

void timers_init(struct timers *timers);
/* No timer is due before this time. UINT64_MAX if none runs. */
uint64_t timers_next(const struct timers *timers);
/* Whether a timer has exactly this deadline. It takes as long as there are timers near it. */
bool timers_any_at(const struct timers *timers, uint64_t deadline);
/* Moves the clock to the first timer that is due by `until` and fires it; without one, moves it to `until`. */
bool timers_fire_next(struct timers *timers, uint64_t until);

/* Starts or restarts. */
void timer_start(struct timers *timers, struct timer *timer, uint64_t ms, void (*expired)(struct timer *timer));
void timer_stop(struct timers *timers, struct timer *timer);

static inline bool timer_running(const struct timer *timer)
{
	return timer->expired;
}
