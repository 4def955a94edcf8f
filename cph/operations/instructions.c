/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that let a call go on, end it, or look after the relationship. */
#include "cph/operations/handlers.h"

/* Continuing */

static bool instruct(struct op *op, struct segment *segment)
{
	segment_heard_from_scf(segment);
	op->segment = NULL; /* whatever Tssf runs from here on may be for a new request */
	segment_instructed(segment);
	return true;
}

/* Without a name, the only segment that waits is meant, or else the initial one. */
static struct segment *unnamed_segment(struct op *op)
{
	struct segment *segment, *waiting = NULL;

	for_each_segment(segment, op->csa) {
		if (segment->outstanding && waiting)
			return op_segment(op, NULL);
		if (segment->outstanding)
			waiting = segment;
	}
	if (!waiting)
		return op_segment(op, NULL);
	return op_allowed_in(op, waiting) ? waiting : NULL;
}

bool serve_continue(struct op *op)
{
	struct segment *segment = unnamed_segment(op);

	return segment && instruct(op, segment);
}

static struct segment *named_segment(struct op *op, const LegOrSegment_t *name)
{
	struct leg *leg;

	if (name->present == LegOrSegment_PR_csID)
		return op_segment(op, &name->choice.csID);
	leg = op_leg(op, inap_leg_id(&name->choice.legID, 0));
	return leg ? leg->segment : NULL;
}

static bool amend(struct leg *leg, enum call_param param, const OCTET_STRING_t *value)
{
	return !value || call_info_set(&leg->info, param, inap_octets(value));
}

bool serve_continue_with_argument(struct op *op)
{
	const ContinueWithArgumentArg_t *arg = op->argument;
	struct segment *segment = arg->legorCSID ? named_segment(op, arg->legorCSID) : unnamed_segment(op);
	struct leg *leg;

	if (!segment)
		return false;
	for_each_leg(leg, segment) {
		if (leg_is_pending(leg) && !(amend(leg, CALL_ALERTING_PATTERN, arg->alertingPattern) &&
					     amend(leg, CALL_FORWARD_GVNS, arg->forwardGVNS) &&
					     amend(leg, CALL_LOCATION, arg->locationNumber)))
			return op_out_of_memory(op);
	}
	return instruct(op, segment);
}

/* Releasing. What the SCF does itself is not reported to it as an event. */

static uint8_t release_cause(const Cause_t *cause)
{
	return cause ? cause_decode(inap_octets(cause)) : CAUSE_NORMAL_UNSPECIFIED;
}

static void release_timer_expired(struct timer *timer)
{
	struct csa *csa = container_of(timer, struct csa, release_timer);

	csa_release(csa, csa->release_cause);
}

static bool release_all(struct op *op, const AllCallSegments_t *all)
{
	struct csa *csa = op->csa;

	csa->release_cause = release_cause(all->releaseCause);
	dialogue_guard(op->dialogue, false);
	if (INAP_VALUE(all->timeToRelease, 0))
		timer_start(&op->cph->runtime->timers, &csa->release_timer, *all->timeToRelease * UINT64_C(1000),
			    release_timer_expired);
	else
		csa_release(csa, csa->release_cause);
	return true;
}

bool serve_release_call(struct op *op)
{
	const ReleaseCallArg_t *arg = op->argument;
	const CallSegmentToRelease_t *one = &arg->choice.callSegmentToRelease;
	bool is_named = arg->present == ReleaseCallArg_PR_callSegmentToRelease;
	struct segment *segment;

	op->csa->left_unreported = false;
	if (arg->present == ReleaseCallArg_PR_allCallSegments)
		return release_all(op, &arg->choice.allCallSegments);
	segment = op_segment(op, is_named ? &one->callSegment : NULL);
	if (segment)
		segment_release(segment, release_cause(is_named ? one->releaseCause : &arg->choice.initialCallSegment));
	return segment;
}

/* ResetTimer */

static bool is_meant(const struct segment *segment, const ResetTimerArg_t *arg)
{
	return arg->callSegmentID ? segment->id == *arg->callSegmentID : segment->outstanding > 0;
}

/* Without a segment id it is for every segment that waits, as IN3_A_BASIC_RS_BV_04 needs after SplitLeg. */
bool serve_reset_timer(struct op *op)
{
	const ResetTimerArg_t *arg = op->argument;
	struct segment *segment;
	bool any = false;

	for_each_segment(segment, op->csa) {
		if (is_meant(segment, arg) && segment->resets == RESETS_NONE_LEFT)
			return op_refuse(op, ERR_unexpectedComponentSequence, "the first Tssf may be reset only once");
		any |= is_meant(segment, arg);
	}
	if ((arg->callSegmentID || !any) && !op_segment(op, arg->callSegmentID))
		return false;
	op->segment = NULL;
	for_each_segment(segment, op->csa) {
		if (!is_meant(segment, arg))
			continue;
		if (segment->resets == RESETS_ONE_LEFT)
			segment->resets = RESETS_NONE_LEFT;
		segment_reset_tssf(segment, arg->timervalue * UINT64_C(1000));
	}
	return true;
}

/* Cancel */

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
		if (segment_state(segment) == CS_WAITING_FOR_END_OF_USER_INTERACTION)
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

/* The result says that the relationship exists. Tssf goes on running, since this is no instruction. */
bool serve_activity_test(struct op *op)
{
	return !llist_empty(&op->dialogue->users) ||
	       op_refuse(op, ERR_unexpectedComponentSequence, "there is no relationship to test");
}
