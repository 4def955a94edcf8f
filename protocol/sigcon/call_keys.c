/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Call parameters as the keys of SetupInd and SetupReq. */
#include "protocol/sigcon/call_info.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

#define QUALIFIER_ADDITIONAL_CALLING 6

/* An indicator is a further key, such as calling-nai: some bits of a number's first two octets. */
enum indicator_name {
	NAI,
	NPI,
	INN,
	INCOMPLETE,
	PRESENTATION,
	SCREENING,
	INDICATOR_COUNT
};

// clang-format off
static const struct indicator {
	const char *suffix;
	uint8_t octet, shift, max, usual;
} indicators[INDICATOR_COUNT] = {
	[NAI]          = { "nai",          0, 0, 127, NAI_NATIONAL },
	[NPI]          = { "npi",          1, 4, 7,   1 },
	[INN]          = { "inn",          1, 7, 1,   0 },
	[INCOMPLETE]   = { "incomplete",   1, 7, 1,   0 },
	[PRESENTATION] = { "presentation", 1, 2, 3,   0 },
	[SCREENING]    = { "screening",    1, 0, 3,   INDICATORS_NETWORK_PROVIDED },
};
// clang-format on

#define OF_CALLED (BIT(NAI) | BIT(NPI) | BIT(INN))
#define OF_REDIRECTING (BIT(NAI) | BIT(NPI) | BIT(PRESENTATION))
#define OF_CALLING (OF_REDIRECTING | BIT(INCOMPLETE) | BIT(SCREENING))
#define OF_LOCATION (OF_REDIRECTING | BIT(INN) | BIT(SCREENING))

enum form {
	NUMBER,
	GENERIC_NUMBER,
	DECIMAL, /* one octet */
	HEX,
	TEXT,
};

// clang-format off
static const struct key {
	const char *name;
	enum form form;
	uint8_t indicators;
	uint8_t min, max; /* octets */
} table[CALL_PARAM_COUNT] = {
	[CALL_CALLED]              = { "called",              NUMBER,         OF_CALLED,      0, 0 },
	[CALL_CALLING]             = { "calling",             NUMBER,         OF_CALLING,     0, 0 },
	[CALL_CATEGORY]            = { "category",            DECIMAL,        0,              0, 0 },
	[CALL_LOCATION]            = { "location",            NUMBER,         OF_LOCATION,    0, 0 },
	[CALL_ORIGINAL_CALLED]     = { "original-called",     NUMBER,         OF_REDIRECTING, 0, 0 },
	[CALL_REDIRECTING]         = { "redirecting",         NUMBER,         OF_REDIRECTING, 0, 0 },
	[CALL_REDIRECTION]         = { "redirection",         HEX,            0,              2, 2 },
	[CALL_ADDITIONAL_CALLING]  = { "additional-calling",  GENERIC_NUMBER, OF_CALLING,     0, 0 },
	[CALL_GENERIC_NUMBER]      = { "generic-number",      HEX,            0,              3, MAX_NUMBER_OCTETS },
	[CALL_CHARGE_NUMBER]       = { "charge-number",       NUMBER,         OF_LOCATION,    0, 0 },
	[CALL_FORWARD_INDICATORS]  = { "forward-indicators",  HEX,            0,              2, 2 },
	[CALL_BEARER]              = { "bearer",              HEX,            0,              2, 32 },
	[CALL_TMR]                 = { "tmr",                 DECIMAL,        0,              0, 0 },
	[CALL_HLC]                 = { "hlc",                 HEX,            0,              2, 2 },
	[CALL_ACCESS_TRANSPORT]    = { "access-transport",    HEX,            0,              1, 255 },
	[CALL_SERVICE_INTERACTION] = { "service-interaction", HEX,            0,              1, 255 },
	[CALL_FORWARD_GVNS]        = { "forward-gvns",        HEX,            0,              1, 255 },
	[CALL_CARRIER]             = { "carrier",             HEX,            0,              1, 255 },
	[CALL_DISPLAY]             = { "display",             TEXT,           0,              1, 255 },
	[CALL_ALERTING_PATTERN]    = { "alerting-pattern",    HEX,            0,              3, 3 },
	[CALL_CORRELATION_ID]      = { "correlation-id",      HEX,            0,              1, 130 },
	[CALL_SCF_ID]              = { "scf-id",              HEX,            0,              1, 255 },
	[CALL_ROUTE]               = { "route",               HEX,            0,              1, 32 },
};
// clang-format on

/* What a key means; `*indicator` is NULL if it is the parameter itself. */
static const struct key *find_key(const char *name, const struct indicator **indicator)
{
	*indicator = NULL;
	for (const struct key *key = table; key < table + CALL_PARAM_COUNT; key++) {
		size_t length = strlen(key->name);

		if (strncasecmp(name, key->name, length) != 0)
			continue;
		if (!name[length])
			return key;
		for (size_t i = 0; name[length] == '-' && i < INDICATOR_COUNT; i++) {
			if (key->indicators & BIT(i) && !strcasecmp(name + length + 1, indicators[i].suffix)) {
				*indicator = &indicators[i];
				return key;
			}
		}
	}
	return NULL;
}

const char *call_param_key(enum call_param param)
{
	return table[param].name;
}

bool call_info_has_key(const char *key)
{
	const struct indicator *indicator;

	return find_key(key, &indicator);
}

static uint8_t *octet_of(struct number *number, const struct indicator *indicator)
{
	return indicator->octet ? &number->indicators : &number->nature;
}

static void set_indicator(struct number *number, const struct indicator *indicator, uint8_t value)
{
	uint8_t *octet = octet_of(number, indicator);

	*octet = (*octet & ~(indicator->max << indicator->shift)) | value << indicator->shift;
}

static bool read_number(const struct key *key, const char *text, const struct ssf_primitive *setup,
			struct number *number, struct ssf_error *error)
{
	const char *digits = text + (*text == '+');
	const struct indicator *indicator;
	int64_t value;

	if (!digits_valid(digits))
		return fail(error, "%s must be up to %d digits (0-9, *, #, A-E), not '%.80s'", key->name, MAX_DIGITS,
			    text);
	memcpy(number->digits, digits, strlen(digits) + 1);
	for (size_t i = 0; i < INDICATOR_COUNT; i++) {
		if (key->indicators & BIT(i))
			set_indicator(number, &indicators[i], indicators[i].usual);
	}
	if (digits != text)
		number->nature = NAI_INTERNATIONAL;
	for (const struct ssf_param *param = setup->params; param < setup->params + setup->count; param++) {
		if (!strchr(param->key, '-') || find_key(param->key, &indicator) != key || !indicator)
			continue;
		if (!text_to_number(param->value, 0, indicator->max, &value))
			return fail(error, "%s must be a number in 0..%d, not '%.80s'", param->key, indicator->max,
				    param->value);
		set_indicator(number, indicator, value);
	}
	return true;
}

/* Returns the count of octets, or 0. */
static size_t read_value(const struct key *key, const char *text, const struct ssf_primitive *setup,
			 uint8_t octets[UINT8_MAX], struct ssf_error *error)
{
	struct number number = { 0 };
	int64_t value;

	switch (key->form) {
	case NUMBER:
	case GENERIC_NUMBER:
		if (!read_number(key, text, setup, &number, error))
			return 0;
		return key->form == NUMBER ? number_encode(&number, octets)
					   : generic_number_encode(QUALIFIER_ADDITIONAL_CALLING, &number, octets);
	case DECIMAL:
		if (!text_to_number(text, 0, UINT8_MAX, &value))
			return fail(error, "%s must be a number in 0..255, not '%.80s'", key->name, text);
		octets[0] = value;
		return 1;
	case HEX:
		value = text_to_octets(text, octets, key->max);
		if (value < key->min)
			return fail(error, "%s must be %d to %d octets in hex", key->name, key->min, key->max);
		return value;
	case TEXT:
		value = strlen(text);
		if (value < key->min || value > key->max)
			return fail(error, "%s must be %d to %d characters", key->name, key->min, key->max);
		memcpy(octets, text, value);
		return value;
	}
	return 0;
}

static bool read_key(struct call_info *info, const struct ssf_param *param, const struct ssf_primitive *setup,
		     struct ssf_error *error)
{
	const struct indicator *indicator;
	const struct key *key = find_key(param->key, &indicator);
	uint8_t octets[UINT8_MAX];
	size_t length;

	if (!key)
		return true;
	if (indicator)
		return ssf_primitive_get(setup, key->name) || fail(error, "%s needs %s", param->key, key->name);
	length = read_value(key, param->value, setup, octets, error);
	return length &&
	       (call_info_add(info, key - table, (struct octets){ octets, length }) || fail(error, "out of memory"));
}

bool call_info_from_keys(struct call_info *info, const struct ssf_primitive *setup, struct ssf_error *error)
{
	for (size_t i = 0; i < setup->count; i++) {
		if (!read_key(info, &setup->params[i], setup, error)) {
			call_info_free(info);
			return false;
		}
	}
	return true;
}

/* The longest value of every parameter together fits the text, and every key together fits the list. */
static const char *keep(struct call_keys *keys, const char *text, size_t length)
{
	char *kept = memcpy(keys->text + keys->used, text, length);

	kept[length] = '\0';
	keys->used += length + 1;
	return kept;
}

static void add_key(struct call_keys *keys, const char *name, const char *value)
{
	keys->params[keys->count++] = (struct ssf_param){ name, keep(keys, value, strlen(value)) };
}

static void write_number(struct call_keys *keys, const struct key *key, struct number *number)
{
	char name[48], text[NUMBER_TEXT_SIZE];

	add_key(keys, key->name, number->digits);
	for (size_t i = 0; i < INDICATOR_COUNT; i++) {
		const struct indicator *indicator = &indicators[i];
		uint8_t value = *octet_of(number, indicator) >> indicator->shift & indicator->max;

		if (key->indicators & BIT(i) && value != indicator->usual) {
			size_t length = snprintf(name, sizeof(name), "%s-%s", key->name, indicator->suffix);

			add_key(keys, keep(keys, name, length), text_from_number(value, text));
		}
	}
}

static void write_key(struct call_keys *keys, const struct key *key, struct octets value)
{
	char text[2 * UINT8_MAX + 1];
	struct number number;

	switch (key->form) {
	case NUMBER:
	case GENERIC_NUMBER:
		if ((key->form == NUMBER ? number_decode : generic_number_decode)(value, &number))
			write_number(keys, key, &number);
		break;
	case DECIMAL:
		add_key(keys, key->name, text_from_number(value.data[0], text));
		break;
	case HEX:
		add_key(keys, key->name, text_from_octets(value, text, sizeof(text)));
		break;
	case TEXT:
		keys->params[keys->count++] =
			(struct ssf_param){ key->name, keep(keys, (const char *)value.data, value.length) };
		break;
	}
}

void call_info_to_keys(const struct call_info *info, struct call_keys *keys)
{
	keys->count = keys->used = 0;
	for (enum call_param param = 0; param < CALL_PARAM_COUNT; param++) {
		struct octets value = call_info_get(info, param);

		if (value.data)
			write_key(keys, &table[param], value);
	}
}
