/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The lines of a session description. They end in CRLF or LF, and the last may have no end. */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NO_ADDRESS "IN IP4 0.0.0.0"

static inline int line_length(const char *line)
{
	return (int)strcspn(line, "\r\n");
}

/* Empty lines are passed over. */
static inline const char *next_line(const char *line)
{
	line += line_length(line);
	return line + strspn(line, "\r\n");
}

static inline bool starts(const char *line, const char *start)
{
	return !strncmp(line, start, strlen(start));
}

/* The first line from here on that starts so; the end of the text if there is none. */
static inline const char *find_line(const char *line, const char *start)
{
	while (*line && !starts(line, start))
		line = next_line(line);
	return line;
}

/* The rest of a line from its word with this index, or its end. */
static inline const char *word_at(const char *line, int index)
{
	while (index--) {
		line += strcspn(line, " \r\n");
		line += strspn(line, " ");
	}
	return line;
}

static inline void put_line(FILE *out, const char *line)
{
	fprintf(out, "%.*s\r\n", line_length(line), line);
}

/* An m= line with another port. */
static inline void put_stream(FILE *out, const char *line, int port)
{
	fprintf(out, "%.*s%d ", (int)(word_at(line, 1) - line), line, port);
	put_line(out, word_at(line, 2));
}

/* Closes a stream of open_memstream(), and returns its text; NULL if memory was short. */
static inline char *finish_text(FILE *out, char **text)
{
	bool failed = ferror(out);

	if (!fclose(out) && !failed)
		return *text;
	free(*text);
	return NULL;
}
