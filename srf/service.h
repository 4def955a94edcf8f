/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Specialized resources, as the engine sees them. */
#pragma once

#include "cph/service.h"

/* The service's state. */
struct srf {
	long last_recording; /* the id that we gave it */
};

extern const struct service srf_service;
