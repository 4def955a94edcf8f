/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The INAP codec. Without arguments, random values of every type go through it. With "-", it reads rows of edition,
 * operation (with /res for its result, or an error with /err), type and hex from standard input: each must decode in
 * its edition, and encode to the same octets, so that no field was dropped.
 */
#include "base/text.h"
#include "protocol/inap/codec.h"
#include "protocol/inap/operations.h"
#include "tests/engine/random.h"
#include "tests/tap.h"

static void round_trip(const struct inap_type *type, enum edition edition, struct octets input)
{
	const struct inap_rules rules = { edition, INAP_ANY_EXTENSION, .trim = false };
	char expected[2 * INAP_MAX_OCTETS + 1], actual[sizeof(expected)];
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer output = BER_WRITER(octets);
	struct ssf_error error;
	void *value;

	if (!CHECK(inap_decode(type, &rules, input, &value, &error) == INAP_GOOD)) {
		printf("# %s: %s\n", type->name, error.text);
		return;
	}
	CHECK(inap_encode(type, edition, value, &output));
	if (!CHECK_TEXT(text_from_octets(ber_written(&output), actual, sizeof(actual)),
			text_from_octets(input, expected, sizeof(expected))))
		printf("# in %s\n", type->name);
	inap_free(type, value);
}

/* asn1c rewrites booleans, bit strings and the order of sets, so only what it has written once must stay the same. */
static void random_values_of_every_type_survive(void)
{
	const struct inap_rules rules = { EDITION_CS3, INAP_ANY_EXTENSION, .trim = false };
	struct random random = { .state = 1, .csa_id = 1 };

	for (const struct inap_type *const *type = inap_types; *type && !tap_failing; type++) {
		CHECK(!(*type)->fields || (*type)->count <= INAP_MAX_FIELDS);
		for (int i = 0; i < 20; i++) {
			uint8_t octets[INAP_MAX_OCTETS], again[INAP_MAX_OCTETS];
			struct ber_writer input = BER_WRITER(octets), output = BER_WRITER(again);
			void *value;

			random_value(&random, *type, &input);
			if (inap_decode(*type, &rules, ber_written(&input), &value, NULL) == INAP_BAD_VALUE)
				continue; /* a list may have come out too long */
			if (CHECK(value && inap_encode(*type, EDITION_CS3, value, &output) &&
				  output.length == input.length))
				round_trip(*type, EDITION_CS3, ber_written(&output));
			else
				printf("# in %s\n", (*type)->name);
			inap_free(*type, value);
		}
	}
}

static const struct inap_type *type_of(char *name)
{
	char *role = strchr(name, '/');
	const struct inap_operation *operation;

	if (role)
		*role++ = '\0';
	if (role && !strcmp(role, "err"))
		return inap_error_by_name(name)->parameter;
	operation = inap_operation_by_name(name);
	return !operation ? NULL : role ? operation->result.type : operation->argument.type;
}

static void check_samples(void)
{
	char line[8192], edition[8], name[80], hex[sizeof(line)];
	unsigned int others = 0;

	while (fgets(line, sizeof(line), stdin)) {
		uint8_t octets[INAP_MAX_OCTETS];
		const struct inap_type *type;

		if (sscanf(line, "%7s %79s %*s %8000s", edition, name, hex) != 3 || strncmp(edition, "cs", 2) != 0)
			continue;
		type = type_of(name);
		others += !type;
		if (!type)
			continue;
		round_trip(type, text_to_choice(edition, "cs1|cs2|cs3"),
			   (struct octets){ octets, text_to_octets(hex, octets, sizeof(octets)) });
		tap_result(type->name);
	}
	printf("# %u rows are of operations that no test purpose uses\n", others);
}

int main(int argc, UNUSED char **argv)
{
	if (argc > 1)
		check_samples();
	else
		RUN(random_values_of_every_type_survive);
	return tap_finish();
}
