/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One connection of an ASP. The library opens and closes it, and we read and write the traffic, because libosmo-netif
 * queues without limit, moves one message in each pass of the loop, and aborts on some bad ones. The library serves the
 * socket only when a channel passes it on.
 *
 * Whenever the library has run, it may have changed or freed anything, and channels_refresh() must follow.
 */
#pragma once

#include <sys/types.h>

#include "protocol/sigtran/link.h"
#include "protocol/sigtran/queue.h"

struct channel_protocol {
	/* The connection has been made, or the library has run. Sets `up` by channel_set_up(). */
	void (*refresh)(struct channel *channel);
	void (*read)(struct channel *channel);
	/* Writes as much of the output as the socket takes. False, with errno, if the socket has failed. */
	bool (*write)(struct channel *channel);
	/* Optional. Acts on the time, and returns when it next wants to; or 0. */
	uint64_t (*tick)(struct channel *channel);
	bool (*reaches)(const struct channel *channel, uint32_t point_code);
	/* False if the peer has left too much unread. */
	bool (*put)(struct channel *channel, const struct server *server, const struct ssf_sigtran_msu *msu);
};

extern const struct channel_protocol ipa_protocol, m3ua_protocol;

enum channel_state {
	CHANNEL_CONNECTING,
	CHANNEL_CONNECTED,
	CHANNEL_UP,   /* the ASP is active */
	CHANNEL_GONE, /* nothing that it points to is valid, and the next flush frees it */
};

/* The longest IPA frame. */
#define CHANNEL_INPUT_SIZE (3 + UINT16_MAX)

struct channel {
	struct llist_head node;
	struct ssf_sigtran *link;
	const struct channel_protocol *protocol;
	enum channel_state state;
	struct connection connection;
	ino_t socket; /* tells it from a later one with the same descriptor */
	struct osmo_fd *ofd;
	char name[128];
	uint64_t rank;	      /* it is higher for one that has connected, or in M3UA become active, later */
	short ready;	      /* what poll() has found */
	unsigned int ignored; /* how often the library has run since it could last write all it has */

	const struct process *process;
	size_t server_count;
	const struct server *servers[M3UA_MAX_KEYS];

	struct association association; /* M3UA */
	bool overrun;			/* M3UA: an answer has found no room */
	bool in_mid_frame;		/* so the library must not write */
	struct queue output;
	bool skipping; /* M3UA: the rest of an over-long message is being thrown away */
	size_t input_length;
	uint8_t input[CHANNEL_INPUT_SIZE];
};

/* Reads the topology again, gives new connections their channels, and marks those of closed ones as gone. */
void channels_refresh(struct ssf_sigtran *link);
/* Sends what waits. Returns the ms until it wants to be called again, or -1. */
int channels_flush(struct ssf_sigtran *link);
void channels_free(struct ssf_sigtran *link);
/* Acts on `ready`. */
void channel_serve(struct channel *channel);

/* For the protocols. After any of the first three, the channel may be gone. */

/* Lets the library read from the socket. */
void channel_pass_on(struct channel *channel);
/* Gives the library a frame that we have read; see COMPAT_CAN_FEED. */
void channel_feed(struct channel *channel, struct octets frame);
/* A client connects again. */
void channel_close(struct channel *channel, const char *reason);
void channel_set_up(struct channel *channel, bool up);
/* Adds what TCP has brought to the input. False if nothing came. */
bool channel_receive(struct channel *channel);
/* Keeps the input from here on for the next time. */
void channel_keep(struct channel *channel, const uint8_t *rest);
/* Room at the end of the output, to be filled and added to `output.end`. NULL if it would outgrow the limit. */
char *channel_room(struct channel *channel, size_t length, size_t limit);
bool channel_write_stream(struct channel *channel);
