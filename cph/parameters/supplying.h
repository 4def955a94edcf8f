/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the table of parameters does for an argument to the SCF. */
#pragma once

#include "bcsm/leg.h"
#include "cph/parameters/table.h"

/* The storage that the supplied members borrow. It holds the most that a call can have. */
struct supplies {
	size_t used; /* starts at 0 */
	_Alignas(max_align_t) uint8_t room[4096];
};

/*
 * Fills in the members of the argument that the switch supplies: the parameters of `info`, which are borrowed, and what
 * has come with the event that `leg` has met.
 */
void parameters_supply(const struct parameter_set *set, void *argument, const struct leg *leg,
		       const struct call_info *info, struct supplies *supplies);
