/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A random walk: operations, signalling and time against one engine, with its invariants checked after every step.
 * At the end the SCF aborts and the parties hang up, and then nothing may be left.
 */
#pragma once

#include "protocol/inap/operations.h"

/* What the SCF invokes in a call, and how often. */
extern const struct walk_operation {
	enum opcode code;
	unsigned int weight;
} walk_operations[];
extern const size_t walk_operation_count;

struct walk_options {
	uint64_t seed;
	unsigned int steps;
	/* Optional: called with true before the engine is made, and with false before the walk winds down. */
	void (*inject_faults)(bool on);
	bool verbose;
};

struct walk_totals {
	unsigned long served[OPCODE_LIMIT]; /* operations that were not refused */
	unsigned long sent[OPCODE_LIMIT];   /* by the SSF */
	unsigned long refused, legs, restricted_set_ups, suspensions;
	size_t most_legs, most_segments; /* in one CSA */
	size_t most_services;		 /* on one call at one time */
};

/* Adds to the totals. False, after printing why, if an invariant broke. */
bool walk_run(const struct walk_options *options, struct walk_totals *totals);
