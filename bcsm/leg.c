/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/leg.h"

#include "base/fsm.h"
#include "bcsm/party_info.h"

#define IN(state) BIT(LEG_##state)
#define WAITING (IN(ASKING) | IN(STOPPED) | IN(RESUMING))
#define CREATED (IN(RUNNING) | WAITING)

/* A waiting leg can ask or run without being let go, since a release or the no-answer timer waits for nobody. */
// clang-format off
static const struct fsm_transition transitions[] = {
	{ CREATED,              LEG_RUN,    LEG_RUNNING },
	{ IN(FUTURE),           LEG_CREATE, LEG_RUNNING },
	{ CREATED,              LEG_ASK,    LEG_ASKING },
	{ CREATED,              LEG_STOP,   LEG_STOPPED },
	{ WAITING,              LEG_LET_GO, LEG_RESUMING },
	{ IN(FUTURE) | CREATED, LEG_DROP,   LEG_GONE },
};
// clang-format on

static const char *const state_names[] = {
	[LEG_FUTURE] = "future",   [LEG_RUNNING] = "running",	[LEG_ASKING] = "asking",
	[LEG_STOPPED] = "stopped", [LEG_RESUMING] = "resuming", [LEG_GONE] = "gone",
};

static const struct fsm fsm = { "a leg", state_names, transitions, ARRAY_SIZE(transitions) };

void leg_init(struct leg *leg, struct half_call *half, uint8_t id)
{
	leg->half = half;
	leg->id = id;
	leg->attempt = ATTEMPT_INIT;
	leg->arming.no_answer_ms = -1;
	INIT_LLIST_HEAD(&leg->attachments);
}

void leg_step(struct leg *leg, enum leg_change change)
{
	leg->state = fsm_next(leg_runtime(leg), &fsm, leg->state, change);
}

void leg_notify(struct leg *leg, enum leg_event event)
{
	leg->half->user->notify(leg, event);
}

/* Its attempt */

static void end(struct leg *leg, located_cause cause, enum leg_event event)
{
	if (leg_has_ended(leg))
		return;
	leg->attempt.cause = cause;
	attempt_step(&leg->attempt, leg_runtime(leg), ATTEMPT_END);
	leg_notify(leg, event);
}

void leg_end(struct leg *leg, located_cause cause)
{
	end(leg, cause, LEG_ENDED);
}

/* Nobody is called for a caller who has left: an attempt with no call out waits only to be cleared. */
void leg_desert(struct leg *leg, located_cause cause)
{
	if (!leg->port) {
		leg_end(leg, cause);
		leg_hang_up(leg, cause);
		backlog_clear(&leg->backlog);
		leg->bcsm.pic = PIC_OF(pic_half(leg->bcsm.pic), EXCEPTION);
		leg->bcsm.event = EV_ABANDON;
		leg->bcsm.due = DP_PASSED;
		if (leg->state != LEG_ASKING)
			leg_step(leg, LEG_STOP);
	} else if (!leg_has_ended(leg)) {
		leg->attempt.cause = cause;
		if (leg_was_answered(leg))
			attempt_step(&leg->attempt, leg_runtime(leg), ATTEMPT_DESERT);
		leg_notify(leg, LEG_DESERTED);
	}
}

/* An attempt that never left the half has nothing to report, so all that was asked for it passes to the new one. */
void leg_begin_attempt(struct leg *leg, struct attempt *attempt, enum pic pic)
{
	if (leg->port || attempt_was_placed(&leg->attempt))
		end(leg, CAUSE_NORMAL_CLEARING, LEG_REPLACED);
	leg_hang_up(leg, CAUSE_NORMAL_CLEARING);
	backlog_clear(&leg->backlog);
	attempt_free(&leg->attempt);
	leg->attempt = *attempt;
	*attempt = ATTEMPT_INIT;
	bcsm_jump(&leg->bcsm, pic);
	leg_step(leg, LEG_STOP);
}

void leg_advance(struct leg *leg, enum attempt_event event)
{
	attempt_step(&leg->attempt, leg_runtime(leg), event);
	if (event == ATTEMPT_PLACE)
		leg_notify(leg, LEG_PLACED);
	else if (event == ATTEMPT_ANSWER)
		leg_notify(leg, LEG_ANSWERED);
	else if (event == ATTEMPT_VACATE)
		leg_notify(leg, LEG_VACATED);
	else if (event == ATTEMPT_RECONNECT)
		leg_notify(leg, LEG_RECONNECTED);
}

/* Its party */

void leg_take_port(struct leg *leg, struct port *port)
{
	leg->port = port;
	port->receive = leg->half->user->receive;
	port->user = leg;
}

void leg_send(struct leg *leg, const struct signal *signal)
{
	if (!leg->port)
		return;
	if (leg->port->endpoint && signal_infos[signal->type].out)
		LOG_LEG(leg, INFO, "sending %s", signal_infos[signal->type].out);
	if (!leg->port->endpoint)
		leg_forward_details(leg, signal);
	port_send(leg->port, signal);
}

void leg_answer(struct leg *leg)
{
	if (!leg->is_calling || leg_was_answered(leg) || !leg->port)
		return;
	leg->bcsm.pic = PIC_OF(pic_half(leg->bcsm.pic), ACTIVE);
	leg_send_answer(leg);
	leg_advance(leg, ATTEMPT_ANSWER);
	leg->half->user->changed(leg->half);
}

void leg_hang_up(struct leg *leg, located_cause cause)
{
	timer_stop(&leg_runtime(leg)->timers, &leg->timer);
	if (!leg->port)
		return;
	LOG_LEG(leg, INFO, "releasing with cause %u", cause_value(cause));
	port_release(leg->port, cause);
	leg->port = NULL;
}

/* Every leg's port has the same receiver, and no other port has it. */
struct leg *leg_beyond(const struct leg *leg)
{
	const struct port *port = leg->port;

	return port && !port->endpoint && port->twin && port->twin->receive == port->receive ? port->twin->user : NULL;
}

struct leg *leg_in_series(const struct leg *leg)
{
	return leg->attempt.link ? leg_beyond(leg) : NULL;
}
