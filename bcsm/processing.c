/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/processing.h"

#include "base/seam.h"
#include "bcsm/dialling.h"
#include "bcsm/points.h"
#include "bcsm/routing.h"
#include "bcsm/supervision.h"

static void run(struct leg *leg, enum bcsm_event event);

/* Timers */

static void start_timer(struct leg *leg, uint64_t ms, void (*expired)(struct timer *))
{
	timer_start(&leg_runtime(leg)->timers, &leg->timer, ms, expired);
}

static void stop_timer(struct leg *leg)
{
	timer_stop(&leg_runtime(leg)->timers, &leg->timer);
}

static void inter_digit_timer_expired(struct timer *timer)
{
	struct leg *leg = container_of(timer, struct leg, timer);

	leg->attempt.dialling.state = DIALLING_ENDED;
	leg_check_address(leg);
}

static void supervision_expired(struct timer *timer)
{
	struct leg *leg = container_of(timer, struct leg, timer);
	uint64_t reprieve;

	if (leg_was_answered(leg)) {
		leg_hang_up(leg, CAUSE_TIMER_EXPIRY);
		leg_party_left(leg, CAUSE_TIMER_EXPIRY);
	} else if ((reprieve = supervision_reprieve(leg))) {
		start_timer(leg, reprieve, supervision_expired);
	} else {
		leg_hang_up(leg, CAUSE_NO_ANSWER);
		leg->attempt.cause = CAUSE_NO_ANSWER;
		backlog_clear(&leg->backlog);
		run(leg, EV_NO_ANSWER);
	}
}

void leg_supervise(struct leg *leg)
{
	uint64_t deadline = supervision_deadline(leg), now = runtime_now(leg_runtime(leg));

	if (deadline != NEVER)
		start_timer(leg, deadline > now ? deadline - now : 0, supervision_expired);
	else if (leg->port)
		stop_timer(leg);
}

/* What a release means */

/*
 * A caller abandons a call that has not been answered, and disconnects from one that has. In two cases both fit, and
 * what the SCF watches decides: an answered caller leaves a follow-on attempt, or the answer never reached the caller.
 */
static enum bcsm_event release_by_caller(const struct leg *leg)
{
	const struct leg *partner = leg->partner;
	bool watches_abandon = leg_armed(leg) & dp_with_twin(DP_O_ABANDON);
	bool watches_disconnect = leg_armed(leg) & dp_with_twin(DP_O_DISCONNECT);

	if (!(BIT(leg->bcsm.pic) & PICS_ANSWERED) || (partner && leg_is_pending(partner) && watches_abandon))
		return EV_ABANDON;
	if (leg_was_answered(leg) || (partner && leg_is_joined(partner)))
		return EV_DISCONNECT;
	return watches_disconnect && !watches_abandon ? EV_DISCONNECT : EV_ABANDON;
}

static enum bcsm_event release_event(struct leg *leg)
{
	enum bcsm_event event;

	if (leg->is_calling)
		return release_by_caller(leg);
	if (BIT(leg->bcsm.pic) & PICS_ANSWERED)
		return EV_DISCONNECT;
	event = bcsm_event_of_cause(leg_settings(leg), cause_value(leg->attempt.cause));
	return event == EV_ROUTE_FAILURE ? routing_try_next(leg) : event;
}

/* The walk */

/* What a transition makes true at once, whatever the SCF then does at its detection point. */
static void note_transition(struct leg *leg)
{
	struct leg *partner = leg->partner;

	if (leg->bcsm.event == EV_ANSWER) {
		if (partner && partner->is_calling && partner->port)
			partner->bcsm.pic = PIC_OF(pic_half(partner->bcsm.pic), ACTIVE);
		leg_advance(leg, ATTEMPT_ANSWER);
	}
	if (leg->bcsm.event == EV_SUSPEND)
		leg->attempt.suspended_at = runtime_now(leg_runtime(leg));
	if (!leg->port)
		stop_timer(leg);
	else if (leg->bcsm.event != EV_SERVICE_FEATURE)
		leg_supervise(leg);
	leg->half->user->changed(leg->half);
}

static void await_digits(struct leg *leg)
{
	start_timer(leg, leg_settings(leg)->inter_digit_timer, inter_digit_timer_expired);
}

/* Passes the detection point, unless the leg is stopped there, and does the work of the point in call. */
static enum bcsm_event go_on(struct leg *leg)
{
	enum bcsm_event event;

	if (leg->bcsm.due && leg->half->user->stops_at_dp(leg))
		return EV_NONE;
	leg_step(leg, LEG_RUN);
	event = point_enter(leg);
	if (!event && leg->bcsm.pic == PIC_COLLECT_INFORMATION)
		await_digits(leg);
	else if (!event && leg->attempt.state == ATTEMPT_OFFERED && !timer_running(&leg->timer))
		leg_supervise(leg);
	return event;
}

/* False if the event means nothing here. An echo has had its transition and its detection point already. */
static bool arrive(struct leg *leg, enum bcsm_event event)
{
	const struct runtime *runtime = leg_runtime(leg);
	enum pic from = leg->bcsm.pic;

	if (event == leg->attempt.echo) {
		leg->attempt.echo = EV_NONE;
		bcsm_jump(&leg->bcsm, leg->bcsm.pic);
		leg->bcsm.event = event;
		return true;
	}
	if (event == EV_RELEASE)
		event = release_event(leg);
	if (!ruled(runtime, RULE_TRANSITION, from, event, true) || !bcsm_step(&leg->bcsm, event))
		return false;
	bcsm_pass(&leg->bcsm, ruled(runtime, RULE_DETECTION_POINT, from, event, leg->bcsm.dp));
	note_transition(leg);
	return true;
}

static void run(struct leg *leg, enum bcsm_event event)
{
	while (event || (leg->state == LEG_RUNNING && (event = backlog_take(&leg->backlog)))) {
		bool has_arrived = arrive(leg, event);

		/* A terminating half knows no service feature before the answer, but an originating one does. */
		if (!has_arrived && event == EV_SERVICE_FEATURE && !leg_was_answered(leg))
			point_pass_feature_on(leg);
		event = has_arrived ? go_on(leg) : EV_NONE;
	}
}

void leg_resume(struct leg *leg)
{
	leg_step(leg, LEG_RUN);
	run(leg, go_on(leg));
}

void leg_process(struct leg *leg, enum bcsm_event event)
{
	if (!backlog_add(&leg->backlog, event))
		LOG_LEG(leg, NOTICE, "ignoring a signal: too many have come while waiting for instructions");
	else if (!leg_is_waiting(leg))
		run(leg, EV_NONE);
	else if (event == EV_ANSWER || event == EV_RESUME)
		stop_timer(leg);
}

/* A release does not wait for instructions, unless it would overtake the answer. */
void leg_party_left(struct leg *leg, located_cause cause)
{
	leg->attempt.cause = cause;
	stop_timer(leg);
	leg->half->user->changed(leg->half);
	backlog_add(&leg->backlog, EV_RELEASE);
	if (!backlog_holds(&leg->backlog, EV_ANSWER))
		run(leg, backlog_take_newest(&leg->backlog));
}

void leg_check_address(struct leg *leg)
{
	if (leg->bcsm.pic != PIC_COLLECT_INFORMATION || leg_is_waiting(leg))
		return;
	if (dialling_concludes(leg))
		run(leg, EV_DONE);
	else
		await_digits(leg);
}
