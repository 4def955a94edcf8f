/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/isup/application.h"

#include <string.h>

#define LAST_OCTET 0x80
#define NEW_SEQUENCE 0x40
#define TO_COME 0x3f

bool application_read(struct octets value, struct application *application)
{
	size_t at = value.length && !(value.data[0] & LAST_OCTET) ? 2 : 1;

	if (value.length < at + 2)
		return false;
	*application = (struct application){
		.context = at == 1 ? value.data[0] & ~LAST_OCTET : value.data[0] << 7 | (value.data[1] & ~LAST_OCTET),
		.is_first = value.data[at + 1] & NEW_SEQUENCE,
		.to_come = value.data[at + 1] & TO_COME,
	};
	at += value.data[at + 1] & LAST_OCTET ? 2 : 3;
	if (at > value.length)
		return false;
	application->data = (struct octets){ value.data + at, value.length - at };
	return true;
}

/* An exchange that does not know the context is to say nothing, and keep the call. */
bool application_add(struct isup_message *message, const struct application *application, uint8_t reference)
{
	bool is_whole = application->is_first && !application->to_come;
	uint8_t value[UINT8_MAX] = { LAST_OCTET | application->context, LAST_OCTET,
				     (is_whole ? LAST_OCTET : 0) | (application->is_first ? NEW_SEQUENCE : 0) |
					     application->to_come };
	size_t length = 3;

	if (!is_whole)
		value[length++] = LAST_OCTET | reference;
	if (application->data.length > sizeof(value) - length)
		return false;
	memcpy(value + length, application->data.data, application->data.length);
	return isup_add(message, ISUP_APPLICATION, (struct octets){ value, length + application->data.length });
}
