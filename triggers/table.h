/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The triggers in memory, indexed by id, criteria and subscriber. A zeroed table is empty.
 *
 * Matching takes one hash look-up for each shape of criteria in use at the detection point, where a shape is a pair of
 * prefix lengths, with or without a subscriber. So its cost does not depend on the number of triggers.
 */
#pragma once

#include <ssf/triggers.h>

#include "base/hash.h"
#include "cph/trigger.h"

#define TRIGGER_MODES 2

/* A trigger in little more room than its digits need. */
struct trigger_entry {
	struct hash_node by_id;		/* its key is the id */
	struct hash_node by_subscriber; /* if it has one */
	struct hash_node by_criteria;	/* last, so that matching touches one stretch of memory */
	int32_t service_key;
	uint8_t dp;
	uint8_t cause;
	unsigned int mode : 1;
	unsigned int edition : 2;
	unsigned int handling : 2;
	bool active : 1;
	char digits[]; /* three strings: subscriber, called prefix, calling prefix */
};

struct trigger_table {
	struct hash by_id;
	struct hash by_criteria;
	struct hash by_subscriber;
	struct trigger_shape *shapes[DP_LIMIT][TRIGGER_MODES]; /* of active triggers, the winning shape first */
	dp_set points;					       /* those with an active trigger */
};

/* Gets all the memory that a valid trigger needs, so that inserting cannot fail. NULL if there is too little. */
struct trigger_entry *trigger_entry_new(struct trigger_table *table, const struct ssf_trigger *trigger);
/* For an entry that was never inserted. */
void trigger_entry_free(struct trigger_table *table, struct trigger_entry *entry);
void trigger_entry_read(const struct trigger_entry *entry, struct ssf_trigger *trigger);

static inline int32_t trigger_entry_id(const struct trigger_entry *entry)
{
	return (int32_t)entry->by_id.key;
}

/* The entry takes the place of any with the same id or the same criteria. */
void trigger_table_insert(struct trigger_table *table, struct trigger_entry *entry);
void trigger_table_remove(struct trigger_table *table, int32_t id);
void trigger_table_clear(struct trigger_table *table);

/* These give NULL if there is none. */
const struct trigger_entry *trigger_with_id(const struct trigger_table *table, int64_t id);
const struct trigger_entry *trigger_with_criteria(const struct trigger_table *table, const struct ssf_trigger *like);
/* A subscriber's triggers, and all triggers, one by one in no set order. `after` is NULL for the first. */
const struct trigger_entry *trigger_next_of(const struct trigger_table *table, const char *subscriber,
					    const struct trigger_entry *after);
void trigger_table_each(const struct trigger_table *table, bool (*visit)(void *user, const struct ssf_trigger *trigger),
			void *user);
/* The active trigger that matches a call best. */
const struct trigger_entry *trigger_best_match(const struct trigger_table *table, const struct trigger_query *query,
					       enum ssf_trigger_mode mode);
