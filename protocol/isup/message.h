/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ITU-T ISUP messages (Q.763) as a circuit, a type and a list of parameters. Which of those are fixed, pointed to or
 * optional is in one table of formats. We lack the text, so codes and formats are as Wireshark and libss7 have them.
 */
#pragma once

#include "base/util.h"

#define ISUP_SERVICE 5 /* MTP's service indicator */
/* The 272 octets of a signal unit's information, less the routing label. */
#define ISUP_MAX_MESSAGE 268
#define ISUP_MAX_PARAMETERS (ISUP_MAX_MESSAGE / 2)
#define ISUP_MAX_CIC 4095
#define ISUP_MAX_POINT_CODE 16383

enum isup_type {
#define MESSAGE(name, code, ...) ISUP_##name = code,
#include "protocol/isup/messages.def"
#undef MESSAGE
};

enum isup_code {
	ISUP_TMR = 2,
	ISUP_ACCESS_TRANSPORT = 3,
	ISUP_CALLED = 4,
	ISUP_SUBSEQUENT = 5,
	ISUP_CONNECTION = 6, /* nature of connection indicators */
	ISUP_FORWARD = 7,    /* forward call indicators */
	ISUP_CATEGORY = 9,
	ISUP_CALLING = 10,
	ISUP_REDIRECTING = 11,
	ISUP_INFORMATION_REQUEST = 14,
	ISUP_INFORMATION = 15,
	ISUP_CONTINUITY = 16,
	ISUP_BACKWARD = 17, /* backward call indicators */
	ISUP_CAUSE = 18,
	ISUP_REDIRECTION = 19,
	ISUP_SUPERVISION = 21, /* circuit group supervision message type */
	ISUP_RANGE = 22,       /* and status */
	ISUP_USER_SERVICE = 29,
	ISUP_SUSPENSION = 34,
	ISUP_EVENT = 36,
	ISUP_ORIGINAL_CALLED = 40,
	ISUP_OPTIONAL_BACKWARD = 41,
	ISUP_TELESERVICE = 52,
	ISUP_MESSAGE_COMPATIBILITY = 56,
	ISUP_PARAMETER_COMPATIBILITY = 57,
	ISUP_HOP_COUNTER = 61,
	ISUP_LOCATION = 63,
	ISUP_CCSS = 75,
	ISUP_FORWARD_GVNS = 76,
	ISUP_BACKWARD_GVNS = 77,
	ISUP_CORRELATION_ID = 101,
	ISUP_SCF_ID = 102,
	ISUP_DIVERSION_TREATMENT = 110,
	ISUP_OFFERING_TREATMENT = 112,
	ISUP_CONFERENCE_TREATMENT = 114,
	ISUP_DISPLAY = 115,
	ISUP_UID_ACTION = 116,
	ISUP_UID_CAPABILITY = 117,
	ISUP_APPLICATION = 120,
	ISUP_GENERIC_NUMBER = 192,
};

struct isup_parameter {
	uint8_t code;
	struct octets value;
};

struct isup_message {
	uint16_t cic;
	enum isup_type type;
	size_t count;
	struct isup_parameter parameters[ISUP_MAX_PARAMETERS];
	/* For one that is being made: its length so far, and the values */
	size_t length, used;
	uint8_t room[ISUP_MAX_MESSAGE];
};

/* NULL for a type that we do not know. */
const char *isup_type_name(enum isup_type type);

/*
 * The parameters point into the input. A type that we do not know is read as having only optional ones, as every new
 * type must; or else none. On failure the circuit and the type are filled in if there are three octets.
 */
bool isup_read(struct octets input, struct isup_message *message);
/* The first with this code. Its `data` is NULL if there is none. */
struct octets isup_find(const struct isup_message *message, enum isup_code code);
/* Its first octet, or 0. */
uint8_t isup_octet(const struct isup_message *message, enum isup_code code);

void isup_begin(struct isup_message *message, enum isup_type type);
/* Copies the value. False, with nothing changed, if that would leave less than `spare` octets of the message's room. */
bool isup_add_leaving(struct isup_message *message, uint8_t code, struct octets value, size_t spare);
/* Returns the length; 0 if a mandatory parameter is missing or has the wrong length. */
size_t isup_write(const struct isup_message *message, uint16_t cic, uint8_t output[ISUP_MAX_MESSAGE]);

static inline bool isup_add(struct isup_message *message, uint8_t code, struct octets value)
{
	return isup_add_leaving(message, code, value, 0);
}

#define ISUP_ADD(message, code, ...)                                                                                   \
	isup_add(message, code,                                                                                        \
		 (struct octets){ (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }) })
