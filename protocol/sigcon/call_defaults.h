/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The family of settings "default": call parameters for a SetupInd that lacks them. */
#pragma once

#include "base/settings.h"
#include "protocol/sigcon/call_info.h"

/* As call_info_from_keys(), for the SetupInd and the defaults that it needs. */
bool call_info_with_defaults(struct call_info *info, const struct ssf_primitive *setup,
			     const struct family_member *defaults, struct ssf_error *error);
/* Whether the setting default.KEY may have this value. */
bool call_check_default(const char *key, const char *value, struct ssf_error *error);
