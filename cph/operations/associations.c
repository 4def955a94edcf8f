/* SPDX-License-Identifier: GPL-2.0-or-later */
/* CreateCallSegmentAssociation and MoveCallSegments. A CSA's id is the transaction id of its dialogue. */
#include "cph/cs_fsm.h"
#include "cph/operations/handlers.h"
#include "cph/relationship.h"
#include "cph/segment.h"
#include "cph/view.h"

#define ID_LIMIT 256

bool op_create_csa(struct op *op)
{
	const TaskRefusedParameter_t congestion = TaskRefusedParameter_congestion;

	op->csa = csa_new(op->cph, NULL, HALF_O);
	if (!op->csa)
		return op_refuse_with(op, ERR_taskRefused, &congestion, "no further call can be made");
	op->csa->handling = HANDLING_RELEASE; /* TS 29.078, 10.2.1.2 */
	csa_relate(op->csa, op->dialogue);
	return true;
}

bool serve_create_call_segment_association(struct op *op)
{
	CreateCallSegmentAssociationResultArg_t result = { .newCallSegmentAssociation =
								   tcap_own_id(&op->dialogue->tc) };

	if (!op_create_csa(op))
		return false;
	dialogue_guard(op->dialogue, true);
	return op_result(op, &result);
}

/* All that a MoveCallSegments will do, worked out before any of it is done. */
struct move {
	struct csa *target;
	uint8_t new_segment_id[ID_LIMIT]; /* by the old one; 0 for a segment that stays */
	uint8_t new_leg_id[ID_LIMIT];	  /* 0 for a leg that is not listed, and so keeps its id */
	size_t segments, legs;
};

static bool has_joined_controlling_leg(const struct segment *segment)
{
	const struct leg *leg;

	for_each_leg(leg, segment) {
		if (leg->is_controlling && leg_is_joined(leg))
			return true;
	}
	return false;
}

/* A CSA has one controlling party. */
static bool clashes(const struct segment *segment, const struct csa *target)
{
	const struct segment *other;

	for_each_segment(other, target) {
		if (has_joined_controlling_leg(segment) &&
		    (has_joined_controlling_leg(other) || segment_view(other) == VIEW_TERMINATING_SETUP))
			return true;
	}
	return false;
}

static bool plan_segments(struct op *op, const SegmentMoves_t *moves, struct move *move)
{
	bool taken[ID_LIMIT] = { 0 };

	for (int i = 0; i < moves->list.count; i++) {
		const long id = INAP_VALUE(moves->list.array[i]->sourceCallSegment, INITIAL_SEGMENT);
		long new_id = moves->list.array[i]->newCallSegment;
		const struct segment *segment = op_segment(op, &id);

		if (!segment)
			return false;
		if (move->new_segment_id[id])
			return op_refuse(op, ERR_unexpectedDataValue, "segment %ld is listed twice", id);
		if (taken[new_id] || csa_segment(move->target, new_id))
			return op_refuse(op, ERR_unexpectedDataValue, "the target would have two segments %ld", new_id);
		if (!view_allows(segment, MOVE_TO_OTHER_CSA))
			return op_refuse(op, ERR_taskRefused, "segment %ld is in the view %s", id,
					 view_name(segment_view(segment)));
		if (clashes(segment, move->target))
			return op_refuse(op, ERR_taskRefused, "the target has a controlling leg already");
		move->new_segment_id[id] = new_id;
		taken[new_id] = true;
		move->segments++;
	}
	return true;
}

static uint8_t new_id_of(const struct move *move, const struct leg *leg)
{
	return move->new_leg_id[leg->id] ? move->new_leg_id[leg->id] : leg->id;
}

static bool plan_legs(struct op *op, const LegMoves_t *moves, struct move *move)
{
	bool taken[ID_LIMIT] = { 0 };
	const struct segment *segment;
	const struct leg *leg;

	for (int i = 0; i < moves->list.count; i++) {
		uint8_t id = inap_leg_id(&moves->list.array[i]->sourceLeg, 0);
		uint8_t new_id = inap_leg_id(&moves->list.array[i]->newLeg, 0);

		if (!move->new_segment_id[csa_leg(op->csa, id)->segment->id])
			return op_refuse(op, ERR_unknownLegID, "the segments to be moved have no leg %u", id);
		if (move->new_leg_id[id] || !new_id)
			return op_refuse(op, ERR_unexpectedDataValue, "leg %u needs one new id, which is not 0", id);
		move->new_leg_id[id] = new_id;
	}
	for_each_segment(segment, op->csa) {
		if (!move->new_segment_id[segment->id])
			continue;
		for_each_leg(leg, segment) {
			uint8_t new_id = new_id_of(move, leg);

			if (taken[new_id] || csa_leg(move->target, new_id))
				return op_refuse(op, ERR_unexpectedDataValue, "the target would have two legs %u",
						 new_id);
			taken[new_id] = true;
			move->legs++;
		}
	}
	return true;
}

/* What is armed on a leg, and what is attached to it, goes with it, and is reported in the other dialogue. */
static void move_segment(const struct op *op, struct segment *segment, const struct move *move)
{
	struct csa *target = move->target;
	struct leg *leg;

	LOG_SEGMENT(segment, INFO, "moves to call %" PRIu64, target->half.call->number);
	for_each_leg(leg, segment)
		op_moves_leg(op, leg);
	segment->id = move->new_segment_id[segment->id];
	segment->csa = target;
	llist_move_tail(&segment->node, &target->segments);
	for_each_leg(leg, segment) {
		struct leg *expected = csa_future_leg(target, new_id_of(move, leg));

		if (expected)
			leg_drop(expected, CAUSE_NORMAL_UNSPECIFIED);
		leg->id = new_id_of(move, leg);
		leg->half = &target->half;
		if (move->new_leg_id[leg->attempt.made_for])
			leg->attempt.made_for = move->new_leg_id[leg->attempt.made_for];
		leg_retire_invoke_id(leg, TCAP_NO_ID);
		if (leg->id > target->highest_leg_id)
			target->highest_leg_id = leg->id;
	}
	for_each_leg(leg, segment)
		leg_notify(leg, LEG_MOVED);
	segment_await_instruction(segment);
}

/* An unknown leg is named as the error even if the target is unknown too (IN3_A_CPH_MOCS_BI_10). */
static bool check_legs_exist(struct op *op, const LegMoves_t *moves)
{
	for (int i = 0; i < moves->list.count; i++) {
		uint8_t id = inap_leg_id(&moves->list.array[i]->sourceLeg, 0);

		if (!csa_leg(op->csa, id))
			return op_refuse(op, ERR_unknownLegID, "there is no leg %u", id);
	}
	return true;
}

bool serve_move_call_segments(struct op *op)
{
	const MoveCallSegmentsArg_t *arg = op->argument;
	struct dialogue *dialogue = dialogue_find(op->cph->inap, arg->targetCallSegmentAssociation);
	struct move move = { .target = dialogue_is_open(dialogue) ? csa_of_dialogue(dialogue) : NULL };
	struct segment *segment, *next;

	if (!check_legs_exist(op, &arg->legs))
		return false;
	if (!move.target || move.target == op->csa || dialogue->edition < op->operation->since)
		return op_refuse(op, ERR_unexpectedDataValue, "there is no other CSA %ld that can take segments",
				 arg->targetCallSegmentAssociation);
	if (!plan_segments(op, &arg->callSegments, &move) || !plan_legs(op, &arg->legs, &move) ||
	    !op_has_room(op, move.target, move.segments, move.legs))
		return false;
	dialogue_guard(dialogue, false);
	llist_for_each_entry_safe(segment, next, &op->csa->segments, node) {
		if (move.new_segment_id[segment->id])
			move_segment(op, segment, &move);
	}
	return true;
}
