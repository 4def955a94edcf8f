/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Ports, where legs meet signalling. An external port is a ref on an endpoint. An internal one is joined back to back
 * with a twin, and so links two half calls: what is sent on one arrives, later in the step, on the other.
 */
#pragma once

#include "base/hash.h"
#include "base/runtime.h"
#include "protocol/sigcon/call_info.h"
#include "protocol/sigcon/signal.h"

struct queued_signal {
	struct llist_head node;
	struct port *to;
	struct signal signal;
};

struct port {
	struct sigcon *sigcon;
	/* Gets every signal that comes in. By the time it gets a release, the port is gone. */
	void (*receive)(void *user, const struct signal *signal);
	void *user;
	struct ssf_endpoint *endpoint; /* NULL for an internal port */
	union {
		struct {
			struct hash_node by_ref;
			struct llist_head node; /* in the endpoint's ports */
			uint32_t ref;
			bool is_called; /* we placed the call */
			bool answered;
			uint64_t serial;   /* unique in the engine */
			uint64_t topology; /* a digest of whom it was last told that it hears */
		};
		struct {
			struct port *twin;	      /* NULL once that has been released */
			struct queued_signal release; /* here, so that a release needs no memory */
		};
	};
};

struct sigcon_user {
	/* A SetupInd. The user takes over the port. */
	void (*offered)(struct sigcon *sigcon, struct port *port, const struct call_info *info,
			const struct signal *setup);
	/* Every external port, as it comes and goes. */
	void (*opened)(struct sigcon *sigcon, const struct port *port, const struct call_info *info);
	void (*closed)(struct sigcon *sigcon, const struct port *port);
};

struct sigcon {
	struct runtime *runtime;
	const struct sigcon_user *user;
	struct llist_head endpoints; /* oldest first */
	struct llist_head prefixes;  /* longest first, then newest first */
	struct llist_head signals;   /* on their way to internal ports */
	struct hash endpoints_by_id;
	struct hash ports;
	size_t topology_endpoints; /* how many have asked for TopologyReq */
	uint32_t last_endpoint_id;
	uint32_t last_ref;
	uint64_t last_serial;
};

struct ssf_endpoint {
	struct llist_head node;
	struct hash_node by_id;
	struct sigcon *sigcon;
	void *user;
	struct llist_head ports;
	size_t prefix_count;
	bool wants_topology;
	bool wants_origin;
};

static inline uint32_t endpoint_id(const struct ssf_endpoint *endpoint)
{
	return endpoint->by_id.key;
}

/* endpoint.c */

void sigcon_init(struct sigcon *sigcon, struct runtime *runtime, const struct sigcon_user *user);
/* Frees the endpoints that are left, which must have no ports. */
void sigcon_free(struct sigcon *sigcon);

struct ssf_endpoint *endpoint_open(struct sigcon *sigcon, void *user);
/* No more calls are routed to the endpoint, and each of its ports gets a release. */
void endpoint_close(struct ssf_endpoint *endpoint);
/* After endpoint_close() and the rest of that step. */
void endpoint_free(struct ssf_endpoint *endpoint);
bool endpoint_receive(struct ssf_endpoint *endpoint, const struct ssf_primitive *primitive, struct ssf_error *error);
/* Where a call to these digits goes, given the id of the endpoint that it came in on, or 0. NULL if nowhere. */
struct ssf_endpoint *endpoint_for(const struct sigcon *sigcon, const char *digits, uint32_t origin);

/* port.c */

/* The port of a call that an endpoint offers. */
struct port *port_accept(struct ssf_endpoint *endpoint, uint32_t ref, const struct call_info *info);
/* Sends SetupReq on a new port. `origin` is the party for whom the call is placed, or NULL. */
struct port *port_place(struct ssf_endpoint *endpoint, const struct call_info *info, const struct port *origin);
/* One of a new pair of internal ports; the other is its twin. */
struct port *port_link(struct sigcon *sigcon);
struct port *port_find(const struct ssf_endpoint *endpoint, uint32_t ref);

/* Any signal but a release. On an external port, one that has no outgoing primitive goes nowhere. */
void port_send(struct port *port, const struct signal *signal);
/* Call parameters for which there is no SetupReq or SetupResp to go with, as CallProgressReq event=parameters. */
void port_send_parameters(struct port *port, const struct call_info *info);
/* Sends a release, and frees the port. */
void port_release(struct port *port, located_cause cause);
/* Gives the port's user a signal that has come in. */
void port_deliver(struct port *port, const struct signal *signal);
/* Delivers one signal that waits for an internal port. False if none does. */
bool sigcon_deliver_next(struct sigcon *sigcon);
