/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From the fields of an argument to the parameters of a call. All give false only without memory. */
#pragma once

#include "cph/operation.h"

/* Each replaces those parameters that the argument has. Destinations are left to the handler. */
bool take_connect(struct call_info *info, const ConnectArg_t *arg);
bool take_initiate_call_attempt(struct call_info *info, const InitiateCallAttemptArg_t *arg);
bool take_select_facility(struct call_info *info, const SelectFacilityArg_t *arg);
bool take_continue_with_argument(struct call_info *info, const ContinueWithArgumentArg_t *arg);
