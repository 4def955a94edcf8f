/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/link.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/sigtran/protocol/mtp.h>

#include "base/peer.h"
#include "base/text.h"

#define SLS_COUNT 16

_Static_assert(sizeof(((struct ssf_peer *)NULL)->address) == SCCP_MAX_PARTY, "a peer holds any address");

static const struct ssf_counter counters[LINK_COUNTERS] = {
	[LINK_IN] = { "sccp:in", "SCCP messages received", 0 },
	[LINK_OUT] = { "sccp:out", "SCCP messages sent", 0 },
	[LINK_MALFORMED] = { "sccp:malformed", "SCCP messages dropped as malformed", 0 },
	[LINK_UNEQUIPPED] = { "sccp:unequipped", "SCCP messages for another subsystem", 0 },
	[LINK_NOT_REASSEMBLED] = { "sccp:not_reassembled", "Failures to put segments together", 0 },
	[LINK_RETURNED] = { "sccp:returned", "Messages that the network brought back", 0 },
	[LINK_TOO_LONG] = { "sccp:too_long", "Messages not sent for needing over 16 segments", 0 },
	[LINK_NO_ROUTE] = { "link:no_route", "Messages not sent for lack of an active route", 0 },
	[LINK_CONGESTED] = { "link:congested", "Messages not sent because the peer does not read", 0 },
	[LINK_BAD_FRAMES] = { "link:bad_frames", "IPA frames and M3UA messages dropped", 0 },
	[LINK_PROHIBITED] = { "sccp:prohibited", "Messages not sent because the subsystem is prohibited", 0 },
	[LINK_TO_BACKUP] = { "link:to_backup", "Dialogues that went to a backup SCF", 0 },
};

void link_log(const struct ssf_sigtran *link, enum ssf_log_level level, const char *format, ...)
{
	char line[512];
	va_list args;

	if (!link->host.log)
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	link->host.log(link->user, level, line);
}

static bool transfer(void *user, struct sclc_label to, struct octets message)
{
	struct ssf_sigtran *link = user;
	const struct ssf_sigtran_msu msu = {
		.opc = link->topology.point_code,
		.dpc = to.point_code,
		.sls = to.sls,
		.sio = MTP_SIO(MTP_SI_SCCP, link->topology.network_indicator),
		.data = message.data,
		.length = message.length,
	};
	const char *reason = routes_transfer(link, &msu);

	if (reason) {
		link_log(link, SSF_LOG_NOTICE, "cannot send to point code %u: %s", to.point_code, reason);
		return false;
	}
	link->counters[LINK_OUT]++;
	if (link->host.trace)
		link->host.trace(link->user, &msu);
	return true;
}

static void deliver(void *user, struct sclc_label from, const struct sccp_message *message)
{
	struct ssf_sigtran *link = user;
	struct ssf_peer peer = { .point_code = from.point_code, .length = message->calling.length };
	char text[SCCP_PARTY_TEXT_SIZE];

	if (!sccp_is_returned(message)) {
		memcpy(peer.address, message->calling.octets, peer.length);
		peer_set_called_ssn(&peer, sccp_party_ssn(&message->called));
		link->host.receive(link->user, &peer, message->data.data, message->data.length);
		return;
	}
	link->counters[LINK_RETURNED]++;
	link_log(link, SSF_LOG_NOTICE, "a message to %s came back: %s", sccp_party_to_text(&message->calling, text),
		 sccp_return_cause_name(message->return_cause));
	if (!scfs_send_again(link, message->data) && link->host.returned)
		link->host.returned(link->user, message->data.data, message->data.length);
}

static void dropped(void *user, struct sclc_label from, enum sclc_drop kind, const char *reason)
{
	static const enum link_counter counter_of[] = {
		[SCLC_MALFORMED] = LINK_MALFORMED,
		[SCLC_UNEQUIPPED] = LINK_UNEQUIPPED,
		[SCLC_NOT_REASSEMBLED] = LINK_NOT_REASSEMBLED,
	};
	struct ssf_sigtran *link = user;

	link->counters[counter_of[kind]]++;
	link_log(link, SSF_LOG_NOTICE, "dropped an SCCP message from point code %u: %s", from.point_code, reason);
}

static bool knows_route(void *link, uint32_t point_code)
{
	return routes_know(link, point_code);
}

static void status(void *link, struct sccp_subsystem subsystem, bool allowed)
{
	link_log(link, SSF_LOG_NOTICE, "subsystem %u at point code %u is %s", subsystem.ssn, subsystem.point_code,
		 allowed ? "no longer prohibited" : "prohibited");
}

void link_receive(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu)
{
	if ((msu->sio & 0x0f) == MTP_SI_ISUP) {
		link->receive_isup(link->user, msu);
		return;
	}
	if (!link->host.receive)
		return;
	link->counters[LINK_IN]++;
	if (link->host.trace)
		link->host.trace(link->user, msu);
	sclc_receive(&link->sclc, (struct sclc_label){ msu->opc, msu->sls }, (struct octets){ msu->data, msu->length });
}

struct ssf_sigtran *ssf_sigtran_new(const struct ssf_sigtran_host *host, void *user, struct ssf_error *error)
{
	static const struct sclc_user callbacks = { transfer, deliver, dropped, knows_route, status };
	struct ssf_sigtran *link = calloc(1, sizeof(*link));

	if (!link) {
		fail(error, "out of memory");
		return NULL;
	}
	link->host = *host;
	link->user = user;
	link->audit_at = UINT64_MAX;
	INIT_LLIST_HEAD(&link->channels);
	sclc_init(&link->sclc, &callbacks, link);
	if (link_settings_init(link, error) && osmocom_init(error))
		return link;
	link_settings_free(link);
	free(link);
	return NULL;
}

void ssf_sigtran_free(struct ssf_sigtran *link)
{
	if (!link)
		return;
	ss7_stop(link);
	ssf_sigtran_reset(link);
	link_settings_free(link);
	free(link);
}

struct sccp_party link_completed(const struct sccp_party *party, uint32_t point_code)
{
	bool only_ssn = party->length == 2 && sccp_party_ssn(party);

	return only_ssn ? sccp_party_of(point_code, sccp_party_ssn(party)) : *party;
}

bool link_send(struct ssf_sigtran *link, uint32_t point_code, struct sccp_party called, uint8_t own_ssn,
	       uint32_t sequence, struct octets message)
{
	struct sclc_label label = { point_code, sequence % SLS_COUNT };
	struct sccp_message unitdata = {
		.type = SCCP_UDT,
		.in_sequence = true,
		.return_on_error = true,
		.called = called,
		.calling = link_completed(&link->local, link->topology.point_code),
		.data = message,
	};
	char text[SCCP_PARTY_TEXT_SIZE];

	if (link->sclc.further_ssns[own_ssn])
		unitdata.calling = sccp_party_with_ssn(&unitdata.calling, own_ssn);
	if (message.length > SCCP_MAX_SEGMENTS * sccp_segment_capacity(&unitdata)) {
		link->counters[LINK_TOO_LONG]++;
		link_log(link, SSF_LOG_NOTICE, "cannot send %zu octets in %d segments", message.length,
			 SCCP_MAX_SEGMENTS);
		return false;
	}
	if (!sclc_may_send(&link->sclc, label, &called)) {
		link->counters[LINK_PROHIBITED]++;
		link_log(link, SSF_LOG_NOTICE, "cannot send to %s: it is prohibited",
			 sccp_party_to_text(&called, text));
		return false;
	}
	return sclc_send(&link->sclc, label, &unitdata);
}

bool ssf_sigtran_send(struct ssf_sigtran *link, const struct ssf_peer *to, uint32_t sequence, const uint8_t *message,
		      size_t length)
{
	struct octets data = { message, length };
	struct sccp_party called;

	if (!link->ss7)
		return false;
	if (!to->length)
		return scfs_send(link, peer_service_key(to), sequence, data);
	return sccp_party_decode((struct octets){ to->address, to->length }, &called) &&
	       link_send(link, to->point_code, called, peer_called_ssn(to), sequence, data);
}

void ssf_sigtran_set_time(struct ssf_sigtran *link, uint64_t now_ms)
{
	link->now_ms = now_ms;
	sclc_set_time(&link->sclc, now_ms);
	if (now_ms >= link->audit_at)
		routes_audit(link);
}

uint64_t ssf_sigtran_next_deadline(const struct ssf_sigtran *link)
{
	return OSMO_MIN(sclc_next_deadline(&link->sclc), link->audit_at);
}

void ssf_sigtran_reset(struct ssf_sigtran *link)
{
	sclc_clear(&link->sclc);
	scfs_forget_begins(link);
}

bool ssf_sigtran_counter_at(const struct ssf_sigtran *link, size_t index, struct ssf_counter *counter)
{
	if (index >= LINK_COUNTERS)
		return false;
	*counter = counters[index];
	counter->value = link->counters[index];
	return true;
}
