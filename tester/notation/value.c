/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/notation/value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "base/text.h"
#include "tester/complaint.h"

#define DIGITS "0123456789"
/* Just inside the range of int64_t. */
#define LARGEST 9.2e18

const struct value value_null = { .kind = VALUE_NULL }, value_omit = { .kind = VALUE_OMIT },
		   value_unknown = { .kind = VALUE_UNKNOWN }, value_present = { .kind = VALUE_PRESENT },
		   value_anything = { .kind = VALUE_ANYTHING };

struct value *value_new(enum value_kind kind)
{
	struct value *value = NEW(struct value);

	value->kind = kind;
	return value;
}

static bool read_decimal(const char *text, double *number)
{
	const char *digits = text + (*text == '-'), *end = digits + strspn(digits, DIGITS);

	if (end > digits && *end == '.')
		end += 1 + strspn(end + 1, DIGITS);
	if (end == digits || *end)
		return false;
	*number = strtod(text, NULL);
	return true;
}

static bool read_date(const char *text, double *seconds)
{
	struct tm tm = { 0 };

	if (strlen(text) != strlen("2026-01-01T10:00:00") ||
	    sscanf(text, "%4d-%2d-%2dT%2d:%2d:%2d", &tm.tm_year, &tm.tm_mon, &tm.tm_mday, &tm.tm_hour, &tm.tm_min,
		   &tm.tm_sec) != 6)
		return false;
	tm.tm_year -= 1900;
	tm.tm_mon--;
	*seconds = timegm(&tm);
	return !strcmp(date_text(*seconds), text);
}

struct value *value_word(const char *text)
{
	struct value *value = value_new(VALUE_WORD);

	value->text = text;
	value->is_number = read_decimal(text, &value->number) || read_date(text, &value->number);
	return value;
}

struct value *value_number(double number)
{
	struct value *value = value_new(VALUE_WORD);

	value->text = format("%.15g", number + 0.0);
	value->number = number;
	value->is_number = value->by_number = true;
	return value;
}

struct value *value_boolean(bool truth)
{
	return value_word(truth ? "true" : "false");
}

struct value *value_hex(struct octets octets)
{
	struct value *value = value_new(VALUE_HEX);

	value->octets = arena_octets(octets);
	return value;
}

struct value *value_of_one(enum value_kind kind, const char *name, const struct value *member)
{
	struct value *value = value_new(kind);

	value_add(value, name, member);
	return value;
}

struct member *value_add(struct value *value, const char *name, const struct value *member)
{
	/* The room doubles whenever the count reaches a power of two. */
	if (!(value->count & (value->count - 1))) {
		struct member *members = arena_alloc((value->count ? 2 * value->count : 1) * sizeof(*members));

		if (value->count)
			memcpy(members, value->members, value->count * sizeof(*members));
		value->members = members;
	}
	value->members[value->count] = (struct member){ .name = name, .value = member };
	return &value->members[value->count++];
}

const struct value *value_get(const struct value *record, const char *name)
{
	if (record->long_form)
		record = record->long_form;
	for (size_t i = 0; record->kind == VALUE_RECORD && i < record->count; i++) {
		const struct member *member = &record->members[i];
		const struct value *inner = member->untagged ? value_get(member->value, name) : NULL;

		if (!strcasecmp(member->name, name))
			return member->value;
		if (inner)
			return inner;
	}
	return NULL;
}

const struct value *value_marked(const struct value *value, const char *name)
{
	if (value->kind != VALUE_RECORD || value->count != 1 || strcmp(value->members[0].name, name) != 0)
		return NULL;
	return value->members[0].value;
}

bool value_has_unknown(const struct value *value)
{
	for (size_t i = 0; i < value->count; i++) {
		if (value_has_unknown(value->members[i].value))
			return true;
	}
	return value->kind == VALUE_UNKNOWN;
}

bool value_is(const struct value *value, const char *word)
{
	return value && value->kind == VALUE_WORD && !strcasecmp(value->text, word);
}

const char *value_text(const struct value *value, const char *what)
{
	if (value->kind != VALUE_WORD)
		complain("%s must be a word, not %s", what, value_format(value));
	return value->text;
}

double value_real(const struct value *value, const char *what)
{
	if (value->kind == VALUE_UNKNOWN)
		return 0;
	if (!value->is_number)
		complain("%s must be a number, not %s", what, value_format(value));
	if (!(fabs(value->number) < LARGEST))
		complain("%s is too large: %s", what, value->text);
	return value->number;
}

int64_t whole_part(double number)
{
	return fabs(number) < LARGEST ? (int64_t)(number + copysign(1e-6, number)) : INT64_MAX;
}

int64_t value_integer(const struct value *value, const char *what)
{
	int64_t exact;

	if (value->kind == VALUE_WORD && text_to_number(value->text, INT64_MIN, INT64_MAX, &exact))
		return exact;
	return whole_part(value_real(value, what));
}

bool value_truth(const struct value *value)
{
	if (value->kind == VALUE_NOT)
		return !value_truth(value->members[0].value);
	if (value->kind == VALUE_LIST)
		return value->count;
	if (value->kind == VALUE_WORD)
		return text_to_choice(value->text, "false|no|off|0") < 0;
	return value->kind != VALUE_OMIT;
}

const char *value_quote(const char *text)
{
	struct buffer out = { 0 };

	for (; *text; text++) {
		buffer_add(&out, "\\", strchr("\"$\\", *text) ? 1 : 0);
		buffer_add(&out, text, 1);
	}
	return format("\"%s\"", buffer_text(&out));
}

const char *hex_text(struct octets octets)
{
	size_t size = 2 * octets.length + 1;

	return text_from_octets(octets, arena_alloc(size), size);
}

const char *date_text(int64_t seconds)
{
	time_t time = seconds;
	struct tm tm = { 0 };
	char text[64];

	gmtime_r(&time, &tm);
	return arena_text(text, strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", &tm));
}

static void print_value(struct buffer *out, const struct value *value);

static void print_members(struct buffer *out, const struct value *value, const char *separator)
{
	for (size_t i = 0; i < value->count; i++) {
		const struct member *member = &value->members[i];

		while (member->untagged && member->value->kind == VALUE_RECORD && member->value->count == 1)
			member = member->value->members;
		buffer_print(out, "%s%s", i ? separator : "", member->name ? member->name : "");
		if (member->name && member->value->kind == VALUE_NULL)
			continue;
		buffer_add(out, " ", member->name ? 1 : 0);
		print_value(out, member->value);
	}
}

static void print_value(struct buffer *out, const struct value *value)
{
	static const struct {
		const char *before, *between, *after;
	} layouts[] = {
		[VALUE_NULL] = { "{ }", "", "" },    [VALUE_RECORD] = { "{ ", ", ", " }" },
		[VALUE_LIST] = { "[ ", ", ", " ]" }, [VALUE_OMIT] = { "omit", "", "" },
		[VALUE_UNKNOWN] = { "?", "", "" },   [VALUE_PRESENT] = { "?", "", "" },
		[VALUE_ANYTHING] = { "*", "", "" },  [VALUE_ONE_OF] = { "", " | ", "" },
		[VALUE_NOT] = { "not ", "", "" },    [VALUE_RANGE] = { "", "..", "" },
		[VALUE_INSIDE] = { "", "", "" },
	};

	if (value->is_international) {
		buffer_print(out, "\"+%s\"", value->text);
	} else if (value->kind == VALUE_WORD) {
		buffer_print(out, "%s",
			     value->is_quoted || !*value->text || *value->text == '#' ? value_quote(value->text)
										      : value->text);
	} else if (value->inside) {
		print_members(out, value->inside, "");
	} else if (value->kind == VALUE_HEX) {
		buffer_print(out, "'%s'H", hex_text(value->octets));
	} else if (value->kind == VALUE_BITS) {
		buffer_print(out, "'%s'B", value->text);
	} else if (!value->count && (value->kind == VALUE_RECORD || value->kind == VALUE_LIST)) {
		buffer_print(out, value->kind == VALUE_RECORD ? "{ }" : "[ ]");
	} else if (value->kind == VALUE_RECORD && value->type && value->type->kind == INAP_CHOICE) {
		print_members(out, value, "");
	} else {
		buffer_print(out, "%s%s", layouts[value->kind].before, value->text ? value->text : "");
		print_members(out, value, layouts[value->kind].between);
		buffer_print(out, "%s", layouts[value->kind].after);
	}
}

const char *value_format(const struct value *value)
{
	struct buffer out = { 0 };

	print_value(&out, value ? value : &value_omit);
	return buffer_text(&out);
}
