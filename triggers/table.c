/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "triggers/table.h"

#include <stdlib.h>
#include <string.h>

enum part {
	SUBSCRIBER,
	CALLED,
	CALLING,
	PARTS
};

/* What a trigger asks of a call, or what a call offers to the triggers of one shape. */
struct criteria {
	enum dp dp;
	enum ssf_trigger_mode mode;
	const char *digits[PARTS];
	size_t length[PARTS];
};

struct trigger_shape {
	struct trigger_shape *next;
	size_t users;
	uint32_t rank; /* an octet for each part: whether there is a subscriber, then the two prefix lengths */
};

#define ENTRY_OF(node, member) ((struct trigger_entry *)((char *)(node)-offsetof(struct trigger_entry, member)))

static struct criteria criteria_of_trigger(const struct ssf_trigger *trigger)
{
	return (struct criteria){
		.dp = trigger->dp,
		.mode = trigger->mode,
		.digits = { trigger->subscriber, trigger->called, trigger->calling },
		.length = { strlen(trigger->subscriber), strlen(trigger->called), strlen(trigger->calling) },
	};
}

static struct criteria criteria_of_entry(const struct trigger_entry *entry)
{
	struct criteria criteria = { .dp = entry->dp, .mode = entry->mode };
	const char *digits = entry->digits;

	for (enum part part = 0; part < PARTS; part++) {
		criteria.digits[part] = digits;
		criteria.length[part] = strlen(digits);
		digits += criteria.length[part] + 1;
	}
	return criteria;
}

static uint64_t digest(const struct criteria *criteria)
{
	uint64_t key = hash_step(hash_step(0, criteria->dp), criteria->mode);

	for (enum part part = 0; part < PARTS; part++) {
		for (size_t i = 0; i < criteria->length[part]; i++)
			key = hash_step(key, criteria->digits[part][i]);
		key = hash_step(key, 0);
	}
	return key;
}

static bool has_criteria(const struct trigger_entry *entry, const struct criteria *wanted)
{
	struct criteria own = criteria_of_entry(entry);

	for (enum part part = 0; part < PARTS; part++) {
		if (own.length[part] != wanted->length[part] ||
		    memcmp(own.digits[part], wanted->digits[part], own.length[part]) != 0)
			return false;
	}
	return own.dp == wanted->dp && own.mode == wanted->mode;
}

static struct trigger_entry *look_up(const struct trigger_table *table, const struct criteria *criteria)
{
	struct hash_node *node = hash_find(&table->by_criteria, digest(criteria));

	while (node && !has_criteria(ENTRY_OF(node, by_criteria), criteria))
		node = hash_find_next(node);
	return node ? ENTRY_OF(node, by_criteria) : NULL;
}

/* Shapes */

static uint32_t rank_of(const struct criteria *criteria)
{
	return (criteria->length[SUBSCRIBER] > 0) << 16 | criteria->length[CALLED] << 8 | criteria->length[CALLING];
}

/* Where the shape of these criteria is, or belongs. */
static struct trigger_shape **shape_link(struct trigger_table *table, const struct criteria *criteria)
{
	struct trigger_shape **link = &table->shapes[criteria->dp][criteria->mode];

	while (*link && (*link)->rank > rank_of(criteria))
		link = &(*link)->next;
	return link;
}

static bool use_shape(struct trigger_table *table, const struct criteria *criteria)
{
	struct trigger_shape **link = shape_link(table, criteria);

	if (!*link || (*link)->rank != rank_of(criteria)) {
		struct trigger_shape *shape = malloc(sizeof(*shape));

		if (!shape)
			return false;
		*shape = (struct trigger_shape){ .next = *link, .rank = rank_of(criteria) };
		*link = shape;
	}
	(*link)->users++;
	table->points |= BIT(criteria->dp);
	return true;
}

static void leave_shape(struct trigger_table *table, const struct criteria *criteria)
{
	struct trigger_shape **link = shape_link(table, criteria), *shape = *link;

	if (!shape || --shape->users)
		return;
	*link = shape->next;
	free(shape);
	if (!table->shapes[criteria->dp][SSF_TRIGGER_REQUEST] && !table->shapes[criteria->dp][SSF_TRIGGER_NOTIFICATION])
		table->points &= ~BIT(criteria->dp);
}

/* Entries */

struct trigger_entry *trigger_entry_new(struct trigger_table *table, const struct ssf_trigger *trigger)
{
	struct criteria criteria = criteria_of_trigger(trigger);
	struct trigger_entry *entry = calloc(1, sizeof(*entry) + criteria.length[SUBSCRIBER] + criteria.length[CALLED] +
							criteria.length[CALLING] + PARTS);
	size_t at = 0;

	if (!entry || (trigger->active && !use_shape(table, &criteria))) {
		free(entry);
		return NULL;
	}
	entry->by_id.key = trigger->id;
	entry->service_key = trigger->service_key;
	entry->dp = trigger->dp;
	entry->cause = trigger->cause;
	entry->mode = trigger->mode;
	entry->edition = trigger->edition;
	entry->handling = trigger->handling;
	entry->active = trigger->active;

	for (enum part part = 0; part < PARTS; part++) {
		memcpy(entry->digits + at, criteria.digits[part], criteria.length[part]);
		at += criteria.length[part] + 1;
	}
	return entry;
}

void trigger_entry_free(struct trigger_table *table, struct trigger_entry *entry)
{
	struct criteria criteria = criteria_of_entry(entry);

	if (entry->active)
		leave_shape(table, &criteria);
	free(entry);
}

void trigger_entry_read(const struct trigger_entry *entry, struct ssf_trigger *trigger)
{
	struct criteria criteria = criteria_of_entry(entry);
	char *const digits[PARTS] = { trigger->subscriber, trigger->called, trigger->calling };

	*trigger = (struct ssf_trigger){
		.id = trigger_entry_id(entry),
		.dp = entry->dp,
		.service_key = entry->service_key,
		.mode = entry->mode,
		.edition = entry->edition,
		.handling = entry->handling,
		.cause = entry->cause,
		.active = entry->active,
	};
	for (enum part part = 0; part < PARTS; part++)
		memcpy(digits[part], criteria.digits[part], criteria.length[part]);
}

/* Changing */

void trigger_table_remove(struct trigger_table *table, int32_t id)
{
	struct hash_node *node = hash_find(&table->by_id, id);
	struct trigger_entry *entry;

	if (!node)
		return;
	entry = ENTRY_OF(node, by_id);
	hash_remove(&table->by_id, &entry->by_id);
	hash_remove(&table->by_criteria, &entry->by_criteria);
	if (*entry->digits)
		hash_remove(&table->by_subscriber, &entry->by_subscriber);
	trigger_entry_free(table, entry);
}

void trigger_table_insert(struct trigger_table *table, struct trigger_entry *entry)
{
	struct criteria criteria = criteria_of_entry(entry);
	const struct trigger_entry *twin = look_up(table, &criteria);

	if (twin)
		trigger_table_remove(table, trigger_entry_id(twin));
	trigger_table_remove(table, trigger_entry_id(entry));
	hash_insert(&table->by_id, &entry->by_id, entry->by_id.key);
	hash_insert(&table->by_criteria, &entry->by_criteria, digest(&criteria));
	if (*entry->digits)
		hash_insert(&table->by_subscriber, &entry->by_subscriber, hash_text(0, entry->digits));
}

void trigger_table_clear(struct trigger_table *table)
{
	for (struct hash_node *node = hash_walk(&table->by_id, NULL), *next; node; node = next) {
		next = hash_walk(&table->by_id, node);
		trigger_entry_free(table, ENTRY_OF(node, by_id));
	}
	hash_clear(&table->by_id);
	hash_clear(&table->by_criteria);
	hash_clear(&table->by_subscriber);
}

/* Finding */

const struct trigger_entry *trigger_with_id(const struct trigger_table *table, int64_t id)
{
	struct hash_node *node = hash_find(&table->by_id, id);

	return node ? ENTRY_OF(node, by_id) : NULL;
}

const struct trigger_entry *trigger_with_criteria(const struct trigger_table *table, const struct ssf_trigger *like)
{
	struct criteria criteria = criteria_of_trigger(like);

	return look_up(table, &criteria);
}

const struct trigger_entry *trigger_next_of(const struct trigger_table *table, const char *subscriber,
					    const struct trigger_entry *after)
{
	struct hash_node *node = after ? hash_find_next(&after->by_subscriber)
				       : hash_find(&table->by_subscriber, hash_text(0, subscriber));

	while (node && strcmp(ENTRY_OF(node, by_subscriber)->digits, subscriber) != 0)
		node = hash_find_next(node);
	return node ? ENTRY_OF(node, by_subscriber) : NULL;
}

void trigger_table_each(const struct trigger_table *table, bool (*visit)(void *user, const struct ssf_trigger *trigger),
			void *user)
{
	struct ssf_trigger trigger;

	for (const struct hash_node *node = NULL; (node = hash_walk(&table->by_id, node));) {
		trigger_entry_read(ENTRY_OF(node, by_id), &trigger);
		if (!visit(user, &trigger))
			return;
	}
}

const struct trigger_entry *trigger_best_match(const struct trigger_table *table, const struct trigger_query *query,
					       enum ssf_trigger_mode mode)
{
	const char *subscriber = dps[query->dp].half == HALF_O ? query->calling : query->called;
	struct criteria offer = { .dp = query->dp,
				  .mode = mode,
				  .digits = { subscriber, query->called, query->calling } };

	for (const struct trigger_shape *shape = table->shapes[query->dp][mode]; shape; shape = shape->next) {
		bool needs_subscriber = shape->rank >> 16;
		const struct trigger_entry *entry;

		offer.length[SUBSCRIBER] = needs_subscriber ? strlen(subscriber) : 0;
		offer.length[CALLED] = shape->rank >> 8 & 0xff;
		offer.length[CALLING] = shape->rank & 0xff;
		if ((needs_subscriber && !*subscriber) || offer.length[CALLED] > strlen(query->called) ||
		    offer.length[CALLING] > strlen(query->calling))
			continue;
		if (query->only_by_number[mode] && !offer.length[CALLED] &&
		    !(needs_subscriber && dps[query->dp].half == HALF_T))
			continue;
		entry = look_up(table, &offer);
		if (entry && entry->active)
			return entry;
	}
	return NULL;
}
