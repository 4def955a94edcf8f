/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How long a called party may ring, or stay suspended. Of the halves in series, the one next to the party runs the
 * switch's own timers, and each runs the application timer of its own SCF.
 */
#pragma once

#include "bcsm/leg.h"

/* When the party is to be given up, as its point in call and the arming now ask; or NEVER. */
uint64_t supervision_deadline(const struct leg *leg);
/* That time has come without an answer. For how many ms the party is spared all the same; or 0. */
uint64_t supervision_reprieve(const struct leg *leg);
