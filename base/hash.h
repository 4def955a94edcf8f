/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A hash table of nodes that are part of their owners, so adding cannot fail. Several nodes may share a key, which
 * lets a key be the digest of something longer. A zeroed table is empty, and must not be moved once in use.
 */
#pragma once

#include "base/util.h"

struct hash_node {
	struct hash_node *next;
	uint64_t key;
};

struct hash {
	struct hash_node **buckets; /* NULL while there is only `first_bucket` */
	struct hash_node *first_bucket;
	unsigned int bits;
	size_t count;
};

void hash_insert(struct hash *hash, struct hash_node *node, uint64_t key);
void hash_remove(struct hash *hash, struct hash_node *node);
struct hash_node *hash_find(const struct hash *hash, uint64_t key);
/* The next node with the same key. */
struct hash_node *hash_find_next(const struct hash_node *node);
/* Goes through all nodes, in no order: the one after `node`, or with NULL the first. */
struct hash_node *hash_walk(const struct hash *hash, const struct hash_node *node);
/* Frees the buckets and forgets the nodes. */
void hash_clear(struct hash *hash);

/* A digest of `seed` and one more octet, or of a whole string. */
static inline uint64_t hash_step(uint64_t seed, uint8_t octet)
{
	return (seed ^ (octet + 0x100u)) * UINT64_C(0x100000001b3);
}

uint64_t hash_text(uint64_t seed, const char *text);
