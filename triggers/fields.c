/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "triggers/fields.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/isup.h"
#include "base/text.h"
#include "bcsm/dp.h"

_Static_assert(SSF_TRIGGER_TEXT_SIZE == MAX_DIGITS + 1, "a trigger holds any number");

/* The integer fields have several types, so each gets a pair of accessors. */
#define ACCESSORS(member)                                                                                              \
	static int64_t get_##member(const struct ssf_trigger *trigger)                                                 \
	{                                                                                                              \
		return trigger->member;                                                                                \
	}                                                                                                              \
	static void set_##member(struct ssf_trigger *trigger, int64_t value)                                           \
	{                                                                                                              \
		trigger->member = value;                                                                               \
	}

ACCESSORS(id)
ACCESSORS(dp)
ACCESSORS(mode)
ACCESSORS(service_key)
ACCESSORS(active)
ACCESSORS(edition)
ACCESSORS(handling)
ACCESSORS(cause)

enum kind {
	NUMBER,
	OPTIONAL_NUMBER, /* 0 is written as nothing */
	WORD,
	SWITCH,
	POINT,
	DIGITS,
};

#define INTEGER(member, highest) .get = get_##member, .set = set_##member, .max = (highest)
#define STRING(member) .offset = offsetof(struct ssf_trigger, member)

static const struct field {
	const char *name;
	enum kind kind;
	int64_t (*get)(const struct ssf_trigger *trigger);
	void (*set)(struct ssf_trigger *trigger, int64_t value);
	int64_t max;
	const char *words[4]; /* indexed by value */
	const char *expected;
	size_t offset;
} fields[TRIGGER_FIELDS] = {
	[TRIGGER_ID] = { "id", OPTIONAL_NUMBER, INTEGER(id, INT32_MAX), .expected = "a number from 1 to 2147483647" },
	[TRIGGER_DP] = { "dp", POINT, INTEGER(dp, DP_LIMIT - 1),
			 .expected = "a detection point, such as analysedInformation" },
	[TRIGGER_MODE] = { "mode",
			   WORD,
			   INTEGER(mode, SSF_TRIGGER_NOTIFICATION),
			   { "request", "notification" },
			   .expected = "request or notification" },
	[TRIGGER_SUBSCRIBER] = { "subscriber", DIGITS, STRING(subscriber) },
	[TRIGGER_CALLED] = { "called", DIGITS, STRING(called) },
	[TRIGGER_CALLING] = { "calling", DIGITS, STRING(calling) },
	[TRIGGER_KEY] = { "key", NUMBER, INTEGER(service_key, INT32_MAX), .expected = "a number from 0 to 2147483647" },
	[TRIGGER_ACTIVE] = { "active", SWITCH, INTEGER(active, 1), { "no", "yes" }, .expected = "yes or no" },
	[TRIGGER_EDITION] = { "edition",
			      WORD,
			      INTEGER(edition, SSF_TRIGGER_CS3),
			      { "", "cs1", "cs2", "cs3" },
			      .expected = "cs1, cs2 or cs3" },
	[TRIGGER_HANDLING] = { "handling",
			       WORD,
			       INTEGER(handling, SSF_TRIGGER_CONTINUE),
			       { "", "release", "continue" },
			       .expected = "release or continue" },
	[TRIGGER_CAUSE] = { "cause", OPTIONAL_NUMBER, INTEGER(cause, CAUSE_MAX), .expected = "a cause from 1 to 127" },
};

const char *ssf_trigger_field_name(size_t index)
{
	return index < TRIGGER_FIELDS ? fields[index].name : NULL;
}

enum trigger_field trigger_field_by_name(const char *name)
{
	enum trigger_field field = 0;

	while (field < TRIGGER_FIELDS && strcasecmp(name, fields[field].name) != 0)
		field++;
	return field;
}

/* `digits` may be `text` itself. */
static bool parse_digits(const char *text, char *digits, struct ssf_error *error)
{
	if (strnlen(text, SSF_TRIGGER_TEXT_SIZE) > MAX_DIGITS)
		return fail(error, "\"%.20s...\" has more than %d digits", text, MAX_DIGITS);
	if (!digits_valid(text))
		return fail(error, "\"%s\" is not made of the digits 0 to 9, *, # and A to E", text);
	while (*text)
		*digits++ = digit_of(digit_code(*text++));
	*digits = '\0';
	return true;
}

static bool parse_integer(const struct field *field, const char *text, int64_t *value)
{
	bool on;

	*value = 0;
	switch (field->kind) {
	case POINT:
		*value = dp_by_name(text);
		return *value != DP_NONE;
	case SWITCH:
		if (!text_to_switch(text, &on))
			return false;
		*value = on;
		return true;
	case WORD:
		while (*value <= field->max && strcasecmp(text, field->words[*value]) != 0)
			++*value;
		return *value <= field->max;
	case OPTIONAL_NUMBER:
		return !*text || text_to_number(text, 1, field->max, value);
	default:
		return text_to_number(text, 0, field->max, value);
	}
}

bool trigger_set_field(struct ssf_trigger *trigger, enum trigger_field index, const char *text, struct ssf_error *error)
{
	const struct field *field = &fields[index];
	int64_t value;

	if (field->kind == DIGITS)
		return parse_digits(text, (char *)trigger + field->offset, error);
	if (!parse_integer(field, text, &value))
		return fail(error, "\"%.64s\" is not %s", text, field->expected);
	field->set(trigger, value);
	return true;
}

/* NULL if the field's value is out of range. */
static const char *spell(const struct ssf_trigger *trigger, const struct field *field, char number[NUMBER_TEXT_SIZE])
{
	int64_t value;

	if (field->kind == DIGITS)
		return (const char *)trigger + field->offset;
	value = field->get(trigger);
	if (value < 0 || value > field->max)
		return NULL;
	if (field->kind == POINT)
		return dp_name(value);
	if (field->words[0])
		return field->words[value];
	return value || field->kind == NUMBER ? text_from_number(value, number) : "";
}

char *trigger_get_field(const struct ssf_trigger *trigger, enum trigger_field index, char text[SSF_TRIGGER_TEXT_SIZE])
{
	char number[NUMBER_TEXT_SIZE];
	const char *value = spell(trigger, &fields[index], number);
	size_t length = value ? strnlen(value, MAX_DIGITS) : 0;

	memcpy(text, value ? value : "", length);
	text[length] = '\0';
	return text;
}

bool trigger_normalise(struct ssf_trigger *trigger, struct ssf_error *error)
{
	for (const struct field *field = fields; field < fields + TRIGGER_FIELDS; field++) {
		char number[NUMBER_TEXT_SIZE], *digits = (char *)trigger + field->offset;
		struct ssf_error why;

		if (field->kind == DIGITS && !parse_digits(digits, digits, &why))
			return fail(error, "%s: %s", field->name, why.text);
		if (!spell(trigger, field, number))
			return fail(error, "%s: %" PRId64 " is not %s", field->name, field->get(trigger),
				    field->expected);
	}
	return true;
}

char *trigger_describe(const struct ssf_trigger *trigger, char line[TRIGGER_LINE_SIZE])
{
	char text[SSF_TRIGGER_TEXT_SIZE];

	*line = '\0';
	for (enum trigger_field field = 0; field < TRIGGER_FIELDS; field++) {
		if (*trigger_get_field(trigger, field, text))
			text_append(line, TRIGGER_LINE_SIZE, "%s%s=%s", *line ? " " : "", fields[field].name, text);
	}
	return line;
}

bool ssf_trigger_set_field(struct ssf_trigger *trigger, const char *name, const char *value, struct ssf_error *error)
{
	enum trigger_field field = trigger_field_by_name(name);
	struct ssf_error why;

	if (field == TRIGGER_FIELDS)
		return fail(error, "a trigger has no \"%.64s\"", name);
	return trigger_set_field(trigger, field, value, &why) || fail(error, "%s: %s", fields[field].name, why.text);
}

char *ssf_trigger_get_field(const struct ssf_trigger *trigger, const char *name, char text[SSF_TRIGGER_TEXT_SIZE])
{
	enum trigger_field field = trigger_field_by_name(name);

	return field == TRIGGER_FIELDS ? NULL : trigger_get_field(trigger, field, text);
}

bool ssf_trigger_parse(struct ssf_trigger *trigger, const struct ssf_primitive *primitive, struct ssf_error *error)
{
	uint32_t given = 0;

	*trigger = (struct ssf_trigger){ .active = true };
	for (const struct ssf_param *param = primitive->params; param < primitive->params + primitive->count; param++) {
		enum trigger_field field = trigger_field_by_name(param->key);

		if (field == TRIGGER_ID)
			return fail(error, "id cannot be chosen");
		if (given & BIT(field))
			return fail(error, "%s is given twice", fields[field].name);
		if (!ssf_trigger_set_field(trigger, param->key, param->value, error))
			return false;
		given |= BIT(field);
	}
	if (!(given & BIT(TRIGGER_DP)))
		return fail(error, "dp is missing");
	return given & BIT(TRIGGER_KEY) || fail(error, "key is missing");
}
