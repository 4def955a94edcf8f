/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether a value meets a pattern, what the pattern captures, and where the two part. */
#pragma once

#include "tester/notation/value.h"

/* A list that only grows at its head, so that an older head is an older state. */
struct variable {
	const char *name;
	const struct value *value;
	const struct variable *next;
};

void variable_set(const struct variable **list, const char *name, const struct value *value);
const struct value *variable_get(const struct variable *list, const char *name);

struct matching {
	const struct variable *captures; /* the caller's variables, with what is captured on top */
	/* After a failure: the path of fields to the place, and what stands there. */
	const char *path;
	const struct value *wanted, *found;
	const char *fault; /* or what is wrong with the encoding there */
};

/* `actual` is NULL for what is absent. */
bool match(struct matching *matching, const struct value *pattern, const struct value *actual);
bool matches(const struct value *pattern, const struct value *actual);

static inline bool matches_absent(const struct value *pattern)
{
	return matches(pattern, NULL);
}

/* Sets everything that the pattern would capture to VALUE_UNKNOWN. */
void capture_unknown(const struct variable **list, const struct value *pattern);
