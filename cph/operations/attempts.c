/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations that start a call attempt or send it back to an earlier point in call. */
#include "cph/operations/handlers.h"

#include <string.h>

#include "cph/view.h"

/* From an argument to call parameters */

struct field {
	enum call_param param;
	size_t offset; /* of a pointer to a string; 0 ends a table */
};

#define FIELD(type, param, name)                                                                                       \
	{                                                                                                              \
		param, offsetof(type##_t, name)                                                                        \
	}

static const struct field connect_fields[] = {
	FIELD(ConnectArg, CALL_ALERTING_PATTERN, alertingPattern),
	FIELD(ConnectArg, CALL_CORRELATION_ID, correlationID),
	FIELD(ConnectArg, CALL_ACCESS_TRANSPORT, iSDNAccessRelatedInformation),
	FIELD(ConnectArg, CALL_ORIGINAL_CALLED, originalCalledPartyID),
	FIELD(ConnectArg, CALL_SCF_ID, scfID),
	FIELD(ConnectArg, CALL_CARRIER, carrier),
	FIELD(ConnectArg, CALL_SERVICE_INTERACTION, serviceInteractionIndicators),
	FIELD(ConnectArg, CALL_CALLING, callingPartyNumber),
	FIELD(ConnectArg, CALL_CATEGORY, callingPartysCategory),
	FIELD(ConnectArg, CALL_REDIRECTING, redirectingPartyID),
	FIELD(ConnectArg, CALL_REDIRECTION, redirectionInformation),
	FIELD(ConnectArg, CALL_DISPLAY, displayInformation),
	FIELD(ConnectArg, CALL_FORWARD_INDICATORS, forwardCallIndicators),
	FIELD(ConnectArg, CALL_FORWARD_GVNS, forwardGVNS),
	FIELD(ConnectArg, CALL_CHARGE_NUMBER, chargeNumber),
	FIELD(ConnectArg, CALL_LOCATION, locationNumber),
	{ 0 },
};

static const struct field initiate_call_attempt_fields[] = {
	FIELD(InitiateCallAttemptArg, CALL_ALERTING_PATTERN, alertingPattern),
	FIELD(InitiateCallAttemptArg, CALL_ACCESS_TRANSPORT, iSDNAccessRelatedInformation),
	FIELD(InitiateCallAttemptArg, CALL_SERVICE_INTERACTION, serviceInteractionIndicators),
	FIELD(InitiateCallAttemptArg, CALL_CALLING, callingPartyNumber),
	FIELD(InitiateCallAttemptArg, CALL_CARRIER, carrier),
	FIELD(InitiateCallAttemptArg, CALL_CARRIER, carrierCS2),
	FIELD(InitiateCallAttemptArg, CALL_CORRELATION_ID, correlationID),
	FIELD(InitiateCallAttemptArg, CALL_SCF_ID, scfID),
	FIELD(InitiateCallAttemptArg, CALL_LOCATION, locationNumber),
	{ 0 },
};

static bool take_fields(struct call_info *info, const void *argument, const struct field *fields)
{
	for (; fields->offset; fields++) {
		const OCTET_STRING_t *value = *(OCTET_STRING_t *const *)((const char *)argument + fields->offset);

		if (value && !call_info_set(info, fields->param, inap_octets(value)))
			return false;
	}
	return true;
}

static bool take_bearer(struct call_info *info, const BearerCapability_t *bearer)
{
	if (!bearer)
		return true;
	return bearer->present == BearerCapability_PR_bearerCap
		       ? call_info_set(info, CALL_BEARER, inap_octets(&bearer->choice.bearerCap))
		       : call_info_set(info, CALL_TMR, inap_octets(&bearer->choice.tmr));
}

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

/* The new attempt inherits from the party that it is made for; cutAndPaste keeps the tail of what that dialled. */
static bool connect_info(struct op *op, const struct leg *origin, struct call_info *info)
{
	const ConnectArg_t *arg = op->argument;
	struct number dialled = call_info_number(&origin->info, CALL_CALLED);
	size_t length = strlen(dialled.digits), cut = INAP_VALUE(arg->cutAndPaste, MAX_DIGITS);
	bool good = call_info_copy(info, &origin->info);

	for (enum call_param param = CALL_FIRST_OF_ATTEMPT; param < CALL_PARAM_COUNT; param++)
		call_info_remove(info, param, SIZE_MAX);
	good = good && take_fields(info, arg, connect_fields) && take_bearer(info, arg->bearerCapability) &&
	       take_bearer(info, arg->bearerCapabilityCS2);
	if (good && arg->genericNumbers)
		good = call_info_set(info, CALL_GENERIC_NUMBER, inap_octets(arg->genericNumbers->list.array[0]));
	for (int i = 0; good && arg->routeList && i < arg->routeList->list.count; i++)
		good = call_info_add(info, CALL_ROUTE, inap_octets(arg->routeList->list.array[i]));
	if (!good)
		return op_out_of_memory(op);
	return take_destinations(op, info, &arg->destinationRoutingAddress,
				 dialled.digits + (cut < length ? cut : length));
}

/* Starting an attempt */

/* Makes a leg, new or used before, wait at the start of a point in call for a fresh attempt. */
static void restart(struct leg *leg, enum pic pic)
{
	if (leg->port)
		leg_end(leg, CAUSE_NORMAL_CLEARING);
	leg_hang_up(leg, CAUSE_NORMAL_CLEARING);
	leg->placed = leg->answered = leg->ended = leg->triggers_due = leg->release_deferred = false;
	leg->deferred_count = 0;
	leg->waiting = true;
	bcsm_jump(&leg->bcsm, pic);
}

/* A leg that the SCF creates has an O-BCSM, also in a terminating half, where it is a forwarded call. */
static void start_attempt(struct leg *leg, struct segment *segment, struct call_info *info)
{
	if (leg->segment != segment)
		segment_add_leg(segment, leg);
	restart(leg, PIC_ANALYSE_INFORMATION);
	leg->is_controlling = false;
	call_info_free(&leg->info);
	leg->info = *info;
	*info = (struct call_info){ 0 };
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
				 cs_state_name(segment_state(segment)));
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
	struct call_info info = { 0 };
	struct leg *leg, *other, *next;

	if (!segment || !may_connect(op, segment, parties) || !op_has_room(op, op->csa, 0, !parties.attempt))
		return false;
	leg = parties.attempt && parties.attempt->id == id ? parties.attempt : leg_to_create(op, id);
	if (!leg || !connect_info(op, parties.joined ? parties.joined : parties.attempt, &info)) {
		call_info_free(&info);
		return false;
	}
	start_attempt(leg, segment, &info);
	leg->stands_alone = !parties.joined;
	llist_for_each_entry_safe(other, next, &segment->legs, node) {
		if (other != leg && other != parties.joined)
			leg_drop(other, CAUSE_NORMAL_CLEARING);
	}
	segment->is_conference = false;
	op->segment = NULL; /* whatever Tssf runs from here on is for a new request */
	segment_resume(segment);
	return true;
}

static bool initiate(struct op *op, struct call_info *info)
{
	const InitiateCallAttemptArg_t *arg = op->argument;
	long segment_id = INAP_VALUE(arg->newCallSegment, INITIAL_SEGMENT);
	struct segment *segment;
	struct leg *leg;

	if (op->csa && dialogue_rules(op->dialogue)->one_attempt_per_dialogue)
		return op_refuse(op, ERR_unexpectedComponentSequence, "the dialogue has a call already");
	if (op->csa && csa_segment(op->csa, segment_id))
		return op_refuse(op, ERR_unexpectedDataValue, "segment %ld cannot be a new one", segment_id);
	if (!take_fields(info, arg, initiate_call_attempt_fields) || !take_bearer(info, arg->bearerCapability))
		return op_out_of_memory(op);
	if (!take_destinations(op, info, &arg->destinationRoutingAddress, "") ||
	    !(op->csa ? op_has_room(op, op->csa, 1, 1) : op_create_csa(op)))
		return false;
	leg = leg_to_create(op, inap_leg_id(arg->legToBeCreated, CALLING_LEG));
	if (!leg)
		return false;
	segment = segment_new(op->csa, segment_id);
	if (!segment)
		return op_out_of_memory(op);
	start_attempt(leg, segment, info);
	leg->stands_alone = true;
	dialogue_guard(op->dialogue, false);
	segment_hold(segment);
	return true;
}

bool serve_initiate_call_attempt(struct op *op)
{
	struct call_info info = { 0 };
	bool done = initiate(op, &info);

	call_info_free(&info);
	return done;
}

/* Going back */

/* A count that a number sent en bloc has already can only mean that many more digits (IN636004). */
static void reopen_dialling(struct dialling *dialling, size_t held)
{
	if (!dialling->overlap && dialling->wanted && dialling->wanted <= held)
		dialling->wanted += held;
	dialling->open = true;
}

bool serve_collect_information(struct op *op)
{
	const CollectInformationArg_t *arg = op->argument;
	struct segment *segment = op_segment(op, arg ? arg->callSegmentID : NULL);
	struct parties parties = segment ? parties_of(segment) : (struct parties){ 0 };
	struct leg *calling = parties.joined, *leg = parties.attempt;

	if (!segment)
		return false;
	if (!calling || !calling->is_calling || !leg || leg_partner(leg) != calling ||
	    pic_half(leg->bcsm.pic) != HALF_O)
		return op_refuse(op, ERR_unexpectedComponentSequence, "there is no originating attempt to dial for");
	if (!((leg_armed(calling) | leg_armed(leg)) & (BIT(DP_COLLECTED_INFO) | BIT(DP_ANALYSED_INFORMATION))))
		return op_refuse(op, ERR_unexpectedComponentSequence, "no event is armed that would report the digits");
	restart(leg, PIC_COLLECT_INFORMATION);
	reopen_dialling(&calling->dialling, strlen(call_info_number(&leg->info, CALL_CALLED).digits));
	op->segment = NULL;
	segment_resume(segment);
	return true;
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
	cause_encode(CAUSE_NORMAL_UNSPECIFIED, octets);
	leg_drop(leg, CAUSE_NORMAL_UNSPECIFIED);
	dialogue_invoke(csa_dialogue(leg->csa), OP_entityReleased, &argument);
}

/* The test purposes call the leg field legID. ITU-T's argument has only legToBeCreated, so we take that for it. */
bool serve_select_facility(struct op *op)
{
	const SelectFacilityArg_t *arg = op->argument;
	struct leg *leg = op_leg(op, inap_leg_id(arg->legToBeCreated, op_default_leg(op, PARTY_CALLED)));
	struct octets destination = inap_octets(arg->destinationNumberRoutingAddress);

	if (!leg)
		return false;
	if (!leg_is_pending(leg) || !leg->waiting || pic_half(leg->bcsm.pic) != HALF_T) {
		fail_leg(leg);
		return true;
	}
	if (destination.length && !call_info_set(&leg->info, CALL_CALLED, destination))
		return op_out_of_memory(op);
	restart(leg, PIC_SELECT_FACILITY);
	op->segment = NULL;
	segment_resume(leg->segment);
	return true;
}
