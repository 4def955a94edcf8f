/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SplitLeg, MoveLeg, MergeCallSegments and DisconnectLeg. Each leaves the segments that it changes waiting. */
#include "cph/cs_fsm.h"
#include "cph/operations/handlers.h"
#include "cph/segment.h"
#include "cph/view.h"

/* The error for user interaction is that of TS 29.078, 10.1.10.1. */
static bool check_view(struct op *op, const struct segment *segment, enum view_role role)
{
	if (segment->resource)
		return op_refuse(op, ERR_taskRefused, "segment %u is connected to a resource", segment->id);
	return view_allows(segment, role) || op_refuse(op, ERR_taskRefused, "segment %u is in the view %s", segment->id,
						       view_name(segment_view(segment)));
}

static bool check_joined(struct op *op, const struct leg *leg)
{
	return leg_is_joined(leg) || op_refuse(op, ERR_taskRefused, "leg %u is not joined", leg->id);
}

static void drop_pending_legs(struct segment *segment)
{
	struct leg *leg, *next;

	llist_for_each_entry_safe(leg, next, &segment->legs, node) {
		if (leg_is_pending(leg))
			leg_drop(leg, CAUSE_NORMAL_CLEARING);
	}
}

/* A segment without a joined party has no purpose. */
static void reshaped(struct segment *segment)
{
	enum view view = segment_view(segment);

	if (!segment_joined_count(segment)) {
		segment_release(segment, CAUSE_NORMAL_CLEARING);
		return;
	}
	segment_set_conference(segment, view == VIEW_STABLE_MULTI_PARTY || view == VIEW_STABLE_MULTI_PASSIVE_PARTY);
	segment_connect_parties(segment);
	segment_await_instruction(segment);
}

static void move_leg(const struct op *op, struct leg *leg, struct segment *target)
{
	struct segment *source = leg->segment;

	op_moves_leg(op, leg);
	segment_add_leg(target, leg);
	drop_pending_legs(target);
	reshaped(source);
	reshaped(target);
}

bool serve_split_leg(struct op *op)
{
	const SplitLegArg_t *arg = op->argument;
	struct leg *leg = op_leg(op, inap_leg_id(&arg->legToBeSplit, 0));
	struct segment *segment;

	if (!leg || !check_view(op, leg->segment, SPLIT_FROM) || !check_joined(op, leg))
		return false;
	if (arg->newCallSegment == INITIAL_SEGMENT || csa_segment(op->csa, arg->newCallSegment))
		return op_refuse(op, ERR_unexpectedDataValue, "segment %ld cannot be a new one", arg->newCallSegment);
	if (!op_has_room(op, op->csa, 1, 0))
		return false;
	segment = segment_new(op->csa, arg->newCallSegment);
	if (!segment)
		return op_out_of_memory(op);
	move_leg(op, leg, segment);
	return true;
}

/* The target of a move or a merge, or NULL after refusing. */
static struct segment *find_target(struct op *op, const long *id, const struct segment *source)
{
	const long target_id = INAP_VALUE(id, INITIAL_SEGMENT);
	struct segment *target = op_segment(op, &target_id);

	if (target != source)
		return target;
	op_refuse(op, ERR_unexpectedDataValue, "segment %ld is both source and target", target_id);
	return NULL;
}

bool serve_move_leg(struct op *op)
{
	const MoveLegArg_t *arg = op->argument;
	struct leg *leg = op_leg(op, inap_leg_id(&arg->legIDToMove, 0));
	struct segment *target = leg ? find_target(op, arg->targetCallSegment, leg->segment) : NULL;

	if (!target || !check_joined(op, leg) || !check_view(op, leg->segment, MOVE_LEG_FROM) ||
	    !check_view(op, target, MOVE_LEG_INTO))
		return false;
	move_leg(op, leg, target);
	return true;
}

bool serve_merge_call_segments(struct op *op)
{
	const MergeCallSegmentsArg_t *arg = op->argument;
	struct segment *source = op_segment(op, &arg->sourceCallSegment);
	struct segment *target = source ? find_target(op, arg->targetCallSegment, source) : NULL;

	if (!target || !check_view(op, source, MERGE_FROM) || !check_view(op, target, MERGE_INTO))
		return false;
	while (!llist_empty(&source->legs)) {
		struct leg *leg = llist_first_entry(&source->legs, struct leg, node);

		op_moves_leg(op, leg);
		segment_add_leg(target, leg);
	}
	drop_pending_legs(target);
	reshaped(target);
	return true;
}

bool serve_disconnect_leg(struct op *op)
{
	const DisconnectLegArg_t *arg = op->argument;
	struct leg *leg = op_leg(op, inap_leg_id(&arg->legToBeReleased, 0));
	located_cause cause = arg->releaseCause ? cause_decode(inap_octets(arg->releaseCause)) : CAUSE_NORMAL_CLEARING;
	struct segment *segment;

	if (!leg || (leg_is_pending(leg) && !check_view(op, leg->segment, DISCONNECT_PENDING_LEG)))
		return false;
	segment = leg->segment;
	leg_drop(leg, cause);
	if (segment_joined_count(segment))
		reshaped(segment);
	else
		segment_release(segment, cause);
	return true;
}
