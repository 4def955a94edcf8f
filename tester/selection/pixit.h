/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PICS/PIXIT file: what an SSF supports, how it is set up, and which numbers to use with it. See ssf-tester(1). */
#pragma once

#include "tester/notation/suite.h"
#include "tester/options.h"

/* A PICS item, or a named value that is given anew. */
struct pixit_item {
	const char *name;
	const struct value *value;
	const char *where;   /* file and line */
	bool is_used;	     /* by a later line */
	const char *refusal; /* by the setting of that name, which counts unless a TP uses the value */
	struct pixit_item *next;
};

/* Mistakes end the program. */
void pixit_read(struct options *options, const char *path);
/* Reports the items that neither the standards nor the TPs know. One that is nearly a known name ends the program. */
void pixit_check_names(const struct options *options, const struct suite *suite);

/* NULL if there is none. Case matters only for the small names that TPs give their own variables. */
const struct value *pixit_value(const struct options *options, const char *name);
/* Complains unless the value is a yes or a no. */
bool pixit_truth(const char *name, const struct value *value);
