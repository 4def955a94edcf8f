/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The name of an ASN.1 type on a line, and then a value of it. What decodes must encode, and then stay the same. */
#include <stdlib.h>

#include "tests/fuzz/target.h"
#include "protocol/inap/codec.h"

/* False if the value is refused, or too long to be sent. */
static bool recode(const struct inap_type *type, enum edition edition, struct octets input, struct ber_writer *output)
{
	const struct inap_rules rules = { edition, INAP_ANY_EXTENSION, .trim = false };
	struct ssf_error error = { "" };
	bool is_encoded;
	void *value;

	if (inap_decode(type, &rules, input, &value, &error) != INAP_GOOD) {
		MUST(error.text[0]);
		return false;
	}
	is_encoded = inap_encode(type, edition, value, output);
	inap_free(type, value);
	MUST(is_encoded || input.length > INAP_MAX_OCTETS / 2);
	return is_encoded;
}

void fuzz_inap(struct octets input)
{
	char *name = text_copy(take_line(&input));
	const struct inap_type *type = inap_type_by_name(name);

	free(name);
	for (enum edition edition = EDITION_CS1; type && edition <= EDITION_CS3; edition++) {
		uint8_t once[INAP_MAX_OCTETS], twice[INAP_MAX_OCTETS];
		struct ber_writer first = BER_WRITER(once), second = BER_WRITER(twice);

		if (!recode(type, edition, input, &first))
			continue;
		MUST(recode(type, edition, ber_written(&first), &second));
		MUST(same_octets(ber_written(&first), ber_written(&second)));
	}
}
