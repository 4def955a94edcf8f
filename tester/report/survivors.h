/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The page of mutate: for each fault that has survived, a TP's chart without it and with it, side by side. */
#pragma once

#include <stdio.h>

#include "tester/report/trace.h"

/* `score` is lines of text. */
void survivors_start(FILE *out, size_t count, const char *score);
/* The outcomes are NULL for a suite that is a command, of which there are no charts. */
void survivors_add(FILE *out, const char *fault, const char *help, const struct outcome *right,
		   const struct outcome *faulty);
void survivors_finish(FILE *out);
