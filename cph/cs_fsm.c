/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/cs_fsm.h"

#include "base/fsm.h"
#include "base/seam.h"
#include "bcsm/processing.h"
#include "bcsm/suspension.h"
#include "cph/segment.h"

enum cs_event {
	REQUEST,    /* InitialDP, an interrupting report, InitiateCallAttempt or call party handling */
	INSTRUCTED, /* no request is outstanding any more */
	CONNECT_TO_RESOURCE,
	ESTABLISH_TEMPORARY_CONNECTION,
	DISCONNECT_WITH_REQUESTS, /* from either, while a request is outstanding */
	DISCONNECT_WITHOUT_REQUESTS,
	RELATIONSHIP_ENDS,
};

#define IDLE BIT(CS_IDLE)
#define WAITING BIT(CS_WAITING_FOR_INSTRUCTIONS)
#define MONITORING BIT(CS_MONITORING)
#define CONNECTED (BIT(CS_WAITING_FOR_END_OF_USER_INTERACTION) | BIT(CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION))

/*
 * Read from the test purposes, and from the pre- and postconditions of TS 29.078, clause 11. In Idle, default handling
 * resumes a segment and takes it off its resource, and a peripheral is connected without a request.
 */
// clang-format off
static const struct fsm_transition transitions[] = {
	{ IDLE | WAITING | MONITORING,             REQUEST,                        CS_WAITING_FOR_INSTRUCTIONS },
	{ WAITING | MONITORING,                    INSTRUCTED,                     CS_MONITORING },
	{ IDLE | WAITING | MONITORING | CONNECTED, RELATIONSHIP_ENDS,              CS_IDLE },

	{ IDLE | WAITING | MONITORING,             CONNECT_TO_RESOURCE,            CS_WAITING_FOR_END_OF_USER_INTERACTION },
	{ WAITING | MONITORING,                    ESTABLISH_TEMPORARY_CONNECTION, CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION },
	{ CONNECTED,                               REQUEST,                        FSM_STAY },
	{ CONNECTED,                               INSTRUCTED,                     FSM_STAY },
	{ CONNECTED,                               DISCONNECT_WITH_REQUESTS,       CS_WAITING_FOR_INSTRUCTIONS },
	{ CONNECTED,                               DISCONNECT_WITHOUT_REQUESTS,    CS_MONITORING },

	{ IDLE,                                    INSTRUCTED,                     FSM_STAY },
	{ IDLE,                                    DISCONNECT_WITH_REQUESTS,       FSM_STAY },
	{ IDLE,                                    DISCONNECT_WITHOUT_REQUESTS,    FSM_STAY },
};
// clang-format on

static const char *const state_names[] = {
	[CS_IDLE] = "Idle",
	[CS_WAITING_FOR_INSTRUCTIONS] = "Waiting for Instructions",
	[CS_MONITORING] = "Monitoring",
	[CS_WAITING_FOR_END_OF_USER_INTERACTION] = "Waiting for End of User Interaction",
	[CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION] = "Waiting for End of Temporary Connection",
};

static const struct fsm fsm = { "the FSM for CS", state_names, transitions, ARRAY_SIZE(transitions) };

const char *cs_state_name(enum cs_state state)
{
	return state_names[state];
}

/* Tssf */

/* With other segments to control, the dialogue survives the loss of this one. */
static void tssf_expired(struct timer *timer)
{
	struct segment *segment = container_of(timer, struct segment, tssf);
	struct csa *csa = segment->csa;
	uint8_t cause = csa->handling_cause, octets[2];
	Cause_t encoded = inap_string((struct octets){ octets, sizeof(octets) });
	EntityReleasedArg_t argument = { .present = EntityReleasedArg_PR_cSFailure,
					 .choice.cSFailure = { .callSegmentID = segment->id, .cause = &encoded } };

	csa_runtime(csa)->counters.tssf_expiries++;
	if (csa_segment_count(csa) == 1) {
		dialogue_abort(csa_dialogue(csa), "Tssf has expired");
		return;
	}
	LOG_SEGMENT(segment, NOTICE, "released, since Tssf has expired");
	cause_encode(cause, csa_runtime(csa)->settings.cause_location, octets);
	segment_release(segment, cause);
	dialogue_invoke(csa_dialogue(csa), OP_entityReleased, &argument);
}

void segment_reset_tssf(struct segment *segment, uint64_t ms)
{
	struct timers *timers = &csa_runtime(segment->csa)->timers;

	segment->tssf_ms = ms;
	if (segment->outstanding && csa_runtime(segment->csa)->settings.use_tssf)
		timer_start(timers, &segment->tssf, ms, tssf_expired);
	else
		timer_stop(timers, &segment->tssf);
}

void segment_heard_from_scf(struct segment *segment)
{
	segment->resets = RESETS_FREE;
	segment_reset_tssf(segment, segment->tssf_ms);
}

/* Every transition gives Tssf the value for the new state. */
static void step(struct segment *segment, enum cs_event event, bool opens_dialogue)
{
	struct runtime *runtime = csa_runtime(segment->csa);
	enum cs_state next = fsm_next(runtime, &fsm, segment->state, event);

	segment->state = ruled(runtime, RULE_CS_STATE, segment->state, next, next);
	LOG_SEGMENT(segment, DEBUG, "%s, %u outstanding", cs_state_name(segment->state), segment->outstanding);
	segment->resets = opens_dialogue ? RESETS_ONE_LEFT : RESETS_FREE;
	segment_reset_tssf(segment, segment->resource ? runtime->settings.tssf_user_interaction
				    : opens_dialogue  ? runtime->settings.tssf_initial
						      : runtime->settings.tssf);
	csa_touch(segment->csa);
}

/* Requests */

static void count_requests(struct segment *segment, enum request_change change, unsigned int count)
{
	segment->outstanding = ruled(csa_runtime(segment->csa), RULE_REQUESTS, change, 0, count);
}

void segment_ask(struct segment *segment, bool opens_dialogue)
{
	count_requests(segment, REQUEST_MADE, segment->outstanding + 1);
	step(segment, REQUEST, opens_dialogue);
}

void leg_let_request_lapse(struct leg *leg)
{
	if (leg->state != LEG_ASKING)
		return;
	count_requests(leg->segment, REQUEST_LAPSED, leg->segment->outstanding ? leg->segment->outstanding - 1 : 0);
	leg_step(leg, LEG_STOP);
}

/* A leg has one request at most. If a release or a timer has taken it on meanwhile, only the new one counts. */
void leg_ask(struct leg *leg, bool opens_dialogue)
{
	leg_let_request_lapse(leg);
	leg_step(leg, LEG_ASK);
	segment_ask(leg->segment, opens_dialogue);
}

/* Takes the requests of the segment's legs from them, oldest leg first, until only `count` have one. */
static void limit_asking_legs(struct segment *segment, size_t count)
{
	size_t asking = 0;
	struct leg *leg;

	for_each_leg(leg, segment)
		asking += leg->state == LEG_ASKING;
	for_each_leg(leg, segment) {
		if (leg->state == LEG_ASKING && asking-- > count)
			leg_step(leg, LEG_STOP);
	}
}

void segment_await_instruction(struct segment *segment)
{
	if (llist_empty(&segment->legs))
		return;
	limit_asking_legs(segment, 0);
	count_requests(segment, REQUESTS_REPLACED, 0);
	segment_ask(segment, false);
}

/* Instructions */

void segment_instructed(struct segment *segment, struct leg *leg)
{
	count_requests(segment, REQUEST_ANSWERED, segment->outstanding ? segment->outstanding - 1 : 0);
	if (!segment->outstanding || dialogue_rules(csa_dialogue(segment->csa))->one_instruction_answers_all) {
		segment_resume(segment);
		return;
	}
	if (leg && leg->state == LEG_ASKING)
		leg_step(leg, LEG_STOP);
	limit_asking_legs(segment, segment->outstanding);
}

/* A leg that has ended goes first, so that no other starts anything in a call that is about to be cleared. */
static struct leg *next_to_resume(const struct segment *segment)
{
	struct leg *leg, *first = NULL;

	for_each_leg(leg, segment) {
		if (leg->state == LEG_RESUMING && leg_has_ended(leg))
			return leg;
		if (leg->state == LEG_RESUMING && !first)
			first = leg;
	}
	return first;
}

/* A leg that resumes may wait again at once, or take others with it, so all are let go before the first goes on. */
void segment_resume(struct segment *segment)
{
	struct leg *leg;

	segment->outstanding = 0;
	step(segment, INSTRUCTED, false);
	for_each_leg(leg, segment) {
		if (leg_is_waiting(leg))
			leg_step(leg, LEG_LET_GO);
		leg_notify(leg, LEG_INSTRUCTED);
	}
	while ((leg = next_to_resume(segment)))
		leg_resume(leg);
}

void segment_unrelate(struct segment *segment)
{
	step(segment, RELATIONSHIP_ENDS, false);
}

/* Resources */

static bool has_suspended_party(const struct segment *segment)
{
	const struct leg *leg;

	for_each_leg(leg, segment) {
		if (leg->port && leg->attempt.suspension.own)
			return true;
	}
	return false;
}

void segment_connect_resource(struct segment *segment, const struct resource *resource)
{
	struct leg *leg;

	segment->resource = resource;
	step(segment, resource->port ? ESTABLISH_TEMPORARY_CONNECTION : CONNECT_TO_RESOURCE, false);
	for_each_leg(leg, segment) {
		if (!leg_is_at_resource(leg))
			continue;
		if (leg->attempt.suspension.told && !has_suspended_party(segment))
			suspension_lift(leg);
		leg_notify(leg, LEG_AT_RESOURCE);
	}
}

void segment_disconnect_resource(struct segment *segment)
{
	struct leg *leg;

	for_each_leg(leg, segment) {
		if (leg_is_at_resource(leg))
			leg_notify(leg, LEG_OFF_RESOURCE);
	}
	segment->resource = NULL;
	step(segment, segment->outstanding ? DISCONNECT_WITH_REQUESTS : DISCONNECT_WITHOUT_REQUESTS, false);
}
