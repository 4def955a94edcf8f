/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From "L1 ? ..." to a pattern for the events that dialogue_receive.c makes. */
#include <string.h>

#include "base/text.h"
#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/scf/dialogue.h"

struct context {
	struct run *run;
	const struct message *message;
};

typedef const struct value *resolver(const struct context *context, const struct value *word);

/* The pattern with each word replaced by what it means. */
static const struct value *resolve_words(const struct context *context, resolver *resolve, const struct value *pattern)
{
	struct value *resolved = value_new(pattern->kind);

	if (pattern->kind == VALUE_WORD)
		return resolve(context, pattern);
	if (pattern->kind != VALUE_ONE_OF && pattern->kind != VALUE_NOT)
		return pattern;
	for (size_t i = 0; i < pattern->count; i++)
		value_add(resolved, NULL, resolve_words(context, resolve, pattern->members[i].value));
	return resolved;
}

static const struct value *resolve_operation(UNUSED const struct context *context, const struct value *word)
{
	return value_number(operation_code(word));
}

static const struct value *resolve_error(UNUSED const struct context *context, const struct value *word)
{
	return value_number(error_code(word));
}

static const struct value *resolve_problem(UNUSED const struct context *context, const struct value *word)
{
	return problems_named(word);
}

static const struct value *resolve_cause(UNUSED const struct context *context, const struct value *word)
{
	return value_number(abort_cause(word));
}

static const struct value *resolve_context(const struct context *context, const struct value *word)
{
	return edition_named(word) < 0 ? word : edition_contexts(context->run, edition_named(word));
}

static const struct value *resolve_id(const struct context *context, const struct value *word)
{
	return word->is_number ? word : dialogue_invoke_id(context->run, context->message->subject, word);
}

static const struct value *resolve_in(UNUSED const struct context *context, const struct value *word)
{
	if (text_to_choice(word->text, "Begin|Continue|End") < 0)
		complain("in= is Begin, Continue or End, not %s", word->text);
	return word;
}

static void add_options(const struct context *context, struct value *pattern, const char *allowed)
{
	static const struct {
		const char *name;
		resolver *resolve;
	} options[] = {
		{ "id", resolve_id }, { "linked", resolve_id }, { "in", resolve_in }, { "context", resolve_context }
	};

	check_options(context->message->options, allowed);
	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		const struct value *value = value_get(context->message->options, options[i].name);

		if (value)
			value_add(pattern, options[i].name, resolve_words(context, options[i].resolve, value));
	}
}

static const struct inap_type *type_of_value(const struct message *message)
{
	const struct inap_operation *operation;
	const struct inap_error *error;

	if (message->answer && strcmp(message->answer, "result") != 0) {
		error = *message->answer == 'e' && message->detail && message->detail->kind == VALUE_WORD
				? inap_error(error_code(message->detail))
				: NULL;
		return error ? error->parameter : NULL;
	}
	operation = message->head->kind == VALUE_WORD ? inap_operation(operation_code(message->head)) : NULL;
	if (!operation)
		return NULL;
	return message->answer ? operation->result.type : operation->argument.type;
}

static const struct value *component_pattern(const struct context *context)
{
	const struct message *message = context->message;
	struct value *pattern =
		value_of_one(VALUE_RECORD, ".kind", value_word(message->answer ? message->answer : "invoke"));
	const struct inap_type *type = type_of_value(message);
	const struct value *value = message->value;

	value_add(pattern, ".operation", resolve_words(context, resolve_operation, message->head));
	if (message->detail)
		value_add(pattern, ".detail",
			  resolve_words(context, *message->answer == 'e' ? resolve_error : resolve_problem,
					message->detail));
	if (value && !type && value->kind < VALUE_OMIT)
		complain("no value can be expected here, as there is none, or not one type for it");
	if (value)
		value_add(pattern, ".value",
			  type ? resolve_pattern((struct slot){ type, value_format(message->head), NULL }, value)
			       : value);
	add_options(context, pattern, "id|linked|in");
	return pattern;
}

static const struct value *transaction_pattern(const struct context *context)
{
	const struct message *message = context->message;
	struct value *pattern = value_of_one(VALUE_RECORD, ".kind", message->head);

	if (message->value && !value_is(message->head, "PAbort"))
		complain("%s takes no value", message->head->text);
	if (message->value)
		value_add(pattern, ".detail", resolve_words(context, resolve_cause, message->value));
	add_options(context, pattern, "context");
	return pattern;
}

static bool expect_no_end(struct run *run, const char *name)
{
	struct dialogue *dialogue = as_dialogue(bound_channel(run, name));

	if (is_dry(run))
		return true;
	if (!dialogue)
		return failed(run, "%s has not begun", name);
	if (dialogue->ended_by_ssf)
		return failed(run, "expected %s ? NoEnd\n  but the SSF has ended it with a message", name);
	dialogue->may_end_unsaid = true;
	return true;
}

static bool is_one_of(const struct message *message, const char *names)
{
	return !message->answer && message->head->kind == VALUE_WORD && text_to_choice(message->head->text, names) >= 0;
}

bool dialogue_expect(struct run *run, const struct message *message)
{
	const struct context context = { run, message };
	struct expectation expectation = { .message = message, .channel = bound_channel(run, message->subject) };
	bool is_transaction = is_one_of(message, "Begin|Accept|End|Abort|PAbort");
	bool can_open = is_transaction ? is_one_of(message, "Begin") : !message->answer;

	if (is_one_of(message, "NoEnd"))
		return expect_no_end(run, message->subject);
	expectation.pattern = is_transaction ? transaction_pattern(&context) : component_pattern(&context);
	if (expectation.channel && expectation.channel->has_ended && can_open &&
	    !first_loud_event(run, expectation.channel))
		expectation.channel = NULL;
	return expect_event(run, &expectation);
}
