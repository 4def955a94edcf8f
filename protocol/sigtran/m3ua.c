/* SPDX-License-Identifier: GPL-2.0-or-later */
/* M3UA over SCTP, or with version 2.1 of the library over TCP. This joins the procedures in m3ua/ to a socket. */
#include <errno.h>
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <string.h>
#include <sys/socket.h>

#include "protocol/sigtran/channel.h"

#define READS_PER_PASS 64
/* Stream 0 is for management (RFC 4666, 1.4.7). */
#define DATA_STREAM 1

/* What the procedures tell us */

static bool enqueue(struct channel *channel, struct octets message, size_t limit)
{
	char *room = channel_room(channel, message.length, limit);

	if (room) {
		memcpy(room, message.data, message.length);
		channel->output.end += message.length;
	}
	return room;
}

/* Traffic fills half of this at most. */
static void send_management(void *user, struct octets message)
{
	struct channel *channel = user;

	channel->overrun |= !enqueue(channel, message, 2 * channel->link->max_queue);
}

static void deliver(void *channel, const struct ssf_sigtran_msu *msu)
{
	link_receive(((struct channel *)channel)->link, msu);
}

static void dropped(void *user, const char *reason)
{
	struct channel *channel = user;

	channel->link->counters[LINK_BAD_FRAMES]++;
	link_log(channel->link, SSF_LOG_NOTICE, "dropped an M3UA message from %s: %s", channel->name, reason);
}

static void notice(void *user, const char *text)
{
	struct channel *channel = user;

	link_log(channel->link, SSF_LOG_NOTICE, "asp %s: %s", channel->process->name, text);
}

static void destinations(void *channel, uint32_t first, uint32_t last, bool available)
{
	routes_change(channel, first, last, available);
}

static void sccp_unavailable(void *channel, uint32_t point_code)
{
	sclc_prohibit(&((struct channel *)channel)->link->sclc,
		      (struct sccp_subsystem){ point_code, SCCP_SSN_MANAGEMENT });
}

/* States */

static void follow_library(struct channel *channel)
{
	bool active = osmo_ss7_asp_active(channel->connection.asp);

	if (active && channel->state != CHANNEL_UP)
		channel->rank = ++channel->link->last_rank;
	channel->association.state = active ? ASP_ACTIVE : ASP_DOWN;
	channel_set_up(channel, active);
}

static bool shares_an_as_with_an_active_asp(const struct channel *channel)
{
	for (size_t i = 0; i < channel->server_count; i++) {
		for (size_t j = 0; j < channel->servers[i]->process_count; j++) {
			const struct process *other = channel->servers[i]->processes[j];

			if (other != channel->process && osmo_ss7_asp_active(other->asp))
				return true;
		}
	}
	return false;
}

/* Told of a second active ASP in an AS, the library would act as a gateway, and send Alternate ASP Active on the first.
 */
static void lead_library(struct channel *channel)
{
	enum asp_state state = channel->association.state;
	struct osmo_ss7_asp *asp = channel->connection.asp;

	if (state != ASP_ACTIVE) {
		library_set_state(asp, state == ASP_DOWN ? "ASP_DOWN" : "ASP_INACTIVE", true);
	} else if (!osmo_ss7_asp_active(asp)) {
		library_set_state(asp, "ASP_INACTIVE", true);
		library_set_state(asp, "ASP_ACTIVE", !shares_an_as_with_an_active_asp(channel));
	}
	channel_set_up(channel, state == ASP_ACTIVE);
}

static void configure(struct channel *channel)
{
	const struct topology *topology = &channel->link->topology;
	struct association_config config = {
		.is_gateway = channel->process->is_gateway,
		.never_registers = channel->process->no_notify,
		.has_isup = channel->link->receive_isup,
		.lacks_sccp = !channel->link->host.receive,
		.own_point_codes = { topology->point_code, topology->secondary_point_code },
		.traffic_mode = channel->server_count ? channel->servers[0]->traffic_mode : 0,
		.key_count = channel->server_count,
	};

	for (size_t i = 0; i < channel->server_count; i++)
		config.keys[i] = (struct routing_key){ channel->servers[i]->context, channel->servers[i]->point_code };
	association_configure(&channel->association, &config);
}

static void m3ua_refresh(struct channel *channel)
{
	static const struct association_user callbacks = { send_management, deliver,	  dropped,
							   notice,	    destinations, sccp_unavailable };
	struct association *association = &channel->association;
	bool is_new = !association->callbacks, was_gateway = association->config.is_gateway;

	association->callbacks = &callbacks;
	association->user = channel;
	association->now_ms = channel->link->monotonic_ms;
	configure(channel);
	if (association->config.is_gateway) {
		association->deadline = 0;
		follow_library(channel);
		return;
	}
	if (is_new || was_gateway) {
		library_stop_asking(channel->connection.asp);
		asp_start(association, is_new && channel->connection.client);
	}
	lead_library(channel);
}

static uint64_t m3ua_tick(struct channel *channel)
{
	channel->association.now_ms = channel->link->monotonic_ms;
	asp_expire(&channel->association);
	return channel->association.deadline;
}

/* Reading */

/* True if the message is for the library. */
static bool receive(struct channel *channel, struct octets message)
{
	enum asp_state before = channel->association.state;
	bool is_request;

	channel->association.now_ms = channel->link->monotonic_ms;
	is_request = association_receive(&channel->association, message);
	if (channel->association.state != before)
		lead_library(channel);
	return is_request;
}

static ssize_t receive_packet(struct channel *channel, int options, int *flags)
{
	struct iovec part = { channel->input, M3UA_MAX_MESSAGE + 1 };
	struct msghdr header = { .msg_iov = &part, .msg_iovlen = 1 };
	ssize_t length = recvmsg(channel->connection.fd, &header, options | MSG_DONTWAIT);

	*flags = header.msg_flags;
	return length;
}

/* After a restart the peer knows nothing of the ASP's state (RFC 4666, 4.3.1), so both ends begin again. */
static void receive_notification(struct channel *channel, size_t length)
{
	struct sctp_assoc_change change = { 0 };

	memcpy(&change, channel->input, OSMO_MIN(length, sizeof(change)));
	if (change.sac_type == SCTP_ASSOC_CHANGE && change.sac_state == SCTP_RESTART)
		channel_close(channel, "the peer has restarted");
	else
		channel_pass_on(channel);
}

/* A message stays in the socket until we know that the library need not read it. */
static void read_sctp(struct channel *channel)
{
	int flags;

	for (int i = 0; i < READS_PER_PASS && channel->state != CHANNEL_GONE; i++) {
		ssize_t length = receive_packet(channel, MSG_PEEK, &flags);

		if (length < 0 && (errno == EAGAIN || errno == EINTR))
			return;
		if (length <= 0) {
			channel_close(channel, length ? strerror(errno) : "the peer has closed it");
		} else if (flags & MSG_NOTIFICATION) {
			receive_notification(channel, length);
		} else if (!channel->skipping && receive(channel, (struct octets){ channel->input, length })) {
			channel_pass_on(channel);
		} else {
			receive_packet(channel, 0, &flags);
			channel->skipping = !(flags & MSG_EOR);
		}
	}
}

/* On TCP only the length in the header tells where the next message starts (RFC 4666, 1.3.1). */
static void read_tcp(struct channel *channel)
{
	const uint8_t *at = channel->input, *end;

	if (!channel_receive(channel))
		return;
	end = at + channel->input_length;
	while (channel->state != CHANNEL_GONE && end - at >= M3UA_HEADER) {
		struct octets message = { at, osmo_load32be(at + 4) };

		if (message.length < M3UA_HEADER || message.length > CHANNEL_INPUT_SIZE) {
			channel_close(channel, "the length of a message is impossible");
			return;
		}
		if (message.length > (size_t)(end - at))
			break;
		if (receive(channel, message))
			channel_feed(channel, message);
		at += message.length;
	}
	channel_keep(channel, at);
}

static void m3ua_read(struct channel *channel)
{
	(channel->process->over_tcp ? read_tcp : read_sctp)(channel);
}

/* Writing */

static ssize_t send_packet(int fd, const char *message)
{
	const struct sctp_sndrcvinfo information = { .sinfo_stream = message[2] == M3UA_MSGC_XFER ? DATA_STREAM : 0,
						     .sinfo_ppid = htonl(M3UA_PPID) };
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(information))] = { 0 };
	struct iovec part = { (void *)message, osmo_load32be(message + 4) };
	struct msghdr header = {
		.msg_iov = &part, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof(control)
	};
	struct cmsghdr *item = CMSG_FIRSTHDR(&header);

	item->cmsg_level = IPPROTO_SCTP;
	item->cmsg_type = SCTP_SNDRCV;
	item->cmsg_len = CMSG_LEN(sizeof(information));
	memcpy(CMSG_DATA(item), &information, sizeof(information));
	return sendmsg(fd, &header, MSG_NOSIGNAL | MSG_DONTWAIT);
}

static bool m3ua_write(struct channel *channel)
{
	struct queue *output = &channel->output;

	if (channel->process->over_tcp)
		return channel_write_stream(channel);
	while (queue_length(output)) {
		ssize_t sent = send_packet(channel->connection.fd, output->data + output->start);

		if (sent < 0)
			return errno == EAGAIN || errno == EINTR;
		queue_drop(output, sent);
	}
	return true;
}

static bool m3ua_reaches(const struct channel *channel, uint32_t point_code)
{
	return channel->state == CHANNEL_UP && !point_codes_hold(&channel->association.unavailable, point_code);
}

static size_t key_of(const struct channel *channel, const struct server *server)
{
	size_t key = 0;

	while (key < channel->server_count && channel->servers[key] != server)
		key++;
	return key;
}

static bool m3ua_put(struct channel *channel, const struct server *server, const struct ssf_sigtran_msu *msu)
{
	struct m3ua_writer writer;

	return enqueue(channel, association_data(&channel->association, key_of(channel, server), msu, &writer),
		       channel->link->max_queue);
}

const struct channel_protocol m3ua_protocol = {
	m3ua_refresh, m3ua_read, m3ua_write, m3ua_tick, m3ua_reaches, m3ua_put
};
