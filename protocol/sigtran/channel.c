/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/channel.h"

#include <osmocom/core/talloc.h>
#include <osmocom/netif/stream.h>

#define MAX_CONNECTIONS 64
#define RECONNECT_SECONDS 1

void channel_pass_on(struct channel *channel, unsigned int what)
{
	struct osmo_fd as_it_was = *channel->ofd;

	as_it_was.data = channel->library_data;
	channel->library_callback(&as_it_was, what);
}

static void forget_connection(struct channel *channel)
{
	if (channel->up)
		link_log(channel->link, SSF_LOG_INFO, "the connection %s is down", channel->asp->sock_name);
	channel->up = false;
	channel->input_length = 0;
	queue_clear(&channel->output);
}

void channel_close(struct channel *channel, const char *reason)
{
	link_log(channel->link, SSF_LOG_NOTICE, "closing the connection %s: %s", channel->asp->sock_name, reason);
	channel->up = false;
	forget_connection(channel);
	osmo_ss7_asp_disconnect(channel->asp);
}

/* Writing is left to the flush that follows, since the library may free the stream while it reads. */
static int channel_ready(struct osmo_fd *ofd, unsigned int what)
{
	struct channel *channel = ofd->data;

	if (channel->asp->client && !osmo_stream_cli_is_connected(channel->asp->client)) {
		channel_pass_on(channel, what);
	} else if (what & OSMO_FD_READ) {
		channel->link->reading = channel;
		channel->protocol->read(channel);
	}
	return 0;
}

static int channel_destroy(struct channel *channel)
{
	if (channel->link->reading == channel)
		channel->link->reading = NULL;
	queue_clear(&channel->output);
	llist_del(&channel->node);
	return 0;
}

static void channel_open(struct ssf_sigtran *link, struct osmo_ss7_asp *asp, void *stream, struct osmo_fd *ofd)
{
	bool is_ipa = asp->cfg.proto == OSMO_SS7_ASP_PROT_IPA;
	struct channel *channel = NULL;

	if (asp->client || llist_count(&link->channels) < MAX_CONNECTIONS)
		channel = talloc_size(stream, sizeof(*channel) + (is_ipa ? IPA_INPUT_SIZE : 0));
	if (!channel) {
		link_log(link, SSF_LOG_NOTICE, "refusing a connection: there are %d already, or memory is short",
			 MAX_CONNECTIONS);
		osmo_ss7_asp_disconnect(asp);
		return;
	}
	*channel = (struct channel){
		.link = link,
		.protocol = is_ipa ? &ipa_protocol : &m3ua_protocol,
		.asp = asp,
		.ofd = ofd,
		.library_callback = ofd->cb,
		.library_data = ofd->data,
		.written = asp_handed_over(asp),
	};
	ofd->cb = channel_ready;
	ofd->data = channel;
	llist_add(&channel->node, &link->channels);
	talloc_set_destructor(channel, channel_destroy);
	if (asp->client) {
		osmo_stream_cli_set_reconnect_timeout(asp->client, RECONNECT_SECONDS);
		if (ofd->fd < 0)
			osmo_stream_cli_reconnect(asp->client);
	}
}

static void open_channels(struct ssf_sigtran *link)
{
	struct osmo_ss7_asp *asp, *next;

	llist_for_each_entry_safe(asp, next, &link->ss7->asp_list, list) {
		struct osmo_fd *ofd = asp->server   ? osmo_stream_srv_get_ofd(asp->server)
				      : asp->client ? osmo_stream_cli_get_ofd(asp->client)
						    : NULL;

		if (ofd && ofd->cb != channel_ready)
			channel_open(link, asp, asp->server ? (void *)asp->server : asp->client, ofd);
	}
}

void channels_flush(struct ssf_sigtran *link)
{
	struct channel *channel, *next;

	open_channels(link);
	llist_for_each_entry_safe(channel, next, &link->channels, node) {
		if (channel->asp->client && !osmo_stream_cli_is_connected(channel->asp->client)) {
			forget_connection(channel);
			continue;
		}
		if (!channel->up && osmo_ss7_asp_active(channel->asp)) {
			channel->up = true;
			link_log(link, SSF_LOG_INFO, "the connection %s is up", channel->asp->sock_name);
		}
		channel->protocol->flush(channel);
	}
}

bool ssf_sigtran_sending(const struct ssf_sigtran *link)
{
	const struct channel *channel;

	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->up && channel->protocol->sending(channel))
			return true;
	}
	return false;
}
