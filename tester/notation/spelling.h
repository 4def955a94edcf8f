/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finding the name that a misspelt one was meant to be. */
#pragma once

#include "base/util.h"

/* Set `written`, and offer each known name. */
struct guess {
	const char *written;
	const char *nearest; /* NULL until one is offered */
	size_t distance;     /* in letters added, dropped or changed, ignoring case */
};

void guess_offer(struct guess *guess, const char *name);
/* Offers each of "first|second|...". */
void guess_offer_choices(struct guess *guess, const char *choices);
/* "; the nearest is NAME", or nothing. */
const char *guess_text(const struct guess *guess);

const char *lower_case(const char *text);
