/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The command line. */
#pragma once

#include "adapters/sip/log.h"
#include "adapters/sip/routes.h"

#define MAX_SPEECH_COMMAND 1024

struct options {
	struct address listen;
	struct address sigcon;
	struct route routes[MAX_ROUTES];
	size_t route_count;
	uint64_t max_legs;
	bool trust_routes;
	enum level log_level;
	uint64_t session_seconds; /* 0 if we ask for no timer */
	uint64_t max_rate;

	const char *passwords; /* a file, or NULL */
	bool open_registrar;
	uint64_t max_registrations;

	bool audio;
	unsigned int first_rtp_port, last_rtp_port; /* the first is even */
	const char *prompts, *recordings;	    /* folders, or NULL */
	uint64_t recordings_mb;
	const char *speech;
};

/* Exits after --help, --version or a mistake. */
void options_read(struct options *options, int argc, char **argv);
