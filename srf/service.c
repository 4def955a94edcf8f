/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/service.h"

const struct service srf_service = { 0 };
