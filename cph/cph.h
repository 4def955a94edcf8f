/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The connection view: what the SCF sees of a call, and how it changes that.
 *
 * Each half call (bcsm/half_call.h) is a call segment association, or CSA, which at most one dialogue controls or
 * monitors. A CSA holds call segments. A segment holds legs, whose parties hear each other, and has the FSM for CS.
 *
 * The files, of which each uses only those above it:
 *
 *	csa		finding segments and legs
 *	service		how charging and the like follow a leg
 *	segment		legs come, go and are joined
 *	cs_fsm		the FSM for CS, its requests and Tssf
 *	relationship	a CSA and its dialogue
 *	view, topology	the connection view states; who hears whom
 *	series		making halves, and putting them in series
 *	events		EventReportBCSM
 *	triggering	which trigger applies; InitialDP is in initial_dp
 *	basic_call	all that bcsm/ asks of us
 *	cph		the end of a step
 *	operations/	what the SCF invokes, dispatched by operation.c
 *
 * Whatever is dropped stays readable until the end of the step, so no pointer goes stale under a caller.
 */
#pragma once

#include "bcsm/half_call.h"
#include "protocol/inap/dialogue.h"

#define MAX_SERVICES 8

struct service;

/* All calls of one engine. */
struct cph {
	struct runtime *runtime;
	struct inap *inap;
	struct sigcon sigcon;
	const struct half_call_user *half_call_user;
	const struct service *const *services; /* ends with NULL */
	void *service_states[MAX_SERVICES];
	struct llist_head csas;
	struct llist_head touched; /* CSAs that this step has changed */
	struct llist_head dropped; /* whatever is to be freed after this step */
	size_t calls;
	uint64_t last_call;
};

/* Whether or not memory suffices, cph_free() undoes it. */
bool cph_init(struct cph *cph, struct runtime *runtime, struct inap *inap, const struct service *const *services);
/* There must be no calls left. */
void cph_free(struct cph *cph);
/* Delivers the signals that are on their way between half calls. */
void cph_deliver_signals(struct cph *cph);
/* Draws the consequences of this step for one CSA that it has changed. False if none is left. */
bool cph_settle(struct cph *cph);
/* Lets one service add to a step that has come to rest. False if none has anything to add. */
bool cph_follow_up(struct cph *cph);
/* Ends the step. */
void cph_free_dropped(struct cph *cph);
