/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All the TP files of a run: finding and reading them, and looking names up in them. */
#pragma once

#include "tester/notation/syntax.h"

struct suite_entry {
	const struct definition *tp;
	struct suite_entry *next;
};

/* A zeroed suite is empty. */
struct suite {
	struct suite_entry *tps, *last_tp; /* in the order of their files' names */
	struct suite_entry *services, *last_service;
	struct hash definitions;
	struct source *sources;
	struct seen_file *seen;
	bool reads_library;
	unsigned int mistakes;
	bool lacks_tps; /* a pattern has matched none; the others are served, and then the command fails */
};

/* The folder of the TPs that come with the program: the source tree's, or the installed one. */
const char *suite_default_folder(void);
/* Reads a file, or every *.tp under a folder. Mistakes are printed and counted. A file is only read once. */
void suite_read(struct suite *suite, const char *path);
/* Reads the steps and values of those installed files that have not been read. The others' hide them. */
void suite_read_library(struct suite *suite);
void suite_free(struct suite *suite);

/* The nearest definition that is visible from a file, or NULL. */
const struct definition *suite_find(const struct suite *suite, enum definition_kind kind, const char *name,
				    const struct source *from);
/* A step that is local to a folder of the installed TPs, as "Name" or "folder/Name"; or NULL. Complains of a tie. */
const struct definition *suite_borrow_step(const struct suite *suite, const char *name);
