/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From BER to values, noting the first thing that the edition does not allow. */
#include <string.h>

#include "tester/codec/codec.h"

static struct value *decode_element(struct decoding *decoding, struct slot slot, const struct ber_element *element);

PRINTF_LIKE(3, 4) static void fault(struct decoding *decoding, struct slot slot, const char *template, ...)
{
	va_list args;

	va_start(args, template);
	if (!decoding->fault)
		decoding->fault = format("%s %s", slot.name, format_list(template, args));
	va_end(args);
}

static struct value *undecodable(struct decoding *decoding, struct slot slot, struct octets octets)
{
	fault(decoding, slot, "is not a well-formed %s", *slot.type->name ? slot.type->name : "value");
	return value_of_one(VALUE_RECORD, "raw", value_hex(octets));
}

static void check_edition(struct decoding *decoding, struct slot slot, const char *what, enum edition since)
{
	if (since > decoding->edition)
		fault(decoding, slot, "has %s, which came with %s, in a %s dialogue", what, editions[since].name,
		      editions[decoding->edition].name);
}

static void check_range(struct decoding *decoding, struct slot slot, const char *what, int64_t number)
{
	if (number < slot.type->min || number > slot.type->max)
		fault(decoding, slot, "has the %s %lld, outside %lld..%lld", what, (long long)number,
		      (long long)slot.type->min, (long long)slot.type->max);
}

static void add_field(struct decoding *decoding, struct slot slot, struct value *record, const struct inap_field *field,
		      const struct ber_element *element)
{
	struct slot inner = slot_of_field(slot.type, field);
	struct value *value;

	check_edition(decoding, slot, field->name, field->since);
	if (field->is_withdrawn && decoding->edition == EDITION_CS3 && decoding->is_exact_edition)
		fault(decoding, slot, "has %s, which CS3 lacks", field->name);
	if (!field->wrapped) {
		value = decode_element(decoding, inner, element);
	} else if (element->tag & BER_CONSTRUCTED) {
		value = NEW(struct value);
		*value = *decode_value(decoding, inner, element->contents);
		value->whole = element->whole;
	} else {
		value = undecodable(decoding, inner, element->whole);
	}
	value_add(record, field->name, value)->untagged = is_untagged_choice(field);
}

static void check_present(struct decoding *decoding, struct slot slot, size_t from, size_t to)
{
	for (size_t i = from; i < to; i++) {
		if (!slot.type->fields[i].optional)
			fault(decoding, slot, "lacks its mandatory %s", slot.type->fields[i].name);
	}
}

/* The index of the first field from `from` on that has the tag, or the count of fields. */
static size_t field_with_tag(const struct inap_type *type, size_t from, uint32_t tag)
{
	while (from < type->count && !inap_field_matches(&type->fields[from], tag))
		from++;
	return from;
}

static struct value *decode_sequence(struct decoding *decoding, struct slot slot, struct octets input)
{
	struct value *record = value_new(VALUE_RECORD);
	struct ber_element element;
	size_t next = 0;

	while (ber_read(&input, &element)) {
		size_t found = field_with_tag(slot.type, next, element.tag);

		if (found == slot.type->count) {
			fault(decoding, slot, "has an element that is unknown, repeated or out of order: %s",
			      hex_text(element.whole));
			value_add(record, "raw", value_hex(element.whole));
			continue;
		}
		check_present(decoding, slot, next, found);
		add_field(decoding, slot, record, &slot.type->fields[found], &element);
		next = found + 1;
	}
	check_present(decoding, slot, next, slot.type->count);
	return input.length ? NULL : record;
}

static struct value *decode_choice(struct decoding *decoding, struct slot slot, const struct ber_element *element)
{
	size_t found = field_with_tag(slot.type, 0, element->tag);
	struct value *record = value_new(VALUE_RECORD), *leg;

	if (found == slot.type->count)
		return NULL;
	record->type = slot.type;
	add_field(decoding, slot, record, &slot.type->fields[found], element);
	if (strcmp(slot.type->base, "LegID") != 0 || found == decoding->from_scf ||
	    !record->members[0].value->is_number)
		return record;
	leg = value_number(record->members[0].value->number);
	leg->long_form = record;
	return leg;
}

static struct value *decode_list(struct decoding *decoding, struct slot slot, struct octets input)
{
	struct value *list = value_new(VALUE_LIST);
	struct ber_element element;

	while (ber_read(&input, &element))
		value_add(list, NULL, decode_value(decoding, slot_of_item(slot), element.whole));
	check_range(decoding, slot, "size", list->count);
	return input.length ? NULL : list;
}

static void check_enumerated(struct decoding *decoding, struct slot slot, const struct value *value)
{
	const struct inap_value *known = inap_value_of(slot.type, whole_part(value->number));

	if (known)
		check_edition(decoding, slot, known->name, known->since);
	else if (!slot.type->extensible)
		fault(decoding, slot, "has the unknown value %s", value->text);
}

/* Operator-defined charging octets, if they are ours; or NULL. */
static const struct value *charging_inside(const struct decoding *outer, struct slot slot, struct octets contents)
{
	struct decoding decoding = { .edition = EDITION_CS3, .from_scf = outer->from_scf };
	const struct value *value;

	if (!strstr(slot.type->base, "BillingChargingCharacteristics") && strcmp(slot.type->base, "CallResult") != 0 &&
	    !strstr(slot.name, "fCIBCC"))
		return NULL;
	value = decode_value(&decoding, slot_of_type(inap_type_by_name("Charging")), contents);
	return decoding.fault ? NULL : value_of_one(VALUE_RECORD, "Charging", value);
}

static struct value *decode_primitive(struct decoding *decoding, struct slot slot, struct octets contents)
{
	struct value *value = form_of(slot)->decode(slot, contents);
	enum inap_kind kind = slot.type->kind;

	/* What an OCTET STRING holds is for the TP to judge, since the SSF may only be handing it back. */
	if (!value && kind == INAP_OCTETS)
		value = value_hex(contents);
	if (!value)
		return NULL;
	if (value->kind == VALUE_HEX)
		value->inside = charging_inside(decoding, slot, contents);
	if (kind == INAP_ENUMERATED)
		check_enumerated(decoding, slot, value);
	else if (kind == INAP_INTEGER)
		check_range(decoding, slot, "value", whole_part(value->number));
	else
		check_range(decoding, slot, "size", kind == INAP_BITS ? strlen(value->text) : contents.length);
	return value;
}

static struct value *decode_element(struct decoding *decoding, struct slot slot, const struct ber_element *element)
{
	uint32_t own = inap_type_tag(slot.type);
	struct value *value;

	if (slot.type->kind == INAP_ANY)
		value = value_hex(element->whole);
	else if (slot.type->kind == INAP_CHOICE)
		value = decode_choice(decoding, slot, element);
	else if ((own ^ element->tag) & BER_CONSTRUCTED)
		value = NULL;
	else if (slot.type->kind == INAP_SEQUENCE)
		value = decode_sequence(decoding, slot, element->contents);
	else if (slot.type->element)
		value = decode_list(decoding, slot, element->contents);
	else
		value = decode_primitive(decoding, slot, element->contents);
	if (!value)
		return undecodable(decoding, slot, element->whole);
	value->octets = own ? element->contents : element->whole;
	value->whole = element->whole;
	return value;
}

const struct value *decode_value(struct decoding *decoding, struct slot slot, struct octets element)
{
	struct octets rest = element;
	struct ber_element read;

	if (!ber_read(&rest, &read) || rest.length || !inap_type_matches(slot.type, read.tag))
		return undecodable(decoding, slot, element);
	return decode_element(decoding, slot, &read);
}
