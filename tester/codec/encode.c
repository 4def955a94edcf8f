/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From values to BER. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "tester/codec/codec.h"
#include "tester/complaint.h"

static void put_element(struct ber_writer *writer, struct slot slot, uint32_t tag, const struct value *value);

static const struct inap_field *search_field(const struct inap_type *type, const char *name, bool *is_inside)
{
	bool deeper;

	*is_inside = false;
	for (size_t i = 0; i < type->count; i++) {
		if (!strcasecmp(type->fields[i].name, name))
			return &type->fields[i];
	}
	*is_inside = true;
	for (size_t i = 0; i < type->count; i++) {
		if (is_untagged_choice(&type->fields[i]) && search_field(type->fields[i].type, name, &deeper))
			return &type->fields[i];
	}
	return NULL;
}

static void list_fields(struct buffer *names, const struct inap_type *type)
{
	for (size_t i = 0; i < type->count; i++) {
		if (is_untagged_choice(&type->fields[i]))
			list_fields(names, type->fields[i].type);
		else
			buffer_print(names, "%s%s", names->length ? ", " : "", type->fields[i].name);
	}
}

const struct inap_field *find_field(const struct inap_type *type, const char *name, const struct value **value)
{
	struct buffer names = { 0 };
	bool is_inside;
	const struct inap_field *field = search_field(type, name, &is_inside);

	if (!field) {
		list_fields(&names, type);
		complain("%s has no field %s; it has %s", type->name, name, names.length ? names.data : "none");
	}
	if (is_inside)
		*value = value_of_one(VALUE_RECORD, name, *value);
	return field;
}

const struct value *choice_record(struct slot slot, const struct value *value, bool from_scf)
{
	bool is_received_leg = !from_scf && !strcmp(slot.type->base, "LegID");

	if (value->kind == VALUE_RECORD)
		return value;
	if (value->is_number || value->kind == VALUE_RANGE)
		return value_of_one(VALUE_RECORD, slot.type->fields[is_received_leg].name, value);
	if (value->kind != VALUE_WORD)
		complain("%s must name an alternative of %s, not be %s", slot.name, slot.type->name,
			 value_format(value));
	return value_of_one(VALUE_RECORD, value->text, &value_null);
}

const struct inap_type *type_named_by(const struct value *value)
{
	const struct inap_type *type;

	if (value->kind != VALUE_RECORD || value->count != 1 || !isupper((unsigned char)*value->members[0].name))
		return NULL;
	type = inap_type_by_name(value->members[0].name);
	if (!type)
		complain("there is no ASN.1 type %s", value->members[0].name);
	return type;
}

void check_parts(struct slot slot, const struct form *form, const struct value *value)
{
	for (size_t i = 0; value->kind == VALUE_RECORD && i < value->count; i++) {
		if (!form->parts || text_to_choice(value->members[i].name, form->parts) < 0)
			complain("%s (%s) has no part %s", slot.name, form->name, value->members[i].name);
	}
}

static void put_hex(struct ber_writer *writer, const struct value *value)
{
	if (value->kind != VALUE_HEX && value->kind != VALUE_UNKNOWN && value->kind != VALUE_OMIT)
		complain("raw must be followed by hex such as '0500'H, not %s", value_format(value));
	ber_put_raw(writer, value->octets);
}

static void put_field(struct ber_writer *writer, const struct inap_type *parent, const struct inap_field *field,
		      const struct value *value)
{
	size_t start = writer->length, opened;

	if (!field->wrapped || value_marked(value, "raw")) {
		put_element(writer, slot_of_field(parent, field), field->tag, value);
		return;
	}
	opened = ber_open(writer, field->tag | BER_CONSTRUCTED);
	put_element(writer, slot_of_field(parent, field), 0, value);
	if (writer->length == opened && value->kind != VALUE_HEX)
		writer->length = start;
	else
		ber_close(writer, opened);
}

/* The members in the order of the type's fields, and then any raw ones. */
static void put_members(struct ber_writer *writer, struct slot slot, const struct value *record)
{
	struct {
		const struct inap_field *field;
		const struct value *value;
	} *members = arena_alloc(record->count * sizeof(*members));

	if (record->kind != VALUE_RECORD && record->kind != VALUE_NULL)
		complain("%s must be a record in { }, not %s", slot.name, value_format(record));
	for (size_t i = 0; i < record->count; i++) {
		members[i].value = record->members[i].value;
		if (strcmp(record->members[i].name, "raw") != 0)
			members[i].field = find_field(slot.type, record->members[i].name, &members[i].value);
	}
	for (const struct inap_field *field = slot.type->fields; field != slot.type->fields + slot.type->count;
	     field++) {
		for (size_t i = 0; i < record->count; i++) {
			if (members[i].field == field)
				put_field(writer, slot.type, field, members[i].value);
		}
	}
	for (size_t i = 0; i < record->count; i++) {
		if (!members[i].field)
			put_hex(writer, members[i].value);
	}
}

static void put_primitive(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	const struct inap_type *inner = slot.type->kind == INAP_OCTETS ? type_named_by(value) : NULL;
	const struct form *form = form_chosen_by(value);

	if (inner) {
		put_element(writer, slot_of_type(inner), 0, value->members[0].value);
		return;
	}
	if (form)
		value = value->members[0].value;
	else
		form = form_of(slot);
	check_parts(slot, form, value);
	if (value->kind != VALUE_UNKNOWN)
		form->encode(writer, slot, value);
}

static void put_contents(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	const struct inap_type *inner;

	if (value->kind == VALUE_HEX) {
		put_hex(writer, value);
	} else if (slot.type->kind == INAP_CHOICE) {
		put_members(writer, slot, choice_record(slot, value, true));
	} else if (slot.type->kind == INAP_SEQUENCE) {
		put_members(writer, slot, value);
	} else if (slot.type->element) {
		if (value->kind != VALUE_LIST)
			complain("%s must be a list in [ ], not %s", slot.name, value_format(value));
		for (size_t i = 0; i < value->count; i++)
			put_element(writer, slot_of_item(slot), 0, value->members[i].value);
	} else if (slot.type->kind == INAP_ANY) {
		inner = type_named_by(value);
		if (!inner)
			complain("%s must be hex, or a type and its value, not %s", slot.name, value_format(value));
		put_element(writer, slot_of_type(inner), 0, value->members[0].value);
	} else {
		put_primitive(writer, slot, value);
	}
}

/* `tag` replaces the type's own, unless it is 0. */
static void put_element(struct ber_writer *writer, struct slot slot, uint32_t tag, const struct value *value)
{
	const struct value *raw = value_marked(value, "raw");
	uint32_t own = inap_type_tag(slot.type);
	size_t opened;

	if (value->kind == VALUE_OMIT || value->kind == VALUE_UNKNOWN)
		return;
	if (value->kind >= VALUE_PRESENT)
		complain("%s is the pattern %s, which cannot be sent", slot.name, value_format(value));
	if (raw) {
		put_hex(writer, raw);
	} else if (!own) {
		put_contents(writer, slot, value);
	} else {
		opened = ber_open(writer, tag ? tag | (own & BER_CONSTRUCTED) : own);
		put_contents(writer, slot, value);
		ber_close(writer, opened);
	}
}

static struct octets written(const struct ber_writer *writer, const char *name)
{
	if (writer->overflow)
		complain("%s is longer than %d octets", name, MAX_MESSAGE);
	return arena_octets(ber_written(writer));
}

struct octets encode_value(struct slot slot, const struct value *value)
{
	uint8_t octets[MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);

	put_element(&writer, slot, 0, value);
	return written(&writer, slot.name);
}

struct octets encode_field(const struct inap_type *parent, const struct inap_field *field, const struct value *value)
{
	uint8_t octets[MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);

	put_field(&writer, parent, field, value);
	return written(&writer, field->name);
}
