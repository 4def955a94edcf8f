/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The log, on standard error. */
#pragma once

#include "base/util.h"

enum level {
	LEVEL_DEBUG,
	LEVEL_INFO,
	LEVEL_NOTICE,
	LEVEL_ERROR,
};

#define LEVEL_NAMES "debug|info|notice|error"

/* Sofia-SIP's own lines are shown only with LEVEL_DEBUG. */
void log_from_level(enum level level);
/* One line, in which control characters become "?". */
PRINTF_LIKE(2, 3) void log_line(enum level level, const char *format, ...);
