/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What carries TCAP messages between the tester and the SSF: SCCP over IPA and TCP, or over M3UA and SCTP. */
#pragma once

#include <poll.h>

#include "protocol/isup/local.h"
#include "tester/options.h"

/* The most descriptors that a transport is asked to watch beside its own. */
#define MAX_OTHER_FDS 8

struct transport_user {
	void (*deliver)(void *user, struct octets tcap);
	/* Something came that is no TCAP message for us. */
	void (*garbage)(void *user, const char *what);
	/* Sees every SCCP message. */
	void (*trace)(void *user, bool from_ssf, struct octets sccp);
	void *user;
	/* If the parties are on this link. */
	void (*isup)(void *user, const struct mtp_message *message);
};

struct transport {
	/* Both return false once the link is down. */
	bool (*send)(struct transport *transport, struct octets tcap);
	/* Like poll() on `others`, but also ends when the link has something, and delivers that. */
	bool (*wait)(struct transport *transport, struct pollfd others[MAX_OTHER_FDS], int timeout_ms);
	void (*close)(struct transport *transport);
	struct transport_user user;
	void (*send_isup)(struct transport *transport, const struct mtp_message *message); /* only on M3UA */
};

/* These return when the link can carry messages; or with NULL. */
struct transport *ipa_open(const struct options *options, const char *address, struct transport_user user,
			   struct ssf_error *error);
struct transport *m3ua_open(const struct options *options, const char *address, struct transport_user user,
			    struct ssf_error *error);
