/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The inside of <ssf/sigtran.h>. libosmo-sigtran owns the connections, the ASP and AS states, the routes and their
 * configuration; we are its MTP user for SCCP. No other folder calls it.
 *
 *	link.c		TCAP messages to and from protocol/sccp/; counters
 *	settings.c	addresses and limits
 *	ss7.c		the SS7 instance: listeners, routes, and MTP transfer
 *	channel.c	one connection, and what differs for ipa.c and m3ua.c
 *	osmocom.c	libosmocore: start-up, the config file, descriptors and timers
 */
#pragma once

#include <osmocom/sigtran/osmo_ss7.h>

#include <ssf/sigtran.h>

#include "protocol/sccp/sclc.h"

enum link_setting {
	LINK_LOCAL_ADDRESS,
	LINK_SCF_ADDRESS,
	LINK_SCF_POINT_CODE,
	LINK_REASSEMBLY_TIMER,
	LINK_MAX_REASSEMBLIES,
	LINK_MAX_QUEUE,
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
	LINK_COUNTERS
};

struct ssf_sigtran {
	struct ssf_sigtran_host host;
	void *user;
	struct sclc sclc;
	uint64_t counters[LINK_COUNTERS];

	char *settings[LINK_SETTINGS];
	struct sccp_party local;
	struct sccp_party scf;
	uint32_t scf_point_code;
	size_t max_queue;

	struct osmo_ss7_instance *ss7; /* NULL until it is needed */
	struct osmo_ss7_user mtp_user;
	struct llist_head channels; /* the newest first */
	struct channel *reading;    /* becomes NULL if that channel goes */
	int64_t clock_offset;	    /* seconds by which the wall clock is ahead of the monotonic one */
};

/* link.c */
PRINTF_LIKE(3, 4) void link_log(const struct ssf_sigtran *link, enum ssf_log_level level, const char *format, ...);
uint32_t link_scf_point_code(const struct ssf_sigtran *link);
void link_receive(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu);

/* settings.c */
bool link_settings_init(struct ssf_sigtran *link, struct ssf_error *error);
void link_settings_free(struct ssf_sigtran *link);

/* ss7.c */
/* Returns NULL, or why the message cannot go. */
const char *ss7_transfer(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu);
bool ss7_routes_to(const struct ssf_sigtran *link, uint32_t point_code);
/* Puts off the opening of listeners, which ssf_sigtran_start() can report on. */
void ss7_defer_listeners(bool defer);
void ss7_watch_clock(struct ssf_sigtran *link);
void ss7_stop(struct ssf_sigtran *link);

/* osmocom.c */
bool osmocom_init(struct ssf_error *error);
