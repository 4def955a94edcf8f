/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An attempt: one try to have a party in the call, with all that belongs to that try alone. A called leg gets a new one
 * with each Connect, CollectInformation or SelectFacility. A calling leg has one too, which holds the call as the
 * half's service found it, and from which each of that service's attempts starts.
 */
#pragma once

#include "base/stopwatch.h"
#include "bcsm/bcsm.h"
#include "bcsm/history.h"
#include "protocol/sigcon/call_info.h"

/* The transitions are in attempt.c. */
enum attempt_state {
	ATTEMPT_PLANNED,   /* no call is out */
	ATTEMPT_DELEGATED, /* a further half in series is setting it up */
	ATTEMPT_OFFERED,   /* the call is out, or for a calling party in, and is not answered */
	ATTEMPT_ANSWERED,
	ATTEMPT_VACANT,	  /* answered, but the further half has no party just now, as between two follow-on calls */
	ATTEMPT_DESERTED, /* answered, but the caller has left, and the SCF is yet to connect the party to another */
	ATTEMPT_FAILED,	  /* over, without an answer */
	ATTEMPT_FINISHED, /* over, after one */
};

enum attempt_event {
	ATTEMPT_DELEGATE,
	ATTEMPT_PLACE,
	ATTEMPT_RETRY, /* on the next route or address */
	ATTEMPT_ANSWER,
	ATTEMPT_VACATE,
	ATTEMPT_DESERT,
	ATTEMPT_RECONNECT,
	ATTEMPT_END,
};

enum dialling_state {
	DIALLING_COMPLETE,
	DIALLING_OPEN,	/* more digits are expected */
	DIALLING_ENDED, /* no more will come, and Collect_Information is yet to see that */
};

struct dialling {
	char *ahead; /* what came after the number was complete, in case the SCF asks for more; or NULL */
	enum dialling_state state;
	uint8_t wanted; /* this many digits complete the number; or 0 */
};

/* What the leg's port leads to. */
enum link {
	LINK_NONE,	    /* its party, or the call's other half */
	LINK_TO_NEWER_HALF, /* one that has been put in series with this one */
	LINK_TO_OLDER_HALF,
};

struct attempt {
	struct call_info info;
	struct history history;
	struct dialling dialling;
	uint64_t placed_at;    /* or NEVER */
	struct stopwatch talk; /* starts at the answer, and stands still while the attempt is vacant */
	uint64_t suspended_at;
	uint64_t ended_at;
	enum attempt_state state;
	enum link link;
	enum bcsm_event echo; /* met here, and then handed to the newer half, from which it comes once more */
	located_cause cause;  /* why it is ending */
	uint8_t made_for;     /* the id of the leg for whose party it was made; 0 if the SCF has initiated it */
	uint8_t routes_tried; /* for the present address, before the present one */
	bool is_end_reported; /* it only keeps a link, for a party of whose leaving the SCF has been told */
	struct {
		bool own;  /* its party has suspended the call, and that has been passed on */
		bool told; /* its party has been told of another's suspension, and not yet of the end of that */
	} suspension;
};

#define ATTEMPT_INIT ((struct attempt){ .placed_at = NEVER, .talk = STOPWATCH_INIT })

void attempt_free(struct attempt *attempt);
/* Gives it the call as `model` has it: the parameters, without the further addresses, and the history. */
bool attempt_take_call(struct attempt *attempt, const struct attempt *model);
/* `to` goes on where `from` stands, and has its call. False without memory, and then nothing has changed. */
bool attempt_carry_on(struct attempt *to, struct attempt *from);

/* Follows the transition, and keeps the times. */
void attempt_step(struct attempt *attempt, const struct runtime *runtime, enum attempt_event event);
const char *attempt_state_name(enum attempt_state state);

static inline bool attempt_was_placed(const struct attempt *attempt)
{
	return attempt->placed_at != NEVER;
}

static inline bool attempt_was_answered(const struct attempt *attempt)
{
	return stopwatch_has_started(&attempt->talk);
}

static inline bool attempt_is_over(const struct attempt *attempt)
{
	return attempt->state == ATTEMPT_FAILED || attempt->state == ATTEMPT_FINISHED;
}

static inline struct number attempt_called(const struct attempt *attempt)
{
	return call_info_number(&attempt->info, CALL_CALLED);
}
