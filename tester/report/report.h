/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The results of a run: TAP on standard output, and the files that the options ask for. A group is the TPs of one
 * file. Each outcome is written as it comes, since its memory goes with the TP.
 */
#pragma once

#include <stdio.h>

#include "tester/options.h"
#include "tester/report/trace.h"

struct tally {
	unsigned int count;
	unsigned int verdicts[VERDICT_COUNT];
	int64_t duration_ms;
};

/* Text that is held back until what must come before it is known. */
struct spool {
	FILE *file;
	char *text;
	size_t length;
};

/* A file that is being written. The format decides what its spools are for. */
struct document {
	const struct document_format *format;
	const char *path;
	FILE *file;
	struct spool spools[VERDICT_COUNT + 1];
};

struct document_format {
	void (*add)(struct document *document, const char *group, const struct outcome *outcome);
	void (*end_group)(struct document *document, const char *group, const struct tally *tally);
	void (*finish)(struct document *document, const struct options *options, const struct tally *tally);
};

extern const struct document_format junit_format, html_format;

/* Writes what a spool holds, and empties it. */
void spool_drain(struct spool *spool, FILE *file);
/* Text from a TP or the wire, made harmless for XML and HTML, in attributes too. */
const char *escaped(const char *text);

struct report {
	const struct options *options;
	struct tally total, group;
	const struct source *source; /* of the group */
	struct document documents[2];
	size_t document_count;
};

void report_start(struct report *report, const struct options *options);
void report_add(struct report *report, const struct outcome *outcome);
/* `trouble` is what was wrong with ssfd's exit, or NULL. Returns whether at least one TP ran and all passed. */
bool report_finish(struct report *report, const char *trouble);
