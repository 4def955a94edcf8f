/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Specialized resources, as the engine sees them. */
#pragma once

#include "cph/service.h"

extern const struct service srf_service;
