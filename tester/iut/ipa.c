/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An IPA client (SCCPlite). It is our own because libosmo-sigtran's takes five seconds to connect again. */
#include <stdlib.h>
#include <string.h>

#include <osmocom/gsm/protocol/ipaccess.h>

#include "base/text.h"
#include "protocol/sccp/sclc.h"
#include "tester/iut/net.h"
#include "tester/iut/transport.h"

#define HEADER_SIZE 3
#define MAX_UNIT_NAME 64

struct ipa {
	struct transport transport;
	const struct options *options;
	bool is_up;
	struct sclc sclc;
	struct stream stream;
};

static bool send_frame(struct ipa *ipa, uint8_t protocol, struct octets payload)
{
	uint8_t frame[HEADER_SIZE + SCCP_MAX_MESSAGE] = { payload.length >> 8, payload.length, protocol };

	memcpy(frame + HEADER_SIZE, payload.data, payload.length);
	return stream_write(&ipa->stream, frame, HEADER_SIZE + payload.length);
}

static bool send_control(struct ipa *ipa, uint8_t type)
{
	return send_frame(ipa, IPAC_PROTO_IPACCESS, (struct octets){ &type, 1 });
}

static bool send_identity(struct ipa *ipa)
{
	size_t size = strlen(ipa->options->unit_name) + 1;
	uint8_t response[4 + MAX_UNIT_NAME + 1] = { IPAC_MSGT_ID_RESP, 0, 1 + size, IPAC_IDTAG_UNITNAME };

	memcpy(response + 4, ipa->options->unit_name, size);
	return send_frame(ipa, IPAC_PROTO_IPACCESS, (struct octets){ response, 4 + size });
}

static bool take_control(struct ipa *ipa, uint8_t type)
{
	switch (type) {
	case IPAC_MSGT_ID_GET:
		return send_identity(ipa);
	case IPAC_MSGT_ID_ACK:
		/* The answer to the ping shows that the server has seen our acknowledgement. */
		return ipa->is_up || (send_control(ipa, IPAC_MSGT_ID_ACK) && send_control(ipa, IPAC_MSGT_PING));
	case IPAC_MSGT_PING:
		return send_control(ipa, IPAC_MSGT_PONG);
	case IPAC_MSGT_PONG:
		ipa->is_up = true;
		return true;
	default:
		return true;
	}
}

static bool take_frames(struct ipa *ipa)
{
	struct stream *stream = &ipa->stream;

	while (stream->length >= HEADER_SIZE) {
		struct octets payload = { stream->data + HEADER_SIZE, stream->data[0] << 8 | stream->data[1] };

		if (stream->length < HEADER_SIZE + payload.length)
			break;
		if (stream->data[2] == IPAC_PROTO_SCCP) {
			ipa->transport.user.trace(ipa->transport.user.user, true, payload);
			sclc_receive(&ipa->sclc, (struct sclc_label){ 0 }, payload);
		}
		if (stream->data[2] == IPAC_PROTO_IPACCESS && payload.length && !take_control(ipa, payload.data[0]))
			return false;
		stream_consume(stream, HEADER_SIZE + payload.length);
	}
	return true;
}

static bool transfer(void *user, UNUSED struct sclc_label to, struct octets message)
{
	struct ipa *ipa = user;

	ipa->transport.user.trace(ipa->transport.user.user, false, message);
	return send_frame(ipa, IPAC_PROTO_SCCP, message);
}

static void deliver(void *user, UNUSED struct sclc_label from, const struct sccp_message *message)
{
	const struct transport_user *owner = &((struct ipa *)user)->transport.user;

	if (sccp_is_returned(message))
		owner->garbage(owner->user, format("our message, returned by SCCP: %s",
						   sccp_return_cause_name(message->return_cause)));
	else
		owner->deliver(owner->user, message->data);
}

static void dropped(void *user, UNUSED struct sclc_label from, UNUSED enum sclc_drop kind, const char *reason)
{
	const struct transport_user *owner = &((struct ipa *)user)->transport.user;

	owner->garbage(owner->user, format("a bad SCCP message: %s", reason));
}

static bool ipa_send(struct transport *transport, struct octets tcap)
{
	struct ipa *ipa = container_of(transport, struct ipa, transport);
	const struct sccp_message unit = {
		.type = SCCP_UDT,
		.in_sequence = true,
		.called = ipa->options->ssf_address,
		.calling = ipa->options->scf_address,
		.data = tcap,
	};

	return sclc_send(&ipa->sclc, (struct sclc_label){ 0 }, &unit);
}

static bool ipa_wait(struct transport *transport, struct pollfd others[MAX_OTHER_FDS], int timeout_ms)
{
	struct ipa *ipa = container_of(transport, struct ipa, transport);
	struct pollfd all[1 + MAX_OTHER_FDS] = { { .fd = ipa->stream.fd, .events = POLLIN } };

	memcpy(all + 1, others, MAX_OTHER_FDS * sizeof(*others));
	poll(all, ARRAY_SIZE(all), timeout_ms);
	memcpy(others, all + 1, MAX_OTHER_FDS * sizeof(*others));
	return !all[0].revents || (stream_read(&ipa->stream) && take_frames(ipa));
}

static void ipa_close(struct transport *transport)
{
	struct ipa *ipa = container_of(transport, struct ipa, transport);

	stream_close(&ipa->stream);
	sclc_clear(&ipa->sclc);
	free(ipa);
}

static bool shake_hands(struct ipa *ipa, const char *address, int64_t timeout_ms, struct ssf_error *error)
{
	struct pollfd link = { .fd = ipa->stream.fd, .events = POLLIN };
	int64_t deadline = monotonic_ms() + timeout_ms;

	while (!ipa->is_up) {
		int64_t left = deadline - monotonic_ms();

		if (left <= 0 || poll(&link, 1, left) <= 0)
			return fail(error, "%s does not answer as an IPA server", address);
		if (!stream_read(&ipa->stream) || !take_frames(ipa))
			return fail(error, "%s closed the IPA link; does it know the unit name '%s'?", address,
				    ipa->options->unit_name);
	}
	return true;
}

struct transport *ipa_open(const struct options *options, const char *address, struct transport_user user,
			   struct ssf_error *error)
{
	static const struct sclc_user sccp_user = { .transfer = transfer, .deliver = deliver, .dropped = dropped };
	struct ipa *ipa;

	if (strlen(options->unit_name) > MAX_UNIT_NAME) {
		fail(error, "the unit name is longer than %d characters", MAX_UNIT_NAME);
		return NULL;
	}
	ipa = calloc(1, sizeof(*ipa));
	if (!ipa) {
		fail(error, "out of memory");
		return NULL;
	}
	ipa->transport = (struct transport){ ipa_send, ipa_wait, ipa_close, user, NULL };
	ipa->options = options;
	sclc_init(&ipa->sclc, &sccp_user, ipa);
	if (stream_connect(&ipa->stream, address, options->timeout_ms, error) &&
	    shake_hands(ipa, address, options->timeout_ms, error))
		return &ipa->transport;
	ipa_close(&ipa->transport);
	return NULL;
}
