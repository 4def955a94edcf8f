/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * SCCP connectionless control (Q.714, clause 4): segmentation, reassembly and the return of messages; and in scmg.c
 * the status of subsystems (clause 5). Like the engine it does no I/O and reads no clock.
 */
#pragma once

#include "base/hash.h"
#include "base/timer.h"
#include "protocol/sccp/message.h"

#define SCCP_MAX_SEGMENTS 16
#define SCLC_MAX_PROHIBITED 256

/* With the SSN of management, it stands for the whole SCCP of that node. */
struct sccp_subsystem {
	uint16_t point_code;
	uint8_t ssn;
};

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
	/* A whole message for a subsystem of ours, or one that has come back: see sccp_is_returned(). */
	void (*deliver)(void *user, struct sclc_label from, const struct sccp_message *message);
	void (*dropped)(void *user, struct sclc_label from, enum sclc_drop kind, const char *reason);
	/* Optional: whether MTP has a route to a point code, active or not. Without it, all goes by the label. */
	bool (*knows_route)(void *user, uint32_t point_code);
	/* Optional: a subsystem elsewhere has been prohibited, or is no longer. */
	void (*status)(void *user, struct sccp_subsystem subsystem, bool allowed);
};

struct sclc {
	/* The owner may change these at any time. */
	uint32_t point_code;
	uint8_t ssn;		 /* 0, at first, serves every subsystem */
	bool further_ssns[256];	 /* served as well */
	uint64_t test_ms;	 /* T(stat.info), at first 10 s */
	uint64_t reassembly_ms;	 /* T(reassembly), at first 10 s */
	size_t max_reassemblies; /* at first 1000; each holds at most 16 segments */

	const struct sclc_user *callbacks;
	void *user;
	uint32_t next_reference;
	struct hash reassemblies;
	struct llist_head all_reassemblies;
	struct timers timers;
	struct timer test_timer;
	size_t prohibited_count;
	struct prohibition {
		struct sccp_subsystem subsystem;
		bool awaits_answer; /* a test has gone out since we last heard that it is prohibited */
	} prohibited[SCLC_MAX_PROHIBITED];
};

void sclc_init(struct sclc *sclc, const struct sclc_user *callbacks, void *user);
/* Forgets the segments that wait, and what is prohibited. Nothing else needs freeing, and it can be used on. */
void sclc_clear(struct sclc *sclc);

void sclc_receive(struct sclc *sclc, struct sclc_label from, struct octets message);
/*
 * Sends a message of type SCCP_UDT or SCCP_XUDT as it is if it fits a signal unit, and otherwise as XUDT segments.
 * False if it needs more than 16, or a transfer fails.
 */
bool sclc_send(struct sclc *sclc, struct sclc_label to, const struct sccp_message *message);

bool sclc_serves(const struct sclc *sclc, uint8_t ssn);
/* False while the subsystem that a message would go to is prohibited. sclc_send() leaves this check to its caller. */
bool sclc_may_send(const struct sclc *sclc, struct sclc_label to, const struct sccp_party *called);
/* As on an SSP: the subsystem is tested until it is allowed. Beyond SCLC_MAX_PROHIBITED, nothing is noted. */
void sclc_prohibit(struct sclc *sclc, struct sccp_subsystem subsystem);
/* MTP-RESUME: these nodes can be reached again, so their subsystems count as allowed (Q.714, 5.2.3). */
void sclc_resume(struct sclc *sclc, uint32_t first_point_code, uint32_t last_point_code);

/* The clock starts at 0 ms. The deadline is UINT64_MAX while no segments wait and nothing is prohibited. */
void sclc_set_time(struct sclc *sclc, uint64_t now_ms);
uint64_t sclc_next_deadline(const struct sclc *sclc);
