/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the parameters that an operation passes become those of a call. All give false only without memory. */
#pragma once

#include "cph/operation.h"

/* Those that the argument has replace those in `info`. Destinations are left to the handler. */
bool op_take_parameters(const struct op *op, struct call_info *info);
/* For the caller of an originating half, they also hold in later attempts (TS 29.078, 11.9.1). `party` may be NULL. */
bool op_keep_parameters(const struct op *op, struct leg *party);
/* For an attempt that the SCF initiates: a caller's number that is restricted in this call stays so. */
bool inherit_restriction(struct call_info *info, const struct csa *csa);
/* If `info` restricts the calling number, that holds for all that is done for the segment's parties from now on. */
void segment_keep_restriction(const struct segment *segment, const struct call_info *info);

/* Those of `given` that go backwards reach the party: with its answer, or now if it has had that. */
bool leg_take_backward(struct leg *leg, const struct call_info *given);
/* ContinueWithArgument. `named` is the leg that it names, or NULL. */
bool op_change_parameters(const struct op *op, const struct segment *segment, const struct leg *named);
