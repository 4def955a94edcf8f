/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a TP needs of the SSF's settings. It may say so, with `needs`; and a dry run derives it from what the TP does.
 * A derived need counts only for a setting that is not ssfd's default, and that the TP has not made itself.
 */
#pragma once

#include "tester/run.h"

/* The statement: each key is a setting, and its value a pattern. False if the TP is not selected. */
bool needs_state(struct run *run, const struct value *keys);

/* The rest do nothing in a real run. */

void needs_note_message(struct run *run, const struct message *message, bool is_send);
void needs_note_trigger(struct run *run, const struct value *keys);
void needs_note_time(struct run *run, int64_t ms);
/* The TP has read the setting, and so adapts to it. */
void needs_note_reading(struct run *run, const char *setting);
/* At the TP's end. False if it is not selected. */
bool needs_are_met(struct run *run);

/* For the files that derive them */

struct needs {
	bool assumes_defaults;
	bool chooses_editions; /* by a context or a trigger, so that the setting says little */
	const struct map *read;
	struct unmet *unmet;

	int64_t elapsed_ms;
	const struct map *running; /* timers, by row and subject */
	struct countdown *countdowns;
	bool has_treatment;

	const struct map *with_path; /* the parties that are called ones, or have been answered */
	bool awaits_something;	     /* "after" or "within" has come since the last message */

	const char *last_interaction;	  /* the operation that a Cancel is taken to be for */
	const char *dialled, *routed;	  /* the last numbers */
	const struct value *tariff_basis; /* by which of them the SSF is to find a tariff, or NULL */
};

/* A message as the rules see it. */
struct deed {
	const char *subject;
	const char *name; /* of an operation, primitive or transaction; "" for a result, error or reject */
	bool is_send;
	const struct value *value; /* the argument, or the keys */
	const struct value *options;
};

/* Whether a need of this setting is worth working out. */
bool needs_concern(const struct run *run, const char *setting);
/* `text` is what is needed, and `why` starts with a verb. `operation`, or NULL, is one whose rejection may be the
 * point. */
void needs_add(struct run *run, bool is_met, const char *text, const char *why, const char *operation);

/* by_edition.c */
void derive_edition(struct run *run, const struct message *message, bool is_send);
void derive_trigger_edition(struct run *run, const struct value *keys);
/* by_deed.c */
void derive_from_deed(struct run *run, const struct deed *deed);
/* by_time.c */
void timers_follow(struct run *run, const struct deed *deed);
void derive_from_timers(struct run *run);
