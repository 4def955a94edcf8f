/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Linked into an ssfd, this writes down what the engine and SCCP are given, as seeds. The linker sends ssfd's calls
 * here; see --wrap in ld(1). The seeds go into a folder for each target, under the present one.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ssf/triggers.h>

#include "engine/engine.h"
#include "tests/fuzz/script.h"
#include "protocol/inap/codec.h"
#include "protocol/sccp/sclc.h"

#define WRAP(type, name, ...)                                                                                          \
	type __real_##name(__VA_ARGS__);                                                                               \
	type __wrap_##name(__VA_ARGS__);                                                                               \
	type __wrap_##name(__VA_ARGS__)

/* What has come since the last Reset. The first is a whole script, and the last the segments of one message. */
static struct recording {
	uint8_t octets[16384];
	size_t length;
} script, segments;

static void add(struct recording *recording, const void *data, size_t length)
{
	if (length && length <= sizeof(recording->octets) - recording->length) {
		memcpy(recording->octets + recording->length, data, length);
		recording->length += length;
	}
}

/* A seed is named by its digest, so that it is kept once. */
static void save(const char *target, const char *heading, struct octets seed)
{
	uint64_t digest = hash_text(0, heading);
	char path[64];
	FILE *file;

	for (size_t i = 0; i < seed.length; i++)
		digest = hash_step(digest, seed.data[i]);
	snprintf(path, sizeof(path), "%s/%016" PRIx64, target, digest);
	file = seed.length ? fopen(path, "wxe") : NULL;
	if (!file)
		return;
	fprintf(file, *heading ? "%s\n" : "%s", heading);
	fwrite(seed.data, 1, seed.length, file);
	fclose(file);
}

static void note(const char *start, const char *rest, bool is_sigcon)
{
	char line[2 * SCRIPT_MAX_MESSAGE + 32];

	snprintf(line, sizeof(line), "%s%s\n", start, rest);
	add(&script, line, strlen(line));
	if (is_sigcon)
		save("sigcon", "", (struct octets){ (const uint8_t *)line, strlen(line) });
}

static void note_primitive(const struct ssf_primitive *primitive)
{
	char line[SCRIPT_MAX_MESSAGE];

	ssf_primitive_format(primitive, line, sizeof(line));
	note("", line, true);
}

/* The next script is played to a new engine, so the ids must start again. */
WRAP(void, ssf_reset, struct ssf *ssf)
{
	save("engine", "", (struct octets){ script.octets, script.length });
	script.length = 0;
	__real_ssf_reset(ssf);
	ssf->inap.tcap.last_id = 0;
	ssf->cph.sigcon.last_ref = 0;
}

WRAP(void, ssf_set_time, struct ssf *ssf, uint64_t now_ms)
{
	char text[NUMBER_TEXT_SIZE];

	note("Advance ", text_from_number(now_ms - ssf_time(ssf), text), false);
	__real_ssf_set_time(ssf, now_ms);
}

WRAP(void, ssf_set_calendar, struct ssf *ssf, int64_t unix_ms)
{
	char text[NUMBER_TEXT_SIZE];

	note("Date ", text_from_number(unix_ms, text), false);
	__real_ssf_set_calendar(ssf, unix_ms);
}

WRAP(bool, ssf_set, struct ssf *ssf, const char *name, const char *value, struct ssf_error *error)
{
	note_primitive(&(struct ssf_primitive){ "Set", &(struct ssf_param){ name, value }, 1 });
	return __real_ssf_set(ssf, name, value, error);
}

WRAP(bool, ssf_trigger_parse, struct ssf_trigger *trigger, const struct ssf_primitive *line, struct ssf_error *error)
{
	note_primitive(line);
	return __real_ssf_trigger_parse(trigger, line, error);
}

WRAP(bool, ssf_endpoint_receive, struct ssf_endpoint *endpoint, const struct ssf_primitive *primitive,
     struct ssf_error *error)
{
	note_primitive(primitive);
	return __real_ssf_endpoint_receive(endpoint, primitive, error);
}

WRAP(void, ssf_receive_tcap, struct ssf *ssf, const struct ssf_peer *from, const uint8_t *message, size_t length)
{
	char hex[2 * SCRIPT_MAX_MESSAGE + 1];

	note(SCRIPT_TCAP, text_from_octets((struct octets){ message, length }, hex, sizeof(hex)), false);
	save("tcap", "", (struct octets){ message, length });
	save("sccp", "", (struct octets){ segments.octets, segments.length });
	segments.length = 0;
	__real_ssf_receive_tcap(ssf, from, message, length);
}

WRAP(void, sclc_receive, struct sclc *sclc, struct sclc_label from, struct octets message)
{
	const uint8_t length[] = { 0, message.length };
	bool is_short = message.length <= UINT8_MAX;

	add(&segments, length + is_short, sizeof(length) - is_short);
	add(&segments, message.data, message.length);
	__real_sclc_receive(sclc, from, message);
}

/* This sees arguments and results in both directions, and the encodings within them. */
WRAP(enum inap_fault, inap_normalise, const struct inap_type *type, const struct inap_rules *rules, struct octets input,
     struct ber_writer *output, struct ssf_error *error)
{
	if (*type->name)
		save("inap", type->name, input);
	return __real_inap_normalise(type, rules, input, output, error);
}
