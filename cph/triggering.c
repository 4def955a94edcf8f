/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/triggering.h"

#include <string.h>

#include "bcsm/arming.h"
#include "bcsm/routing.h"
#include "cph/cs_fsm.h"
#include "cph/events.h"
#include "cph/initial_dp.h"
#include "cph/relationship.h"
#include "cph/segment.h"
#include "cph/series.h"

dp_set cph_trigger_points(const struct cph *cph)
{
	dp_set points = 0;

	for_each_service(cph, i, trigger_points)
		points |= cph->services[i]->trigger_points(cph->service_states[i]);
	return points;
}

static bool is_forwarded(const struct leg *leg)
{
	return pic_half(leg->bcsm.pic) != leg->half->side;
}

/* Only there can a service bring the call back to a detection point without any party's doing. */
static bool is_in_set_up(const struct leg *leg)
{
	return dps[leg->bcsm.dp].stage == STAGE_SET_UP || dps[leg->bcsm.dp].stage == STAGE_REFUSED;
}

/* The attempt that a trigger is about. A terminating half stays about its own number when the call is forwarded. */
static struct attempt *subject_of(struct leg *leg)
{
	return &(leg->is_calling && !is_forwarded(leg->partner) ? leg->partner : leg)->attempt;
}

/* Which triggers the event meets */

/* An event that passes through several halves in series meets its triggers once, in the newest of them. */
static bool is_for_newer_half(const struct leg *leg)
{
	const struct leg *partner = leg->partner;
	enum stage stage = dps[leg->bcsm.dp].stage;

	if (leg->attempt.link == LINK_TO_NEWER_HALF)
		return true;
	if (partner->attempt.link != LINK_TO_NEWER_HALF || !partner->port || is_forwarded(partner))
		return false;
	return leg->is_calling || (!bcsm_is_unprompted(&leg->bcsm) &&
				   (!leg_was_answered(partner) || stage == STAGE_ACTIVE || stage == STAGE_RELEASED));
}

/* A failure is final unless an older service has given another address, and none is tried again in a loop. */
static bool is_failure_to_pass_on(const struct leg *leg)
{
	if (dps[leg->bcsm.dp].stage == STAGE_FAILED && cause_value(leg->attempt.cause) == CAUSE_ROUTING_ERROR)
		return true;
	if (leg->bcsm.event != EV_ROUTE_FAILURE || leg->half->side != HALF_O)
		return false;
	while ((leg = series_leg_before(leg)) && !leg_was_answered(leg)) {
		if (routing_has_next_address(leg))
			return true;
	}
	return false;
}

/* What InitialDP tells the SCF that it has: a calling leg and a called one, in one segment. */
static bool is_ordinary_call(const struct leg *leg)
{
	return leg->partner->is_calling != leg->is_calling && csa_segment_count(leg_csa(leg)) == 1;
}

static enum trigger_reach reach_of(const struct leg *leg)
{
	enum trigger_reach reach = leg_csa(leg)->reach;

	if (!reach || !leg->partner || is_for_newer_half(leg) || is_failure_to_pass_on(leg))
		return MEETS_NONE;
	if (is_forwarded(leg)) {
		if (!leg_settings(leg)->forwarded_calls_trigger ||
		    !strcmp(attempt_called(&leg->attempt).digits, attempt_called(&leg->partner->attempt).digits))
			return MEETS_NONE;
		reach = MEETS_THOSE_OF_NUMBER;
	} else if (!is_ordinary_call(leg)) {
		return MEETS_NONE;
	}
	return reach == MEETS_ALL || leg->bcsm.dp == DP_ANALYSED_INFORMATION ? reach : MEETS_NONE;
}

/*
 * Once a service has had the call at a point in set-up, only a trigger that names the new number can be met there. So
 * a subscriber's own trigger does not hide that of the freephone number to which a short code has led.
 */
static void find_triggers(struct leg *leg, enum trigger_reach reach, struct trigger_hit hits[TRIGGER_MODES])
{
	const struct cph *cph = leg_csa(leg)->cph;
	const struct leg *caller = leg->is_calling ? leg : leg->partner;
	const struct attempt *subject = subject_of(leg);
	struct number called = attempt_called(subject), calling = call_info_number(&subject->info, CALL_CALLING);
	struct trigger_query query = { leg->bcsm.dp, called.digits, reach == MEETS_ALL ? calling.digits : "", { 0 } };

	for (enum trigger_mode mode = 0; mode < TRIGGER_MODES; mode++)
		query.only_by_number[mode] = reach != MEETS_ALL || subject->history.met[mode] & BIT(query.dp);
	for_each_service(cph, i, find_triggers)
		cph->services[i]->find_triggers(cph->service_states[i], &query, hits);
	for (enum trigger_mode mode = 0; mode < TRIGGER_MODES; mode++) {
		if (hits[mode].id && history_holds(&subject->history, hits[mode].id, called.digits,
						   attempt_called(&caller->attempt).digits))
			hits[mode].id = 0;
	}
}

static void remember(struct leg *leg, const struct trigger_hit *hit, enum trigger_mode mode)
{
	if (is_in_set_up(leg))
		history_add(&leg->attempt.history, leg_runtime(leg), leg->bcsm.dp, mode, hit->id,
			    attempt_called(&leg->attempt).digits);
}

/* Where the service runs */

enum room {
	NO_ROOM,
	THIS_HALF,
	FURTHER_HALF,
};

/* What a service leaves behind outlasts its dialogue: a tariff, a limit, further addresses, a delayed release. */
static bool holds_leftovers(const struct leg *leg)
{
	return !llist_empty(&leg->attachments) || !llist_empty(&leg->partner->attachments) ||
	       routing_has_next_address(leg) || routing_has_next_address(leg->partner) ||
	       timer_running(&leg_csa(leg)->release_timer);
}

static enum room room_for_service(struct leg *leg)
{
	struct csa *csa = leg_csa(leg);
	const struct dialogue *dialogue = csa_dialogue(csa);
	bool has_single_point = leg_settings(leg)->single_point_of_control;
	enum relationship relationship;

	if (is_forwarded(leg))
		return FURTHER_HALF;
	/* Requests that a failure would disarm give their SCF no more control, even if the attempt is yet saved. */
	if (has_single_point && dps[leg->bcsm.dp].stage != STAGE_SET_UP && dp_ends_leg(leg->bcsm.dp) &&
	    !leg->bcsm.is_reported)
		leg_disarm_implicitly(leg, true);
	relationship = dialogue_is_open(dialogue) ? csa_relationship(csa) : RELATIONSHIP_NONE;
	if (relationship == RELATIONSHIP_CONTROL ? has_single_point : leg->segment->outstanding)
		return NO_ROOM;
	/* With the other party gone a further half would serve nobody, and each one's release would trigger the next.
	 */
	if (leg_has_ended(leg->partner))
		return relationship ? NO_ROOM : THIS_HALF;
	return relationship || (dialogue && dialogue->tc.has_more_components) || holds_leftovers(leg) ? FURTHER_HALF
												      : THIS_HALF;
}

/*
 * The service starts from the call as InitialDP describes it, with the ids that go with that. After set-up, its
 * attempts meet a number's triggers again; and after a conversation, they count as no further redirection.
 */
static bool open_half_to_service(struct leg *leg)
{
	struct leg *calling = leg->is_calling ? leg : leg->partner, *called = calling->partner;
	struct history *history = &calling->attempt.history;
	enum stage stage = dps[leg->bcsm.dp].stage;

	calling->id = called->attempt.made_for = CALLING_LEG;
	called->id = leg_csa(leg)->highest_leg_id = CALLED_LEG;
	leg->segment->id = INITIAL_SEGMENT;
	if (!is_forwarded(called) && !attempt_take_call(&calling->attempt, &called->attempt))
		return false;
	if (!is_in_set_up(leg))
		history_forget_numbers(history);
	if (stage == STAGE_ACTIVE || stage == STAGE_RELEASED)
		history->redirections = 0;
	return true;
}

/* Acting on a trigger */

static bool handle_by_default(struct leg *leg, const struct trigger_hit *hit)
{
	leg_runtime(leg)->counters.default_handlings++;
	LOG_LEG(leg, NOTICE, "default handling, since no dialogue can be opened");
	remember(leg, hit, TRIGGER_REQUEST);
	if (hit->handling == HANDLING_RELEASE)
		segment_release(leg->segment, hit->cause);
	return hit->handling == HANDLING_RELEASE;
}

static bool ask_scf(struct leg *leg, const struct trigger_hit *hit, enum room room, struct initial_dp *idp)
{
	struct dialogue *dialogue = dialogue_open(leg_csa(leg)->cph->inap, hit->edition, CONTEXT_CALL);
	struct leg *asking = dialogue ? leg : NULL;
	struct csa *csa;

	if (asking && room == FURTHER_HALF) {
		asking = series_insert_half(leg);
		if (asking && leg->is_calling && dp_ends_leg(asking->bcsm.dp))
			leg_desert(leg->partner, asking->attempt.cause);
	}
	if (!asking) {
		dialogue_abort(dialogue, "no further half can be made");
		return handle_by_default(leg, hit);
	}
	csa = leg_csa(asking);
	remember(asking, hit, TRIGGER_REQUEST);
	if (!open_half_to_service(asking)) {
		dialogue_abort(dialogue, "out of memory");
		csa_release(csa, CAUSE_CONGESTION);
		return true;
	}
	leg_conclude_dp(asking);
	leg_desert_partner(asking);
	asking->bcsm.is_reported = true;
	csa->handling = hit->handling;
	csa->handling_cause = hit->cause;
	csa_relate(csa, dialogue);
	idp->csa_id = tcap_own_id(&dialogue->tc);
	if (leg_settings(asking)->send_csa_id)
		idp->argument.createdCallSegmentAssociation = &idp->csa_id;
	initial_dp_send(idp, asking, dialogue);
	leg_ask(asking, true);
	return true;
}

/* Nobody joins the dialogue, so it ends by arrangement with its Begin. */
static void notify_scf(struct leg *leg, const struct trigger_hit *hit, struct initial_dp *idp)
{
	struct dialogue *dialogue = dialogue_open(leg_csa(leg)->cph->inap, hit->edition, CONTEXT_CALL);

	idp->notification.messageType = MessageType_notification;
	idp->argument.miscCallInfo = &idp->notification;
	if (dialogue)
		initial_dp_send(idp, leg, dialogue);
}

static enum admission ask_services(struct leg *leg, const struct trigger_hit *hit, bool is_request,
				   InitialDPArg_t *argument)
{
	struct cph *cph = leg_csa(leg)->cph;

	for_each_service(cph, i, admit) {
		enum admission admission =
			cph->services[i]->admit(cph->service_states[i], leg, hit, is_request, argument);

		if (admission != ADMISSION_GRANTED)
			return admission;
	}
	return ADMISSION_GRANTED;
}

static bool act_on(struct leg *leg, const struct trigger_hit *hit, enum trigger_mode mode)
{
	bool is_request = mode == TRIGGER_REQUEST;
	enum room room = is_request ? room_for_service(leg) : THIS_HALF;
	struct initial_dp idp;
	enum admission admission;

	if (room == NO_ROOM)
		return false;
	if (is_request && room == THIS_HALF && leg_dialogue(leg))
		csa_unrelate(leg_csa(leg));
	initial_dp_describe(&idp, hit->service_key, leg, &subject_of(leg)->info);
	admission = ask_services(leg, hit, is_request, &idp.argument);
	if (leg->state == LEG_GONE)
		return true;
	if (admission == ADMISSION_GRANTED && is_request)
		return ask_scf(leg, hit, room, &idp);
	remember(leg, hit, mode);
	if (admission == ADMISSION_GRANTED)
		notify_scf(leg, hit, &idp);
	else if (admission == ADMISSION_TAKEN)
		leg_step(leg, LEG_STOP);
	return admission == ADMISSION_TAKEN;
}

bool leg_meet_triggers(struct leg *leg)
{
	struct trigger_hit hits[TRIGGER_MODES] = { 0 };
	enum trigger_reach reach;

	if (!(cph_trigger_points(leg_csa(leg)->cph) & BIT(leg->bcsm.dp)) || !(reach = reach_of(leg)))
		return false;
	find_triggers(leg, reach, hits);
	return (hits[TRIGGER_NOTIFICATION].id && act_on(leg, &hits[TRIGGER_NOTIFICATION], TRIGGER_NOTIFICATION)) ||
	       (hits[TRIGGER_REQUEST].id && act_on(leg, &hits[TRIGGER_REQUEST], TRIGGER_REQUEST));
}
