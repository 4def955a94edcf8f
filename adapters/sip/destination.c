/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/destination.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/nta.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/tport.h>

#include "base/text.h"

static unsigned int port_or_usual(const char *text)
{
	int64_t port = USUAL_SIP_PORT;

	if (text)
		text_to_number(text, 1, UINT16_MAX, &port);
	return port;
}

struct destination destination_of_route(const struct route *route)
{
	struct destination destination = { .port = route->address.port, .tcp = route->tcp };

	memcpy(destination.host, route->address.host, HOST_SIZE);
	return destination;
}

/* The nearest proxy, or else the party itself. One that names no transport may well mean the one that it has used. */
static void note_own_port(struct destination *destination, const sip_t *message)
{
	const url_t *url = message->sip_record_route ? message->sip_record_route->r_url
			   : message->sip_contact    ? message->sip_contact->m_url
						     : NULL;
	char transport[8] = "";

	if (url)
		url_param(url->url_params, "transport", transport, sizeof(transport));
	destination->own_port = port_or_usual(url ? url->url_port : message->sip_via->v_port);
	destination->listens_on_tcp = strcasecmp(transport, "udp") != 0;
	destination->listens_on_udp = strcasecmp(transport, "tcp") != 0;
}

/* Our requests go where our responses do (RFC 3261, 18.2.2, and RFC 3581), which also takes them through a NAT. */
bool destination_of_request(nta_agent_t *agent, nta_incoming_t *request, const sip_t *message,
			    struct destination *destination)
{
	msg_t *whole = nta_incoming_getrequest(request);
	const su_addrinfo_t *info = msg_addrinfo(whole);
	struct address source;
	bool is_known = address_of_socket(info->ai_addr, info->ai_addrlen, &source);

	*destination = (struct destination){ .tcp = info->ai_socktype == SOCK_STREAM };
	msg_destroy(whole);
	if (!is_known)
		return false;
	memcpy(destination->host, source.host, HOST_SIZE);
	destination->port =
		destination->tcp || message->sip_via->v_rport ? source.port : port_or_usual(message->sip_via->v_port);
	if (destination->tcp) {
		destination->connection = nta_incoming_transport(agent, request, NULL);
		note_own_port(destination, message);
	}
	return true;
}

struct destination destination_copy(const struct destination *destination)
{
	if (destination->connection)
		tport_ref(destination->connection);
	return *destination;
}

void destination_clear(struct destination *destination)
{
	if (destination->connection)
		tport_unref(destination->connection);
	destination->connection = NULL;
}

bool destination_fall_back(struct destination *destination)
{
	if (!destination->listens_on_tcp && !destination->listens_on_udp)
		return false;
	destination_clear(destination);
	destination->port = destination->own_port;
	destination->tcp = destination->listens_on_tcp;
	destination->listens_on_udp &= destination->tcp;
	destination->listens_on_tcp = false;
	return true;
}

const char *destination_uri(struct destination *destination, char uri[URI_SIZE])
{
	if (destination->connection && !tport_is_clear_to_send(destination->connection))
		destination_fall_back(destination);
	snprintf(uri, URI_SIZE, "sip:%s:%u;transport=%s", destination->host, destination->port,
		 destination->tcp ? "tcp" : "udp");
	return uri;
}
