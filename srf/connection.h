/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The connection of a call segment, or of one leg in it, to a resource: to our own SRF, whose operations we relay, or
 * over a temporary connection to a node that has its own dialogue with the SCF. A segment has at most one. It hangs on
 * one of its parties, and ends when the last of them leaves or the dialogue is lost.
 */
#pragma once

#include "cph/inband.h"
#include "cph/service.h"

/* How an operation names those that it is for. */
enum scope {
	SCOPE_UNNAMED,
	SCOPE_SEGMENT,
	SCOPE_LEG,
};

struct target {
	enum scope scope;
	long id;
};

static inline struct target target_leg(const LegID_t *id)
{
	return (struct target){ SCOPE_LEG, inap_leg_id(id, CALLING_LEG) };
}

static inline struct target target_segment(const long *id)
{
	return id ? (struct target){ SCOPE_SEGMENT, *id } : (struct target){ 0 };
}

/* From one of the choices between a legID and a callSegmentID, which may be absent. */
#define TARGET_OF(type, party)                                                                                         \
	(!(party)			       ? (struct target){ 0 }                                                  \
	 : (party)->present == type##_PR_legID ? target_leg(&(party)->choice.legID)                                    \
					       : target_segment(&(party)->choice.callSegmentID))

struct connection {
	struct attachment attachment;
	struct resource resource;
	enum scope scope; /* unless that is its one leg, it is for all parties of the segment */

	/* To our SRF */
	struct llist_head interactions; /* the first is in progress */
	struct script *script;
	int last_invoke_id; /* of the last operation that has been finished */
	bool is_peripheral; /* the SRF stands alone, so Tsrf guards it */
	char address[MAX_DIGITS + 1];
	struct call_info passed; /* the parameters of its operation, which go with each prompt */

	/* To another node, on resource.port */
	int invoke_id; /* of EstablishTemporaryConnection, until the node answers */
	bool answered;
	bool opens_path; /* the SCF has asked for a path both ways */

	struct timer timer; /* Tsrf, or the wait for that answer */
};

static inline struct segment *connection_segment(const struct connection *connection)
{
	return connection->attachment.leg->segment;
}

static inline struct runtime *connection_runtime(const struct connection *connection)
{
	return leg_runtime(connection->attachment.leg);
}

static inline struct dialogue *connection_dialogue(const struct connection *connection)
{
	return leg_dialogue(connection->attachment.leg);
}

#define LOG_CONNECTION(connection, level, ...) LOG_SEGMENT(connection_segment(connection), level, __VA_ARGS__)

/* `port` is that of a temporary connection, or NULL. Gives NULL without memory. */
struct connection *connection_new(struct leg *party, enum scope scope, struct port *port);
/* What is in progress is dropped without an answer, and the parties are told to stop. */
void connection_end(struct connection *connection);
/* NULL if the segment has none. */
struct connection *connection_of(const struct segment *segment);
bool connection_covers(const struct connection *connection, const struct leg *leg);
/* Acts on what of the operation's parameters is about the parties that it covers. */
void connection_take_parameters(struct connection *connection, const struct op *op);
/* Answers the callers that it covers, if the SCF has asked for a path both ways. */
void connection_open_path(const struct connection *connection);
/* To the parties that it covers, or only to the one with this leg id unless that is 0. */
void connection_send(const struct connection *connection, uint8_t leg_id, const struct signal *signal,
		     const struct announcement *announcement);

/* These refuse, and give NULL, if there is none. */

/* The party on which a new connection for this target is to hang. */
struct leg *op_party_to_connect(struct op *op, struct target target);
/*
 * The connection that an operation is for, in a state that allows the operation. `elsewhere` is the error if the
 * target has none but others in the call do.
 */
struct connection *op_connection(struct op *op, struct target target, enum inap_error_code elsewhere);
/* The one party that the connection covers, from whom input can be taken. */
struct leg *op_sole_party(struct op *op, const struct connection *connection);

/* An operation that reports only failure is over. */
void answer_not_needed(struct dialogue *dialogue, int invoke_id);

bool serve_connect_to_resource(struct op *op);
bool serve_disconnect_forward_connection(struct op *op);
bool serve_disconnect_forward_connection_with_argument(struct op *op);

/* temporary.c */

bool serve_establish_temporary_connection(struct op *op);
/* Releases the other node. */
void temporary_release(struct connection *connection, bool tell_parties);
