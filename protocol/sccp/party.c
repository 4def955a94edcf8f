/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sccp/party.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

/* The address indicator */
#define HAS_POINT_CODE 0x01
#define HAS_SSN 0x02
#define GTI_SHIFT 2
#define ROUTE_ON_SSN 0x40

#define SCHEME_BCD_ODD 1
#define SCHEME_BCD_EVEN 2
#define ODD_BIT 0x80
#define MAX_TITLE_DIGITS 100

static const char signals[] = "0123456789abcdef";

/* The octets that precede the digits of a global title, by its indicator. The other indicators are spare. */
static const struct title_form {
	bool tt, np, nai;
} title_forms[16] = {
	[1] = { .nai = true },
	[2] = { .tt = true },
	[3] = { .tt = true, .np = true },
	[4] = { .tt = true, .np = true, .nai = true },
};

enum item {
	PC,
	SSN,
	GTI,
	TT,
	NP,
	NAI,
	NUMERIC_ITEMS
};

static const struct {
	const char *key;
	int min, max, fallback;
} items[NUMERIC_ITEMS] = {
	[PC] = { "pc", 0, SCCP_MAX_POINT_CODE, 0 },
	[SSN] = { "ssn", 0, 255, 0 },
	[GTI] = { "gti", 1, 4, 4 },
	[TT] = { "tt", 0, 255, 0 },
	[NP] = { "np", 0, 15, 1 },
	[NAI] = { "nai", 0, 127, 4 },
};

/* An address as its text gives it. */
struct fields {
	bool given[NUMERIC_ITEMS];
	int64_t value[NUMERIC_ITEMS];
	char digits[MAX_TITLE_DIGITS + 1];
	int route_on_ssn; /* -1 if not given */
};

static unsigned int gti_of(uint8_t indicator)
{
	return indicator >> GTI_SHIFT & 0x0f;
}

static size_t title_offset(uint8_t indicator)
{
	return 1 + (indicator & HAS_POINT_CODE ? 2 : 0) + (indicator & HAS_SSN ? 1 : 0);
}

struct sccp_party sccp_party_of(uint16_t point_code, uint8_t ssn)
{
	return (struct sccp_party){
		4, { ROUTE_ON_SSN | HAS_SSN | HAS_POINT_CODE, point_code & 0xff, point_code >> 8 & 0x3f, ssn }
	};
}

bool sccp_party_decode(struct octets octets, struct sccp_party *party)
{
	const struct title_form *form;

	if (!octets.length || octets.length > SCCP_MAX_PARTY)
		return false;
	form = &title_forms[gti_of(octets.data[0])];
	if (octets.length < title_offset(octets.data[0]) + form->tt + form->np + form->nai)
		return false;
	party->length = octets.length;
	memcpy(party->octets, octets.data, octets.length);
	return true;
}

bool sccp_party_equal(const struct sccp_party *a, const struct sccp_party *b)
{
	return a->length == b->length && !memcmp(a->octets, b->octets, a->length);
}

int sccp_party_point_code(const struct sccp_party *party)
{
	return party->octets[0] & HAS_POINT_CODE ? party->octets[1] | (party->octets[2] & 0x3f) << 8 : -1;
}

uint8_t sccp_party_ssn(const struct sccp_party *party)
{
	return party->octets[0] & HAS_SSN ? party->octets[title_offset(party->octets[0]) - 1] : 0;
}

bool sccp_party_routes_on_ssn(const struct sccp_party *party)
{
	return party->octets[0] & ROUTE_ON_SSN;
}

struct sccp_party sccp_party_with_ssn(const struct sccp_party *party, uint8_t ssn)
{
	size_t old_title = title_offset(party->octets[0]), title = title_offset(party->octets[0] | HAS_SSN);
	struct sccp_party changed = *party;

	memcpy(changed.octets + title, party->octets + old_title, party->length - old_title);
	changed.length += title - old_title;
	changed.octets[0] |= HAS_SSN;
	changed.octets[title - 1] = ssn;
	return changed;
}

bool sccp_point_code_from_text(const char *text, int64_t *point_code)
{
	static const int widths[] = { 3, 8, 3 };

	if (text_to_number(text, 0, SCCP_MAX_POINT_CODE, point_code))
		return true;
	*point_code = 0;
	for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
		size_t length = strcspn(text, ".");
		char part[8];
		int64_t value;

		snprintf(part, sizeof(part), "%.*s", (int)length, text);
		if (length > 3 || !text_to_number(part, 0, BIT(widths[i]) - 1, &value) || !text[length] != (i == 2))
			return false;
		*point_code = *point_code << widths[i] | value;
		text += length + 1;
	}
	return true;
}

static bool take_item(struct fields *fields, const char *key, const char *value, struct ssf_error *error)
{
	if (!strcasecmp(key, "gt")) {
		size_t count = strlen(value);

		if (!count || count > MAX_TITLE_DIGITS || value[strspn(value, "0123456789abcdefABCDEF")])
			return fail(error, "gt must be 1 to %d digits", MAX_TITLE_DIGITS);
		memcpy(fields->digits, value, count + 1);
		return true;
	}
	if (!strcasecmp(key, "route")) {
		fields->route_on_ssn = text_to_choice(value, "gt|ssn");
		return fields->route_on_ssn >= 0 || fail(error, "route must be gt or ssn");
	}
	for (enum item i = 0; i < NUMERIC_ITEMS; i++) {
		if (strcasecmp(key, items[i].key) != 0)
			continue;
		if (fields->given[i])
			return fail(error, "%s is given twice", items[i].key);
		fields->given[i] = true;
		return text_to_number(value, items[i].min, items[i].max, &fields->value[i]) ||
		       (i == PC && sccp_point_code_from_text(value, &fields->value[i])) ||
		       fail(error, "%s must be %d to %d", items[i].key, items[i].min, items[i].max);
	}
	return fail(error, "an SCCP address has no \"%s\"; it has pc, ssn, gt, gti, tt, np, nai and route", key);
}

static bool fields_agree(const struct fields *fields, struct ssf_error *error)
{
	const struct title_form *form = &title_forms[fields->value[GTI]];
	const bool *given = fields->given;

	if (!fields->digits[0]) {
		if (given[GTI] || given[TT] || given[NP] || given[NAI] || !fields->route_on_ssn)
			return fail(error, "gti, tt, np, nai and route=gt need gt");
	} else if ((given[TT] && !form->tt) || (given[NP] && !form->np) || (given[NAI] && !form->nai)) {
		return fail(error, "gti=1 takes only nai, gti=2 only tt, and gti=3 only tt and np");
	} else if (fields->value[GTI] == 2 && strlen(fields->digits) % 2) {
		return fail(error, "gti=2 needs an even count of digits");
	}
	return !fields->route_on_ssn || given[SSN] || fail(error, "an address that is not routed on gt needs ssn");
}

static void put(struct sccp_party *party, uint8_t octet)
{
	party->octets[party->length++] = octet;
}

static void put_title(struct sccp_party *party, const struct fields *fields)
{
	const struct title_form *form = &title_forms[fields->value[GTI]];
	bool odd = strlen(fields->digits) % 2;

	party->octets[0] |= fields->value[GTI] << GTI_SHIFT;
	if (form->tt)
		put(party, fields->value[TT]);
	if (form->np)
		put(party, fields->value[NP] << 4 | (odd ? SCHEME_BCD_ODD : SCHEME_BCD_EVEN));
	if (form->nai)
		put(party, fields->value[NAI] | (odd && !form->np ? ODD_BIT : 0));
	for (size_t i = 0; fields->digits[i]; i++) {
		uint8_t signal = strchr(signals, fields->digits[i] | 0x20) - signals;

		if (i % 2)
			party->octets[party->length - 1] |= signal << 4;
		else
			put(party, signal);
	}
}

bool sccp_party_from_text(const char *text, struct sccp_party *party, struct ssf_error *error)
{
	struct fields fields = { .route_on_ssn = -1 };
	char item[MAX_TITLE_DIGITS + 16];

	for (enum item i = 0; i < NUMERIC_ITEMS; i++)
		fields.value[i] = items[i].fallback;
	while (text_next_item(&text, item, sizeof(item))) {
		char *value = strchr(item, '=');

		if (!value)
			return fail(error, "\"%s\" is not KEY=VALUE, as in pc=2,ssn=241", item);
		*value++ = '\0';
		if (!take_item(&fields, item, value, error))
			return false;
	}
	if (fields.route_on_ssn < 0)
		fields.route_on_ssn = !fields.digits[0];
	if (!fields_agree(&fields, error))
		return false;

	*party = (struct sccp_party){ 1, { fields.route_on_ssn ? ROUTE_ON_SSN : 0 } };
	if (fields.given[PC]) {
		party->octets[0] |= HAS_POINT_CODE;
		put(party, fields.value[PC] & 0xff);
		put(party, fields.value[PC] >> 8);
	}
	if (fields.given[SSN]) {
		party->octets[0] |= HAS_SSN;
		put(party, fields.value[SSN]);
	}
	if (fields.digits[0])
		put_title(party, &fields);
	return true;
}

static void describe_title(const struct sccp_party *party, char *text)
{
	const uint8_t *at = party->octets + title_offset(party->octets[0]);
	const struct title_form *form = &title_forms[gti_of(party->octets[0])];
	char digits[2 * SCCP_MAX_PARTY + 1];
	size_t count = 0;
	bool odd = false;

	text_append(text, SCCP_PARTY_TEXT_SIZE, "gti=%u,", gti_of(party->octets[0]));
	if (form->tt)
		text_append(text, SCCP_PARTY_TEXT_SIZE, "tt=%u,", *at++);
	if (form->np) {
		odd = (*at & 0x0f) == SCHEME_BCD_ODD;
		text_append(text, SCCP_PARTY_TEXT_SIZE, "np=%u,", *at++ >> 4);
	}
	if (form->nai) {
		odd |= !form->np && (*at & ODD_BIT);
		text_append(text, SCCP_PARTY_TEXT_SIZE, "nai=%u,", *at++ & 0x7f);
	}
	for (; at < party->octets + party->length; at++) {
		digits[count++] = signals[*at & 0x0f];
		digits[count++] = signals[*at >> 4];
	}
	digits[count - (odd && count)] = '\0';
	text_append(text, SCCP_PARTY_TEXT_SIZE, "gt=%s,%s", digits,
		    party->octets[0] & ROUTE_ON_SSN ? "route=ssn," : "");
}

char *sccp_party_to_text(const struct sccp_party *party, char text[SCCP_PARTY_TEXT_SIZE])
{
	text[0] = '\0';
	if (party->octets[0] & HAS_POINT_CODE)
		text_append(text, SCCP_PARTY_TEXT_SIZE, "pc=%d,", sccp_party_point_code(party));
	if (party->octets[0] & HAS_SSN)
		text_append(text, SCCP_PARTY_TEXT_SIZE, "ssn=%u,", sccp_party_ssn(party));
	if (gti_of(party->octets[0]))
		describe_title(party, text);
	if (text[0])
		text[strlen(text) - 1] = '\0';
	return text;
}
