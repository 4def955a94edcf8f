/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One run of a service, in a fiber and an arena of its own. The interpreter is that of the TPs, and calls the second
 * group of functions where a service differs: it waits for as long as it takes, and nothing that arrives is too early.
 */
#pragma once

#include "tester/scf/dialogue.h"
#include "tester/serve/server.h"

#define INSTANCE_MEMORY ((size_t)16 << 20)

/* It is outside the arena, so that it stays where it is when that is tidied. */
struct served_dialogue {
	struct dialogue dialogue;
	struct hash_node node;
	struct instance *instance;
	struct served_dialogue *next;
	bool is_being_tested; /* nothing has come since our ActivityTest */
};

struct instance {
	struct run run;
	struct server *server;
	const struct service *service;
	uint64_t serial;
	int64_t started_ms;

	struct llist_head node; /* among the server's waiting or ready ones */
	struct fiber *fiber;
	struct timer timer;
	struct letter *inbox, **inbox_end;
	struct served_dialogue *dialogues;

	struct arena arena;
	size_t tidied;		 /* the arena's mark after the last tidying */
	unsigned int statements; /* since it last waited */
	unsigned int waits;
	bool has_asserted; /* in its last statement */
};

/* For the server */

struct instance *instance_new(struct server *server, const struct service *service);
void instance_deliver(struct instance *instance, struct octets message);
/* These two may free it. */
void instance_resume(struct instance *instance);
void instance_abort(struct instance *instance);

/* For the interpreter */

/* To be called before each statement of a block, with the arena's mark at the block's start. */
void instance_step(struct instance *instance, const struct statement *statement, size_t block_mark);
struct dialogue *instance_add_dialogue(struct instance *instance, struct tcap_id own_id);
void instance_forget_dialogue(struct instance *instance, struct served_dialogue **link);
void instance_send(struct instance *instance, struct octets message);
void instance_draw(struct instance *instance, const struct arrow *arrow);

/* Whether any of its dialogues is open. */
bool instance_may_hear_more(const struct instance *instance);
void instance_await_more(struct instance *instance);
/* Waits until an event is there, and fails if none is by that time. */
bool instance_await_event(struct instance *instance, int64_t end_ms);
bool instance_sleep(struct instance *instance, int64_t end_ms);

/* tidy.c: frees all above the mark that the run no longer needs. */
void instance_tidy(struct instance *instance, size_t mark);
