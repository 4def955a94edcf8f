/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The FSM for CS: whether a call segment waits for the SCF. It counts the requests that are outstanding, and Tssf runs
 * whenever there is one. A request is a leg's, which is then LEG_ASKING, or the segment's as a whole.
 */
#pragma once

#include "cph/csa.h"

const char *cs_state_name(enum cs_state state);

/* We have asked the SCF about a leg, in the operation that opens the dialogue or in a later one. */
void leg_ask(struct leg *leg, bool opens_dialogue);
/* The same about a segment, whose legs go on meanwhile. */
void segment_ask(struct segment *segment, bool opens_dialogue);
/* The leg's request, if it has one, needs no answer any more. Another must follow in this step. */
void leg_let_request_lapse(struct leg *leg);
/* The SCF has changed the segment, and now owes it exactly one instruction. */
void segment_await_instruction(struct segment *segment);

/* The SCF has answered one request: that of `leg`, if it has named one. After the last, call processing resumes. */
void segment_instructed(struct segment *segment, struct leg *leg);
/* Call processing resumes, however many requests are outstanding. */
void segment_resume(struct segment *segment);
/* Its CSA has left the dialogue. Outstanding requests are left for default handling. */
void segment_unrelate(struct segment *segment);

/* `resource` must last until it is disconnected. With a port, it is a temporary connection. */
void segment_connect_resource(struct segment *segment, const struct resource *resource);
void segment_disconnect_resource(struct segment *segment);

/* Restarts Tssf with its last value, as any operation for the segment does. */
void segment_heard_from_scf(struct segment *segment);
void segment_reset_tssf(struct segment *segment, uint64_t ms);
