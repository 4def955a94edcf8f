/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigcon/signal.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "protocol/sigcon/call_info.h"

#define MAX_HEX_OCTETS 2048

// clang-format off
#define REF { "ref", KEY_NUMBER, true, 1, UINT32_MAX, NULL }
/* For the report of the event. */
#define COMPONENT \
	{ "component-type", KEY_CHOICE, false, 0, 0, COMPONENT_TYPES }, \
	{ "component", KEY_HEX, false, 1, MAX_COMPONENT, NULL }, \
	{ "component-id", KEY_NUMBER, false, INT32_MIN, INT32_MAX, NULL }

const struct signal_info signal_infos[SIGNAL_COUNT] = {
	[SIGNAL_ATTACH]      = { "Attach", NULL, ON_ANY_LEG, {
		{ "prefix", KEY_DIGITS, false, 0, 0, NULL },
		{ "topology", KEY_SWITCH, false, 0, 0, NULL },
		{ "origin", KEY_SWITCH, false, 0, 0, NULL } } },
	[SIGNAL_SETUP]       = { "SetupInd", "SetupReq", ON_ANY_LEG, {
		{ "ref", KEY_NUMBER, true, 1, INT32_MAX, NULL },
		{ "called", KEY_TEXT, true, 0, INT32_MAX, NULL },
		{ "overlap", KEY_SWITCH, false, 0, 0, NULL } } },
	[SIGNAL_ANSWER]      = { "SetupConf", "SetupResp", ON_CALLED_LEG | BEFORE_ANSWER, { REF, COMPONENT,
		{ "backward-gvns", KEY_HEX, false, 1, 255, NULL } } },
	[SIGNAL_RELEASE]     = { "ReleaseInd", "ReleaseReq", ON_ANY_LEG, { REF, COMPONENT,
		{ "cause", KEY_NUMBER, false, 1, CAUSE_MAX, NULL },
		{ "cause-location", KEY_NUMBER, false, 0, LOCATION_MAX, NULL } } },
	[SIGNAL_PROGRESS]    = { "CallProgressInd", "CallProgressReq", ON_CALLED_LEG, { REF, COMPONENT,
		{ "event", KEY_CHOICE, true, 0, 0, "alerting|progress|inband" } } },
	[SIGNAL_DIGITS]      = { "SubsequentAddressInd", NULL, ON_CALLING_LEG, { REF,
		{ "digits", KEY_DIGITS, true, 1, 0, NULL } } },
	[SIGNAL_ADDRESS_END] = { "AddressEndInd", NULL, ON_CALLING_LEG, { REF } },
	[SIGNAL_FEATURE]     = { "ServiceFeatureInd", NULL, ON_ANY_LEG, { REF, COMPONENT,
		{ "digits", KEY_DIGITS, false, 1, 0, NULL } } },
	[SIGNAL_SUSPEND]     = { "NetworkSuspendInd", "NetworkSuspendReq", AFTER_ANSWER, { REF, COMPONENT } },
	[SIGNAL_RESUME]      = { "NetworkResumeInd", "NetworkResumeReq", AFTER_ANSWER, { REF, COMPONENT } },
	[SIGNAL_INBAND]      = { NULL, "CallProgressReq", ON_ANY_LEG, { REF } },
	[SIGNAL_DATA]        = { "DataInd", NULL, ON_ANY_LEG, { REF,
		{ "digits", KEY_DIGITS, false, 1, 0, NULL },
		{ "text", KEY_TEXT, false, 1, 255, NULL },
		{ "played", KEY_SWITCH, false, 0, 0, NULL },
		{ "modem", KEY_SWITCH, false, 0, 0, NULL },
		{ "recorded", KEY_NUMBER, false, 1, INT32_MAX, NULL },
		{ "usi", KEY_HEX, false, 1, 255, NULL },
		{ "service", KEY_TEXT, false, 1, 2 * 255, NULL } } },
	[SIGNAL_APM]         = { "ApmInd", "ApmReq", ON_ANY_LEG, { REF,
		{ "hex", KEY_HEX, true, 1, MAX_HEX_OCTETS, NULL } } },
	[SIGNAL_TOPOLOGY]    = { NULL, "TopologyReq", ON_ANY_LEG, { REF } },
};
// clang-format on

bool primitive_says(const struct ssf_primitive *primitive, const char *key)
{
	const char *value = ssf_primitive_get(primitive, key);
	bool on;

	return value && text_to_switch(value, &on) && on;
}

int64_t primitive_number(const struct ssf_primitive *primitive, const char *key, int64_t most, int64_t otherwise)
{
	const char *text = ssf_primitive_get(primitive, key);
	int64_t number;

	return text && text_to_number(text, 0, most, &number) ? number : otherwise;
}

static bool check_value(const struct signal_key *key, const char *value, struct ssf_error *error)
{
	int64_t length = strlen(value), number;
	uint8_t octets[MAX_HEX_OCTETS];
	bool on;

	switch (key->syntax) {
	case KEY_NUMBER:
		return text_to_number(value, key->min, key->max, &number) ||
		       fail(error, "%s must be a number in %" PRId64 "..%" PRId64 ", not '%.80s'", key->name, key->min,
			    key->max, value);
	case KEY_SWITCH:
		return text_to_switch(value, &on) || fail(error, "%s must be 0 or 1, not '%.80s'", key->name, value);
	case KEY_DIGITS:
		return (digits_valid(value) && length >= key->min) ||
		       fail(error, "%s must be %" PRId64 " to %d digits (0-9, *, #, A-E), not '%.80s'", key->name,
			    key->min, MAX_DIGITS, value);
	case KEY_HEX:
		return text_to_octets(value, octets, key->max) >= key->min ||
		       fail(error, "%s must be %" PRId64 " to %" PRId64 " octets in hex", key->name, key->min,
			    key->max);
	case KEY_TEXT:
		return (length >= key->min && length <= key->max) ||
		       fail(error, "%s must be %" PRId64 " to %" PRId64 " characters", key->name, key->min, key->max);
	case KEY_CHOICE:
		return text_to_choice(value, key->choices) >= 0 ||
		       fail(error, "%s must be %s, not '%.80s'", key->name, key->choices, value);
	}
	return false;
}

static bool check_keys(enum signal_type type, const struct ssf_primitive *primitive, struct ssf_error *error)
{
	const struct signal_info *info = &signal_infos[type];
	uint32_t given = 0;

	for (const struct ssf_param *param = primitive->params; param < primitive->params + primitive->count; param++) {
		const struct signal_key *key = info->keys;

		while (key->name && !text_same(key->name, param->key))
			key++;
		if (!key->name && !(type == SIGNAL_SETUP && call_info_has_key(param->key)))
			return fail(error, "%s has no key '%.80s'", info->in, param->key);
		if (key->name && !check_value(key, param->value, error))
			return false;
		given |= BIT(key - info->keys);
	}
	for (const struct signal_key *key = info->keys; key->name; key++) {
		if (key->required && !(given & BIT(key - info->keys)))
			return fail(error, "%s needs %s", info->in, key->name);
	}
	return true;
}

bool signal_from_primitive(const struct ssf_primitive *primitive, struct signal *signal, struct ssf_error *error)
{
	int64_t cause = CAUSE_NORMAL_CLEARING, location = LOCATION_USER;
	enum signal_type type = 0;
	const char *text;

	if (!primitive->name || primitive->count > SSF_MAX_PARAMS)
		return fail(error, "a primitive has a name and at most %d keys", SSF_MAX_PARAMS);
	while (!signal_infos[type].in || !text_same(signal_infos[type].in, primitive->name)) {
		if (++type == SIGNAL_COUNT)
			return fail(error, "'%.80s' is not a primitive that goes to the SSF", primitive->name);
	}
	if (!check_keys(type, primitive, error))
		return false;
	text = type == SIGNAL_RELEASE ? ssf_primitive_get(primitive, "cause") : NULL;
	if (text)
		text_to_number(text, 1, CAUSE_MAX, &cause);
	text = type == SIGNAL_RELEASE ? ssf_primitive_get(primitive, "cause-location") : NULL;
	if (text)
		text_to_number(text, 0, LOCATION_MAX, &location);
	*signal = (struct signal){ type, cause_at(cause, location), *primitive };
	return true;
}
