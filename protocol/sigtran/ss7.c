/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SS7 instance from start to stop, and its listeners. */
#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <osmocom/core/talloc.h>
#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/vty.h>

#include "base/text.h"
#include "protocol/sigtran/channel.h"

#define LOOPBACK "127.0.0.1"
#define DEFAULT_PORT 5000
#define DEFAULT_POINT_CODE 1
#define DEFAULT_PEER_NAME "scf"
#define RECONNECT_SECONDS 1

static bool listeners_deferred;

void ss7_defer_listeners(bool defer)
{
	listeners_deferred = defer;
}

/* `prefix` is "" to enter its node, or "no ". Returns the session, or NULL if the command has failed. */
static struct vty *listen_command(const char *prefix, const struct listener *listener)
{
	bool is_unusual = listener->over_tcp && listener->protocol != OSMO_SS7_ASP_PROT_IPA;
	struct vty *vty = library_session();

	if (library_command(vty, "%slisten %s %u%s", prefix, osmo_ss7_asp_protocol_name(listener->protocol),
			    listener->port, is_unusual ? " tcp" : ""))
		return vty;
	library_session_end(vty);
	return NULL;
}

/* The library's default would be to listen on every address. */
static void default_to_loopback(struct osmo_ss7_instance *ss7, const void *server)
{
	struct topology topology = { 0 };

	topology_read(&topology, ss7);
	for (size_t i = 0; i < topology.listener_count; i++) {
		struct vty *vty = topology.listeners[i].host ? NULL : listen_command("", &topology.listeners[i]);

		if (vty && vty->index == server)
			library_command(vty, "local-ip " LOOPBACK);
		library_session_end(vty);
	}
	topology_clear(&topology);
}

static int leave_asp(struct vty *vty)
{
	struct osmo_ss7_asp *asp = vty->index;
	struct osmo_stream_cli *client;
	int result;

	compat_mend_asp(talloc_parent(asp), asp);
	result = osmo_ss7_vty_go_parent(vty);
	client = library_client(asp);
	if (client) {
		osmo_stream_cli_set_reconnect_timeout(client, RECONNECT_SECONDS);
		if (compat_client_fd(client) < 0)
			osmo_stream_cli_reconnect(client);
	}
	return result;
}

/* The library starts a link when its node is left. */
int ssf_sigtran_go_parent(struct vty *vty)
{
	if (vty->node == L_CS7_ASP_NODE)
		return leave_asp(vty);
	if (vty->node == L_CS7_XUA_NODE) {
		struct osmo_ss7_instance *ss7 = talloc_parent(vty->index);

		if (ss7 == osmo_ss7_instance_find(0))
			default_to_loopback(ss7, vty->index);
		if (listeners_deferred) {
			vty->index = ss7;
			return 0;
		}
	}
	return osmo_ss7_vty_go_parent(vty);
}

/* Only an IPA peer that sends before its identity is acknowledged comes this way. */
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
	struct osmo_ss7_instance *ss7 = osmo_ss7_instance_find_or_create(NULL, 0);

	if (!ss7)
		return fail(error, "out of memory");
	if (llist_count(&osmo_ss7_instances) > 1)
		return fail(error, "only cs7 instance 0 can be used");
	if (!link->ss7 && !compat_take_sccp(ss7, mtp_indication, link))
		return fail(error, "cs7 instance 0 has an SCCP already; SUA and sccp-timer lines make one");
	link->ss7 = ss7;
	channels_refresh(link);
	if (!osmo_ss7_pc_is_valid(link->topology.point_code)) {
		struct vty *vty = library_session();

		library_command(vty, "point-code %s", osmo_ss7_pointcode_print(ss7, DEFAULT_POINT_CODE));
		library_session_end(vty);
		channels_refresh(link);
	}
	return osmo_ss7_pc_is_valid(link->topology.point_code) || fail(error, "out of memory");
}

static bool have_ipa_server(struct ssf_sigtran *link, struct ssf_error *error)
{
	struct vty *vty;
	bool good;

	for (size_t i = 0; i < link->topology.server_count; i++) {
		if (link->topology.servers[i].is_ipa)
			return true;
	}
	if (osmo_ss7_as_find_by_name(link->ss7, DEFAULT_PEER_NAME))
		return fail(error, "an IPA server needs an AS of its own, and the name " DEFAULT_PEER_NAME " is taken");
	vty = library_session();
	good = library_command(vty, "as " DEFAULT_PEER_NAME " ipa") &&
	       library_command(vty, "routing-key 0 %s",
			       osmo_ss7_pointcode_print(link->ss7, scfs_point_code(link, &link->scfs.addresses[0]))) &&
	       library_command(vty, "point-code override dpc %s",
			       osmo_ss7_pointcode_print(link->ss7, link->topology.point_code));
	library_session_end(vty);
	return good || fail(error, "out of memory");
}

bool ssf_sigtran_listen(struct ssf_sigtran *link, const char *address, uint16_t port, struct ssf_error *error)
{
	struct listener listener = { .protocol = OSMO_SS7_ASP_PROT_IPA, .takes_any_peer = true };
	struct vty *vty;
	bool good;

	if (!take_instance(link, error) || !have_ipa_server(link, error))
		return false;
	for (size_t i = 0; i < link->topology.listener_count; i++) {
		if (link->topology.listeners[i].protocol != OSMO_SS7_ASP_PROT_IPA)
			continue;
		listener = link->topology.listeners[i];
		library_session_end(listen_command("no ", &listener));
		break;
	}
	listener.port = port;
	vty = listen_command("", &listener);
	good = library_command(vty, "local-ip %s", address) &&
	       (!listener.takes_any_peer || library_command(vty, "accept-asp-connections dynamic-permitted"));
	library_session_end(vty);
	link->last_listener_leads = true;
	channels_refresh(link);
	return good ||
	       fail(error, "cannot listen for INAP on %s:%u: the address must be numeric, and the port below 65535",
		    address, port);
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

static bool open_listener(const struct listener *listener, struct ssf_error *error)
{
	struct vty *vty = listen_command("", listener);
	int fd = vty ? library_open_listener(vty) : -1, cause = errno;

	library_session_end(vty);
	return fd >= 0 ||
	       fail(error, "cannot listen for INAP on %s:%u: %s", listener->host, listener->port, strerror(cause));
}

bool ssf_sigtran_start(struct ssf_sigtran *link, struct ssf_error *error)
{
	const struct topology *topology = &link->topology;

	if (!take_instance(link, error))
		return false;
	if (!topology->listener_count && !topology->process_count &&
	    !ssf_sigtran_listen(link, LOOPBACK, DEFAULT_PORT, error))
		return false;
	for (size_t i = 0; i < topology->process_count; i++) {
		const struct process *process = &topology->processes[i];

		if (process->protocol == OSMO_SS7_ASP_PROT_SUA)
			return fail(error, "asp %s: SUA cannot be used, only IPA and M3UA", process->name);
		if (!process->is_client && !topology->listener_count)
			return fail(error, "asp %s needs \"sctp-role client\", or a \"listen\" node", process->name);
		if (!process->over_tcp && !have_sctp(error))
			return false;
	}
	for (size_t i = 0; i < topology->listener_count; i++) {
		if ((!topology->listeners[i].over_tcp && !have_sctp(error)) ||
		    !open_listener(&topology->listeners[i], error))
			return false;
	}
	return true;
}

int ssf_sigtran_listener(const struct ssf_sigtran *link)
{
	size_t count = link->topology.listener_count;
	struct vty *vty =
		count ? listen_command("", &link->topology.listeners[link->last_listener_leads ? count - 1 : 0]) : NULL;
	int fd = vty ? library_listener_fd(vty) : -1;

	library_session_end(vty);
	return fd;
}

void ss7_stop(struct ssf_sigtran *link)
{
	struct channel *channel;

	if (!link->ss7)
		return;
	/* Closing a dynamic ASP's connection frees the ASP, so the library must not be left to do both. */
	channels_refresh(link);
	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->state != CHANNEL_GONE && channel->connection.server)
			osmo_ss7_asp_disconnect(channel->connection.asp);
	}
	channels_free(link);
	for (size_t i = 0; i < link->topology.listener_count; i++)
		library_session_end(listen_command("no ", &link->topology.listeners[i]));
	topology_clear(&link->topology);
	osmo_ss7_instance_destroy(link->ss7);
}

/* The library's timers run on the wall clock. If that is put back, a client would wait as long to connect again. */
void ss7_read_clocks(struct ssf_sigtran *link)
{
	struct timespec monotonic;
	int64_t offset;

	clock_gettime(CLOCK_MONOTONIC, &monotonic);
	link->monotonic_ms = (uint64_t)monotonic.tv_sec * 1000 + monotonic.tv_nsec / 1000000;
	offset = time(NULL) - monotonic.tv_sec;
	if (offset < link->clock_offset - 2) {
		channels_refresh(link);
		for (size_t i = 0; i < link->topology.process_count; i++) {
			const struct process *process = &link->topology.processes[i];

			if (process->is_client && (!process->channel || process->channel->state == CHANNEL_CONNECTING))
				osmo_ss7_asp_disconnect(process->asp);
		}
		channels_refresh(link);
	}
	link->clock_offset = offset;
}
