/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What must be true of an engine's calls whenever it is at rest. */
#pragma once

#include "engine/engine.h"

/* What is wrong, or NULL. */
const char *broken_invariant(const struct ssf *ssf);
/* Whether any call waits for digits. */
bool is_any_number_open(const struct ssf *ssf);
