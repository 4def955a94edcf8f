/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/tool/number.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

#define DECIMALS "0123456789"
/* Pairs, as in 01 02 03, are how some countries write every number. */
#define SHORTEST_LIST_ITEM 3

/* The length of the space or dash that the text starts with, or 0. Pasted text brings no-break forms and en dashes. */
static size_t gap_at(const char *text)
{
	static const char *const gaps[] = { " ", "-", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x91", "\xe2\x80\x93" };

	for (size_t i = 0; i < ARRAY_SIZE(gaps); i++) {
		if (!strncmp(text, gaps[i], strlen(gaps[i])))
			return strlen(gaps[i]);
	}
	return 0;
}

struct groups {
	size_t count;
	bool same_length, same_start; /* the start is the first digit */
};

/* Joins groups of decimal digits, each bare or in brackets, with gaps between. False for any other text. */
static bool join_groups(const char *text, char digits[SSF_TRIGGER_TEXT_SIZE], struct groups *groups)
{
	size_t length = 0, first_size = 0;

	*groups = (struct groups){ .same_length = true, .same_start = true };
	do {
		bool bracketed;
		size_t size;

		while (length && gap_at(text))
			text += gap_at(text);
		bracketed = *text == '(';
		text += bracketed;
		size = strspn(text, DECIMALS);
		if (!size || length + size >= SSF_TRIGGER_TEXT_SIZE || (bracketed && text[size] != ')'))
			return false;
		memcpy(digits + length, text, size);
		if (!groups->count++)
			first_size = size;
		groups->same_length &= !bracketed && size == first_size && size >= SHORTEST_LIST_ITEM;
		groups->same_start &= *text == *digits;
		length += size;
		text += size + bracketed;
	} while (*text);
	digits[length] = '\0';
	return true;
}

/* What else a text of several groups may be, or NULL. */
static const char *other_reading(const char *text, const struct groups *groups)
{
	if (strstr(text, "(0)"))
		return "a number with or without that 0";
	if (!fnmatch("[12][09][0-9][0-9]-[01][0-9]-[0-3][0-9]", text, 0))
		return "a number that a spreadsheet has made a date";
	if (groups->count > 1 && groups->same_length && groups->same_start)
		return "a range or a list, which needs a trigger for each prefix";
	return NULL;
}

/* As in 0800* or *, but not in a service code such as *21*. */
static bool looks_like_wildcard(const char *text)
{
	size_t decimals = strspn(text, DECIMALS), stars = strspn(text + decimals, "*");

	return stars && !text[decimals + stars];
}

static void doubt(struct number_doubts *doubts, enum number_doubt kind, enum trigger_field field, const char *digits)
{
	if (doubts->kinds[kind].count++)
		return;
	doubts->kinds[kind].row = doubts->row;
	doubts->kinds[kind].field = field;
	snprintf(doubts->kinds[kind].digits, SSF_TRIGGER_TEXT_SIZE, "%s", digits);
}

const char *number_as_digits(enum trigger_field field, const char *text, char digits[SSF_TRIGGER_TEXT_SIZE],
			     struct number_doubts *doubts, struct ssf_error *error)
{
	struct groups groups;
	const char *other;

	if (field != TRIGGER_SUBSCRIBER && field != TRIGGER_CALLED && field != TRIGGER_CALLING)
		return text;
	if (looks_like_wildcard(text))
		doubt(doubts, DOUBT_WILDCARD, field, text);
	if (!join_groups(text + (*text == '+'), digits, &groups))
		return text;
	other = other_reading(text, &groups);
	if (other) {
		fail(error, "\"%.64s\" may be %s; write one number as its digits alone", text, other);
		return NULL;
	}
	if (*text == '+')
		doubt(doubts, DOUBT_PLUS, field, digits);
	else if (groups.count > 1 && groups.same_length)
		doubt(doubts, DOUBT_RANGE, field, digits);
	return digits;
}

void number_warn(const struct number_doubts *doubts, const char *file)
{
	static const char *const warnings[NUMBER_DOUBTS] = {
		[DOUBT_PLUS] = "is taken without its +: only digits are compared, so a national number with these "
			       "digits matches too",
		[DOUBT_WILDCARD] = "matches only if the * key is dialled: a prefix needs no wildcard, and an empty one "
				   "matches every call",
		[DOUBT_RANGE] = "is taken as one number; a range or a list needs a trigger for each prefix",
	};

	for (enum number_doubt kind = 0; kind < NUMBER_DOUBTS; kind++) {
		if (!doubts->kinds[kind].count)
			continue;
		fputs("ssf-triggers: warning: ", stderr);
		if (file)
			fprintf(stderr, "%s: row %zu: ", file, doubts->kinds[kind].row);
		fprintf(stderr, "%s \"%s%s\" %s", ssf_trigger_field_name(doubts->kinds[kind].field),
			kind == DOUBT_PLUS ? "+" : "", doubts->kinds[kind].digits, warnings[kind]);
		if (doubts->kinds[kind].count > 1)
			fprintf(stderr, " (and %zu more like it)", doubts->kinds[kind].count - 1);
		fputc('\n', stderr);
	}
}
