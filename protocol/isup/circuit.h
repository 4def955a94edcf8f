/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The inside of an exchange.
 *
 *   circuit.c      a circuit's states, seizing and clearing     reception.c     a call's messages from the network
 *   maintenance.c  reset and blocking                           requests.c      and its primitives from the user
 */
#pragma once

#include <osmocom/core/utils.h>

#include "protocol/isup/compatibility.h"
#include "protocol/isup/exchange.h"
#include "protocol/sigcon/signal.h"

#define LOCATION_TRANSIT 3
#define MAX_REPEATS 3

enum circuit_state {
	CIRCUIT_IDLE,
	CIRCUIT_CHECKING, /* an IAM has come, and waits for COT */
	CIRCUIT_SEIZED,	  /* IAM has passed, and no ACM */
	CIRCUIT_ADDRESSED,
	CIRCUIT_ANSWERED,
	CIRCUIT_RELEASING, /* our REL waits for RLC */
	CIRCUIT_RESETTING, /* and our RSC */
	CIRCUIT_UNKNOWN,   /* the far end is out of reach, or our GRS waits for GRA */
};

enum blocking {
	UNBLOCKED,
	BLOCKING, /* we have said so, and wait for the acknowledgement */
	BLOCKED,
	UNBLOCKING,
};

/* Octets on the heap. Zeroed, there are none. */
struct kept {
	uint8_t *data;
	size_t length;
};

struct call {
	uint32_t ref;	  /* 0 until the user knows of it */
	uint32_t partner; /* the ref of the call that it was placed for, or that was last placed for it */
	bool is_outgoing;
	bool has_backward;  /* a message has gone backward, so the circuit is no longer in dispute */
	uint8_t hops;	    /* that are left; 0 if the IAM did not say */
	uint8_t capability; /* the caller's, for user interaction */
	uint8_t must_go_on; /* see struct verdict */
	uint8_t repeats;    /* of the attempt, on other circuits */
	uint8_t segments;   /* of a charging message, that are to come */
	uint8_t reference;  /* of the last that we have sent in segments */
	struct kept early;  /* our IAM, to repeat it; or what waits for COT, each message after two octets of length */
	struct kept charging;
	struct passing *onward;	 /* from its IAM, for every call that is placed for it */
	struct passing *pending; /* from the partner, for our next message of this kind: */
	enum signal_type pending_for;
};

struct circuit {
	struct trunk *trunk;
	uint16_t cic;
	enum circuit_state state;
	enum blocking blocking;		     /* by us */
	bool is_blocked_far, has_failed_far; /* by the far end: for maintenance, or for a fault of hardware */
	struct hash_node by_cic, by_ref;
	struct llist_head free; /* in one of the trunk's lists, or in none */
	struct timer timer;	/* of its state */
	uint64_t since_ms;	/* in that */
	uint8_t cause[3];	/* of our REL */
	uint8_t cause_length;
	struct call call;
};

static inline struct exchange *exchange_of(const struct circuit *circuit)
{
	return circuit->trunk->exchange;
}

static inline bool has_call(const struct circuit *circuit)
{
	return circuit->state >= CIRCUIT_CHECKING && circuit->state <= CIRCUIT_ANSWERED;
}

static inline bool is_blocked_here(const struct circuit *circuit)
{
	return circuit->blocking == BLOCKING || circuit->blocking == BLOCKED;
}

static inline uint64_t circuit_key(uint32_t point_code, unsigned int cic)
{
	return (uint64_t)point_code << 16 | cic;
}

/* Q.764, 2.9.1.4: the exchange with the higher point code controls the even circuits. */
static inline bool is_controlled_here(const struct circuit *circuit)
{
	return (exchange_of(circuit)->point_code > circuit->trunk->point_code) == !(circuit->cic % 2);
}

/* exchange.c */

struct circuit *circuit_with_cic(const struct exchange *exchange, uint32_t point_code, unsigned int cic);
struct circuit *circuit_with_ref(const struct exchange *exchange, uint32_t ref);
PRINTF_LIKE(3, 4) void circuit_log(const struct circuit *circuit, enum ssf_log_level level, const char *format, ...);
/* Counts it, and logs it as a notice. */
PRINTF_LIKE(3, 4)
void circuit_complain(const struct circuit *circuit, enum isup_counter counter, const char *format, ...);
void circuit_send_octets(struct circuit *circuit, struct octets message);
void circuit_send(struct circuit *circuit, const struct isup_message *message);
/* One without parameters. */
void circuit_send_bare(struct circuit *circuit, enum isup_type type);
/* CFN */
void circuit_send_confusion(struct circuit *circuit, uint8_t cause, uint8_t diagnostic);
/* The primitive for a signal, by the side that we play. There must be room in `params` before the keys, for the ref. */
void exchange_indicate(struct exchange *exchange, uint32_t ref, enum signal_type type, struct ssf_param *params,
		       size_t count);

#define INDICATE(circuit, type, ...)                                                                                   \
	exchange_indicate(exchange_of(circuit), (circuit)->call.ref, type, (struct ssf_param[]){ { 0 }, __VA_ARGS__ }, \
			  ARRAY_SIZE(((struct ssf_param[]){ { 0 }, __VA_ARGS__ })))

/* circuit.c */

/* Starts the state's timer, if it has one. */
void circuit_enter(struct circuit *circuit, enum circuit_state state);
/* To be called when its blocking has changed. */
void circuit_review(struct circuit *circuit);
void circuit_give_ref(struct circuit *circuit, uint32_t ref);
/* Sends the IAM in `call->early` on a free circuit, which takes the call over. Without one, the user is told. */
void call_place(struct exchange *exchange, struct call *call);
/* The call is gone. With a cause, the user is told. The state is for the caller to set. */
void circuit_drop_call(struct circuit *circuit, located_cause cause);
/* The same, but a call of ours that has had no backward message is tried on another circuit, once this has its state.
 */
void circuit_give_up(struct circuit *circuit, enum circuit_state state);
/* Sends REL. The diagnostic may be -1. */
void circuit_release(struct circuit *circuit, located_cause cause, int diagnostic, bool tells_user);
/* Sends RSC. */
void circuit_reset(struct circuit *circuit);
bool kept_add(struct kept *kept, struct octets octets);
void kept_clear(struct kept *kept);

/* configuration.c */

void trunk_free(struct trunk *trunk);

/* reception.c */

void call_receive(struct circuit *circuit, const struct isup_message *message, struct octets whole);

/* requests.c */

/* ACM that says nothing. */
void call_send_early_acm(struct circuit *circuit);
/* Ends a message with what the partner has had to pass on, and sends it. */
void call_send(struct circuit *circuit, enum signal_type type, struct isup_message *message);

/* maintenance.c */

/* False if the message is not one of maintenance. */
bool maintenance_receive(struct circuit *circuit, const struct isup_message *message);
/* A reset makes the far end forget that we have blocked the circuit, and so does losing our BLO. */
void maintenance_block_again(struct circuit *circuit);
void maintenance_free(struct exchange *exchange);
/* When a message that was first sent `waited_ms` ago is next to be. Its two timers are this setting and the next. */
uint64_t maintenance_interval(const struct circuit *circuit, enum isup_type type, enum isup_setting first,
			      uint64_t waited_ms);
