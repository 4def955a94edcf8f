/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The statements that head blocks, and the going back that alternatives need. */
#pragma once

#include "tester/run.h"

#define MAX_ROUNDS 100000

/* False when the TP fails. */
typedef bool action(struct run *run, const struct statement *statement);

action run_sequence, run_amble, run_if, run_while, run_optional, run_either, run_unordered, run_together;

/* A description shows the block under the heading. */
bool run_under(struct run *run, const char *heading, const struct statement *block);
/* In real time, tries again whenever more has arrived. */
bool run_patiently(struct run *run, action *work, const struct statement *statement);

/* statement.c */
action run_statement;
