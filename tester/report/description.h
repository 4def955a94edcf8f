/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A TP for a reader: what it needs, and its steps with all that they use unfolded. A dry run fills it in. */
#pragma once

#include "tester/report/trace.h"

struct run;

struct description {
	struct buffer needs, steps; /* lines */
	const struct map *known_needs;
	unsigned int depth;
	unsigned int step_count;
	bool has_steps; /* those of the first variant stand for all */
};

/* These do nothing unless the run is one that describes. `why` may be NULL. */
void describe_need(struct run *run, const char *text, const char *why);
PRINTF_LIKE(2, 3) void describe_step(struct run *run, const char *template, ...);
/* The steps up to describe_end() stand under the last one. */
void describe_begin(struct run *run);
void describe_end(struct run *run);
/* The statement that is being run, as it is written. */
void describe_line(struct run *run);

/* A heading and its text, as "Errata". A section without text is to be left out. */
struct section {
	const char *heading, *text;
};

#define SECTION_COUNT 4

/* `outcome` is from describe_tp(). */
void description_sections(const struct outcome *outcome, struct section sections[SECTION_COUNT]);
