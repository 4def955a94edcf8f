/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What we do not know (Q.764, 2.9.5.3): the sender says what is to become of it. */
#pragma once

#include "protocol/isup/message.h"

enum {
	CAUSE_NO_CIRCUIT = 34,
	CAUSE_UNKNOWN_MESSAGE = 97,
	CAUSE_UNKNOWN_PARAMETER = 99,
	CAUSE_MESSAGE_DISCARDED = 110, /* for an unknown parameter */
	CAUSE_PROTOCOL_ERROR = 111,
};

/* From the mildest to the most severe, which wins. */
enum fate {
	FATE_PASS_ON,
	FATE_DISCARD_PARAMETER,
	FATE_DISCARD_MESSAGE,
	FATE_RELEASE,
};

/* Parameters on their way through a call. Each is its code, its instruction or 0, its length and its value. */
struct passing {
	size_t length;
	uint8_t data[ISUP_MAX_MESSAGE + ISUP_MAX_PARAMETERS];
};

struct verdict {
	enum fate fate;
	bool notifies;
	uint8_t culprit;    /* the code of what decides the fate, for the diagnostic */
	uint8_t must_go_on; /* that of a parameter without which the call is to be released; or 0 */
};

/* Fills in `passing` with those to be passed on. */
struct verdict compatibility_of_parameters(const struct isup_message *message, unsigned int own_code,
					   struct passing *passing);
/* For a message of a type that we do not know, and cannot pass on. */
struct verdict compatibility_of_message(const struct isup_message *message);
/* Ends a message: adds as many of these as fit, and the instructions for them and for our own newer parameters. */
bool compatibility_add(struct isup_message *message, const struct passing *passing);
