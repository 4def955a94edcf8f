/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The tester's memory: one stack, with the suite at the bottom and the running TP on top. Nothing is freed singly.
 * When memory runs out the program ends with a message, so no caller checks.
 *
 * Instances of services do not end in the order in which they start, so each has such a stack of its own.
 */
#pragma once

#include <stdarg.h>

#include "base/util.h"

#define NEW(type) ((type *)arena_alloc(sizeof(type)))

#define ARENA_CHUNK_SIZE ((size_t)256 << 10)

struct arena {
	struct chunk *top;
	size_t chunk_size;
	size_t limit; /* going beyond it is a complaint; 0 for none */
};

/* Makes it the one that all below work on, and returns the last. NULL is the main one. */
struct arena *arena_use(struct arena *arena);
void arena_free(struct arena *arena);

/* Zeroed memory. */
void *arena_alloc(size_t size);
/* Releasing frees all that was allocated since the mark was taken; releasing to 0 frees everything. */
size_t arena_mark(void);
void arena_release(size_t mark);

char *arena_text(const char *text, size_t length);
struct octets arena_octets(struct octets octets);
PRINTF_LIKE(1, 2) char *format(const char *template, ...);
char *format_list(const char *template, va_list args);

/* Text that grows. A zeroed one is empty. */
struct buffer {
	char *data;
	size_t length;
	size_t size;
};

void buffer_add(struct buffer *buffer, const char *text, size_t length);
PRINTF_LIKE(2, 3) void buffer_print(struct buffer *buffer, const char *template, ...);

static inline const char *buffer_text(const struct buffer *buffer)
{
	return buffer->data ? buffer->data : "";
}
