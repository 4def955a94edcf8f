/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/channel.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <osmocom/core/select.h>
#include <osmocom/core/socket.h>

#define MAX_CONNECTIONS 64
/* Each time that it runs, the library may queue a few messages for a peer. */
#define MAX_IGNORED 512

void channel_set_up(struct channel *channel, bool up)
{
	if (up == (channel->state == CHANNEL_UP))
		return;
	channel->state = up ? CHANNEL_UP : CHANNEL_CONNECTED;
	link_log(channel->link, SSF_LOG_INFO, "the connection %s is %s", channel->name, up ? "up" : "down");
	if (up)
		routes_resume(channel);
}

static bool library_would_write(const struct channel *channel)
{
	return channel->ofd->when & OSMO_FD_WRITE;
}

/* Keeping up with the library */

static ino_t socket_of(int fd)
{
	struct stat status;

	return fstat(fd, &status) ? 0 : status.st_ino;
}

static struct channel *channel_of(struct ssf_sigtran *link, const struct connection *connection)
{
	ino_t socket = socket_of(connection->fd);
	struct channel *channel;
	size_t count = 0;

	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->state != CHANNEL_GONE && channel->socket == socket)
			return channel;
		count += channel->state != CHANNEL_GONE;
	}
	channel = connection->client || count < MAX_CONNECTIONS ? malloc(sizeof(*channel)) : NULL;
	if (!channel)
		return NULL;
	memset(channel, 0, offsetof(struct channel, input));
	channel->link = link;
	channel->socket = socket;
	llist_add(&channel->node, &link->channels);
	return channel;
}

static struct process *process_of(const struct topology *topology, const struct osmo_ss7_asp *asp)
{
	for (size_t i = 0; i < topology->process_count; i++) {
		if (topology->processes[i].asp == asp)
			return &topology->processes[i];
	}
	return NULL;
}

/* False if the connection has been refused. */
static bool attach(struct ssf_sigtran *link, const struct connection *connection)
{
	struct process *process = process_of(&link->topology, connection->asp);
	struct osmo_fd *ofd = osmo_fd_get_by_fd(connection->fd);
	struct channel *channel = process && ofd ? channel_of(link, connection) : NULL;

	if (!channel) {
		link_log(link, SSF_LOG_NOTICE, "refusing a connection: there are %d already, or memory is short",
			 MAX_CONNECTIONS);
		osmo_ss7_asp_disconnect(connection->asp);
		return false;
	}
	process->channel = channel;
	channel->process = process;
	channel->protocol = process->protocol == OSMO_SS7_ASP_PROT_IPA ? &ipa_protocol : &m3ua_protocol;
	channel->connection = *connection;
	channel->ofd = ofd;
	channel->server_count = 0;
	for (size_t i = 0; i < link->topology.server_count && channel->server_count < M3UA_MAX_KEYS; i++) {
		if (server_holds(&link->topology.servers[i], process))
			channel->servers[channel->server_count++] = &link->topology.servers[i];
	}
	return true;
}

static void refresh(struct channel *channel)
{
	if (channel->state == CHANNEL_CONNECTING) {
		if (channel->connection.client && !osmo_stream_cli_is_connected(channel->connection.client))
			return;
		channel->state = CHANNEL_CONNECTED;
		channel->rank = ++channel->link->last_rank;
		channel->name[0] = '(';
		osmo_sock_get_name_buf(channel->name + 1, sizeof(channel->name) - 2, channel->connection.fd);
		channel->name[strlen(channel->name)] = ')';
	}
	channel->ignored = library_would_write(channel) ? channel->ignored + 1 : 0;
	channel->protocol->refresh(channel);
}

void channels_refresh(struct ssf_sigtran *link)
{
	struct connection connections[SSF_SIGTRAN_MAX_FDS];
	size_t count = library_connections(link->ss7, connections, ARRAY_SIZE(connections));
	struct channel *channel;

	llist_for_each_entry(channel, &link->channels, node)
		channel->process = NULL;
	link->is_stale = !topology_read(&link->topology, link->ss7);
	link->sclc.point_code = link->topology.point_code;
	for (size_t i = 0; i < count; i++)
		link->is_stale |= !attach(link, &connections[i]);
	llist_for_each_entry(channel, &link->channels, node) {
		if (!channel->process && channel->state != CHANNEL_GONE) {
			channel_set_up(channel, false);
			channel->state = CHANNEL_GONE;
		}
	}
	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->process)
			refresh(channel);
	}
}

static void run_library(struct channel *channel, unsigned int what)
{
	channel->ofd->cb(channel->ofd, what);
	channels_refresh(channel->link);
}

void channel_pass_on(struct channel *channel)
{
	run_library(channel, OSMO_FD_READ);
}

void channel_feed(struct channel *channel, struct octets frame)
{
	compat_feed(channel->connection.server, channel->connection.client, channel->protocol == &ipa_protocol, frame);
	channels_refresh(channel->link);
}

void channel_close(struct channel *channel, const char *reason)
{
	link_log(channel->link, SSF_LOG_NOTICE, "closing the connection %s: %s", channel->name, reason);
	channel->state = CHANNEL_GONE;
	osmo_ss7_asp_disconnect(channel->connection.asp);
	channels_refresh(channel->link);
}

/* Reading */

/* Told to read, version 2.1 would finish connecting and then take what has come, unchecked. */
void channel_serve(struct channel *channel)
{
	short ready = channel->ready;

	channel->ready = 0;
	if (channel->state == CHANNEL_CONNECTING && ready)
		run_library(channel, OSMO_FD_WRITE);
	else if (channel->state != CHANNEL_GONE && ready & POLLIN)
		channel->protocol->read(channel);
}

bool channel_receive(struct channel *channel)
{
	ssize_t count = recv(channel->connection.fd, channel->input + channel->input_length,
			     sizeof(channel->input) - channel->input_length, MSG_DONTWAIT);

	if (count > 0)
		channel->input_length += count;
	else if (!count || (errno != EAGAIN && errno != EINTR))
		channel_close(channel, count ? strerror(errno) : "the peer has closed it");
	return count > 0;
}

void channel_keep(struct channel *channel, const uint8_t *rest)
{
	channel->input_length -= rest - channel->input;
	memmove(channel->input, rest, channel->input_length);
}

/* Writing */

bool channel_write_stream(struct channel *channel)
{
	size_t before = queue_length(&channel->output);
	bool good = queue_send(&channel->output, channel->connection.fd);

	if (queue_length(&channel->output) != before)
		channel->in_mid_frame = queue_length(&channel->output);
	return good;
}

/* What the library has to say, such as ASP Active Ack, goes before the traffic. */
static bool write_ours(struct channel *channel)
{
	return (library_would_write(channel) && !channel->in_mid_frame) || channel->protocol->write(channel);
}

char *channel_room(struct channel *channel, size_t length, size_t limit)
{
	if (queue_length(&channel->output) + length > limit && !channel->link->is_stale)
		write_ours(channel);
	return queue_room(&channel->output, length, limit);
}

/* Version 1.6 loses a message for which the socket has no room. */
static bool library_can_write(const struct channel *channel)
{
	struct pollfd room = { .fd = channel->connection.fd, .events = POLLOUT };

	return channel->state != CHANNEL_GONE && library_would_write(channel) && !channel->in_mid_frame &&
	       poll(&room, 1, 0) > 0 && room.revents == POLLOUT;
}

static void flush(struct channel *channel)
{
	while (library_can_write(channel)) {
		channel->ignored = 0;
		run_library(channel, OSMO_FD_WRITE);
	}
	if (channel->state == CHANNEL_GONE)
		return;
	if (channel->overrun || channel->ignored > MAX_IGNORED)
		channel_close(channel, "the peer sends and does not read");
	else if (!write_ours(channel))
		channel_close(channel, strerror(errno));
}

static void channel_free(struct channel *channel)
{
	queue_clear(&channel->output);
	llist_del(&channel->node);
	free(channel);
}

int channels_flush(struct ssf_sigtran *link)
{
	struct channel *channel, *next;
	uint64_t soonest = UINT64_MAX;

	if (link->is_stale)
		channels_refresh(link);
	llist_for_each_entry_safe(channel, next, &link->channels, node) {
		if (channel->state == CHANNEL_CONNECTED || channel->state == CHANNEL_UP) {
			uint64_t deadline = channel->protocol->tick ? channel->protocol->tick(channel) : 0;

			if (deadline && deadline < soonest)
				soonest = deadline;
			flush(channel);
		}
		if (channel->state == CHANNEL_GONE)
			channel_free(channel);
	}
	return soonest == UINT64_MAX ? -1 : (int)(soonest - link->monotonic_ms);
}

void channels_free(struct ssf_sigtran *link)
{
	struct channel *channel, *next;

	llist_for_each_entry_safe(channel, next, &link->channels, node)
		channel_free(channel);
}

bool ssf_sigtran_sending(const struct ssf_sigtran *link)
{
	const struct channel *channel;

	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->state == CHANNEL_UP && queue_length(&channel->output))
			return true;
	}
	return false;
}
