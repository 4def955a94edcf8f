/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Basic call processing: walks a leg's BCSM. Each event leads over a detection point, where the SCF may stop the call,
 * into a point in call, whose work gives the next event or waits for one from a party.
 */
#include "cph/service.h"

#include <string.h>

static const struct settings *settings_of(const struct leg *leg)
{
	return &csa_runtime(leg->csa)->settings;
}

static void start_timer(struct leg *leg, uint64_t ms, void (*expired)(struct timer *))
{
	timer_start(&csa_runtime(leg->csa)->timers, &leg->timer, ms, expired);
}

static void stop_timer(struct leg *leg)
{
	timer_stop(&csa_runtime(leg->csa)->timers, &leg->timer);
}

static void tell_partner(struct leg *leg, const struct signal *signal)
{
	struct leg *partner = leg_partner(leg);

	if (partner && (partner->answered || (partner->is_calling && signal->type == SIGNAL_PROGRESS)))
		leg_send(partner, signal);
}

/* The work of each point in call */

static bool is_listed(const struct leg *leg, enum call_param number, const char *prefixes)
{
	return prefixes[0] && prefixes_match(prefixes, call_info_number(&leg->info, number).digits);
}

static enum bcsm_event authorize(struct leg *leg, enum call_param number, const char *denied)
{
	if (!is_listed(leg, number, denied))
		return EV_DONE;
	leg->cause = CAUSE_CALL_REJECTED;
	return EV_DENIED;
}

static enum bcsm_event authorize_origination_attempt(struct leg *leg)
{
	return authorize(leg, CALL_CALLING, settings_of(leg)->deny_origination);
}

static enum bcsm_event authorize_call_setup(struct leg *leg)
{
	return authorize(leg, CALL_CALLED, settings_of(leg)->deny_route);
}

static enum bcsm_event authorize_termination_attempt(struct leg *leg)
{
	return authorize(leg, CALL_CALLED, settings_of(leg)->deny_termination);
}

static size_t digit_count(const struct leg *leg)
{
	return strlen(call_info_number(&leg->info, CALL_CALLED).digits);
}

static void inter_digit_timer_expired(struct timer *timer)
{
	struct leg *leg = container_of(timer, struct leg, timer), *calling = leg_partner(leg);

	if (calling)
		calling->dialling.ended = true;
	leg_check_address(leg);
}

static enum bcsm_event await_address(struct leg *leg)
{
	struct leg *calling = leg_partner(leg);
	struct dialling *dialling = calling ? &calling->dialling : &leg->dialling;

	if (dialling->ended || (dialling->wanted ? digit_count(leg) >= dialling->wanted : !dialling->open)) {
		*dialling = (struct dialling){ .overlap = dialling->overlap };
		return EV_DONE;
	}
	start_timer(leg, settings_of(leg)->inter_digit_timer, inter_digit_timer_expired);
	return EV_NONE;
}

static enum bcsm_event collect_information(struct leg *leg)
{
	enum bcsm_event event = await_address(leg);

	if (!event)
		tell_partner(leg, SIGNAL(SIGNAL_PROGRESS, { "event", "more-digits" }));
	return event;
}

void leg_check_address(struct leg *leg)
{
	if (leg->bcsm.pic == PIC_COLLECT_INFORMATION && !leg->waiting)
		leg_process(leg, await_address(leg));
}

static enum bcsm_event analyse_information(struct leg *leg)
{
	if (digit_count(leg))
		return EV_DONE;
	leg->cause = CAUSE_INVALID_NUMBER;
	return EV_DENIED;
}

static enum bcsm_event route_failed(struct leg *leg)
{
	return pic_half(leg->bcsm.pic) == HALF_O && leg_next_route(leg) ? EV_NEXT_ROUTE : EV_ROUTE_FAILURE;
}

static enum bcsm_event select_route(struct leg *leg)
{
	if (!is_listed(leg, CALL_CALLED, settings_of(leg)->unroutable))
		return EV_DONE;
	leg->cause = CAUSE_NO_ROUTE;
	return route_failed(leg);
}

static bool place_call(struct leg *leg)
{
	if (!leg_place_call(leg))
		return false;
	leg_notify(leg, LEG_PLACED);
	leg_supervise(leg);
	return true;
}

static enum bcsm_event send_call(struct leg *leg)
{
	return place_call(leg) ? EV_NONE : route_failed(leg);
}

/* The facility lies beyond the SigCon interface, so selecting it is offering it the call (IN3_A_BASIC_CT_BV_22). */
static enum bcsm_event select_facility(struct leg *leg)
{
	return place_call(leg) ? EV_DONE : EV_BUSY;
}

static enum bcsm_event alerting(struct leg *leg)
{
	struct leg *partner = leg_partner(leg);

	if (partner && partner->is_calling && !partner->answered)
		leg_send(partner, SIGNAL(SIGNAL_PROGRESS, { "event", "alerting" }));
	return EV_NONE;
}

static enum bcsm_event active(struct leg *leg)
{
	if (leg->bcsm.event == EV_RESUME)
		tell_partner(leg, BARE_SIGNAL(SIGNAL_RESUME));
	else
		segment_connect_parties(leg->segment);
	return EV_NONE;
}

static enum bcsm_event suspended(struct leg *leg)
{
	tell_partner(leg, BARE_SIGNAL(SIGNAL_SUSPEND));
	return EV_NONE;
}

/* When one leg of a two-party segment goes, the other goes too, but for these two cases. */
static bool outlives(const struct leg *partner, const struct leg *leg)
{
	bool called_party_hung_up = !leg->is_calling && leg->answered;

	/* The caller has left already, and the SCF is yet to say what follows. */
	if (!partner->port)
		return partner->is_calling && partner->waiting;
	/* A consultation has failed, or lost its caller. The SCF knows, and has other segments to offer the party. */
	return partner->answered && !called_party_hung_up && leg->reported && csa_segment_count(leg->csa) > 1;
}

static enum bcsm_event clear(struct leg *leg)
{
	struct leg *partner = leg_partner(leg);
	bool takes_partner = partner && !outlives(partner, leg);
	uint8_t cause = leg->cause;

	leg->csa->left_unreported = !leg->reported;
	leg_drop(leg, cause);
	if (takes_partner)
		leg_drop(partner, cause);
	return EV_NONE;
}

static enum bcsm_event (*const work[PIC_COUNT])(struct leg *leg) = {
	[PIC_AUTHORIZE_ORIGINATION_ATTEMPT] = authorize_origination_attempt,
	[PIC_COLLECT_INFORMATION] = collect_information,
	[PIC_ANALYSE_INFORMATION] = analyse_information,
	[PIC_SELECT_ROUTE] = select_route,
	[PIC_AUTHORIZE_CALL_SETUP] = authorize_call_setup,
	[PIC_SEND_CALL] = send_call,
	[PIC_O_ALERTING] = alerting,
	[PIC_O_ACTIVE] = active,
	[PIC_O_SUSPENDED] = suspended,
	[PIC_O_EXCEPTION] = clear,
	[PIC_O_NULL] = clear,

	[PIC_AUTHORIZE_TERMINATION_ATTEMPT] = authorize_termination_attempt,
	[PIC_SELECT_FACILITY] = select_facility,
	[PIC_PRESENT_CALL] = NULL,
	[PIC_T_ALERTING] = alerting,
	[PIC_T_ACTIVE] = active,
	[PIC_T_SUSPENDED] = suspended,
	[PIC_T_EXCEPTION] = clear,
	[PIC_T_NULL] = clear,
};

/* A service feature leaves the point in call as it is, and goes on for the next half call to see. */
static enum bcsm_event enter_pic(struct leg *leg)
{
	if (leg->bcsm.event != EV_SERVICE_FEATURE)
		return work[leg->bcsm.pic] ? work[leg->bcsm.pic](leg) : EV_NONE;
	tell_partner(leg, leg->feature_code ? SIGNAL(SIGNAL_FEATURE, { "digits", leg->feature_code })
					    : BARE_SIGNAL(SIGNAL_FEATURE));
	return EV_NONE;
}

/* Supervision of the called party */

static void give_up(struct leg *leg, uint8_t cause)
{
	leg_hang_up(leg, cause);
	leg->cause = cause;
}

static void run(struct leg *leg, enum bcsm_event event);

/* Whether an SCF of a half nearer the caller has an application timer running for this attempt. */
static bool is_timed_earlier(const struct leg *leg)
{
	while ((leg = leg_partner(leg)) && leg->is_calling && (leg = leg_beyond(leg)) && !leg->answered) {
		if (leg->arming.no_answer_ms >= 0 && timer_running(&leg->timer))
			return true;
	}
	return false;
}

static void no_answer_timer_expired(struct timer *timer)
{
	struct leg *leg = container_of(timer, struct leg, timer);

	if (leg->arming.no_answer_ms < 0 && is_timed_earlier(leg)) {
		start_timer(leg, settings_of(leg)->no_answer_timer, no_answer_timer_expired);
		return;
	}
	give_up(leg, CAUSE_NO_ANSWER);
	leg->deferred_count = 0;
	run(leg, EV_NO_ANSWER);
}

static void suspend_timer_expired(struct timer *timer)
{
	struct leg *leg = container_of(timer, struct leg, timer);

	give_up(leg, CAUSE_TIMER_EXPIRY);
	leg_party_left(leg);
}

/* Of the halves in series, the one next to the party runs the switch's own timers. */
void leg_supervise(struct leg *leg)
{
	uint64_t elapsed = runtime_now(csa_runtime(leg->csa)) - leg->placed_at;
	bool is_last_half = leg->port && leg->port->endpoint;
	int64_t no_answer_ms = leg->arming.no_answer_ms;

	if (leg->is_calling || !leg->port || memchr(leg->deferred, EV_ANSWER, leg->deferred_count))
		return;
	if (no_answer_ms < 0 && is_last_half)
		no_answer_ms = settings_of(leg)->no_answer_timer;

	if (!leg->answered && no_answer_ms >= 0)
		start_timer(leg, (uint64_t)no_answer_ms > elapsed ? no_answer_ms - elapsed : 0,
			    no_answer_timer_expired);
	else if (!(BIT(leg->bcsm.pic) & PICS_SUSPENDED) || !is_last_half)
		stop_timer(leg);
	else if (!timer_running(&leg->timer))
		start_timer(leg, settings_of(leg)->suspend_timer, suspend_timer_expired);
}

/* The walk */

/* What a transition makes true at once, whatever the SCF then does at its detection point. */
static void note_transition(struct leg *leg)
{
	struct leg *partner = leg_partner(leg);

	if (leg->bcsm.event == EV_ANSWER) {
		leg->answered = true;
		leg->answered_at = runtime_now(csa_runtime(leg->csa));
		if (partner && partner->is_calling && partner->port)
			partner->bcsm.pic = PIC_OF(pic_half(partner->bcsm.pic), ACTIVE);
		leg_notify(leg, LEG_ANSWERED);
	}
	if (leg->port)
		leg_supervise(leg);
	else
		stop_timer(leg);
	csa_touch(leg->csa);
}

/* A caller who leaves a follow-on attempt abandons it, if the SCF is watching for that. */
static enum bcsm_event release_event(struct leg *leg)
{
	struct leg *partner = leg_partner(leg);
	enum bcsm_event event;

	if (leg->is_calling && partner && leg_is_pending(partner) && leg_armed(leg) & dp_with_twin(DP_O_ABANDON))
		return EV_ABANDON;
	if (BIT(leg->bcsm.pic) & PICS_ANSWERED)
		return EV_DISCONNECT;
	if (leg->is_calling)
		return EV_ABANDON;
	event = bcsm_event_of_cause(settings_of(leg), leg->cause);
	return event == EV_ROUTE_FAILURE ? route_failed(leg) : event;
}

static enum bcsm_event take_deferred(struct leg *leg)
{
	enum bcsm_event event = leg->deferred[0];

	if (leg->deferred_count) {
		memmove(leg->deferred, leg->deferred + 1, --leg->deferred_count);
		return event;
	}
	if (!leg->release_deferred)
		return EV_NONE;
	leg->release_deferred = false;
	return release_event(leg);
}

/* Events are reported first. Triggers are looked at only when the SCF that has asked for those lets the call go on. */
static bool stops_at_dp(struct leg *leg)
{
	LOG_LEG(leg, DEBUG, "at %s", dp_name(leg->bcsm.dp));
	leg->triggers_due = leg_report_event(leg);
	return leg->triggers_due || leg_meet_triggers(leg);
}

static void run(struct leg *leg, enum bcsm_event event)
{
	leg->waiting = leg->resuming = leg->triggers_due = false;
	while (!leg->dropped && (event || (event = take_deferred(leg)))) {
		if (!bcsm_step(&leg->bcsm, event)) {
			event = EV_NONE;
			continue;
		}
		leg->reported = false;
		note_transition(leg);
		if (leg->bcsm.dp && stops_at_dp(leg))
			return;
		event = enter_pic(leg);
	}
}

void leg_process(struct leg *leg, enum bcsm_event event)
{
	if (!leg->waiting) {
		run(leg, event);
		return;
	}
	/* Room is kept for the answer, which comes only once. */
	if (leg->deferred_count >= MAX_DEFERRED_EVENTS - (event != EV_ANSWER)) {
		LOG_LEG(leg, NOTICE, "ignoring a signal: too many have come while waiting for instructions");
		return;
	}
	leg->deferred[leg->deferred_count++] = event;
	if (event == EV_ANSWER || event == EV_RESUME)
		stop_timer(leg);
}

/* A release does not wait for instructions, unless it would overtake the answer. */
void leg_party_left(struct leg *leg)
{
	stop_timer(leg);
	csa_touch(leg->csa);
	if (memchr(leg->deferred, EV_ANSWER, leg->deferred_count)) {
		leg->release_deferred = true;
		return;
	}
	leg->deferred_count = 0;
	run(leg, release_event(leg));
}

void leg_resume(struct leg *leg)
{
	bool triggers_due = leg->triggers_due;

	leg->waiting = leg->resuming = leg->triggers_due = false;
	if (!triggers_due || !leg_meet_triggers(leg))
		run(leg, enter_pic(leg));
}
