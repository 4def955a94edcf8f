/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Cancel: of one operation, or of all that the SCF has asked for. */
#include "bcsm/arming.h"
#include "cph/operations/handlers.h"
#include "cph/relationship.h"

static void cancel_requests(struct leg *leg)
{
	leg_disarm(leg, leg_armed(leg));
	leg_notify(leg, LEG_CANCELLED);
}

static bool cancel_failed(struct op *op, long problem, int invoke_id, const char *reason)
{
	const CancelFailedParameter_t parameter = { .problem = problem, .operation = invoke_id };

	return op_refuse_with(op, ERR_cancelFailed, &parameter, reason);
}

/* From Monitoring, allRequests leads to Idle (TS 29.078, 11.8.3.1), however many segments there are. */
static bool is_only_monitored(const struct csa *csa)
{
	const struct segment *segment;

	for_each_segment(segment, csa) {
		if (segment->state != CS_MONITORING)
			return false;
	}
	return csa_segment_count(csa) > 1;
}

static bool cancel_all(struct op *op)
{
	struct dialogue_user *user, *next;

	if (llist_empty(&op->dialogue->users))
		return cancel_failed(op, CancelProblem_unknownOperation, op->invoke_id, "there is nothing to cancel");
	if (op->csa)
		csa_each_leg(op->csa, cancel_requests);
	llist_for_each_entry_safe(user, next, &op->dialogue->users, node) {
		if (user->ops->cancel)
			user->ops->cancel(user);
	}
	if (op->csa && is_only_monitored(op->csa))
		csa_unrelate(op->csa);
	return true;
}

static enum cancel_outcome cancel_on_legs(const struct llist_head *legs, int invoke_id)
{
	struct attachment *attachment;
	struct leg *leg;

	llist_for_each_entry(leg, legs, node) {
		llist_for_each_entry(attachment, &leg->attachments, node) {
			enum cancel_outcome outcome = attachment->ops->cancel
							      ? attachment->ops->cancel(attachment, invoke_id)
							      : CANCEL_NOT_MINE;

			if (outcome != CANCEL_NOT_MINE)
				return outcome;
		}
	}
	return CANCEL_NOT_MINE;
}

static bool is_interacting(const struct csa *csa)
{
	const struct segment *segment;

	for_each_segment(segment, csa) {
		if (segment->state == CS_WAITING_FOR_END_OF_USER_INTERACTION)
			return true;
	}
	return false;
}

/* `segment_id` may be NULL, for any segment. */
static bool cancel_one(struct op *op, int invoke_id, const long *segment_id)
{
	enum cancel_outcome outcome = CANCEL_NOT_MINE;
	struct segment *segment;

	if (dialogue_rules(op->dialogue)->cancels_only_interaction) {
		if (!op->csa)
			return op_refuse(op, ERR_unexpectedComponentSequence, "the dialogue has no call");
		if (!is_interacting(op->csa))
			outcome = CANCEL_NOT_CANCELLABLE;
	}
	if (op->csa) {
		for_each_segment(segment, op->csa) {
			if (!outcome && (!segment_id || segment->id == *segment_id))
				outcome = cancel_on_legs(&segment->legs, invoke_id);
		}
		if (!outcome && !segment_id)
			outcome = cancel_on_legs(&op->csa->future_legs, invoke_id);
	}
	switch (outcome) {
	case CANCEL_DONE:
		return true;
	case CANCEL_TOO_LATE:
		return cancel_failed(op, CancelProblem_tooLate, invoke_id, "that operation is already being finished");
	case CANCEL_NOT_CANCELLABLE:
		return cancel_failed(op, CancelProblem_operationNotCancellable, invoke_id, "that cannot be cancelled");
	default:
		return cancel_failed(op, CancelProblem_unknownOperation, invoke_id, "no such operation is in progress");
	}
}

static bool cancel_segment(struct op *op, long id)
{
	struct segment *segment = op->csa ? csa_segment(op->csa, id) : NULL;
	struct leg *leg;

	if (!segment)
		return cancel_failed(op, CancelProblem_unknownOperation, op->invoke_id, "there is no such segment");
	for_each_leg(leg, segment)
		cancel_requests(leg);
	return true;
}

bool serve_cancel(struct op *op)
{
	const CancelArg_t *arg = op->argument;

	switch (arg->present) {
	case CancelArg_PR_invokeID:
		return cancel_one(op, arg->choice.invokeID, NULL);
	case CancelArg_PR_callSegmentToCancel:
		return cancel_one(op, arg->choice.callSegmentToCancel.invokeID,
				  &arg->choice.callSegmentToCancel.callSegmentID);
	case CancelArg_PR_allRequestsForCallSegment:
		return cancel_segment(op, arg->choice.allRequestsForCallSegment);
	default:
		return cancel_all(op);
	}
}
