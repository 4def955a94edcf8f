/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/supervision.h"

/* The SCF's suspendTimer is in seconds, and -1 stands for the network's own (ETSI CS2's ASN.1). */
static uint64_t suspend_ms(const struct leg *leg)
{
	int64_t seconds = call_info_integer(&leg->attempt.info, CALL_SUSPEND_TIMER, -1);

	return seconds < 0 ? leg_settings(leg)->suspend_timer : seconds * 1000;
}

/* The SCF may have armed the event, with its timer, on either leg. -1 if there is none. */
static int32_t application_ms(const struct leg *leg)
{
	const struct leg *partner = leg->partner;

	return leg->arming.no_answer_ms < 0 && partner && partner->is_calling ? partner->arming.no_answer_ms
									      : leg->arming.no_answer_ms;
}

uint64_t supervision_deadline(const struct leg *leg)
{
	const struct attempt *attempt = &leg->attempt;
	bool is_last_half = leg->port && leg->port->endpoint;

	if (leg->is_calling || !leg->port || backlog_holds(&leg->backlog, EV_ANSWER) ||
	    backlog_holds(&leg->backlog, EV_RESUME))
		return NEVER;
	if (attempt->state == ATTEMPT_OFFERED && application_ms(leg) >= 0)
		return attempt->placed_at + application_ms(leg);
	if (attempt->state == ATTEMPT_OFFERED && is_last_half)
		return attempt->placed_at + leg_settings(leg)->no_answer_timer;
	if (BIT(leg->bcsm.pic) & PICS_SUSPENDED && is_last_half)
		return attempt->suspended_at + suspend_ms(leg);
	return NEVER;
}

/* Whether an SCF of a half nearer the caller has an application timer running for this attempt. */
static bool is_timed_earlier(const struct leg *leg)
{
	while ((leg = leg->partner) && leg->is_calling && (leg = leg_beyond(leg)) && !leg_was_answered(leg)) {
		if (application_ms(leg) >= 0 && timer_running(&leg->timer))
			return true;
	}
	return false;
}

/* Whether the party has answered, and a further service is keeping that back, as for a whisper. */
static bool is_answered_further_on(const struct leg *leg)
{
	while ((leg = leg_in_series(leg)) && leg->is_calling && (leg = leg->partner)) {
		if (leg_is_joined(leg) || backlog_holds(&leg->backlog, EV_ANSWER))
			return true;
	}
	return false;
}

uint64_t supervision_reprieve(const struct leg *leg)
{
	if (application_ms(leg) < 0)
		return is_timed_earlier(leg) ? leg_settings(leg)->no_answer_timer : 0;
	return is_answered_further_on(leg) ? application_ms(leg) : 0;
}
