/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reading and writing the small pieces of text that settings, SigCon and logs are made of. */
#pragma once

#include <strings.h>

#include <ssf/primitive.h>

#include "base/util.h"

/* Fills in the error, if there is one to fill, and returns false. */
PRINTF_LIKE(2, 3) bool fail(struct ssf_error *error, const char *format, ...);

/* A whole string as a decimal number within bounds. */
bool text_to_number(const char *text, int64_t min, int64_t max, int64_t *number);
/* yes, on, true or 1; no, off, false or 0. */
bool text_to_switch(const char *text, bool *on);
/* The index of a word in "first|second|...", ignoring case; -1 if it is not there. */
int text_to_choice(const char *text, const char *choices);
/* These two return the count of octets, or -1 if the text is bad or they do not fit. */
int text_to_octets(const char *hex, uint8_t *octets, size_t size);
int text_to_oid(const char *dotted, uint8_t *octets, size_t size);

#define NUMBER_TEXT_SIZE 21

/* These return `text`, which holds as much as fits. */
char *text_from_number(uint64_t number, char text[NUMBER_TEXT_SIZE]);
char *text_from_octets(struct octets octets, char *text, size_t size);
char *text_from_oid(struct octets oid, char *text, size_t size);

/* Takes the next item of a list that is separated by commas or spaces. False at the end. Long items are cut. */
bool text_next_item(const char **list, char *item, size_t size);
/* Whether such a list has this word, ignoring case. */
bool text_list_holds(const char *list, const char *word);
/* Adds to a string as much as fits. */
PRINTF_LIKE(3, 4) void text_append(char *text, size_t size, const char *format, ...);

/* Where a description for people goes. */
struct printer {
	void (*print)(void *user, const char *line);
	void *user;
};

PRINTF_LIKE(2, 3) void print_line(const struct printer *printer, const char *format, ...);

static inline char text_lower(char c)
{
	return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}

/* Whether two names are the same but for case. They are so short that a call of strcasecmp() would cost more. */
static inline bool text_same(const char *a, const char *b)
{
	for (; *a == *b || text_lower(*a) == text_lower(*b); a++, b++) {
		if (!*a)
			return true;
	}
	return false;
}
