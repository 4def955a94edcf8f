/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Network suspension, as the other party learns of it. Whoever is told of one is told of its end, and nobody else is.
 */
#pragma once

#include "bcsm/leg.h"

/* The leg's party has suspended the call, or resumed it. */
void suspension_begin(struct leg *leg);
void suspension_end(struct leg *leg);
/* For this party the suspension is over, since it has been connected to something else. */
void suspension_lift(struct leg *leg);
