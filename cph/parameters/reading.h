/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the table of parameters does with an argument from the SCF. */
#pragma once

#include "cph/operation.h"

/* Puts the parameters that are to be passed into `op->given`, and logs each that is ignored. False without memory. */
bool op_read_parameters(struct op *op);
