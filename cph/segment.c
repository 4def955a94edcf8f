/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Call segments and their FSM. The state is not stored, but follows from three facts:
 *
 *	a dialogue	a resource	outstanding requests	state
 *	no							Idle
 *	yes		none		none			Monitoring
 *	yes		none		some			Waiting for Instructions
 *	yes		the SRF					Waiting for End of User Interaction
 *	yes		another node				Waiting for End of Temporary Connection
 *
 * Tssf runs whenever a request is outstanding.
 */
#include "cph/service.h"

/* Legs */

struct segment *segment_new(struct csa *csa, uint8_t id)
{
	struct segment *segment = runtime_alloc(csa_runtime(csa), sizeof(*segment));

	if (!segment)
		return NULL;
	segment->csa = csa;
	segment->id = id;
	INIT_LLIST_HEAD(&segment->legs);
	llist_add_tail(&segment->node, &csa->segments);
	return segment;
}

void segment_remove_leg(struct leg *leg)
{
	struct segment *segment = leg->segment;
	struct csa *csa = leg->csa;

	llist_del_init(&leg->node);
	leg->segment = NULL;
	csa_touch(csa);
	if (!segment || !llist_empty(&segment->legs))
		return;
	segment->outstanding = 0;
	timer_stop(&csa_runtime(csa)->timers, &segment->tssf);
	llist_move(&segment->node, &csa->cph->dropped);
}

void segment_add_leg(struct segment *segment, struct leg *leg)
{
	bool moves = leg->segment;

	segment_remove_leg(leg);
	llist_add_tail(&leg->node, &segment->legs);
	leg->segment = segment;
	if (leg->id > leg->csa->highest_leg_id)
		leg->csa->highest_leg_id = leg->id;
	if (moves)
		leg_notify(leg, LEG_MOVED);
}

void segment_release(struct segment *segment, uint8_t cause)
{
	while (!llist_empty(&segment->legs))
		leg_drop(llist_first_entry(&segment->legs, struct leg, node), cause);
}

size_t segment_joined_count(const struct segment *segment)
{
	const struct leg *leg;
	size_t count = 0;

	for_each_leg(leg, segment)
		count += leg_is_joined(leg);
	return count;
}

void segment_connect_parties(struct segment *segment)
{
	struct leg *leg;

	csa_touch(segment->csa);
	if (segment_joined_count(segment) < 2)
		return;
	for_each_leg(leg, segment) {
		leg->stands_alone = false;
		leg_answer(leg);
	}
}

/* The FSM */

enum cs_state segment_state(const struct segment *segment)
{
	if (!csa_dialogue(segment->csa))
		return CS_IDLE;
	if (segment->resource == RESOURCE_USER_INTERACTION)
		return CS_WAITING_FOR_END_OF_USER_INTERACTION;
	if (segment->resource == RESOURCE_TEMPORARY_CONNECTION)
		return CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION;
	return segment->outstanding ? CS_WAITING_FOR_INSTRUCTIONS : CS_MONITORING;
}

const char *cs_state_name(enum cs_state state)
{
	static const char *const names[] = {
		[CS_IDLE] = "Idle",
		[CS_WAITING_FOR_INSTRUCTIONS] = "Waiting for Instructions",
		[CS_MONITORING] = "Monitoring",
		[CS_WAITING_FOR_END_OF_USER_INTERACTION] = "Waiting for End of User Interaction",
		[CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION] = "Waiting for End of Temporary Connection",
	};

	return names[state];
}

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
	cause_encode(cause, octets);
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

static void enter_state(struct segment *segment, bool opens_dialogue)
{
	const struct settings *settings = &csa_runtime(segment->csa)->settings;

	LOG_SEGMENT(segment, DEBUG, "%s, %u outstanding", cs_state_name(segment_state(segment)), segment->outstanding);
	segment->resets = opens_dialogue ? RESETS_ONE_LEFT : RESETS_FREE;
	segment_reset_tssf(segment, segment->resource ? settings->tssf_user_interaction
				    : opens_dialogue  ? settings->tssf_initial
						      : settings->tssf);
	csa_touch(segment->csa);
}

void segment_request(struct segment *segment, bool opens_dialogue)
{
	segment->outstanding++;
	enter_state(segment, opens_dialogue);
}

void segment_hold(struct segment *segment)
{
	if (llist_empty(&segment->legs))
		return;
	segment->outstanding = 1;
	enter_state(segment, false);
}

void segment_use_resource(struct segment *segment, enum resource_use resource)
{
	struct leg *leg;

	segment->resource = resource;
	enter_state(segment, false);
	if (resource == RESOURCE_NONE)
		return;
	for_each_leg(leg, segment)
		leg_notify(leg, LEG_AT_RESOURCE);
}

void segment_heard_from_scf(struct segment *segment)
{
	segment->resets = RESETS_FREE;
	segment_reset_tssf(segment, segment->tssf_ms);
}

void segment_instructed(struct segment *segment)
{
	if (segment->outstanding > 1)
		segment->outstanding--;
	else
		segment_resume(segment);
}

static struct leg *next_to_resume(const struct segment *segment)
{
	struct leg *leg;

	for_each_leg(leg, segment) {
		if (leg->resuming)
			return leg;
	}
	return NULL;
}

/* A leg that resumes may wait again at once, or take others with it, so they are marked first. */
void segment_resume(struct segment *segment)
{
	struct leg *leg;

	segment->outstanding = 0;
	enter_state(segment, false);
	for_each_leg(leg, segment)
		leg->resuming = leg->waiting;
	while ((leg = next_to_resume(segment)))
		leg_resume(leg);
}
