/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a party's session description says of the one stream of G.711 that we take, and our own description. */
#pragma once

#include "adapters/sip/audio/rtp.h"
#include "adapters/sip/routes.h"

#define USUAL_EVENT_TYPE 101

struct terms {
	unsigned int stream;  /* its index */
	char host[HOST_SIZE]; /* as it is written; empty if it is too long */
	unsigned int port;
	struct rtp_types types;
	bool sends, receives;
};

/* False if it has no such stream. */
bool terms_read(const char *description, struct terms *terms);
/* The type that our description gives to telephone events. `theirs` is NULL until the party has sent one. */
int terms_own_event(const struct terms *theirs, bool is_answer);
/*
 * Our offer, or our answer, with the streams of the party's `description`. That and `theirs` are both NULL until it
 * has sent one. For free(); NULL if memory is short.
 */
char *terms_describe(const char *description, const struct terms *theirs, bool is_answer, const char *host,
		     unsigned int port);
