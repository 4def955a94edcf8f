/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each signal that comes in means to a leg. */
#pragma once

#include "bcsm/leg.h"

/* The receiver of a leg's port; `user` is the leg. */
void leg_receive(void *user, const struct signal *signal);
