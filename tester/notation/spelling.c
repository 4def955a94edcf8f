/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/notation/spelling.h"

#include <ctype.h>
#include <string.h>

#include "tester/arena.h"

/* What follows so many letters is not compared. */
#define LONGEST 63

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

static size_t distance(const char *a, const char *b)
{
	size_t row[LONGEST + 1], length = least(strlen(b), LONGEST);

	for (size_t j = 0; j <= length; j++)
		row[j] = j;
	for (size_t i = 0; a[i] && i < LONGEST; i++) {
		size_t diagonal = row[0]++;

		for (size_t j = 0; j < length; j++) {
			size_t changed = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j]));

			diagonal = row[j + 1];
			row[j + 1] = least(changed, 1 + least(row[j], diagonal));
		}
	}
	return row[length];
}

void guess_offer(struct guess *guess, const char *name)
{
	size_t apart = distance(guess->written, name);

	if (guess->nearest && apart >= guess->distance)
		return;
	guess->nearest = format("%s", name);
	guess->distance = apart;
}

void guess_offer_choices(struct guess *guess, const char *choices)
{
	while (*choices) {
		size_t length = strcspn(choices, "|");

		guess_offer(guess, arena_text(choices, length));
		choices += length + (choices[length] == '|');
	}
}

const char *guess_text(const struct guess *guess)
{
	return guess->nearest ? format("; the nearest is %s", guess->nearest) : "";
}

const char *lower_case(const char *text)
{
	char *copy = arena_text(text, strlen(text));

	for (char *at = copy; *at; at++)
		*at = tolower((unsigned char)*at);
	return copy;
}
