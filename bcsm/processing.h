/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Basic call processing: walks a leg's BCSM. Each event leads over a detection point, where the SCF may stop the call,
 * into a point in call, whose work gives the next event or waits for one from a party.
 */
#pragma once

#include "bcsm/leg.h"

/* Takes an event through the BCSM, and on until something has to be waited for. A waiting leg keeps it for later. */
void leg_process(struct leg *leg, enum bcsm_event event);
/* The leg's party has released, or the leg has given it up. */
void leg_party_left(struct leg *leg, located_cause cause);
/* The caller has dialled on; `leg` is the called leg. */
void leg_check_address(struct leg *leg);
/* Goes on from the detection point, or the start of the point in call, at which the leg is waiting. */
void leg_resume(struct leg *leg);
/* Sets the no-answer or suspend timer anew, after anything that can move it. */
void leg_supervise(struct leg *leg);
