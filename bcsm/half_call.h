/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A call passes through half calls in series: an originating one, a terminating one wherever something could happen
 * in it, and one more for each service that finds its half in use. This folder runs the basic call in one half. It
 * knows nothing of the SCF, of segments or of services: at those points it calls its user, which is cph/.
 */
#pragma once

#include <inttypes.h>

#include "bcsm/dp.h"
#include "protocol/sigcon/port.h"

struct half_call;
struct leg;

/* What the halves of one call share. */
struct call {
	struct llist_head node;
	uint64_t number;
	uint32_t origin; /* the id of the endpoint that it came in on, or 0 */
	uint16_t halves;
};

/* What happens to a leg, for those who follow it. */
enum leg_event {
	LEG_PLACED,	  /* its party is being called; again for each further route or Connect */
	LEG_ANSWERED,	  /* a called party has answered, or a calling party has been sent the answer */
	LEG_VACATED,	  /* its attempt has become ATTEMPT_VACANT */
	LEG_RECONNECTED,  /* its attempt was vacant or deserted, and has a conversation again */
	LEG_AT_RESOURCE,  /* it has been connected to a resource or a temporary connection */
	LEG_OFF_RESOURCE, /* and is so no longer */
	LEG_INSTRUCTED,	  /* its segment has had all its instructions, and call processing is about to go on */
	LEG_MOVED,	  /* to another segment, or with its segment to another CSA */
	/*
	 * With each of these three, reports fall due, and the attempt's `cause` is set. They come before an event
	 * report that asks for instructions and after one that does not, which is the order that reports must keep.
	 */
	LEG_ENDED,     /* its attempt is over */
	LEG_REPLACED,  /* the same, because the SCF starts another on this leg */
	LEG_DESERTED,  /* the caller has left, but this party is still there */
	LEG_CANCELLED, /* Cancel (allRequests) */
	LEG_UNRELATED, /* the dialogue is gone, and nothing can be reported any more */
	LEG_DROPPED,   /* the last event */
};

static inline bool leg_event_ends_conversation(enum leg_event event)
{
	return event == LEG_ENDED || event == LEG_REPLACED || event == LEG_DESERTED || event == LEG_DROPPED;
}

struct half_call_user {
	/* The receiver of every leg's port: leg_receive() of signalling.h. */
	void (*receive)(void *leg, const struct signal *signal);
	/* Any signal but a release. True takes it from basic call processing. */
	bool (*takes_signal)(struct leg *leg, const struct signal *signal);
	/* The leg is at a detection point, and `bcsm.due` says what is left to do there. True if it goes no further. */
	bool (*stops_at_dp)(struct leg *leg);
	/* An originating leg is to call its party. True if a terminating half is to do that, or could not be made. */
	bool (*offers_to_terminating_half)(struct leg *leg);
	/* The one party for whom the leg is being called, or NULL. */
	const struct port *(*party_served)(const struct leg *leg);
	/* Its party's answer, or its resumption after a suspension, has passed the detection point. */
	void (*answer_passed)(struct leg *leg);
	void (*resumption_passed)(struct leg *leg);
	/* It has reached Null or Exception, and is to be dropped. */
	void (*cleared)(struct leg *leg);
	void (*notify)(struct leg *leg, enum leg_event event);
	/* Something has changed that the end of the step should look at. */
	void (*changed)(struct half_call *half);
};

struct half_call {
	const struct half_call_user *user;
	struct sigcon *sigcon;
	struct call *call;
	enum half side;
};
