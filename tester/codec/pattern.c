/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gives a pattern its type, so that a slip in it is found even if no message ever reaches it. */
#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/notation/match.h"

static const struct value *resolve_each(struct slot slot, const struct value *pattern)
{
	struct value *resolved = value_new(pattern->kind);

	for (size_t i = 0; i < pattern->count; i++) {
		if (pattern->kind != VALUE_LIST || pattern->members[i].value->kind != VALUE_OMIT)
			value_add(resolved, NULL, resolve_pattern(slot, pattern->members[i].value));
	}
	return resolved;
}

static const struct value *resolve_record(struct slot slot, const struct value *pattern)
{
	struct value *resolved = value_new(VALUE_RECORD);

	if (pattern->kind != VALUE_RECORD)
		complain("%s must be a record in { }, not %s", slot.name, value_format(pattern));
	resolved->type = pattern->count == 1 ? slot.type : NULL;
	for (size_t i = 0; i < pattern->count; i++) {
		const struct value *written = pattern->members[i].value, *member = written;
		const struct inap_field *field = find_field(slot.type, pattern->members[i].name, &member);
		bool is_alternative = member != written;

		member = resolve_pattern(slot_of_field(slot.type, field), member);
		/* An alternative is also absent when its whole CHOICE is. */
		if (is_alternative && matches_absent(written)) {
			struct value *either = value_of_one(VALUE_ONE_OF, NULL, member);

			value_add(either, NULL, &value_omit);
			member = either;
		}
		value_add(resolved, field->name, member)->untagged = is_alternative;
	}
	return resolved;
}

static const struct value *resolve_list(struct slot slot, const struct value *pattern)
{
	if (value_marked(pattern, "unordered") || value_marked(pattern, "contains"))
		return value_of_one(VALUE_RECORD, pattern->members[0].name,
				    resolve_pattern(slot, pattern->members[0].value));
	if (pattern->kind != VALUE_LIST)
		complain("%s must be a list in [ ], not %s", slot.name, value_format(pattern));
	return resolve_each(slot_of_item(slot), pattern);
}

static const struct value *resolve_primitive(struct slot slot, const struct value *pattern)
{
	const struct inap_type *type = type_named_by(pattern);
	const struct form *form = form_chosen_by(pattern);
	uint8_t octets[MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);
	const struct value *decoded;
	struct value *inside;

	if (type || form) {
		pattern = pattern->members[0].value;
		inside = value_of_one(VALUE_INSIDE, type ? type->name : form->name,
				      type ? resolve_pattern(slot_of_type(type), pattern) : pattern);
		inside->type = type;
		inside->form = form;
		return inside;
	}
	form = form_of(slot);
	if (!form)
		complain("%s must be hex, or a type and its value, not %s", slot.name, value_format(pattern));
	if (pattern->kind == VALUE_RANGE || value_marked(pattern, "like"))
		return pattern;
	check_parts(slot, form, pattern);
	if (form->parts && (pattern->kind == VALUE_RECORD || (pattern->kind == VALUE_WORD && *pattern->text == '+')))
		return pattern;
	/* There and back again gives the spelling that a received value will have. */
	form->encode(&writer, slot, pattern);
	decoded = form->decode(slot, ber_written(&writer));
	return decoded ? decoded : pattern;
}

const struct value *resolve_pattern(struct slot slot, const struct value *pattern)
{
	switch (pattern->kind) {
	case VALUE_NULL:
		return &value_present;
	case VALUE_HEX:
	case VALUE_OMIT:
	case VALUE_UNKNOWN:
	case VALUE_PRESENT:
	case VALUE_ANYTHING:
		return pattern;
	case VALUE_ONE_OF:
	case VALUE_NOT:
		return resolve_each(slot, pattern);
	default:
		break;
	}
	if (value_marked(pattern, "raw"))
		return pattern;
	if (slot.type->kind == INAP_CHOICE)
		return resolve_record(slot, choice_record(slot, pattern, false));
	if (slot.type->kind == INAP_SEQUENCE)
		return resolve_record(slot, pattern);
	return slot.type->element ? resolve_list(slot, pattern) : resolve_primitive(slot, pattern);
}
