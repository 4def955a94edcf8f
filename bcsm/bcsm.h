/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The originating and terminating basic call state models: points in call, and the transitions between them, most of
 * which pass a detection point. This is only the map. processing.c walks it, and points.c does the work of each point.
 */
#pragma once

#include "base/settings.h"
#include "bcsm/dp.h"

enum pic {
	PIC_O_NULL,
	PIC_AUTHORIZE_ORIGINATION_ATTEMPT,
	PIC_COLLECT_INFORMATION,
	PIC_ANALYSE_INFORMATION,
	PIC_SELECT_ROUTE,
	PIC_AUTHORIZE_CALL_SETUP,
	PIC_SEND_CALL,
	PIC_O_ALERTING,
	PIC_O_ACTIVE,
	PIC_O_SUSPENDED,
	PIC_O_EXCEPTION,

	PIC_T_NULL,
	PIC_AUTHORIZE_TERMINATION_ATTEMPT,
	PIC_SELECT_FACILITY,
	PIC_PRESENT_CALL,
	PIC_T_ALERTING,
	PIC_T_ACTIVE,
	PIC_T_SUSPENDED,
	PIC_T_EXCEPTION,
	PIC_COUNT
};

enum bcsm_event {
	EV_NONE,
	/* What the work of a point in call comes to */
	EV_DONE,
	EV_DENIED,
	EV_NEXT_ROUTE,	  /* the route has failed, and there is another */
	EV_NEXT_ADDRESS,  /* or another address */
	EV_ROUTE_FAILURE, /* or neither */
	EV_FURTHER_DP,	  /* the further half that is setting the attempt up has met a detection point */
	/* What the parties do */
	EV_ALERTING,
	EV_BUSY,
	EV_NO_ANSWER,
	EV_ANSWER,
	EV_SERVICE_FEATURE,
	EV_SUSPEND,
	EV_RESUME,
	EV_ABANDON,
	EV_DISCONNECT,
	EV_RELEASE, /* becomes one of those above, by the point in call at which the leg gets to it */
};

/* What is to be done next at a detection point, in this order. */
enum dp_step {
	DP_PASSED,
	DP_REPORT_EVENT,
	DP_TELL_OLDER_HALVES, /* of a point that they would have passed themselves */
	DP_MEET_TRIGGERS,
	DP_LEAVE,
};

struct bcsm {
	enum pic pic;	       /* where it is; at a detection point, where it goes on to */
	enum pic previous;     /* where it was before */
	enum bcsm_event event; /* what brought it here */
	enum dp dp;	       /* the detection point on the way, if any */
	enum dp_step due;
	bool is_reported; /* the half's SCF has been told of that detection point */
};

/* Follows the transition for an event. False, with nothing changed, if the event means nothing here. */
bool bcsm_step(struct bcsm *bcsm, enum bcsm_event event);

/* Puts a detection point, or none, on the transition that has just been taken. */
static inline void bcsm_pass(struct bcsm *bcsm, enum dp dp)
{
	bcsm->dp = dp;
	bcsm->due = dp ? DP_REPORT_EVENT : DP_PASSED;
}

/* Puts call processing at the start of a point in call, as the SCF may. */
static inline void bcsm_jump(struct bcsm *bcsm, enum pic pic)
{
	*bcsm = (struct bcsm){ .pic = pic, .previous = pic };
}

/* Whether call processing has come to its detection point by itself, and not by what a party did. */
static inline bool bcsm_is_unprompted(const struct bcsm *bcsm)
{
	return bcsm->event == EV_DONE || bcsm->event == EV_DENIED || bcsm->event == EV_FURTHER_DP;
}

static inline enum half pic_half(enum pic pic)
{
	return pic < PIC_T_NULL ? HALF_O : HALF_T;
}

/* The points that both models have. */
#define PIC_OF(half, name) ((half) == HALF_O ? PIC_O_##name : PIC_T_##name)
#define PIC_OFFERING(half) ((half) == HALF_O ? PIC_SEND_CALL : PIC_PRESENT_CALL)

/* Sets of points in call: before the called party has the call, while it is being offered, and after its answer. */
#define PICS_OFFERED (BIT(PIC_SEND_CALL) | BIT(PIC_O_ALERTING) | BIT(PIC_PRESENT_CALL) | BIT(PIC_T_ALERTING))
#define PICS_SUSPENDED (BIT(PIC_O_SUSPENDED) | BIT(PIC_T_SUSPENDED))
#define PICS_ANSWERED (BIT(PIC_O_ACTIVE) | BIT(PIC_T_ACTIVE) | PICS_SUSPENDED)

const char *pic_name(enum pic pic);

/* What a called party's release before answer means: EV_BUSY, EV_NO_ANSWER or EV_ROUTE_FAILURE. */
enum bcsm_event bcsm_event_of_cause(const struct settings *settings, uint8_t cause);
