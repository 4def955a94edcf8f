/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The local transport, which needs no SCTP: MTP3 messages on a TCP connection. Each is its length in two octets, with
 * the high one first; then the service information octet, the ITU routing label, and the ISUP message.
 */
#pragma once

#include <string.h>

#include <osmocom/core/bits.h>

#include "protocol/isup/message.h"

#define LOCAL_HEADER 7
#define NATIONAL_ISUP (0x80 | ISUP_SERVICE)

struct mtp_message {
	uint8_t sio, sls;
	uint32_t opc, dpc;
	struct octets data;
};

/* Returns the length, for which there must be room. */
static inline size_t local_write(const struct mtp_message *message, uint8_t *output)
{
	osmo_store16be(LOCAL_HEADER - 2 + message->data.length, output);
	output[2] = message->sio;
	osmo_store32le(message->dpc | message->opc << 14 | (uint32_t)message->sls << 28, output + 3);
	memcpy(output + LOCAL_HEADER, message->data.data, message->data.length);
	return LOCAL_HEADER + message->data.length;
}

/* Takes a message off the input, if all of it is there. One that is too short for a label has the `sio` 0. */
static inline bool local_read(struct octets *input, struct mtp_message *message)
{
	size_t length = input->length >= 2 ? 2 + (size_t)osmo_load16be(input->data) : SIZE_MAX;
	uint32_t label;

	if (length > input->length)
		return false;
	*message = (struct mtp_message){ 0 };
	if (length >= LOCAL_HEADER) {
		label = osmo_load32le(input->data + 3);
		*message = (struct mtp_message){ input->data[2],
						 label >> 28,
						 label >> 14 & ISUP_MAX_POINT_CODE,
						 label & ISUP_MAX_POINT_CODE,
						 { input->data + LOCAL_HEADER, length - LOCAL_HEADER } };
	}
	*input = (struct octets){ input->data + length, input->length - length };
	return true;
}
