/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Trigger detection points: which trigger applies, and in which half its service runs. */
#pragma once

#include "cph/csa.h"

/* Acts on the triggers at the leg's detection point. True if call processing goes no further on this leg. */
bool leg_meet_triggers(struct leg *leg);
/* The detection points at which there is any active trigger. */
dp_set cph_trigger_points(const struct cph *cph);
