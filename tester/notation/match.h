/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether a value meets a pattern, what the pattern captures, and where the two part. */
#pragma once

#include "tester/notation/map.h"
#include "tester/notation/value.h"

static inline void variable_set(const struct map **variables, const char *name, const struct value *value)
{
	map_set(variables, name, value);
}

static inline const struct value *variable_get(const struct map *variables, const char *name)
{
	return map_get(variables, name);
}

struct matching {
	const struct map *captures; /* the caller's variables, with what is captured */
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
void capture_unknown(const struct map **list, const struct value *pattern);
