/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The clock, and TCP connections with a buffer for what has been read. */
#pragma once

#include <ssf/primitive.h>

#include "base/util.h"

/* It holds the longest IPA frame. */
#define STREAM_BUFFER_SIZE (3 + UINT16_MAX)

struct stream {
	int fd; /* -1 while it is closed */
	size_t length;
	uint8_t data[STREAM_BUFFER_SIZE];
};

int64_t monotonic_ms(void);

/* Splits HOST:PORT or [HOST]:PORT. */
bool split_address(const char *address, const char **host, uint16_t *port, struct ssf_error *error);

/* Neither connecting nor a later write takes longer than the timeout. */
bool stream_connect(struct stream *stream, const char *address, int64_t timeout_ms, struct ssf_error *error);
bool stream_write(struct stream *stream, const void *data, size_t length);
/* Adds what has arrived to the buffer. False at the end of the stream, or if the buffer is full. */
bool stream_read(struct stream *stream);
void stream_consume(struct stream *stream, size_t length);
void stream_close(struct stream *stream);
