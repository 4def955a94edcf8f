/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/selection/needs.h"

#include <string.h>

#include "base/text.h"
#include "tester/complaint.h"
#include "tester/notation/spelling.h"
#include "tester/scf/dialogue.h"

struct unmet {
	const char *reason;
	const char *operation;
	struct unmet *earlier;
};

static bool setting_matches(const struct value *pattern, const char *text)
{
	struct value *actual = value_word(text);
	bool wanted, on;

	if (pattern->kind == VALUE_WORD && text_to_switch(pattern->text, &wanted) && text_to_switch(text, &on))
		return wanted == on;
	actual->by_number = true;
	return matches(pattern, actual);
}

bool needs_state(struct run *run, const struct value *keys)
{
	for (size_t i = 0; i < keys->count; i++) {
		const struct member *key = &keys->members[i];
		const char *text = format("%s=%s", key->name, value_format(key->value));

		if (key->value->kind == VALUE_WORD)
			check_setting(key->name, key->value->text);
		if (!require(run, setting_matches(key->value, setting_in_force(run, key->name)), text))
			return false;
	}
	return true;
}

bool needs_concern(const struct run *run, const char *setting)
{
	return !map_get(run->settings, setting) &&
	       (run->outcome->description || strcmp(settings_get(&run->options->settings, setting),
						    settings_get(&run->options->defaults, setting)) != 0);
}

void needs_add(struct run *run, bool is_met, const char *text, const char *why, const char *operation)
{
	struct unmet *unmet = NEW(struct unmet);

	describe_need(run, text, why);
	if (is_met)
		return;
	*unmet = (struct unmet){ format("it needs %s%s%s", text, why ? ", as it " : "", why ? why : ""), operation,
				 run->needs->unmet };
	run->needs->unmet = unmet;
}

static bool expects_unrecognized(const struct message *message)
{
	const struct value *problem = problem_value(TCAP_UNRECOGNIZED_OPERATION);

	return message->answer && !strcmp(message->answer, "reject") &&
	       (!message->detail || matches(message->detail, problem) ||
		matches(message->detail, value_word(strchr(problem->text, '.') + 1)));
}

/* A TP that expects an operation to be unrecognized does not need it, unless it was written for the defaults. */
static void withdraw(struct run *run, const struct value *operation)
{
	for (struct unmet **unmet = &run->needs->unmet; *unmet;) {
		if ((*unmet)->operation && matches(operation, value_word((*unmet)->operation)))
			*unmet = (*unmet)->earlier;
		else
			unmet = &(*unmet)->earlier;
	}
}

void needs_note_message(struct run *run, const struct message *message, bool is_send)
{
	bool is_of_party = kind_of_name(message->subject) != CHANNEL_DIALOGUE;
	struct deed deed = { message->subject, "", is_send, message->value, message->options };

	if (run->iut)
		return;
	run->needs->awaits_something = false;
	if (!message->answer && message->head->kind == VALUE_WORD)
		deed.name = message->head->text;
	if (kind_of_name(message->subject) == CHANNEL_LEG)
		deed.value = party_keys(message);
	else if (!deed.value)
		deed.value = &value_null;
	run->needs->chooses_editions |= is_send && value_get(message->options, "context");
	if (!is_send && !run->needs->assumes_defaults && expects_unrecognized(message))
		withdraw(run, message->head);
	timers_follow(run, &deed);
	/* What is only one of several ways is not needed. */
	if (!is_send && run->alternatives)
		return;
	if (!is_of_party)
		derive_edition(run, message, is_send);
	derive_from_deed(run, &deed);
}

void needs_note_trigger(struct run *run, const struct value *keys)
{
	if (run->iut)
		return;
	run->needs->chooses_editions |= value_get(keys, "edition") != NULL;
	derive_trigger_edition(run, keys);
}

void needs_note_time(struct run *run, int64_t ms)
{
	if (!run->iut)
		run->needs->elapsed_ms += ms;
}

void needs_note_reading(struct run *run, const char *setting)
{
	if (!run->iut)
		map_set(&run->needs->read, lower_case(setting), setting);
}

bool needs_are_met(struct run *run)
{
	const struct unmet *first;

	derive_from_timers(run);
	for (first = run->needs->unmet; first && first->earlier;)
		first = first->earlier;
	return !first || not_selected(run, first->reason);
}
