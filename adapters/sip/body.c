/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finding the session description in a body, which may be multipart (RFC 2046, 5.1.1), as that of SIP-I is. */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/sip/description.h"

#include <sofia-sip/msg_header.h>

#define MAX_BOUNDARY 70
#define MAX_DEPTH 3
#define TYPE_SIZE 256

struct span {
	const char *start, *end;
};

static const char *find(struct span span, const char *text)
{
	return memmem(span.start, span.end - span.start, text, strlen(text));
}

static const char *after_line(struct span span)
{
	const char *end = find(span, "\n");

	return end ? end + 1 : span.end;
}

static bool is_multipart(const char *type)
{
	return !strncasecmp(type, "multipart/", strlen("multipart/"));
}

/* As it starts a line: "\n--BOUNDARY". */
static bool read_delimiter(const char *type, char delimiter[MAX_BOUNDARY + 4])
{
	const char *value = strcasestr(type, "boundary");
	size_t length;

	if (!value)
		return false;
	value += strlen("boundary");
	value += strspn(value, "= \t");
	length = *value == '"' ? strcspn(++value, "\"") : strcspn(value, "; \t");
	snprintf(delimiter, MAX_BOUNDARY + 4, "\n--%.*s", (int)length, value);
	return length && length <= MAX_BOUNDARY;
}

/* Takes the headers off a part, and keeps its Content-Type with any folded lines joined. */
static void take_headers(struct span *part, char type[TYPE_SIZE])
{
	static const char name[] = "Content-Type";
	bool is_type = false;
	size_t length = 0;

	for (const char *next; part->start < part->end && !strchr("\r\n", *part->start); part->start = next) {
		const char *at = part->start;

		next = after_line(*part);
		if (*at != ' ' && *at != '\t') {
			is_type = (size_t)(next - at) > strlen(name) && !strncasecmp(at, name, strlen(name));
			at += is_type ? strlen(name) : 0;
		}
		for (; is_type && at < next && length + 1 < TYPE_SIZE; at++) {
			if (!strchr(length ? "\r\n" : ": \t\r\n", *at))
				type[length++] = *at;
		}
	}
	type[length] = '\0';
	part->start = after_line(*part);
}

static char *description_in(const char *type, struct span body, unsigned int depth)
{
	char delimiter[MAX_BOUNDARY + 4], part_type[TYPE_SIZE] = "", *description = NULL;
	const char *at;

	if (!strncasecmp(type, SDP_TYPE, strlen(SDP_TYPE)) && strchr("; \t", type[strlen(SDP_TYPE)]))
		return find(body, "v=0") == body.start ? strndup(body.start, body.end - body.start) : NULL;
	if (!is_multipart(type) || depth == MAX_DEPTH || !read_delimiter(type, delimiter))
		return NULL;
	at = find(body, delimiter + 1);
	while (at && !description) {
		struct span part = { after_line((struct span){ at + 1, body.end }), body.end };

		at = find(part, delimiter);
		part.end = at ? at + 1 : body.end;
		take_headers(&part, part_type);
		description = description_in(part_type, part, depth + 1);
	}
	return description;
}

char *description_of_message(const sip_t *message)
{
	const sip_content_type_t *type = message->sip_content_type;
	const sip_payload_t *body = message->sip_payload;
	const char *boundary = type ? msg_params_find(type->c_params, "boundary") : NULL;
	char whole[TYPE_SIZE];

	if (!type || !type->c_type || !body || !body->pl_len)
		return NULL;
	snprintf(whole, sizeof(whole), "%s;boundary=%s", type->c_type, boundary ? boundary : "");
	return description_in(whole, (struct span){ body->pl_data, body->pl_data + body->pl_len }, 0);
}

bool body_is_known(const sip_t *message)
{
	const sip_content_type_t *type = message->sip_content_type;
	char *description = description_of_message(message);
	bool is_known = description || !message->sip_payload || !message->sip_payload->pl_len ||
			(type && type->c_type && is_multipart(type->c_type));

	free(description);
	return is_known;
}
