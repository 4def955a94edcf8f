/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Event detection points: what is reported, and what meeting one ends. */
#pragma once

#include "cph/csa.h"

/* Reports the leg's detection point, if that is armed. True if the SCF has been asked for instructions. */
bool leg_report_event(struct leg *leg);
/*
 * Draws the consequences of the detection point, unless that has been done: ends the attempt if this is its end, and
 * disarms what can no longer happen.
 */
void leg_conclude_dp(struct leg *leg);
/* An SCF is to be asked about the leg. If that is the caller's release, the conversation is over for the other too. */
void leg_desert_partner(struct leg *leg);
