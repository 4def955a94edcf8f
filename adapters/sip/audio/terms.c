/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/audio/terms.h"

#include <ctype.h>
#include <strings.h>

#include "adapters/sip/lines.h"

#define MAX_TYPE 127
#define FIRST_DYNAMIC_TYPE 96

/* From a line to the next m= line. */
#define for_each_line_of_section(line, first)                                                                          \
	for (const char *line = (first); *line && !starts(line, "m="); line = next_line(line))

static long number_at(const char *text)
{
	return isdigit((unsigned char)*text) ? strtol(text, NULL, 10) : -1;
}

static bool is_word(const char *text, const char *word)
{
	return !strncasecmp(text, word, strlen(word)) && strchr(" /\r\n", text[strlen(word)]);
}

static bool is_mapped_to(const char *attributes, long type, const char *name)
{
	for_each_line_of_section(line, attributes)
	{
		if (starts(line, "a=rtpmap:") && number_at(line + strlen("a=rtpmap:")) == type)
			return is_word(word_at(line, 1), name);
	}
	return false;
}

/* The party lists its types in the order in which it prefers them. */
static bool read_types(const char *stream, struct rtp_types *types)
{
	const char *attributes = next_line(stream);
	unsigned int count = 0;

	*types = (struct rtp_types){ .audio = NO_TYPE, .event = NO_TYPE };
	for (const char *word = word_at(stream, 3); line_length(word) && count++ <= MAX_TYPE; word = word_at(word, 1)) {
		long type = number_at(word);
		bool is_a = type == TYPE_PCMA || is_mapped_to(attributes, type, "PCMA/8000");

		if (type < 0 || type > MAX_TYPE)
			continue;
		if (types->audio == NO_TYPE &&
		    (is_a || type == TYPE_PCMU || is_mapped_to(attributes, type, "PCMU/8000")))
			*types = (struct rtp_types){ is_a ? LAW_A : LAW_MU, (int)type, types->event };
		else if (types->event == NO_TYPE && type >= FIRST_DYNAMIC_TYPE &&
			 is_mapped_to(attributes, type, "telephone-event/8000"))
			types->event = (int)type;
	}
	return types->audio != NO_TYPE;
}

/* For the session first, and then for the stream, whose lines win. */
static void read_section(const char *first, struct terms *terms)
{
	static const char *const directions[] = { "a=inactive", "a=sendonly", "a=recvonly", "a=sendrecv" };

	for_each_line_of_section(line, first)
	{
		const char *host = word_at(line, 2);
		size_t length = strcspn(host, " /\r\n");

		if (starts(line, "c="))
			snprintf(terms->host, sizeof(terms->host), "%.*s", length < HOST_SIZE ? (int)length : 0, host);
		for (size_t i = 0; i < ARRAY_SIZE(directions); i++) {
			if (is_word(line, directions[i])) {
				terms->sends = i & 1;
				terms->receives = i & 2;
			}
		}
	}
}

bool terms_read(const char *description, struct terms *terms)
{
	const char *stream = find_line(description, "m=");

	*terms = (struct terms){ .sends = true, .receives = true };
	for (; *stream; stream = find_line(next_line(stream), "m="), terms->stream++) {
		long port = number_at(word_at(stream, 1));

		if (!starts(stream, "m=audio ") || port <= 0 || port > UINT16_MAX ||
		    !starts(word_at(stream, 2), "RTP/AVP ") || !read_types(stream, &terms->types))
			continue;
		terms->port = port;
		read_section(description, terms);
		read_section(next_line(stream), terms);
		/* The hold of RFC 2543 */
		terms->receives &= strcmp(terms->host, "0.0.0.0") != 0 && strcmp(terms->host, "::") != 0;
		return true;
	}
	return false;
}

int terms_own_event(const struct terms *theirs, bool is_answer)
{
	if (theirs && (is_answer || theirs->types.event != NO_TYPE))
		return theirs->types.event;
	return USUAL_EVENT_TYPE;
}

static void put_own_stream(FILE *out, const struct terms *theirs, bool is_answer, unsigned int port)
{
	static const char *const directions[] = { "inactive", "recvonly", "sendonly", "sendrecv" };
	int event = terms_own_event(theirs, is_answer);

	fprintf(out, "m=audio %u RTP/AVP ", port);
	if (is_answer)
		fprintf(out, "%d", theirs->types.audio);
	else
		fprintf(out, "%d %d", TYPE_PCMA, TYPE_PCMU);
	fprintf(out, event == NO_TYPE ? "\r\n" : " %d\r\n", event);
	if (is_answer)
		fprintf(out, "a=rtpmap:%d PCM%c/8000\r\n", theirs->types.audio, theirs->types.law == LAW_A ? 'A' : 'U');
	else
		fprintf(out, "a=rtpmap:%d PCMA/8000\r\na=rtpmap:%d PCMU/8000\r\n", TYPE_PCMA, TYPE_PCMU);
	if (event != NO_TYPE)
		fprintf(out, "a=rtpmap:%d telephone-event/8000\r\na=fmtp:%d 0-16\r\n", event, event);
	fprintf(out, "a=ptime:%d\r\na=%s\r\n", FRAME_MS,
		directions[is_answer ? theirs->sends + 2 * theirs->receives : 3]);
}

char *terms_describe(const char *description, const struct terms *theirs, bool is_answer, const char *host,
		     unsigned int port)
{
	const char *stream = find_line(theirs ? description : "m=", "m=");
	int version = *host == '[' ? 6 : 4, length = (int)strcspn(host + (version == 6), "]");
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return NULL;
	host += version == 6;
	fprintf(out, "v=0\r\no=ssf-sip %u 1 IN IP%d %.*s\r\ns=-\r\n", port, version, length, host);
	fprintf(out, "c=IN IP%d %.*s\r\nt=0 0\r\n", version, length, host);
	for (unsigned int index = 0; *stream; stream = find_line(next_line(stream), "m="), index++) {
		if (!theirs || index == theirs->stream)
			put_own_stream(out, theirs, is_answer && theirs, port);
		else
			put_stream(out, stream, 0);
	}
	return finish_text(out, &text);
}
