/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the table of parameters does with an argument from the SCF. */
#pragma once

#include "cph/operation.h"

/* Adds to `given` the call parameters that the argument is to pass to the switch. False without memory. */
bool op_passed_parameters(const struct op *op, struct call_info *given);
/* Logs each parameter of the argument that is ignored, with the reason. */
void op_log_ignored(const struct op *op);
