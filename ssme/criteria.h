/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The criteria of gaps and filters, and a table that finds the most specific one that a call meets.
 *
 * Criteria that test the same things, with the same counts of digits, have one shape. A call is looked up once for each
 * shape in use, so the count of entries does not matter.
 */
#pragma once

#include "base/hash.h"
#include "base/isup.h"
#include "base/runtime.h"
#include "bcsm/dp.h"

/* Numbers are leading digits. Zeroed, it is met by every call. */
struct criterion {
	char called[MAX_DIGITS + 1];
	char origin[MAX_DIGITS + 1]; /* of the calling number, or of the location number */
	bool origin_is_location;
	bool has_service_key;
	bool prevails; /* over an entry that is otherwise the same */
	int32_t service_key;
	enum dp dp; /* 0 for any */
};

/* What criteria are held against. */
struct call_facts {
	struct number called, calling, location;
	int32_t service_key;
	enum dp dp;
	uint64_t call;
};

struct criteria_entry {
	struct hash_node node;
	struct shape *shape; /* NULL unless it is in a table */
	struct criterion criterion;
	bool is_dormant; /* it holds its place, and no call meets it */
};

/* Zeroed, it is empty; and it holds no memory whenever it is empty. */
struct criteria_table {
	struct hash entries;
	struct shape *shapes; /* the most specific first */
};

/* Fails only for lack of memory. */
bool criteria_add(struct runtime *runtime, struct criteria_table *table, struct criteria_entry *entry);
void criteria_remove(struct criteria_table *table, struct criteria_entry *entry);
/* The entry with just this criterion, or NULL. */
struct criteria_entry *criteria_find(const struct criteria_table *table, const struct criterion *criterion);
/* The most specific entry that the call meets, or NULL. */
struct criteria_entry *criteria_match(const struct criteria_table *table, const struct call_facts *facts);

/* These take the octets of INAP's fields, and give false if those hold no number. */
bool criterion_set_called(struct criterion *criterion, struct octets called);
/* Either may be absent. A location number takes the place of the calling address (IN3_A_BASIC_CG_BV_22). */
bool criterion_set_origin(struct criterion *criterion, struct octets calling, struct octets location);
void criterion_set_service(struct criterion *criterion, int32_t service_key);

#define CRITERION_TEXT_SIZE 256

/* For people. Returns `text`. */
const char *criterion_text(const struct criterion *criterion, char text[CRITERION_TEXT_SIZE]);
