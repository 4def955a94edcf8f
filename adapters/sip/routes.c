/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/routes.h"

#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

#define ALPHANUMERICS "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

bool address_of_socket(const struct sockaddr *socket, socklen_t length, struct address *address)
{
	char host[INET6_ADDRSTRLEN];

	if (length > sizeof(address->socket) ||
	    getnameinfo(socket, length, host, sizeof(host), NULL, 0, NI_NUMERICHOST))
		return false;
	address->length = length;
	memcpy(&address->socket, socket, length);
	address->port = ntohs(((const struct sockaddr_in *)&address->socket)->sin_port); /* the same place for IPv6 */
	snprintf(address->host, sizeof(address->host), socket->sa_family == AF_INET6 ? "[%s]" : "%s", host);
	return true;
}

/* A name with addresses of both kinds gives its IPv4 one, as it does in ssfd. */
static bool resolve(const char *name, unsigned int port, struct addrinfo hints, struct address *address,
		    struct ssf_error *error)
{
	char service[NUMBER_TEXT_SIZE];
	struct addrinfo *found;
	int result = getaddrinfo(name, text_from_number(port, service), &hints, &found);
	bool is_known;

	if (result)
		return fail(error, "'%.80s': %s", name, gai_strerror(result));
	is_known = address_of_socket(found->ai_addr, found->ai_addrlen, address);
	freeaddrinfo(found);
	return is_known || fail(error, "'%.80s' has no address that we can use", name);
}

bool address_of_host(const char *host, unsigned int port, int family, struct address *address)
{
	char bare[HOST_SIZE];

	host += *host == '[';
	snprintf(bare, sizeof(bare), "%.*s", (int)strcspn(host, "]"), host);
	return resolve(bare, port, (struct addrinfo){ .ai_family = family, .ai_flags = AI_NUMERICHOST }, address, NULL);
}

bool address_read(const char *text, unsigned int usual_port, struct address *address, struct ssf_error *error)
{
	bool bracketed = *text == '[';
	const char *start = text + bracketed;
	size_t length = strspn(start, bracketed ? ALPHANUMERICS ".:" : ALPHANUMERICS ".-_");
	const char *rest = start + length + (bracketed && start[length] == ']');
	char name[256];
	int64_t port = usual_port;
	bool has_port = *rest == ':' ? text_to_number(rest + 1, 0, UINT16_MAX, &port) : !*rest && usual_port;

	if (!length || length >= sizeof(name) || (bracketed && start[length] != ']') || !has_port)
		return fail(error, "'%.80s' is not ADDR:PORT, with a port up to 65535", text);
	snprintf(name, sizeof(name), "%.*s", (int)length, start);
	return (!bracketed && resolve(name, port, (struct addrinfo){ .ai_family = AF_INET }, address, NULL)) ||
	       resolve(name, port, (struct addrinfo){ .ai_family = AF_INET6 }, address, error);
}

bool address_is_loopback(const struct address *address)
{
	return !strncmp(address->host, "127.", 4) || !strcmp(address->host, "[::1]");
}

bool address_is_wildcard(const struct address *address)
{
	return !strcmp(address->host, "0.0.0.0") || !strcmp(address->host, "[::]");
}

static bool read_destination(const char *uri, struct route *route, struct ssf_error *error)
{
	const char *user = uri + (strncasecmp(uri, "sip:", 4) ? 0 : 4);
	const char *at = strchr(user, '@'), *host = at ? at + 1 : user, *parameter = host + strcspn(host, ";");
	size_t user_length = at ? at - user : 0;

	if (strspn(user, ALPHANUMERICS "-_.!~*'()&=+$,%") < user_length || user_length >= sizeof(route->user) ||
	    (size_t)(parameter - host) >= sizeof(route->domain) || !strncasecmp(uri, "sips:", 5))
		return fail(error, "'%.80s' is not sip:[USER@]ADDR[:PORT]", uri);
	route->tcp = !strcasecmp(parameter, ";transport=tcp");
	if (*parameter && !route->tcp && strcasecmp(parameter, ";transport=udp") != 0)
		return fail(error, "only ;transport=udp or ;transport=tcp may follow, not '%.80s'", parameter);
	memcpy(route->user, user, user_length);
	memcpy(route->domain, host, parameter - host);
	if (!address_read(route->domain, USUAL_SIP_PORT, &route->address, error))
		return false;
	return (route->address.port && !address_is_wildcard(&route->address)) ||
	       fail(error, "no call can go to '%.80s'", route->domain);
}

bool route_read(const char *text, struct route *route, struct ssf_error *error)
{
	const char *prefix = text + (*text == '+');
	size_t length = strspn(prefix, "0123456789*#");

	*route = (struct route){ 0 };
	if (prefix[length] != '=' || length > MAX_DIGITS)
		return fail(error, "'%.80s' is not PREFIX=URI, with a prefix of up to %d digits", text, MAX_DIGITS);
	memcpy(route->prefix, prefix, length);
	return read_destination(prefix + length + 1, route, error);
}

const struct route *route_for(const struct route *routes, size_t count, const char *digits)
{
	const struct route *best = NULL;

	for (const struct route *route = routes; route < routes + count; route++) {
		size_t length = strlen(route->prefix);

		if (!strncmp(digits, route->prefix, length) && (!best || length > strlen(best->prefix)))
			best = route;
	}
	return best;
}
