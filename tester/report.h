/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The results of a run, as TAP on standard output and in the files that the options ask for. */
#pragma once

#include "tester/options.h"
#include "tester/trace.h"

struct report {
	const struct options *options;
	unsigned int count;
	unsigned int verdicts[VERDICT_COUNT];
};

void report_start(struct report *report, const struct options *options);
void report_add(struct report *report, const struct outcome *outcome);
/* `trouble` is what went wrong outside any TP, or NULL. Returns whether at least one TP ran and all passed. */
bool report_finish(struct report *report, const char *trouble);
