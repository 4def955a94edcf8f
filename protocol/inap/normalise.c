/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/normalise.h"

#include <inttypes.h>

#include <asn1_all.h>

struct job {
	const struct inap_rules *rules;
	struct ber_writer *output;
	struct ssf_error *error;
	const char *field; /* the innermost one, for messages */
	struct inap_place place;
};

static enum inap_fault put_value(struct job job, const struct inap_type *type, const struct ber_element *element,
				 uint32_t tag);

static enum inap_fault mistyped(struct job job, const char *what)
{
	fail(job.error, "%s %s", job.field, what);
	return INAP_MISTYPED;
}

static struct inap_range range_of(struct job job, const struct inap_type *type)
{
	return job.rules->bounds ? inap_range_of(job.rules->bounds, type, job.place)
				 : (struct inap_range){ type->min, type->max };
}

static enum inap_fault check_size(struct job job, const struct inap_type *type, int64_t size, const char *unit)
{
	struct inap_range range = range_of(job, type);

	if (size >= range.min && size <= range.max)
		return INAP_GOOD;
	fail(job.error, "%s has %" PRId64 " %s, outside %" PRId64 "..%" PRId64, job.field, size, unit, range.min,
	     range.max);
	return INAP_BAD_VALUE;
}

/* Takes back what has been written from `kept` on, because of a fault. A form that the edition lacks is no news. */
static void trim(struct job job, size_t kept, enum inap_fault fault, const char *what)
{
	job.output->length = kept;
	if (job.rules->losses && fault != INAP_MISTYPED)
		print_line(job.rules->losses, "%s%s, since %s", what, job.field, job.error->text);
}

static enum inap_fault put_number(struct job job, const struct inap_type *type, struct octets contents, uint32_t tag)
{
	struct inap_range range = range_of(job, type);
	int64_t value;

	if (!ber_integer(contents, &value))
		return mistyped(job, "is not an integer of 1 to 8 octets");
	if (value < range.min || value > range.max) {
		fail(job.error, "%s is %" PRId64 ", outside %" PRId64 "..%" PRId64, job.field, value, range.min,
		     range.max);
		return INAP_OUT_OF_RANGE;
	}
	if (type->kind == INAP_ENUMERATED && !type->extensible) {
		const struct inap_value *known = inap_value_of(type, value);

		if (!known || known->since > job.rules->edition) {
			fail(job.error, "%s has no value %" PRId64 " in %s", job.field, value,
			     editions[job.rules->edition].name);
			return INAP_BAD_VALUE;
		}
	}
	ber_put_integer(job.output, tag, value);
	return INAP_GOOD;
}

/* A string may come in pieces, each an OCTET STRING. */
static bool put_pieces(struct ber_writer *output, const struct ber_element *string, unsigned int depth)
{
	struct octets rest = string->contents;
	struct ber_element piece;

	if (!(string->tag & BER_CONSTRUCTED)) {
		ber_put_raw(output, rest);
		return true;
	}
	while (depth < BER_MAX_DEPTH && ber_read(&rest, &piece)) {
		if ((piece.tag & ~BER_CONSTRUCTED) != BER_OCTETS || !put_pieces(output, &piece, depth + 1))
			return false;
	}
	return !rest.length;
}

static enum inap_fault put_string(struct job job, const struct inap_type *type, const struct ber_element *element,
				  uint32_t tag)
{
	size_t opened = ber_open(job.output, tag), length;

	if (!put_pieces(job.output, element, 0))
		return mistyped(job, "is not a string");
	length = job.output->length - opened;
	if (job.rules->trim && type == &inap_type_Cause && (int64_t)length > range_of(job, type).max &&
	    range_of(job, type).max >= type->min) {
		trim(job, opened + range_of(job, type).max, check_size(job, type, length, "octets"), "the end of ");
		length = job.output->length - opened;
	}
	ber_close(job.output, opened);
	return job.output->overflow ? INAP_NO_ROOM : check_size(job, type, length, "octets");
}

static enum inap_fault put_primitive(struct job job, const struct inap_type *type, struct octets contents, uint32_t tag)
{
	size_t length = contents.length;

	if ((type->kind == INAP_BOOLEAN && length != 1) || (type->kind == INAP_NULL && length) ||
	    (type->kind == INAP_OID && (!length || contents.data[length - 1] & 0x80)) ||
	    (type->kind == INAP_BITS && (!length || contents.data[0] > 7 || (length == 1 && contents.data[0]))))
		return mistyped(job, "is badly coded");
	ber_put(job.output, tag, contents);
	return type->kind == INAP_BITS ? check_size(job, type, 8 * (length - 1) - contents.data[0], "bits") : INAP_GOOD;
}

/* A value whose type we do not know still needs sound framing and definite lengths. */
static bool put_any(struct ber_writer *output, const struct ber_element *element, unsigned int depth)
{
	struct octets rest = element->contents;
	struct ber_element inner;
	size_t opened;

	if (!(element->tag & BER_CONSTRUCTED)) {
		ber_put(output, element->tag, rest);
		return true;
	}
	opened = ber_open(output, element->tag);
	while (depth < BER_MAX_DEPTH && ber_read(&rest, &inner)) {
		if (!put_any(output, &inner, depth + 1))
			return false;
	}
	ber_close(output, opened);
	return !rest.length;
}

static enum inap_fault put_field(struct job job, const struct inap_type *owner, const struct inap_field *field,
				 const struct ber_element *element)
{
	struct octets rest = element->contents;
	struct ber_element inner;
	enum inap_fault fault;
	size_t opened;

	job.field = field->name;
	job.place = (struct inap_place){ owner, field };
	if (!field->wrapped)
		return put_value(job, field->type, element, field->tag);
	if (!(element->tag & BER_CONSTRUCTED) || !ber_read(&rest, &inner) || rest.length)
		return mistyped(job, "does not hold exactly one value");
	opened = ber_open(job.output, element->tag);
	fault = put_value(job, field->type, &inner, 0);
	ber_close(job.output, opened);
	return fault;
}

static bool is_in_edition(struct job job, const struct inap_field *field)
{
	return field->since <= job.rules->edition &&
	       !(field->is_withdrawn && job.rules->trim && job.rules->edition == EDITION_CS3);
}

/* The index of the field that a tag means in this edition, looking from `first` on and round; or the count. */
static size_t find_field(struct job job, const struct inap_type *type, uint32_t tag, size_t first)
{
	for (size_t tried = 0, i = first; tried < type->count; tried++, i++) {
		if (i == type->count)
			i = 0;
		if (is_in_edition(job, &type->fields[i]) && inap_field_matches(&type->fields[i], tag))
			return i;
	}
	return type->count;
}

static enum inap_fault check_extension(struct job job, struct octets fields)
{
	int64_t type = 0, criticality = CriticalityType_ignore;
	struct ber_element field;

	while (ber_read(&fields, &field)) {
		if (field.tag == BER_INTEGER)
			ber_integer(field.contents, &type);
		else if (field.tag == inap_type_tag(&inap_type_CriticalityType))
			ber_integer(field.contents, &criticality);
	}
	if (criticality == CriticalityType_ignore || job.rules->known_extension == INAP_ANY_EXTENSION ||
	    (type && type == job.rules->known_extension))
		return INAP_GOOD;
	fail(job.error, "an extension that we do not know has criticality abort");
	return INAP_CRITICAL_EXTENSION;
}

static enum inap_fault put_fields(struct job job, const struct inap_type *type, struct octets contents)
{
	struct ber_element element, found[INAP_MAX_FIELDS];
	uint64_t present = 0;
	size_t next = 0;

	for (struct octets rest = contents; rest.length;) {
		if (!ber_read(&rest, &element))
			return mistyped(job, "is badly framed");
		next = find_field(job, type, element.tag, next);
		if (next == type->count && job.rules->losses && !job.rules->trim)
			print_line(job.rules->losses, "a field with the tag %" PRIu32 ": %s has none in %s",
				   element.tag >> 8, job.field, editions[job.rules->edition].name);
		if (next == type->count)
			continue;
		if (present >> next & 1) {
			job.field = type->fields[next].name;
			return mistyped(job, "is there twice");
		}
		present |= UINT64_C(1) << next;
		found[next++] = element;
	}
	for (size_t i = 0; i < type->count; i++) {
		const struct inap_field *field = &type->fields[i];
		size_t before = job.output->length;
		enum inap_fault fault = INAP_GOOD;

		if (present >> i & 1) {
			fault = put_field(job, type, field, &found[i]);
		} else if (!field->optional) {
			fail(job.error, "%s is missing", field->name);
			fault = INAP_MISSING;
		}
		if (!fault)
			continue;
		if (!job.rules->trim || !field->optional)
			return fault;
		job.field = field->name;
		trim(job, before, fault, "");
	}
	return type == &inap_type_ExtensionField ? check_extension(job, contents) : INAP_GOOD;
}

static enum inap_fault put_elements(struct job job, const struct inap_type *type, struct octets contents)
{
	int64_t count = 0, most = range_of(job, type).max;
	struct job of_item = job;
	struct ber_element element;

	of_item.place = (struct inap_place){ 0 };
	while (ber_read(&contents, &element)) {
		size_t before = job.output->length;
		enum inap_fault fault = put_value(of_item, type->element, &element, 0);

		if (!fault && job.rules->trim && count >= most)
			fault = check_size(job, type, count + 1, "items");
		if (!fault)
			count++;
		else if (job.rules->trim)
			trim(job, before, fault, "an item of ");
		else
			return fault;
	}
	return contents.length ? mistyped(job, "is badly framed") : check_size(job, type, count, "items");
}

static enum inap_fault put_constructed(struct job job, const struct inap_type *type, struct octets contents,
				       uint32_t tag)
{
	size_t opened = ber_open(job.output, tag | BER_CONSTRUCTED);
	enum inap_fault fault =
		type->kind == INAP_SEQUENCE ? put_fields(job, type, contents) : put_elements(job, type, contents);

	ber_close(job.output, opened);
	return fault;
}

/* `tag` is the implicit tag by which the element was found, or 0 if it must carry the type's own. */
static enum inap_fault put_value(struct job job, const struct inap_type *type, const struct ber_element *element,
				 uint32_t tag)
{
	bool constructed = element->tag & BER_CONSTRUCTED;
	size_t chosen;

	if (!tag && !inap_type_matches(type, element->tag))
		return mistyped(job, "has the wrong tag");
	tag = element->tag & ~BER_CONSTRUCTED;

	switch (type->kind) {
	case INAP_ANY:
		return put_any(job.output, element, 0) ? INAP_GOOD : mistyped(job, "is badly framed");
	case INAP_CHOICE:
		chosen = find_field(job, type, tag, 0);
		if (chosen == type->count)
			return mistyped(job, "has a form from a later edition");
		return put_field(job, type, &type->fields[chosen], element);
	case INAP_SEQUENCE:
	case INAP_SEQUENCE_OF:
	case INAP_SET_OF:
		return constructed ? put_constructed(job, type, element->contents, tag)
				   : mistyped(job, "must be constructed");
	case INAP_OCTETS:
	case INAP_IA5:
	case INAP_PRINTABLE:
		return put_string(job, type, element, tag);
	case INAP_INTEGER:
	case INAP_ENUMERATED:
		return constructed ? mistyped(job, "must be primitive") : put_number(job, type, element->contents, tag);
	default:
		return constructed ? mistyped(job, "must be primitive")
				   : put_primitive(job, type, element->contents, tag);
	}
}

enum inap_fault inap_normalise(const struct inap_type *type, const struct inap_rules *rules, struct octets input,
			       struct ber_writer *output, struct ssf_error *error)
{
	struct ssf_error unread;
	struct job job = { .rules = rules, .output = output, .error = error ? error : &unread, .field = type->name };
	struct ber_element element;
	enum inap_fault fault;

	if (!ber_read(&input, &element) || input.length)
		return mistyped(job, "is not one well-framed value");
	fault = put_value(job, type, &element, 0);
	if (!output->overflow)
		return fault;
	fail(error, "%s is longer than %zu octets", type->name, output->size);
	return INAP_NO_ROOM;
}
