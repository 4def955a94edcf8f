/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/queue.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#define FIRST_SIZE 4096
/* A queue that has grown beyond this gives its memory back once it is empty. */
#define KEPT_SIZE (256 * 1024)

char *queue_room(struct queue *queue, size_t length, size_t limit)
{
	size_t needed = queue_length(queue) + length, size = FIRST_SIZE;
	char *data;

	if (needed > limit)
		return NULL;
	if (queue->end + length <= queue->size)
		return queue->data + queue->end;
	/* A quarter to spare pays for the move. */
	while (size < needed + needed / 4)
		size += size / 4;
	if (queue->start) {
		memmove(queue->data, queue->data + queue->start, queue_length(queue));
		queue->end -= queue->start;
		queue->start = 0;
	}
	if (size > queue->size) {
		data = realloc(queue->data, size);
		if (!data)
			return NULL;
		queue->data = data;
		queue->size = size;
	}
	return queue->data + queue->end;
}

void queue_drop(struct queue *queue, size_t length)
{
	queue->start += length;
	if (queue_length(queue))
		return;
	queue->start = queue->end = 0;
	if (queue->size > KEPT_SIZE)
		queue_clear(queue);
}

bool queue_send(struct queue *queue, int fd)
{
	ssize_t sent;

	if (!queue_length(queue))
		return true;
	sent = send(fd, queue->data + queue->start, queue_length(queue), MSG_NOSIGNAL);
	if (sent < 0 && (errno == EAGAIN || errno == EINTR))
		return true;
	queue_drop(queue, sent < 0 ? queue_length(queue) : (size_t)sent);
	return sent >= 0;
}

void queue_clear(struct queue *queue)
{
	free(queue->data);
	*queue = (struct queue){ 0 };
}
