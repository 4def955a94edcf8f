/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/hash.h"

#include <stdlib.h>

#define RUN_BITS 6

/* Refs and ids are counted up, so runs of keys share a stretch of buckets, which stays in the cache while it is used.
 */
static size_t index_of(uint64_t key, unsigned int bits)
{
	return (((key >> RUN_BITS) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits)) + key) & (((size_t)1 << bits) - 1);
}

static struct hash_node **bucket_of(struct hash *hash, uint64_t key)
{
	return hash->buckets ? &hash->buckets[index_of(key, hash->bits)] : &hash->first_bucket;
}

static void push(struct hash_node **bucket, struct hash_node *node)
{
	node->next = *bucket;
	*bucket = node;
}

/* Without the memory to grow, the table still works, with longer chains. */
static void grow(struct hash *hash)
{
	struct hash_node **old = hash->buckets ? hash->buckets : &hash->first_bucket;
	unsigned int bits = hash->buckets ? hash->bits + 1 : 6;
	struct hash_node **buckets = calloc((size_t)1 << bits, sizeof(*buckets));

	if (!buckets)
		return;
	for (size_t i = 0; i < (size_t)1 << hash->bits; i++) {
		for (struct hash_node *node; (node = old[i]);) {
			old[i] = node->next;
			push(&buckets[index_of(node->key, bits)], node);
		}
	}
	free(hash->buckets);
	hash->buckets = buckets;
	hash->bits = bits;
}

void hash_insert(struct hash *hash, struct hash_node *node, uint64_t key)
{
	/* Half empty, since each stranger in a chain is a cache miss. */
	if (++hash->count > ((size_t)1 << hash->bits) / 2)
		grow(hash);
	node->key = key;
	push(bucket_of(hash, key), node);
}

void hash_remove(struct hash *hash, struct hash_node *node)
{
	struct hash_node **link = bucket_of(hash, node->key);

	while (*link != node)
		link = &(*link)->next;
	*link = node->next;
	hash->count--;
}

static struct hash_node *first_with_key(struct hash_node *node, uint64_t key)
{
	while (node && node->key != key)
		node = node->next;
	return node;
}

struct hash_node *hash_find(const struct hash *hash, uint64_t key)
{
	return first_with_key(hash->buckets ? hash->buckets[index_of(key, hash->bits)] : hash->first_bucket, key);
}

struct hash_node *hash_find_next(const struct hash_node *node)
{
	return first_with_key(node->next, node->key);
}

struct hash_node *hash_walk(const struct hash *hash, const struct hash_node *node)
{
	struct hash_node *next = node ? node->next : NULL;

	if (!hash->buckets)
		return node ? next : hash->first_bucket;
	for (size_t i = node ? index_of(node->key, hash->bits) + 1 : 0; !next && i < (size_t)1 << hash->bits; i++)
		next = hash->buckets[i];
	return next;
}

void hash_clear(struct hash *hash)
{
	free(hash->buckets);
	*hash = (struct hash){ 0 };
}

uint64_t hash_text(uint64_t seed, const char *text)
{
	while (*text)
		seed = hash_step(seed, *text++);
	return seed;
}
