/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Gapping, filtering and status reports, as the engine sees them. */
#pragma once

#include "cph/service.h"

extern const struct service ssme_service;
