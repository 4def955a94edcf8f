/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The work of each point in call. */
#pragma once

#include "bcsm/leg.h"

/* Does the work of the point that the leg has reached. Gives the next event, or EV_NONE if a party must cause that. */
enum bcsm_event point_enter(struct leg *leg);
/* Hands the service feature that is being served to the next half in series. */
void point_pass_feature_on(struct leg *leg);
