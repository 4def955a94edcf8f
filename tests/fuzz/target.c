/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/fuzz/target.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct target targets[] = {
	{ "sccp", fuzz_sccp, SHAPE_PLAIN },	 { "tcap", fuzz_tcap, SHAPE_BER },
	{ "inap", fuzz_inap, SHAPE_NAMED_BER },	 { "sigcon", fuzz_sigcon, SHAPE_PLAIN },
	{ "tp", fuzz_tp, SHAPE_PLAIN },		 { "csv", fuzz_csv, SHAPE_PLAIN },
	{ "engine", fuzz_engine, SHAPE_SCRIPT }, { "m3ua", fuzz_m3ua, SHAPE_PLAIN },
	{ "isup", fuzz_isup, SHAPE_PLAIN },
#ifdef WITH_SIP
	{ "sip", fuzz_sip, SHAPE_PLAIN },	 { "rtp", fuzz_rtp, SHAPE_PLAIN },
#endif
};

const struct target *target_by_name(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(targets); i++) {
		if (!strcmp(targets[i].name, name))
			return &targets[i];
	}
	fprintf(stderr, "there is no fuzz target '%s'\n", name ? name : "");
	exit(EXIT_FAILURE);
}

void broken(const char *file, int line, const char *what)
{
	fflush(stdout);
	fprintf(stderr, "%s:%d: not true: %s\n", file, line, what);
	abort();
}

bool same_octets(struct octets a, struct octets b)
{
	return a.length == b.length && (!a.length || !memcmp(a.data, b.data, a.length));
}

void *exact_copy(struct octets octets)
{
	void *copy = malloc(octets.length + !octets.length);

	MUST(copy);
	return octets.length ? memcpy(copy, octets.data, octets.length) : copy;
}

char *text_copy(struct octets octets)
{
	char *copy = strndup(octets.length ? (const char *)octets.data : "", octets.length);

	MUST(copy);
	return copy;
}

struct octets take_line(struct octets *input)
{
	const uint8_t *end = input->length ? memchr(input->data, '\n', input->length) : NULL;
	struct octets line = { input->data, end ? (size_t)(end - input->data) : input->length };

	*input = end ? (struct octets){ end + 1, input->length - line.length - 1 } : (struct octets){ 0 };
	return line;
}
