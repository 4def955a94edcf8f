/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that start a call attempt or send it back to an earlier point in call. */
#include "cph/operations/handlers.h"

#include <string.h>

#include "bcsm/dialling.h"
#include "cph/cs_fsm.h"
#include "cph/operations/parameters.h"
#include "cph/segment.h"
#include "cph/view.h"

/* What an attempt starts with */

/* `suffix` is pasted to the end of each destination. */
static bool take_destinations(struct op *op, struct call_info *info, const DestinationRoutingAddress_t *address,
			      const char *suffix)
{
	call_info_remove(info, CALL_CALLED, SIZE_MAX);
	for (int i = 0; i < address->list.count; i++) {
		uint8_t octets[MAX_NUMBER_OCTETS];
		struct number number;
		size_t length = number_decode(inap_octets(address->list.array[i]), &number) ? strlen(number.digits) : 0;

		if (length + strlen(suffix) < 1 || length + strlen(suffix) > MAX_DIGITS)
			return op_refuse(op, ERR_unexpectedDataValue,
					 "destinationRoutingAddress must come to 1..%d digits", MAX_DIGITS);
		memcpy(number.digits + length, suffix, strlen(suffix) + 1);
		if (!call_info_add(info, CALL_CALLED, (struct octets){ octets, number_encode(&number, octets) }))
			return op_out_of_memory(op);
	}
	return true;
}

/* A call that is made for a called party is from that party, and shows nothing of whoever called it. */
static bool present_as_caller(struct call_info *info)
{
	static const enum call_param of_earlier_call[] = {
		CALL_CATEGORY,	  CALL_LOCATION,	   CALL_ORIGINAL_CALLED, CALL_REDIRECTING,
		CALL_REDIRECTION, CALL_ADDITIONAL_CALLING, CALL_GENERIC_NUMBER,	 CALL_CHARGE_NUMBER,
		CALL_DISPLAY,	  CALL_ALERTING_PATTERN,
	};
	struct number own = call_info_number(info, CALL_CALLED);

	for (size_t i = 0; i < ARRAY_SIZE(of_earlier_call); i++)
		call_info_remove(info, of_earlier_call[i], SIZE_MAX);
	call_info_remove_all(info, PARAMS_OF_CALLER);
	own.indicators = (own.indicators & INDICATORS_PLAN) | INDICATORS_NETWORK_PROVIDED;
	return call_info_set_number(info, CALL_CALLING, &own);
}

/* The number in this SCF's InitialDP, with what it has had collected since. */
static struct number dialled_number(const struct leg *origin)
{
	const struct csa *csa = leg_csa(origin);
	const struct leg *calling = origin->is_calling ? origin : csa_calling_leg(csa);

	if (!calling && csa->left_by_caller.data)
		return call_info_number(&csa->left_by_caller, CALL_CALLED);
	return attempt_called(&(calling ? calling : origin)->attempt);
}

/* It inherits from the party that it is made for. cutAndPaste keeps the tail of the dialled number. */
static bool plan_connect(struct op *op, const struct leg *origin, struct attempt *attempt)
{
	const ConnectArg_t *arg = op->argument;
	struct number dialled = dialled_number(origin);
	size_t length = strlen(dialled.digits), cut = INAP_VALUE(arg->cutAndPaste, MAX_DIGITS);
	bool is_for_called_party = !origin->is_calling && origin->attempt.made_for;

	if (!attempt_take_call(attempt, &origin->attempt) ||
	    (is_for_called_party && !present_as_caller(&attempt->info)))
		return op_out_of_memory(op);
	call_info_leave_destination(&attempt->info);
	if (!op_take_parameters(op, &attempt->info))
		return op_out_of_memory(op);
	if (!origin->is_calling)
		history_free(&attempt->history);
	attempt->history.redirections++;
	attempt->made_for = leg_is_joined(origin) ? origin->id : 0;
	return take_destinations(op, &attempt->info, &arg->destinationRoutingAddress,
				 dialled.digits + (cut < length ? cut : length));
}

/* Starting an attempt */

/* A leg that the SCF creates has an O-BCSM, also in a terminating half, where it is a forwarded call. */
static void start_attempt(struct leg *leg, struct segment *segment, struct attempt *attempt)
{
	/* With its routes given, there is nothing to analyse (the comment on connect). */
	bool is_routed = call_info_get(&attempt->info, CALL_ROUTE).data;

	if (leg->segment != segment)
		segment_add_leg(segment, leg);
	leg->is_controlling = false;
	leg->stands_alone = !attempt->made_for;
	leg_begin_attempt(leg, attempt, is_routed ? PIC_SELECT_ROUTE : PIC_ANALYSE_INFORMATION);
}

/* The future leg with this id, or a new one; NULL after refusing. */
static struct leg *leg_to_create(struct op *op, uint8_t id)
{
	struct leg *leg = csa_future_leg(op->csa, id);

	if (!id || csa_leg(op->csa, id)) {
		op_refuse(op, ERR_unexpectedDataValue, "leg %u cannot be a new one", id);
		return NULL;
	}
	if (!leg && !(leg = leg_new(op->csa, id)))
		op_out_of_memory(op);
	return leg;
}

/* A segment as Connect sees it: at most one party, and at most one attempt that it may take the place of. */
struct parties {
	struct leg *joined;
	struct leg *attempt; /* pending, or a called leg whose party has left */
};

static struct parties parties_of(const struct segment *segment)
{
	struct parties parties = { 0 };
	struct leg *leg;

	for_each_leg(leg, segment) {
		if (leg_is_joined(leg))
			parties.joined = leg;
		else if (!leg->is_calling)
			parties.attempt = leg;
	}
	return parties;
}

static bool may_connect(struct op *op, const struct segment *segment, struct parties parties)
{
	bool alone = !parties.joined && parties.attempt && parties.attempt->stands_alone;

	/* A controlling party that has been left alone may be connected at any time (IN3_A_CPH_MIX_16). */
	if (!segment->outstanding && segment_view(segment) != VIEW_1_PARTY)
		return op_refuse(op, ERR_unexpectedComponentSequence, "segment %u is in the state %s", segment->id,
				 cs_state_name(segment->state));
	if (segment_joined_count(segment) != 1 && !alone)
		return op_refuse(op, ERR_unexpectedComponentSequence, "segment %u has %zu parties, not one",
				 segment->id, segment_joined_count(segment));
	return true;
}

static struct segment *segment_to_connect(struct op *op)
{
	const ConnectArg_t *arg = op->argument;
	struct leg *named = arg->legToBeCreated ? csa_leg(op->csa, inap_leg_id(arg->legToBeCreated, 0)) : NULL;

	if (arg->callSegmentID || !named)
		return op_segment(op, arg->callSegmentID);
	return op_allowed_in(op, named->segment) ? named->segment : NULL;
}

bool serve_connect(struct op *op)
{
	const ConnectArg_t *arg = op->argument;
	struct segment *segment = segment_to_connect(op);
	struct parties parties = segment ? parties_of(segment) : (struct parties){ 0 };
	uint8_t id = inap_leg_id(arg->legToBeCreated, parties.attempt ? parties.attempt->id : CALLED_LEG);
	struct attempt attempt = ATTEMPT_INIT;
	struct leg *from = parties.joined ? parties.joined : parties.attempt, *leg, *other, *next;

	if (!segment || !may_connect(op, segment, parties) || !from || !op_has_room(op, op->csa, 0, !parties.attempt))
		return false;
	leg = parties.attempt && parties.attempt->id == id ? parties.attempt : leg_to_create(op, id);
	if (!leg || !plan_connect(op, from, &attempt) ||
	    !(op_keep_parameters(op, parties.joined) || op_out_of_memory(op))) {
		attempt_free(&attempt);
		return false;
	}
	start_attempt(leg, segment, &attempt);
	llist_for_each_entry_safe(other, next, &segment->legs, node) {
		if (other != leg && other != parties.joined)
			leg_drop(other, CAUSE_NORMAL_CLEARING);
	}
	segment_set_conference(segment, false);
	segment_keep_restriction(segment, &leg->attempt.info);
	return op_resume(op, segment);
}

static bool initiate(struct op *op, struct attempt *attempt)
{
	const InitiateCallAttemptArg_t *arg = op->argument;
	long segment_id = INAP_VALUE(arg->newCallSegment, INITIAL_SEGMENT);
	struct segment *segment;
	struct leg *leg;

	if (op->csa && dialogue_rules(op->dialogue)->one_attempt_per_dialogue)
		return op_refuse(op, ERR_unexpectedComponentSequence, "the dialogue has a call already");
	if (op->csa && csa_segment(op->csa, segment_id))
		return op_refuse(op, ERR_unexpectedDataValue, "segment %ld cannot be a new one", segment_id);
	if (!op_take_parameters(op, &attempt->info) || (op->csa && !inherit_restriction(&attempt->info, op->csa)))
		return op_out_of_memory(op);
	if (!take_destinations(op, &attempt->info, &arg->destinationRoutingAddress, "") ||
	    !(op->csa ? op_has_room(op, op->csa, 1, 1) : op_create_csa(op)))
		return false;
	leg = leg_to_create(op, inap_leg_id(arg->legToBeCreated, CALLING_LEG));
	if (!leg)
		return false;
	segment = segment_new(op->csa, segment_id);
	if (!segment)
		return op_out_of_memory(op);
	start_attempt(leg, segment, attempt);
	dialogue_guard(op->dialogue, false);
	segment_await_instruction(segment);
	return true;
}

bool serve_initiate_call_attempt(struct op *op)
{
	struct attempt attempt = ATTEMPT_INIT;
	bool done = initiate(op, &attempt);

	attempt_free(&attempt);
	return done;
}

/* Going back */

/* What the operation changes holds for the call, and so also for a Connect that follows the digits. */
static bool plan_collection(struct op *op, struct leg *calling, const struct number *dialled, struct attempt *attempt)
{
	if (!attempt_take_call(attempt, &calling->attempt))
		return false;
	attempt->made_for = calling->id;
	return !op->argument ||
	       (op_take_parameters(op, &attempt->info) && call_info_set_number(&attempt->info, CALL_CALLED, dialled) &&
		attempt_take_call(&calling->attempt, attempt));
}

/* Dialling goes on from what the caller has dialled, whatever a Connect has made of that since. */
static bool read_dialled(struct op *op, const struct leg *calling, struct number *dialled)
{
	const CollectInformationArg_t *arg = op->argument;

	*dialled = attempt_called(&calling->attempt);
	if (arg && arg->dialledDigits && !number_decode(inap_octets(arg->dialledDigits), dialled))
		return op_refuse(op, ERR_unexpectedDataValue, "dialledDigits is not a number");
	if (arg && arg->numberingPlan)
		dialled->indicators =
			(dialled->indicators & ~INDICATORS_PLAN) | (arg->numberingPlan->buf[0] & INDICATORS_PLAN);
	return true;
}

bool serve_collect_information(struct op *op)
{
	const CollectInformationArg_t *arg = op->argument;
	struct segment *segment = op_segment(op, arg ? arg->callSegmentID : NULL);
	struct parties parties = segment ? parties_of(segment) : (struct parties){ 0 };
	struct leg *calling = parties.joined, *previous = parties.attempt, *leg;
	struct attempt attempt = ATTEMPT_INIT;
	struct number dialled;
	uint8_t id;

	if (!segment)
		return false;
	if (!calling || !calling->is_calling || !previous || previous->partner != calling ||
	    pic_half(previous->bcsm.pic) != HALF_O)
		return op_refuse(op, ERR_unexpectedComponentSequence, "there is no originating attempt to dial for");
	id = inap_leg_id(arg ? arg->legToBeCreated : NULL, previous->id);
	leg = id == previous->id ? previous : leg_to_create(op, id);
	if (!leg || !read_dialled(op, calling, &dialled))
		return false;
	if (!((leg_armed(calling) | leg_armed(leg)) & (BIT(DP_COLLECTED_INFO) | BIT(DP_ANALYSED_INFORMATION))))
		return op_refuse(op, ERR_unexpectedComponentSequence, "no event is armed that would report the digits");
	if (!plan_collection(op, calling, &dialled, &attempt)) {
		attempt_free(&attempt);
		return op_out_of_memory(op);
	}
	if (leg != previous) {
		if (leg->attempt.dialling.wanted)
			previous->attempt.dialling.wanted = leg->attempt.dialling.wanted;
		segment_add_leg(segment, leg);
	}
	dialling_reopen(&attempt, &previous->attempt);
	leg_begin_attempt(leg, &attempt, PIC_COLLECT_INFORMATION);
	if (leg != previous)
		leg_drop(previous, CAUSE_NORMAL_CLEARING);
	return op_resume(op, segment);
}

/* A leg that is told to do what its BCSM cannot has failed, and the SCF is told so (IN3_A_BASIC_ER_BV_02). */
static void fail_leg(struct leg *leg)
{
	uint8_t octets[2];
	Cause_t cause = inap_string((struct octets){ octets, sizeof(octets) });
	EntityReleasedArg_t argument = { .present = EntityReleasedArg_PR_bCSMFailure,
					 .choice.bCSMFailure = { .legID = inap_receiving_side(&leg->id),
								 .cause = &cause } };

	LOG_LEG(leg, NOTICE, "released: no facility can be selected in %s", pic_name(leg->bcsm.pic));
	cause_encode(CAUSE_NORMAL_UNSPECIFIED, leg_settings(leg)->cause_location, octets);
	leg_drop(leg, CAUSE_NORMAL_UNSPECIFIED);
	if (csa_segment_count(leg_csa(leg)))
		dialogue_invoke(leg_dialogue(leg), OP_entityReleased, &argument);
	else
		dialogue_abort(leg_dialogue(leg), "its last leg has failed"); /* TS 29.078, 11.16.1 */
}

/* The test purposes call the leg field legID. ITU-T's argument has only legToBeCreated, so we take that for it. */
static struct leg *leg_to_select_for(struct op *op)
{
	const SelectFacilityArg_t *arg = op->argument;
	struct segment *segment = arg->callSegmentID ? op_segment(op, arg->callSegmentID) : NULL;
	const struct leg *called = segment ? parties_of(segment).attempt : NULL;
	struct leg *leg;

	if (arg->callSegmentID && !segment)
		return NULL;
	leg = op_leg(op, inap_leg_id(arg->legToBeCreated, called ? called->id : op_default_leg(op, PARTY_CALLED)));
	if (!leg || !segment || leg->segment == segment)
		return leg;
	op_refuse(op, ERR_unexpectedDataValue, "leg %u is not in segment %u", leg->id, segment->id);
	return NULL;
}

bool serve_select_facility(struct op *op)
{
	struct leg *leg = leg_to_select_for(op);
	struct attempt attempt = ATTEMPT_INIT;

	if (!leg)
		return false;
	if (!leg_is_pending(leg) || !leg_is_waiting(leg) || pic_half(leg->bcsm.pic) != HALF_T) {
		fail_leg(leg);
		return true;
	}
	if (!attempt_take_call(&attempt, &leg->attempt) || !op_take_parameters(op, &attempt.info)) {
		attempt_free(&attempt);
		return op_out_of_memory(op);
	}
	attempt.made_for = leg->attempt.made_for;
	attempt.history.redirections = (leg->partner ? leg->partner : leg)->attempt.history.redirections + 1;
	leg_begin_attempt(leg, &attempt, PIC_SELECT_FACILITY);
	segment_keep_restriction(leg->segment, &leg->attempt.info);
	return op_resume(op, leg->segment);
}
