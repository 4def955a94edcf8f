/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A primitive as a line of text. Within double quotes, a backslash takes the next character as it is. */
#include <ssf/primitive.h>

#include <string.h>
#include <strings.h>

#include "base/text.h"

static bool is_space(char c)
{
	return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

static bool is_control(char c)
{
	return (unsigned char)c < ' ' || c == 0x7f;
}

/* Moves to the next word; false if only blanks or a comment are left. */
static bool find_word(char **at)
{
	while (is_space(**at))
		++*at;
	return **at && **at != '#';
}

static char *take_word(char **at)
{
	char *word = *at;

	while (**at && !is_space(**at))
		++*at;
	if (**at)
		*(*at)++ = '\0';
	return word;
}

static char *take_quoted(char **at)
{
	char *value = *at + 1, *from = value, *to = value;

	while (*from != '"') {
		if (*from == '\\')
			from++;
		if (!*from)
			return NULL;
		*to++ = *from++;
	}
	*to = '\0';
	*at = from + 1;
	return !**at || is_space(**at) ? value : NULL;
}

const char *ssf_primitive_get(const struct ssf_primitive *primitive, const char *key)
{
	for (size_t i = 0; i < primitive->count; i++) {
		const struct ssf_param *param = &primitive->params[i];

		if (text_same(param->key, key))
			return param->value;
	}
	return NULL;
}

bool ssf_primitive_parse(char *line, struct ssf_primitive *primitive, struct ssf_param params[SSF_MAX_PARAMS],
			 struct ssf_error *error)
{
	static const char byte_order_mark[] = "\xef\xbb\xbf";
	char *at = line;

	*primitive = (struct ssf_primitive){ .params = params };
	while (find_word(&at) && !strncmp(at, byte_order_mark, strlen(byte_order_mark)))
		at += strlen(byte_order_mark);
	if (!find_word(&at))
		return true;
	primitive->name = take_word(&at);
	while (find_word(&at)) {
		char *key = at, *value;

		while (*at && *at != '=' && !is_space(*at))
			at++;
		if (*at != '=' || at == key)
			return fail(error, "expected key=value, not '%.80s'", take_word(&key));
		*at++ = '\0';
		value = *at == '"' ? take_quoted(&at) : take_word(&at);
		if (!value)
			return fail(error, "the value of %.80s must end with its closing quote", key);
		if (ssf_primitive_get(primitive, key))
			return fail(error, "%.80s is given twice", key);
		if (primitive->count == SSF_MAX_PARAMS)
			return fail(error, "more than %d keys", SSF_MAX_PARAMS);
		params[primitive->count++] = (struct ssf_param){ key, value };
	}
	return true;
}

struct line {
	char *text;
	size_t size;
	size_t length;
};

static void put(struct line *line, char c)
{
	if (line->length + 1 < line->size)
		line->text[line->length] = is_control(c) ? '?' : c;
	line->length++;
}

static void put_word(struct line *line, const char *word)
{
	struct line copy = *line; /* which the compiler can keep in registers, as no character may be stored into it */

	while (*word)
		put(&copy, *word++);
	*line = copy;
}

static void put_value(struct line *line, const char *value)
{
	const char *end = value;

	while (*end && *end != ' ' && *end != '"')
		end++;
	if (*value && !*end) {
		put_word(line, value);
		return;
	}
	put(line, '"');
	for (; *value; value++) {
		if (*value == '"' || *value == '\\')
			put(line, '\\');
		put(line, *value);
	}
	put(line, '"');
}

size_t ssf_primitive_format(const struct ssf_primitive *primitive, char *line, size_t size)
{
	struct line out = { line, size, 0 };

	put_word(&out, primitive->name);
	for (size_t i = 0; i < primitive->count; i++) {
		put(&out, ' ');
		put_word(&out, primitive->params[i].key);
		put(&out, '=');
		put_value(&out, primitive->params[i].value);
	}
	if (size)
		line[out.length < size ? out.length : size - 1] = '\0';
	return out.length;
}
