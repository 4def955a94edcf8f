/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Spoils one field of an encoded parameter. The result is still valid, so only a suite that looks at it will notice. */
#include "engine/faults/fault.h"

#include <string.h>

#include <asn1_all.h>

struct copy {
	const struct fault *fault;
	struct ber_writer *output;
	bool changed;
};

const struct inap_type *target_type(const struct target *target)
{
	if (target->component == TCAP_ERROR)
		return target->error ? target->error->parameter : NULL;
	if (!target->operation)
		return NULL;
	return target->component == TCAP_INVOKE ? target->operation->argument.type : target->operation->result.type;
}

const struct inap_type *contained_type(const struct inap_type *type)
{
	return type == &inap_type_ApplyChargingReportArg ? &inap_type_Charging : NULL;
}

/* Far enough off to be outside any tolerance for a time or a charge. */
static int64_t wrong_integer(const struct inap_type *type, int64_t value)
{
	if (value >= 0 && value < type->max / 2)
		return 2 * value + 1;
	if (value > 0 && value / 2 >= type->min)
		return value / 2;
	return value < type->max ? value + 1 : value - 1;
}

/* The next value that every edition with this one has. */
static int64_t wrong_enumerated(const struct inap_type *type, int64_t value)
{
	const struct inap_value *right = inap_value_of(type, value);

	for (size_t i = 1; right && i < type->count; i++) {
		const struct inap_value *other = &type->values[(right - type->values + i) % type->count];

		if (other->since <= right->since)
			return other->value;
	}
	return value + 1;
}

/* The lowest bit of the last octet is in a number's last digits, a cause's value and a date's seconds. */
static void put_wrong_octets(struct ber_writer *output, const struct inap_type *type, const struct ber_element *element)
{
	struct octets most = { element->contents.data, element->contents.length - 1 };
	uint8_t last = most.data[most.length];
	size_t opened = ber_open(output, element->tag);

	if (type->kind == INAP_BOOLEAN)
		last = last ? 0x00 : 0xff;
	else if (type == &inap_type_LegType)
		last++;
	else
		last ^= 1;
	ber_put_raw(output, most);
	ber_put_raw(output, (struct octets){ &last, 1 });
	ber_close(output, opened);
}

static void put_wrong(struct copy *copy, const struct inap_type *type, const struct ber_element *element)
{
	int64_t value;

	if (type->kind == INAP_INTEGER && ber_integer(element->contents, &value))
		ber_put_integer(copy->output, element->tag, wrong_integer(type, value));
	else if (type->kind == INAP_ENUMERATED && ber_integer(element->contents, &value))
		ber_put_integer(copy->output, element->tag, wrong_enumerated(type, value));
	else
		put_wrong_octets(copy->output, type, element);
	copy->changed = true;
}

static void copy_value(struct copy *copy, const struct inap_type *type, const struct ber_element *element, bool spoil);

/* Copies an element whose contents are values of one type. */
static void copy_values(struct copy *copy, const struct inap_type *type, const struct ber_element *outer, bool spoil)
{
	size_t opened = ber_open(copy->output, outer->tag);
	struct octets rest = outer->contents;

	for (struct ber_element element; ber_read(&rest, &element);)
		copy_value(copy, type, &element, spoil);
	ber_put_raw(copy->output, rest);
	ber_close(copy->output, opened);
}

static void copy_field(struct copy *copy, const struct inap_type *owner, const struct ber_element *element, bool spoil)
{
	const struct inap_field *field = owner->fields, *end = field + owner->count;
	bool is_target;

	while (field < end && !inap_field_matches(field, element->tag))
		field++;
	if (field == end) {
		ber_put_raw(copy->output, element->whole);
		return;
	}
	is_target = !strcmp(field->name, copy->fault->target.field);
	spoil |= is_target && copy->fault->kind == FAULT_WRONG;
	if (is_target && copy->fault->kind == FAULT_MISSING && field_may_be_missing(field))
		copy->changed = true;
	else if (field->wrapped)
		copy_values(copy, field->type, element, spoil);
	else
		copy_value(copy, field->type, element, spoil);
}

static void copy_fields(struct copy *copy, const struct inap_type *type, const struct ber_element *outer, bool spoil)
{
	size_t opened = ber_open(copy->output, outer->tag);
	struct octets rest = outer->contents;

	for (struct ber_element element; ber_read(&rest, &element);)
		copy_field(copy, type, &element, spoil);
	ber_close(copy->output, opened);
}

/* With `spoil`, every simple value in it comes out wrong. */
static void copy_value(struct copy *copy, const struct inap_type *type, const struct ber_element *element, bool spoil)
{
	const struct inap_type *inner = type->element ? type->element : contained_type(type);

	if (type->kind == INAP_CHOICE)
		copy_field(copy, type, element, spoil);
	else if (type->kind == INAP_SEQUENCE)
		copy_fields(copy, type, element, spoil);
	else if (inner)
		copy_values(copy, inner, element, spoil);
	else if (spoil && element->contents.length)
		put_wrong(copy, type, element);
	else
		ber_put_raw(copy->output, element->whole);
}

bool fault_spoil_field(const struct fault *fault, struct octets parameter, struct ber_writer *output)
{
	struct copy copy = { fault, output, false };
	struct ber_element element;

	if (ber_read(&parameter, &element))
		copy_value(&copy, target_type(&fault->target), &element, false);
	return copy.changed && !output->overflow;
}

/* Leaving out a mandatory field would test a suite's decoder, not the suite. One such fault is in a release, and stays.
 */
bool field_may_be_missing(const struct inap_field *field)
{
	return field->optional || !strcmp(field->name, "eventTypeCharging");
}
