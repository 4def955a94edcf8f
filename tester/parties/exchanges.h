/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The parties as exchanges: their primitives become ISUP on a trunk to the SSF, and its ISUP becomes primitives.
 * The trunk is the local transport of an ssf-isup, which we start if none is named, or the M3UA link that INAP uses.
 */
#pragma once

#include "protocol/isup/exchange.h"
#include "protocol/isup/local.h"
#include "protocol/sigtran/queue.h"
#include "tester/iut/child.h"
#include "tester/iut/net.h"
#include "tester/iut/transport.h"

struct exchanges_user {
	void (*primitive)(void *user, const struct ssf_primitive *primitive);
	/* The SSF has broken ISUP's rules. */
	void (*garbage)(void *user, const char *what);
	/* Optional. Sees every message from the first reset on, but the user part tests. */
	void (*trace)(void *user, const struct mtp_message *message);
	void *user;
};

struct exchanges {
	struct exchange exchange;
	struct exchanges_user user;
	struct trunk *trunk;
	struct transport *m3ua; /* or NULL for the local transport */
	struct stream stream;
	struct queue output;
	struct child child;
	bool is_in_service; /* the first reset is over; for the owner to set */
	bool awaits_answer; /* to our user part test */
};

/* NULL on failure. The circuits are then being reset, which takes reading. `sigcon` is for an ssf-isup that we start.
 */
struct exchanges *exchanges_open(const struct options *options, const char *sigcon, struct transport *transport,
				 struct exchanges_user user, struct ssf_error *error);
/* Returns NULL, or what was wrong with the way that ssf-isup ended. */
const char *exchanges_close(struct exchanges *exchanges);

/* A line of SigCon, as a party would send it. */
void exchanges_send(struct exchanges *exchanges, const char *line);
/* ssf-isup answers this once ssfd has acted on all that we have sent, and all that that has led to has reached us. */
void exchanges_test(struct exchanges *exchanges);
/* Before each poll: sends what waits. The descriptor is -1 on M3UA. False if the trunk is down. */
bool exchanges_prepare(struct exchanges *exchanges, struct pollfd *fd);
bool exchanges_dispatch(struct exchanges *exchanges, const struct pollfd *fd);
/* What has come by M3UA. */
void exchanges_receive(struct exchanges *exchanges, const struct mtp_message *message);
