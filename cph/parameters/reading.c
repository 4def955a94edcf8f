/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/parameters/reading.h"

#include "base/text.h"
#include "cph/parameters/members.h"

#define TEXT_SIZE (UINT8_MAX + 1)

/* Appends a value as its key has it. A SEQUENCE is a switch, which its presence turns on. */
static void append_text(char text[TEXT_SIZE], const struct inap_type *type, const void *value)
{
	const OBJECT_IDENTIFIER_t *oid = value;
	size_t length = strlen(text), chosen;

	switch (type->kind) {
	case INAP_BOOLEAN:
		text_append(text, TEXT_SIZE, "%d", *(const BOOLEAN_t *)value != 0);
		break;
	case INAP_INTEGER:
		text_append(text, TEXT_SIZE, "%ld", *(const long *)value);
		break;
	case INAP_ENUMERATED:
		text_append(text, TEXT_SIZE, "%s", inap_value_of(type, *(const long *)value)->name);
		break;
	case INAP_OID:
		text_from_oid((struct octets){ oid->buf, oid->size }, text + length, TEXT_SIZE - length);
		break;
	case INAP_OCTETS:
		text_from_octets(inap_octets(value), text + length, TEXT_SIZE - length);
		break;
	case INAP_CHOICE:
		chosen = *choice_number(value) - 1;
		if (type == &inap_type_FacilityGroup)
			text_append(text, TEXT_SIZE, "%s:", type->fields[chosen].name);
		append_text(text, type->fields[chosen].type, member_of(type, value, chosen));
		break;
	default:
		text_append(text, TEXT_SIZE, "1");
	}
}

static bool add_value(struct call_info *given, enum call_param param, const struct inap_type *type, const void *value)
{
	char text[TEXT_SIZE] = "";

	if (type->kind == INAP_OCTETS || type->kind == INAP_IA5)
		return call_info_add(given, param, inap_octets(value));
	append_text(text, type, value);
	return call_info_add(given, param, call_value_of_text(text));
}

static bool pass(struct call_info *given, enum call_param param, const struct inap_type *type, const void *value)
{
	const any_list *list = value;

	call_info_remove(given, param, SIZE_MAX);
	if (!type->element)
		return add_value(given, param, type, value);
	for (int i = 0; i < list->count; i++) {
		if (!add_value(given, param, type->element, list->array[i]))
			return false;
	}
	return true;
}

static bool read_members(struct op *op, const struct parameter_set *set, const struct inap_type *type,
			 const void *value)
{
	if (type->element) {
		const any_list *list = value;

		for (int i = 0; i < list->count; i++) {
			if (!read_members(op, set, type->element, list->array[i]))
				return false;
		}
		return true;
	}
	for (size_t i = 0; i < set->count; i++) {
		const struct parameter *row = &set->rows[i];
		const void *member = member_of(set->type, value, i);

		if (!member)
			continue;
		if (row->use == USE_IGNORED)
			LOG_DIALOGUE(op->dialogue, NOTICE, "%s: ignoring %s: %s", op->operation->name, row->name,
				     row->text);
		if (row->use == USE_PASSED && !pass(&op->given, row->call_param, type->fields[i].type, member))
			return false;
		if (row->parts && !read_members(op, row->parts, type->fields[i].type, member))
			return false;
	}
	return true;
}

bool op_read_parameters(struct op *op)
{
	const struct parameter_set *set = operation_uses[op->operation->code].argument;

	return !set || !op->argument || read_members(op, set, op->operation->argument.type, op->argument);
}
