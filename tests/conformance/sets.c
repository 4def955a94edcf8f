/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/conformance/sets.h"

#define SET(name, ...) &parameters_##name,

const struct parameter_set *const received_sets[] = {
#include "cph/parameters/received.def"
	NULL
};

const struct parameter_set *const sent_sets[] = {
#include "cph/parameters/sent.def"
	NULL
};

static enum edition later(enum edition one, enum edition other)
{
	return one > other ? one : other;
}

static bool reaches(const struct parameter_set *from, const struct parameter_set *set, enum edition edition)
{
	for (size_t i = 0; from && from != set && i < from->count && i < from->type->count; i++) {
		if (from->type->fields[i].since <= edition && reaches(from->rows[i].parts, set, edition))
			return true;
	}
	return from == set;
}

enum edition set_since(const struct parameter_set *set)
{
	for (enum edition edition = 0; edition < EDITION_COUNT; edition++) {
		for (int32_t code = 0; code < OPCODE_LIMIT; code++) {
			const struct operation_use *use = &operation_uses[code];

			if (inap_operation(code) && inap_operation(code)->since <= edition &&
			    (reaches(use->argument, set, edition) || reaches(use->result, set, edition)))
				return edition;
		}
	}
	return EDITION_COUNT;
}

enum edition member_since(const struct parameter_set *set, size_t index)
{
	return later(set_since(set), set->type->fields[index].since);
}
