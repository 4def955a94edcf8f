/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The switch's view of its parties in a random walk, and the rules that can be checked from there alone. */
#pragma once

#include <ssf/primitive.h>

#include "base/util.h"

#define MAX_PARTIES 128
/* Whoever calls from this number withholds it. No number that the random SCF makes is like it. */
#define RESTRICTED_NUMBER "7701"

struct terminal {
	uint32_t ref;
	bool answered;
	bool is_told_of_suspension;
	uint64_t group;
	unsigned int others;
};

struct parties {
	struct terminal items[MAX_PARTIES];
	size_t count;
	unsigned long added, restricted_set_ups, suspensions;
};

struct terminal *parties_find(struct parties *parties, uint32_t ref);
void parties_add(struct parties *parties, uint32_t ref);
void parties_remove(struct parties *parties, struct terminal *party);

/* These give the rule that is broken, or NULL. The first takes what the SSF sends; the second is for the end of a step.
 */
const char *parties_hear(struct parties *parties, const struct ssf_primitive *primitive);
const char *parties_check(const struct parties *parties);
