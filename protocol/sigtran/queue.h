/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Octets that wait to go out on a stream socket, so that many messages take one system call. Zeroed, it is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct queue {
	char *data;
	size_t size;
	size_t start;
	size_t end;
};

static inline size_t queue_length(const struct queue *queue)
{
	return queue->end - queue->start;
}

/* Room at the end, to be filled and then added to `end`. NULL if the queue would outgrow `limit`, or memory is short.
 */
char *queue_room(struct queue *queue, size_t length, size_t limit);
/* Takes octets off the front. */
void queue_drop(struct queue *queue, size_t length);
/* Sends as much as the socket takes. If the socket has failed, it drops the rest and returns false. */
bool queue_send(struct queue *queue, int fd);
void queue_clear(struct queue *queue);
