/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/wire/exact.h"

#include <string.h>

#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/scf/dialogue.h"

/* Where a value stands: as a field of a parent, or on its own. */
struct place {
	struct slot slot;
	const struct inap_field *field; /* or NULL */
};

struct trial {
	const struct place *place; /* NULL for a whole line */
	const char *text;
	struct octets octets;
};

/* From a line */

static int invoke_id(const struct value *id)
{
	int64_t number = !id ? 1 : id->kind == VALUE_OMIT ? TCAP_NO_ID : value_integer(id, "an id");

	if (id && id->kind != VALUE_OMIT && (number < INT8_MIN || number > INT8_MAX))
		complain("an invoke id is from -128 to 127, not %s", id->text);
	return number;
}

struct octets component_from_line(const char *line)
{
	const char *start = line + strspn(line, " \t"), *sign = start + 1 + strspn(start + !!*start, "0123456789 \t");
	bool has_subject = *start == 'L' && (*sign == '!' || *sign == '?');
	uint8_t octets[2 * MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);
	const struct statement *statement;
	struct tcap_component component;
	struct message message;
	struct lexer lexer;

	lexer_start(&lexer, has_subject ? line : format("L1 ! %s", line));
	statement = parse_one_statement(&lexer);
	if (lexer.kind != TOKEN_END_OF_FILE || statement->kind > STATEMENT_EXPECT)
		complain("expected one operation");
	message = evaluate_message(bare_run(NEW(struct options)), statement);
	if (value_is(message.head, "component") || value_is(message.head, "message"))
		return raw_octets(message.value, message.head->text);
	check_options(message.options, "id|linked|in");
	/* An answer without a value has no operation code. */
	if (message.answer && message.head->kind == VALUE_PRESENT)
		message.head = value_number(TCAP_NO_CODE);
	component = make_component(&message);
	component.invoke_id = invoke_id(value_get(message.options, "id"));
	component.is_linked = value_get(message.options, "linked");
	component.linked_id = invoke_id(value_get(message.options, "linked"));
	tcap_component_write(&writer, &component);
	return arena_octets(ber_written(&writer));
}

/* To a line */

static void encode_trial(void *context)
{
	struct trial *trial = context;
	const struct place *place = trial->place;
	const struct value *value;
	struct lexer lexer;

	if (!place) {
		trial->octets = component_from_line(trial->text);
		return;
	}
	lexer_start(&lexer, format("{ field %s }", trial->text));
	value = evaluate(bare_run(NEW(struct options)), parse_expression(&lexer))->members[0].value;
	trial->octets =
		place->field ? encode_field(place->slot.parent, place->field, value) : encode_value(place->slot, value);
}

static bool comes_back(const struct place *place, const char *text, struct octets octets)
{
	size_t mark = arena_mark();
	struct trial trial = { place, text, { 0 } };
	bool same = !strchr(text, '\n') && !strcmp(text, printable(text)) && !catch_complaint(encode_trial, &trial) &&
		    trial.octets.length == octets.length && !memcmp(trial.octets.data, octets.data, octets.length);

	arena_release(mark);
	return same;
}

static const char *exact(struct place place, const struct value *value);

static const char *exact_member(struct slot slot, const struct member *member)
{
	const struct value *value = member->value;
	const struct inap_field *field;

	if (!member->name)
		return exact((struct place){ slot_of_item(slot), NULL }, value);
	if (!strcmp(member->name, "raw"))
		return format("raw %s", value_format(value));
	if (value->kind == VALUE_NULL)
		return member->name;
	field = find_field(slot.type, member->name, &value);
	return format("%s %s", member->name, exact((struct place){ slot_of_field(slot.type, field), field }, value));
}

/* The next longer way to write it, or NULL. */
static const char *longer(struct slot slot, const struct value *value)
{
	struct buffer out = { 0 };

	if (value->inside)
		return format("Charging %s", exact((struct place){ slot_of_type(inap_type_by_name("Charging")), NULL },
						   value->inside->members[0].value));
	if (value->long_form)
		return value_format(value->long_form);
	if (value->kind != VALUE_RECORD && value->kind != VALUE_LIST)
		return NULL;
	for (size_t i = 0; i < value->count; i++)
		buffer_print(&out, "%s%s", i ? ", " : "", exact_member(slot, &value->members[i]));
	return format(value->kind == VALUE_LIST ? "[ %s ]" : "{ %s }", buffer_text(&out));
}

static const char *exact(struct place place, const struct value *value)
{
	const char *text = value_format(value);

	if (!value->whole.data || comes_back(&place, text, value->whole))
		return text;
	text = longer(place.slot, value);
	if (text && comes_back(&place, text, value->whole))
		return text;
	text = value_format(value_hex(value->octets));
	return comes_back(&place, text, value->whole) ? text : format("raw %s", value_format(value_hex(value->whole)));
}

static const char *parameter_text(const char *name, const struct inap_type *type, struct octets octets)
{
	struct decoding decoding = { .edition = EDITION_COUNT - 1, .from_scf = true };
	struct slot slot = { type, name, NULL };

	if (!octets.length)
		return "";
	if (!type)
		return format(" raw %s", value_format(value_hex(octets)));
	return format(" %s", exact((struct place){ slot, NULL }, decode_value(&decoding, slot, octets)));
}

static const char *head_text(const struct tcap_component *component, int32_t answered)
{
	bool has_code =
		component->type == TCAP_INVOKE || (component->type == TCAP_RESULT && component->parameter.length);
	int32_t code = has_code ? component->code : answered;
	const struct inap_operation *operation = inap_operation(code);
	const struct inap_error *error = inap_error(component->code);
	const char *name = code == TCAP_NO_CODE ? "?" : operation_value(code)->text;

	if (component->type == TCAP_REJECT)
		return format("reject %s %s", name, problem_value(component->problem)->text);
	if (component->type == TCAP_ERROR)
		return format("error %s %s%s", name, named_number(error ? error->name : NULL, component->code)->text,
			      parameter_text(name, error ? error->parameter : NULL, component->parameter));
	if (component->type == TCAP_RESULT)
		return format("result %s%s", name,
			      parameter_text(name, operation ? operation->result.type : NULL, component->parameter));
	return format("%s%s", name,
		      parameter_text(name, operation ? operation->argument.type : NULL, component->parameter));
}

const char *component_to_line(const struct tcap_component *component, struct octets whole, int32_t answered)
{
	struct buffer line = { 0 };

	buffer_print(&line, "%s id=%s", head_text(component, answered),
		     component->invoke_id == TCAP_NO_ID ? "omit" : format("%d", component->invoke_id));
	if (component->is_linked)
		buffer_print(&line, " linked=%d", component->linked_id);
	return comes_back(NULL, line.data, whole) ? line.data : format("component %s", value_format(value_hex(whole)));
}
