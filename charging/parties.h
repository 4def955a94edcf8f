/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whose call a supervised leg is, and so who is warned of its limit and released at it. */
#pragma once

#include "charging/charging.h"

void parties_warn(struct leg *supervised, WarningDirection_t direction);
/* Like any release that the SCF has asked for, it is no event. */
void parties_release(struct leg *supervised, located_cause cause);
