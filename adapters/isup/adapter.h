/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ssf-isup joins an exchange of protocol/isup/ to ssfd on one side and to MTP on the other. Each circuit's call is one
 * leg on SigCon.
 *
 *   main.c     options, signals and the loop     ssfd.c     the SigCon connection
 *   network.c  M3UA, or the local transport      vty.c      the config file and the operator's commands
 *   net.c      sockets
 */
#pragma once

#include <ssf/sigtran.h>

#include "protocol/isup/exchange.h"
#include "protocol/sigtran/queue.h"

#define ADDRESS_SIZE 300
/* It holds the longest frame of the local transport. */
#define INPUT_SIZE (2 + UINT16_MAX)
#define MAX_OUTPUT ((size_t)4 << 20)
#define MAX_TESTS 64

struct stream {
	int fd; /* -1 while it is closed */
	struct queue output;
	bool is_overrun; /* the peer has left too much unread */
	size_t length;
	uint8_t input[INPUT_SIZE];
};

struct ssfd_link {
	enum {
		SSFD_AWAY,
		SSFD_CONNECTING,
		SSFD_ATTACHING,
		SSFD_THERE,
	} state;
	struct stream stream;
	uint64_t due_ms; /* of the next attempt, or the end of this one */
	bool was_tried;
	size_t oks_due; /* for the Attach lines */
	/* User part tests, each of which waits for an Ok */
	struct {
		uint32_t point_code;
		uint16_t cic;
	} tests[MAX_TESTS];
	size_t test_count;
};

struct adapter {
	/* ADDR:PORT; empty for none */
	char sigcon_address[ADDRESS_SIZE], local_address[ADDRESS_SIZE], vty_address[ADDRESS_SIZE];
	enum ssf_log_level log_level;
	bool has_point_code, is_running;

	struct exchange exchange;
	struct ssfd_link ssfd;
	struct ssf_sigtran *sigtran; /* which serves the VTY too */
	int listener;		     /* of the local transport; -1 with M3UA */
	struct stream local;
};

/* main.c */

PRINTF_LIKE(3, 4) void adapter_log(const struct adapter *adapter, enum ssf_log_level level, const char *format, ...);
/* One of the adapter's own, such as sigcon, or of the exchange's. */
bool adapter_set(struct adapter *adapter, const char *name, const char *value, struct ssf_error *error);

/* ssfd.c */

/* What to poll for; the descriptor is -1 if nothing. */
struct pollfd ssfd_prepare(struct adapter *adapter);
void ssfd_dispatch(struct adapter *adapter, short events);
void ssfd_indicate(void *user, const struct ssf_primitive *primitive);
void ssfd_user_part(void *user, enum isup_type type, uint32_t point_code, uint16_t cic);
void ssfd_close(struct adapter *adapter);

/* network.c */

bool network_start(struct adapter *adapter, struct ssf_error *error);
/* For the local transport: the listener, and its connection. */
void network_prepare(struct adapter *adapter, struct pollfd fds[2]);
void network_dispatch(struct adapter *adapter, const struct pollfd fds[2]);
void network_send(void *user, uint32_t point_code, uint8_t sls, struct octets message);
void network_close(struct adapter *adapter);

/* vty.c */

void vty_prepare(struct adapter *adapter);
bool vty_listen(struct adapter *adapter, struct ssf_error *error);

/* net.c */

bool address_split(const char *address, char host[ADDRESS_SIZE], uint16_t *port, struct ssf_error *error);
/* Non-blocking; -1 on failure. A listener's address is given its port, if that was 0. */
int net_listen(char address[ADDRESS_SIZE], struct ssf_error *error);
int net_connect(const char *address, struct ssf_error *error);
int net_accept(int listener);
/* Room for this much output, to be added to `output.end`; or NULL. */
char *stream_room(struct stream *stream, size_t length);
/* These return NULL, or why the stream is of no more use. */
const char *stream_flush(struct stream *stream);
const char *stream_receive(struct stream *stream);
void stream_keep(struct stream *stream, const uint8_t *rest);
void stream_close(struct stream *stream);
