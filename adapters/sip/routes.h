/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Addresses, and the routes that say at which of them a called number is. */
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <ssf/primitive.h>

#include "base/isup.h"

#define MAX_ROUTES 1024 /* as many prefixes as ssfd lets a connection attach */
#define HOST_SIZE (INET6_ADDRSTRLEN + 2)
#define USUAL_SIP_PORT 5060

struct address {
	struct sockaddr_storage socket;
	socklen_t length;
	char host[HOST_SIZE]; /* numeric, and in brackets for IPv6 */
	unsigned int port;
};

struct route {
	char prefix[MAX_DIGITS + 1];
	char user[128];	  /* empty for the called number */
	char domain[264]; /* HOST[:PORT] as it was given */
	struct address address;
	bool tcp;
};

/* HOST:PORT. A name is resolved now. With a `usual_port` other than 0, the port may be left out. */
bool address_read(const char *text, unsigned int usual_port, struct address *address, struct ssf_error *error);
/* Of a numeric host of this family, with or without brackets. No name is looked up. */
bool address_of_host(const char *host, unsigned int port, int family, struct address *address);
bool address_of_socket(const struct sockaddr *socket, socklen_t length, struct address *address);
bool address_is_loopback(const struct address *address);
bool address_is_wildcard(const struct address *address);

/* PREFIX=[sip:][USER@]HOST[:PORT][;transport=udp|tcp] */
bool route_read(const char *text, struct route *route, struct ssf_error *error);
/* The route with the longest prefix of these digits, or NULL. */
const struct route *route_for(const struct route *routes, size_t count, const char *digits);
