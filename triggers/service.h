/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Triggers, as the engine sees them. */
#pragma once

#include "cph/service.h"

extern const struct service trigger_service;
