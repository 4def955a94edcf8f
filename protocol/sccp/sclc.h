/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * SCCP connectionless control for one subsystem (Q.714, clause 4): segmentation, reassembly, the return of messages,
 * and the answer to a subsystem test. Like the engine it does no I/O and reads no clock.
 */
#pragma once

#include "base/hash.h"
#include "base/timer.h"
#include "protocol/sccp/message.h"

#define SCCP_MAX_SEGMENTS 16

/* The part of MTP's routing label that concerns SCCP. */
struct sclc_label {
	uint32_t point_code; /* of the other side */
	uint8_t sls;
};

enum sclc_drop {
	SCLC_MALFORMED,
	SCLC_UNEQUIPPED,
	SCLC_NOT_REASSEMBLED,
};

struct sclc_user {
	/* Hands one message to MTP. False if it cannot go. */
	bool (*transfer)(void *user, struct sclc_label to, struct octets message);
	/* A whole message for the subsystem, or one that has come back: see sccp_is_returned(). */
	void (*deliver)(void *user, struct sclc_label from, const struct sccp_message *message);
	void (*dropped)(void *user, struct sclc_label from, enum sclc_drop kind, const char *reason);
};

struct sclc {
	/* The owner may change these three at any time. */
	uint8_t ssn;		 /* 0, at first, serves every subsystem */
	uint64_t reassembly_ms;	 /* T(reassembly), at first 10 s */
	size_t max_reassemblies; /* at first 1000; each holds at most 16 segments */

	const struct sclc_user *callbacks;
	void *user;
	uint32_t next_reference;
	struct hash reassemblies;
	struct llist_head all_reassemblies;
	struct timers timers;
};

void sclc_init(struct sclc *sclc, const struct sclc_user *callbacks, void *user);
/* Forgets the segments that wait. Nothing else needs freeing, and it can be used on. */
void sclc_clear(struct sclc *sclc);

void sclc_receive(struct sclc *sclc, struct sclc_label from, struct octets message);
/*
 * Sends a message of type SCCP_UDT or SCCP_XUDT as it is if its data fits, and otherwise as XUDT segments. False if it
 * needs more than 16, or a transfer fails.
 */
bool sclc_send(struct sclc *sclc, struct sclc_label to, const struct sccp_message *message);

/* The clock starts at 0 ms. The deadline is UINT64_MAX while no segments wait. */
void sclc_set_time(struct sclc *sclc, uint64_t now_ms);
uint64_t sclc_next_deadline(const struct sclc *sclc);
