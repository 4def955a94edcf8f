/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * M3UA over SCTP. The library reads and writes every message. We look at each before it does, since version 1.6
 * aborts on a parameter that is too short, and we keep count of its queue.
 */
#include <errno.h>
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <string.h>
#include <sys/socket.h>

#include <osmocom/sigtran/protocol/m3ua.h>

#include "protocol/sigtran/channel.h"

#define COMMON_HEADER 8
#define PARAMETER_HEADER 4
#define ROUTING_LABEL 12
/* The library's buffers hold 1500 octets, of which it wants some for a primitive. No SCCP message comes near. */
#define MAX_MESSAGE 1200
/* What a message in the library's queue takes. */
#define QUEUED_SIZE 3072
#define READS_PER_PASS 64

/* Every parameter but the two strings is made of 32-bit fields, and three hold parameters (RFC 4666, 3.2). */
static bool parameters_sound(struct octets rest, bool nested)
{
	while (rest.length) {
		size_t length = rest.length >= PARAMETER_HEADER ? osmo_load16be(rest.data + 2) : 0, step;
		struct octets value;
		bool sound;

		if (length < PARAMETER_HEADER || length > rest.length)
			return false;
		value = (struct octets){ rest.data + PARAMETER_HEADER, length - PARAMETER_HEADER };
		switch (osmo_load16be(rest.data)) {
		case M3UA_IEI_INFO_STRING:
		case M3UA_IEI_DIAG_INFO:
		case M3UA_IEI_HEARDBT_DATA:
			sound = true;
			break;
		case M3UA_IEI_SVC_IND:
			sound = value.length > 0;
			break;
		case M3UA_IEI_PROT_DATA:
			sound = value.length >= ROUTING_LABEL;
			break;
		case M3UA_IEI_ROUT_KEY:
		case M3UA_IEI_REG_RESULT:
		case M3UA_IEI_DEREG_RESULT:
			sound = !nested && value.length && parameters_sound(value, true);
			break;
		default:
			sound = value.length && value.length % 4 == 0;
		}
		if (!sound)
			return false;
		step = OSMO_MIN((length + 3) / 4 * 4, rest.length);
		rest = (struct octets){ rest.data + step, rest.length - step };
	}
	return true;
}

static bool message_sound(struct octets message)
{
	return message.length >= COMMON_HEADER &&
	       parameters_sound((struct octets){ message.data + COMMON_HEADER, message.length - COMMON_HEADER }, false);
}

static ssize_t receive(struct channel *channel, uint8_t buffer[MAX_MESSAGE], int options, int *flags)
{
	struct iovec part = { buffer, MAX_MESSAGE };
	struct msghdr header = { .msg_iov = &part, .msg_iovlen = 1 };
	ssize_t length = recvmsg(channel->ofd->fd, &header, options);

	*flags = header.msg_flags;
	return length;
}

/* Error, with the code "parameter field error" (RFC 4666, 3.8.1). An Error itself gets none. */
static void refuse(struct channel *channel, struct octets message, const char *reason)
{
	static const uint8_t error[] = { M3UA_VERSION,
					 0,
					 M3UA_MSGC_MGMT,
					 M3UA_MGMT_ERR,
					 0,
					 0,
					 0,
					 16,
					 0,
					 M3UA_IEI_ERR_CODE,
					 0,
					 8,
					 0,
					 0,
					 0,
					 M3UA_ERR_PARAM_FIELD_ERR };
	bool is_error = message.length >= 4 && message.data[2] == M3UA_MSGC_MGMT && message.data[3] == M3UA_MGMT_ERR;
	struct msgb *msg = is_error ? NULL : msgb_alloc(sizeof(error), "M3UA Error");

	channel->link->counters[LINK_BAD_FRAMES]++;
	link_log(channel->link, SSF_LOG_NOTICE, "dropped an M3UA message from %s: %s", channel->asp->sock_name, reason);
	if (!msg)
		return;
	memcpy(msgb_put(msg, sizeof(error)), error, sizeof(error));
	osmo_ss7_asp_send(channel->asp, msg);
}

static void m3ua_read(struct channel *channel)
{
	const struct ssf_sigtran *link = channel->link;
	uint8_t buffer[MAX_MESSAGE];
	int flags;

	for (int i = 0; i < READS_PER_PASS && link->reading == channel && channel->ofd->fd >= 0; i++) {
		ssize_t length = receive(channel, buffer, MSG_PEEK, &flags);
		struct octets message = { buffer, length };

		if (length < 0 && (errno == EAGAIN || errno == EINTR))
			return;
		if (length <= 0) {
			channel_close(channel, length ? strerror(errno) : "the peer has closed it");
			return;
		}
		/* input_length is set while the rest of an over-long message is being thrown away. */
		if (flags & MSG_NOTIFICATION || (!channel->input_length && flags & MSG_EOR && message_sound(message))) {
			channel_pass_on(channel, OSMO_FD_READ);
			continue;
		}
		if (!channel->input_length)
			refuse(channel, message, flags & MSG_EOR ? "a length is wrong" : "it is over 1200 octets");
		receive(channel, buffer, 0, &flags);
		channel->input_length = !(flags & MSG_EOR);
	}
}

static bool m3ua_sending(const struct channel *channel)
{
	return channel->ofd->when & OSMO_FD_WRITE;
}

static uint64_t queued_size(const struct channel *channel)
{
	return m3ua_sending(channel) ? (asp_handed_over(channel->asp) - channel->written) * QUEUED_SIZE : 0;
}

bool m3ua_has_room(const struct channel *channel)
{
	return queued_size(channel) < channel->link->max_queue;
}

/* Each turn sends one message, which the library would lose if the socket had no room. The last finds none. */
static void m3ua_flush(struct channel *channel)
{
	struct pollfd room = { .fd = channel->ofd->fd, .events = POLLOUT };
	uint64_t total = asp_handed_over(channel->asp);

	while (m3ua_sending(channel) && channel->ofd->fd >= 0 && poll(&room, 1, 0) > 0 && room.revents == POLLOUT) {
		channel_pass_on(channel, OSMO_FD_WRITE);
		channel->written += channel->written < total;
	}
	if (!m3ua_sending(channel))
		channel->written = total;
	/* Only the library's own answers can take the queue this far. */
	if (queued_size(channel) > 2 * channel->link->max_queue + READS_PER_PASS * QUEUED_SIZE)
		channel_close(channel, "the peer sends and does not read");
}

const struct channel_protocol m3ua_protocol = { m3ua_read, m3ua_flush, m3ua_sending };
