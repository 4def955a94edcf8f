/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Mistakes in what the user has written. One can come to light deep inside a parser or an encoder, where nothing needs
 * undoing because all memory is the arena's; so it jumps straight to whoever knows the file and line.
 */
#pragma once

#include "base/util.h"

#define EXIT_TROUBLE 2

/* Runs the work. Returns NULL, or the complaint that ended it. */
const char *catch_complaint(void (*work)(void *context), void *context);
PRINTF_LIKE(1, 2) _Noreturn void complain(const char *template, ...);
/* Each fiber has its own place to jump to. Returns the last. */
void *swap_catcher(void *other);

/* Ends the program with a message and EXIT_TROUBLE. */
PRINTF_LIKE(1, 2) _Noreturn void die(const char *template, ...);
/* The same if an allocation has failed. */
void *must_have(void *memory);
