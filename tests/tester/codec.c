/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The tester's decoder finds what an SSF must not send, which a correct ssfd cannot show. Given a file of lines
 * "TYPE HEX", it also checks that each is valid, and that its decoding matches it as a pattern.
 */
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "tester/codec/codec.h"
#include "tester/notation/match.h"
#include "tests/tap.h"

static const struct {
	const char *type, *hex;
	enum edition edition;
	const char *fault;
} cases[] = {
	{ "EventReportBCSMArg", "3008800107a303810102", EDITION_CS1, NULL },
	{ "EventReportBCSMArg", "3080800107a38081010200000000", EDITION_CS1, NULL },
	{ "EventReportBCSMArg", "3005a303810102", EDITION_CS3, "lacks its mandatory eventTypeBCSM" },
	{ "EventReportBCSMArg", "3008a303810102800107", EDITION_CS3, "lacks its mandatory" },
	{ "EventReportBCSMArg", "3006800107800107", EDITION_CS3, "unknown, repeated or out of order" },
	{ "EventReportBCSMArg", "30068001079f6300", EDITION_CS3, "unknown, repeated or out of order" },
	{ "EventReportBCSMArg", "300380010b", EDITION_CS3, "unknown value 11" },
	{ "EventReportBCSMArg", "3003800113", EDITION_CS1, "oTermSeized, which came with CS2" },
	{ "EventReportBCSMArg", "3003800113", EDITION_CS2, NULL },
	{ "EventReportBCSMArg", "3006800107860101", EDITION_CS2, "componentType, which came with CS3" },
	{ "EventReportBCSMArg", "30088001078303810102", EDITION_CS3, "legID is not a well-formed" },
	{ "EventReportBCSMArg", "3008800107a303820102", EDITION_CS3, "legID is not a well-formed" },
	{ "EventReportBCSMArg", "3009800107a30481020102", EDITION_CS3, "size 2, outside 1..1" },
	{ "EventReportBCSMArg", "3005a003020107", EDITION_CS3, "not a well-formed" },
	{ "EventReportBCSMArg", "3004800107", EDITION_CS3, "not a well-formed" },
	{ "EventReportBCSMArg", "3103800107", EDITION_CS3, "not a well-formed" },
	{ "InitialDPArg", "30038001ff", EDITION_CS3, "value -1, outside 0.." },
	{ "CallInformationReportArg", "3002a000", EDITION_CS3, "size 0, outside 1..5" },
};

static void try(const char *name, const char *hex, enum edition edition, const char *fault)
{
	const struct inap_type *type = inap_type_by_name(name);
	struct decoding decoding = { .edition = edition };
	uint8_t octets[MAX_MESSAGE];
	int length = text_to_octets(hex, octets, sizeof(octets));
	const struct value *value;
	bool is_right;

	if (!CHECK(type && length >= 0)) {
		tap_result(name);
		return;
	}
	value = decode_value(&decoding, slot_of_type(type), (struct octets){ octets, length });
	if (fault)
		is_right = decoding.fault && strstr(decoding.fault, fault);
	else
		is_right = !decoding.fault && matches(resolve_pattern(slot_of_type(type), value), value);
	CHECK(is_right);
	tap_result(format("%s %.40s: %s", name, hex, decoding.fault ? decoding.fault : "valid"));
}

int main(int argc, char **argv)
{
	FILE *samples = argc > 1 ? fopen(argv[1], "r") : NULL;
	char name[80], hex[7801];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		try(cases[i].type, cases[i].hex, cases[i].edition, cases[i].fault);
	if (argc > 1 && !CHECK(samples))
		tap_result(argv[1]);
	while (samples && fscanf(samples, "%79s %7800s", name, hex) == 2)
		try(name, hex, EDITION_CS3, NULL);
	if (samples)
		fclose(samples);
	return tap_finish();
}
