/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The M3UA procedures on one association (RFC 4666, clause 4), without I/O or a clock.
 *
 *	association.c	which message goes where; DATA, heartbeats and errors
 *	asp.c		as an ASP: how we become active and stay so
 *	ssnm.c		which destinations are available
 *
 * Where we are the gateway, libosmo-sigtran keeps the state of the peer's ASP, and is given the requests that change
 *it.
 */
#pragma once

#include <ssf/sigtran.h>

#include "protocol/sccp/party.h"
#include "protocol/sigtran/m3ua/message.h"

enum asp_state {
	ASP_DOWN,
	ASP_AWAITING_NOTIFY, /* this and the next four are ASP-INACTIVE */
	ASP_REGISTERING,
	ASP_ACTIVATING,
	ASP_REFUSED,
	ASP_STANDBY, /* another ASP has taken the traffic */
	ASP_ACTIVE,
};

/* A set of the point codes that SCCP can name. */
struct point_codes {
	uint64_t bits[(SCCP_MAX_POINT_CODE + 1) / 64];
};

static inline bool point_codes_hold(const struct point_codes *set, uint32_t point_code)
{
	return point_code <= SCCP_MAX_POINT_CODE && set->bits[point_code / 64] >> point_code % 64 & 1;
}

static inline void point_codes_add(struct point_codes *set, uint32_t point_code)
{
	if (point_code <= SCCP_MAX_POINT_CODE)
		set->bits[point_code / 64] |= UINT64_C(1) << point_code % 64;
}

struct association_config {
	bool is_gateway;
	bool never_registers;
	bool has_isup, lacks_sccp; /* the user parts at our point codes */
	uint32_t own_point_codes[2];
	uint32_t traffic_mode; /* M3UA_TMOD_*, or 0 to leave it to the gateway */
	size_t key_count;
	struct routing_key {
		uint32_t context; /* 0 is none */
		uint32_t point_code;
	} keys[M3UA_MAX_KEYS];
};

struct association_user {
	void (*send)(void *user, struct octets message);
	/* DATA for a user part at a point code of ours. */
	void (*deliver)(void *user, const struct ssf_sigtran_msu *msu);
	void (*dropped)(void *user, const char *reason);
	/* Something that an operator wants to know. */
	void (*notice)(void *user, const char *text);
	/* MTP-PAUSE and MTP-RESUME, for a range in which something has changed. */
	void (*destinations)(void *user, uint32_t first, uint32_t last, bool available);
	/* MTP-STATUS: the node is there, and its SCCP is not. */
	void (*sccp_unavailable)(void *user, uint32_t point_code);
};

/* It starts zeroed, but for the first two. */
struct association {
	const struct association_user *callbacks;
	void *user;
	struct association_config config;
	uint32_t contexts[M3UA_MAX_KEYS]; /* of the keys, as configured or as the gateway has registered them */
	enum asp_state state;		  /* the owner of a gateway sets it to ASP_ACTIVE or ASP_DOWN */
	uint64_t now_ms;		  /* the owner keeps it up to date */
	uint64_t deadline;		  /* for asp_expire(); 0 if there is none */
	struct point_codes unavailable;
};

/* association.c */

void association_configure(struct association *association, const struct association_config *config);
/* True if the message is a sound request for the library to answer. */
bool association_receive(struct association *association, struct octets input);
/* Writes DATA for the routing key with this index. */
struct octets association_data(const struct association *association, size_t key, const struct ssf_sigtran_msu *msu,
			       struct m3ua_writer *writer);

/* asp.c */

/* `up_is_sent` if the library has sent the first ASP Up. */
void asp_start(struct association *association, bool up_is_sent);
void asp_expire(struct association *association);

/* ssnm.c */

/* Asks the gateway about the wanted destinations that are unavailable. False if no destination is, wanted or not. */
bool ssnm_audit(struct association *association, const struct point_codes *wanted);

/* Between those three */

void association_send(struct association *association, struct m3ua_writer *writer);
void association_send_error(struct association *association, const struct m3ua_message *cause, uint32_t code);
/* Adds the Routing Context parameter, if any key has a context. */
void association_put_contexts(const struct association *association, struct m3ua_writer *writer);
bool association_is_concerned(const struct association *association, const struct m3ua_message *message);
bool association_is_local(const struct association *association, uint32_t point_code);
void asp_receive(struct association *association, const struct m3ua_message *message);
void ssnm_receive_state(struct association *association, const struct m3ua_message *message);
void ssnm_receive_user_part(struct association *association, const struct m3ua_message *message);
void ssnm_receive_audit(struct association *association, const struct m3ua_message *message);
/* A gateway's answer to DATA that it cannot deliver. */
void ssnm_refuse(struct association *association, const struct ssf_sigtran_msu *msu);
