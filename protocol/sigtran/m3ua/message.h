/* SPDX-License-Identifier: GPL-2.0-or-later */
/* M3UA messages, to and from octets (RFC 4666, clause 3). */
#pragma once

#include <osmocom/core/bit32gen.h>
#include <osmocom/sigtran/protocol/m3ua.h>

#include "base/util.h"

#define M3UA_HEADER 8
#define M3UA_ROUTING_LABEL 12
/* The library's buffers hold 1500 octets, of which it wants some for a primitive. No SCCP message comes near. */
#define M3UA_MAX_MESSAGE 1200
/* The library answers each routing key or context of a request in one buffer, and aborts if that overflows. */
#define M3UA_MAX_KEYS 16

/* The class and the type. */
enum m3ua_kind {
	M3UA_ERROR = 0x0000,
	M3UA_NOTIFY = 0x0001,
	M3UA_DATA = 0x0101,
	M3UA_DUNA = 0x0201,
	M3UA_DAVA = 0x0202,
	M3UA_DAUD = 0x0203,
	M3UA_SCON = 0x0204,
	M3UA_DUPU = 0x0205,
	M3UA_DRST = 0x0206,
	M3UA_ASP_UP = 0x0301,
	M3UA_ASP_DOWN = 0x0302,
	M3UA_BEAT = 0x0303,
	M3UA_ASP_UP_ACK = 0x0304,
	M3UA_ASP_DOWN_ACK = 0x0305,
	M3UA_BEAT_ACK = 0x0306,
	M3UA_ASP_ACTIVE = 0x0401,
	M3UA_ASP_INACTIVE = 0x0402,
	M3UA_ASP_ACTIVE_ACK = 0x0403,
	M3UA_ASP_INACTIVE_ACK = 0x0404,
	M3UA_REG_REQ = 0x0901,
	M3UA_REG_RSP = 0x0902,
	M3UA_DEREG_REQ = 0x0903,
	M3UA_DEREG_RSP = 0x0904,
};

struct m3ua_message {
	uint16_t kind;
	struct octets whole;
	struct octets parameters;
};

/*
 * Returns 0, or the code for an Error. In a message that passes, every parameter has the length that its tag calls for.
 * `whole` is set in any case, and `kind` if there are octets enough.
 */
uint32_t m3ua_decode(struct octets input, struct m3ua_message *message);
/* Takes parameters off the front, up to and with the next that has this tag. False if there is none. */
bool m3ua_next(struct octets *parameters, uint16_t tag, struct octets *value);
/* The value of the first with this tag. It is empty if there is none. */
struct octets m3ua_find(struct octets parameters, uint16_t tag);
/* Its first 32 bits, or 0. */
uint32_t m3ua_number(struct octets parameters, uint16_t tag);

/* The caller sees to it that a message stays within M3UA_MAX_MESSAGE. */
struct m3ua_writer {
	size_t length;
	uint8_t octets[M3UA_MAX_MESSAGE];
};

void m3ua_begin(struct m3ua_writer *writer, enum m3ua_kind kind);
/* Starts a parameter, and returns what m3ua_close_parameter() needs to end it. */
size_t m3ua_open_parameter(struct m3ua_writer *writer, uint16_t tag);
void m3ua_close_parameter(struct m3ua_writer *writer, size_t start);
void m3ua_append(struct m3ua_writer *writer, struct octets octets);
void m3ua_append_number(struct m3ua_writer *writer, uint32_t number);
/* A whole parameter. */
void m3ua_put_number(struct m3ua_writer *writer, uint16_t tag, uint32_t number);
struct octets m3ua_end(struct m3ua_writer *writer);
