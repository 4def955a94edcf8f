/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/notation/match.h"

#include <fnmatch.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "tester/codec/codec.h"
#include "tester/complaint.h"

#define ROUNDING_ERROR 1e-6

void capture_unknown(const struct map **list, const struct value *pattern)
{
	if (pattern->kind == VALUE_PRESENT && pattern->text)
		variable_set(list, pattern->text, &value_unknown);
	for (size_t i = 0; i < pattern->count; i++)
		capture_unknown(list, pattern->members[i].value);
}

/* The value of a SigCon key has no octets but those that it spells. */
static struct octets octets_of(const struct value *value)
{
	size_t size = value->kind == VALUE_WORD && !value->whole.data ? strlen(value->text) : 0;
	uint8_t *octets = arena_alloc(size);
	int length = size ? text_to_octets(value->text, octets, size) : -1;

	return length < 0 ? value->octets : (struct octets){ octets, length };
}

static bool same_octets(struct octets a, struct octets b)
{
	return a.length == b.length && (!a.length || !memcmp(a.data, b.data, a.length));
}

static bool same_word(const struct value *pattern, const struct value *actual)
{
	if (actual->kind != VALUE_WORD)
		return false;
	if (actual->is_international && *pattern->text == '+')
		return !strcasecmp(pattern->text + 1, actual->text);
	if (pattern->is_number && actual->is_number && actual->by_number)
		return pattern->number - actual->number < ROUNDING_ERROR &&
		       actual->number - pattern->number < ROUNDING_ERROR;
	return actual->is_quoted ? !strcmp(pattern->text, actual->text) : !strcasecmp(pattern->text, actual->text);
}

static bool match_member(struct matching *matching, const char *name, const struct value *pattern,
			 const struct value *actual)
{
	if (match(matching, pattern, actual))
		return true;
	matching->path = *matching->path ? format("%s.%s", name, matching->path) : name;
	return false;
}

/* Finds each pattern from `first` on an item of its own. */
static bool assign(struct matching *matching, const struct value *patterns, size_t first, const struct value *items,
		   bool *used)
{
	if (first == patterns->count)
		return true;
	for (size_t i = 0; i < items->count; i++) {
		if (used[i] || !match(matching, patterns->members[first].value, items->members[i].value))
			continue;
		used[i] = true;
		if (assign(matching, patterns, first + 1, items, used))
			return true;
		used[i] = false;
	}
	return false;
}

/* A SigCon key holds a list as items between commas. */
static const struct value *as_list(const struct value *value)
{
	struct value *list = value_new(VALUE_LIST);
	char item[256];

	if (value->kind != VALUE_WORD)
		return value;
	for (const char *rest = value->text; text_next_item(&rest, item, sizeof(item));)
		value_add(list, NULL, value_word(format("%s", item)));
	return list;
}

static bool match_set(struct matching *matching, const struct value *patterns, const struct value *actual, bool whole)
{
	if (patterns->kind != VALUE_LIST)
		complain("unordered and contains must be followed by a list, not %s", value_format(patterns));
	actual = as_list(actual);
	return actual->kind == VALUE_LIST && (!whole || actual->count == patterns->count) &&
	       assign(matching, patterns, 0, actual, arena_alloc(actual->count));
}

/* The patterns that do not point to a part of the value when they fail. */
static bool match_whole(struct matching *matching, const struct value *pattern, const struct value *actual)
{
	const struct value *inner = pattern->count ? pattern->members[0].value : NULL;

	if (pattern->kind == VALUE_ONE_OF) {
		for (size_t i = 0; i < pattern->count; i++) {
			if (match(matching, pattern->members[i].value, actual))
				return true;
		}
		return false;
	}
	if (pattern->kind == VALUE_ANYTHING || pattern->kind == VALUE_UNKNOWN)
		return true;
	if (!actual || pattern->kind == VALUE_OMIT)
		return !actual && pattern->kind == VALUE_OMIT;
	if (pattern->kind == VALUE_PRESENT && pattern->text)
		variable_set(&matching->captures, pattern->text, actual);
	if (!inner) {
		if (pattern->kind == VALUE_WORD)
			return same_word(pattern, actual);
		if (pattern->kind == VALUE_HEX)
			return same_octets(pattern->octets, octets_of(actual));
		if (pattern->kind == VALUE_BITS)
			return actual->kind == VALUE_BITS && !strcmp(pattern->text, actual->text);
		return pattern->kind == VALUE_PRESENT || pattern->kind == VALUE_NULL;
	}
	if (pattern->kind == VALUE_NOT)
		return !matches(inner, actual);
	if (pattern->kind == VALUE_RANGE)
		return actual->is_number && actual->number > inner->number - ROUNDING_ERROR &&
		       actual->number < pattern->members[1].value->number + ROUNDING_ERROR;
	if (value_marked(pattern, "raw"))
		return same_octets(inner->octets, actual->whole);
	if (value_marked(pattern, "like"))
		return actual->kind == VALUE_WORD && !fnmatch(value_text(inner, "like"), actual->text, 0);
	if (value_marked(pattern, "unordered") || value_marked(pattern, "contains"))
		return match_set(matching, inner, actual, value_marked(pattern, "unordered"));
	return false;
}

static bool is_record_pattern(const struct value *pattern)
{
	return pattern->kind == VALUE_RECORD &&
	       (pattern->count != 1 || text_to_choice(pattern->members[0].name, "raw|like|unordered|contains") < 0);
}

static bool mismatch(struct matching *matching, const struct value *pattern, const struct value *actual,
		     const char *fault)
{
	matching->path = "";
	matching->wanted = pattern;
	matching->found = actual;
	matching->fault = fault;
	return false;
}

static bool match_inside(struct matching *matching, const struct value *pattern, const struct value *actual)
{
	struct decoding decoding = { .edition = EDITION_COUNT - 1 };
	const struct value *inner = pattern->type
					    ? decode_value(&decoding, slot_of_type(pattern->type), octets_of(actual))
					    : pattern->form->decode((struct slot){ 0 }, octets_of(actual));

	if (!inner || decoding.fault)
		return mismatch(matching, pattern, actual, decoding.fault);
	return match(matching, pattern->members[0].value, inner);
}

static bool match_record(struct matching *matching, const struct value *pattern, const struct value *actual)
{
	for (size_t i = 0; i < pattern->count; i++) {
		const struct member *member = &pattern->members[i];

		if (!match_member(matching, member->name, member->value, value_get(actual, member->name)))
			return false;
	}
	return true;
}

static bool match_list(struct matching *matching, const struct value *pattern, const struct value *actual)
{
	if (actual->kind != VALUE_LIST || actual->count != pattern->count)
		return mismatch(matching, pattern, actual, NULL);
	for (size_t i = 0; i < pattern->count; i++) {
		if (!match_member(matching, format("%zu", i + 1), pattern->members[i].value, actual->members[i].value))
			return false;
	}
	return true;
}

bool match(struct matching *matching, const struct value *pattern, const struct value *actual)
{
	if (actual && actual->kind == VALUE_OMIT)
		actual = NULL;
	if (actual && pattern->kind == VALUE_INSIDE)
		return match_inside(matching, pattern, actual);
	if (actual && pattern->kind == VALUE_LIST)
		return match_list(matching, pattern, as_list(actual));
	if (actual && is_record_pattern(pattern) && (actual->kind == VALUE_RECORD || actual->long_form))
		return match_record(matching, pattern, actual);
	return match_whole(matching, pattern, actual) || mismatch(matching, pattern, actual, NULL);
}

bool matches(const struct value *pattern, const struct value *actual)
{
	struct matching matching = { 0 };

	return match(&matching, pattern, actual);
}
