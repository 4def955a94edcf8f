/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/timer.h"

#define SLOT_BITS 6

struct place {
	unsigned int level;
	unsigned int slot;
};

static struct place place_of(const struct timers *timers, uint64_t deadline)
{
	unsigned int level = (63 - __builtin_clzll((deadline ^ timers->now) | 1)) / SLOT_BITS;

	return (struct place){ level, (deadline >> (level * SLOT_BITS)) % TIMER_SLOTS };
}

static void enter(struct timers *timers, struct timer *timer)
{
	struct place place = place_of(timers, timer->deadline);

	llist_add_tail(&timer->node, &timers->slots[place.level][place.slot]);
	timers->occupied[place.level] |= UINT64_C(1) << place.slot;
}

/* The earliest slot in use, and the time at which it begins. */
static bool first_slot(const struct timers *timers, struct place *place, uint64_t *begins)
{
	for (unsigned int level = 0; level < TIMER_LEVELS; level++) {
		unsigned int shift = level * SLOT_BITS;

		if (!timers->occupied[level])
			continue;
		*place = (struct place){ level, __builtin_ctzll(timers->occupied[level]) };
		*begins = ((timers->now >> shift) / TIMER_SLOTS * TIMER_SLOTS + place->slot) << shift;
		return true;
	}
	return false;
}

void timers_init(struct timers *timers)
{
	*timers = (struct timers){ 0 };
	for (size_t level = 0; level < TIMER_LEVELS; level++) {
		for (size_t slot = 0; slot < TIMER_SLOTS; slot++)
			INIT_LLIST_HEAD(&timers->slots[level][slot]);
	}
}

uint64_t timers_next(const struct timers *timers)
{
	struct place place;
	uint64_t begins;

	return first_slot(timers, &place, &begins) ? begins : UINT64_MAX;
}

bool timers_any_at(const struct timers *timers, uint64_t deadline)
{
	struct place place = place_of(timers, deadline);
	const struct timer *timer;

	llist_for_each_entry(timer, &timers->slots[place.level][place.slot], node) {
		if (timer->deadline == deadline)
			return true;
	}
	return false;
}

bool timers_fire_next(struct timers *timers, uint64_t until)
{
	struct place place;
	uint64_t begins;

	while (first_slot(timers, &place, &begins) && begins <= until) {
		struct llist_head *slot = &timers->slots[place.level][place.slot];
		struct timer *timer = llist_first_entry(slot, struct timer, node);

		timers->now = begins;
		if (place.level == 0) {
			void (*expired)(struct timer *) = timer->expired;

			timer_stop(timers, timer);
			expired(timer);
			return true;
		}
		timers->occupied[place.level] &= ~(UINT64_C(1) << place.slot);
		while ((timer = llist_take_entry(slot, struct timer, node)))
			enter(timers, timer);
	}
	if (until > timers->now)
		timers->now = until;
	return false;
}

void timer_start(struct timers *timers, struct timer *timer, uint64_t ms, void (*expired)(struct timer *timer))
{
	timer_stop(timers, timer);
	if (__builtin_add_overflow(timers->now, ms, &timer->deadline))
		timer->deadline = UINT64_MAX;
	timer->expired = expired;
	timers->running++;
	enter(timers, timer);
}

void timer_stop(struct timers *timers, struct timer *timer)
{
	struct place place;

	if (!timer_running(timer))
		return;
	place = place_of(timers, timer->deadline);
	llist_del(&timer->node);
	if (llist_empty(&timers->slots[place.level][place.slot]))
		timers->occupied[place.level] &= ~(UINT64_C(1) << place.slot);
	timer->expired = NULL;
	timers->running--;
}
