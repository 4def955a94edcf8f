/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tester as the SCF: its view of each TCAP dialogue, and what a TP can do on one. */
#pragma once

#include "protocol/inap/operations.h"
#include "protocol/tcap/component.h"
#include "protocol/tcap/message.h"
#include "tester/run.h"

#define MAX_OID_TEXT 128

struct invoke {
	int id;
	int32_t code;
	bool from_ssf;
	const struct invoke *earlier;
};

struct dialogue {
	struct channel channel;
	struct tcap_id own_id, ssf_id;
	enum edition edition;
	bool opened_by_ssf;
	bool is_begun;	       /* the Begin has passed */
	bool is_answered;      /* and so has the first answer to it */
	bool ended_by_ssf;     /* with a message */
	bool may_end_unsaid;   /* the TP has said so, or has sent something raw, whose effect we cannot know */
	struct octets context; /* that the Begin proposed; empty without a dialogue portion */
	int last_id;
	const struct invoke *invokes; /* the latest first */
};

static inline struct dialogue *as_dialogue(const struct channel *channel)
{
	return channel && channel->kind == CHANNEL_DIALOGUE ? container_of(channel, struct dialogue, channel) : NULL;
}

/* dialogue.c */
struct dialogue *dialogue_new(struct run *run);
void dialogue_add_to_run(struct run *run, struct dialogue *dialogue);
void dialogue_note_invoke(struct dialogue *dialogue, int id, int32_t code, bool from_ssf);
const struct invoke *invoke_by_id(const struct dialogue *dialogue, int id, bool from_ssf);
const struct value *dialogue_invoke_id(struct run *run, const char *name, const struct value *operation);
/* Sets $otid and $dtid among the locals. */
void dialogue_offer_ids(struct run *run, const char *name);
/* Whether it is still open, although its edition ends every dialogue with a message. */
bool dialogue_lacks_end(const struct channel *channel);

/* Names and numbers of the notation. The first three complain of an unknown name. */
int32_t operation_code(const struct value *value);
int32_t error_code(const struct value *value);
enum tcap_abort_cause abort_cause(const struct value *value);
/* The problems that a name can mean, as a pattern. */
const struct value *problems_named(const struct value *value);
/* A value that equals both a name, if there is one, and a number. */
const struct value *named_number(const char *name, int64_t number);
const struct value *operation_value(int32_t code);
const struct value *problem_value(enum tcap_problem problem);
/* The edition that a word names, or -1. */
int edition_named(const struct value *value);
/* The contexts of an edition, as a pattern. The first is the one in which the SCF opens a dialogue. */
const struct value *edition_contexts(const struct run *run, enum edition edition);
/* The edition that has a context, or -1. */
int edition_of_context(const struct run *run, const struct value *context);
/* An OID, or "none". */
const struct value *context_value(struct octets context);

/* dialogue_send.c */
/* Without its ids. */
struct tcap_component make_component(const struct message *message);
/* Complains unless the value is hex. */
struct octets raw_octets(const struct value *value, const char *what);
bool dialogue_send(struct run *run, const struct message *message);
/* Sends what waits, unless a "together" is still open. */
bool dialogue_flush(struct run *run);
void abort_all_dialogues(struct run *run);
/* For a service: these send by themselves. A dialogue that has ended is not closed again. */
void dialogue_close(struct run *run, struct dialogue *dialogue, enum tcap_type type);
void dialogue_test_activity(struct run *run, struct dialogue *dialogue, int invoke_id);

/* dialogue_expect.c */
bool dialogue_expect(struct run *run, const struct message *message);

/* dialogue_receive.c */
/* Returns the message's dialogue, or NULL. */
struct dialogue *dialogue_receive(struct run *run, struct octets octets);
/* Whether the message is well formed, and goes on a dialogue that the run does not have. */
bool dialogue_is_foreign(struct run *run, struct octets octets);
/* Notes a message of our own: its invokes, and its arrows on the ladder. */
void dialogue_observe_sent(struct run *run, struct dialogue *dialogue, struct octets octets);
