/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From TCAP messages to events and arrows. The SSF's messages are held to Q.773, Q.774 and the dialogue's edition;
 * our own, which may be invalid on purpose, are only described.
 *
 * An event is a record of .kind, .operation, .detail and .value, and of the options that a TP can name.
 */
#include <string.h>

#include "protocol/inap/contract.h"
#include "tester/codec/codec.h"
#include "tester/scf/dialogue.h"

struct reading {
	struct run *run;
	struct dialogue *dialogue;
	const struct tcap_message *message;
	bool from_ssf;
	const char *fault; /* the first thing that is not valid */
};

static void fault(struct reading *reading, const char *text)
{
	if (!reading->fault)
		reading->fault = text;
}

static struct value *add_transaction_event(struct reading *reading, const char *kind, const char *detail, bool is_quiet)
{
	struct value *record = value_of_one(VALUE_RECORD, ".kind", value_word(kind));
	struct event *event =
		add_event(reading->run, &reading->dialogue->channel, record, format("%s %s", kind, detail));

	value_add(record, "context", context_value(reading->message->dialogue.context));
	event->is_quiet = is_quiet;
	event->is_end = !strcmp(kind, "End");
	return record;
}

/* Components */

static const struct value *read_parameter(struct reading *reading, const char *name, struct inap_parameter parameter,
					  struct octets octets)
{
	struct decoding decoding = { .edition = reading->dialogue->edition,
				     .is_exact_edition = true,
				     .from_scf = !reading->from_ssf };
	const struct value *value;

	if (!octets.length) {
		if (parameter.type && !parameter.optional)
			fault(reading, format("%s lacks its parameter", name));
		return NULL;
	}
	if (!parameter.type) {
		fault(reading, format("%s has a parameter, though none is defined", name));
		return value_of_one(VALUE_RECORD, "raw", value_hex(octets));
	}
	value = decode_value(&decoding, (struct slot){ parameter.type, name, NULL }, arena_octets(octets));
	if (decoding.fault)
		fault(reading, decoding.fault);
	return value;
}

/* What a component says, each part NULL if it has none. */
struct meaning {
	const char *kind;
	const struct value *operation, *detail, *value;
};

static struct meaning read_invoke(struct reading *reading, const struct tcap_component *component)
{
	const struct inap_operation *operation = inap_operation(component->code);
	struct meaning meaning = { "invoke", operation_value(component->code), NULL, NULL };

	if (!operation || operation->since > reading->dialogue->edition || !(operation->direction & INAP_UP))
		fault(reading, format("%s is not an operation that an SSF invokes in %s", meaning.operation->text,
				      editions[reading->dialogue->edition].name));
	else if (!contract_allows(reading->dialogue->context, operation->code) &&
		 value_truth(value_word(setting_in_force(reading->run, "keep-to-context"))))
		fault(reading, format("%s is not in the dialogue's application context", meaning.operation->text));
	if (component->is_linked && !invoke_by_id(reading->dialogue, component->linked_id, !reading->from_ssf))
		fault(reading, format("%s is linked to no invoke of ours", meaning.operation->text));
	dialogue_note_invoke(reading->dialogue, component->invoke_id, component->code, reading->from_ssf);
	meaning.value =
		read_parameter(reading, meaning.operation->text,
			       operation ? operation->argument : (struct inap_parameter){ 0 }, component->parameter);
	return meaning;
}

static struct meaning read_answer(struct reading *reading, const struct tcap_component *component)
{
	bool is_about_own = component->type == TCAP_REJECT && component->problem >= TCAP_RESULT_UNRECOGNIZED_ID;
	const struct invoke *invoke =
		invoke_by_id(reading->dialogue, component->invoke_id, reading->from_ssf == is_about_own);
	const struct inap_operation *operation = invoke ? inap_operation(invoke->code) : NULL;
	const struct inap_error *error = inap_error(component->code);
	struct meaning meaning = { .operation = invoke ? operation_value(invoke->code) : value_word("?") };

	if (component->type == TCAP_REJECT) {
		meaning.kind = "reject";
		meaning.detail = problem_value(component->problem);
		return meaning;
	}
	if (!invoke)
		fault(reading, format("the invoke id %d answers no invoke of ours", component->invoke_id));
	if (component->type == TCAP_ERROR) {
		meaning.kind = "error";
		meaning.detail = named_number(error ? error->name : NULL, component->code);
		if (!error)
			fault(reading, format("INAP has no error %d", component->code));
		meaning.value = read_parameter(reading, meaning.detail->text,
					       (struct inap_parameter){ .type = error ? error->parameter : NULL },
					       component->parameter);
		return meaning;
	}
	meaning.kind = component->type == TCAP_RESULT ? "result" : "resultNotLast";
	if (!operation || !inap_reports_success(operation))
		fault(reading, format("%s has no result", meaning.operation->text));
	else if (component->parameter.length && component->code != (int32_t)operation->code)
		fault(reading, format("the result of %s has the operation code %d", operation->name, component->code));
	meaning.value =
		read_parameter(reading, meaning.operation->text,
			       operation ? operation->result : (struct inap_parameter){ 0 }, component->parameter);
	return meaning;
}

static void read_component(struct reading *reading, const struct tcap_component *component)
{
	struct meaning meaning = (component->type == TCAP_INVOKE ? read_invoke : read_answer)(reading, component);
	const char *in = tcap_type_name(reading->message->type), *label, *detail;
	struct value *record = value_of_one(VALUE_RECORD, ".kind", value_word(meaning.kind));

	label = component->type == TCAP_INVOKE ? meaning.operation->text
					       : format("%s %s", meaning.kind, meaning.operation->text);
	if (meaning.detail)
		label = format("%s %s", label, meaning.detail->text);
	detail = meaning.value && meaning.value->kind != VALUE_NULL ? value_format(meaning.value) : "";
	add_arrow(reading->run, &reading->dialogue->channel, reading->from_ssf,
		  reading->message->type == TCAP_CONTINUE ? label : format("%s: %s", in, label), detail);
	if (!reading->from_ssf)
		return;
	value_add(record, ".operation", meaning.operation);
	value_add(record, ".detail", meaning.detail ? meaning.detail : &value_omit);
	value_add(record, ".value", meaning.value ? meaning.value : &value_omit);
	value_add(record, "id", component->invoke_id == TCAP_NO_ID ? &value_omit : value_number(component->invoke_id));
	value_add(record, "linked", component->is_linked ? value_number(component->linked_id) : &value_omit);
	value_add(record, "in", value_word(in));
	add_event(reading->run, &reading->dialogue->channel, record, format("%s %s", label, detail));
}

static const char *abort_detail(const struct tcap_message *message)
{
	if (message->has_cause)
		return tcap_abort_cause_name(message->cause);
	return message->dialogue.context.length ? format("context=%s", context_value(message->dialogue.context)->text)
						: "";
}

static void read_components(struct reading *reading)
{
	const struct tcap_message *message = reading->message;
	struct channel *channel = &reading->dialogue->channel;
	struct octets rest = message->components, before = rest;
	struct tcap_component component;

	if (message->type == TCAP_ABORT)
		add_arrow(reading->run, channel, reading->from_ssf, message->has_cause ? "PAbort" : "Abort",
			  abort_detail(message));
	else if (!rest.length)
		add_arrow(reading->run, channel, reading->from_ssf,
			  message->type == TCAP_CONTINUE ? "Empty" : tcap_type_name(message->type), "");
	for (; rest.length && tcap_component_read(&rest, &component); before = rest)
		read_component(reading, &component);
	if (before.length) {
		fault(reading, "a component is not well formed");
		add_arrow(reading->run, channel, reading->from_ssf, "component", value_format(value_hex(before)));
	}
}

/* Transactions */

static void note_transaction(struct reading *reading)
{
	const struct tcap_message *message = reading->message;
	struct dialogue *dialogue = reading->dialogue;

	if (message->type == TCAP_BEGIN) {
		int edition = edition_of_context(reading->run, context_value(message->dialogue.context));

		dialogue->context = arena_octets(message->dialogue.context);
		dialogue->edition = edition < 0 ? edition_in_force(reading->run) : (enum edition)edition;
		dialogue->opened_by_ssf = reading->from_ssf;
		dialogue->is_begun = true;
	} else if (dialogue->opened_by_ssf != reading->from_ssf) {
		dialogue->is_answered = true;
	}
	if (reading->from_ssf && !dialogue->ssf_id.length) {
		dialogue->ssf_id = message->otid;
		map_set(&reading->run->by_id, format("ssf %s", hex_text(OCTETS_OF(message->otid))), dialogue);
	}
	if (message->type == TCAP_END || message->type == TCAP_ABORT) {
		dialogue->channel.has_ended = true;
		dialogue->ended_by_ssf |= reading->from_ssf;
	}
}

void dialogue_observe_sent(struct run *run, struct dialogue *dialogue, struct octets octets)
{
	struct tcap_message message;
	struct reading reading = { run, dialogue, &message, false, NULL };

	if (!tcap_message_read(octets, &message)) {
		dialogue->is_begun = true;
		add_arrow(run, &dialogue->channel, false, "message", value_format(value_hex(octets)));
		return;
	}
	note_transaction(&reading);
	read_components(&reading);
}

static bool same_id(struct tcap_id a, struct tcap_id b)
{
	return a.length == b.length && !memcmp(a.data, b.data, a.length);
}

static void check_dialogue_portion(struct reading *reading, bool is_first_answer)
{
	const struct tcap_dialogue_portion *portion = &reading->message->dialogue;
	const struct dialogue *dialogue = reading->dialogue;
	enum tcap_type type = reading->message->type;

	if (portion->pdu == TCAP_BAD_PDU || portion->version == TCAP_VERSION_OTHER)
		fault(reading, "the dialogue portion is not well formed");
	else if (type == TCAP_BEGIN ? portion->pdu > TCAP_AARQ : portion->pdu == TCAP_AARQ)
		fault(reading, "the dialogue portion does not suit the kind of message");
	if (type == TCAP_BEGIN || type == TCAP_ABORT || dialogue->may_end_unsaid)
		return;
	if (!is_first_answer || !dialogue->context.length) {
		if (portion->pdu)
			fault(reading, "there is a dialogue portion where none belongs");
	} else if (portion->pdu != TCAP_AARE || portion->refused ||
		   !matches(context_value(dialogue->context), context_value(portion->context))) {
		fault(reading, "the first answer does not accept the context that we proposed");
	}
}

static void read_message(struct reading *reading)
{
	const struct tcap_message *message = reading->message;
	struct dialogue *dialogue = reading->dialogue;
	const struct value *context = context_value(message->dialogue.context);
	bool is_first_answer = message->type != TCAP_BEGIN && !dialogue->opened_by_ssf && !dialogue->is_answered;

	if (message->type == TCAP_CONTINUE && dialogue->ssf_id.length && !same_id(message->otid, dialogue->ssf_id))
		fault(reading, "the SSF has changed its transaction id");
	if (dialogue->channel.has_ended && !message->has_cause)
		fault(reading, "the dialogue has already ended");
	check_dialogue_portion(reading, is_first_answer);
	note_transaction(reading);
	if (message->type == TCAP_BEGIN)
		add_transaction_event(reading, "Begin", format("context=%s", context->text),
				      !dialogue->context.length || edition_of_context(reading->run, context) ==
									   (int)edition_in_force(reading->run));
	else if (is_first_answer && message->type != TCAP_ABORT)
		add_transaction_event(reading, "Accept", format("context=%s", context->text), true);
	read_components(reading);
	if (message->type == TCAP_END)
		add_transaction_event(reading, "End", "", true);
	if (message->type == TCAP_ABORT)
		value_add(add_transaction_event(reading, message->has_cause ? "PAbort" : "Abort", abort_detail(message),
						false),
			  ".detail", named_number(tcap_abort_cause_name(message->cause), message->cause));
}

static struct dialogue *dialogue_of(struct run *run, const struct tcap_message *message)
{
	return message->type == TCAP_BEGIN ? dialogue_new(run)
					   : map_get(run->by_id, hex_text(OCTETS_OF(message->dtid)));
}

bool dialogue_is_foreign(struct run *run, struct octets octets)
{
	struct tcap_message message;

	return tcap_message_read(octets, &message) && message.type != TCAP_BEGIN && !dialogue_of(run, &message);
}

struct dialogue *dialogue_receive(struct run *run, struct octets octets)
{
	struct tcap_message message;
	struct reading reading = { run, NULL, &message, true, NULL };

	if (!tcap_message_read(octets, &message))
		fault(&reading, tcap_abort_cause_name(message.cause));
	else if (!(reading.dialogue = dialogue_of(run, &message)))
		fault(&reading, "it belongs to no dialogue of this TP");
	else if (!run->instance || !reading.dialogue->channel.has_ended) /* else it has crossed the service's End */
		read_message(&reading);
	if (reading.fault)
		add_event(run, NULL, NULL,
			  format("an invalid %s: %s\n  %s", tcap_type_name(message.type), reading.fault,
				 hex_text(octets)));
	return reading.dialogue;
}
