/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/isup/message.h"

#include <string.h>

#define HEADER 3 /* the circuit and the type */
#define MAX_FIXED 4

static const struct format {
	const char *name;
	bool has_optional_part;
	uint8_t pointed;
	struct {
		uint8_t code, length;
	} fixed[MAX_FIXED];
} formats[UINT8_MAX + 1] = {
#define MESSAGE(name, code, optional, pointed, ...) [code] = { #name, optional, pointed, { __VA_ARGS__ } },
#include "protocol/isup/messages.def"
#undef MESSAGE
};

const char *isup_type_name(enum isup_type type)
{
	return formats[(uint8_t)type].name;
}

struct octets isup_find(const struct isup_message *message, enum isup_code code)
{
	for (size_t i = 0; i < message->count; i++) {
		if (message->parameters[i].code == code)
			return message->parameters[i].value;
	}
	return (struct octets){ 0 };
}

uint8_t isup_octet(const struct isup_message *message, enum isup_code code)
{
	struct octets value = isup_find(message, code);

	return value.length ? value.data[0] : 0;
}

/* Reading */

static bool take(struct isup_message *message, uint8_t code, struct octets input, size_t at, size_t length)
{
	if (at > input.length || length > input.length - at || message->count == ISUP_MAX_PARAMETERS)
		return false;
	message->parameters[message->count++] = (struct isup_parameter){ code, { input.data + at, length } };
	return true;
}

/* One whose length is at this place. */
static bool take_counted(struct isup_message *message, uint8_t code, struct octets input, size_t at)
{
	return at < input.length && take(message, code, input, at + 1, input.data[at]);
}

/* Some exchanges leave out the zero that ends it. */
static bool take_optional_part(struct isup_message *message, struct octets input, size_t pointer)
{
	size_t at = pointer < input.length ? pointer + input.data[pointer] : SIZE_MAX;

	if (at == pointer || at >= input.length)
		return at == pointer;
	for (; at < input.length && input.data[at]; at += 2 + input.data[at + 1]) {
		if (!take_counted(message, input.data[at], input, at + 1))
			return false;
	}
	return true;
}

bool isup_read(struct octets input, struct isup_message *message)
{
	const struct format *format;
	size_t at = HEADER;

	message->count = 0;
	if (input.length < HEADER)
		return false;
	message->cic = (input.data[0] | input.data[1] << 8) & ISUP_MAX_CIC;
	message->type = input.data[2];
	format = &formats[message->type];
	if (input.length > ISUP_MAX_MESSAGE)
		return false;
	if (!format->name) {
		message->count = take_optional_part(message, input, at) ? message->count : 0;
		return true;
	}
	for (size_t i = 0; i < MAX_FIXED && format->fixed[i].code; at += format->fixed[i++].length) {
		if (!take(message, format->fixed[i].code, input, at, format->fixed[i].length))
			return false;
	}
	if (format->pointed) {
		if (at >= input.length || input.data[at] <= format->has_optional_part ||
		    !take_counted(message, format->pointed, input, at + input.data[at]))
			return false;
		at++;
	}
	return !format->has_optional_part || take_optional_part(message, input, at);
}

/* Writing */

/* The pointer to the optional part and the zero at its end are counted from the start. */
void isup_begin(struct isup_message *message, enum isup_type type)
{
	message->type = type;
	message->count = message->used = 0;
	message->length = HEADER + 2 * formats[type].has_optional_part;
}

static bool is_fixed(const struct format *format, uint8_t code)
{
	for (size_t i = 0; i < MAX_FIXED; i++) {
		if (format->fixed[i].code == code)
			return true;
	}
	return false;
}

bool isup_add_leaving(struct isup_message *message, uint8_t code, struct octets value, size_t spare)
{
	size_t cost = value.length + (is_fixed(&formats[message->type], code) ? 0 : 2);

	if (value.length > UINT8_MAX || message->length + cost + spare > ISUP_MAX_MESSAGE ||
	    message->count == ISUP_MAX_PARAMETERS)
		return false;
	message->parameters[message->count++] =
		(struct isup_parameter){ code, { message->room + message->used, value.length } };
	if (value.length)
		memcpy(message->room + message->used, value.data, value.length);
	message->used += value.length;
	message->length += cost;
	return true;
}

static uint8_t *put(uint8_t *at, struct octets value)
{
	return (uint8_t *)memcpy(at, value.data, value.length) + value.length;
}

static uint8_t *put_optional_part(const struct isup_message *message, uint8_t *pointer, uint8_t *at)
{
	const struct format *format = &formats[message->type];
	uint8_t *start = at;

	for (const struct isup_parameter *each = message->parameters; each < message->parameters + message->count;
	     each++) {
		if (each->code == format->pointed || is_fixed(format, each->code))
			continue;
		*at++ = each->code;
		*at++ = each->value.length;
		at = put(at, each->value);
	}
	*pointer = at > start ? start - pointer : 0;
	if (at > start)
		*at++ = 0;
	return at;
}

size_t isup_write(const struct isup_message *message, uint16_t cic, uint8_t output[ISUP_MAX_MESSAGE])
{
	const struct format *format = &formats[message->type];
	uint8_t *at = output, *pointers;
	struct octets value;

	*at++ = cic;
	*at++ = cic >> 8;
	*at++ = message->type;
	for (size_t i = 0; i < MAX_FIXED && format->fixed[i].code; i++) {
		value = isup_find(message, format->fixed[i].code);
		if (!value.data || value.length != format->fixed[i].length)
			return 0;
		at = put(at, value);
	}
	pointers = at;
	at += !!format->pointed + format->has_optional_part;
	if (format->pointed) {
		value = isup_find(message, format->pointed);
		if (!value.data)
			return 0;
		*pointers = at - pointers;
		pointers++;
		*at++ = value.length;
		at = put(at, value);
	}
	return (format->has_optional_part ? put_optional_part(message, pointers, at) : at) - output;
}
