/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Letting time pass, on the SSF's virtual clock or for real. */
#include "tester/serve/beside.h"

/* The step, if the SSF does not say when its next timer is due. */
#define BLIND_STEP_MS 100

int64_t present_ms(const struct run *run)
{
	return run->options->virtual_clock || !run->iut ? run->now_ms : monotonic_ms() - run->started_ms;
}

static int64_t tolerance_ms(const struct run *run)
{
	return run->options->virtual_clock ? 0 : run->options->tolerance_ms;
}

/* Never past a timer, so that every event gets its exact time. */
static void advance(struct run *run, int64_t most_ms)
{
	const struct iut_status *status = &run->iut->status;
	int64_t step_ms = status->next_ms >= 0 ? status->next_ms : status->timers ? BLIND_STEP_MS : most_ms;

	step_ms = step_ms < 1 ? 1 : step_ms > most_ms ? most_ms : step_ms;
	run->now_ms += step_ms;
	iut_send_line(run->iut, iut_any_connection(run->iut), format("Advance ms=%lld", (long long)step_ms));
}

bool pass_time(struct run *run, int64_t end_ms)
{
	while (!first_loud_event(run, NULL) && present_ms(run) < end_ms) {
		int64_t stop_ms = beside_next_ms(run) < end_ms ? beside_next_ms(run) : end_ms;

		run->commitments++;
		if (run->options->virtual_clock)
			advance(run, stop_ms - run->now_ms);
		else
			iut_listen(run->iut, stop_ms - present_ms(run));
		if (!collect(run))
			return false;
	}
	return true;
}

static const char *seconds(int64_t ms)
{
	return format("%.10g s", ms / 1000.0);
}

bool wait_until(struct run *run, int64_t end_ms)
{
	const struct event *event;

	if (!commit(run) || !pass_time(run, end_ms - tolerance_ms(run)))
		return false;
	event = first_loud_event(run, NULL);
	if (event && event->time_ms <= end_ms - tolerance_ms(run))
		return failed_by_event(
			run, format("nothing up to %s, but at %s", seconds(end_ms), seconds(event->time_ms)), event);
	if (end_ms > run->now_ms)
		run->now_ms = end_ms;
	return true;
}

static const struct event *end_since(const struct run *run, int64_t earliest_ms)
{
	const struct event *event = run->events;

	while (event && (!event->is_end || event->is_gone || event->time_ms < earliest_ms))
		event = event->next;
	return event;
}

bool await_event(struct run *run, int64_t earliest_ms, int64_t latest_ms)
{
	const char *when = earliest_ms == latest_ms ? format("at %s", seconds(latest_ms))
						    : format("from %s to %s", seconds(earliest_ms), seconds(latest_ms));
	const struct event *event;

	earliest_ms -= tolerance_ms(run);
	if (!pass_time(run, earliest_ms - 1) || !pass_time(run, earliest_ms) ||
	    !pass_time(run, latest_ms + tolerance_ms(run)))
		return false;
	event = first_loud_event(run, NULL);
	if (event && event->time_ms < earliest_ms)
		return failed_by_event(run, format("something %s, but already at %s", when, seconds(event->time_ms)),
				       event);
	if (!event)
		event = end_since(run, earliest_ms);
	if (!event || event->time_ms > latest_ms + tolerance_ms(run))
		return failed(run, "expected something %s\n  received nothing in that time", when);
	if (!run->options->virtual_clock)
		run->now_ms = event->time_ms;
	return true;
}
