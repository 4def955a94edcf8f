/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A leg: one party's place in a half call. Three things have a state of their own:
 *
 *	the leg		whether call processing runs for it, or waits, and for what
 *	its BCSM	the point in call (bcsm.h)
 *	its attempt	how far the party has been reached (attempt.h)
 *
 * A leg that is dropped stays readable until the end of the step, so no pointer goes stale under a caller.
 */
#pragma once

#include "bcsm/attempt.h"
#include "bcsm/backlog.h"
#include "bcsm/half_call.h"

#define CALLING_LEG 1
#define CALLED_LEG 2

/* The transitions are in leg.c. */
enum leg_state {
	LEG_FUTURE, /* the SCF has named it, to arm or charge it, before creating it */
	LEG_RUNNING,
	LEG_ASKING,   /* stopped at a detection point, with a request that the SCF has yet to answer */
	LEG_STOPPED,  /* with no request of its own: it waits for its segment, a treatment or an older half */
	LEG_RESUMING, /* its segment has been instructed, and its turn to go on is about to come */
	LEG_GONE,
};

enum leg_change {
	LEG_CREATE,
	LEG_ASK,
	LEG_STOP,
	LEG_LET_GO,
	LEG_RUN,
	LEG_DROP,
};

/* What the SCF has armed on a leg. */
struct arming {
	dp_set request;
	dp_set notification;
	int32_t no_answer_ms; /* the application timer, or -1 */
	struct arming_details *details;
};

struct leg {
	/* These are for cph/ to keep. */
	struct llist_head node;
	struct segment *segment; /* NULL for a future or a dropped leg */
	struct leg *partner;	 /* the other leg of a two-party segment, or NULL */
	struct llist_head attachments;

	struct half_call *half;
	struct port *port; /* NULL before the party is called, and after it has left */
	struct bcsm bcsm;
	struct attempt attempt;
	struct backlog backlog;
	struct arming arming;
	struct timer timer; /* inter-digit, no-answer or suspend, by the point in call */
	enum leg_state state;

	uint8_t id;
	bool is_calling;     /* its party made the call; otherwise we call it */
	bool is_controlling; /* its party is the one that the half call serves */
	bool stands_alone;   /* the SCF has called it on its own, and it has never been joined to another party */
};

static inline struct runtime *leg_runtime(const struct leg *leg)
{
	return leg->half->sigcon->runtime;
}

static inline const struct settings *leg_settings(const struct leg *leg)
{
	return &leg_runtime(leg)->settings;
}

#define LOG_HALF(half, level, format, ...)                                                                             \
	LOG((half)->sigcon->runtime, level, "call %" PRIu64 ": " format, (half)->call->number, ##__VA_ARGS__)
#define LOG_LEG(leg, level, format, ...)                                                                               \
	LOG_HALF((leg)->half, level, "%s leg %u: " format, (leg)->half->side == HALF_O ? "O" : "T", (leg)->id,         \
		 ##__VA_ARGS__)

/* Makes zeroed memory a future leg. */
void leg_init(struct leg *leg, struct half_call *half, uint8_t id);
void leg_step(struct leg *leg, enum leg_change change);
void leg_notify(struct leg *leg, enum leg_event event);

/*
 * The one place where an attempt begins. The leg gives up the one that it has, takes over `attempt`, and stops at the
 * start of a point in call.
 */
void leg_begin_attempt(struct leg *leg, struct attempt *attempt, enum pic pic);
/* Takes its attempt through a transition, and tells those who follow the leg. */
void leg_advance(struct leg *leg, enum attempt_event event);
/* Its attempt is over, unless it is so already: reports on it fall due. */
void leg_end(struct leg *leg, located_cause cause);
/* The caller has left. Reports on this leg fall due too, but its party, if it has one, is still there. */
void leg_desert(struct leg *leg, located_cause cause);

void leg_take_port(struct leg *leg, struct port *port);
/* Does nothing if the leg has no port. */
void leg_send(struct leg *leg, const struct signal *signal);
/* Sends the answer to a calling party that has not had it. */
void leg_answer(struct leg *leg);
/* Releases its party, if that is still there, and keeps the leg. */
void leg_hang_up(struct leg *leg, located_cause cause);
/* The leg at the other end of an internal port, or NULL. */
struct leg *leg_beyond(const struct leg *leg);
/* The same, if that leg's half is in series with this one. */
struct leg *leg_in_series(const struct leg *leg);

static inline bool leg_is_waiting(const struct leg *leg)
{
	return leg->state == LEG_ASKING || leg->state == LEG_STOPPED || leg->state == LEG_RESUMING;
}

static inline bool leg_was_answered(const struct leg *leg)
{
	return attempt_was_answered(&leg->attempt);
}

/* It may still be waiting at the detection point of its end. */
static inline bool leg_has_ended(const struct leg *leg)
{
	return attempt_is_over(&leg->attempt);
}

static inline bool leg_is_joined(const struct leg *leg)
{
	return leg->port && (leg->is_calling || leg_was_answered(leg));
}

/* Its party is yet to answer, or has failed to while the leg waits at that detection point. */
static inline bool leg_is_pending(const struct leg *leg)
{
	return !leg->is_calling && !leg_was_answered(leg);
}

static inline dp_set leg_armed(const struct leg *leg)
{
	return leg->arming.request | leg->arming.notification;
}
