/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Socket addresses as text: ADDR:PORT, with an IPv6 address in brackets. */
#include <netdb.h>
#include <stdio.h>
#include <string.h>

#include "ssfd/ssfd.h"

/* Of a name's addresses, IPv4 is the one that every client tries. */
static int resolve(const char *name, char host[INET6_ADDRSTRLEN])
{
	struct addrinfo *found;
	int result = getaddrinfo(name, NULL, &(struct addrinfo){ .ai_family = AF_INET }, &found);

	if (result)
		result = getaddrinfo(name, NULL, &(struct addrinfo){ .ai_family = AF_INET6 }, &found);
	if (result)
		return result;
	result = getnameinfo(found->ai_addr, found->ai_addrlen, host, INET6_ADDRSTRLEN, NULL, 0, NI_NUMERICHOST);
	freeaddrinfo(found);
	return result;
}

bool address_parse(const char *text, struct address *address, struct ssf_error *error)
{
	const char *colon = strrchr(text, ':');
	char name[256];
	int port, result, brackets;

	if (!colon || colon == text || osmo_str_to_int(&port, colon + 1, 10, 0, UINT16_MAX))
		return refuse(error, "'%.80s' is not ADDR:PORT, with a port from 0 to 65535", text);
	brackets = text[0] == '[' && colon[-1] == ']';
	snprintf(name, sizeof(name), "%.*s", (int)(colon - text) - 2 * brackets, text + brackets);
	result = resolve(name, address->host);
	if (result)
		return refuse(error, "'%.80s': %s", name, gai_strerror(result));
	address->port = port;
	return true;
}

char *address_of(int fd, bool peer, char text[ADDRESS_TEXT_SIZE])
{
	struct sockaddr_storage storage;
	struct sockaddr *address = (struct sockaddr *)&storage;
	socklen_t length = sizeof(storage);
	char host[INET6_ADDRSTRLEN], port[6];

	if ((peer ? getpeername(fd, address, &length) : getsockname(fd, address, &length)) ||
	    getnameinfo(address, length, host, sizeof(host), port, sizeof(port), NI_NUMERICHOST | NI_NUMERICSERV))
		snprintf(text, ADDRESS_TEXT_SIZE, "none");
	else
		snprintf(text, ADDRESS_TEXT_SIZE, strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
	return text;
}
