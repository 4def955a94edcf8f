/* SPDX-License-Identifier: GPL-2.0-or-later */
/* IPA over TCP. The library does the identity exchange. From then on we read and write the frames, many at a time. */
#include <string.h>

#include <osmocom/gsm/protocol/ipaccess.h>
#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/sigtran/protocol/mtp.h>

#include "protocol/sigtran/channel.h"

/* Two octets of length, and the stream. */
#define HEADER 3
/* Version 1.6 takes no longer frame, and an identity needs far less. */
#define MAX_FOR_LIBRARY 1200
#define DYNAMIC_NAME "asp-dyn-"

/* The library makes an ASP inactive when a newer one joins its AS. IPA cannot say so, and the peer goes on using it. */
static void ipa_refresh(struct channel *channel)
{
	if (osmo_ss7_asp_active(channel->connection.asp))
		channel_set_up(channel, true);
}

/*
 * A dynamic ASP joins its AS when we acknowledge its identity. The peer may start a call as soon as it has read that,
 * which can be before we have read its own acknowledgement.
 */
static bool ipa_reaches(const struct channel *channel, uint32_t point_code UNUSED)
{
	return channel->state == CHANNEL_UP || (channel->state == CHANNEL_CONNECTED &&
						!strncmp(channel->process->name, DYNAMIC_NAME, strlen(DYNAMIC_NAME)));
}

static bool put_frame(struct channel *channel, uint8_t stream, struct octets payload)
{
	char *frame = channel_room(channel, HEADER + payload.length, channel->link->max_queue);

	if (!frame)
		return false;
	osmo_store16be(payload.length, frame);
	frame[2] = stream;
	memcpy(frame + HEADER, payload.data, payload.length);
	channel->output.end += HEADER + payload.length;
	return true;
}

static bool ipa_put(struct channel *channel, const struct server *server UNUSED, const struct ssf_sigtran_msu *msu)
{
	return put_frame(channel, IPAC_PROTO_SCCP, (struct octets){ msu->data, msu->length });
}

/* IPA has no routing label. The routing key holds the client's point code, and the override that of the other end. */
static void receive_sccp(struct channel *channel, struct octets sccp)
{
	const struct topology *topology = &channel->link->topology;
	const struct server *server = channel->servers[0];
	const struct ssf_sigtran_msu msu = {
		.opc = channel->connection.server ? server->point_code : server->override_point_code,
		.dpc = topology->point_code,
		.sio = MTP_SIO(MTP_SI_SCCP, topology->network_indicator),
		.data = sccp.data,
		.length = sccp.length,
	};

	link_receive(channel->link, &msu);
}

static void receive_frame(struct channel *channel, struct octets frame)
{
	static const uint8_t pong = IPAC_MSGT_PONG;
	struct octets payload = { frame.data + HEADER, frame.length - HEADER };
	uint8_t stream = frame.data[2];

	if (stream == IPAC_PROTO_SCCP && channel->server_count) {
		receive_sccp(channel, payload);
	} else if (stream != IPAC_PROTO_IPACCESS) {
		channel->link->counters[LINK_BAD_FRAMES]++;
		link_log(channel->link, SSF_LOG_NOTICE, "dropped an IPA frame on stream 0x%02x", stream);
	} else if (payload.length && payload.data[0] == IPAC_MSGT_PING) {
		put_frame(channel, IPAC_PROTO_IPACCESS, (struct octets){ &pong, 1 });
	} else if (payload.length && frame.length <= MAX_FOR_LIBRARY && channel->state == CHANNEL_CONNECTED) {
		channel_feed(channel, frame);
	}
}

static void ipa_read(struct channel *channel)
{
	const uint8_t *at = channel->input, *end;

	if (channel->state != CHANNEL_UP && !COMPAT_CAN_FEED) {
		channel_pass_on(channel);
		return;
	}
	if (channel->state == CHANNEL_UP && !channel->server_count) {
		channel_close(channel, "it belongs to no AS, or to one that has 16 others");
		return;
	}
	if (!channel_receive(channel))
		return;
	end = at + channel->input_length;
	while (channel->state != CHANNEL_GONE && end - at >= HEADER && end - at >= HEADER + osmo_load16be(at)) {
		struct octets frame = { at, HEADER + osmo_load16be(at) };

		receive_frame(channel, frame);
		at += frame.length;
	}
	channel_keep(channel, at);
}

const struct channel_protocol ipa_protocol = {
	.refresh = ipa_refresh, .read = ipa_read, .write = channel_write_stream, .reaches = ipa_reaches, .put = ipa_put
};
