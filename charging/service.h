/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Charging, as the engine sees it. */
#pragma once

#include "cph/service.h"

extern const struct service charging_service;
