/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/arena.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tester/complaint.h"

#define CHUNK_SIZE ((size_t)256 << 10)
#define ARENA_LIMIT ((size_t)1 << 30)

static struct chunk {
	struct chunk *below;
	size_t start; /* the mark of its first octet */
	size_t used;
	size_t size;
	alignas(max_align_t) char data[];
} * top;

size_t arena_mark(void)
{
	return top ? top->start + top->used : 0;
}

void *arena_alloc(size_t size)
{
	size = (size / alignof(max_align_t) + 1) * alignof(max_align_t);
	if (!top || size > top->size - top->used) {
		size_t room = size > CHUNK_SIZE ? size : CHUNK_SIZE;
		struct chunk *chunk = arena_mark() + room < ARENA_LIMIT ? malloc(sizeof(*chunk) + room) : NULL;

		if (!chunk)
			die("out of memory; the suite and one TP may use %zu MB", ARENA_LIMIT >> 20);
		*chunk = (struct chunk){ .below = top, .start = arena_mark(), .size = room };
		top = chunk;
	}
	top->used += size;
	return memset(top->data + top->used - size, 0, size);
}

void arena_release(size_t mark)
{
	while (top && top->start >= mark) {
		struct chunk *below = top->below;

		free(top);
		top = below;
	}
	if (top)
		top->used = mark - top->start;
}

char *arena_text(const char *text, size_t length)
{
	return memcpy(arena_alloc(length + 1), length ? text : "", length);
}

struct octets arena_octets(struct octets octets)
{
	return (struct octets){ (const uint8_t *)arena_text((const char *)octets.data, octets.length), octets.length };
}

char *format_list(const char *template, va_list args)
{
	char small[256], *text;
	va_list again;
	size_t length;

	va_copy(again, args);
	length = vsnprintf(small, sizeof(small), template, again);
	va_end(again);
	if (length < sizeof(small))
		return arena_text(small, length);
	text = arena_alloc(length + 1);
	vsnprintf(text, length + 1, template, args);
	return text;
}

char *format(const char *template, ...)
{
	va_list args;
	char *text;

	va_start(args, template);
	text = format_list(template, args);
	va_end(args);
	return text;
}

void buffer_add(struct buffer *buffer, const char *text, size_t length)
{
	if (!buffer->data || buffer->length + length >= buffer->size) {
		buffer->size = 2 * (buffer->length + length) + 64;
		buffer->data = memcpy(arena_alloc(buffer->size), buffer_text(buffer), buffer->length);
	}
	memcpy(buffer->data + buffer->length, text, length);
	buffer->length += length;
}

void buffer_print(struct buffer *buffer, const char *template, ...)
{
	va_list args;
	const char *text;

	va_start(args, template);
	text = format_list(template, args);
	va_end(args);
	buffer_add(buffer, text, strlen(text));
}
