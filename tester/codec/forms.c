/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/codec/forms.h"

#include <string.h>
#include <strings.h>

#include "base/calendar.h"
#include "base/isup.h"
#include "base/text.h"
#include "tester/complaint.h"

#define MAX_OID_TEXT 256

static void put_octet(struct ber_writer *writer, uint8_t octet)
{
	ber_put_raw(writer, (struct octets){ &octet, 1 });
}

static int64_t bounded(const struct value *value, const char *what, int64_t max)
{
	int64_t number = value_integer(value, what);

	if (number < 0 || number > max)
		complain("%s must be from 0 to %lld, not %s", what, (long long)max, value->text);
	return number;
}

static void put_integer_contents(struct ber_writer *writer, int64_t number)
{
	uint8_t element[10];
	struct ber_writer whole = BER_WRITER(element);

	ber_put_integer(&whole, BER_INTEGER, number);
	ber_put_raw(writer, (struct octets){ element + 2, whole.length - 2 });
}

static void encode_integer(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	put_integer_contents(writer, value_integer(value, slot.name));
}

static struct value *decode_integer(UNUSED struct slot slot, struct octets contents)
{
	int64_t number;

	return ber_integer(contents, &number) ? value_number(number) : NULL;
}

static void encode_enumerated(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	struct buffer names = { 0 };

	if (value->is_number) {
		encode_integer(writer, slot, value);
		return;
	}
	for (size_t i = 0; i < slot.type->count; i++) {
		if (value_is(value, slot.type->values[i].name)) {
			put_integer_contents(writer, slot.type->values[i].value);
			return;
		}
	}
	for (size_t i = 0; i < slot.type->count; i++)
		buffer_print(&names, "%s%s", i ? ", " : "", slot.type->values[i].name);
	complain("%s cannot be %s; its values are %s", slot.name, value_format(value), buffer_text(&names));
}

static struct value *decode_enumerated(struct slot slot, struct octets contents)
{
	struct value *value = decode_integer(slot, contents);
	const struct inap_value *known = value ? inap_value_of(slot.type, whole_part(value->number)) : NULL;

	if (known)
		value->text = known->name;
	return value;
}

static void encode_boolean(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	if (!value_is(value, "true") && !value_is(value, "false"))
		complain("%s must be true or false, not %s", slot.name, value_format(value));
	put_octet(writer, value_is(value, "true") ? 0xff : 0);
}

static struct value *decode_boolean(UNUSED struct slot slot, struct octets contents)
{
	return contents.length == 1 ? value_boolean(contents.data[0]) : NULL;
}

static void encode_null(UNUSED struct ber_writer *writer, struct slot slot, const struct value *value)
{
	if (value->kind != VALUE_NULL && (value->kind != VALUE_RECORD || value->count))
		complain("%s is a NULL and takes no value", slot.name);
}

static struct value *decode_null(UNUSED struct slot slot, struct octets contents)
{
	return contents.length ? NULL : value_new(VALUE_NULL);
}

static void encode_oid(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	uint8_t octets[MAX_OID_TEXT];
	int length = text_to_oid(value_text(value, slot.name), octets, sizeof(octets));

	if (length < 0)
		complain("%s must be an object identifier such as 0.4.0.1, not %s", slot.name, value->text);
	ber_put_raw(writer, (struct octets){ octets, length });
}

static struct value *decode_oid(UNUSED struct slot slot, struct octets contents)
{
	if (!contents.length || contents.data[contents.length - 1] & 0x80)
		return NULL;
	return value_word(text_from_oid(contents, arena_alloc(MAX_OID_TEXT), MAX_OID_TEXT));
}

static void encode_bits(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	size_t count;

	if (value->kind != VALUE_BITS)
		complain("%s must be a bit string such as '10'B, not %s", slot.name, value_format(value));
	count = strlen(value->text);
	put_octet(writer, -count % 8);
	for (size_t first = 0; first < count; first += 8) {
		uint8_t octet = 0;

		for (size_t i = first; i < count && i < first + 8; i++)
			octet |= (value->text[i] == '1') << (7 - i % 8);
		put_octet(writer, octet);
	}
}

static struct value *decode_bits(UNUSED struct slot slot, struct octets contents)
{
	struct value *value = value_new(VALUE_BITS);
	size_t count;
	char *text;

	if (!contents.length || contents.data[0] > (contents.length > 1 ? 7 : 0))
		return NULL;
	count = 8 * (contents.length - 1) - contents.data[0];
	value->text = text = arena_alloc(count + 1);
	for (size_t i = 0; i < count; i++)
		text[i] = '0' + (contents.data[1 + i / 8] >> (7 - i % 8) & 1);
	return value;
}

static void encode_string(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	const char *text = value_text(value, slot.name);

	ber_put_raw(writer, (struct octets){ (const uint8_t *)text, strlen(text) });
}

static struct value *decode_string(UNUSED struct slot slot, struct octets contents)
{
	struct value *value = value_word(arena_text((const char *)contents.data, contents.length));

	value->is_quoted = true;
	return strlen(value->text) == contents.length ? value : NULL;
}

static void encode_octets(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	if (!value->is_quoted)
		complain("%s must be hex such as '01'H, text in double quotes, or a type and its value, not %s",
			 slot.name, value_format(value));
	encode_string(writer, slot, value);
}

static struct value *decode_octets(UNUSED struct slot slot, struct octets contents)
{
	return value_hex(contents);
}

/* A number of one octet, or of two with the low one first (ES 201 296). */
static void encode_small(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	int64_t number = bounded(value, slot.name, slot.type->max == 1 ? UINT8_MAX : UINT16_MAX);

	for (int64_t i = 0; i < slot.type->max; i++)
		put_octet(writer, number >> 8 * i);
}

static struct value *decode_small(struct slot slot, struct octets contents)
{
	if ((int64_t)contents.length != slot.type->max)
		return NULL;
	return value_number(contents.data[0] + (contents.length > 1 ? 256 * contents.data[1] : 0));
}

static void encode_cause(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	uint8_t octets[2];

	cause_encode(bounded(value, slot.name, CAUSE_MAX), LOCATION_USER, octets);
	ber_put_raw(writer, (struct octets){ octets, sizeof(octets) });
}

/* Not cause_decode(), which makes 31 of a value that is missing. */
static struct value *decode_cause(UNUSED struct slot slot, struct octets contents)
{
	size_t at = contents.length && !(contents.data[0] & 0x80) ? 2 : 1;

	return at < contents.length ? value_number(contents.data[at] & CAUSE_MAX) : NULL;
}

static void encode_date(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	uint8_t octets[DATE_AND_TIME_OCTETS];

	if (!value->is_number)
		complain("%s must be a date such as 2026-01-01T10:00:00, not %s", slot.name, value_format(value));
	date_and_time_encode(1000 * bounded(value, slot.name, UINT32_MAX), octets);
	ber_put_raw(writer, (struct octets){ octets, sizeof(octets) });
}

static struct value *decode_date(UNUSED struct slot slot, struct octets contents)
{
	struct value *value;
	int64_t ms;

	if (!date_and_time_decode(contents, &ms))
		return NULL;
	value = value_word(date_text(ms / 1000));
	value->by_number = true;
	return value;
}

static const char *digits_of(struct slot slot, const struct value *value)
{
	const struct value *digits = value->kind == VALUE_RECORD ? value_get(value, "digits") : value;

	if (digits && digits->kind == VALUE_UNKNOWN)
		return "";
	if (!digits || digits->kind != VALUE_WORD || !digits_valid(digits->text))
		complain("%s must be at most %d digits, not %s", slot.name, MAX_DIGITS, value_format(value));
	return digits->text;
}

static uint8_t part_of(const struct value *value, const char *name, uint8_t fallback)
{
	const struct value *part = value->kind == VALUE_RECORD ? value_get(value, name) : NULL;

	return part ? bounded(part, name, UINT8_MAX) : fallback;
}

static void encode_number(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	bool has_plus = value->kind == VALUE_WORD && *value->text == '+';
	bool is_screened = text_to_choice(slot.type->base, "CallingPartyNumber|LocationNumber") >= 0;
	struct number number = {
		.nature = part_of(value, "nature", has_plus ? NAI_INTERNATIONAL : NAI_NATIONAL),
		.indicators = part_of(value, "indicators",
				      INDICATORS_ISDN_PLAN | (is_screened ? INDICATORS_NETWORK_PROVIDED : 0)),
	};
	uint8_t octets[MAX_NUMBER_OCTETS];

	text_append(number.digits, sizeof(number.digits), "%s",
		    digits_of(slot, has_plus ? value_word(value->text + 1) : value));
	ber_put_raw(writer, (struct octets){ octets, number_encode(&number, octets) });
}

static struct value *number_value(struct octets contents, struct value *parts)
{
	struct number number;
	struct value *value;

	if (!number_decode(contents, &number))
		return NULL;
	value = value_word(format("%s", number.digits));
	value_add(parts, "digits", value_word(value->text));
	value_add(parts, "nature", value_number(number.nature));
	value_add(parts, "indicators", value_number(number.indicators));
	value->long_form = parts;
	value->is_international = number.nature == NAI_INTERNATIONAL;
	return value;
}

static struct value *decode_number(UNUSED struct slot slot, struct octets contents)
{
	return number_value(contents, value_new(VALUE_RECORD));
}

static void encode_generic_number(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	put_octet(writer, part_of(value, "qualifier", 0));
	encode_number(writer, slot, value);
}

static struct value *decode_generic_number(UNUSED struct slot slot, struct octets contents)
{
	if (!contents.length)
		return NULL;
	return number_value((struct octets){ contents.data + 1, contents.length - 1 },
			    value_of_one(VALUE_RECORD, "qualifier", value_number(contents.data[0])));
}

static void encode_generic_digits(struct ber_writer *writer, struct slot slot, const struct value *value)
{
	uint8_t octets[MAX_NUMBER_OCTETS];

	ber_put_raw(writer, (struct octets){ octets, generic_digits_encode(digits_of(slot, value), octets) });
}

static struct value *decode_generic_digits(UNUSED struct slot slot, struct octets contents)
{
	size_t size = 2 * contents.length + 1;
	char *digits = arena_alloc(size);

	return generic_digits_decode(contents, digits, size) ? value_word(digits) : NULL;
}

static const struct form by_kind[INAP_ANY + 1] = {
	[INAP_BOOLEAN] = { "BOOLEAN", encode_boolean, decode_boolean, NULL },
	[INAP_INTEGER] = { "INTEGER", encode_integer, decode_integer, NULL },
	[INAP_ENUMERATED] = { "ENUMERATED", encode_enumerated, decode_enumerated, NULL },
	[INAP_NULL] = { "NULL", encode_null, decode_null, NULL },
	[INAP_OID] = { "OBJECT IDENTIFIER", encode_oid, decode_oid, NULL },
	[INAP_BITS] = { "BIT STRING", encode_bits, decode_bits, NULL },
	[INAP_OCTETS] = { "OCTET STRING", encode_octets, decode_octets, NULL },
	[INAP_IA5] = { "IA5String", encode_string, decode_string, NULL },
	[INAP_PRINTABLE] = { "PrintableString", encode_string, decode_string, NULL },
};
static const struct form small = { "number", encode_small, decode_small, NULL };
static const struct form cause = { "cause", encode_cause, decode_cause, NULL };
static const struct form date = { "date", encode_date, decode_date, NULL };
static const struct form party_number = { "party number", encode_number, decode_number, "digits|nature|indicators" };
static const struct form generic_number = { "genericNumber", encode_generic_number, decode_generic_number,
					    "digits|nature|indicators|qualifier" };
static const struct form generic_digits = { "genericDigits", encode_generic_digits, decode_generic_digits, NULL };

/* The OCTET STRINGs that have a structure. The first row that fits counts; an empty column fits all. */
static const struct {
	const char *types, *fields, *parents;
	const struct form *form;
} structured[] = {
	{ "CalledPartyNumber|CallingPartyNumber|LocationNumber|OriginalCalledPartyID|RedirectingPartyID|"
	  "CalledDirectoryNumber",
	  NULL, NULL, &party_number },
	{ "GenericNumber", NULL, NULL, &generic_number },
	{ "Digits", "assistingSSPIPRoutingAddress|calledAddressValue|callingAddressValue|additionalCallingPartyNumber",
	  NULL, &generic_number },
	{ "Digits", NULL, "AssistRequestInstructionsArg", &generic_number },
	{ "Digits", NULL, NULL, &generic_digits },
	{ "Cause", NULL, NULL, &cause },
	{ "DateAndTime", NULL, NULL, &date },
	{ "ChargeUnitTimeInterval", NULL, NULL, &small },
};

static bool fits(const char *name, const char *choices)
{
	return !choices || text_to_choice(name, choices) >= 0;
}

const struct form *form_of(struct slot slot)
{
	if (slot.type->kind != INAP_OCTETS)
		return by_kind[slot.type->kind].name ? &by_kind[slot.type->kind] : NULL;
	for (size_t i = 0; i < ARRAY_SIZE(structured); i++) {
		if (fits(slot.type->base, structured[i].types) && fits(slot.name, structured[i].fields) &&
		    fits(slot.parent ? slot.parent->base : "", structured[i].parents))
			return structured[i].form;
	}
	return slot.type->min == 1 && slot.type->max == 1 ? &small : &by_kind[INAP_OCTETS];
}

const struct form *form_chosen_by(const struct value *value)
{
	if (value_marked(value, generic_number.name))
		return &generic_number;
	return value_marked(value, generic_digits.name) ? &generic_digits : NULL;
}
