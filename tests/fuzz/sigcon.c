/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SigCon lines, and those of test control. Each must read the same once written again, and an engine must take it. */
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/script.h"

/* Ref 1 waits for instructions, 2 has been answered by 2147483648, 3 is calling 2147483649, and 4 is dialling. */
#define PREAMBLE                                                                                                       \
	"SetTrigger dp=analysedInformation key=1 called=8\n"                                                           \
	"SetupInd ref=1 called=800\n"                                                                                  \
	"SetupInd ref=2 called=200\n"                                                                                  \
	"SetupConf ref=2147483648\n"                                                                                   \
	"SetupInd ref=3 called=300\n"                                                                                  \
	"SetupInd ref=4 called=8 overlap=1\n"

static char *formatted(const struct ssf_primitive *primitive)
{
	char little[8];
	size_t length = ssf_primitive_format(primitive, little, sizeof(little));
	char *line = malloc(length + 1);

	MUST(line && ssf_primitive_format(primitive, line, length + 1) == length && strlen(line) == length);
	return line;
}

/* Control characters change on the first writing, so it is the second that must be the same. */
static void check_round_trip(struct octets input)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive first, second;
	struct ssf_error error = { "" };
	char *line = text_copy(input);

	if (!ssf_primitive_parse(line, &first, params, &error)) {
		MUST(error.text[0]);
	} else if (first.name) {
		char *once = formatted(&first), *copy = formatted(&first), *twice;

		MUST(!strpbrk(once, "\r\n"));
		MUST(ssf_primitive_parse(copy, &second, params, NULL) && second.name && second.count == first.count);
		twice = formatted(&second);
		MUST(!strcmp(once, twice));
		free(once);
		free(copy);
		free(twice);
	}
	free(line);
}

void fuzz_sigcon(struct octets input)
{
	struct player *player = player_open();

	for (struct octets rest = input; rest.length;)
		check_round_trip(take_line(&rest));
	player_play(player, (struct octets){ (const uint8_t *)PREAMBLE, sizeof(PREAMBLE) - 1 });
	player_play(player, input);
	player_close(player);
}
