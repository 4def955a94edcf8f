/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/engine/random.h"

#include <string.h>

#include "base/isup.h"

/* SplitMix64 */
uint32_t random_below(struct random *random, uint32_t limit)
{
	uint64_t z = random->state += UINT64_C(0x9e3779b97f4a7c15);

	z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
	return (z ^ z >> 31) % limit;
}

bool random_chance(struct random *random, unsigned int percent)
{
	return random_below(random, 100) < percent;
}

static bool is(const struct inap_type *type, const char *name)
{
	return !strcmp(type->base, name);
}

static int64_t small_within(struct random *random, const struct inap_type *type, uint32_t span)
{
	int64_t value = (type->min > 0 ? type->min : 0) + random_below(random, span);

	return value < type->max ? value : type->max;
}

static uint8_t likely_id(struct random *random, uint32_t in_use, bool is_new)
{
	uint8_t id = random_below(random, 32);

	if (random_chance(random, 5))
		return 1 + id % 6;
	if (!in_use || random_chance(random, is_new ? 90 : 10))
		return __builtin_ctzll(~((uint64_t)in_use | 1));
	while (!(in_use & BIT(id)))
		id = random_below(random, 32);
	return id;
}

static void put_string(struct random *random, const struct inap_type *type, uint32_t tag, struct ber_writer *writer)
{
	struct number number = { NAI_NATIONAL, INDICATORS_ISDN_PLAN, { '1' + random_below(random, 9), '0', '0' } };
	uint8_t octets[MAX_NUMBER_OCTETS] = { 1 + random_below(random, 4) };
	size_t length = small_within(random, type, 1);

	/* The charging octets, which alone may be empty, mostly hold our encoding. */
	if (!type->min && random_chance(random, 80)) {
		size_t opened = ber_open(writer, tag);

		random_value(random, inap_type_by_name("Charging"), writer);
		ber_close(writer, opened);
		return;
	}
	if (is(type, "LegType"))
		octets[0] = likely_id(random, random->legs, random->wants_new);
	else if (is(type, "CalledPartyNumber"))
		length = number_encode(&number, octets);
	else if (is(type, "Digits"))
		length = generic_number_encode(0, &number, octets);
	else if (is(type, "Cause"))
		cause_encode(16 + random_below(random, 4), LOCATION_USER, octets);
	ber_put(writer, tag, (struct octets){ octets, length });
}

static void put_value(struct random *random, const struct inap_type *type, uint32_t tag, struct ber_writer *writer);

static void put_field(struct random *random, const struct inap_field *field, struct ber_writer *writer)
{
	size_t opened = field->wrapped ? ber_open(writer, field->tag | BER_CONSTRUCTED) : 0;

	if (!is(field->type, "LegType"))
		random->wants_new = !strncmp(field->name, "new", 3) || !strcmp(field->name, "legToBeCreated");
	put_value(random, field->type, field->wrapped ? 0 : field->tag, writer);
	if (field->wrapped)
		ber_close(writer, opened);
}

/* What names a leg or a segment is usually there; the rest seldom. */
static bool is_wanted(struct random *random, const struct inap_field *field)
{
	const struct inap_type *type = field->type;
	bool is_name = is(type, "LegID") || is(type, "CallSegmentID") || is(type, "LegOrSegment");

	return !field->optional || random_chance(random, is_name ? 70 : is(type, "Extensions") ? 1 : 12);
}

static void put_value(struct random *random, const struct inap_type *type, uint32_t tag, struct ber_writer *writer)
{
	uint32_t own = inap_type_tag(type);
	size_t opened;

	tag = tag ? tag | (own & BER_CONSTRUCTED) : own;
	switch (type->kind) {
	case INAP_BOOLEAN:
		ber_put_integer(writer, tag, random_below(random, 2));
		break;
	case INAP_INTEGER:
		ber_put_integer(writer, tag,
				is(type, "CSAID")	    ? random->csa_id
				: is(type, "CallSegmentID") ? likely_id(random, random->segments, random->wants_new)
							    : small_within(random, type, 3));
		break;
	case INAP_ENUMERATED:
		ber_put_integer(writer, tag, type->values[random_below(random, type->count)].value);
		break;
	case INAP_NULL:
	case INAP_ANY:
		ber_put(writer, tag ? tag : BER_NULL, (struct octets){ 0 });
		break;
	case INAP_OID: /* shaped like a network id of ES 201 296 */
		ber_put(writer, tag, (struct octets){ (const uint8_t[]){ 2, 1, random_below(random, 8) }, 3 });
		break;
	case INAP_BITS:
		ber_put(writer, tag, (struct octets){ (const uint8_t[]){ 5, 0x20 * random_below(random, 4) }, 2 });
		break;
	case INAP_OCTETS:
	case INAP_IA5:
	case INAP_PRINTABLE:
		put_string(random, type, tag, writer);
		break;
	case INAP_CHOICE:
		put_field(random, &type->fields[is(type, "Code") ? 0 : random_below(random, type->count)], writer);
		break;
	case INAP_SEQUENCE:
		opened = ber_open(writer, tag);
		for (size_t i = 0; i < type->count; i++) {
			if (is_wanted(random, &type->fields[i]))
				put_field(random, &type->fields[i], writer);
		}
		ber_close(writer, opened);
		break;
	case INAP_SEQUENCE_OF:
	case INAP_SET_OF:
		opened = ber_open(writer, tag);
		for (int64_t count = small_within(random, type, 1) + random_chance(random, 20); count > 0; count--)
			put_value(random, type->element, 0, writer);
		ber_close(writer, opened);
		break;
	}
}

void random_value(struct random *random, const struct inap_type *type, struct ber_writer *writer)
{
	put_value(random, type, 0, writer);
}
