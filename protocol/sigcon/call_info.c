/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigcon/call_info.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define HEADER 2

#define for_each_entry(at, info) for (size_t at = 0; at < (info)->length; at += HEADER + (info)->data[at + 1])

static struct octets value_at(const struct call_info *info, size_t at)
{
	return (struct octets){ info->data + at + HEADER, info->data[at + 1] };
}

static bool is_among(enum call_param param, struct call_params params)
{
	return param >= params.first && param <= params.last;
}

void call_info_free(struct call_info *info)
{
	free(info->data);
	*info = (struct call_info){ 0 };
}

bool call_info_copy(struct call_info *to, const struct call_info *from)
{
	if (!from->length)
		return true;
	to->data = malloc(from->length);
	if (!to->data)
		return false;
	memcpy(to->data, from->data, from->length);
	to->length = from->length;
	return true;
}

struct octets call_info_at(const struct call_info *info, enum call_param param, size_t index)
{
	for_each_entry(at, info) {
		if (info->data[at] == param && index-- == 0)
			return value_at(info, at);
	}
	return (struct octets){ 0 };
}

size_t call_info_index(const struct call_info *info, struct octets values[CALL_PARAM_COUNT])
{
	size_t count = 0;

	memset(values, 0, CALL_PARAM_COUNT * sizeof(*values));
	for_each_entry(at, info) {
		if (values[info->data[at]].data)
			continue;
		values[info->data[at]] = value_at(info, at);
		count++;
	}
	return count;
}

size_t call_info_count(const struct call_info *info, enum call_param param)
{
	size_t count = 0;

	while (call_info_at(info, param, count).data)
		count++;
	return count;
}

static void cut_out(struct call_info *info, struct octets value)
{
	size_t start = value.data - info->data - HEADER, size = HEADER + value.length;

	memmove(info->data + start, info->data + start + size, info->length - start - size);
	info->length -= size;
}

void call_info_remove(struct call_info *info, enum call_param param, size_t count)
{
	for (struct octets value; count && (value = call_info_get(info, param)).data; count--)
		cut_out(info, value);
}

void call_info_keep_first(struct call_info *info, enum call_param param)
{
	for (struct octets value; (value = call_info_at(info, param, 1)).data;)
		cut_out(info, value);
}

void call_info_rotate(struct call_info *info, enum call_param param)
{
	struct octets first = call_info_get(info, param);
	uint8_t entry[HEADER + UINT8_MAX];

	if (!first.data)
		return;
	memcpy(entry, first.data - HEADER, HEADER + first.length);
	cut_out(info, first);
	memcpy(info->data + info->length, entry, HEADER + first.length);
	info->length += HEADER + first.length;
}

void call_info_remove_all(struct call_info *info, struct call_params params)
{
	for (size_t at = 0; at < info->length;) {
		if (is_among(info->data[at], params))
			cut_out(info, value_at(info, at));
		else
			at += HEADER + info->data[at + 1];
	}
}

void call_info_leave_destination(struct call_info *info)
{
	call_info_remove_all(info, PARAMS_OF_DESTINATION);
	call_info_remove_all(info, PARAMS_OF_COMPONENT);
}

static bool put(struct call_info *info, enum call_param param, struct octets value, size_t replaced)
{
	uint8_t *grown = realloc(info->data, info->length + HEADER + value.length);

	if (!grown)
		return false;
	info->data = grown;
	call_info_remove(info, param, replaced);
	grown[info->length] = param;
	grown[info->length + 1] = value.length;
	memcpy(grown + info->length + HEADER, value.data, value.length);
	info->length += HEADER + value.length;
	return true;
}

bool call_info_add(struct call_info *info, enum call_param param, struct octets value)
{
	return put(info, param, value, 0);
}

bool call_info_set(struct call_info *info, enum call_param param, struct octets value)
{
	return put(info, param, value, SIZE_MAX);
}

bool call_info_update(struct call_info *to, const struct call_info *from, struct call_params params)
{
	for_each_entry(at, from) {
		enum call_param param = from->data[at];
		struct octets value = value_at(from, at);
		bool is_first = call_info_get(from, param).data == value.data;

		if (is_among(param, params) && !put(to, param, value, is_first ? SIZE_MAX : 0))
			return false;
	}
	return true;
}

int64_t call_info_integer(const struct call_info *info, enum call_param param, int64_t fallback)
{
	char text[NUMBER_TEXT_SIZE];
	int64_t number;

	return text_to_number(call_value_text(call_info_get(info, param), text, sizeof(text)), -INT64_MAX, INT64_MAX,
			      &number)
		       ? number
		       : fallback;
}

char *call_value_text(struct octets value, char *text, size_t size)
{
	size_t length = value.length < size ? value.length : size - 1;

	if (length)
		memcpy(text, value.data, length);
	text[length] = '\0';
	return text;
}

struct number call_info_number(const struct call_info *info, enum call_param param)
{
	struct number number;

	if (!number_decode(call_info_get(info, param), &number))
		number = (struct number){ NAI_NATIONAL, INDICATORS_ISDN_PLAN, "" };
	return number;
}

bool call_info_set_number(struct call_info *info, enum call_param param, const struct number *number)
{
	uint8_t octets[MAX_NUMBER_OCTETS];

	return call_info_set(info, param, (struct octets){ octets, number_encode(number, octets) });
}
