/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The connectionless SCCP messages UDT, UDTS, XUDT and XUDTS, to and from octets (Q.713, clause 4). */
#pragma once

#include "protocol/sccp/party.h"

#define SCCP_MAX_DATA 255
#define SCCP_MAX_MESSAGE (17 + 2 * SCCP_MAX_PARTY + SCCP_MAX_DATA)
/* The 272 octets of a signal unit's information field, less the routing label. */
#define SCCP_MAX_IN_SIGNAL_UNIT 268
#define SCCP_MAX_HOPS 15

enum sccp_type {
	SCCP_UDT = 0x09,
	SCCP_UDTS = 0x0a,
	SCCP_XUDT = 0x11,
	SCCP_XUDTS = 0x12,
};

/* The return causes that we give (Q.713, 3.12) */
#define SCCP_UNEQUIPPED_USER 0x04
#define SCCP_ERROR_IN_TRANSPORT 0x08
#define SCCP_CANNOT_REASSEMBLE 0x0a

struct sccp_segmentation {
	bool present;
	bool first;
	bool in_sequence;   /* the class of the whole, since segments always travel in class 1 */
	uint8_t remaining;  /* 0 to 15 */
	uint32_t reference; /* 24 bits */
};

struct sccp_message {
	enum sccp_type type;
	bool in_sequence;     /* UDT, XUDT: protocol class 1 rather than 0 */
	bool return_on_error; /* UDT, XUDT */
	uint8_t return_cause; /* UDTS, XUDTS */
	struct sccp_party called;
	struct sccp_party calling;
	struct octets data;
	struct sccp_segmentation segmentation; /* XUDT, XUDTS */
};

/* Returns NULL, or what is wrong. The data points into the input. */
const char *sccp_message_decode(struct octets input, struct sccp_message *message);
/* Returns the length, or 0 if the data does not fit this type of message. */
size_t sccp_message_encode(const struct sccp_message *message, uint8_t output[SCCP_MAX_MESSAGE]);
/* The most data with which this message, as it is, fits a signal unit. */
size_t sccp_capacity(const struct sccp_message *message);
/* The most data that one segment between these parties can carry. */
size_t sccp_segment_capacity(const struct sccp_message *message);
const char *sccp_return_cause_name(uint8_t cause);

static inline bool sccp_is_returned(const struct sccp_message *message)
{
	return message->type == SCCP_UDTS || message->type == SCCP_XUDTS;
}

static inline bool sccp_is_extended(const struct sccp_message *message)
{
	return message->type == SCCP_XUDT || message->type == SCCP_XUDTS;
}
