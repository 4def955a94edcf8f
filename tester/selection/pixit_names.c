/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Holds the names in a PICS/PIXIT file against those that mean something. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/pics.h"
#include "tester/complaint.h"
#include "tester/notation/spelling.h"
#include "tester/selection/pixit.h"

struct names {
	const struct map *known;     /* in lower case */
	const struct map *switches;  /* those of them that are TRUE or FALSE */
	const struct map *variables; /* of the TPs, as they are written */
	struct words spellings;
};

static void add_name(struct names *names, const char *name)
{
	const char *key = lower_case(name);

	if (map_get(names->known, key))
		return;
	map_set(&names->known, key, name);
	words_add(&names->spellings, name);
}

static void add_pics_line(void *user, const char *line)
{
	struct names *names = user;
	const char *name = arena_text(line, strcspn(line, " "));

	if (!isalpha((unsigned char)*name))
		return;
	add_name(names, name);
	if (strstr(line, "= TRUE") || strstr(line, "= FALSE"))
		map_set(&names->switches, lower_case(name), name);
}

/* Whatever a TP can look up: any $name, and any word with a capital, as value() takes those. */
static void add_words(struct names *names, const char *text)
{
	for (const char *at = text; *at; at++) {
		bool is_variable = at > text && strchr("${", at[-1]);
		size_t length = 0;

		if (*at == '#' && (at == text || isspace((unsigned char)at[-1])))
			at += strcspn(at, "\n") - 1;
		while (isalnum((unsigned char)at[length]) || at[length] == '_')
			length++;
		if (length && (is_variable || isupper((unsigned char)*at)))
			add_name(names, arena_text(at, length));
		if (length && is_variable && isupper((unsigned char)*at))
			map_set(&names->variables, arena_text(at, length), at);
		at += length ? length - 1 : 0;
	}
}

static void check_switch(void *context)
{
	const struct pixit_item *item = context;

	pixit_truth(item->name, item->value);
}

/* False for a mistake. A name that is like no other may be for TPs that are not in this run. */
static bool check_item(const struct names *names, struct pixit_item *item)
{
	const char *key = lower_case(item->name);
	const char *complaint = map_get(names->switches, key) ? catch_complaint(check_switch, item) : NULL;
	struct guess guess = { .written = item->name };

	if (!complaint && !map_get(names->variables, item->name))
		complaint = item->refusal;
	if (complaint)
		fprintf(stderr, "ssf-tester: %s: %s\n", item->where, complaint);
	if (item->is_used || map_get(names->known, key))
		return !complaint;
	for (size_t i = 0; i < names->spellings.count; i++)
		guess_offer(&guess, names->spellings.items[i]);
	fprintf(stderr, "ssf-tester: %s: there is no setting, PICS item or value %s%s\n", item->where, item->name,
		guess_text(&guess));
	return isupper((unsigned char)*item->name) && (guess.distance > 2 || 4 * guess.distance > strlen(item->name));
}

void pixit_check_names(const struct options *options, const struct suite *suite)
{
	struct names names = { 0 };
	size_t mark = arena_mark();
	bool good = true;

	if (!options->first_item)
		return;
	pics_show(&options->settings, &(struct printer){ add_pics_line, &names });
	for (const struct source *source = suite->sources; source; source = source->next)
		add_words(&names, source->text);
	for (struct pixit_item *item = options->first_item; item; item = item->next)
		good &= check_item(&names, item);
	if (!good)
		exit(EXIT_TROUBLE);
	arena_release(mark);
}
