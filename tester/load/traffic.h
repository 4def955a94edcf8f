/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The calls of a load run. It plays both parties and the SCF of each, and checks that all that should come does so
 * once, and nothing else. It does no I/O and reads no clock.
 *
 * A call's serial number is its calling leg's ref, its SCF's transaction id, and the end of both its called numbers.
 */
#pragma once

#include <ssf/primitive.h>

#include "base/hash.h"
#include "base/timer.h"
#include "tester/load/latency.h"

#define TRAFFIC_MAX_PREFIX 20
#define TRAFFIC_FOR_EVER UINT64_MAX

enum call_kind {
	CALL_SIMPLE,
	CALL_MONITORED,
	CALL_BUSY,
	CALL_ABANDONED,
	CALL_REFUSED,
	CALL_ABORTED,
	CALL_KINDS
};

/* In the form that text_to_choice() takes. */
#define CALL_KIND_NAMES "simple|monitored|busy|abandoned|refused|aborted"

struct traffic_user {
	void (*send_tcap)(void *user, struct octets message);
	void (*send_line)(void *user, const char *line);
	/* A call has failed, or something has come that belongs to none. */
	void (*problem)(void *user, const char *what);
};

struct traffic {
	/* The owner fills in these five, and then calls traffic_init(). */
	const struct traffic_user *callbacks;
	void *user;
	const char *prefix; /* of the dialled numbers */
	uint64_t timeout_ms;
	bool plays_scf; /* if not, a called leg is known by its origin, whatever number the SCF has given it */

	uint64_t offered, completed, failed;
	uint64_t strays;			    /* messages and lines that belong to no call */
	size_t active;				    /* calls that wait for the SSF */
	struct latency to_initial_dp, to_setup_req; /* from SetupInd, in microseconds */

	uint64_t now_us;
	struct timers timers;
	struct hash by_serial, by_called_ref, by_ssf_id;
	struct llist_head calls;
	struct llist_head kept; /* those that are held for ever */
};

void traffic_init(struct traffic *traffic);
void traffic_free(struct traffic *traffic);

/* If the call is answered, the caller stays for `hold_ms`. */
void traffic_offer(struct traffic *traffic, enum call_kind kind, uint64_t hold_ms);
/* Hangs up one of the calls that are held for ever. False if there is none. */
bool traffic_release_kept(struct traffic *traffic);

void traffic_receive_tcap(struct traffic *traffic, struct octets input);
void traffic_receive_primitive(struct traffic *traffic, const struct ssf_primitive *primitive);
PRINTF_LIKE(2, 3) void traffic_note_stray(struct traffic *traffic, const char *format, ...);
/* The clock starts at 0. This ends holds, and fails the calls that have waited too long. */
void traffic_set_time(struct traffic *traffic, uint64_t now_us);

static inline uint64_t traffic_in_progress(const struct traffic *traffic)
{
	return traffic->offered - traffic->completed - traffic->failed;
}
