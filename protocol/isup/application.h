/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The application transport parameter (Q.765), in which ES 201 296 sends its charging messages. */
#pragma once

#include "protocol/isup/message.h"

#define CONTEXT_CHARGING 3
/* The most that Q.765 carries, in ten segments, and that SigCon does. */
#define MAX_APPLICATION_DATA 2048
#define APPLICATION_SEGMENT 240

struct application {
	unsigned int context;
	bool is_first;	      /* of its segments */
	unsigned int to_come; /* segments after this one */
	struct octets data;   /* of a context above 3, it starts with two addresses */
};

bool application_read(struct octets value, struct application *application);
/* `reference` names the message that a segment is of. */
bool application_add(struct isup_message *message, const struct application *application, uint8_t reference);
