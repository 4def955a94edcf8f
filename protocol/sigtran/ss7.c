/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <osmocom/core/logging.h>
#include <osmocom/netif/stream.h>
#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/sigtran/protocol/mtp.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/vty.h>

#include "base/text.h"
#include "protocol/sigtran/channel.h"

#define LOOPBACK "127.0.0.1"
#define DEFAULT_PORT 5000
#define DEFAULT_POINT_CODE 1
#define DEFAULT_PEER_NAME "scf"

static bool listeners_deferred;

void ss7_defer_listeners(bool defer)
{
	listeners_deferred = defer;
}

/* The library starts a link when its node is left. Its default would be to listen on every address. */
int ssf_sigtran_go_parent(struct vty *vty)
{
	if (vty->node == L_CS7_XUA_NODE) {
		struct osmo_xua_server *server = vty->index;

		if (!server->cfg.local.host_cnt)
			osmo_ss7_xua_server_set_local_host(server, LOOPBACK);
		if (listeners_deferred) {
			vty->index = server->inst;
			return 0;
		}
	} else if (vty->node == L_CS7_ASP_NODE) {
		struct osmo_ss7_asp *asp = vty->index;

		/* The library would unlink this, never having linked it, when it frees a server's ASP. */
		if (!asp->siblings.next)
			INIT_LLIST_HEAD(&asp->siblings);
		/* Without a layer manager, an M3UA ASP never asks to become active. */
		if (asp->cfg.proto == OSMO_SS7_ASP_PROT_M3UA && asp->cfg.role == OSMO_SS7_ASP_ROLE_ASP)
			osmo_ss7_asp_use_default_lm(asp, LOGL_DEBUG);
	}
	return osmo_ss7_vty_go_parent(vty);
}

static int mtp_indication(struct osmo_prim_hdr *header, void *user)
{
	const struct osmo_mtp_transfer_param *label = &container_of(header, struct osmo_mtp_prim, oph)->u.transfer;

	if (OSMO_PRIM_HDR(header) == OSMO_PRIM(OSMO_MTP_PRIM_TRANSFER, PRIM_OP_INDICATION)) {
		link_receive(user, &(struct ssf_sigtran_msu){ label->opc, label->dpc, label->sls, label->sio,
							      msgb_l2(header->msg), msgb_l2len(header->msg) });
	}
	msgb_free(header->msg);
	return 0;
}

static bool take_instance(struct ssf_sigtran *link, struct ssf_error *error)
{
	struct osmo_ss7_instance *ss7 = link->ss7 ? link->ss7 : osmo_ss7_instance_find_or_create(NULL, 0);

	if (!ss7)
		return fail(error, "out of memory");
	if (llist_count(&osmo_ss7_instances) > 1)
		return fail(error, "only cs7 instance 0 can be used");
	if (link->ss7)
		return true;
	link->mtp_user = (struct osmo_ss7_user){ .name = "SCCP", .prim_cb = mtp_indication, .priv = link };
	if (osmo_ss7_user_register(ss7, MTP_SI_SCCP, &link->mtp_user) < 0)
		return fail(error, "cs7 instance 0 has an SCCP already; SUA and sccp-timer lines make one");
	if (!osmo_ss7_pc_is_valid(ss7->cfg.primary_pc))
		ss7->cfg.primary_pc = DEFAULT_POINT_CODE;
	link->ss7 = ss7;
	return true;
}

static struct osmo_ss7_as *first_ipa_as(const struct osmo_ss7_instance *ss7)
{
	struct osmo_ss7_as *as;

	llist_for_each_entry(as, &ss7->as_list, list) {
		if (as->cfg.proto == OSMO_SS7_ASP_PROT_IPA)
			return as;
	}
	return NULL;
}

static bool add_default_as(struct ssf_sigtran *link, struct ssf_error *error)
{
	struct osmo_ss7_as *as = osmo_ss7_as_find_or_create(link->ss7, DEFAULT_PEER_NAME, OSMO_SS7_ASP_PROT_IPA);

	if (!as)
		return fail(error, "an IPA server needs an AS of its own, and the name " DEFAULT_PEER_NAME " is taken");
	as->cfg.routing_key.pc = link_scf_point_code(link);
	as->cfg.pc_override.dpc = link->ss7->cfg.primary_pc;
	return true;
}

bool ssf_sigtran_listen(struct ssf_sigtran *link, const char *address, uint16_t port, struct ssf_error *error)
{
	struct osmo_xua_server *server;

	if (!take_instance(link, error) || (!first_ipa_as(link->ss7) && !add_default_as(link, error)))
		return false;
	llist_for_each_entry(server, &link->ss7->xua_servers, list) {
		if (server->cfg.proto != OSMO_SS7_ASP_PROT_IPA)
			continue;
		server->cfg.local.port = port;
		osmo_stream_srv_link_set_port(server->server, port);
		return osmo_ss7_xua_server_set_local_host(server, address) >= 0 || fail(error, "out of memory");
	}
	server = osmo_ss7_xua_server_create(link->ss7, OSMO_SS7_ASP_PROT_IPA, port, address);
	if (!server)
		return fail(error, "out of memory");
	server->cfg.accept_dyn_reg = true;
	return true;
}

/* The library would only log this, and go on trying. */
static bool have_sctp(struct ssf_error *error)
{
	int fd = socket(AF_INET, SOCK_STREAM, IPPROTO_SCTP);

	if (fd < 0)
		return fail(error, "M3UA needs SCTP, which this kernel lacks: %s", strerror(errno));
	close(fd);
	return true;
}

bool ssf_sigtran_start(struct ssf_sigtran *link, struct ssf_error *error)
{
	struct osmo_xua_server *server;
	struct osmo_ss7_asp *asp;

	if (!take_instance(link, error))
		return false;
	if (llist_empty(&link->ss7->xua_servers) && llist_empty(&link->ss7->asp_list) &&
	    !ssf_sigtran_listen(link, LOOPBACK, DEFAULT_PORT, error))
		return false;
	llist_for_each_entry(asp, &link->ss7->asp_list, list) {
		if (asp->cfg.proto == OSMO_SS7_ASP_PROT_SUA)
			return fail(error, "asp %s: SUA cannot be used, only IPA and M3UA", asp->cfg.name);
		if (asp->cfg.is_server && llist_empty(&link->ss7->xua_servers))
			return fail(error, "asp %s needs \"sctp-role client\", or a \"listen\" node", asp->cfg.name);
		if (asp->cfg.proto == OSMO_SS7_ASP_PROT_M3UA && !have_sctp(error))
			return false;
	}
	llist_for_each_entry(server, &link->ss7->xua_servers, list) {
		if (server->cfg.proto == OSMO_SS7_ASP_PROT_M3UA && !have_sctp(error))
			return false;
		if (osmo_ss7_xua_server_bind(server) < 0)
			return fail(error, "cannot listen for INAP on %s:%u: %s", server->cfg.local.host[0],
				    server->cfg.local.port, strerror(errno));
	}
	return true;
}

int ssf_sigtran_listener(const struct ssf_sigtran *link)
{
	const struct osmo_xua_server *server =
		link->ss7 ? llist_first_entry_or_null(&link->ss7->xua_servers, struct osmo_xua_server, list) : NULL;

	return server ? osmo_stream_srv_link_get_ofd(server->server)->fd : -1;
}

static struct osmo_ss7_asp *first_accepted(const struct osmo_ss7_instance *ss7)
{
	struct osmo_ss7_asp *asp;

	llist_for_each_entry(asp, &ss7->asp_list, list) {
		if (asp->server)
			return asp;
	}
	return NULL;
}

void ss7_stop(struct ssf_sigtran *link)
{
	struct osmo_xua_server *server, *next;
	struct osmo_ss7_asp *asp;

	if (!link->ss7)
		return;
	/* Closing a dynamic ASP's connection frees the ASP, so the library must not be left to do both. */
	while ((asp = first_accepted(link->ss7)))
		osmo_ss7_asp_disconnect(asp);
	/* It would free a layer manager and leave its timer running. */
	llist_for_each_entry(asp, &link->ss7->asp_list, list) {
		if (asp->lm_priv)
			osmo_fsm_inst_term(asp->lm_priv, OSMO_FSM_TERM_REQUEST, NULL);
		asp->lm = NULL;
		asp->lm_priv = NULL;
	}
	llist_for_each_entry_safe(server, next, &link->ss7->xua_servers, list)
		osmo_ss7_xua_server_destroy(server);
	osmo_ss7_instance_destroy(link->ss7);
}

/* The library adds the route to an IPA client only once that is active, and takes it away at the wrong times. */
static const struct osmo_ss7_as *as_towards(const struct ssf_sigtran *link, uint32_t point_code)
{
	const struct osmo_ss7_route *route = osmo_ss7_route_lookup(link->ss7, point_code);
	const struct osmo_ss7_as *as;

	if (route)
		return route->dest.as;
	llist_for_each_entry(as, &link->ss7->as_list, list) {
		if (as->cfg.proto == OSMO_SS7_ASP_PROT_IPA && as->cfg.routing_key.pc == point_code)
			return as;
	}
	return NULL;
}

/* Of an IPA peer's connections the newest is used, since the others may be left over from before a restart. */
static struct channel *channel_towards(const struct ssf_sigtran *link, uint32_t point_code)
{
	const struct osmo_ss7_as *as = point_code == link->ss7->cfg.primary_pc ? NULL : as_towards(link, point_code);
	struct channel *channel, *found = NULL;

	if (!as)
		return NULL;
	llist_for_each_entry(channel, &link->channels, node) {
		if (!osmo_ss7_as_has_asp(as, channel->asp))
			continue;
		if (channel->protocol == &ipa_protocol) {
			if (ipa_usable(channel))
				return channel;
		} else if (osmo_ss7_as_active(as) && osmo_ss7_asp_active(channel->asp)) {
			/* The library may choose any, so one that is full speaks for all. */
			if (!found || !m3ua_has_room(channel))
				found = channel;
		}
	}
	return found;
}

bool ss7_routes_to(const struct ssf_sigtran *link, uint32_t point_code)
{
	return channel_towards(link, point_code);
}

static bool mtp_request(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu)
{
	struct msgb *msg = msgb_alloc(msu->length, "MTP-TRANSFER");
	struct osmo_mtp_prim request = { .u.transfer = { msu->opc, msu->dpc, msu->sls, msu->sio } };

	if (!msg)
		return false;
	osmo_prim_init(&request.oph, MTP_SAP_USER, OSMO_MTP_PRIM_TRANSFER, PRIM_OP_REQUEST, msg);
	msg->l2h = memcpy(msgb_put(msg, msu->length), msu->data, msu->length);
	return osmo_ss7_user_mtp_xfer_req(link->ss7, &request) >= 0;
}

const char *ss7_transfer(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu)
{
	struct channel *channel = channel_towards(link, msu->dpc);

	if (!channel) {
		link->counters[LINK_NO_ROUTE]++;
		return "no route to it is active";
	}
	if (channel->protocol == &ipa_protocol ? ipa_put_sccp(channel, (struct octets){ msu->data, msu->length })
					       : m3ua_has_room(channel) && mtp_request(link, msu))
		return NULL;
	link->counters[LINK_CONGESTED]++;
	return "it has left max-link-queue unread, or memory is short";
}

/* The library's timers run on the wall clock. If that is put back, a client would wait as long to connect again. */
void ss7_watch_clock(struct ssf_sigtran *link)
{
	struct osmo_ss7_asp *asp;
	struct timespec monotonic;
	int64_t offset;

	clock_gettime(CLOCK_MONOTONIC_COARSE, &monotonic);
	offset = time(NULL) - monotonic.tv_sec;
	if (offset < link->clock_offset - 2) {
		llist_for_each_entry(asp, &link->ss7->asp_list, list) {
			if (asp->client && !osmo_ss7_asp_active(asp))
				osmo_ss7_asp_disconnect(asp);
		}
	}
	link->clock_offset = offset;
}
