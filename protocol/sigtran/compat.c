/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/compat.h"

#include <stdlib.h>
#include <string.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/sigtran/protocol/mtp.h>

#if SIGTRAN_IS_2

#include <osmocom/core/osmo_io.h>
#include <osmocom/netif/ipa.h>

#define HEADROOM 512

bool compat_take_sccp(struct osmo_ss7_instance *ss7, osmo_prim_cb indication, void *user)
{
	struct osmo_ss7_user *sccp = osmo_ss7_user_create(ss7, "SCCP");

	if (!sccp)
		return false;
	osmo_ss7_user_set_prim_cb(sccp, indication);
	osmo_ss7_user_set_priv(sccp, user);
	return osmo_ss7_user_register(ss7, MTP_SI_SCCP, sccp) >= 0;
}

int compat_listener_fd(struct osmo_stream_srv_link *listener)
{
	return osmo_stream_srv_link_get_fd(listener);
}

int compat_server_fd(struct osmo_stream_srv *server)
{
	return osmo_stream_srv_get_fd(server);
}

int compat_client_fd(struct osmo_stream_cli *client)
{
	return osmo_stream_cli_get_fd(client);
}

void compat_feed(struct osmo_stream_srv *server, struct osmo_stream_cli *client, bool is_ipa, struct octets frame)
{
	struct osmo_io_fd *iofd = server ? osmo_stream_srv_get_iofd(server) : osmo_stream_cli_get_iofd(client);
	struct msgb *msg = msgb_alloc_headroom(HEADROOM + frame.length, HEADROOM, "frame");
	struct osmo_io_ops operations;

	if (!msg)
		return;
	memcpy(msgb_put(msg, frame.length), frame.data, frame.length);
	if (is_ipa && osmo_ipa_segmentation_cb(msg) < 0) {
		msgb_free(msg);
		return;
	}
	osmo_iofd_get_ioops(iofd, &operations);
	operations.read_cb(iofd, frame.length, msg);
}

/* No function reaches the field. So this is how 2.1 lays the start of an ASP out, and it is checked before use. */
void compat_mend_asp(struct osmo_ss7_instance *ss7, struct osmo_ss7_asp *asp)
{
	struct {
		struct llist_head node;
		struct osmo_ss7_instance *instance;
		void *state_machine;
		void *listener;
		struct llist_head siblings;
	} *start = (void *)asp;

	if (start->instance == ss7 && !start->siblings.next && !start->siblings.prev)
		INIT_LLIST_HEAD(&start->siblings);
}

const char *compat_objection(void)
{
	const char *backend = getenv("LIBOSMO_IO_BACKEND");

	return backend && strcmp(backend, "POLL") != 0 ? "LIBOSMO_IO_BACKEND must be POLL, or unset" : NULL;
}

#else

bool compat_take_sccp(struct osmo_ss7_instance *ss7, osmo_prim_cb indication, void *user)
{
	struct osmo_ss7_user *sccp = talloc(ss7, struct osmo_ss7_user);

	if (!sccp)
		return false;
	*sccp = (struct osmo_ss7_user){ .name = "SCCP", .prim_cb = indication, .priv = user };
	return osmo_ss7_user_register(ss7, MTP_SI_SCCP, sccp) >= 0;
}

int compat_listener_fd(struct osmo_stream_srv_link *listener)
{
	return osmo_stream_srv_link_get_ofd(listener)->fd;
}

int compat_server_fd(struct osmo_stream_srv *server)
{
	return osmo_stream_srv_get_ofd(server)->fd;
}

int compat_client_fd(struct osmo_stream_cli *client)
{
	return osmo_stream_cli_get_ofd(client)->fd;
}

void compat_feed(struct osmo_stream_srv *server UNUSED, struct osmo_stream_cli *client UNUSED, bool is_ipa UNUSED,
		 struct octets frame UNUSED)
{
	OSMO_ASSERT(COMPAT_CAN_FEED);
}

void compat_mend_asp(struct osmo_ss7_instance *ss7 UNUSED, struct osmo_ss7_asp *asp)
{
	if (!asp->siblings.next)
		INIT_LLIST_HEAD(&asp->siblings);
}

const char *compat_objection(void)
{
	return NULL;
}

#endif
