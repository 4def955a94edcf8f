/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/description.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define NO_ADDRESS "IN IP4 0.0.0.0"
#define DISCARD_PORT 9

/* Lines end in CRLF or LF, and the last may have no end. Empty lines are passed over. */
static int line_length(const char *line)
{
	return strcspn(line, "\r\n");
}

static const char *next_line(const char *line)
{
	line += line_length(line);
	return line + strspn(line, "\r\n");
}

static bool starts(const char *line, const char *start)
{
	return !strncmp(line, start, strlen(start));
}

static void put_line(FILE *out, const char *line)
{
	fprintf(out, "%.*s\r\n", line_length(line), line);
}

/* The rest of a line from its word with this index, or its end. */
static const char *word_at(const char *line, int index)
{
	while (index--) {
		line += strcspn(line, " \r\n");
		line += strspn(line, " ");
	}
	return line;
}

static void put_stream(FILE *out, const char *line, int port)
{
	fprintf(out, "%.*s%d ", (int)(word_at(line, 1) - line), line, port);
	put_line(out, word_at(line, 2));
}

static char *finish(FILE *out, char **text)
{
	bool failed = ferror(out);

	if (!fclose(out) && !failed)
		return *text;
	free(*text);
	return NULL;
}

char *description_of_message(const sip_t *message)
{
	const sip_content_type_t *type = message->sip_content_type;
	const sip_payload_t *body = message->sip_payload;

	if (!type || !type->c_type || strcasecmp(type->c_type, SDP_TYPE) != 0 || !body || body->pl_len < 3 ||
	    memcmp(body->pl_data, "v=0", 3) != 0)
		return NULL;
	return strndup(body->pl_data, body->pl_len);
}

/* What says where media goes, or which way. */
static bool is_about_flow(const char *line)
{
	static const char *const starts_of[] = { "a=sendrecv", "a=sendonly",   "a=recvonly", "a=inactive",
						 "a=rtcp:",    "a=candidate:", "a=ice-",     "a=ssrc" };

	for (size_t i = 0; i < ARRAY_SIZE(starts_of); i++) {
		if (starts(line, starts_of[i]))
			return true;
	}
	return false;
}

char *description_parked(const char *model)
{
	static const char g711[] = "v=0\no=\ns=-\nc=\nt=0 0\nm=audio 9 RTP/AVP 8 0\n";
	bool in_stream = false;
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return NULL;
	for (const char *line = model ? model : g711; *line; line = next_line(line)) {
		if (starts(line, "o=")) {
			put_line(out, "o=ssf-sip 1 1 " NO_ADDRESS);
		} else if (starts(line, "c=")) {
			put_line(out, "c=" NO_ADDRESS);
		} else if (starts(line, "m=")) {
			put_stream(out, line, strtoul(word_at(line, 1), NULL, 10) ? DISCARD_PORT : 0);
			in_stream = true;
		} else if (!is_about_flow(line)) {
			put_line(out, line);
		}
		if (in_stream && (!*next_line(line) || starts(next_line(line), "m=")))
			put_line(out, "a=inactive");
	}
	return finish(out, &text);
}

/* The first line from here on that starts so; the end of the text if there is none. */
static const char *find_line(const char *line, const char *start)
{
	while (*line && !starts(line, start))
		line = next_line(line);
	return line;
}

/* o=USER SESSION VERSION NETWORK TYPE ADDRESS */
static void put_origin(FILE *out, const char *line, unsigned int step)
{
	const char *version = word_at(line, 2);

	fprintf(out, "%.*s%" PRIuMAX " ", (int)(version - line), line, strtoumax(version, NULL, 10) + step);
	put_line(out, word_at(line, 3));
}

static char *rewrite(const char *origin, unsigned int step, const char *next, const char *pattern, bool is_answer)
{
	const char *slot = find_line(pattern, "m=");
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return NULL;
	for (const char *line = next; *line; line = next_line(line)) {
		if (starts(line, "m=")) {
			if (is_answer && !*slot)
				break;
			slot = find_line(next_line(slot), "m=");
		}
		if (*origin && starts(line, "o="))
			put_origin(out, origin, step);
		else
			put_line(out, line);
	}
	for (; *slot; slot = find_line(next_line(slot), "m=")) {
		put_stream(out, slot, 0);
		put_line(out, "c=" NO_ADDRESS);
	}
	return finish(out, &text);
}

char *description_following(const char *previous, const char *next, const char *pattern, bool is_answer)
{
	const char *origin = find_line(previous ? previous : "", "o=");
	char *text = rewrite(origin, 0, next, pattern ? pattern : "", is_answer);

	if (!text || !previous || !strcmp(text, previous))
		return text;
	free(text);
	return rewrite(origin, 1, next, pattern ? pattern : "", is_answer);
}
