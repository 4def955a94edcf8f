/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The few TCAP messages of an SCF under load. They are written directly, since the SSF should be the slower side. */
#pragma once

#include "base/isup.h"
#include "bcsm/dp.h"
#include "protocol/tcap/message.h"

#define SCF_MAX_MESSAGE 512

enum scf_answer {
	SCF_CONNECT, /* End with Connect */
	SCF_MONITOR, /* Continue with Connect, after arming answer, busy, abandon and disconnect as notifications */
	SCF_RELEASE, /* End with ReleaseCall */
	SCF_ABORT,
	SCF_CONTINUE, /* End with Continue */
	SCF_WATCH_O,  /* Continue with Continue, after asking to be told of all that happens in an originating half */
	SCF_WATCH_T,
};

/* Writes the answer to a Begin. `own_id` is used only in a Continue, and `destination` only with Connect. */
void scf_write_answer(struct ber_writer *writer, const struct tcap_message *begin, enum scf_answer answer,
		      uint32_t own_id, const char *destination);

/* These take the next component, and fail if it is another. */
bool scf_read_initial_dp(struct octets *components, struct number *called);
bool scf_read_event_report(struct octets *components, enum dp *event);

struct scf_trigger {
	int64_t service_key;
	enum dp dp;
	struct number calling;
};

/* False unless the first component is an InitialDP. What that lacks is left zero. */
bool scf_read_trigger(struct octets components, struct scf_trigger *trigger);
