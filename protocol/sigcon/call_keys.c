/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Call parameters as the keys of SetupInd and SetupReq. */
#include "protocol/sigcon/call_info.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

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
	/* These are kept as text too. */
	INTEGER,
	SWITCH,
	WORD,
	OID_OR_INTEGER,
	OID_OR_HEX,
};

/* A parameter may have several values. Those after the first are further keys, such as generic-number-2. */
#define SEVERAL BIT(INDICATOR_COUNT)

/* The most that one value, with its indicators, takes of the text of struct call_keys. */
#define MAX_KEY_TEXT 600
#define KEY_NAME_SIZE 48

/* The names of INAP's enumerations. */
#define THROUGH_CONNECTIONS "bothwayPathRequired|bothwayPathNotRequired"
#define CONNECTED_TREATMENTS "noINImpact|presentationRestricted|presentCalledINNumber|presentCalledINNumberRestricted"
#define TERMINAL_TYPES "unknown|dialPulse|dtmf|isdn|isdnNoDtmf|spare"
#define DP_ASSIGNMENTS "individualBased|groupBased|switchBased"
#define TRIGGER_TYPES                                                                                                  \
	"featureActivation|verticalServiceCode|customizedAccess|customizedIntercom|emergencyService|aFR|"              \
	"sharedIOTrunk|offHookDelay|channelSetupPRI|tNoAnswer|tBusy|oCalledPartyBusy|oNoAnswer|"                       \
	"originationAttemptAuthorized|oAnswer|oDisconnect|termAttemptAuthorized|tAnswer|tDisconnect"

#define BOUNDED(of_form, least, most) .form = (of_form), .min = (least), .max = (most)
#define ONE_OF(choices) .form = WORD, .words = (choices)

// clang-format off
static const struct key {
	const char *name;
	enum form form;
	uint8_t indicators; /* or SEVERAL */
	int32_t min, max;   /* of an integer, and else of the count of octets or characters */
	const char *words;
} table[CALL_PARAM_COUNT] = {
	[CALL_CALLED]                 = { "called",                  .form = NUMBER, .indicators = OF_CALLED },
	[CALL_CALLING]                = { "calling",                 .form = NUMBER, .indicators = OF_CALLING },
	[CALL_CATEGORY]               = { "category",                .form = DECIMAL },
	[CALL_LOCATION]               = { "location",                .form = NUMBER, .indicators = OF_LOCATION },
	[CALL_ORIGINAL_CALLED]        = { "original-called",         .form = NUMBER, .indicators = OF_REDIRECTING },
	[CALL_REDIRECTING]            = { "redirecting",             .form = NUMBER, .indicators = OF_REDIRECTING },
	[CALL_REDIRECTION]            = { "redirection",             BOUNDED(HEX, 2, 2) },
	[CALL_ADDITIONAL_CALLING]     = { "additional-calling",      .form = GENERIC_NUMBER, .indicators = OF_CALLING },
	[CALL_GENERIC_NUMBER]         = { "generic-number",          BOUNDED(HEX, 3, MAX_NUMBER_OCTETS), .indicators = SEVERAL },
	[CALL_CHARGE_NUMBER]          = { "charge-number",           .form = NUMBER, .indicators = OF_LOCATION },
	[CALL_FORWARD_INDICATORS]     = { "forward-indicators",      BOUNDED(HEX, 2, 2) },
	[CALL_BEARER]                 = { "bearer",                  BOUNDED(HEX, 2, 32) },
	[CALL_TMR]                    = { "tmr",                     .form = DECIMAL },
	[CALL_HLC]                    = { "hlc",                     BOUNDED(HEX, 2, 2) },
	[CALL_ACCESS_TRANSPORT]       = { "access-transport",        BOUNDED(HEX, 1, 255) },
	[CALL_SERVICE_INTERACTION]    = { "service-interaction",     BOUNDED(HEX, 1, 255) },
	[CALL_FORWARD_GVNS]           = { "forward-gvns",            BOUNDED(HEX, 1, 255) },
	[CALL_CARRIER]                = { "carrier",                 BOUNDED(HEX, 1, 255) },
	[CALL_DISPLAY]                = { "display",                 BOUNDED(TEXT, 1, 255) },
	[CALL_ALERTING_PATTERN]       = { "alerting-pattern",        BOUNDED(HEX, 3, 3) },
	[CALL_CORRELATION_ID]         = { "correlation-id",          BOUNDED(HEX, 1, 130) },
	[CALL_SCF_ID]                 = { "scf-id",                  BOUNDED(HEX, 1, 255) },
	[CALL_ROUTE]                  = { "route",                   BOUNDED(HEX, 1, 32) },
	[CALL_ROUTING_NUMBER]         = { "routing-number",          BOUNDED(HEX, 1, 64) },
	[CALL_CALLED_DIRECTORY]       = { "called-directory-number", BOUNDED(HEX, 1, 255) },
	[CALL_FACILITY_GROUP]         = { "facility-group",          BOUNDED(TEXT, 1, 255) },
	[CALL_FACILITY_MEMBER]        = { "facility-group-member",   BOUNDED(INTEGER, INT32_MIN, INT32_MAX) },
	[CALL_FORWARDING_CONDITION]   = { "forwarding-condition",    ONE_OF("busy|noanswer|any") },
	[CALL_OVERRIDE_RESTRICTIONS]  = { "override-restrictions",   .form = SWITCH },
	[CALL_REDIRECT]               = { "redirect",                .form = SWITCH },
	[CALL_REDIRECT_REASON]        = { "redirect-reason",         .form = DECIMAL },
	[CALL_THROUGH_CONNECTION]     = { "through-connection",      ONE_OF(THROUGH_CONNECTIONS) },
	[CALL_LONG_DIALOGUE]          = { "long-dialogue",           .form = SWITCH },
	[CALL_CALLING_RESTRICTION]    = { "calling-restriction",     .form = DECIMAL },
	[CALL_CALLING_SUBADDRESS]     = { "calling-subaddress",      BOUNDED(HEX, 1, 64) },
	[CALL_BUSINESS_GROUP]         = { "business-group",          BOUNDED(HEX, 1, 64) },
	[CALL_GEODETIC_LOCATION]      = { "geodetic-location",       BOUNDED(HEX, 1, 64) },
	[CALL_TRAVELLING_CLASS_MARK]  = { "travelling-class-mark",   BOUNDED(HEX, 2, 34) },
	[CALL_CCSS]                   = { "ccss",                    .form = SWITCH },
	[CALL_VPN]                    = { "vpn",                     .form = SWITCH },
	[CALL_CN_INFO]                = { "cn-info",                 BOUNDED(HEX, 1, 64) },
	[CALL_REFERENCE]              = { "call-reference",          BOUNDED(HEX, 1, 255) },
	[CALL_SDSS]                   = { "sdss",                    BOUNDED(HEX, 1, 255) },
	[CALL_SERVICE_COMPATIBILITY]  = { "service-compatibility",   BOUNDED(OID_OR_INTEGER, 1, 64), .indicators = SEVERAL },
	[CALL_CONFERENCE_TREATMENT]   = { "conference-treatment",    .form = DECIMAL },
	[CALL_DIVERSION_TREATMENT]    = { "diversion-treatment",     .form = DECIMAL },
	[CALL_OFFERING_TREATMENT]     = { "offering-treatment",      .form = DECIMAL },
	[CALL_WAITING_TREATMENT]      = { "waiting-treatment",       .form = DECIMAL },
	[CALL_SUSPEND_TIMER]          = { "suspend-timer",           BOUNDED(INTEGER, -1, 120) },
	[CALL_SUPPRESS_DIVERSION]     = { "suppress-diversion-notification", .form = SWITCH },
	[CALL_SUPPRESS_TRANSFER]      = { "suppress-transfer-notification", .form = SWITCH },
	[CALL_SUPPRESS_VPN_APP]       = { "suppress-vpn-app",        .form = SWITCH },
	[CALL_CALLED_IN_PRESENTATION] = { "called-in-presentation",  .form = SWITCH },
	[CALL_CALLED_IN_OVERRIDE]     = { "called-in-override",      .form = SWITCH },
	[CALL_BACKWARD_GVNS]          = { "backward-gvns",           BOUNDED(HEX, 1, 255) },
	[CALL_BACKWARD_CONFERENCE]    = { "backward-conference-treatment", .form = DECIMAL },
	[CALL_COMPLETION_TREATMENT]   = { "completion-treatment",    .form = DECIMAL },
	[CALL_CONNECTED_TREATMENT]    = { "connected-treatment",     ONE_OF(CONNECTED_TREATMENTS) },
	[CALL_NO_CHARGE]              = { "no-charge",               .form = SWITCH },
	[CALL_DIALLED_DIGITS]         = { "dialled-digits",          .form = NUMBER, .indicators = OF_CALLED },
	[CALL_TERMINAL_TYPE]          = { "terminal-type",           ONE_OF(TERMINAL_TYPES) },
	[CALL_SERVICE_PROFILE]        = { "service-profile",         BOUNDED(HEX, 1, 64) },
	[CALL_TRIGGER_TYPE]           = { "trigger-type",            ONE_OF(TRIGGER_TYPES) },
	[CALL_DP_ASSIGNMENT]          = { "dp-assignment",           ONE_OF(DP_ASSIGNMENTS) },
	[CALL_USI_SERVICE]            = { "service",                 BOUNDED(OID_OR_HEX, 1, 255) },
	[CALL_USI]                    = { "usi",                     BOUNDED(HEX, 1, 255) },
	[CALL_COMPONENT_TYPE]         = { "component-type",          ONE_OF(COMPONENT_TYPES) },
	[CALL_COMPONENT]              = { "component",               BOUNDED(HEX, 1, MAX_COMPONENT) },
	[CALL_COMPONENT_ID]           = { "component-id",            BOUNDED(INTEGER, INT32_MIN, INT32_MAX) },
};
// clang-format on

/* What the name of a key stands for. */
struct meaning {
	const struct key *key;		   /* NULL if it is no call parameter */
	const struct indicator *indicator; /* NULL unless it is one */
	int64_t ordinal;		   /* of a value after the first, from 2; or 0 */
};

static bool read_suffix(const char *suffix, struct meaning *meaning)
{
	if (meaning->key->indicators == SEVERAL)
		return *suffix != '0' && text_to_number(suffix, 2, CALL_MAX_VALUES, &meaning->ordinal);
	for (size_t i = 0; i < INDICATOR_COUNT; i++) {
		if (meaning->key->indicators & BIT(i) && !strcasecmp(suffix, indicators[i].suffix))
			meaning->indicator = &indicators[i];
	}
	return meaning->indicator;
}

static struct meaning find_key(const char *name)
{
	for (const struct key *key = table; key <= table + PARAMS_WITH_KEYS.last; key++) {
		struct meaning meaning = { .key = key };
		size_t length = 0;

		while (key->name[length] && key->name[length] == tolower((unsigned char)name[length]))
			length++;
		if (!key->name[length] &&
		    (!name[length] || (name[length] == '-' && read_suffix(name + length + 1, &meaning))))
			return meaning;
	}
	return (struct meaning){ 0 };
}

const char *call_param_key(enum call_param param)
{
	return table[param].name;
}

bool call_info_has_key(const char *key)
{
	return find_key(key).key;
}

enum call_param call_param_of_key(const char *name)
{
	const struct key *key = find_key(name).key;

	return key ? (enum call_param)(key - table) : CALL_PARAM_COUNT;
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
		struct meaning meaning = strchr(param->key, '-') ? find_key(param->key) : (struct meaning){ 0 };
		const struct indicator *indicator = meaning.indicator;

		if (meaning.key != key || !indicator)
			continue;
		if (!text_to_number(param->value, 0, indicator->max, &value))
			return fail(error, "%s must be a number in 0..%d, not '%.80s'", param->key, indicator->max,
				    param->value);
		set_indicator(number, indicator, value);
	}
	return true;
}

/* Checks a value that is kept as text. Returns it as it is to be kept, or NULL. */
static const char *check_text(const struct key *key, const char *text, struct ssf_error *error)
{
	uint8_t octets[UINT8_MAX];
	int64_t value, length = strlen(text);
	bool on;

	if (key->form == SWITCH) {
		if (text_to_switch(text, &on))
			return on ? "1" : "0";
		fail(error, "%s must be 0 or 1, not '%.80s'", key->name, text);
	} else if (key->form == WORD) {
		if (text_to_choice(text, key->words) >= 0)
			return text;
		fail(error, "%s cannot be '%.40s': it is one of %s", key->name, text, key->words);
	} else if (key->form == INTEGER) {
		if (length < NUMBER_TEXT_SIZE && text_to_number(text, key->min, key->max, &value))
			return text;
		fail(error, "%s must be a number in %" PRId32 "..%" PRId32 ", not '%.80s'", key->name, key->min,
		     key->max, text);
	} else if (length < key->min || length > key->max) {
		fail(error, "%s must be %" PRId32 " to %" PRId32 " characters", key->name, key->min, key->max);
	} else if (key->form == TEXT || (strchr(text, '.')	   ? text_to_oid(text, octets, sizeof(octets)) > 0
					 : key->form == OID_OR_HEX ? text_to_octets(text, octets, sizeof(octets)) > 0
								   : text_to_number(text, 0, INT32_MAX, &value))) {
		return text;
	} else {
		fail(error, "%s must be a dotted object identifier or %s, not '%.80s'", key->name,
		     key->form == OID_OR_HEX ? "hex" : "a number", text);
	}
	return NULL;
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
	default:
		text = check_text(key, text, error);
		value = text ? strlen(text) : 0;
		memcpy(octets, text ? text : "", value);
		return value;
	}
}

static bool add_value(struct call_info *info, const struct key *key, const char *text,
		      const struct ssf_primitive *setup, struct ssf_error *error)
{
	uint8_t octets[UINT8_MAX];
	size_t length = read_value(key, text, setup, octets, error);

	return length &&
	       (call_info_add(info, key - table, (struct octets){ octets, length }) || fail(error, "out of memory"));
}

static const char *name_of_value(const struct key *key, size_t ordinal, char name[KEY_NAME_SIZE])
{
	snprintf(name, KEY_NAME_SIZE, "%s-%zu", key->name, ordinal);
	return name;
}

/* Indicators and further values are read with their parameter. */
static bool read_key(struct call_info *info, const struct ssf_param *param, const struct ssf_primitive *setup,
		     struct ssf_error *error)
{
	struct meaning meaning = strcmp(param->key, "ref") != 0 ? find_key(param->key) : (struct meaning){ 0 };
	const struct key *key = meaning.key;
	char name[KEY_NAME_SIZE];

	if (!key)
		return true;
	if (meaning.indicator || meaning.ordinal)
		return ssf_primitive_get(setup, key->name) || fail(error, "%s needs %s", param->key, key->name);
	if (!add_value(info, key, param->value, setup, error))
		return false;
	for (size_t ordinal = 2; key->indicators == SEVERAL && ordinal <= CALL_MAX_VALUES; ordinal++) {
		const char *text = ssf_primitive_get(setup, name_of_value(key, ordinal, name));

		if (text && !add_value(info, key, text, setup, error))
			return false;
	}
	return true;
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

bool call_value_is_valid(enum call_param param, struct octets value)
{
	const struct key *key = &table[param];
	char text[UINT8_MAX + 1];
	struct number number;

	switch (key->form) {
	case NUMBER:
	case GENERIC_NUMBER:
		return (key->form == NUMBER ? number_decode : generic_number_decode)(value, &number);
	case DECIMAL:
		return value.length == 1;
	case HEX:
		return value.length >= (size_t)key->min && value.length <= (size_t)key->max;
	default:
		return strlen(call_value_text(value, text, sizeof(text))) == value.length &&
		       check_text(key, text, NULL);
	}
}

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
	char name[KEY_NAME_SIZE], text[NUMBER_TEXT_SIZE];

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

static void write_key(struct call_keys *keys, const struct key *key, size_t index, struct octets value)
{
	const char *name = key->name;
	char text[2 * UINT8_MAX + 1];
	struct number number;

	if (index) {
		name_of_value(key, index + 1, text);
		name = keep(keys, text, strlen(text));
	}
	switch (key->form) {
	case NUMBER:
	case GENERIC_NUMBER:
		if ((key->form == NUMBER ? number_decode : generic_number_decode)(value, &number))
			write_number(keys, key, &number);
		break;
	case DECIMAL:
		add_key(keys, name, text_from_number(value.data[0], text));
		break;
	case HEX:
		add_key(keys, name, text_from_octets(value, text, sizeof(text)));
		break;
	default:
		add_key(keys, name, call_value_text(value, text, sizeof(text)));
	}
}

static bool has_room(const struct call_keys *keys, const struct key *key)
{
	size_t most = key->form == NUMBER || key->form == GENERIC_NUMBER ? INDICATOR_COUNT : 1;

	return keys->count + most < ARRAY_SIZE(keys->params) && keys->used + MAX_KEY_TEXT <= sizeof(keys->text);
}

size_t call_info_to_keys(const struct call_info *info, struct call_params params, size_t done, struct call_keys *keys)
{
	struct octets values[CALL_PARAM_COUNT];
	size_t seen = 0, left = call_info_index(info, values);

	keys->count = keys->used = 0;
	for (enum call_param param = params.first; param <= params.last && left; param++) {
		const struct key *key = &table[param];
		struct octets value = values[param];

		left -= value.data != NULL;
		for (size_t index = 0; value.data; index++, seen++) {
			if (!has_room(keys, key))
				return seen;
			if (seen >= done)
				write_key(keys, key, index, value);
			value = key->indicators == SEVERAL ? call_info_at(info, param, index + 1)
							   : (struct octets){ 0 };
		}
	}
	return 0;
}
