/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Our copy of the cs7 configuration. Version 2.1 of the library shows it only as text, so in both versions that is what
 * we read, whenever the library has run.
 */
#pragma once

#include "protocol/sigtran/library.h"

/* The library's limit. */
#define MAX_PROCESSES_IN_SERVER 16

struct channel;

/* An ASP */
struct process {
	const char *name;
	enum osmo_ss7_asp_protocol protocol;
	bool over_tcp;
	bool is_client;	 /* of the transport */
	bool is_gateway; /* the ASP is the peer's */
	bool no_notify;	 /* the quirk */
	struct osmo_ss7_asp *asp;
	struct channel *channel; /* for channel.c to fill in */
};

/* An AS */
struct server {
	const char *name;
	bool is_ipa;
	uint32_t context;
	uint32_t point_code;
	uint32_t override_point_code;
	uint32_t traffic_mode; /* M3UA_TMOD_*; 0 if neither the configuration nor a peer has set it */
	size_t process_count;
	struct process *processes[MAX_PROCESSES_IN_SERVER];
};

struct route {
	uint32_t point_code;
	uint32_t mask;
	unsigned int priority; /* 1 is the highest */
	const struct server *server;
};

struct listener {
	enum osmo_ss7_asp_protocol protocol;
	bool over_tcp;
	bool takes_any_peer;
	unsigned int port;
	const char *host; /* the first, or NULL */
};

/* Zeroed, it is empty. */
struct topology {
	char *text; /* all else is a talloc child of it */
	uint32_t point_code;
	uint32_t secondary_point_code;
	uint8_t network_indicator;
	size_t process_count, server_count, route_count, listener_count;
	struct process *processes;
	struct server *servers;
	struct route *routes; /* the longest masks first, and then by priority */
	struct listener *listeners;
};

/* Every pointer into the topology becomes stale. If memory is short, it is left empty and the result is false. */
bool topology_read(struct topology *topology, struct osmo_ss7_instance *ss7);
void topology_clear(struct topology *topology);
bool server_holds(const struct server *server, const struct process *process);
