/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/log.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include <sofia-sip/su_log.h>

static enum level lowest;

static void discard(void *stream UNUSED, const char *format UNUSED, va_list args UNUSED)
{
}

void log_from_level(enum level level)
{
	lowest = level;
	if (level != LEVEL_DEBUG)
		su_log_redirect(NULL, discard, NULL);
}

void log_line(enum level level, const char *format, ...)
{
	char line[512];
	va_list args;

	if (level < lowest)
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	for (char *at = line; *at; at++) {
		if (iscntrl((unsigned char)*at))
			*at = '?';
	}
	fprintf(stderr, "ssf-sip: %s\n", line);
}
