/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What sending, expecting and receiving share: the record of a dialogue, and the names of the notation. */
#include "tester/scf/dialogue.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "tester/complaint.h"
#include "tester/serve/instance.h"

/* Far from the ids that ssfd gives out, so that the two are easy to tell apart in a capture. */
#define FIRST_TRANSACTION_ID 0xcf000001

struct dialogue *dialogue_new(struct run *run)
{
	/* It goes on from TP to TP, so that a late message is not taken for one of the next. */
	static uint32_t next_id = FIRST_TRANSACTION_ID;
	struct tcap_id id = tcap_id_from_number(next_id++);
	struct dialogue *dialogue = run->instance ? instance_add_dialogue(run->instance, id) : NEW(struct dialogue);

	dialogue->own_id = id;
	dialogue->edition = edition_in_force(run);
	dialogue_add_to_run(run, dialogue);
	return dialogue;
}

void dialogue_add_to_run(struct run *run, struct dialogue *dialogue)
{
	add_channel(run, &dialogue->channel, CHANNEL_DIALOGUE);
	map_set(&run->by_id, hex_text(OCTETS_OF(dialogue->own_id)), dialogue);
}

void dialogue_note_invoke(struct dialogue *dialogue, int id, int32_t code, bool from_ssf)
{
	struct invoke *invoke = NEW(struct invoke);

	*invoke = (struct invoke){ id, code, from_ssf, dialogue->invokes };
	dialogue->invokes = invoke;
}

const struct invoke *invoke_by_id(const struct dialogue *dialogue, int id, bool from_ssf)
{
	const struct invoke *invoke = dialogue->invokes;

	while (invoke && (invoke->id != id || invoke->from_ssf != from_ssf))
		invoke = invoke->earlier;
	return invoke;
}

const struct value *dialogue_invoke_id(struct run *run, const char *name, const struct value *operation)
{
	const struct dialogue *dialogue = as_dialogue(bound_channel(run, name));
	int32_t code = operation_code(operation);

	if (is_dry(run))
		return &value_unknown;
	for (const struct invoke *invoke = dialogue ? dialogue->invokes : NULL; invoke; invoke = invoke->earlier) {
		if (invoke->code == code)
			return value_number(invoke->id);
	}
	complain("there has been no %s on %s", value_format(operation), name);
}

void dialogue_offer_ids(struct run *run, const char *name)
{
	struct dialogue *dialogue = as_dialogue(bound_channel(run, name));

	if (!dialogue) {
		dialogue = dialogue_new(run);
		bind_name(run, name, &dialogue->channel);
	}
	variable_set(&run->frame->locals, "otid", value_hex(OCTETS_OF(dialogue->own_id)));
	variable_set(&run->frame->locals, "dtid", value_hex(OCTETS_OF(dialogue->ssf_id)));
}

bool dialogue_lacks_end(const struct channel *channel)
{
	const struct dialogue *dialogue = as_dialogue(channel);

	/* Until we have answered its Begin, the SSF has no id to send an end to. */
	return !channel->has_ended && !dialogue->may_end_unsaid && !editions[dialogue->edition].prearranged_end &&
	       (dialogue->is_answered || !dialogue->opened_by_ssf);
}

int32_t operation_code(const struct value *value)
{
	const struct inap_operation *operation;

	if (value->is_number || value->kind == VALUE_UNKNOWN)
		return value_integer(value, "the operation");
	operation = inap_operation_by_name(value_text(value, "the operation"));
	if (!operation)
		complain("there is no operation %s", value->text);
	return operation->code;
}

int32_t error_code(const struct value *value)
{
	const struct inap_error *error;

	if (value->is_number || value->kind == VALUE_UNKNOWN)
		return value_integer(value, "the error");
	error = inap_error_by_name(value_text(value, "the error"));
	if (!error)
		complain("there is no error %s", value->text);
	return error->code;
}

enum tcap_abort_cause abort_cause(const struct value *value)
{
	if (value->is_number || value->kind == VALUE_UNKNOWN)
		return value_integer(value, "the cause");
	for (enum tcap_abort_cause cause = 0; cause <= TCAP_RESOURCE_LIMITATION; cause++) {
		if (value_is(value, tcap_abort_cause_name(cause)))
			return cause;
	}
	complain("there is no P-Abort cause %s", value_format(value));
}

const struct value *named_number(const char *name, int64_t number)
{
	struct value *value = value_number(number);

	if (name)
		value->text = name;
	return value;
}

const struct value *operation_value(int32_t code)
{
	const struct inap_operation *operation = inap_operation(code);

	return named_number(operation ? format("%c%s", toupper(*operation->name), operation->name + 1) : NULL, code);
}

const struct value *problem_value(enum tcap_problem problem)
{
	char *name = tcap_problem_name(problem) ? format("%s", tcap_problem_name(problem)) : NULL;

	if (name)
		name[strcspn(name, " ")] = '.';
	return named_number(name, problem);
}

const struct value *problems_named(const struct value *value)
{
	struct value *problems = value_new(VALUE_ONE_OF);

	if (value->is_number || value->kind == VALUE_UNKNOWN)
		return value_of_one(VALUE_ONE_OF, NULL, value);
	for (enum tcap_problem problem = 0; problem < TCAP_PROBLEM_END; problem++) {
		const struct value *each = tcap_problem_name(problem) ? problem_value(problem) : NULL;

		if (each && (value_is(value, each->text) || value_is(value, strchr(each->text, '.') + 1)))
			value_add(problems, NULL, each);
	}
	if (!problems->count)
		complain("there is no problem %s; one is, for example, invoke.mistypedParameter", value_format(value));
	return problems;
}

int edition_named(const struct value *value)
{
	return value->kind == VALUE_WORD ? text_to_choice(value->text, "cs1|cs2|cs3") : -1;
}

const struct value *edition_contexts(const struct run *run, enum edition edition)
{
	static const char *const settings[] = { "contexts-cs%d", "context-cs%d-call", "context-cs%d-assist",
						"context-cs%d-management", "context-cs%d-srf" };
	struct value *contexts = value_new(VALUE_ONE_OF);
	char oid[MAX_OID_TEXT];

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		for (const char *list = setting_in_force(run, format(settings[i], edition + 1));
		     text_next_item(&list, oid, sizeof(oid));)
			value_add(contexts, NULL, value_word(format("%s", oid)));
	}
	return contexts;
}

int edition_of_context(const struct run *run, const struct value *context)
{
	/* Editions may be set to share a context; then it is the one in force. */
	for (int i = 0; i < EDITION_COUNT; i++) {
		enum edition edition = (edition_in_force(run) + i) % EDITION_COUNT;

		if (matches(edition_contexts(run, edition), context))
			return edition;
	}
	return -1;
}

const struct value *context_value(struct octets context)
{
	return value_word(context.length ? text_from_oid(context, arena_alloc(MAX_OID_TEXT), MAX_OID_TEXT) : "none");
}
