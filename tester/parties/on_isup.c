/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/parties/on_isup.h"

#include <string.h>

#include "protocol/isup/mapping.h"
#include "tester/selection/needs.h"

#define PRIMITIVES_ON_ISUP                                                                                             \
	"SetupInd|SetupReq|SetupConf|SetupResp|ReleaseInd|ReleaseReq|CallProgressInd|CallProgressReq|ApmInd|ApmReq|"   \
	"SubsequentAddressInd|AddressEndInd|NetworkSuspendInd|NetworkSuspendReq|NetworkResumeInd|NetworkResumeReq"
#define KEYS_OF_SIGCON "via|ref|late|origin|component|component-type|component-id"

/* What a CallProgressReq is on ISUP. */
enum guise {
	AS_IT_IS,
	AS_INBAND, /* an ACM or CPG that says only that there is something to hear */
	NOTHING,
};

static bool can_be(const struct value *pattern, const char *words)
{
	char word[32];

	while (text_next_item(&words, word, sizeof(word))) {
		if (matches(pattern, value_word(word)))
			return true;
	}
	return false;
}

static enum guise form_of(const struct message *message, const struct value *keys, bool has_path)
{
	const struct value *event = value_get(keys, "event");

	if (!value_is(message->head, "CallProgressReq"))
		return AS_IT_IS;
	if (has_path || (event && !can_be(event, "alerting progress inband announcement collect record")))
		return NOTHING;
	return keys->count == !!event && (!event || can_be(event, "alerting progress inband")) ? AS_IT_IS : AS_INBAND;
}

void note_unchecked(struct run *run, const char *what)
{
	const char **unchecked = &run->outcome->unchecked;

	if (!*unchecked || !strstr(*unchecked, what))
		*unchecked = *unchecked ? format("%s; %s", *unchecked, what) : what;
}

const struct value *isup_expected_keys(struct run *run, const struct message *message, const struct value *keys,
				       bool has_path)
{
	enum guise form = form_of(message, keys, has_path);
	const struct value *event = value_get(keys, "event");

	/* With no event named, it may be one that ISUP has no message for, such as the request for more digits. */
	if (form == AS_IT_IS && value_is(message->head, "CallProgressReq") && !event &&
	    !first_loud_event(run, bound_channel(run, message->subject)))
		form = NOTHING;
	if (form == AS_IT_IS)
		return keys;
	if (form == AS_INBAND) {
		note_unchecked(run, "what is played");
		return value_of_one(VALUE_RECORD, "event", value_word("inband"));
	}
	note_unchecked(run, format("CallProgressReq%s%s", event ? " event=" : "", event ? value_format(event) : ""));
	return NULL;
}

static bool lacks(struct run *run, const char *what)
{
	return require(run, false, format("parties on SigCon, as ISUP has no %s", what));
}

static bool captures(const struct value *pattern)
{
	const struct map *captured = NULL;

	capture_unknown(&captured, pattern);
	return captured;
}

static bool can_carry_keys(struct run *run, const struct message *message, const struct value *keys)
{
	bool has_parameters = value_is(message->head, "SetupInd") || value_is(message->head, "SetupReq") ||
			      value_is(message->head, "SetupResp");

	for (size_t i = 0; i < keys->count; i++) {
		const char *key = keys->members[i].name;

		if (keys->members[i].value->kind == VALUE_OMIT || keys->members[i].value->kind == VALUE_ANYTHING)
			continue;
		if (text_to_choice(key, KEYS_OF_SIGCON) >= 0 || (has_parameters && isup_is_on_m3ua(run->options) &&
								 call_info_has_key(key) && !mapping_has_key(key)))
			return lacks(run, format("%s=", key));
	}
	return true;
}

bool isup_can_carry(struct run *run, const struct message *message, const struct value *keys, bool is_send)
{
	struct needs *needs = run->needs;
	const struct value *event = value_get(keys, "event");
	enum guise form = is_send ? AS_IT_IS : form_of(message, keys, map_get(needs->with_path, message->subject));

	if (kind_of_name(message->subject) == CHANNEL_CONNECTION)
		return lacks(run, "SigCon connections");
	if (message->head->kind == VALUE_WORD && text_to_choice(message->head->text, PRIMITIVES_ON_ISUP) < 0)
		return lacks(run, message->head->text);
	if (form == NOTHING && event && can_be(event, "stui utsi parameters"))
		return lacks(run, format("CallProgressReq event=%s", value_format(event)));
	if (form == NOTHING && needs->awaits_something)
		return lacks(run, "message for what the TP waits for");
	if (form != AS_IT_IS && captures(keys))
		return lacks(run, "words for what is played");
	if (value_is(message->head, "SetupInd"))
		map_set(&needs->with_path, message->subject, NULL);
	if (value_is(message->head, "SetupReq") || value_is(message->head, "SetupResp"))
		map_set(&needs->with_path, message->subject, message->subject);
	return form != AS_IT_IS || can_carry_keys(run, message, keys);
}
