/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The Service Switching Function as a library; see libssf(3).
 *
 * An engine does no I/O and reads no clock. The host gives it TCAP messages, SigCon primitives and the time. Each
 * such input runs to completion, and then its outputs reach the host's callbacks, before the call returns. The host
 * may give further inputs from send_tcap and send_primitive; their outputs follow those already waiting.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <ssf/primitive.h>

#ifdef __cplusplus
extern "C" {
#endif

struct ssf;
struct ssf_endpoint;

/* Where a TCAP message comes from or goes to. The engine only stores and returns it. */
struct ssf_peer {
	uint32_t point_code;
	uint8_t length;	     /* 0 in a message to be sent: the SCF that the host is configured for */
	uint8_t address[59]; /* an SCCP address */
};

enum ssf_log_level {
	SSF_LOG_DEBUG,	/* every detection point and state change */
	SSF_LOG_INFO,	/* every operation and primitive */
	SSF_LOG_NOTICE, /* every error, reject, abort and dropped message, with the reason */
	SSF_LOG_ERROR,	/* our own failures, such as a lack of memory */
};

struct ssf_host {
	/* Messages with the same `sequence` must stay in order. Returns false if the peer cannot be reached. */
	bool (*send_tcap)(void *user, const struct ssf_peer *to, uint32_t sequence, const uint8_t *message,
			  size_t length);
	void (*send_primitive)(void *user, void *endpoint_user, const struct ssf_primitive *primitive);
	/* Optional. It is called in the middle of an input, and must not call the engine. */
	void (*log)(void *user, enum ssf_log_level level, const char *line);
};

const char *ssf_version(void);

/* NULL if memory is short. */
struct ssf *ssf_new(const struct ssf_host *host, void *user);
/* Frees everything and sends nothing. Not to be called from a callback. */
void ssf_free(struct ssf *ssf);
/* Drops every call and dialogue, and all that the SCF has set up in memory, without sending anything. */
void ssf_reset(struct ssf *ssf);
/* Releases every call and aborts every dialogue, as before a shutdown. */
void ssf_release_all(struct ssf *ssf);
/* For tests of a long uptime: skips transaction ids, refs and call numbers, so that each is about to wrap. */
void ssf_skip_ids(struct ssf *ssf);
/* Releases the call with this number, as logs and ssf_show() give it. False if there is none. */
bool ssf_release_call(struct ssf *ssf, uint64_t call);
/* Lines below this level are not made. It starts as SSF_LOG_NOTICE. */
void ssf_set_log_level(struct ssf *ssf, enum ssf_log_level level);

/* Time */

#define SSF_NEVER UINT64_MAX

/* Moves the engine's clock, which starts at 0 ms and never goes back, and fires the timers due in their order. */
void ssf_set_time(struct ssf *ssf, uint64_t now_ms);
uint64_t ssf_time(const struct ssf *ssf);
/* When to call ssf_set_time() next, or SSF_NEVER. It may be earlier than the next timer, and is never later. */
uint64_t ssf_next_deadline(const struct ssf *ssf);
/* Says which date it is at the engine's present time. Dates in reports and tariffs follow it; timers do not. */
void ssf_set_calendar(struct ssf *ssf, int64_t unix_ms);

/* Towards the SCF */

void ssf_receive_tcap(struct ssf *ssf, const struct ssf_peer *from, const uint8_t *message, size_t length);
/* The network has brought back a message of ours, or its first part, as undeliverable. */
void ssf_tcap_returned(struct ssf *ssf, const uint8_t *message, size_t length);

/* Towards the switch. An endpoint is one SigCon connection, with its own space of refs. */

struct ssf_endpoint *ssf_endpoint_open(struct ssf *ssf, void *endpoint_user);
/* Releases the endpoint's legs and frees it. Nothing more is sent to it. */
void ssf_endpoint_close(struct ssf_endpoint *endpoint);
/* Takes any primitive that goes to the SSF, Attach among them. If it returns false, nothing has changed. */
bool ssf_endpoint_receive(struct ssf_endpoint *endpoint, const struct ssf_primitive *primitive,
			  struct ssf_error *error);

/* Settings; see ssfd-settings(7) */

struct ssf_setting {
	const char *name;
	const char *syntax; /* what a value looks like, for people */
	const char *default_value;
	const char *help;
	const char *standard_name; /* the PICS or PIXIT item that it answers, or "" */
	bool is_family;		   /* it is set as NAME.MEMBER, and an empty value removes the member */
};

/* The settings one by one, from 0; NULL after the last. */
const struct ssf_setting *ssf_setting_at(size_t index);
bool ssf_set(struct ssf *ssf, const char *name, const char *value, struct ssf_error *error);
/* The value as it was set, valid until it is set again; "" for a family's absent member; NULL for an unknown name. */
const char *ssf_get(const struct ssf *ssf, const char *name);
/* Calls `visit` for every setting in force, and every member of a family. */
void ssf_each_setting(const struct ssf *ssf, void (*visit)(void *user, const char *name, const char *value),
		      void *user);

/* Seeded faults, which make the engine wrong on purpose so that a test suite can show what it catches */

/* It gets the engine's `user`. It is called in the middle of an input, and must not call the engine. */
typedef void (*ssf_fault_callback)(void *user, const char *spec);

/* Calls `visit` for every fault that can be seeded. */
void ssf_each_fault(void (*visit)(void *user, const char *spec, const char *help), void *user);
/* For the rest of the engine's life. `provoked`, unless NULL, is called when the fault first changes something. */
bool ssf_seed_fault(struct ssf *ssf, const char *spec, ssf_fault_callback provoked, struct ssf_error *error);
/* Changes nothing, but calls `reached` for each fault that would be provoked: once, and again after ssf_reset(). */
bool ssf_watch_faults(struct ssf *ssf, ssf_fault_callback reached, struct ssf_error *error);

/* Looking in */

struct ssf_status {
	size_t calls;
	size_t dialogues;
	size_t timers;
	uint64_t tcap_in; /* messages since the start, well formed or not */
	uint64_t tcap_out;
};

struct ssf_counter {
	const char *name;
	const char *help;
	uint64_t value;
};

struct ssf_status ssf_status(const struct ssf *ssf);
/* The counters one by one, from 0; false after the last. */
bool ssf_counter_at(const struct ssf *ssf, size_t index, struct ssf_counter *counter);
/* Describes "calls", "view", "dialogues", "pics" or a service's topic, a line at a time. False for an unknown topic. */
bool ssf_show(const struct ssf *ssf, const char *topic, void (*print)(void *user, const char *line), void *user);

#ifdef __cplusplus
}
#endif
