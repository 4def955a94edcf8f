/* SPDX-License-Identifier: GPL-2.0-or-later */
/* M3UA as client or server, through the SIGTRAN companion of libssf, to which the tester is one more host. */
#include <ssf/sigtran.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "protocol/sigtran/isup.h"
#include "tester/iut/child.h"
#include "tester/iut/net.h"
#include "tester/iut/transport.h"

/* A client that has been turned away tries again after five seconds. */
#define RECONNECT_MS 5000

struct m3ua {
	struct transport transport;
	struct ssf_sigtran *link;
	uint32_t own_point_code;
	char last_notice[200];
	struct pollfd fds[SSF_SIGTRAN_MAX_FDS + MAX_OTHER_FDS];
};

static void receive(void *user, UNUSED const struct ssf_peer *from, const uint8_t *message, size_t length)
{
	const struct transport_user *owner = &((struct m3ua *)user)->transport.user;

	owner->deliver(owner->user, (struct octets){ message, length });
}

static void receive_isup(void *user, const struct ssf_sigtran_msu *msu)
{
	const struct transport_user *owner = &((struct m3ua *)user)->transport.user;

	owner->isup(owner->user,
		    &(struct mtp_message){ msu->sio, msu->sls % 16, msu->opc, msu->dpc, { msu->data, msu->length } });
}

static void send_isup(struct transport *transport, const struct mtp_message *message)
{
	sigtran_send_isup(container_of(transport, struct m3ua, transport)->link, message->dpc, message->sls,
			  message->data.data, message->data.length);
}

static void returned(void *user, UNUSED const uint8_t *message, UNUSED size_t length)
{
	const struct transport_user *owner = &((struct m3ua *)user)->transport.user;

	owner->garbage(owner->user, "our message, returned by SCCP");
}

static void trace(void *user, const struct ssf_sigtran_msu *msu)
{
	const struct m3ua *m3ua = user;

	m3ua->transport.user.trace(m3ua->transport.user.user, msu->opc != m3ua->own_point_code,
				   (struct octets){ msu->data, msu->length });
}

static void note(void *user, enum ssf_log_level level, const char *line)
{
	struct m3ua *m3ua = user;

	if (level >= SSF_LOG_NOTICE)
		snprintf(m3ua->last_notice, sizeof(m3ua->last_notice), "; %s", line);
}

static bool m3ua_send(struct transport *transport, struct octets tcap)
{
	return ssf_sigtran_send(container_of(transport, struct m3ua, transport)->link, &(struct ssf_peer){ 0 }, 0,
				tcap.data, tcap.length);
}

static bool m3ua_wait(struct transport *transport, struct pollfd others[MAX_OTHER_FDS], int timeout_ms)
{
	struct m3ua *m3ua = container_of(transport, struct m3ua, transport);
	int own_timeout_ms;
	size_t count = ssf_sigtran_prepare(m3ua->link, m3ua->fds, &own_timeout_ms);

	memcpy(m3ua->fds + count, others, MAX_OTHER_FDS * sizeof(*others));
	poll(m3ua->fds, count + MAX_OTHER_FDS,
	     own_timeout_ms >= 0 && own_timeout_ms < timeout_ms ? own_timeout_ms : timeout_ms);
	memcpy(others, m3ua->fds + count, MAX_OTHER_FDS * sizeof(*others));
	ssf_sigtran_dispatch(m3ua->link, m3ua->fds, count);
	return ssf_sigtran_reachable(m3ua->link);
}

static void m3ua_close(struct transport *transport)
{
	struct m3ua *m3ua = container_of(transport, struct m3ua, transport);

	ssf_sigtran_free(m3ua->link);
	free(m3ua);
}

static const char *dotted(uint32_t point_code)
{
	return format("%u.%u.%u", point_code >> 11, point_code >> 3 & 0xff, point_code & 7);
}

/* The routing key is always the client's. */
static const char *configuration(const struct options *options, const char *host, uint16_t port)
{
	const char *own = dotted(scf_point_code(options)), *far = dotted(ssf_point_code(options));
	const char *isup_route =
		isup_point_code(options) == ssf_point_code(options)
			? ""
			: format("  update route %s 7.255.7 linkset ssf\n", dotted(isup_point_code(options)));
	long long context = options->routing_context;

	if (options->link == LINK_M3UA_CLIENT)
		return format("cs7 instance 0\n network-indicator %s\n point-code %s\n"
			      " asp ssf %u 0 m3ua\n  local-ip %s\n  remote-ip %s\n  role asp\n  sctp-role client\n"
			      " as ssf m3ua\n  asp ssf\n  routing-key %lld %s\n"
			      " route-table system\n  update route 0.0.0 0.0.0 linkset ssf\n",
			      options->network_indicator, own, port, options->m3ua_host ? options->m3ua_host : host,
			      host, context, own);
	return format("cs7 instance 0\n network-indicator %s\n point-code %s\n"
		      " asp ssf 0 %u m3ua\n  local-ip %s\n  remote-ip %s\n  role sg\n  sctp-role server\n"
		      " as ssf m3ua\n  asp ssf\n  routing-key %lld %s\n"
		      " route-table system\n  update route %s 7.255.7 linkset ssf\n%s"
		      " listen m3ua %u\n  local-ip %s\n",
		      options->network_indicator, own, port, host, options->m3ua_host ? options->m3ua_host : host,
		      context, far, far, isup_route, port, host);
}

static bool configure(struct m3ua *m3ua, const struct options *options, const char *address, struct ssf_error *error)
{
	char text[SCCP_PARTY_TEXT_SIZE];
	const char *host;
	uint16_t port;
	bool is_read;
	int file;

	if (!split_address(address, &host, &port, error))
		return false;
	file = scratch_file();
	dprintf(file, "%s", configuration(options, host, port));
	is_read = ssf_sigtran_read_config(m3ua->link, format("/proc/self/fd/%d", file), error);
	close(file);
	/* The companion calls the far end the SCF, as it is for its usual hosts. */
	return is_read &&
	       ssf_sigtran_set(m3ua->link, "local-address", sccp_party_to_text(&options->scf_address, text), error) &&
	       ssf_sigtran_set(m3ua->link, "scf-address", sccp_party_to_text(&options->ssf_address, text), error) &&
	       ssf_sigtran_set(m3ua->link, "scf-point-code", dotted(ssf_point_code(options)), error);
}

static bool come_up(struct m3ua *m3ua, const char *address, int64_t deadline, struct ssf_error *error)
{
	struct pollfd none[MAX_OTHER_FDS];

	for (size_t i = 0; i < MAX_OTHER_FDS; i++)
		none[i] = (struct pollfd){ .fd = -1 };
	for (int64_t left; (left = deadline - monotonic_ms()) > 0;) {
		if (m3ua_wait(&m3ua->transport, none, left < INT32_MAX ? left : INT32_MAX))
			return true;
	}
	return fail(error, "the M3UA link at %s did not come up%s", address, m3ua->last_notice);
}

struct transport *m3ua_open(const struct options *options, const char *address, struct transport_user user,
			    struct ssf_error *error)
{
	static const struct ssf_sigtran_host host = { receive, returned, trace, note };
	int64_t patience_ms = options->timeout_ms + (options->link == LINK_M3UA_SERVER ? RECONNECT_MS : 0);
	struct m3ua *m3ua = calloc(1, sizeof(*m3ua));

	if (!m3ua) {
		fail(error, "out of memory");
		return NULL;
	}
	m3ua->transport = (struct transport){ m3ua_send, m3ua_wait, m3ua_close, user, send_isup };
	m3ua->own_point_code = scf_point_code(options);
	m3ua->link = ssf_sigtran_new(&host, m3ua, error);
	if (m3ua->link && user.isup && isup_is_on_m3ua(options))
		sigtran_take_isup(m3ua->link, receive_isup);
	if (m3ua->link && configure(m3ua, options, address, error) && ssf_sigtran_start(m3ua->link, error) &&
	    come_up(m3ua, address, monotonic_ms() + patience_ms, error))
		return &m3ua->transport;
	m3ua_close(&m3ua->transport);
	return NULL;
}
