/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * TCAP's procedures (Q.774): transactions and context negotiation in transaction.c, and the matching of answers to
 * operations in invocation.c. The layer above embeds both structures, and is called through `struct tcap_user`.
 */
#pragma once

#include <inttypes.h>

#include "base/hash.h"
#include "base/runtime.h"
#include "protocol/tcap/component.h"
#include "protocol/tcap/message.h"

/* Components beyond this many octets go into a further message, so that sixteen SCCP segments always suffice. */
#define TCAP_MAX_COMPONENTS 3200

enum tcap_state {
	TCAP_IDLE, /* ours, and the Begin is yet to be sent */
	TCAP_INIT_SENT,
	TCAP_INIT_RECEIVED,
	TCAP_ACTIVE,
	TCAP_CLOSED, /* nothing more is sent or received */
};

struct invoke_id_set {
	uint32_t bits[256 / 32];
};

struct tcap_dialogue {
	struct hash_node by_id; /* the key is our transaction id */
	struct tcap *tcap;
	uint64_t call; /* the call that it serves, for logs; or 0 */
	enum tcap_state state;
	struct tcap_id peer_id;
	struct ssf_peer peer;
	struct oid context; /* empty if there is no dialogue portion */
	int8_t last_invoke_id;
	bool has_used_every_id;
	struct llist_head invocations; /* ours that await an answer */
	struct invoke_id_set serving;  /* the peer's that do */
	uint8_t *components;	       /* waiting for the next message */
	uint16_t components_length;
	bool has_answer;	  /* among them is a result, error or reject */
	bool has_more_components; /* in the message that is being handled, after the present one */
};

struct tcap_user {
	/* Whether a dialogue may run in this context. If not, `*ours` is the one to offer. */
	bool (*knows_context)(struct tcap *tcap, struct octets context, struct octets *ours);
	/* Makes a dialogue for a Begin, with tcap_open(); or gives NULL. The context is empty if none is proposed. */
	struct tcap_dialogue *(*accept)(struct tcap *tcap, struct octets context);
	/* A message for the dialogue is about to be handled. It may have confirmed a context. */
	void (*received)(struct tcap_dialogue *dialogue, struct octets context);
	/* False if the operation has been refused. */
	bool (*invoked)(struct tcap_dialogue *dialogue, const struct tcap_component *invoke);
	/* A result, error or reject has ended an operation of ours. */
	void (*answered)(struct tcap_dialogue *dialogue, int32_t operation, const struct tcap_component *answer);
	/* The peer has rejected an operation of ours that awaits no answer. */
	void (*rejected)(struct tcap_dialogue *dialogue);
	/* The peer has refused the context of our Begin, whose dialogue may be gone. True if it is begun again. */
	bool (*refused)(struct tcap *tcap, uint32_t id, struct octets offered);
	/* The peer or the network has closed the dialogue. The user is to call tcap_free() after this step. */
	void (*closed)(struct tcap_dialogue *dialogue);
};

#define TCAP_GIVEN_UP 256

struct tcap {
	struct runtime *runtime;
	const struct tcap_user *user;
	struct hash dialogues;
	uint32_t last_id;
	/* The latest dialogues of calls that we ended while the peer may have been about to answer, for the log. */
	struct given_up {
		uint32_t id;
		uint64_t call, at;
	} given_up[TCAP_GIVEN_UP];
	size_t given_up_count;
};

static inline uint32_t tcap_own_id(const struct tcap_dialogue *dialogue)
{
	return dialogue->by_id.key;
}

#define LOG_TCAP(dialogue, level, format, ...)                                                                         \
	((dialogue)->call ? LOG((dialogue)->tcap->runtime, level, "call %" PRIu64 " dialogue %08" PRIx32 ": " format,  \
				(dialogue)->call, tcap_own_id(dialogue), ##__VA_ARGS__)                                \
			  : LOG((dialogue)->tcap->runtime, level, "dialogue %08" PRIx32 ": " format,                   \
				tcap_own_id(dialogue), ##__VA_ARGS__))

/* transaction.c */

void tcap_receive(struct tcap *tcap, const struct ssf_peer *from, struct octets input);
void tcap_returned(struct tcap *tcap, struct octets input);
struct tcap_dialogue *tcap_find(const struct tcap *tcap, uint32_t id);

/* Gives a zeroed dialogue its id. False at max-dialogues, or if every id is in use. */
bool tcap_open(struct tcap *tcap, struct tcap_dialogue *dialogue);
/* Starts an unanswered dialogue afresh, with a new id and nothing invoked. False as for tcap_open(). */
bool tcap_reopen(struct tcap_dialogue *dialogue);
/* Sends the waiting components in a Begin or Continue, and answers a Begin even without any. */
void tcap_flush(struct tcap_dialogue *dialogue);
/* Sends the waiting components. A basic end says so with an End, if the peer's id is known. */
void tcap_end(struct tcap_dialogue *dialogue, bool prearranged);
/* Drops the waiting components, and sends an Abort if the peer's id is known. */
void tcap_abort(struct tcap_dialogue *dialogue);
/* Undoes tcap_open(), and sends nothing. */
void tcap_free(struct tcap_dialogue *dialogue);

/* invocation.c */

/* `linked_id` may be TCAP_NO_ID. Unless the class is 4, an answer is awaited until the operation timer expires. */
void tcap_invoke(struct tcap_dialogue *dialogue, int32_t operation, uint8_t operation_class, int linked_id,
		 struct octets argument);
/* Queues a result or an error, which ends the peer's operation. */
void tcap_answer(struct tcap_dialogue *dialogue, const struct tcap_component *answer);
void tcap_reject(struct tcap_dialogue *dialogue, int invoke_id, enum tcap_problem problem, const char *reason);
/* While the peer's operation is being served, another with its id is a duplicate. */
void tcap_set_serving(struct tcap_dialogue *dialogue, int invoke_id, bool serving);

/* For transaction.c. */
void tcap_receive_components(struct tcap_dialogue *dialogue, struct octets components);
void tcap_forget_invocations(struct tcap_dialogue *dialogue);
