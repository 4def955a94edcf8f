/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/bounds.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"

static bool read_range(const char *text, struct inap_range *range)
{
	const char *dots = strstr(text, "..");
	char min[NUMBER_TEXT_SIZE] = "";

	if (!dots || (size_t)(dots - text) >= sizeof(min))
		return false;
	memcpy(min, text, dots - text);
	return text_to_number(min, INT32_MIN, UINT32_MAX, &range->min) &&
	       text_to_number(dots + 2, range->min, UINT32_MAX, &range->max);
}

static bool names_place(const char *key, struct inap_place place)
{
	size_t length = strcspn(key, ".");

	return place.owner && key[length] && !strncasecmp(key, place.owner->base, length) &&
	       !place.owner->base[length] && !strcasecmp(key + length + 1, place.field->name);
}

struct inap_range inap_range_of(const struct family_member *bounds, const struct inap_type *type,
				struct inap_place place)
{
	struct inap_range range = { type->min, type->max }, bound;

	for (; bounds; bounds = bounds->next) {
		bool applies = !strcasecmp(bounds->key, type->name) || !strcasecmp(bounds->key, type->base) ||
			       names_place(bounds->key, place);

		if (!applies || !read_range(bounds->value, &bound))
			continue;
		if (bound.min > range.min)
			range.min = bound.min;
		if (bound.max < range.max)
			range.max = bound.max;
	}
	return range;
}

/* The type that a key is about, or NULL. */
static const struct inap_type *type_named(const char *key)
{
	for (const struct inap_type *const *type = inap_types; *type; type++) {
		if (!strcasecmp(key, (*type)->name))
			return *type;
		for (size_t i = 0; (*type)->fields && i < (*type)->count; i++) {
			if (names_place(key, (struct inap_place){ *type, &(*type)->fields[i] }))
				return (*type)->fields[i].type;
		}
	}
	return NULL;
}

bool inap_check_bound(const char *key, const char *value, struct ssf_error *error)
{
	const uint32_t bounded = BIT(INAP_INTEGER) | BIT(INAP_BITS) | BIT(INAP_OCTETS) | BIT(INAP_IA5) |
				 BIT(INAP_PRINTABLE) | BIT(INAP_SEQUENCE_OF) | BIT(INAP_SET_OF);
	const struct inap_type *type = type_named(key);
	struct inap_range range;

	if (!type)
		return fail(error, "INAP has no type or TYPE.FIELD '%.80s'", key);
	if (!(bounded & BIT(type->kind)))
		return fail(error, "%s is not a string, a list or an integer, and so has no bound", key);
	return read_range(value, &range) || fail(error, "bound.%s must be MIN..MAX, not '%.80s'", key, value);
}
