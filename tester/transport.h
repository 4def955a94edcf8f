/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What carries SCCP messages between the tester and the SSF: IPA over TCP, or M3UA over SCTP. */
#pragma once

#include <poll.h>

#include "sccp/sclc.h"
#include "tester/options.h"

/* The most descriptors that a transport is asked to watch beside its own. */
#define MAX_OTHER_FDS 8

struct transport {
	/* Both return false once the link is down. */
	bool (*send)(struct transport *transport, struct sclc_label to, struct octets message);
	/* Like poll() on `others`, but also ends when the link has something, and delivers that. */
	bool (*wait)(struct transport *transport, struct pollfd others[MAX_OTHER_FDS], int timeout_ms);
	void (*close)(struct transport *transport);

	/* The owner's */
	void (*deliver)(void *user, struct octets message);
	void *user;
};

/* These return when the link can carry messages; or with NULL. */
struct transport *ipa_open(const struct options *options, const char *address, struct ssf_error *error);
struct transport *m3ua_open(const struct options *options, const char *address, struct ssf_error *error);
