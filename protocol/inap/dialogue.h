/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An INAP dialogue: a TCAP dialogue with an edition, and with users such as a CSA or a status monitor.
 *
 * Users only queue components. At the end of the step, inap_settle() packs each dialogue's components into a message,
 * and ends the dialogue if no user needs it any longer. Nothing else frees one, so a pointer to a dialogue is good for
 * the whole step, and for as long as its holder is a user.
 */
#pragma once

#include "protocol/inap/codec.h"
#include "protocol/inap/context.h"
#include "protocol/inap/operations.h"
#include "protocol/inap/retry.h"
#include "protocol/tcap/tcap.h"

struct dialogue_user;

struct dialogue_user_ops {
	/* Whether the dialogue must stay open for this user. NULL for always. */
	bool (*needs)(const struct dialogue_user *user);
	/* The dialogue is over, for whatever reason, and the user has been taken off it. */
	void (*lost)(struct dialogue_user *user);
	/* Optional: Cancel (allRequests). The user may leave the dialogue. */
	void (*cancel)(struct dialogue_user *user);
};

struct dialogue_user {
	struct llist_head node;
	const struct dialogue_user_ops *ops;
	struct dialogue *dialogue; /* NULL unless it has joined one */
};

struct dialogue {
	struct tcap_dialogue tc;
	struct llist_head node;	   /* in inap->dialogues */
	struct llist_head touched; /* in inap->touched, or empty */
	struct llist_head users;
	struct timer guard;	 /* keeps it open for an SCF that has yet to put it to use, or to end it */
	struct opening *opening; /* of our Begin, until that is answered; see retry.h */
	enum edition edition;
	bool aborting;
};

struct inap {
	struct tcap tcap;
	struct llist_head dialogues;
	struct llist_head touched;
	struct llist_head ended; /* with their Begin; see retry.h */
	size_t ended_count;
	bool (*invoked)(struct inap *inap, struct dialogue *dialogue, const struct tcap_component *invoke);
};

static inline struct inap *inap_of(struct tcap *tcap)
{
	return container_of(tcap, struct inap, tcap);
}

#define LOG_DIALOGUE(dialogue, level, ...) LOG_TCAP(&(dialogue)->tc, level, __VA_ARGS__)

/* `on_invoke` is given every operation that the SCF invokes, and gives false if it refuses. */
void inap_init(struct inap *inap, struct runtime *runtime,
	       bool (*on_invoke)(struct inap *, struct dialogue *, const struct tcap_component *));
/* Sends for one dialogue that this step has touched, and maybe ends it. False if none is left. */
bool inap_settle(struct inap *inap);

/* A dialogue to the configured SCF; NULL at a limit. If no user joins it, it ends by arrangement after its Begin. */
struct dialogue *dialogue_open(struct inap *inap, enum edition edition, enum context_kind kind);
/* The same, but without a context. */
struct dialogue *dialogue_create(struct inap *inap, enum edition edition);
/* Lets the host choose the SCF by service key. It is for a dialogue that has just been opened. */
void dialogue_set_service_key(struct dialogue *dialogue, uint32_t service_key);
struct dialogue *dialogue_find(const struct inap *inap, uint32_t id);

void dialogue_join(struct dialogue *dialogue, struct dialogue_user *user, const struct dialogue_user_ops *ops);
/* Does nothing if the user is on no dialogue. */
void dialogue_leave(struct dialogue_user *user);
/* The first user of this kind, or NULL. */
struct dialogue_user *dialogue_user_of(const struct dialogue *dialogue, const struct dialogue_user_ops *ops);
/* Has the end of the step look at the dialogue, because a user's need of it may have changed. */
void dialogue_touch(struct dialogue *dialogue);
/* Aborts the dialogue at the end of the step. */
void dialogue_abort(struct dialogue *dialogue, const char *reason);
/* Starts or stops the wait for the SCF to put the dialogue to use. While it runs, the dialogue stays open. */
void dialogue_guard(struct dialogue *dialogue, bool on);

/* Whether the operation belongs in the dialogue's application context, or the settings do not care. */
bool dialogue_allows(const struct dialogue *dialogue, enum opcode operation);

static inline bool dialogue_is_open(const struct dialogue *dialogue)
{
	return dialogue && dialogue->tc.state != TCAP_CLOSED && !dialogue->aborting;
}

static inline const struct edition_rules *dialogue_rules(const struct dialogue *dialogue)
{
	return &editions[dialogue->edition];
}

/*
 * sending.c. These queue a component, without what the edition lacks or the bounds exclude; if that is something
 * mandatory, they abort the dialogue. They do nothing if it is NULL or closed. An argument gets the configured
 * extension. A NULL error parameter stands for the most general one.
 */
void dialogue_invoke(struct dialogue *dialogue, enum opcode operation, void *argument);
void dialogue_invoke_linked(struct dialogue *dialogue, enum opcode operation, int linked_id, void *argument);
/* The argument has been encoded with the fields of every edition, and has its extension. */
void dialogue_invoke_encoded(struct dialogue *dialogue, enum opcode operation, int linked_id, struct octets argument);
void dialogue_result(struct dialogue *dialogue, enum opcode operation, int invoke_id, const void *result);
void dialogue_error(struct dialogue *dialogue, enum opcode operation, int invoke_id, enum inap_error_code error,
		    const void *parameter, const char *reason);
