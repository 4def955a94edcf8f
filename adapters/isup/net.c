/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "adapters/isup/adapter.h"

/* For how long a peer's host may acknowledge nothing. */
#define SILENCE_SECONDS 15

bool address_split(const char *address, char host[ADDRESS_SIZE], uint16_t *port, struct ssf_error *error)
{
	const char *colon = strrchr(address, ':');
	bool in_brackets;
	int64_t number;

	if (!colon || colon == address || strlen(address) >= ADDRESS_SIZE - 5 ||
	    !text_to_number(colon + 1, 0, UINT16_MAX, &number))
		return fail(error, "'%.80s' is not ADDR:PORT", address);
	in_brackets = *address == '[' && colon[-1] == ']';
	snprintf(host, ADDRESS_SIZE, "%.*s", (int)(colon - address) - 2 * in_brackets, address + in_brackets);
	*port = number;
	return true;
}

static void set_option(int fd, int level, int name, int value)
{
	setsockopt(fd, level, name, &value, sizeof(value));
}

static int tuned(int fd)
{
	set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
	set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
	set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, SILENCE_SECONDS / 3);
	set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, SILENCE_SECONDS / 3);
	set_option(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, 1000 * SILENCE_SECONDS);
	return fd;
}

static bool start_listening(int fd, const struct addrinfo *address)
{
	set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	return !bind(fd, address->ai_addr, address->ai_addrlen) && !listen(fd, SOMAXCONN);
}

static bool start_connecting(int fd, const struct addrinfo *address)
{
	return !connect(tuned(fd), address->ai_addr, address->ai_addrlen) || errno == EINPROGRESS;
}

/* A name with addresses of both kinds gives its IPv4 one, as it does in ssfd. */
static int open_socket(const char *address, bool (*start)(int fd, const struct addrinfo *address),
		       struct ssf_error *error)
{
	char host[ADDRESS_SIZE], service[NUMBER_TEXT_SIZE];
	struct addrinfo *found;
	uint16_t port = 0;
	int result, fd;

	if (!address_split(address, host, &port, error))
		return -1;
	text_from_number(port, service);
	result = getaddrinfo(host, service, &(struct addrinfo){ .ai_family = AF_INET }, &found);
	result = result ? getaddrinfo(host, service, &(struct addrinfo){ .ai_family = AF_INET6 }, &found) : 0;
	if (result) {
		fail(error, "%s: %s", address, gai_strerror(result));
		return -1;
	}
	fd = socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0 || !start(fd, found)) {
		fail(error, "%s: %s", address, strerror(errno));
		if (fd >= 0)
			close(fd);
		fd = -1;
	}
	freeaddrinfo(found);
	return fd;
}

int net_listen(char address[ADDRESS_SIZE], struct ssf_error *error)
{
	int fd = open_socket(address, start_listening, error);
	struct sockaddr_in6 bound = { 0 }; /* the port has the same place for IPv4 */

	if (fd >= 0 && !getsockname(fd, (struct sockaddr *)&bound, &(socklen_t){ sizeof(bound) }))
		snprintf(strrchr(address, ':'), sizeof(":65535"), ":%u", ntohs(bound.sin6_port));
	return fd;
}

int net_connect(const char *address, struct ssf_error *error)
{
	return open_socket(address, start_connecting, error);
}

int net_accept(int listener)
{
	int fd = accept(listener, NULL, NULL);

	if (fd >= 0)
		fcntl(tuned(fd), F_SETFL, O_NONBLOCK);
	return fd;
}

char *stream_room(struct stream *stream, size_t length)
{
	char *room = stream->fd >= 0 ? queue_room(&stream->output, length, MAX_OUTPUT) : NULL;

	stream->is_overrun |= stream->fd >= 0 && !room;
	return room;
}

const char *stream_flush(struct stream *stream)
{
	if (stream->is_overrun)
		return "it does not read what we send";
	return !queue_length(&stream->output) || queue_send(&stream->output, stream->fd) ? NULL
											 : "the connection is broken";
}

const char *stream_receive(struct stream *stream)
{
	ssize_t count;

	if (stream->length == sizeof(stream->input))
		return "it sends a line that is too long";
	count = read(stream->fd, stream->input + stream->length, sizeof(stream->input) - stream->length);
	if (count > 0)
		stream->length += count;
	if (count < 0 && errno != EAGAIN && errno != EINTR)
		return strerror(errno);
	return count ? NULL : "it has closed the connection";
}

void stream_keep(struct stream *stream, const uint8_t *rest)
{
	stream->length -= rest - stream->input;
	memmove(stream->input, rest, stream->length);
}

void stream_close(struct stream *stream)
{
	if (stream->fd >= 0)
		close(stream->fd);
	queue_clear(&stream->output);
	stream->fd = -1;
	stream->length = 0;
	stream->is_overrun = false;
}
