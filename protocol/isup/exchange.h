/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The ISUP side of an exchange (Q.764): trunk groups, their circuits, and the calls on them. Towards its user it speaks
 * SigCon's primitives, and towards the network octets. It does no I/O and reads no clock.
 *
 * ssf-isup has one, whose user is ssfd. The tester has one that plays the parties, so it takes the primitives that the
 * other gives, and gives those that the other takes.
 */
#pragma once

#include <ssf/ssf.h>

#include "base/hash.h"
#include "base/text.h"
#include "base/timer.h"
#include "protocol/isup/message.h"

#define TRUNK_NAME_SIZE 32
#define MAX_TRUNK_PREFIXES 64

enum isup_setting {
#define SETTING(id, ...) ISUP_##id,
#include "protocol/isup/settings.def"
#undef SETTING
	ISUP_SETTINGS
};

enum isup_counter {
	ISUP_IN,
	ISUP_OUT,
	ISUP_CALLS_IN,
	ISUP_CALLS_OUT,
	ISUP_MALFORMED,
	ISUP_UNEXPECTED,
	ISUP_UNRECOGNIZED,
	ISUP_UNEQUIPPED,
	ISUP_DUAL_SEIZURES,
	ISUP_CONGESTED,
	ISUP_TIME_OUTS,
	ISUP_COMPLAINTS,
	ISUP_COUNTERS
};

/* None of these may call the exchange. */
struct exchange_user {
	void (*send)(void *user, uint32_t point_code, uint8_t sls, struct octets message);
	void (*indicate)(void *user, const struct ssf_primitive *primitive);
	void (*log)(void *user, enum ssf_log_level level, const char *line);
	/* UPT or UPA has come. Whether the user part is available is for the user to say. */
	void (*user_part)(void *user, enum isup_type type, uint32_t point_code, uint16_t cic);
};

struct exchange {
	const struct exchange_user *callbacks;
	void *user;
	bool plays_parties;
	uint32_t point_code;
	int64_t settings[ISUP_SETTINGS]; /* times in ms */
	uint64_t counters[ISUP_COUNTERS];

	struct llist_head trunks;
	struct hash circuits; /* by point code and CIC */
	struct hash calls;    /* the circuits that have one, by its ref */
	struct llist_head procedures;
	uint32_t last_ref;
	struct timers timers;
};

enum hunting {
	HUNT_LONGEST_IDLE, /* and first among those that we control in a dual seizure */
	HUNT_UP,
	HUNT_DOWN,
};

struct trunk {
	struct llist_head node;
	struct exchange *exchange;
	char name[TRUNK_NAME_SIZE];
	char *text; /* as it was configured */
	uint32_t point_code;
	char *prefixes[MAX_TRUNK_PREFIXES];
	size_t prefix_count;
	enum hunting hunting;
	bool overlap; /* a called number without ST is not yet complete */

	bool is_reachable;
	struct llist_head free[2]; /* the circuits that can be seized: those that we control, and the others */
	size_t count;
	struct circuit *circuits; /* in the order of their CICs */
};

/* exchange.c */

void exchange_init(struct exchange *exchange, const struct exchange_user *callbacks, void *user);
void exchange_free(struct exchange *exchange);
void exchange_set_time(struct exchange *exchange, uint64_t now_ms);
void exchange_receive(struct exchange *exchange, uint32_t point_code, struct octets input);
/* Sends UPT or UPA. */
void exchange_user_part(struct exchange *exchange, enum isup_type type, uint32_t point_code, uint16_t cic);

/* requests.c. What is for no call that we have, or has no form in ISUP, is passed over. */

void exchange_request(struct exchange *exchange, const struct ssf_primitive *primitive);
/* Without a word to the user, who is gone or has asked for it. */
void exchange_release_all(struct exchange *exchange, uint8_t cause);

/* maintenance.c */

/* When the far end is lost its calls are too. When it is back, all circuits are reset. At first none is reachable. */
void trunk_set_reachable(struct trunk *trunk, bool is_reachable);

enum maintenance {
	MAINTENANCE_RESET,
	MAINTENANCE_BLOCK,
	MAINTENANCE_UNBLOCK,
};

/* For those of its circuits that are in the range. Returns how many they are. */
size_t trunk_maintain(struct trunk *trunk, enum maintenance what, unsigned int first, unsigned int last);

/* configuration.c */

/* "NAME point-code=PC cics=LIST [prefixes=LIST] [hunt=longest-idle|up|down] [overlap=yes]" */
bool exchange_add_trunk(struct exchange *exchange, const char *text, struct ssf_error *error);
struct trunk *exchange_trunk(const struct exchange *exchange, const char *name);
uint16_t trunk_first_cic(const struct trunk *trunk);
/* A point code, in decimal or as 3.8.3 bits. */
bool point_code_from_text(const char *text, uint32_t *point_code);
/* "FIRST-LAST", or one CIC. */
bool cics_from_text(const char *text, unsigned int *first, unsigned int *last);
bool exchange_set(struct exchange *exchange, const char *name, const char *value, struct ssf_error *error);
void exchange_use_defaults(struct exchange *exchange);
/* As "set" lines: all, with what each is for, or only those that have been changed. */
void exchange_print_settings(const struct exchange *exchange, bool all, const struct printer *printer);

/* status.c */

/* A line for each trunk; or for each circuit of one, or of all. */
void exchange_print_trunks(const struct exchange *exchange, const struct printer *printer);
void exchange_print_circuits(const struct exchange *exchange, const struct trunk *only, const struct printer *printer);
void exchange_print_counters(const struct exchange *exchange, const struct printer *printer);
/* The circuits that are not idle. */
size_t exchange_busy_count(const struct exchange *exchange);
/* Whether a REL waits for its RLC. */
bool exchange_is_releasing(const struct exchange *exchange);
