/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What may come next in a line of the shell. */
#include <string.h>

#include "base/text.h"
#include "protocol/sigcon/call_info.h"
#include "protocol/sigcon/signal.h"
#include "tester/scf/dialogue.h"
#include "tester/shell/session.h"

#define FIRST_WORDS                                                                                                    \
	"help|view|history|undo|save|quit|wait|use|preamble|together|let|hears|counts|edition|Set|SetTrigger|SetClock"

struct offer {
	struct words words;
	const struct map *seen;
};

static void add(struct offer *offer, const char *word)
{
	if (map_get(offer->seen, word))
		return;
	map_set(&offer->seen, word, word);
	words_add(&offer->words, word);
}

static void add_choices(struct offer *offer, const char *choices, const char *template)
{
	for (size_t length; (length = strcspn(choices, "|")); choices += length + (choices[length] == '|'))
		add(offer, format("%.*s%s", (int)length, choices, template));
}

/* Its fields and enumerated values, at any depth. */
static void add_type(struct offer *offer, const struct inap_type *type)
{
	while (type && type->element)
		type = type->element;
	for (size_t i = 0; type && i < type->count; i++) {
		add(offer, type->fields ? type->fields[i].name : type->values[i].name);
		if (type->fields)
			add_type(offer, type->fields[i].type);
	}
}

static void add_definitions(struct offer *offer, const struct suite *suite, enum definition_kind kind)
{
	for (const struct source *source = suite->sources; source; source = source->next) {
		for (const struct definition *each = source->definitions; each; each = each->next) {
			if (each->kind == kind &&
			    each->visibility <= (kind == DEFINITION_STEP ? VISIBLE_IN_FOLDER : VISIBLE_EVERYWHERE))
				add(offer, each->name);
		}
	}
}

static void add_for_dialogue(struct offer *offer, const char *name)
{
	const struct inap_operation *operation = inap_operation_by_name(name);

	if (operation) {
		add_type(offer, operation->argument.type);
		return;
	}
	add_choices(offer, "End|Abort|Empty|result|error|reject", "");
	for (int32_t code = 0; code < OPCODE_LIMIT; code++) {
		if (inap_operation(code) && (*name || inap_operation(code)->direction & INAP_DOWN))
			add(offer, operation_value(code)->text);
	}
	for (int32_t code = 0; *name && code < ERROR_CODE_LIMIT; code++) {
		if (inap_error(code))
			add(offer, inap_error(code)->name);
	}
}

static void add_for_party(struct offer *offer, const char *name)
{
	for (const struct signal_info *info = signal_infos; info < signal_infos + SIGNAL_COUNT; info++) {
		if (info->in && !*name)
			add(offer, info->in);
		if (!info->in || !text_same(info->in, name))
			continue;
		for (const struct signal_key *key = info->keys; key->name; key++)
			add(offer, format("%s=", key->name));
		for (enum call_param i = 0; info == &signal_infos[SIGNAL_SETUP] && i <= PARAMS_WITH_KEYS.last; i++)
			add(offer, format("%s=", call_param_key(i)));
	}
}

static void add_setting(void *offer, const char *name, UNUSED const char *value)
{
	add(offer, format("%s=", name));
}

static const char *take_word(const char **text)
{
	const char *start = *text + strspn(*text, " \t");
	size_t length = *start == '!' ? 1 : strcspn(start, " \t!{(");

	*text = start + length;
	return arena_text(start, length);
}

struct words completions(const struct session *session, const char *before)
{
	const char *rest = before, *first = take_word(&rest), *sign = take_word(&rest), *name = take_word(&rest);
	const char *last = *before ? before + strlen(before) - 1 : before;
	struct offer offer = { 0 };

	if (*last == '$') {
		add_definitions(&offer, session->suite, DEFINITION_VALUE);
	} else if (!*first) {
		add_choices(&offer, FIRST_WORDS, "");
	} else if (text_to_choice(first, "use|preamble|postamble") >= 0 && !*sign) {
		add_definitions(&offer, session->suite, DEFINITION_STEP);
	} else if (text_same(first, "Set")) {
		settings_each(&session->iut->options->settings, add_setting, &offer);
	} else if (text_to_choice(first, "SetTrigger|use|preamble|postamble") >= 0) {
		add_choices(&offer,
			    *last == '=' || *first != 'S' ? "" : "dp|key|called|calling|subscriber|mode|edition", "=");
		add_type(&offer, inap_type_by_name("EventTypeBCSM"));
	} else if (*sign == '!' && *first == 'L' && first[1]) {
		add_for_dialogue(&offer, name);
	} else if (*sign == '!') {
		add_for_party(&offer, name);
	}
	return offer.words;
}
