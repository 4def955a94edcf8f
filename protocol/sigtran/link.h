/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The inside of <ssf/sigtran.h>. libosmo-sigtran owns the cs7 configuration, opens and closes the connections, and
 *keeps the states of the peers' ASPs. The traffic is ours. No other folder calls the library.
 *
 *	link.c		TCAP messages to and from protocol/sccp/; counters
 *	isup.c		ISUP, which goes straight between its user and the routes
 *	scf.c		the choice of an SCF
 *	settings.c	addresses and limits
 *	routes.c	the choice of a connection
 *	channel.c	one connection, and what differs for ipa.c and m3ua.c
 *	m3ua/		the procedures of RFC 4666
 *	ss7.c		the SS7 instance and its listeners
 *	topology.c	our copy of the configuration
 *	library.c	ways into the library; compat.c has what differs between its versions
 *	osmocom.c	libosmocore: start-up, the config file, descriptors and timers
 */
#pragma once

#include <ssf/sigtran.h>

#include "protocol/sccp/sclc.h"
#include "protocol/sigtran/m3ua/association.h"
#include "protocol/sigtran/topology.h"

enum link_setting {
	LINK_LOCAL_ADDRESS,
	LINK_SCF_ADDRESS,
	LINK_SCF_POINT_CODE,
	LINK_REASSEMBLY_TIMER,
	LINK_MAX_REASSEMBLIES,
	LINK_MAX_QUEUE,
	LINK_LOCAL_SUBSYSTEMS,
	LINK_BACKUP_SCF_ADDRESS,
	LINK_SCF_BY_KEY,
	LINK_AUDIT_TIMER,
	LINK_SETTINGS
};

enum link_counter {
	LINK_IN,
	LINK_OUT,
	LINK_MALFORMED,
	LINK_UNEQUIPPED,
	LINK_NOT_REASSEMBLED,
	LINK_RETURNED,
	LINK_TOO_LONG,
	LINK_NO_ROUTE,
	LINK_CONGESTED,
	LINK_BAD_FRAMES,
	LINK_PROHIBITED,
	LINK_TO_BACKUP,
	LINK_COUNTERS
};

/* An SCF and maybe its backup. */
struct scfs {
	int64_t first_key, last_key;
	size_t count;
	struct sccp_party addresses[2];
};

struct ssf_sigtran {
	struct ssf_sigtran_host host;
	void *user;
	void (*receive_isup)(void *user, const struct ssf_sigtran_msu *msu); /* or NULL; see isup.h */
	struct sclc sclc;
	uint64_t counters[LINK_COUNTERS];

	char *settings[LINK_SETTINGS];
	struct sccp_party local;
	struct scfs scfs; /* for all other service keys */
	struct scfs *scfs_by_key;
	size_t scfs_by_key_count;
	uint32_t scf_point_code;
	size_t max_queue;

	struct sent_begin *sent_begins; /* a ring; NULL until an SCF with a backup is used */
	size_t begin_count;
	uint64_t now_ms;	   /* on the host's clock */
	uint64_t audit_at;	   /* likewise; or UINT64_MAX */
	struct point_codes wanted; /* those that are audited while they are unavailable */

	struct osmo_ss7_instance *ss7; /* NULL until it is needed */
	struct topology topology;
	bool is_stale;		  /* channels_refresh() is due, and until then no socket is touched */
	bool last_listener_leads; /* it is the one of ssf_sigtran_listen() */
	struct llist_head channels;
	uint64_t last_rank;
	uint64_t monotonic_ms; /* a connection's timers run on this, as a peer's do, whatever the host's clock is */
	int64_t clock_offset;  /* seconds by which the wall clock is ahead of the monotonic one */
};

/* link.c */
PRINTF_LIKE(3, 4) void link_log(const struct ssf_sigtran *link, enum ssf_log_level level, const char *format, ...);
void link_receive(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu);
/* From the subsystem `own_ssn`, or from that of local-address if it is not one of local-subsystems. */
bool link_send(struct ssf_sigtran *link, uint32_t point_code, struct sccp_party called, uint8_t own_ssn,
	       uint32_t sequence, struct octets message);
/* A configured address that is no more than a subsystem number gets its point code. */
struct sccp_party link_completed(const struct sccp_party *party, uint32_t point_code);

/* scf.c */
bool scfs_set_by_key(struct ssf_sigtran *link, const char *value, struct ssf_error *error);
uint32_t scfs_point_code(const struct ssf_sigtran *link, const struct sccp_party *address);
void scfs_add_point_codes(const struct ssf_sigtran *link, struct point_codes *set);
/* The service key may be -1. */
bool scfs_send(struct ssf_sigtran *link, int64_t service_key, uint32_t sequence, struct octets message);
/* True if a message that has come back was a Begin for an SCF with a backup, and has now gone there. */
bool scfs_send_again(struct ssf_sigtran *link, struct octets message);
void scfs_forget_begins(struct ssf_sigtran *link);

/* settings.c */
bool link_settings_init(struct ssf_sigtran *link, struct ssf_error *error);
void link_settings_free(struct ssf_sigtran *link);

/* routes.c */
/* Returns NULL, or why the message cannot go. */
const char *routes_transfer(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu);
/* Whether there is a route; whether it is by IPA; and whether one is active. */
bool routes_know(const struct ssf_sigtran *link, uint32_t point_code);
bool routes_lead_to_ipa(const struct ssf_sigtran *link, uint32_t point_code);
bool routes_reach(const struct ssf_sigtran *link, uint32_t point_code);
/* A channel has come up, so what was prohibited behind it may be back. */
void routes_resume(struct channel *channel);
/* A gateway has reported on these destinations. */
void routes_change(struct channel *channel, uint32_t first, uint32_t last, bool available);
void routes_audit(struct ssf_sigtran *link);

/* ss7.c */
/* Puts off the opening of listeners, which ssf_sigtran_start() can report on. */
void ss7_defer_listeners(bool defer);
void ss7_read_clocks(struct ssf_sigtran *link);
void ss7_stop(struct ssf_sigtran *link);

/* osmocom.c */
bool osmocom_init(struct ssf_error *error);
