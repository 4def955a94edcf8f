/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The SIGTRAN companion of the engine: it carries TCAP messages in connectionless SCCP, over IPA or M3UA; see
 * libssf(3). It runs on libosmo-sigtran, whose state belongs to the process, so a process has one link, in one thread.
 *
 * The order is ssf_sigtran_new(); any of _read_config(), _listen() and _set(); ssf_sigtran_start(); and then, for ever,
 * ssf_sigtran_prepare(), poll() and ssf_sigtran_dispatch().
 */
#pragma once

#include <poll.h>

#include <ssf/ssf.h>

#ifdef __cplusplus
extern "C" {
#endif

struct ssf_sigtran;
struct vty;

/* One SCCP message, with its routing label. */
struct ssf_sigtran_msu {
	uint32_t opc;
	uint32_t dpc;
	uint8_t sls;
	uint8_t sio;
	const uint8_t *data;
	size_t length;
};

/* Only `receive` is needed. It and `returned` may call ssf_sigtran_send(). */
struct ssf_sigtran_host {
	/* For ssf_receive_tcap(). */
	void (*receive)(void *user, const struct ssf_peer *from, const uint8_t *message, size_t length);
	/* For ssf_tcap_returned(). */
	void (*returned)(void *user, const uint8_t *message, size_t length);
	/* Sees all that is sent or received, well formed or not. */
	void (*trace)(void *user, const struct ssf_sigtran_msu *msu);
	void (*log)(void *user, enum ssf_log_level level, const char *line);
};

/* Sets up libosmocore's logging and VTY unless the host has, and ignores SIGPIPE, as libosmo-netif needs. */
struct ssf_sigtran *ssf_sigtran_new(const struct ssf_sigtran_host *host, void *user, struct ssf_error *error);
/* Closes every connection and listener. NULL will do. */
void ssf_sigtran_free(struct ssf_sigtran *link);

/* Setting up */

/* Reads an Osmocom config file: `cs7 instance 0`, and any commands that the host has installed in the VTY. */
bool ssf_sigtran_read_config(struct ssf_sigtran *link, const char *path, struct ssf_error *error);
/* A host that calls vty_init() itself makes this its go_parent_cb, or calls it from there. */
int ssf_sigtran_go_parent(struct vty *vty);
/* Moves the configured IPA server to this numeric address, or adds one for a peer named "scf". Port 0 is any. */
bool ssf_sigtran_listen(struct ssf_sigtran *link, const char *address, uint16_t port, struct ssf_error *error);
/* Opens the listeners. With no link configured, it is an IPA server on 127.0.0.1:5000 with point code 1. */
bool ssf_sigtran_start(struct ssf_sigtran *link, struct ssf_error *error);
/* The socket of the first listener, for getsockname(); -1 if there is none. */
int ssf_sigtran_listener(const struct ssf_sigtran *link);

/* The link's own settings, which work as the engine's do and may change at any time; see ssfd-settings(7). */
const struct ssf_setting *ssf_sigtran_setting_at(size_t index);
bool ssf_sigtran_set(struct ssf_sigtran *link, const char *name, const char *value, struct ssf_error *error);
const char *ssf_sigtran_get(const struct ssf_sigtran *link, const char *name);

/* Running */

/*
 * For the engine's send_tcap. The message leaves by the next ssf_sigtran_prepare(). False if no route is active, the
 * peer is unavailable or prohibited or has left too much unread, or the message needs more than 16 segments.
 */
bool ssf_sigtran_send(struct ssf_sigtran *link, const struct ssf_peer *to, uint32_t sequence, const uint8_t *message,
		      size_t length);
/* Whether scf-address or backup-scf-address can be reached. */
bool ssf_sigtran_reachable(const struct ssf_sigtran *link);
/* Whether messages wait for a peer to read. */
bool ssf_sigtran_sending(const struct ssf_sigtran *link);

/* The libraries' descriptors must be below this number, so there are never more. */
#define SSF_SIGTRAN_MAX_FDS 1024

/*
 * Sends what waits, and says what to poll() for and how long at most, in ms or -1. Returns the count of descriptors,
 * which are in ascending order. They and the timeout cover all of libosmocore, a telnet VTY included.
 */
size_t ssf_sigtran_prepare(struct ssf_sigtran *link, struct pollfd fds[SSF_SIGTRAN_MAX_FDS], int *timeout_ms);
/* Acts on what poll() found. This is where `receive` and `returned` are called. */
void ssf_sigtran_dispatch(struct ssf_sigtran *link, const struct pollfd *fds, size_t count);

/* Reassembly and audits run on the host's clock, as the engine's timers do. These work like their namesakes there. */
void ssf_sigtran_set_time(struct ssf_sigtran *link, uint64_t now_ms);
uint64_t ssf_sigtran_next_deadline(const struct ssf_sigtran *link);
void ssf_sigtran_reset(struct ssf_sigtran *link);

bool ssf_sigtran_counter_at(const struct ssf_sigtran *link, size_t index, struct ssf_counter *counter);

#ifdef __cplusplus
}
#endif
