/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Ways into libosmo-sigtran that are the same in both its versions, and need none of its structures. What it has no
 * function for is done with its VTY commands, and what it has made is found by type in the talloc tree.
 */
#pragma once

#include "protocol/sigtran/compat.h"

struct vty;

/* A session in the node "cs7 instance 0", which it makes if need be. NULL if memory is short. */
struct vty *library_session(void);
PRINTF_LIKE(2, 3) bool library_command(struct vty *vty, const char *format, ...);
/* NULL will do. The node is not left, so nothing is started or restarted. */
void library_session_end(struct vty *vty);
/* The running configuration with all that peers have added, for talloc_free(). NULL if memory is short. */
char *library_configuration(void);

struct connection {
	struct osmo_ss7_asp *asp;
	struct osmo_stream_srv *server; /* one of these two is NULL */
	struct osmo_stream_cli *client;
	int fd;
};

/* Those that have a socket, whether it is connected yet or not. Returns their count. */
size_t library_connections(struct osmo_ss7_instance *ss7, struct connection *connections, size_t size);
/* NULL unless the ASP is a client. */
struct osmo_stream_cli *library_client(struct osmo_ss7_asp *asp);
/* The socket of the listener whose node the session is in, or -1. */
int library_listener_fd(const struct vty *vty);
/* Opens that listener, and returns the same. After a failure errno tells why. */
int library_open_listener(const struct vty *vty);

/* Keeps the library from sending ASP Up again. */
void library_stop_asking(struct osmo_ss7_asp *asp);
/* Moves an M3UA ASP to the state with this name, so that the library's AS states and "show" commands are right. */
void library_set_state(struct osmo_ss7_asp *asp, const char *name, bool tell_as);
