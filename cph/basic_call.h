/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where basic call processing (bcsm/) meets the connection view: new calls, detection points, and a leg's end. */
#pragma once

#include "bcsm/half_call.h"

extern const struct sigcon_user cph_sigcon_user;
extern const struct half_call_user cph_half_call_user;
