/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The command line. */
#pragma once

#include "adapters/sip/log.h"
#include "adapters/sip/routes.h"

struct options {
	struct address listen;
	struct address sigcon;
	struct route routes[MAX_ROUTES];
	size_t route_count;
	size_t max_legs;
	bool trust_routes;
	enum level log_level;
};

/* Exits after --help, --version or a mistake. */
void options_read(struct options *options, int argc, char **argv);
