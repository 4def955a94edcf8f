/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where the requests for a party go. The host is always one that the operator has named, or that the party's own
 * request came from. What a message names can pick only a port there, and only once its connection has closed.
 */
#pragma once

#include <sofia-sip/sip.h>

#include "adapters/sip/routes.h"

#define URI_SIZE (HOST_SIZE + sizeof("<sip::65535;transport=tcp>"))

struct nta_agent_s;
struct nta_incoming_s;

struct destination {
	char host[HOST_SIZE]; /* numeric */
	unsigned int port;
	bool tcp;
	struct tport_s *connection; /* that the party has opened to us; or NULL */
	unsigned int own_port;	    /* on which it says that it listens */
	bool listens_on_tcp, listens_on_udp;
};

struct destination destination_of_route(const struct route *route);
bool destination_of_request(struct nta_agent_s *agent, struct nta_incoming_s *request, const sip_t *message,
			    struct destination *destination);
/* Each of these is to be cleared. */
struct destination destination_copy(const struct destination *destination);
void destination_clear(struct destination *destination);

const char *destination_uri(struct destination *destination, char uri[URI_SIZE]);
/* After a request could not be sent: false if there is no other way to try. */
bool destination_fall_back(struct destination *destination);
