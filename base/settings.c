/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/ber.h"
#include "base/isup.h"
#include "base/text.h"

#define MAX_MEMBER_KEY 64

/* Each kind has a reader, which is given a zeroed field, and words for its syntax. */

#define SYNTAX_NUMBER(range) "a number in " range
static bool read_NUMBER(const char *text, const char *range, void *field)
{
	return text_to_number(text, strtoll(range, NULL, 10), strtoll(strstr(range, "..") + 2, NULL, 10), field);
}

/* Reads seconds with up to three decimals off the front of a text. Unlike strtod(), this ignores the locale. */
static bool take_ms(const char **text, int64_t *ms)
{
	size_t digits = strspn(*text, "0123456789");

	if (digits < 1 || digits > 9)
		return false;
	*ms = strtol(*text, NULL, 10) * INT64_C(1000);
	*text += digits;
	if (**text != '.' || !strspn(*text + 1, "0123456789"))
		return true;
	++*text;
	for (int weight = 100; weight && **text >= '0' && **text <= '9'; weight /= 10)
		*ms += weight * (*(*text)++ - '0');
	return true;
}

#define SYNTAX_SECONDS(range) "seconds in " range
static bool read_SECONDS(const char *text, const char *range, void *field)
{
	const char *upper = strstr(range, "..") + 2;
	int64_t *ms = field, min, max;

	return take_ms(&text, ms) && !*text && take_ms(&range, &min) && take_ms(&upper, &max) && *ms >= min &&
	       *ms <= max;
}

bool settings_read_seconds(const char *text, int64_t *ms)
{
	return read_SECONDS(text, "0.001..86400", ms);
}

#define SYNTAX_SWITCH(range) "yes|no"
static bool read_SWITCH(const char *text, UNUSED const char *range, void *field)
{
	return text_to_switch(text, field);
}

#define SYNTAX_CHOICE(range) range
static bool read_CHOICE(const char *text, const char *range, void *field)
{
	return (*(int *)field = text_to_choice(text, range)) >= 0;
}

/* Whether only spaces part two runs of digits in a list. "030 1234" may be one item or two, and "1 # 2" a comment. */
static bool has_grouped_digits(const char *list)
{
	for (bool follows_digits = false; *list;) {
		size_t length = strcspn(list, ", "), gap = strspn(list + length, ", ");
		bool is_digits = length && strspn(list, "0123456789abcdefABCDEF*#") == length;

		if (is_digits && follows_digits)
			return true;
		follows_digits = is_digits && !memchr(list + length, ',', gap);
		list += length + gap;
	}
	return false;
}

#define SYNTAX_TEXT(range) range
static bool read_TEXT(const char *text, UNUSED const char *range, void *field)
{
	*(const char **)field = text;
	return !has_grouped_digits(text);
}

#define SYNTAX_PREFIXES(range) "number prefixes with commas between, or any"
static bool read_PREFIXES(const char *text, const char *range, void *field)
{
	char item[MAX_DIGITS + 2];

	for (const char *rest = text; text_next_item(&rest, item, sizeof(item));) {
		if (!digits_valid(item) && strcasecmp(item, "any") != 0)
			return false;
	}
	return read_TEXT(text, range, field);
}

#define SYNTAX_CAUSES(range) "causes in 1..127 with commas between"
static bool read_CAUSES(const char *text, UNUSED const char *range, void *field)
{
	struct cause_set *causes = field;
	char item[NUMBER_TEXT_SIZE];
	int64_t cause;

	while (text_next_item(&text, item, sizeof(item))) {
		if (!text_to_number(item, 1, CAUSE_MAX, &cause))
			return false;
		causes->holds[cause] = true;
	}
	return true;
}

#define SYNTAX_HEX(range) "up to 64 octets in hex"
static bool read_HEX(const char *text, UNUSED const char *range, void *field)
{
	struct short_octets *octets = field;
	int length = text_to_octets(text, octets->data, sizeof(octets->data));

	octets->length = length;
	return length >= 0;
}

#define SYNTAX_BER(range) "one BER element of up to 64 octets in hex"
static bool read_BER(const char *text, const char *range, void *field)
{
	struct ber_element element;
	struct octets input;

	if (!read_HEX(text, range, field))
		return false;
	input = OCTETS_OF(*(struct short_octets *)field);
	return ber_read(&input, &element) && !input.length;
}

#define SYNTAX_OID(range) "an object identifier with dots"
static bool read_OID(const char *text, UNUSED const char *range, void *field)
{
	struct oid *oid = field;
	int length = text_to_oid(text, oid->data, sizeof(oid->data));

	oid->length = length;
	return length > 0;
}

#define SYNTAX_OIDS(range) "1 to 16 object identifiers with commas between"
static bool read_OIDS(const char *text, const char *range, void *field)
{
	struct oid_list *list = field;
	char item[128];

	while (text_next_item(&text, item, sizeof(item))) {
		if (list->count == ARRAY_SIZE(list->items) || !read_OID(item, range, &list->items[list->count++]))
			return false;
	}
	return list->count > 0;
}

#define SYNTAX_FAMILY(range) range
#define read_FAMILY NULL

static const struct row {
	struct ssf_setting about;
	const char *range;
	bool (*read)(const char *text, const char *range, void *field);
	size_t offset;
	size_t size;
} table[] = {
#define SETTING(kind, field, name, default_value, range, help, item)                                                   \
	{ { name, SYNTAX_##kind(range), default_value, help, item,                                                     \
	    _Generic(((struct settings *)0)->field, struct family_member *                                             \
		     : true, default                                                                                   \
		     : false) },                                                                                       \
	  range,                                                                                                       \
	  read_##kind,                                                                                                 \
	  offsetof(struct settings, field),                                                                            \
	  sizeof(SETTING_TYPE_##kind) },
#include "base/settings/all.def"
#undef SETTING
};

static void *field_of(const struct settings *settings, const struct row *row)
{
	return (char *)settings + row->offset;
}

static struct family_member **family_of(const struct settings *settings, const struct row *row)
{
	return field_of(settings, row);
}

/* Also gives the key, if the name is that of a family's member. */
static const struct row *find_row(const char *name, const char **key)
{
	size_t length = strcspn(name, ".");

	*key = name[length] ? name + length + 1 : NULL;
	for (const struct row *row = table; row < table + SETTING_COUNT; row++) {
		if (!strncasecmp(row->about.name, name, length) && !row->about.name[length])
			return row->about.is_family == !!*key ? row : NULL;
	}
	return NULL;
}

static bool set_member(struct settings *settings, const struct row *row, const char *key, const char *value,
		       struct ssf_error *error)
{
	size_t name_size = strlen(row->about.name) + strlen(key) + 2, value_size = strlen(value) + 1;
	struct family_member **link = family_of(settings, row), *old, *member = NULL;

	if (!*key || strlen(key) > MAX_MEMBER_KEY || strpbrk(key, " \t\r\n\"="))
		return fail(error, "%s needs a single word after its dot", row->about.name);
	if (*value) {
		member = malloc(sizeof(*member) + name_size + value_size);
		if (!member)
			return fail(error, "out of memory");
		snprintf(member->name, name_size, "%s.%s", row->about.name, key);
		member->key = member->name + strlen(row->about.name) + 1;
		member->value = memcpy(member->name + name_size, value, value_size);
	}
	while (*link && strcasecmp((*link)->key, key) != 0)
		link = &(*link)->next;
	old = *link;
	if (old)
		*link = old->next;
	if (member) {
		member->next = *link;
		*link = member;
	}
	free(old);
	return true;
}

static bool set_single(struct settings *settings, const struct row *row, const char *value, struct ssf_error *error)
{
	union {
		struct oid_list largest;
		max_align_t alignment;
	} field = { 0 };
	char *text = strdup(value);

	if (!text)
		return fail(error, "out of memory");
	if (!row->read(text, row->range, &field)) {
		free(text);
		return fail(error, "%s must be %s, not '%.80s'", row->about.name, row->about.syntax, value);
	}
	memcpy(field_of(settings, row), &field, row->size);
	free(settings->as_text[row - table]);
	settings->as_text[row - table] = text;
	return true;
}

static bool set_default_members(struct settings *settings, const struct row *row)
{
	char *lines = strdup(row->about.default_value), *rest = lines;
	bool good = lines;

	while (good && rest && *rest) {
		char *value = strsep(&rest, "\n"), *key = strsep(&value, "=");

		good = set_member(settings, row, key, value, NULL);
	}
	free(lines);
	return good;
}

bool settings_init(struct settings *settings)
{
	for (const struct row *row = table; row < table + SETTING_COUNT; row++) {
		if (row->about.is_family ? !set_default_members(settings, row)
					 : !set_single(settings, row, row->about.default_value, NULL))
			return false;
	}
	return true;
}

void settings_free(struct settings *settings)
{
	for (const struct row *row = table; row < table + SETTING_COUNT; row++) {
		struct family_member *member = row->about.is_family ? *family_of(settings, row) : NULL;

		for (struct family_member *next; member; member = next) {
			next = member->next;
			free(member);
		}
		free(settings->as_text[row - table]);
	}
}

const struct ssf_setting *settings_describe(size_t index)
{
	return index < SETTING_COUNT ? &table[index].about : NULL;
}

bool settings_set(struct settings *settings, const char *name, const char *value, struct ssf_error *error)
{
	const char *key;
	const struct row *row = find_row(name, &key);

	if (!row)
		return fail(error, "there is no setting '%.80s'", name);
	if (strpbrk(value, "\r\n"))
		return fail(error, "%s must fit on one line", row->about.name);
	return key ? set_member(settings, row, key, value, error) : set_single(settings, row, value, error);
}

const char *family_get(const struct family_member *family, const char *key)
{
	while (family && strcasecmp(family->key, key) != 0)
		family = family->next;
	return family ? family->value : NULL;
}

const char *settings_get(const struct settings *settings, const char *name)
{
	const char *key, *value;
	const struct row *row = find_row(name, &key);

	if (!row)
		return NULL;
	value = key ? family_get(*family_of(settings, row), key) : settings->as_text[row - table];
	return value ? value : "";
}

void settings_each(const struct settings *settings, void (*visit)(void *user, const char *name, const char *value),
		   void *user)
{
	for (const struct row *row = table; row < table + SETTING_COUNT; row++) {
		if (!row->about.is_family) {
			visit(user, row->about.name, settings->as_text[row - table]);
			continue;
		}
		for (const struct family_member *member = *family_of(settings, row); member; member = member->next)
			visit(user, member->name, member->value);
	}
}
