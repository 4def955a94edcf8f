/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the command line of ssf-tester load asks for. */
#pragma once

#include "tester/load/traffic.h"
#include "tester/options.h"

/* In place of an enum call_kind: each of them in turn. */
#define CALLS_MIXED CALL_KINDS

struct plan {
	int64_t count;
	int64_t rate; /* calls a second; 0 for as fast as the window allows */
	int64_t window;
	int64_t kind;
	int64_t hold_ms;
	int64_t background;
	int64_t progress_ms;
	const char *prefix;
	bool leaves_scf_to_others;
	struct options options; /* which SSF, and how to reach it */
};

/* Mistakes, and --help, end the program. The caller frees the options. */
void plan_read(struct plan *plan, int argc, char **argv);
