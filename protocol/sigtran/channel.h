/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One connection of an ASP. A channel stands between the socket and the library's callback for it, because
 * libosmo-netif 1.2 queues without limit, loses the rest of a short write, and moves one message in each pass of the
 * loop. It lives as long as the library's stream.
 */
#pragma once

#include <osmocom/core/select.h>

#include "protocol/sigtran/link.h"
#include "protocol/sigtran/queue.h"

struct channel;

struct channel_protocol {
	/* The first two may end the channel. */
	void (*read)(struct channel *channel);
	void (*flush)(struct channel *channel);
	bool (*sending)(const struct channel *channel);
};

extern const struct channel_protocol ipa_protocol, m3ua_protocol;

struct channel {
	struct llist_head node;
	struct ssf_sigtran *link;
	const struct channel_protocol *protocol;
	struct osmo_ss7_asp *asp;
	struct osmo_fd *ofd;
	int (*library_callback)(struct osmo_fd *ofd, unsigned int what);
	void *library_data;
	bool up; /* the ASP has become active on this connection */

	uint64_t written;    /* M3UA: how many of the ASP's messages have left the library's queue */
	struct queue output; /* IPA */
	size_t input_length;
	uint8_t input[];
};

/* How many messages the library has ever queued for an ASP. */
static inline uint64_t asp_handed_over(const struct osmo_ss7_asp *asp)
{
	return rate_ctr_get_by_name(asp->ctrg, "tx:packets:total")->current;
}

/* Gives new connections their channels, and sends what waits. */
void channels_flush(struct ssf_sigtran *link);
/* Lets the library serve the socket. */
void channel_pass_on(struct channel *channel, unsigned int what);
/* Ends a server's channel. A client connects again. */
void channel_close(struct channel *channel, const char *reason);

#define IPA_INPUT_SIZE (3 + UINT16_MAX)

/* Whether the peer has said who it is, and is ready for SCCP. */
bool ipa_usable(const struct channel *channel);
/* Both are false if the peer has left too much unread. */
bool ipa_put_sccp(struct channel *channel, struct octets sccp);
bool m3ua_has_room(const struct channel *channel);
