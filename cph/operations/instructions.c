/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that let a call go on, end it, or look after the relationship. */
#include "base/seam.h"
#include "bcsm/processing.h"
#include "cph/cs_fsm.h"
#include "cph/operations/handlers.h"
#include "cph/operations/parameters.h"
#include "cph/segment.h"

/* Continuing */

static bool has_attempt_in_set_up(const struct segment *segment)
{
	const struct leg *leg;

	for_each_leg(leg, segment) {
		if (leg_is_pending(leg) && !leg_has_ended(leg))
			return true;
	}
	return false;
}

/* A call can go on beside a resource, as under music on hold (TS 29.078, 11.11.2.1), but cannot be set up beside one.
 */
static bool may_instruct(struct op *op, const struct segment *segment)
{
	if (segment->resource && (!segment->outstanding || has_attempt_in_set_up(segment) ||
				  dialogue_rules(op->dialogue)->resources_only_when_waiting))
		return op_refuse(op, ERR_unexpectedComponentSequence, "segment %u is in the state %s", segment->id,
				 cs_state_name(segment->state));
	return true;
}

static bool instruct(struct op *op, struct segment *segment, struct leg *leg)
{
	segment_heard_from_scf(segment);
	op->has_set_tssf = true;
	segment_instructed(segment, leg);
	return true;
}

/* It names no leg, so it is not valid where one must be named (the comment on the operation in EN 301 140-1). */
bool serve_continue(struct op *op)
{
	struct segment *segment;

	if (csa_segment_count(op->csa) > 1 || csa_leg_count(op->csa) > 2)
		return op_refuse(op, ERR_unexpectedComponentSequence,
				 "with several segments, or more than two legs, ContinueWithArgument is needed");
	if (dialogue_rules(op->dialogue)->continues_only_when_waiting)
		op->states &= ~IN_MONITORING;
	segment = op_segment(op, NULL);
	if (segment && segment->state == CS_MONITORING) {
		LOG_SEGMENT(segment, INFO, "Continue has no effect, since nothing waits");
		return true;
	}
	return segment && may_instruct(op, segment) && instruct(op, segment, NULL);
}

/* `*leg` is set if the segment is named by one of its legs. Without a name, the ASN.1's default is leg 1. */
static struct segment *named_segment(struct op *op, const LegOrSegment_t *name, struct leg **leg)
{
	if (name && name->present == LegOrSegment_PR_csID)
		return op_segment(op, &name->choice.csID);
	if (!name && (csa_segment_count(op->csa) == 1 || !csa_leg(op->csa, CALLING_LEG)))
		return op_segment(op, NULL);
	*leg = op_leg(op, inap_leg_id(name ? &name->choice.legID : NULL, CALLING_LEG));
	return *leg ? (*leg)->segment : NULL;
}

bool serve_continue_with_argument(struct op *op)
{
	const ContinueWithArgumentArg_t *arg = op->argument;
	struct leg *named = NULL;
	struct segment *segment = named_segment(op, arg->legorCSID, &named);

	if (!segment || !may_instruct(op, segment))
		return false;
	if (!op_change_parameters(op, segment, named))
		return op_out_of_memory(op);
	return instruct(op, segment, named);
}

/* Releasing. What the SCF does itself is not reported to it as an event, but for the case of release_named(). */

static located_cause release_cause(const Cause_t *cause)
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
		timer_start(&op->cph->runtime->timers, &csa->release_timer,
			    scf_time(op->cph->runtime, SCF_TIMER_RELEASE, *all->timeToRelease * INT64_C(1000)),
			    release_timer_expired);
	else
		csa_release(csa, csa->release_cause);
	return true;
}

/*
 * One segment of several is released while it is monitored, so the relationship goes on without the party that it
 * serves. If that party's disconnect is armed as a request, it is met, and the other parties go when the SCF continues
 * (IN3_A_CPH_RC_BV_03).
 */
static void release_named(struct segment *segment, located_cause cause)
{
	struct leg *leg;

	if (segment->state == CS_MONITORING && csa_segment_count(segment->csa) > 1) {
		for_each_leg(leg, segment) {
			if (!leg->is_controlling || !leg->port || !leg_was_answered(leg) ||
			    !(leg->arming.request & dp_with_twin(DP_O_DISCONNECT)))
				continue;
			segment->is_released = true;
			leg_hang_up(leg, cause);
			leg_party_left(leg, cause);
			return;
		}
	}
	segment_release(segment, cause);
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
	if (segment && is_named)
		release_named(segment, release_cause(one->releaseCause));
	else if (segment)
		segment_release(segment, release_cause(&arg->choice.initialCallSegment));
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
	op->has_set_tssf = true;
	for_each_segment(segment, op->csa) {
		if (!is_meant(segment, arg))
			continue;
		if (segment->resets == RESETS_ONE_LEFT)
			segment->resets = RESETS_NONE_LEFT;
		segment_reset_tssf(segment,
				   scf_time(op->cph->runtime, SCF_TIMER_RESET, arg->timervalue * INT64_C(1000)));
	}
	return true;
}

/* The result says that the relationship exists. Tssf goes on running, since this is no instruction. */
bool serve_activity_test(struct op *op)
{
	return !llist_empty(&op->dialogue->users) ||
	       op_refuse(op, ERR_unexpectedComponentSequence, "there is no relationship to test");
}
