/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/iut/net.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "tester/arena.h"

int64_t monotonic_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

bool split_address(const char *address, const char **host, uint16_t *port, struct ssf_error *error)
{
	const char *colon = strrchr(address, ':');
	bool in_brackets;
	int64_t number;

	if (!colon || colon == address || !text_to_number(colon + 1, 1, UINT16_MAX, &number))
		return fail(error, "'%s' is not ADDR:PORT", address);
	in_brackets = *address == '[' && colon[-1] == ']';
	*host = arena_text(address + in_brackets, colon - address - 2 * in_brackets);
	*port = number;
	return true;
}

static int connect_to(const struct addrinfo *address, int64_t timeout_ms)
{
	struct timeval timeout = { timeout_ms / 1000, timeout_ms % 1000 * 1000 };
	int fd = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1, error;

	if (fd < 0)
		return -1;
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	if (!connect(fd, address->ai_addr, address->ai_addrlen))
		return fd;
	error = errno == EINPROGRESS ? ETIMEDOUT : errno;
	close(fd);
	errno = error;
	return -1;
}

bool stream_connect(struct stream *stream, const char *address, int64_t timeout_ms, struct ssf_error *error)
{
	struct addrinfo hints = { .ai_socktype = SOCK_STREAM }, *found;
	const char *host = NULL;
	uint16_t port = 0;
	int result;

	stream->fd = -1;
	stream->length = 0;
	if (!split_address(address, &host, &port, error))
		return false;
	result = getaddrinfo(host, format("%u", port), &hints, &found);
	if (result)
		return fail(error, "cannot connect to %s: %s", address, gai_strerror(result));
	for (const struct addrinfo *each = found; each && stream->fd < 0; each = each->ai_next)
		stream->fd = connect_to(each, timeout_ms);
	result = errno;
	freeaddrinfo(found);
	return stream->fd >= 0 || fail(error, "cannot connect to %s: %s", address, strerror(result));
}

bool stream_write(struct stream *stream, const void *data, size_t length)
{
	return send(stream->fd, data, length, MSG_NOSIGNAL) == (ssize_t)length;
}

bool stream_read(struct stream *stream)
{
	ssize_t count = read(stream->fd, stream->data + stream->length, sizeof(stream->data) - stream->length);

	if (count > 0)
		stream->length += count;
	return count > 0;
}

void stream_consume(struct stream *stream, size_t length)
{
	stream->length -= length;
	memmove(stream->data, stream->data + length, stream->length);
}

void stream_close(struct stream *stream)
{
	if (stream->fd >= 0)
		close(stream->fd);
	stream->fd = -1;
}
