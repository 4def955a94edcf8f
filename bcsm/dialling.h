/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Overlap dialling. The number grows in the called leg's attempt, and in the caller's, from which any other starts. */
#pragma once

#include "bcsm/leg.h"

/* `called` is a leg whose partner is the caller. */

/* Further digits, or with NULL the end of the number. True if they have become part of it. */
bool dialling_receive(struct leg *called, const char *digits);
/* Collect_Information begins: opens the number if more is wanted, and takes what the caller has typed ahead. */
void dialling_begin(struct leg *called);
/* Whether the number is complete. If so, it takes no more digits from now on. */
bool dialling_concludes(struct leg *called);
/* CollectInformation: `attempt` is to take the place of `previous`, and collect more than it holds. */
void dialling_reopen(struct attempt *attempt, struct attempt *previous);
