/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Telephone numbers as people write them, such as +49 30 1234 or (030) 123-45. The engine takes digits alone, so the
 * tool makes digits of them. It refuses what has two readings, and warns of what may not match as its writer expects.
 */
#pragma once

#include "triggers/fields.h"

enum number_doubt {
	DOUBT_PLUS,
	DOUBT_WILDCARD,
	DOUBT_RANGE,
	NUMBER_DOUBTS
};

/* Starts zeroed. A file may raise one doubt a million times, so only the first number of each kind is kept. */
struct number_doubts {
	size_t row; /* of the number that is read next, or 0 outside a file */
	struct {
		size_t count, row;
		enum trigger_field field;
		char digits[SSF_TRIGGER_TEXT_SIZE];
	} kinds[NUMBER_DOUBTS];
};

/*
 * What to give the engine for this text in this field: the text itself, or `digits`, filled in. NULL if it is refused.
 * The engine still has to check the result.
 */
const char *number_as_digits(enum trigger_field field, const char *text, char digits[SSF_TRIGGER_TEXT_SIZE],
			     struct number_doubts *doubts, struct ssf_error *error);
/* Prints a warning for each kind of doubt on standard error. `file` is NULL outside a file. */
void number_warn(const struct number_doubts *doubts, const char *file);
