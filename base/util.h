/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The few general things that every module uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <osmocom/core/linuxlist.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#endif
#define BIT(n) (UINT32_C(1) << (n))
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#define UNUSED __attribute__((unused))

/* As a time. */
#define NEVER UINT64_MAX

/* Octets that belong to someone else. */
struct octets {
	const uint8_t *data;
	size_t length;
};

/* Unlinks and returns the first node of a list; NULL if it is empty. */
static inline struct llist_head *llist_take(struct llist_head *list)
{
	struct llist_head *first = list->next;

	if (first == list)
		return NULL;
	list->next = first->next;
	first->next->prev = list;
	INIT_LLIST_HEAD(first);
	return first;
}

static inline void *llist_owner(struct llist_head *node, size_t offset)
{
	return node ? (char *)node - offset : NULL;
}

#define llist_take_entry(list, type, member) ((type *)llist_owner(llist_take(list), offsetof(type, member)))
