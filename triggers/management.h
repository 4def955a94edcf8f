/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operations by which the SCF creates, removes, activates and deactivates triggers. */
#pragma once

#include "cph/operation.h"
#include "triggers/registry.h"

struct trigger_state {
	struct runtime *runtime;
	struct trigger_registry registry;
};

extern const struct op_handler trigger_handlers[];

bool trigger_setting_valid(const char *name, const char *value, struct ssf_error *error);
