/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/parameters/table.h"

// clang-format off
#define ROW(member, how, from, ...) { .name = #member, .use = USE_##how, .source = SOURCE_##from, __VA_ARGS__ }

#define PARTS(member, set)                     ROW(member, PARTS, NONE, .parts = &parameters_##set)
#define ACTED(member, from, what)              ROW(member, ACTED, from, .text = (what))
#define MOOT(member, editions, what)           ROW(member, ACTED, ASN1, .text = (what), .moot_in = (editions))
#define PASSED(member, param)                  ROW(member, PASSED, ASN1, .call_param = CALL_##param)
#define PASSED_AND(member, param, from, what)  ROW(member, PASSED, from, .call_param = CALL_##param, .text = (what))
#define PASSED_WITH_PARTS(member, param, set)  ROW(member, PASSED, ASN1, .call_param = CALL_##param, \
						   .parts = &parameters_##set)
#define KEYED(member, from, its_key)           ROW(member, KEYED, from, .key = (its_key))
#define KEYED_AND(member, from, its_key, what) ROW(member, KEYED, from, .key = (its_key), .text = (what))
#define IGNORED(member, why)                   ROW(member, IGNORED, OURS, .text = (why))
#define FILLED(member, from, what)             ROW(member, FILLED, from, .text = (what))
#define SUPPLIED(member, param)                ROW(member, SUPPLIED, ASN1, .call_param = CALL_##param)
#define SUPPLIED_AND(member, param, what)      ROW(member, SUPPLIED, ASN1, .call_param = CALL_##param, .text = (what))
#define SUPPLIED_AS(member, param, its_key)    ROW(member, SUPPLIED, ASN1, .call_param = CALL_##param, .key = (its_key))
#define NEVER_SENT(member, why)                ROW(member, NEVER, OURS, .text = (why))

#define MOBILE "it is about mobile networks"
#define DOWN_ONLY "the standard has it only in operations from the SCF"
#define EMPTY "it has no members"
#define OPERATORS "its contents are the operator's"
#define EXTENSIONS     IGNORED(extensions, "their contents are the operator's")
#define OUR_EXTENSIONS FILLED(extensions, ASN1, "The setting `extension-type`")
#define NO_EXTENSIONS  NEVER_SENT(extensions, "only arguments get our extension")

#define SET(set_name, type_name, ...) \
	static const struct parameter rows_##set_name[] = { __VA_ARGS__ }; \
	const struct parameter_set parameters_##set_name = { \
		#set_name, &inap_type_##type_name, rows_##set_name, ARRAY_SIZE(rows_##set_name) };
#include "cph/parameters/received.def"
#include "cph/parameters/sent.def"

#define OF(set) &parameters_##set
#define OPERATION(name, argument, result, clause, what) [OP_##name] = { what, clause, argument, result },
#define ABSENT(...)

const struct operation_use operation_uses[OPCODE_LIMIT] = {
#include "cph/parameters/operations.def"
};
// clang-format on
