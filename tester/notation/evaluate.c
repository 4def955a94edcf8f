/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From expressions to values: names, calls, and what is put into strings. */
#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/run.h"
#include "tester/selection/pixit.h"

void check_options(const struct value *options, const char *allowed)
{
	for (size_t i = 0; i < options->count; i++) {
		if (text_to_choice(options->members[i].name, allowed) < 0)
			complain("%s= has no meaning here%s%s", options->members[i].name, *allowed ? "; there is " : "",
				 allowed);
	}
}

static const struct expression *next_unnamed(const struct expression *argument)
{
	while (argument && argument->key)
		argument = argument->next;
	return argument;
}

/* A single list stands for itself, so that a step can hand its own on. */
static const struct value *evaluate_rest(struct run *run, const struct expression **unnamed)
{
	struct value *list = value_new(VALUE_LIST);
	const struct value *first;

	for (; *unnamed; *unnamed = next_unnamed((*unnamed)->next))
		value_add(list, NULL, evaluate(run, *unnamed));
	first = list->count == 1 ? list->members[0].value : list;
	return first->kind == VALUE_LIST ? first : list;
}

static const struct map *evaluate_arguments(struct run *run, const struct definition *definition,
					    const struct expression *arguments)
{
	const struct expression *unnamed = next_unnamed(arguments);
	const struct map *locals = NULL;
	const struct parameter *parameter;

	for (const struct expression *argument = arguments; argument; argument = argument->next) {
		if (!argument->key)
			continue;
		for (parameter = definition->parameters; parameter && strcmp(parameter->name, argument->key) != 0;)
			parameter = parameter->next;
		if (!parameter)
			complain("%s has no parameter %s", definition->name, argument->key);
		variable_set(&locals, argument->key, evaluate(run, argument));
	}
	for (parameter = definition->parameters; parameter; parameter = parameter->next) {
		if (variable_get(locals, parameter->name))
			continue;
		if (parameter->takes_rest) {
			variable_set(&locals, parameter->name, evaluate_rest(run, &unnamed));
		} else if (unnamed) {
			variable_set(&locals, parameter->name, evaluate(run, unnamed));
			unnamed = next_unnamed(unnamed->next);
		} else if (!parameter->fallback) {
			complain("%s needs an argument for %s", definition->name, parameter->name);
		}
	}
	if (unnamed)
		complain("%s is given too many arguments", definition->name);
	return locals;
}

void enter(struct run *run, const struct definition *definition, const struct expression *arguments)
{
	struct frame *frame = NEW(struct frame);

	*frame = (struct frame){
		.source = definition->source,
		.line = definition->line,
		.depth = run->frame ? run->frame->depth + 1 : 0,
		.locals = evaluate_arguments(run, definition, arguments),
		.caller = run->frame,
	};
	if (frame->depth > MAX_NESTING)
		complain("uses nest more than %d deep; does %s use itself?", MAX_NESTING, definition->name);
	run->frame = frame;
	for (const struct parameter *parameter = definition->parameters; parameter; parameter = parameter->next) {
		if (!variable_get(frame->locals, parameter->name))
			variable_set(&frame->locals, parameter->name, evaluate(run, parameter->fallback));
	}
}

void leave(struct run *run)
{
	run->frame = run->frame->caller;
}

static const struct value *named_value(struct run *run, const char *name, const struct expression *arguments)
{
	const struct definition *definition = suite_find(run->suite, DEFINITION_VALUE, name, run->frame->source);
	const struct value *value;

	if (!definition)
		return NULL;
	enter(run, definition, arguments);
	value = evaluate(run, definition->value);
	leave(run);
	return value;
}

const struct value *look_up(struct run *run, const char *name)
{
	const char *dot = strrchr(name, '.');
	const struct value *value;

	if (dot) {
		value = look_up(run, arena_text(name, dot - name));
		if (value->kind != VALUE_UNKNOWN)
			value = value_get(value, dot + 1);
		return value ? value : &value_omit;
	}
	value = variable_get(run->frame->locals, name);
	if (!value)
		value = variable_get(run->progress.variables, name);
	if (!value)
		value = pixit_value(run->options, name);
	if (!value)
		value = named_value(run, name, NULL);
	if (!value)
		value = builtin_variable(run, name);
	if (!value)
		complain("$%s is not defined", name);
	return value;
}

/* Takes $name or ${name} off the text. */
static const struct value *take_variable(struct run *run, const char **text)
{
	bool in_braces = (*text)[1] == '{';
	const char *name = *text + 1 + in_braces;
	size_t length = variable_length(name);

	if (!length || (in_braces && name[length] != '}'))
		complain("$ must be followed by a name or {name}");
	*text = name + length + in_braces;
	return look_up(run, arena_text(name, length));
}

static const struct value *evaluate_string(struct run *run, const char *text)
{
	struct buffer out = { 0 };
	struct value *string;

	while (*text) {
		if (*text == '$') {
			const struct value *part = take_variable(run, &text);

			if (part->kind == VALUE_UNKNOWN)
				return part;
			buffer_print(&out, "%s",
				     part->kind == VALUE_RECORD || part->kind >= VALUE_OMIT ? value_format(part)
											    : key_text("", part));
		} else {
			text += *text == '\\';
			buffer_add(&out, text++, 1);
		}
	}
	string = value_word(buffer_text(&out));
	string->is_quoted = true;
	return string;
}

static void put_hex_variable(struct run *run, struct ber_writer *writer, const char **text)
{
	const struct value *part = take_variable(run, text);

	if (part->kind != VALUE_HEX && part->kind != VALUE_UNKNOWN && !part->whole.data)
		complain("only hex can be put into hex, not %s", value_format(part));
	ber_put_raw(writer, part->octets);
}

static const struct value *evaluate_hex(struct run *run, const char *text)
{
	uint8_t octets[MAX_MESSAGE], octet = 0;
	struct ber_writer writer = BER_WRITER(octets);
	size_t opened[MAX_NESTING], depth = 0;

	while (*text) {
		if (*text == '$') {
			put_hex_variable(run, &writer, &text);
			continue;
		}
		if (*text == '(' && depth < MAX_NESTING) {
			ber_put_raw(&writer, (struct octets){ &octet, 1 });
			opened[depth++] = writer.length;
		} else if (*text == ')' && depth) {
			ber_close(&writer, opened[--depth]);
		} else if (text_to_octets((char[]){ text[0], text[1], '\0' }, &octet, 1) == 1) {
			ber_put_raw(&writer, (struct octets){ &octet, 1 });
			text++;
		} else if (!isspace((unsigned char)*text)) {
			complain("expected a pair of hex digits at '%.12s'", text);
		}
		text++;
	}
	if (depth || writer.overflow)
		complain(depth ? "a bracket in the hex value is not closed" : "the hex value is too long");
	return value_hex(ber_written(&writer));
}

static const struct value *evaluate_members(struct run *run, enum value_kind kind, const struct expression *member)
{
	struct value *value = value_new(kind);

	for (; member; member = member->next) {
		const struct value *field = member->field ? evaluate(run, member->field) : NULL;

		if (field && field->kind == VALUE_UNKNOWN)
			return field;
		value_add(value, field ? value_text(field, "the name of a field") : NULL, evaluate(run, member));
	}
	return value;
}

struct value *evaluate_options(struct run *run, const struct expression *options)
{
	struct value *record = value_new(VALUE_RECORD);

	for (; options; options = options->next) {
		if (value_get(record, options->key))
			complain("%s= is given twice", options->key);
		value_add(record, options->key, evaluate(run, options));
	}
	return record;
}

static const struct value *evaluate_call(struct run *run, const struct expression *call)
{
	const struct value *value = named_value(run, call->text, call->operands);

	if (!value)
		value = call_builtin(run, call->text, evaluate_members(run, VALUE_LIST, call->operands));
	if (!value)
		complain("%s() is not defined", call->text);
	return value;
}

static const struct value *evaluate_operator(struct run *run, const struct expression *operator)
{
	const struct value *left = evaluate(run, operator->operands);
	bool is_or = !strcmp(operator->text, "or");

	if (!is_or && strcmp(operator->text, "and") != 0)
		return operate(operator->text, left, evaluate(run, operator->operands->next));
	if (left->kind == VALUE_UNKNOWN || value_truth(left) == is_or)
		return left;
	return evaluate(run, operator->operands->next);
}

const struct value *evaluate(struct run *run, const struct expression *expression)
{
	const struct value *operand;

	switch (expression->kind) {
	case EXPRESSION_LITERAL:
		break;
	case EXPRESSION_VARIABLE:
		return look_up(run, expression->text);
	case EXPRESSION_STRING:
		return evaluate_string(run, expression->text);
	case EXPRESSION_HEX:
		return evaluate_hex(run, expression->text);
	case EXPRESSION_RECORD:
		return evaluate_members(run, VALUE_RECORD, expression->operands);
	case EXPRESSION_LIST:
		return evaluate_members(run, VALUE_LIST, expression->operands);
	case EXPRESSION_CALL:
		return evaluate_call(run, expression);
	case EXPRESSION_NOT:
		operand = evaluate(run, expression->operands);
		return operand->kind == VALUE_UNKNOWN ? operand : value_of_one(VALUE_NOT, NULL, operand);
	case EXPRESSION_OPERATOR:
		return evaluate_operator(run, expression);
	}
	return expression->literal;
}
