/* SPDX-License-Identifier: GPL-2.0-or-later */
/* IPA over TCP. The library does the identity exchange. From then on we read and write the frames, many at a time. */
#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include <osmocom/gsm/protocol/ipaccess.h>
#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/sigtran/protocol/mtp.h>

#include "protocol/sigtran/channel.h"

/* Two octets of length, and the stream. */
#define HEADER 3

static struct osmo_ss7_as *as_of(const struct channel *channel)
{
	struct osmo_ss7_as *as;

	llist_for_each_entry(as, &channel->link->ss7->as_list, list) {
		if (osmo_ss7_as_has_asp(as, channel->asp))
			return as;
	}
	return NULL;
}

/*
 * A dynamic ASP joins its AS when we acknowledge its identity. The peer may start a call as soon as it has read that,
 * which can be before we have read its own acknowledgement.
 */
bool ipa_usable(const struct channel *channel)
{
	return channel->up || (channel->asp->dyn_allocated && as_of(channel));
}

static bool put_frame(struct channel *channel, uint8_t stream, struct octets payload)
{
	size_t length = HEADER + payload.length;
	char *frame;

	if (queue_length(&channel->output) + length > channel->link->max_queue)
		queue_send(&channel->output, channel->ofd->fd);
	frame = queue_room(&channel->output, length, channel->link->max_queue);
	if (!frame)
		return false;
	osmo_store16be(payload.length, frame);
	frame[2] = stream;
	memcpy(frame + HEADER, payload.data, payload.length);
	channel->output.end += length;
	return true;
}

bool ipa_put_sccp(struct channel *channel, struct octets sccp)
{
	return put_frame(channel, IPAC_PROTO_SCCP, sccp);
}

/* IPA has no routing label. The routing key holds the client's point code, and the override that of the other end. */
static void receive_sccp(struct channel *channel, const struct osmo_ss7_as *as, struct octets sccp)
{
	uint32_t client = as->cfg.routing_key.pc, server = as->cfg.pc_override.dpc;
	const struct ssf_sigtran_msu msu = {
		.opc = channel->asp->cfg.is_server ? client : server,
		.dpc = channel->link->ss7->cfg.primary_pc,
		.sio = MTP_SIO(MTP_SI_SCCP, channel->link->ss7->cfg.network_indicator),
		.data = sccp.data,
		.length = sccp.length,
	};

	link_receive(channel->link, &msu);
}

static void receive_frame(struct channel *channel, const struct osmo_ss7_as *as, uint8_t stream, struct octets payload)
{
	static const uint8_t pong = IPAC_MSGT_PONG;

	if (stream == IPAC_PROTO_SCCP) {
		receive_sccp(channel, as, payload);
	} else if (stream != IPAC_PROTO_IPACCESS) {
		channel->link->counters[LINK_BAD_FRAMES]++;
		link_log(channel->link, SSF_LOG_NOTICE, "dropped an IPA frame on stream 0x%02x", stream);
	} else if (payload.length && payload.data[0] == IPAC_MSGT_PING) {
		put_frame(channel, IPAC_PROTO_IPACCESS, (struct octets){ &pong, 1 });
	}
}

static void ipa_read(struct channel *channel)
{
	const struct osmo_ss7_as *as = as_of(channel);
	const uint8_t *at = channel->input, *end;
	ssize_t count;

	if (!channel->up) {
		channel_pass_on(channel, OSMO_FD_READ);
		return;
	}
	if (!as) {
		channel_close(channel, "it belongs to no AS, or to one that has 16 others");
		return;
	}
	count = recv(channel->ofd->fd, channel->input + channel->input_length, IPA_INPUT_SIZE - channel->input_length,
		     0);
	if (count <= 0) {
		if (!count || (errno != EAGAIN && errno != EINTR))
			channel_close(channel, count ? strerror(errno) : "the peer has closed it");
		return;
	}
	end = at + channel->input_length + count;
	while (end - at >= HEADER && end - at >= HEADER + osmo_load16be(at)) {
		struct octets payload = { at + HEADER, osmo_load16be(at) };

		receive_frame(channel, as, at[2], payload);
		at = payload.data + payload.length;
	}
	channel->input_length = end - at;
	memmove(channel->input, at, channel->input_length);
}

static bool ipa_sending(const struct channel *channel)
{
	return queue_length(&channel->output);
}

/* A socket that has failed is also readable, and is closed there. */
static void ipa_flush(struct channel *channel)
{
	/* A client's identity goes through the library's queue. */
	if (!channel->up && (channel->ofd->when & OSMO_FD_WRITE))
		channel_pass_on(channel, OSMO_FD_WRITE);
	queue_send(&channel->output, channel->ofd->fd);
	if (channel->up)
		osmo_fd_update_when(channel->ofd, ~OSMO_FD_WRITE, ipa_sending(channel) ? OSMO_FD_WRITE : 0);
}

const struct channel_protocol ipa_protocol = { ipa_read, ipa_flush, ipa_sending };
