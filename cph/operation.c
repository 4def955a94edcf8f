/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/operation.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/seam.h"
#include "bcsm/arming.h"
#include "cph/cs_fsm.h"
#include "cph/parameters/reading.h"
#include "cph/relationship.h"
#include "cph/segment.h"
#include "cph/view.h"

/* Answering */

static bool reject(struct op *op, enum tcap_problem problem, const char *reason)
{
	char text[320];

	snprintf(text, sizeof(text), "%s: %s", op->operation->name, reason);
	tcap_reject(&op->dialogue->tc, op->invoke_id, problem, text);
	return false;
}

static enum inap_error_code nearest_error(enum inap_error_code error)
{
	switch (error) {
	case ERR_parameterOutOfRange:
	case ERR_unknownLegID:
	case ERR_unknownResource:
	case ERR_unexpectedParameter:
		return ERR_unexpectedDataValue;
	case ERR_systemFailure:
	case ERR_unavailableResource:
	case ERR_unexpectedComponentSequence:
		return ERR_taskRefused;
	case ERR_taskRefused:
		return ERR_unexpectedComponentSequence;
	default:
		return error;
	}
}

bool op_refuse_with(struct op *op, enum inap_error_code error, const void *parameter, const char *reason)
{
	struct dialogue *dialogue = op->dialogue;
	enum inap_error_code sent =
		inap_allows_error(op->operation, dialogue->edition, error) ? error : nearest_error(error);

	if (inap_allows_error(op->operation, dialogue->edition, sent)) {
		dialogue_error(dialogue, op->operation->code, op->invoke_id, sent, sent == error ? parameter : NULL,
			       reason);
		return false;
	}
	if (error != ERR_unexpectedComponentSequence)
		return reject(op, sent == ERR_taskRefused ? TCAP_INVOKE_RESOURCE_LIMITATION : TCAP_MISTYPED_ARGUMENT,
			      reason);
	if (!op->csa || !dialogue_rules(dialogue)->aborts_on_unexpected_operation)
		return reject(op, TCAP_UNRECOGNIZED_OPERATION, reason);
	LOG_DIALOGUE(dialogue, NOTICE, "%s: %s", op->operation->name, reason);
	dialogue_abort(dialogue, "an operation out of sequence has no error to say so");
	return false;
}

bool op_refuse(struct op *op, enum inap_error_code error, const char *format, ...)
{
	char reason[256];
	va_list args;

	va_start(args, format);
	vsnprintf(reason, sizeof(reason), format, args);
	va_end(args);
	return op_refuse_with(op, error, NULL, reason);
}

bool op_out_of_memory(struct op *op)
{
	return op_refuse(op, ERR_systemFailure, "out of memory");
}

bool op_refuse_fault(struct op *op, enum inap_fault fault, const char *reason)
{
	static const enum inap_error_code errors[] = {
		[INAP_MISSING] = ERR_missingParameter,
		[INAP_OUT_OF_RANGE] = ERR_parameterOutOfRange,
		[INAP_BAD_VALUE] = ERR_unexpectedDataValue,
		[INAP_CRITICAL_EXTENSION] = ERR_unexpectedParameter,
	};

	if (fault == INAP_NO_ROOM)
		return reject(op, TCAP_INVOKE_RESOURCE_LIMITATION, reason);
	if (fault == INAP_MISTYPED || (fault == INAP_MISSING && dialogue_rules(op->dialogue)->rejects_missing_fields))
		return reject(op, TCAP_MISTYPED_ARGUMENT, reason);
	return op_refuse_with(op, errors[fault], NULL, reason);
}

bool op_resume(struct op *op, struct segment *segment)
{
	op->has_set_tssf = true;
	segment_resume(segment);
	return true;
}

bool op_result(struct op *op, const void *result)
{
	op->answered = true;
	dialogue_result(op->dialogue, op->operation->code, op->invoke_id, result);
	return true;
}

void op_defer(struct op *op)
{
	op->answered = true;
	tcap_set_serving(&op->dialogue->tc, op->invoke_id, true);
}

/* Finding what an operation is about */

bool op_allowed_in(struct op *op, struct segment *segment)
{
	enum cs_state state = segment->state;

	if (!ruled(op->cph->runtime, RULE_ALLOWED, op->operation->code, state, !!(op->states & BIT(state))))
		return op_refuse(op, ERR_unexpectedComponentSequence, "segment %u is in the state %s", segment->id,
				 cs_state_name(state));
	op->segment = segment;
	return true;
}

struct segment *op_segment(struct op *op, const long *id)
{
	struct segment *segment = csa_segment(op->csa, INAP_VALUE(id, INITIAL_SEGMENT));

	if (!segment && !id && csa_segment_count(op->csa) == 1)
		segment = llist_first_entry(&op->csa->segments, struct segment, node);
	if (!segment) {
		op_refuse(op, ERR_unexpectedDataValue, "there is no segment %ld", INAP_VALUE(id, INITIAL_SEGMENT));
		return NULL;
	}
	return op_allowed_in(op, segment) ? segment : NULL;
}

struct leg *op_leg(struct op *op, uint8_t id)
{
	struct leg *leg = csa_leg(op->csa, id);

	if (!leg) {
		op_refuse(op, ERR_unknownLegID, "there is no leg %u", id);
		return NULL;
	}
	return op_allowed_in(op, leg->segment) ? leg : NULL;
}

/* Legs are numbered in turn, and one can only be about to come where the SCF is at work on the call. */
static bool may_come(const struct csa *csa, uint8_t id)
{
	unsigned int highest = csa->highest_leg_id > CALLING_LEG ? csa->highest_leg_id : CALLING_LEG;
	bool at_work = llist_empty(&csa->segments);
	const struct segment *segment;
	const struct leg *leg;

	llist_for_each_entry(leg, &csa->future_legs, node) {
		if (leg->id > highest)
			highest = leg->id;
	}
	for_each_segment(segment, csa)
		at_work |= segment->outstanding || segment_view(segment) == VIEW_1_PARTY;
	return at_work && id >= 1 && id <= highest + 1;
}

struct leg *op_leg_or_future(struct op *op, uint8_t id)
{
	struct leg *leg = csa_future_leg(op->csa, id);

	if (leg)
		return leg;
	if (csa_leg(op->csa, id) || !may_come(op->csa, id))
		return op_leg(op, id);
	leg = leg_new(op->csa, id);
	if (!leg)
		op_out_of_memory(op);
	return leg;
}

uint8_t op_default_leg(const struct op *op, enum party party)
{
	const struct leg *leg, *first = NULL;
	const struct segment *segment;

	for_each_segment(segment, op->csa) {
		for_each_leg(leg, segment) {
			if (party == PARTY_CALLED    ? leg_is_pending(leg)
			    : party == PARTY_CALLING ? leg->is_calling
						     : leg->is_controlling)
				return leg->id;
			first = first ? first : leg;
		}
	}
	return party == PARTY_CALLED ? CALLED_LEG : first ? first->id : CALLING_LEG;
}

bool op_has_room(struct op *op, const struct csa *csa, size_t segments, size_t legs)
{
	const struct settings *settings = &op->cph->runtime->settings;

	if (segments && (int64_t)(csa_segment_count(csa) + segments) > settings->max_segments)
		return op_refuse(op, ERR_taskRefused, "max-segments is %" PRId64, settings->max_segments);
	if (legs && (int64_t)(csa_leg_count(csa) + legs) > settings->max_legs)
		return op_refuse(op, ERR_taskRefused, "max-legs is %" PRId64, settings->max_legs);
	return true;
}

/* Dispatch */

static const struct op_handler *find_handler(struct op *op)
{
	for_each_service(op->cph, i, handlers) {
		for (const struct op_handler *row = op->cph->services[i]->handlers; row->serve; row++) {
			if (row->code == op->operation->code) {
				op->state = op->cph->service_states[i];
				return row;
			}
		}
	}
	return NULL;
}

static void log_unknown_field(void *user, const char *line)
{
	const struct op *op = user;

	LOG_DIALOGUE(op->dialogue, NOTICE, "%s: ignoring %s", op->operation->name, line);
}

static bool decode_argument(struct op *op, struct octets encoded, void **argument)
{
	const struct inap_parameter *expected = &op->operation->argument;
	const struct inap_rules rules = { op->dialogue->edition, op->cph->runtime->settings.extension_type,
					  .losses = &(struct printer){ log_unknown_field, op } };
	struct ssf_error why;
	enum inap_fault fault;

	if (!encoded.length)
		return expected->optional || op_refuse_fault(op, INAP_MISSING, "the argument is missing");
	if (!expected->type)
		return op_refuse_fault(op, INAP_MISTYPED, "it takes no argument");
	fault = inap_decode(expected->type, &rules, encoded, argument, &why);
	return !fault || op_refuse_fault(op, fault, why.text);
}

static bool passes_screening(struct op *op)
{
	for_each_service(op->cph, i, screen) {
		if (!op->cph->services[i]->screen(op))
			return false;
	}
	return true;
}

/* An id is free again once its operation's timer has run out, long before a limit or a report is due. */
static void retire_invoke_id(const struct op *op)
{
	const struct segment *segment;
	struct leg *leg;

	for_each_segment(segment, op->csa) {
		for_each_leg(leg, segment)
			leg_retire_invoke_id(leg, op->invoke_id);
	}
	llist_for_each_entry(leg, &op->csa->future_legs, node)
		leg_retire_invoke_id(leg, op->invoke_id);
}

/* A handler that finds a segment holds the operation against that one's state too. */
static bool belongs_in_dialogue(const struct op *op)
{
	const struct segment *first;

	if (!op->csa)
		return op->states & IN_IDLE;
	if (!(op->states & IN_ANY_CALL) || llist_empty(&op->csa->segments))
		return op->states & IN_ANY_CALL;
	first = llist_first_entry(&op->csa->segments, struct segment, node);
	return ruled(op->cph->runtime, RULE_ALLOWED, op->operation->code, first->state, true);
}

static bool serve(struct op *op, const struct op_handler *handler)
{
	op->states = handler->states;
	if (op->csa && op->operation->code != OP_cancel)
		retire_invoke_id(op);
	if (op->csa && !passes_screening(op))
		return false;
	if (!belongs_in_dialogue(op))
		return op_refuse(op, ERR_unexpectedComponentSequence,
				 op->csa ? "it does not belong in a call's dialogue" : "the dialogue has no call");
	if (!handler->serve(op))
		return false;
	if (op->segment && !op->has_set_tssf)
		segment_heard_from_scf(op->segment);
	if (!op->answered && inap_reports_success(op->operation))
		op_result(op, NULL);
	return true;
}

bool op_dispatch(struct cph *cph, struct dialogue *dialogue, const struct tcap_component *invoke)
{
	struct op op = { .cph = cph,
			 .dialogue = dialogue,
			 .csa = csa_of_dialogue(dialogue),
			 .operation = inap_operation(invoke->code),
			 .invoke_id = invoke->invoke_id };
	const struct op_handler *handler =
		op.operation && op.operation->since <= dialogue->edition ? find_handler(&op) : NULL;
	void *argument = NULL;
	char reason[80];
	bool served;

	cph->runtime->counters.operations_in++;
	if (!handler) {
		snprintf(reason, sizeof(reason), "a %s SSF serves no operation %" PRId32,
			 dialogue_rules(dialogue)->name, invoke->code);
		tcap_reject(&dialogue->tc, invoke->invoke_id, TCAP_UNRECOGNIZED_OPERATION, reason);
		return false;
	}
	LOG_DIALOGUE(dialogue, INFO, "received %s", op.operation->name);
	if (!decode_argument(&op, invoke->parameter, &argument))
		return false;
	op.argument = argument;
	served = op_read_parameters(&op) ? serve(&op, handler) : op_out_of_memory(&op);
	call_info_free(&op.given);
	inap_free(op.operation->argument.type, argument);
	if (op.csa)
		csa_touch(op.csa);
	cph_deliver_signals(cph);
	return served;
}

void op_moves_leg(const struct op *op, struct leg *leg)
{
	const struct runtime *runtime = op->cph->runtime;

	if (!ruled(runtime, RULE_FOLLOWS, op->operation->code, PROPERTY_INTERRUPTING_EVENTS, leg->arming.request != 0))
		leg_disarm(leg, leg->arming.request);
	if (!ruled(runtime, RULE_FOLLOWS, op->operation->code, PROPERTY_NOTIFIED_EVENTS, leg->arming.notification != 0))
		leg_disarm(leg, leg->arming.notification);
	if (!llist_empty(&leg->attachments) &&
	    !ruled(runtime, RULE_FOLLOWS, op->operation->code, PROPERTY_REPORTS, true))
		leg_notify(leg, LEG_CANCELLED);
}
