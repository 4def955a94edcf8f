/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Gives files to a fuzz target, without libFuzzer. It aborts at the first that breaks something.
 *
 * usage: fuzz-replay TARGET FILE...
 */
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/target.h"

int main(int argc, char **argv)
{
	const struct target *target = target_by_name(argc > 1 ? argv[1] : NULL);
	static uint8_t octets[1 << 20];

	for (int i = 2; i < argc; i++) {
		FILE *file = fopen(argv[i], "re");
		size_t length;
		uint8_t *input;

		if (!file) {
			perror(argv[i]);
			return EXIT_FAILURE;
		}
		length = fread(octets, 1, sizeof(octets), file);
		fclose(file);
		input = exact_copy((struct octets){ octets, length });
		target->run((struct octets){ input, length });
		free(input);
	}
	return EXIT_SUCCESS;
}
