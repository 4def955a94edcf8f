/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The services that an engine has. */
#include "engine/engine.h"

#include "charging/service.h"
#include "srf/service.h"
#include "ssme/service.h"
#include "triggers/service.h"

const struct service *const engine_services[] = {
	&call_control_service, &trigger_service, &charging_service, &srf_service, &ssme_service, NULL,
};

_Static_assert(ARRAY_SIZE(engine_services) <= MAX_SERVICES + 1, "MAX_SERVICES is too low");
