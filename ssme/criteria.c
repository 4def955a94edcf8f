/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ssme/criteria.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

/* What makes one criterion more specific than another, the weightiest first. */
enum trait {
	CALLED_DIGITS,
	BY_LOCATION,
	ORIGIN_DIGITS,
	BY_SERVICE,
	BY_DP,
	PREVAILS,
	TRAIT_COUNT
};

struct shape {
	struct shape *next;
	size_t entries;
	uint8_t traits[TRAIT_COUNT];
};

static struct shape shape_of(const struct criterion *criterion)
{
	return (struct shape){ .traits = {
				       [CALLED_DIGITS] = strlen(criterion->called),
				       [BY_LOCATION] = criterion->origin_is_location,
				       [ORIGIN_DIGITS] = strlen(criterion->origin),
				       [BY_SERVICE] = criterion->has_service_key,
				       [BY_DP] = criterion->dp != 0,
				       [PREVAILS] = criterion->prevails,
			       } };
}

/* Where the shape is in the table, or where it belongs. */
static struct shape **place_of(struct criteria_table *table, const struct shape *shape)
{
	struct shape **place = &table->shapes;

	while (*place && memcmp((*place)->traits, shape->traits, TRAIT_COUNT) > 0)
		place = &(*place)->next;
	return place;
}

static uint64_t digest(const struct criterion *criterion)
{
	uint64_t seed = (uint64_t)criterion->service_key << 8 | criterion->dp;

	return hash_text(hash_step(hash_text(seed, criterion->called), 0), criterion->origin);
}

bool criteria_add(struct runtime *runtime, struct criteria_table *table, struct criteria_entry *entry)
{
	struct shape wanted = shape_of(&entry->criterion), **place = place_of(table, &wanted);

	if (!*place || memcmp((*place)->traits, wanted.traits, TRAIT_COUNT) != 0) {
		wanted.next = *place;
		entry->shape = runtime_alloc(runtime, sizeof(wanted));
		if (!entry->shape)
			return false;
		*entry->shape = wanted;
		*place = entry->shape;
	}
	entry->shape = *place;
	entry->shape->entries++;
	hash_insert(&table->entries, &entry->node, digest(&entry->criterion));
	return true;
}

void criteria_remove(struct criteria_table *table, struct criteria_entry *entry)
{
	hash_remove(&table->entries, &entry->node);
	if (!--entry->shape->entries) {
		*place_of(table, entry->shape) = entry->shape->next;
		free(entry->shape);
	}
	entry->shape = NULL;
	if (!table->shapes)
		hash_clear(&table->entries);
}

static bool are_equal(const struct criterion *a, const struct criterion *b)
{
	return !strcmp(a->called, b->called) && !strcmp(a->origin, b->origin) &&
	       a->origin_is_location == b->origin_is_location && a->has_service_key == b->has_service_key &&
	       a->service_key == b->service_key && a->dp == b->dp && a->prevails == b->prevails;
}

struct criteria_entry *criteria_find(const struct criteria_table *table, const struct criterion *criterion)
{
	for (struct hash_node *node = hash_find(&table->entries, digest(criterion)); node;
	     node = hash_find_next(node)) {
		struct criteria_entry *entry = container_of(node, struct criteria_entry, node);

		if (are_equal(&entry->criterion, criterion))
			return entry;
	}
	return NULL;
}

static bool take_digits(char *leading, const struct number *number, size_t count)
{
	if (strlen(number->digits) < count)
		return false;
	memcpy(leading, number->digits, count);
	leading[count] = '\0';
	return true;
}

/* The one criterion of this shape that the call meets. False if its numbers are too short for any. */
static bool project(const struct call_facts *facts, const uint8_t *traits, struct criterion *criterion)
{
	criterion->origin_is_location = traits[BY_LOCATION];
	criterion->has_service_key = traits[BY_SERVICE];
	criterion->service_key = traits[BY_SERVICE] ? facts->service_key : 0;
	criterion->dp = traits[BY_DP] ? facts->dp : 0;
	criterion->prevails = traits[PREVAILS];
	return take_digits(criterion->called, &facts->called, traits[CALLED_DIGITS]) &&
	       take_digits(criterion->origin, traits[BY_LOCATION] ? &facts->location : &facts->calling,
			   traits[ORIGIN_DIGITS]);
}

struct criteria_entry *criteria_match(const struct criteria_table *table, const struct call_facts *facts)
{
	struct criterion criterion;

	for (const struct shape *shape = table->shapes; shape; shape = shape->next) {
		struct criteria_entry *entry =
			project(facts, shape->traits, &criterion) ? criteria_find(table, &criterion) : NULL;

		if (entry && !entry->is_dormant)
			return entry;
	}
	return NULL;
}

bool criterion_set_called(struct criterion *criterion, struct octets called)
{
	struct number number;

	return generic_number_decode(called, &number) && take_digits(criterion->called, &number, strlen(number.digits));
}

bool criterion_set_origin(struct criterion *criterion, struct octets calling, struct octets location)
{
	struct number number = { 0 };

	if (location.length ? !number_decode(location, &number)
			    : calling.length && !generic_number_decode(calling, &number))
		return false;
	criterion->origin_is_location = location.length;
	return take_digits(criterion->origin, &number, strlen(number.digits));
}

void criterion_set_service(struct criterion *criterion, int32_t service_key)
{
	criterion->has_service_key = true;
	criterion->service_key = service_key;
}

const char *criterion_text(const struct criterion *criterion, char text[CRITERION_TEXT_SIZE])
{
	char tests[CRITERION_TEXT_SIZE] = "";

	if (criterion->called[0])
		text_append(tests, sizeof(tests), " called=%s", criterion->called);
	if (criterion->origin[0])
		text_append(tests, sizeof(tests), " %s=%s", criterion->origin_is_location ? "location" : "calling",
			    criterion->origin);
	if (criterion->has_service_key)
		text_append(tests, sizeof(tests), " key=%" PRId32, criterion->service_key);
	if (criterion->dp)
		text_append(tests, sizeof(tests), " dp=%s", dp_name(criterion->dp));
	text[0] = '\0';
	text_append(text, CRITERION_TEXT_SIZE, "%s", tests[0] ? tests + 1 : "all calls");
	return text;
}
