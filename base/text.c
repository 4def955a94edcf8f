/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

bool fail(struct ssf_error *error, const char *format, ...)
{
	va_list args;

	if (error) {
		va_start(args, format);
		vsnprintf(error->text, sizeof(error->text), format, args);
		va_end(args);
	}
	return false;
}

static bool take_decimal(const char **text, int64_t *number)
{
	const char *start = *text;

	for (*number = 0; **text >= '0' && **text <= '9'; ++*text) {
		if (__builtin_mul_overflow(*number, 10, number) ||
		    __builtin_add_overflow(*number, **text - '0', number))
			return false;
	}
	return *text > start;
}

bool text_to_number(const char *text, int64_t min, int64_t max, int64_t *number)
{
	bool negative = *text == '-';
	int64_t value;

	text += negative;
	if (!take_decimal(&text, &value) || *text)
		return false;
	if (negative)
		value = -value;
	if (value < min || value > max)
		return false;
	*number = value;
	return true;
}

int text_to_choice(const char *text, const char *choices)
{
	for (int index = 0;; index++) {
		size_t length = strcspn(choices, "|");

		if (!strncasecmp(text, choices, length) && !text[length])
			return index;
		if (!choices[length])
			return -1;
		choices += length + 1;
	}
}

bool text_to_switch(const char *text, bool *on)
{
	int index = text_to_choice(text, "no|yes|off|on|false|true|0|1");

	if (index >= 0)
		*on = index % 2;
	return index >= 0;
}

static int hex_digit(char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	c |= 0x20;
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

int text_to_octets(const char *hex, uint8_t *octets, size_t size)
{
	size_t length = 0;

	for (; *hex; hex += 2) {
		int high = hex_digit(hex[0]), low = hex_digit(hex[1]);

		if (high < 0 || low < 0 || length == size)
			return -1;
		octets[length++] = high << 4 | low;
	}
	return length;
}

int text_to_oid(const char *dotted, uint8_t *octets, size_t size)
{
	size_t length = 0;
	int64_t first, arc;

	if (!take_decimal(&dotted, &first) || first > 2 || *dotted != '.')
		return -1;
	while (*dotted == '.') {
		int shift = 0;

		dotted++;
		if (!take_decimal(&dotted, &arc) || arc > UINT32_MAX || (!length && first < 2 && arc >= 40))
			return -1;
		if (!length)
			arc += 40 * first;
		while (arc >> (shift + 7))
			shift += 7;
		for (; shift >= 0; shift -= 7) {
			if (length == size)
				return -1;
			octets[length++] = (arc >> shift & 0x7f) | (shift ? 0x80 : 0);
		}
	}
	return *dotted ? -1 : (int)length;
}

char *text_from_number(uint64_t number, char text[NUMBER_TEXT_SIZE])
{
	size_t length = 1;

	for (uint64_t rest = number / 10; rest; rest /= 10)
		length++;
	for (text[length] = '\0'; length; number /= 10)
		text[--length] = '0' + number % 10;
	return text;
}

char *text_from_octets(struct octets octets, char *text, size_t size)
{
	size_t at = 0;

	for (size_t i = 0; i < octets.length && at + 2 < size; i++) {
		text[at++] = "0123456789abcdef"[octets.data[i] >> 4];
		text[at++] = "0123456789abcdef"[octets.data[i] & 0x0f];
	}
	text[at] = '\0';
	return text;
}

char *text_from_oid(struct octets oid, char *text, size_t size)
{
	uint64_t arc = 0;

	text[0] = '\0';
	for (size_t i = 0; i < oid.length; i++) {
		arc = arc << 7 | (oid.data[i] & 0x7f);
		if (oid.data[i] & 0x80)
			continue;
		if (!text[0]) {
			uint64_t first = arc < 80 ? arc / 40 : 2;

			text_append(text, size, "%" PRIu64, first);
			arc -= 40 * first;
		}
		text_append(text, size, ".%" PRIu64, arc);
		arc = 0;
	}
	return text;
}

bool text_next_item(const char **list, char *item, size_t size)
{
	size_t length, kept;

	if (!**list)
		return false;
	*list += strspn(*list, ", ");
	length = strcspn(*list, ", ");
	kept = length < size ? length : size - 1;
	memcpy(item, *list, kept);
	item[kept] = '\0';
	*list += length;
	return length > 0;
}

bool text_list_holds(const char *list, const char *word)
{
	for (char item[64]; text_next_item(&list, item, sizeof(item));) {
		if (!strcasecmp(item, word))
			return true;
	}
	return false;
}

void text_append(char *text, size_t size, const char *format, ...)
{
	size_t length = strlen(text);
	va_list args;

	va_start(args, format);
	vsnprintf(text + length, size - length, format, args);
	va_end(args);
}

void print_line(const struct printer *printer, const char *format, ...)
{
	char line[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	printer->print(printer->user, line);
}
