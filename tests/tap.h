/* SPDX-License-Identifier: GPL-2.0-or-later */
/* TAP for C tests: RUN() each test function, which makes CHECK()s, and return tap_finish() from main(). */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int tap_count, tap_failures;
static bool tap_failing;

static inline bool tap_check(bool good, const char *file, int line, const char *what)
{
	if (!good) {
		printf("# %s:%d: not true: %s\n", file, line, what);
		tap_failing = true;
	}
	return good;
}

static inline bool tap_check_text(const char *actual, const char *expected, const char *file, int line)
{
	if (actual && !strcmp(actual, expected))
		return true;
	printf("# expected: %s\n# got:      %s\n", expected, actual ? actual : "nothing");
	return tap_check(false, file, line, "the texts are equal");
}

/* Closes one test, made of the checks since the last. */
static inline void tap_result(const char *name)
{
	printf("%s %d - %s\n", tap_failing ? "not ok" : "ok", ++tap_count, name);
	fflush(stdout);
	tap_failures += tap_failing;
	tap_failing = false;
}

static inline int tap_finish(void)
{
	printf("1..%d\n", tap_count);
	return tap_failures > 0;
}

#define CHECK(condition) tap_check(condition, __FILE__, __LINE__, #condition)
#define CHECK_TEXT(actual, expected) tap_check_text(actual, expected, __FILE__, __LINE__)
#define RUN(test) (test(), tap_result(#test))
