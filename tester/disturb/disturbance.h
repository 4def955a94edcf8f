/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What goes on around a TP and must not change its verdict: a long uptime, a second service on its calls, and other
 * calls. The TP sees none of it. It needs ssfd's test control.
 */
#pragma once

#include "tester/run.h"

/* In the order of the bits of options->disturbances. */
enum disturbance {
	DISTURB_UPTIME,
	DISTURB_BEFORE,
	DISTURB_AFTER,
	DISTURB_CONTINUING, /* the second service only continues the call, where otherwise it monitors too */
	DISTURB_CALLS,
};

#define DISTURBANCE_NAMES "uptime|before|after|continuing|calls"

/* All but disturbance_stop() do nothing in a run without disturbances. */

/* The SSF has just been reset. */
void disturbance_start(struct run *run);
/* The TP is about to send something. */
void disturbance_step(struct run *run);
/* Sends the answers that are due. False if there were none. */
bool disturbance_answer(struct run *run);
/* Ends the other calls. False if the TP has failed. */
bool disturbance_stop(struct run *run);

/* True if it is not for the TP. */
bool disturbance_takes_tcap(struct run *run, struct octets message);
bool disturbance_takes_primitive(struct run *run, unsigned int connection, const struct ssf_primitive *primitive);
/* What the SSF holds for the TP alone. */
struct iut_status disturbance_status(const struct run *run);
