/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/parties/vocabulary.h"

#include <string.h>
#include <strings.h>

#include <ssf/triggers.h>

#include "base/text.h"
#include "protocol/sigcon/call_info.h"
#include "protocol/sigcon/signal.h"
#include "tester/complaint.h"
#include "tester/notation/spelling.h"
#include "tester/run.h"

#define COMPONENT "component-type|component|component-id"
#define EVENTS "alerting|progress|inband|more-digits|parameters|announcement|collect|record|replay|stop|stui|utsi"

static const struct from_ssf {
	const char *name;
	const char *keys;
	bool has_call_parameters;
} from_ssf[] = {
	{ "SetupReq", "ref|origin", true },
	{ "SetupResp", "ref", true },
	{ "CallProgressReq",
	  "ref|event|min|max|voice|voice-back|modem|input|recording|media|max-ms|mailbox|subscriber|keep-hours|discard|"
	  "script-info|from|service|usi|monitor|resource|script|message|variables|text|attributes|language|repetitions|"
	  "interval-ms|limit-ms|tone|display|sdss|ms",
	  true },
	{ "ReleaseReq", "ref|cause|cause-location|" COMPONENT, false },
	{ "NetworkSuspendReq", "ref|" COMPONENT, false },
	{ "NetworkResumeReq", "ref|" COMPONENT, false },
	{ "ApmReq", "ref|hex|opaque", false },
	{ "TopologyReq", "ref|group|others|hears", false },
	{ "Ok", "id|value|calls|dialogues|timers|tcap-in|tcap-out|next-ms", false },
	{ "Error", "ref|reason", false },
};

static bool is_foreign(const char *name)
{
	return !strncasecmp(name, "x-", 2);
}

/* What is sent */

/* A value that only a real run would tell is left out. */
static struct ssf_primitive primitive_of(const char *name, const struct value *keys)
{
	struct ssf_param *params = arena_alloc(keys->count * sizeof(*params));
	struct ssf_primitive primitive = { name, params, 0 };

	for (size_t i = 0; i < keys->count; i++) {
		const struct member *key = &keys->members[i];
		const char *text = value_has_unknown(key->value) ? NULL : key_text(key->name, key->value);

		if (text && !is_foreign(key->name))
			params[primitive.count++] = (struct ssf_param){ key->name, text };
	}
	return primitive;
}

static const char *unknown_key(const struct signal_info *info, const char *name)
{
	struct guess guess = { .written = name };

	if (is_foreign(name) || (info == &signal_infos[SIGNAL_SETUP] && call_info_has_key(name)))
		return NULL;
	for (const struct signal_key *key = info->keys; key->name; key++) {
		if (text_same(key->name, name))
			return NULL;
	}
	for (const struct signal_key *key = info->keys; key->name; key++)
		guess_offer(&guess, key->name);
	for (enum call_param i = 0; info == &signal_infos[SIGNAL_SETUP] && i <= PARAMS_WITH_KEYS.last; i++)
		guess_offer(&guess, call_param_key(i));
	return format("%s has no key %s%s", info->in, name, guess_text(&guess));
}

static const char *bad_value(const char *name, const struct value *keys)
{
	struct ssf_primitive primitive = primitive_of(name, keys);
	struct call_info call = { 0 };
	struct ssf_error error;
	struct signal signal;
	bool good = signal_from_primitive(&primitive, &signal, &error) &&
		    (signal.type != SIGNAL_SETUP || call_info_from_keys(&call, &primitive, &error));

	call_info_free(&call);
	return good ? NULL : format("%s", error.text);
}

const char *fault_of_sent(const char *name, const struct value *keys)
{
	const struct signal_info *info = signal_infos, *end = signal_infos + SIGNAL_COUNT;
	struct guess guess = { .written = name };
	const char *fault = NULL;

	if (is_foreign(name) || text_to_choice(name, CONTROL_LINES) >= 0)
		return NULL;
	while (info < end && !(info->in && text_same(info->in, name)))
		info++;
	if (info == end) {
		for (info = signal_infos; info < end; info++)
			guess_offer_choices(&guess, info->in ? info->in : "");
		return format("%s is not a primitive that goes to an SSF%s", name, guess_text(&guess));
	}
	for (size_t i = 0; i < keys->count && !fault; i++)
		fault = unknown_key(info, keys->members[i].name);
	return fault || value_has_unknown(keys) ? fault : bad_value(name, keys);
}

const char *fault_of_trigger(const struct value *keys)
{
	struct ssf_primitive primitive = primitive_of("SetTrigger", keys);
	struct ssf_trigger trigger;
	struct ssf_error error;

	return value_has_unknown(keys) || ssf_trigger_parse(&trigger, &primitive, &error) ? NULL
											  : format("%s", error.text);
}

/* What is expected */

static void check_event(const struct value *event)
{
	struct guess guess = { .written = event->text };

	for (size_t i = 0; (event->kind == VALUE_ONE_OF || event->kind == VALUE_NOT) && i < event->count; i++)
		check_event(event->members[i].value);
	if (event->kind != VALUE_WORD || is_foreign(event->text) || text_to_choice(event->text, EVENTS) >= 0)
		return;
	guess_offer_choices(&guess, EVENTS);
	complain("CallProgressReq has no event %s%s", event->text, guess_text(&guess));
}

static void check_key(const struct from_ssf *row, const struct member *key)
{
	struct guess guess = { .written = key->name };

	if (text_same(key->name, "event"))
		check_event(key->value);
	if (is_foreign(key->name) || text_to_choice(key->name, row->keys) >= 0 ||
	    (row->has_call_parameters && call_info_has_key(key->name)))
		return;
	guess_offer_choices(&guess, row->keys);
	for (enum call_param i = 0; row->has_call_parameters && i <= PARAMS_WITH_KEYS.last; i++)
		guess_offer(&guess, call_param_key(i));
	complain("%s has no key %s%s", row->name, key->name, guess_text(&guess));
}

void check_expected(const struct value *name, const struct value *keys)
{
	const struct from_ssf *row = from_ssf, *end = from_ssf + ARRAY_SIZE(from_ssf);
	struct guess guess = { .written = name->text };

	/* A key need suit only one of several primitives, so then only their names are checked. */
	for (size_t i = 0; (name->kind == VALUE_ONE_OF || name->kind == VALUE_NOT) && i < name->count; i++)
		check_expected(name->members[i].value, &value_null);
	if (name->kind != VALUE_WORD || is_foreign(name->text))
		return;
	while (row < end && !text_same(row->name, name->text))
		row++;
	if (row == end) {
		for (row = from_ssf; row < end; row++)
			guess_offer(&guess, row->name);
		complain("%s is not a primitive that comes from an SSF%s", name->text, guess_text(&guess));
	}
	for (size_t i = 0; i < keys->count; i++)
		check_key(row, &keys->members[i]);
}
