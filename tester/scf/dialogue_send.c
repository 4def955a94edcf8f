/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From "L1 ! ..." to TCAP messages. */
#include <string.h>

#include "base/text.h"
#include "protocol/inap/contract.h"
#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/serve/instance.h"

/* A message that is being put together. */
struct outgoing {
	struct dialogue *dialogue;
	enum tcap_type type; /* 0 for Begin or Continue, as the dialogue needs */
	const struct value *context, *cause;
	const struct inap_operation *first_operation; /* or NULL */
	struct buffer components;
	struct outgoing *next;
};

/* What one statement adds to it. */
struct part {
	enum tcap_type type;
	const struct value *cause;
	bool has_component;
	struct tcap_component component;
	struct octets raw;
};

static const struct transaction {
	const char *name;
	enum tcap_type type;
} transactions[] = {
	{ "Begin", TCAP_BEGIN }, { "Empty", TCAP_CONTINUE }, { "End", TCAP_END },
	{ "Abort", TCAP_ABORT }, { "PAbort", TCAP_ABORT },
};

static const struct value *option(const struct message *message, const char *name)
{
	const struct value *value = value_get(message->options, name);

	return value && value->kind != VALUE_OMIT ? value : NULL;
}

static bool option_is_on(const struct message *message, const char *name)
{
	return option(message, name) && value_truth(option(message, name));
}

struct octets raw_octets(const struct value *value, const char *what)
{
	if (value && value_marked(value, "raw"))
		value = value->members[0].value;
	if (!value || (value->kind != VALUE_HEX && value->kind != VALUE_UNKNOWN))
		complain("%s needs hex such as '0500'H, not %s", what, value_format(value));
	return value->octets;
}

static struct octets encode_parameter(const char *name, const struct inap_type *type, const struct value *value)
{
	if (!value || value->kind == VALUE_OMIT)
		return (struct octets){ 0 };
	if (type)
		return encode_value((struct slot){ type, name, NULL }, value);
	type = type_named_by(value);
	if (type)
		return encode_value(slot_of_type(type), value->members[0].value);
	return raw_octets(value, format("%s takes no value; an invalid one", name));
}

struct tcap_component make_component(const struct message *message)
{
	int32_t code = operation_code(message->head);
	const struct inap_operation *operation = inap_operation(code);
	const char *name = value_format(message->head);
	struct tcap_component component = { .type = TCAP_INVOKE, .code = code };
	const struct inap_type *type = operation ? operation->argument.type : NULL;

	if (message->answer && strcmp(message->answer, "result") != 0 && !message->detail)
		complain("the %s must be named after the operation", *message->answer == 'e' ? "error" : "problem");
	if (message->answer && !message->detail) {
		component.type = TCAP_RESULT;
		type = operation ? operation->result.type : NULL;
	} else if (message->answer && !strcmp(message->answer, "error")) {
		component.type = TCAP_ERROR;
		component.code = error_code(message->detail);
		type = inap_error(component.code) ? inap_error(component.code)->parameter : NULL;
		name = value_format(message->detail);
	} else if (message->answer) {
		component.type = TCAP_REJECT;
		component.problem = value_integer(problems_named(message->detail)->members[0].value, "the problem");
		type = NULL;
	}
	component.parameter = encode_parameter(name, type, message->value);
	return component;
}

static struct part make_part(const struct message *message)
{
	const struct value *in = option(message, "in");
	struct part part = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(transactions) && !message->answer; i++) {
		if (!value_is(message->head, transactions[i].name))
			continue;
		check_options(message->options,
			      transactions[i].type == TCAP_END ? "context|late|prearranged" : "context|late");
		if (value_is(message->head, "PAbort") != !!message->value)
			complain(message->value ? "%s takes no value" : "%s needs a cause", transactions[i].name);
		if (message->value)
			part.cause = value_number(abort_cause(message->value));
		part.type = transactions[i].type;
		return part;
	}
	check_options(message->options, "id|linked|in|context|late");
	if (in && in->kind != VALUE_UNKNOWN) {
		int index = text_to_choice(value_text(in, "in"), "Begin|Continue|End");

		if (index < 0)
			complain("in= is Begin, Continue or End, not %s", in->text);
		part.type = transactions[index].type;
	}
	part.has_component = !value_is(message->head, "component") && !value_is(message->head, "message");
	if (part.has_component)
		part.component = make_component(message);
	else
		part.raw = raw_octets(message->value, message->head->text);
	return part;
}

static void number_component(struct run *run, struct dialogue *dialogue, const struct message *message,
			     struct tcap_component *component)
{
	const struct value *id = option(message, "id"), *linked = option(message, "linked");

	if (linked) {
		component->is_linked = true;
		component->linked_id = value_integer(
			linked->is_number ? linked : dialogue_invoke_id(run, message->subject, linked), "linked");
	}
	if (id && id->kind != VALUE_PRESENT) {
		component->invoke_id = value_integer(id, "id");
	} else if (component->type != TCAP_INVOKE) {
		component->invoke_id = value_integer(dialogue_invoke_id(run, message->subject, message->head), "id");
	} else {
		dialogue->last_id = dialogue->last_id % INT8_MAX + 1;
		component->invoke_id = dialogue->last_id;
	}
	/* Noted now, since a later component of this message may refer to it. */
	if (component->type == TCAP_INVOKE)
		dialogue_note_invoke(dialogue, component->invoke_id, component->code, false);
	if (id && id->kind == VALUE_PRESENT && id->text)
		variable_set(&run->progress.variables, id->text, value_number(component->invoke_id));
}

/* The contents of the OID; empty for none. */
static struct octets context_octets(const struct run *run, const struct value *context)
{
	uint8_t octets[MAX_MESSAGE];
	int length;

	if (value_is(context, "none") || context->kind == VALUE_UNKNOWN)
		return (struct octets){ 0 };
	if (edition_named(context) >= 0)
		context = edition_contexts(run, edition_named(context))->members[0].value;
	length = text_to_oid(value_text(context, "context"), octets, sizeof(octets));
	if (length < 0)
		complain("context= is an object identifier, an edition or none, not %s", context->text);
	return arena_octets((struct octets){ octets, length });
}

/* Of the edition's contexts for the SCF, the first that has the message's first operation; or else the very first. */
static struct octets opening_context(const struct run *run, const struct outgoing *outgoing, enum edition edition)
{
	const char *list = setting_in_force(run, format("contexts-cs%d", edition + 1));
	char oid[MAX_OID_TEXT];

	while (outgoing->first_operation && text_next_item(&list, oid, sizeof(oid))) {
		struct octets context = context_octets(run, value_word(oid));

		if (contract_allows(context, outgoing->first_operation->code))
			return context;
	}
	return context_octets(run, value_word(editions[edition].name));
}

static struct tcap_dialogue_portion dialogue_portion(const struct run *run, const struct outgoing *outgoing,
						     enum tcap_type type)
{
	const struct dialogue *dialogue = outgoing->dialogue;
	struct tcap_dialogue_portion portion = { .version = TCAP_VERSION_1, .context = dialogue->context };
	bool is_first_answer = dialogue->opened_by_ssf && !dialogue->is_answered;
	int edition = outgoing->context ? edition_named(outgoing->context) : (int)edition_in_force(run);

	if (type == TCAP_BEGIN && edition >= 0)
		portion.context = opening_context(run, outgoing, edition);
	else if (outgoing->context)
		portion.context = context_octets(run, outgoing->context);
	if (!portion.context.length || outgoing->cause)
		return portion;
	if (type == TCAP_BEGIN) {
		portion.pdu = TCAP_AARQ;
	} else if (type != TCAP_ABORT) {
		portion.pdu = is_first_answer || outgoing->context ? TCAP_AARE : TCAP_NO_PDU;
	} else if (outgoing->context) {
		portion.pdu = TCAP_AARE;
		portion.refused = true;
		portion.diagnostic = TCAP_DIAGNOSTIC_NOT_SUPPORTED;
	} else {
		portion.pdu = TCAP_ABRT;
	}
	return portion;
}

static struct octets write_message(const struct run *run, const struct outgoing *outgoing)
{
	const struct dialogue *dialogue = outgoing->dialogue;
	enum tcap_type type = outgoing->type ? outgoing->type : dialogue->is_begun ? TCAP_CONTINUE : TCAP_BEGIN;
	struct tcap_message message = {
		.type = type,
		.has_cause = outgoing->cause,
		.cause = outgoing->cause ? value_integer(outgoing->cause, "the cause") : 0,
		.dialogue = dialogue_portion(run, outgoing, type),
		.components = { (const uint8_t *)outgoing->components.data, outgoing->components.length },
	};
	uint8_t octets[MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);

	if (type == TCAP_BEGIN || type == TCAP_CONTINUE)
		message.otid = dialogue->own_id;
	if (type != TCAP_BEGIN)
		message.dtid = dialogue->ssf_id;
	tcap_message_write(&writer, &message);
	if (writer.overflow)
		complain("the message is longer than %d octets", MAX_MESSAGE);
	return arena_octets(ber_written(&writer));
}

static bool transmit(struct run *run, struct dialogue *dialogue, struct octets octets)
{
	dialogue_observe_sent(run, dialogue, octets);
	if (run->instance) {
		instance_send(run->instance, octets);
		return true;
	}
	iut_send_tcap(run->iut, octets);
	return collect(run);
}

static bool await_first_answer(struct run *run, const struct dialogue *dialogue)
{
	while (!dialogue->ssf_id.length && !dialogue->channel.has_ended) {
		if (run->instance)
			instance_await_more(run->instance);
		else if (run->options->virtual_clock || !iut_listen(run->iut, run->options->timeout_ms))
			break;
	}
	return dialogue->ssf_id.length ||
	       failed(run, "the SSF has not answered the Begin of %s with a Continue, so nothing more can be sent",
		      channel_name(&dialogue->channel));
}

bool dialogue_flush(struct run *run)
{
	for (; run->outgoing && !run->together; run->outgoing = run->outgoing->next) {
		const struct outgoing *outgoing = run->outgoing;
		struct dialogue *dialogue = outgoing->dialogue;
		bool opens = outgoing->type ? outgoing->type == TCAP_BEGIN : !dialogue->is_begun;

		if (!opens && !dialogue->is_begun)
			return failed(run, "%s has not begun", channel_name(&dialogue->channel));
		if ((!opens && !await_first_answer(run, dialogue)) ||
		    !transmit(run, dialogue, write_message(run, outgoing)))
			return false;
	}
	return true;
}

static struct outgoing *outgoing_of(struct run *run, struct dialogue *dialogue)
{
	struct outgoing **at = &run->outgoing;

	while (*at && (*at)->dialogue != dialogue)
		at = &(*at)->next;
	if (!*at) {
		*at = NEW(struct outgoing);
		(*at)->dialogue = dialogue;
	}
	return *at;
}

static void add_part(struct run *run, struct dialogue *dialogue, const struct message *message, struct part *part)
{
	struct outgoing *outgoing = outgoing_of(run, dialogue);
	uint8_t octets[2 * MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);

	if (part->has_component) {
		number_component(run, dialogue, message, &part->component);
		tcap_component_write(&writer, &part->component);
		if (part->component.type == TCAP_INVOKE && !outgoing->first_operation)
			outgoing->first_operation = inap_operation(part->component.code);
	}
	ber_put_raw(&writer, part->raw);
	buffer_add(&outgoing->components, (const char *)octets, writer.length);
	if (part->type)
		outgoing->type = part->type;
	if (option(message, "context"))
		outgoing->context = option(message, "context");
	outgoing->cause = part->cause;
}

bool dialogue_send(struct run *run, const struct message *message)
{
	struct dialogue *dialogue = as_dialogue(bound_channel(run, message->subject));
	struct part part = make_part(message);

	if (is_dry(run)) {
		if (option(message, "context"))
			context_octets(run, option(message, "context"));
		capture_unknown(&run->progress.variables, message->options);
		return true;
	}
	if (!commit(run))
		return false;
	if (dialogue && option_is_on(message, "prearranged")) {
		add_arrow(run, NULL, false, message->subject, "ends by prearrangement");
		dialogue->channel.has_ended = true;
		return true;
	}
	if (!dialogue || (part.type == TCAP_BEGIN && dialogue->is_begun)) {
		dialogue = dialogue_new(run);
		bind_name(run, message->subject, &dialogue->channel);
	}
	if (dialogue->channel.has_ended && !option_is_on(message, "late"))
		return failed(run, "%s has ended, so %s cannot be sent; if that is meant, add late=yes",
			      message->subject, value_format(message->head));
	if (!message->answer && value_is(message->head, "message")) {
		dialogue->may_end_unsaid = true;
		return transmit(run, dialogue, part.raw);
	}
	add_part(run, dialogue, message, &part);
	return dialogue_flush(run);
}

void abort_all_dialogues(struct run *run)
{
	for (const struct channel *channel = run->channels; channel; channel = channel->next) {
		struct outgoing abort = { .dialogue = as_dialogue(channel), .type = TCAP_ABORT };

		if (abort.dialogue && abort.dialogue->ssf_id.length && !channel->has_ended)
			iut_send_tcap(run->iut, write_message(run, &abort));
	}
}

void dialogue_close(struct run *run, struct dialogue *dialogue, enum tcap_type type)
{
	if (dialogue->ssf_id.length && !dialogue->channel.has_ended)
		transmit(run, dialogue, write_message(run, &(struct outgoing){ .dialogue = dialogue, .type = type }));
	dialogue->channel.has_ended = true;
}

void dialogue_test_activity(struct run *run, struct dialogue *dialogue, int invoke_id)
{
	const struct tcap_component test = { .type = TCAP_INVOKE, .invoke_id = invoke_id, .code = OP_activityTest };
	struct outgoing outgoing = { .dialogue = dialogue };
	uint8_t octets[16];
	struct ber_writer writer = BER_WRITER(octets);

	tcap_component_write(&writer, &test);
	buffer_add(&outgoing.components, (const char *)octets, writer.length);
	transmit(run, dialogue, write_message(run, &outgoing));
}
