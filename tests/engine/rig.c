/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/engine/rig.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ssf/triggers.h>

#include "base/text.h"
#include "bcsm/dp.h"

#define FORMAT(text, format)                                                                                           \
	do {                                                                                                           \
		va_list args;                                                                                          \
		va_start(args, format);                                                                                \
		vsnprintf(text, sizeof(text), format, args);                                                           \
		va_end(args);                                                                                          \
	} while (0)

struct rig rig;

static void record(const char *line)
{
	text_append(rig.said, sizeof(rig.said), "%s\n", line);
	if (rig.on_output)
		rig.on_output(&rig);
}

static bool on_tcap(UNUSED void *user, const struct ssf_peer *to, UNUSED uint32_t sequence, const uint8_t *message,
		    size_t length)
{
	char hex[RIG_TEXT_SIZE];

	if (rig.unreachable)
		return false;
	rig.last_to = *to;
	record(text_from_octets((struct octets){ message, length }, hex, sizeof(hex)));
	return true;
}

static void on_primitive(UNUSED void *user, UNUSED void *endpoint_user, const struct ssf_primitive *primitive)
{
	char line[1024];

	ssf_primitive_format(primitive, line, sizeof(line));
	record(line);
}

static void on_log(UNUSED void *user, UNUSED enum ssf_log_level level, const char *line)
{
	text_append(rig.log, sizeof(rig.log), "%s\n", line);
}

void rig_start(void)
{
	static const struct ssf_host host = { on_tcap, on_primitive, on_log };
	struct ssf_trigger trigger = { .dp = DP_ANALYSED_INFORMATION, .service_key = 1, .active = true };

	rig = (struct rig){ .ssf = ssf_new(&host, NULL), .scf = { .point_code = 2 } };
	rig.endpoint = ssf_endpoint_open(rig.ssf, NULL);
	if (!ssf_trigger_add(rig.ssf, &trigger, NULL))
		abort();
}

bool rig_stop(void)
{
	struct ssf_status status = ssf_status(rig.ssf);
	bool clean = !rig.said[0] && !status.calls && !status.dialogues && !status.timers;

	if (!clean)
		printf("# left: %zu calls, %zu dialogues, %zu timers; unread: %s\n", status.calls, status.dialogues,
		       status.timers, rig.said);
	ssf_free(rig.ssf);
	return clean;
}

/* Lengths are worked out here and not by base/ber.c, which is under test. */
static size_t assemble(const char **hex, uint8_t *octets)
{
	size_t length = 0;

	while (**hex && **hex != ')') {
		if (**hex == ' ') {
			++*hex;
		} else if (**hex == '(') {
			size_t inner, header;

			++*hex;
			inner = assemble(hex, octets + length + 3);
			++*hex;
			header = inner > 255 ? 3 : inner > 127 ? 2 : 1;
			memmove(octets + length + header, octets + length + 3, inner);
			octets[length] = 0x7f + header;
			if (header == 3)
				octets[length + 1] = inner >> 8;
			octets[length + header - 1] = inner;
			length += header + inner;
		} else {
			const char pair[] = { (*hex)[0], (*hex)[1], '\0' };

			if (text_to_octets(pair, octets + length++, 1) != 1)
				abort();
			*hex += 2;
		}
	}
	return length;
}

struct octets rig_octets(const char *hex)
{
	static uint8_t octets[RIG_TEXT_SIZE];

	return (struct octets){ octets, assemble(&hex, octets) };
}

/* The message is put where a sanitizer sees any read beyond it. */
void rig_tcap(const char *format, ...)
{
	char hex[RIG_TEXT_SIZE];
	struct octets message;
	uint8_t *copy;

	FORMAT(hex, format);
	message = rig_octets(hex);
	copy = malloc(message.length + !message.length);
	ssf_receive_tcap(rig.ssf, &rig.scf, memcpy(copy, message.data, message.length), message.length);
	free(copy);
}

bool rig_line(const char *format, ...)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char line[1024];

	FORMAT(line, format);
	return ssf_primitive_parse(line, &primitive, params, NULL) &&
	       ssf_endpoint_receive(rig.endpoint, &primitive, NULL);
}

void rig_advance(uint64_t ms)
{
	ssf_set_time(rig.ssf, ssf_time(rig.ssf) + ms);
}

uint64_t rig_counter(const char *name)
{
	struct ssf_counter counter;

	for (size_t i = 0; ssf_counter_at(rig.ssf, i, &counter); i++) {
		if (!strcmp(counter.name, name))
			return counter.value;
	}
	abort();
}

bool rig_sent_line(const char *line)
{
	size_t length = strcspn(rig.said, "\n");
	bool same = strlen(line) == length && !strncmp(rig.said, line, length);

	if (!same)
		printf("# expected: %s\n# got:      %.*s\n", line, (int)length, rig.said);
	length += rig.said[length] == '\n';
	memmove(rig.said, rig.said + length, strlen(rig.said + length) + 1);
	return same;
}

bool rig_sent_tcap(const char *format, ...)
{
	char hex[RIG_TEXT_SIZE];

	FORMAT(hex, format);
	return rig_sent_line(text_from_octets(rig_octets(hex), hex, sizeof(hex)));
}

void rig_forget_output(void)
{
	rig.said[0] = '\0';
}
