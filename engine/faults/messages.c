/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Faults in TCAP messages, and in the components that they carry. */
#include "engine/faults/fault.h"

#include <string.h>

#include <asn1_all.h>

/* Turns an invoke id into one that a dialogue will not use for a long while. */
#define FAR_ID 0x40

static void note_invokes(struct faults *faults, const struct tcap_message *message)
{
	struct octets rest = message->components;

	for (struct tcap_component component; rest.length && tcap_component_read(&rest, &component);) {
		if (component.type == TCAP_INVOKE)
			faults->invokes[faults->invoke_count++ % FAULT_MAX_INVOKES] =
				(struct invoke){ message->otid, component.invoke_id, component.code };
	}
}

/* The operation that a component invokes, or that one of ours answers; NULL if that is not known. */
static const struct inap_operation *operation_of(const struct faults *faults, const struct tcap_message *message,
						 const struct tcap_component *component)
{
	if (component->type == TCAP_INVOKE)
		return inap_operation(component->code);
	for (size_t age = 1; age <= faults->invoke_count && age <= FAULT_MAX_INVOKES; age++) {
		const struct invoke *invoke = &faults->invokes[(faults->invoke_count - age) % FAULT_MAX_INVOKES];

		if (invoke->id == component->invoke_id &&
		    !memcmp(&invoke->dialogue, &message->dtid, sizeof(message->dtid)))
			return inap_operation(invoke->operation);
	}
	return NULL;
}

/* The event is the first field of an event report. */
static bool reports_event(const struct tcap_component *report, const char *event)
{
	struct octets parameter = report->parameter;
	const struct inap_value *value;
	struct ber_element argument, field;
	int64_t number;

	if (!ber_read(&parameter, &argument) || !ber_read(&argument.contents, &field) ||
	    !ber_integer(field.contents, &number))
		return false;
	value = inap_value_of(&inap_type_EventTypeBCSM, number);
	return value && !strcmp(value->name, event);
}

static bool hits_component(const struct fault *fault, const struct tcap_message *message,
			   const struct tcap_component *component)
{
	const struct target *target = &fault->target;

	return component->type == target->component &&
	       (!target->error || target->error == inap_error(component->code)) &&
	       (!target->operation || target->operation == operation_of(fault->layer, message, component)) &&
	       (!target->event || reports_event(component, target->event));
}

/* One without a parameter, and if possible one that the operation may have in every edition. */
static enum inap_error_code wrong_error(const struct inap_operation *operation, int32_t right)
{
	for (int32_t step = 1; operation && step < ERROR_CODE_LIMIT; step++) {
		const struct inap_error *error = inap_error((right + step) % ERROR_CODE_LIMIT);

		if (error && !error->parameter && inap_allows_error(operation, EDITION_CS1, error->code))
			return error->code;
	}
	return right == ERR_missingParameter ? ERR_unexpectedDataValue : ERR_missingParameter;
}

/* Another of the same kind. */
static enum tcap_problem wrong_problem(enum tcap_problem right)
{
	return tcap_problem_name(right + 1) ? right + 1 : right - 1;
}

/* The SCF can hardly tell two components of one sort apart, so their order is no fault. */
static bool swap(const struct tcap_component *first, struct octets *rest, struct ber_writer *output)
{
	struct octets after = *rest;
	struct tcap_component second;

	if (!after.length || !tcap_component_read(&after, &second) ||
	    (second.type == first->type && second.code == first->code))
		return false;
	tcap_component_write(output, &second);
	tcap_component_write(output, first);
	*rest = after;
	return true;
}

/* Writes what takes the component's place. False, with nothing written, if the fault finds nothing to change. */
static bool spoil_component(const struct fault *fault, const struct tcap_message *message,
			    struct tcap_component component, struct octets *rest, struct ber_writer *output)
{
	uint8_t octets[FAULT_MAX_OCTETS];
	struct ber_writer parameter = BER_WRITER(octets);

	if (fault->kind == FAULT_DROP || fault->kind == FAULT_IGNORE)
		return true;
	if (fault->kind == FAULT_SWAP)
		return swap(&component, rest, output);
	if (fault->kind == FAULT_DUPLICATE) {
		tcap_component_write(output, &component);
		if (component.type == TCAP_INVOKE)
			component.invoke_id ^= FAR_ID;
	} else if (fault->target.field) {
		if (!fault_spoil_field(fault, component.parameter, &parameter))
			return false;
		component.parameter = ber_written(&parameter);
	} else if (component.type == TCAP_ERROR) {
		component.code = wrong_error(operation_of(fault->layer, message, &component), component.code);
		component.parameter = (struct octets){ 0 };
	} else {
		component.problem = wrong_problem(component.problem);
	}
	tcap_component_write(output, &component);
	return true;
}

/* False if nothing has changed. From a malformed component on, all is left as it is. */
static bool spoil_components(const struct fault *fault, struct tcap_message *message, struct ber_writer *output)
{
	struct octets rest = message->components, before = rest;
	struct tcap_component component;
	bool changed = false;

	for (; rest.length && tcap_component_read(&rest, &component); before = rest) {
		if (hits_component(fault, message, &component) &&
		    spoil_component(fault, message, component, &rest, output))
			changed = true;
		else
			ber_put_raw(output, (struct octets){ before.data, before.length - rest.length });
	}
	ber_put_raw(output, before);
	message->components = ber_written(output);
	return changed && !output->overflow;
}

static bool hits_message(const struct target *target, const struct tcap_message *message)
{
	return message->type == target->message && message->has_cause == target->from_provider;
}

/* Inputs */

/* False if the fault swallows the whole message. */
static bool pass_input(struct fault *fault, struct tcap_message message, struct octets *input)
{
	uint8_t component_octets[FAULT_MAX_OCTETS], octets[FAULT_MAX_OCTETS];
	struct ber_writer components = BER_WRITER(component_octets), whole = BER_WRITER(octets);

	if (fault->target.subject == ON_MESSAGE)
		return !hits_message(&fault->target, &message) || message.components.length || !fault_strikes(fault);
	if (!spoil_components(fault, &message, &components))
		return true;
	tcap_message_write(&whole, &message);
	if (!whole.overflow && fault_strikes(fault))
		*input = (struct octets){ memcpy(fault->layer->input, octets, whole.length), whole.length };
	return true;
}

/* A message that is malformed is left for the engine to answer. */
bool faults_receive_tcap(struct faults *faults, struct octets *input)
{
	struct tcap_message message;
	struct fault *fault;

	if (!tcap_message_read(*input, &message) || message.dialogue.pdu == TCAP_BAD_PDU)
		return true;
	note_invokes(faults, &message);
	llist_for_each_entry(fault, &faults->list, node) {
		if (fault->kind != FAULT_IGNORE || fault->target.subject == ON_PRIMITIVE)
			continue;
		if (!pass_input(fault, message, input))
			return false;
		if (input->data == faults->input)
			tcap_message_read(*input, &message);
	}
	return true;
}

/* Outputs */

/* The fields of a message are the context of a Begin and the cause of a P-Abort. */
static bool spoil_transaction(const struct fault *fault, struct tcap_message *message, struct ber_writer *context)
{
	if (message->type == TCAP_ABORT) {
		message->cause = message->cause ? message->cause - 1 : TCAP_UNKNOWN_TRANSACTION_ID;
		return true;
	}
	if (message->dialogue.pdu == TCAP_NO_PDU)
		return false;
	if (fault->kind == FAULT_MISSING) {
		message->dialogue.pdu = TCAP_NO_PDU;
		return true;
	}
	ber_put_raw(context, message->dialogue.context);
	context->data[context->length - 1] ^= 1; /* the last arc, which is the version */
	message->dialogue.context = ber_written(context);
	return true;
}

/* What an End carries goes in a Continue instead. An output's sequence is our transaction id. */
static bool leave_open(struct tcap_message *message, const struct output *output)
{
	if (message->type != TCAP_END || !message->components.length)
		return false;
	message->type = TCAP_CONTINUE;
	message->otid = tcap_id_from_number(output->tcap.sequence);
	return true;
}

bool fault_spoil_message(struct fault *fault, const struct output *output)
{
	uint8_t part_octets[FAULT_MAX_OCTETS], octets[FAULT_MAX_OCTETS];
	struct ber_writer part = BER_WRITER(part_octets), whole = BER_WRITER(octets);
	const struct target *target = &fault->target;
	struct tcap_message message;
	bool is_sent = true;

	if ((target->subject != ON_COMPONENT && target->subject != ON_MESSAGE) ||
	    !tcap_message_read(output->tcap.message, &message))
		return false;
	if (target->subject == ON_COMPONENT) {
		if (!spoil_components(fault, &message, &part))
			return false;
		is_sent = message.type != TCAP_BEGIN || message.components.length;
	} else if (!hits_message(target, &message) || (target->field && !spoil_transaction(fault, &message, &part))) {
		return false;
	} else if (!target->field) {
		is_sent = leave_open(&message, output);
	}
	tcap_message_write(&whole, &message);
	if (whole.overflow || !fault_strikes(fault))
		return false;
	if (is_sent)
		outbox_add_tcap(fault->layer->runtime, &output->tcap.to, output->tcap.sequence, ber_written(&whole));
	return true;
}
