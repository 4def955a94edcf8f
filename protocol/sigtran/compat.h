/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * All that differs between libosmo-sigtran 1.6 and 2.1. In 2.1 the structures are opaque, the sockets are served by
 * osmo_io, and M3UA can run over TCP. configure defines SIGTRAN_IS_2.
 */
#pragma once

#include <osmocom/netif/stream.h>
#include <osmocom/sigtran/osmo_ss7.h>

#include "base/util.h"

/* Whether compat_feed() works. If not, the library takes one frame from the socket each time, and no more. */
#define COMPAT_CAN_FEED SIGTRAN_IS_2

/* Registers an MTP user for SCCP, which lives as long as the instance. False if there is one already. */
bool compat_take_sccp(struct osmo_ss7_instance *ss7, osmo_prim_cb indication, void *user);
/* These are -1 while there is no socket. */
int compat_listener_fd(struct osmo_stream_srv_link *listener);
int compat_server_fd(struct osmo_stream_srv *server);
int compat_client_fd(struct osmo_stream_cli *client);
/* Gives the library an IPA frame or M3UA message that we have read from one or the other of these TCP streams. */
void compat_feed(struct osmo_stream_srv *server, struct osmo_stream_cli *client, bool is_ipa, struct octets frame);
/* Makes a configured ASP safe to free. The library would unlink it from a listener without having linked it. */
void compat_mend_asp(struct osmo_ss7_instance *ss7, struct osmo_ss7_asp *asp);
/* NULL, or why the library cannot be used as it is set up. */
const char *compat_objection(void);
