/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the benchmark programs share. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/text.h"

static inline _Noreturn void give_up(const char *why)
{
	fprintf(stderr, "benchmark: %s\n", why);
	exit(EXIT_FAILURE);
}

static inline long count_argument(int argc, char **argv, int index)
{
	int64_t count;

	if (index >= argc || !text_to_number(argv[index], 1, 100000000, &count))
		give_up("an argument is missing, or is no count; see the top of the program's source");
	return count;
}

static inline double microseconds(clockid_t clock)
{
	struct timespec now;

	if (clock_gettime(clock, &now))
		give_up("the CPU clock cannot be read");
	return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}
