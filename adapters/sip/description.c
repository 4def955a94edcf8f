/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/description.h"

#include <inttypes.h>

#include "adapters/sip/lines.h"

#define DISCARD_PORT 9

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
	return finish_text(out, &text);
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
	return finish_text(out, &text);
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
