/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/arena.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tester/complaint.h"

#define MAIN_LIMIT ((size_t)1 << 30)

struct chunk {
	struct chunk *below;
	size_t start; /* the mark of its first octet */
	size_t used;
	size_t size;
	alignas(max_align_t) char data[];
};

static struct arena main_arena = { .chunk_size = ARENA_CHUNK_SIZE, .limit = MAIN_LIMIT }, *present = &main_arena;

struct arena *arena_use(struct arena *arena)
{
	struct arena *last = present;

	present = arena ? arena : &main_arena;
	return last;
}

size_t arena_mark(void)
{
	return present->top ? present->top->start + present->top->used : 0;
}

static void add_chunk(size_t size)
{
	size_t room = size > present->chunk_size ? size : present->chunk_size, limit = present->limit;
	struct chunk *chunk;

	if (limit && arena_mark() + room >= limit) {
		if (present == &main_arena)
			die("out of memory; the suite and one TP may use %zu MB", limit >> 20);
		present->limit = 0; /* the complaint needs room too */
		complain("an instance of a service may use %zu MB", limit >> 20);
	}
	chunk = must_have(malloc(sizeof(*chunk) + room));
	*chunk = (struct chunk){ .below = present->top, .start = arena_mark(), .size = room };
	present->top = chunk;
}

void *arena_alloc(size_t size)
{
	size = (size / alignof(max_align_t) + 1) * alignof(max_align_t);
	if (!present->top || size > present->top->size - present->top->used)
		add_chunk(size);
	present->top->used += size;
	return memset(present->top->data + present->top->used - size, 0, size);
}

static void release(struct arena *arena, size_t mark)
{
	while (arena->top && arena->top->start >= mark) {
		struct chunk *below = arena->top->below;

		free(arena->top);
		arena->top = below;
	}
	if (arena->top)
		arena->top->used = mark - arena->top->start;
}

void arena_release(size_t mark)
{
	release(present, mark);
}

void arena_free(struct arena *arena)
{
	release(arena, 0);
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
