/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a called leg leads, and what is tried next when that fails. */
#pragma once

#include "bcsm/leg.h"

/* Calls the leg's party: through a terminating half, or directly. False, with `cause` set, if there is no way. */
bool routing_place_call(struct leg *leg);
/* A route has failed. Moves on to the next, if there is one: EV_NEXT_ROUTE, EV_NEXT_ADDRESS or EV_ROUTE_FAILURE. */
enum bcsm_event routing_try_next(struct leg *leg);
bool routing_has_next_address(const struct leg *leg);
