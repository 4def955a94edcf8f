/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the SRF does with a party: playing, collecting or recording, for an operation or for a step of a script. Each
 * begins with its prompt, if it has one. A connection does one at a time, in the order in which they came.
 *
 * Starting or finishing one can end the connection, so neither may be touched after a call that does that.
 */
#pragma once

#include "srf/connection.h"

#define MAX_INTERACTIONS 32
/* For how long a switch is believed that has promised to tell us when a prompt is over. */
#define LONGEST_PROMPT_MS 3600000

struct interaction;

struct interaction_kind {
	enum opcode operation;
	/* It has its turn, and must call interaction_play(). */
	void (*start)(struct interaction *interaction);
	/* The prompt has been played to its end, or there is none. */
	void (*played)(struct interaction *interaction);
	/* Optional: a DataInd from its party. */
	void (*input)(struct interaction *interaction, const struct signal *data);
	/* Optional: its party has left. It may answer, and is then dropped. */
	void (*abandoned)(struct interaction *interaction);
};

/* The first member of each kind's own structure. */
struct interaction {
	struct llist_head node;
	const struct interaction_kind *kind;
	struct connection *connection;
	struct announcement *prompt; /* or NULL */
	struct timer timer;
	int invoke_id;	/* TCAP_NO_ID for a step of the connection's script */
	uint8_t leg_id; /* 0 for all parties of the connection */
	bool disconnects;
	bool playing;
};

/* An interaction for a script. NULL without memory. */
void *interaction_new(struct connection *connection, const struct interaction_kind *kind, size_t size,
		      const InformationToSend_t *prompt);
/* One that is to answer the operation. NULL after refusing. */
void *op_interaction(struct op *op, struct connection *connection, const struct interaction_kind *kind, size_t size,
		     const InformationToSend_t *prompt, const BOOLEAN_t *disconnect_forbidden);
void interaction_queue(struct interaction *interaction);

/* Tells the party what is wanted of it, in keys that end with a NULL one, and plays the prompt, if there is one. */
void interaction_play(struct interaction *interaction, const struct announcement *prompt, const struct ssf_param *keys);
void interaction_send(const struct interaction *interaction, const struct signal *signal);
/* Cuts the prompt short, if it is playing. */
void interaction_interrupt(struct interaction *interaction);
void interaction_wait(struct interaction *interaction, uint64_t ms, void (*expired)(struct timer *timer));
/* These do nothing for a step of a script. */
void interaction_result(const struct interaction *interaction, const void *result);
void interaction_error(const struct interaction *interaction, enum inap_error_code error, const char *reason);
/* It is freed, and the next has its turn. */
void interaction_finish(struct interaction *interaction);

/* For the connection as a whole */

/* False if nothing was waiting for input from this party. */
bool interactions_input(struct connection *connection, const struct leg *leg, const struct signal *data);
enum cancel_outcome interactions_cancel(struct connection *connection, int invoke_id);
/* Takes out the step of a script that is being closed, and gives the switch `info` unless that is NULL. False if none.
 */
bool interactions_cancel_step(struct connection *connection, const char *info);
void interactions_abandoned(struct connection *connection);
void interactions_drop(struct connection *connection, bool tell_parties);
/* The SRF disconnects, as disconnectFromIPForbidden has allowed it to. */
void interactions_disconnect(struct connection *connection);
/* Runs a peripheral's Tsrf afresh if it has nothing to do, and stops it otherwise. */
void interactions_supervise(struct connection *connection);

/* A sequence of one or two keys with a meaning, such as the end of a reply. Empty if there is none. */
struct control {
	char keys[3];
};

struct control control_from(const OCTET_STRING_t *digits);
bool control_ends(const struct control *control, const char *digits);

/* play.c, collect.c and record.c */

bool serve_play_announcement(struct op *op);
bool serve_prompt_and_collect(struct op *op);
bool serve_prompt_and_receive_message(struct op *op);

/* Steps of a script, yet to be queued. NULL without memory. */
struct interaction *play_step(struct connection *connection, const InformationToSend_t *message);
struct interaction *collect_step(struct connection *connection, long min, long max, const InformationToSend_t *prompt);
