/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/library.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <osmocom/core/fsm.h>
#include <osmocom/core/talloc.h>
#include <osmocom/vty/buffer.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/vty.h>

static struct vty *session_in(int node)
{
	struct vty *vty = vty_new();

	if (vty) {
		vty->type = VTY_FILE;
		vty->node = node;
	}
	return vty;
}

bool library_command(struct vty *vty, const char *format, ...)
{
	char line[VTY_BUFSIZ];
	va_list args;
	vector words;
	int result;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	words = vty ? cmd_make_strvec(line) : NULL;
	if (!words)
		return false;
	result = cmd_execute_command_strict(words, vty, NULL);
	cmd_free_strvec(words);
	return result == CMD_SUCCESS;
}

/* vty_close() would tell the host that one of its telnet sessions has ended. */
void library_session_end(struct vty *vty)
{
	if (vty)
		buffer_free(vty->obuf);
	talloc_free(vty);
}

struct vty *library_session(void)
{
	struct vty *vty = session_in(CONFIG_NODE);

	if (library_command(vty, "cs7 instance 0"))
		return vty;
	library_session_end(vty);
	return NULL;
}

char *library_configuration(void)
{
	struct vty *vty = session_in(ENABLE_NODE);
	char *text = library_command(vty, "show cs7 config") ? buffer_getstr(vty->obuf) : NULL;

	library_session_end(vty);
	return text;
}

struct search {
	const char *type;
	void *found;
};

static void match(const void *object, int depth, int max_depth UNUSED, int is_reference UNUSED, void *user)
{
	struct search *search = user;

	if (depth && !search->found)
		search->found = talloc_check_name(object, search->type);
}

static void *child(const void *parent, const char *type)
{
	struct search search = { type, NULL };

	talloc_report_depth_cb(parent, 0, 1, match, &search);
	return search.found;
}

struct osmo_stream_cli *library_client(struct osmo_ss7_asp *asp)
{
	return child(asp, "struct osmo_stream_cli");
}

int library_listener_fd(const struct vty *vty)
{
	struct osmo_stream_srv_link *listener = child(vty->index, "struct osmo_stream_srv_link");

	return listener ? compat_listener_fd(listener) : -1;
}

/* The library does it when the node is left. */
int library_open_listener(const struct vty *vty)
{
	struct vty leaving = *vty;

	osmo_ss7_vty_go_parent(&leaving);
	return library_listener_fd(vty);
}

struct collection {
	struct connection *next, *end;
};

static void collect(const void *object, int depth UNUSED, int max_depth UNUSED, int is_reference UNUSED, void *user)
{
	struct collection *collection = user;
	struct connection found = { .server = talloc_check_name(object, "struct osmo_stream_srv"),
				    .client = talloc_check_name(object, "struct osmo_stream_cli") };

	if (!found.server && !found.client)
		return;
	found.asp = found.server ? osmo_stream_srv_get_data(found.server) : osmo_stream_cli_get_data(found.client);
	found.fd = found.server ? compat_server_fd(found.server) : compat_client_fd(found.client);
	if (found.asp && found.fd >= 0 && collection->next < collection->end)
		*collection->next++ = found;
}

/* A stream belongs to an ASP or a listener, and those to the instance. */
size_t library_connections(struct osmo_ss7_instance *ss7, struct connection *connections, size_t size)
{
	struct collection collection = { connections, connections + size };

	talloc_report_depth_cb(ss7, 0, 2, collect, &collection);
	return collection.next - connections;
}

void library_stop_asking(struct osmo_ss7_asp *asp)
{
	struct osmo_fsm_inst *machine = child(asp, "struct osmo_fsm_inst");
	int event = machine ? get_string_value(machine->fsm->event_names, "SCTP-RESTART.ind") : -1;

	if (event >= 0)
		osmo_fsm_inst_dispatch(machine, event, NULL);
}

void library_set_state(struct osmo_ss7_asp *asp, const char *name, bool tell_as)
{
	struct osmo_fsm_inst *machine = child(asp, "struct osmo_fsm_inst");

	for (unsigned int state = 0; machine && state < machine->fsm->num_states; state++) {
		if (state == machine->state || strcmp(osmo_fsm_state_name(machine->fsm, state), name) != 0)
			continue;
		if (tell_as)
			osmo_fsm_inst_state_chg(machine, state, 0, 0);
		else
			machine->state = state;
	}
}
