/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The primitives, keys and events of ssf-sigcon(7), by which a dry run finds slips. A primitive or key whose name
 * starts with x- is another vendor's, and passes.
 */
#pragma once

#include "tester/notation/value.h"

/* The lines that are not primitives of a call. */
#define CONTROL_LINES "Reset|SetTrigger|Set|Get|GetCounter|Advance|Age|SetClock|Sync|GetView"

/* These two return NULL, or why an SSF would refuse the line. A TP may send it all the same, to see just that. */
const char *fault_of_sent(const char *name, const struct value *keys);
const char *fault_of_trigger(const struct value *keys);

/* Complains of what no SSF sends. Both are patterns. */
void check_expected(const struct value *name, const struct value *keys);
