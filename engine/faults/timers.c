/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A timer fault skews the value of a setting that the engine reads, and leaves the text that users read. A timer does
 * not say which setting it is from, so the fault knows its own by their length, which no round number of seconds has.
 */
#include "engine/faults/fault.h"

static uint64_t right_duration(const struct fault *fault)
{
	int64_t ms;

	return settings_read_seconds(settings_get(&fault->layer->runtime->settings, fault->target.name), &ms) ? ms : 0;
}

/* Off by a quarter and a millisecond, but never down to nothing, which to some timers means "none". */
static uint64_t skewed(const struct fault *fault, uint64_t ms)
{
	uint64_t skew = ms / 4 + 1;

	if (fault->kind == FAULT_LATE)
		return ms ? ms + skew : 0;
	return ms > skew ? ms - skew : ms;
}

static int64_t *field_of(const struct fault *fault)
{
	return (int64_t *)((char *)&fault->layer->runtime->settings + fault->target.offset);
}

uint64_t fault_duration(const struct fault *fault)
{
	return *field_of(fault);
}

void fault_skew_setting(const struct fault *fault)
{
	if (!fault->only_watched)
		*field_of(fault) = skewed(fault, right_duration(fault));
}

/* A timer that is stopped before its earlier deadline has done no harm. */
void fault_check_timers(struct fault *fault)
{
	for (size_t i = 0; i < fault->running_count; i++) {
		if (fault->running[i].shows_at <= runtime_now(fault->layer->runtime))
			fault_strikes(fault);
	}
}

void fault_follow_timers(struct fault *fault)
{
	const struct timers *timers = &fault->layer->runtime->timers;
	uint64_t deadline = timers->now + fault_duration(fault), right, wrong;
	size_t kept = 0;

	fault_check_timers(fault);
	for (size_t i = 0; i < fault->running_count && !fault->has_told; i++) {
		if (fault->running[i].deadline != deadline && timers_any_at(timers, fault->running[i].deadline))
			fault->running[kept++] = fault->running[i];
	}
	fault->running_count = kept;
	if (fault->has_told || kept == FAULT_MAX_DEADLINES || !timers_any_at(timers, deadline))
		return;
	right = right_duration(fault);
	wrong = skewed(fault, right);
	if (wrong != right)
		fault->running[fault->running_count++] =
			(struct spoilt_timer){ deadline, timers->now + (wrong < right ? wrong : right) };
}
