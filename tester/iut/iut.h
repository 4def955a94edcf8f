/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The implementation under test as the tester reaches it: TCAP messages over a link, and lines on SigCon connections.
 * Nothing else is known of it, so it may be anyone's SSF.
 */
#pragma once

#include "tester/report/capture.h"
#include "tester/iut/child.h"
#include "tester/iut/net.h"
#include "tester/iut/transport.h"

#define MAX_CONNECTIONS MAX_OTHER_FDS

struct iut_listener {
	void (*tcap)(void *user, struct octets message);
	void (*primitive)(void *user, unsigned int connection, const struct ssf_primitive *primitive);
	/* Something that is neither. */
	void (*garbage)(void *user, const char *what);
};

/* The last answer to Sync. */
struct iut_status {
	int64_t calls, dialogues, timers;
	int64_t tcap_in, tcap_out;
	int64_t next_ms; /* no timer fires sooner; -1 if it does not say */
};

struct iut {
	const struct options *options;
	const struct iut_listener *listener; /* may be NULL */
	void *user;
	struct iut_status status;
	struct ssf_error trouble; /* why it can no longer be used, or empty */
	bool was_open, is_lost;	  /* lost: it has been open, and could not be opened again */
	struct capture whole_run, this_tp;
	struct child child;

	struct transport *transport; /* NULL while it is closed */
	struct exchanges *exchanges; /* if the parties are on ISUP */
	const char *sigcon;	     /* may then be NULL */
	struct stream connections[MAX_CONNECTIONS];
	bool connection_changed; /* since the first one was opened for a TP */
	unsigned int last_written;
	bool is_closing, awaits_sync;
	struct view *view; /* while it is being read */
	bool lacks_view;
	int64_t tcap_sent, tcap_received; /* on the scale of the SSF's own counts */
	uint64_t arrivals;
};

/* Starts ssfd, if that is for us to do, and connects. Returns NULL, or why it cannot. */
const char *iut_open(struct iut *iut);
/* Returns NULL, or what was wrong with the way that ssfd ended. */
const char *iut_close(struct iut *iut);

/* After trouble, all that follow do nothing. */

/* Leaves only the first connection open, as it is when new. */
void iut_tidy_connections(struct iut *iut);
/* A connection opens when it is first used. */
void iut_connect(struct iut *iut, unsigned int connection);
void iut_disconnect(struct iut *iut, unsigned int connection);
/* A connection that is open, for test control. */
unsigned int iut_any_connection(const struct iut *iut);
void iut_send_line(struct iut *iut, unsigned int connection, const char *line);
/* On a party's connection, or as ISUP. */
void iut_send_party(struct iut *iut, unsigned int connection, const char *line);
/* Releases the calls that the exchanges still have, if there are any exchanges. */
void iut_clear_trunk(struct iut *iut);
void iut_send_tcap(struct iut *iut, struct octets message);

/* Delivers all that the SSF has to say to what it was sent. With test control this is exact, and never sleeps. */
void iut_settle(struct iut *iut);
/* The connection view; NULL if the SSF does not give it. It needs test control. */
const struct view *iut_view(struct iut *iut);
/* Delivers what comes first, if anything comes in that time. */
bool iut_listen(struct iut *iut, int64_t ms);

static inline bool iut_in_trouble(const struct iut *iut)
{
	return iut->trouble.text[0];
}
