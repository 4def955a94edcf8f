/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Work that can stop in the middle and go on later, so that the interpreter needs no second form for waiting.
 *
 * All fibers run on one stack. One that waits keeps a copy of the part that it uses, which is a kilobyte or two.
 * So nothing outside a waiting fiber may point into its stack, and a fiber cannot resume another.
 */
#pragma once

#include <stdbool.h>

struct fiber;

/* It starts at the first fiber_resume(). */
struct fiber *fiber_new(void (*work)(void *context), void *context);
/* Runs it until it yields, and returns true; or until its work returns. */
bool fiber_resume(struct fiber *fiber);
void fiber_yield(struct fiber *fiber);
/* One that is waiting never goes on. */
void fiber_free(struct fiber *fiber);
