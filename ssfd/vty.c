/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Our commands for the VTY. Those of the config node are also the lines of the config file. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/select.h>
#include <osmocom/core/signal.h>
#include <osmocom/core/stats.h>
#include <osmocom/core/talloc.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/logging.h>
#include <osmocom/vty/misc.h>
#include <osmocom/vty/stats.h>
#include <osmocom/vty/telnet_interface.h>
#include <osmocom/vty/vty.h>

#include "ssfd/vty.h"

#define DEFAULT_PORT 4391
#define MAX_SESSIONS 16
/* The VTY holds all of an answer in memory. */
#define MAX_SHOWN_LINES 10000

/* The library gives commands no pointer of ours. */
static struct ssfd *ssfd;

struct listing {
	struct vty *vty;
	const char *filter; /* NULL, or what a line must hold */
	size_t lines;
	bool inside; /* the last line that was not indented passed the filter */
};

static void list_line(void *user, const char *line)
{
	struct listing *listing = user;

	if (line[0] != ' ' && line[0] != '\t')
		listing->inside = !listing->filter || strstr(line, listing->filter);
	if (listing->inside && listing->lines++ < MAX_SHOWN_LINES)
		vty_out(listing->vty, "%s%s", line, listing->vty->type == VTY_TERM ? "\r\n" : "\n");
}

static int list_end(const struct listing *listing)
{
	struct vty *vty = listing->vty;

	if (listing->lines > MAX_SHOWN_LINES)
		vty_out(vty, "%% %zu more lines; add a word to look for%s", listing->lines - MAX_SHOWN_LINES,
			VTY_NEWLINE);
	return CMD_SUCCESS;
}

int vty_complain(struct vty *vty, const struct ssf_error *error)
{
	vty_out(vty, "%% %s%s", error->text, VTY_NEWLINE);
	return CMD_WARNING;
}

#define FILTER_HELP "Only entries whose first line holds this\n"

DEFUN(show_topic, show_topic_cmd, "show (calls|dialogues|triggers|gaps|filters|monitors) [TEXT]",
      SHOW_STR "Calls, with their segments, legs, states and armed events\n"
	       "TCAP dialogues\n"
	       "Triggers\n"
	       "Call gaps\n"
	       "Service filters\n"
	       "Monitors of resource status\n" FILTER_HELP)
{
	struct listing listing = { .vty = vty, .filter = argc > 1 ? argv[1] : NULL };

	if (!ssf_show(ssfd->ssf, argv[0], list_line, &listing))
		vty_out(vty, "%% The engine knows no %s%s", argv[0], VTY_NEWLINE);
	return list_end(&listing);
}

DEFUN(show_sigcon, show_sigcon_cmd, "show sigcon", SHOW_STR "SigCon connections\n")
{
	struct listing listing = { .vty = vty };

	sigcon_show(ssfd->sigcon, list_line, &listing);
	return list_end(&listing);
}

DEFUN(show_pics, show_pics_cmd, "show pics [TEXT]",
      SHOW_STR "The PICS and PIXIT, as ssf-tester reads them\n" FILTER_HELP)
{
	struct listing listing = { .vty = vty, .filter = argc ? argv[0] : NULL };

	pics_print(ssfd, list_line, &listing);
	return list_end(&listing);
}

DEFUN(show_status, show_status_cmd, "show status", SHOW_STR "What is in progress, and whether the SCF can be reached\n")
{
	struct ssf_status status = ssf_status(ssfd->ssf);

	vty_out(vty, "calls %zu, dialogues %zu, timers %zu%s", status.calls, status.dialogues, status.timers,
		VTY_NEWLINE);
	vty_out(vty, "The route to the SCF is %s%s", ssf_sigtran_reachable(ssfd->link) ? "active" : "down",
		VTY_NEWLINE);
	return CMD_SUCCESS;
}

DEFUN(show_counters, show_counters_cmd, "show counters [TEXT]", SHOW_STR "Counts since the start\n" FILTER_HELP)
{
	struct ssf_counter counter;

	for (size_t i = 0; counters_at(ssfd, i, &counter); i++) {
		if (!argc || strstr(counter.name, argv[0]))
			vty_out(vty, "%-24s %10" PRIu64 "  %s%s", counter.name, counter.value, counter.help,
				VTY_NEWLINE);
	}
	return CMD_SUCCESS;
}

static void list_setting(void *user, const char *name, const char *value)
{
	const struct listing *listing = user;
	struct vty *vty = listing->vty;

	if (!listing->filter || strstr(name, listing->filter))
		vty_out(vty, "%s%s%s%s", name, *value ? " " : "", value, VTY_NEWLINE);
}

DEFUN(show_settings, show_settings_cmd, "show settings [TEXT]", SHOW_STR "Settings and their values\n" FILTER_HELP)
{
	settings_visit(ssfd, list_setting, &(struct listing){ .vty = vty, .filter = argc ? argv[0] : NULL });
	return CMD_SUCCESS;
}

DEFUN(release_call, release_call_cmd, "release call NUMBER",
      "Release\n"
      "One call, with all its legs\n"
      "Its number, as \"show calls\" and the log give it\n")
{
	int64_t number;

	if (!osmo_str_to_int64(&number, argv[0], 10, 0, INT64_MAX) && ssf_release_call(ssfd->ssf, number))
		return CMD_SUCCESS;
	vty_out(vty, "%% There is no call %s%s", argv[0], VTY_NEWLINE);
	return CMD_WARNING;
}

static int keep_text(struct vty *vty, char **field, const char **words, int count)
{
	char *joined = argv_concat(words, count, 0);

	free(*field);
	*field = joined ? strdup(joined) : NULL;
	talloc_free(joined);
	if (vty->type == VTY_TERM)
		vty_out(vty, "%% This takes effect after \"write\" and a restart%s", VTY_NEWLINE);
	return *field || !count ? CMD_SUCCESS : CMD_WARNING;
}

DEFUN(config_sigcon, config_sigcon_cmd, "sigcon ADDRESS", "Where switches connect by SigCon\nADDR:PORT\n")
{
	struct address address;
	struct ssf_error error;

	if (!address_parse(argv[0], &address, &error))
		return vty_complain(vty, &error);
	return keep_text(vty, &ssfd->config.sigcon, argv, argc);
}

/* A file's name is the rest of the line, so what other formats allow there would become part of it. */
static int keep_file_name(struct vty *vty, char **field, const char **words, int count)
{
	for (int i = 0; i < count; i++) {
		if (strchr(i ? "#!;" : "#!;=\"'", words[i][0])) {
			vty_out(vty, "%% a file name takes no quotes, no = before it and no comment after it%s",
				VTY_NEWLINE);
			return CMD_WARNING;
		}
	}
	return keep_text(vty, field, words, count);
}

DEFUN(config_db, config_db_cmd, "db .FILE", "The database of triggers\nA file, or :memory:\n")
{
	return keep_file_name(vty, &ssfd->config.db, argv, argc);
}

DEFUN(config_pcap, config_pcap_cmd, "pcap .FILE",
      "Record every SCCP message\nA file, which is begun afresh at each start\n")
{
	return keep_file_name(vty, &ssfd->config.pcap, argv, argc);
}

ALIAS(config_pcap, config_no_pcap_cmd, "no pcap", NO_STR "Record nothing\n")

static int write_config(struct vty *vty)
{
	const struct config *config = &ssfd->config;

	if (config->sigcon)
		vty_out(vty, "sigcon %s%s", config->sigcon, VTY_NEWLINE);
	if (config->db)
		vty_out(vty, "db %s%s", config->db, VTY_NEWLINE);
	if (config->pcap)
		vty_out(vty, "pcap %s%s", config->pcap, VTY_NEWLINE);
	setting_commands_write(vty);
	return 1;
}

bool commands_init(struct ssfd *daemon)
{
	static struct vty_app_info application = {
		.name = "ssfd",
		.copyright =
			"This is free software under the GNU GPL, version 2 or later, and comes with no warranty.\r\n",
		.go_parent_cb = ssf_sigtran_go_parent,
	};
	/* No command enters this node. It is there to be asked for its lines. */
	static struct cmd_node node = {
		.node = _LAST_OSMOVTY_NODE + 1, .prompt = "%s(config)# ", .vtysh = 1, .name = "ssfd"
	};
	static struct cmd_element *const viewing[] = { &show_topic_cmd,	   &show_sigcon_cmd,   &show_status_cmd,
						       &show_counters_cmd, &show_settings_cmd, &show_pics_cmd };
	static struct cmd_element *const configuring[] = { &config_sigcon_cmd, &config_db_cmd, &config_pcap_cmd,
							   &config_no_pcap_cmd };

	ssfd = daemon;
	application.version = ssf_version();
	vty_init(&application);
	rate_ctr_init(NULL);
	osmo_stats_init(NULL);
	logging_vty_add_cmds();
	osmo_stats_vty_add_cmds();
	install_node(&node, write_config);
	for (size_t i = 0; i < ARRAY_SIZE(viewing); i++)
		install_element_ve(viewing[i]);
	for (size_t i = 0; i < ARRAY_SIZE(configuring); i++)
		install_element(CONFIG_NODE, configuring[i]);
	install_element(ENABLE_NODE, &release_call_cmd);
	amend_library_commands();
	return setting_commands_init(daemon);
}

void commands_close(void)
{
	setting_commands_close();
}

static int (*library_accept)(struct osmo_fd *listener, unsigned int what);
static int sessions;

/* The library sets no limit, and would take the descriptors that calls need. */
static int accept_session(struct osmo_fd *listener, unsigned int what)
{
	int refused;

	if (sessions < MAX_SESSIONS) {
		sessions += !library_accept(listener, what);
	} else if ((refused = accept(listener->fd, NULL, NULL)) >= 0) {
		LOGP(DMAIN, LOGL_NOTICE, "refused a VTY connection: there are %d already\n", MAX_SESSIONS);
		close(refused);
	}
	return 0;
}

static int session_event(unsigned int subsystem UNUSED, unsigned int signal, void *user UNUSED, void *data)
{
	sessions -= signal == S_VTY_EVENT && ((const struct vty_signal_data *)data)->event == VTY_CLOSED;
	return 0;
}

/* libosmocore 1.11 prefers telnet_init_default(), which cannot take the address from --vty. */
static bool telnet_listen(const struct address *address)
{
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
	return telnet_init_dynif(NULL, NULL, address->host, address->port) >= 0;
#pragma GCC diagnostic pop
}

/* The library keeps its socket to itself, but a new descriptor is always the lowest that is free. */
bool commands_listen(struct ssfd *daemon, int *listener, struct ssf_error *error)
{
	const char *option = daemon->options.vty;
	struct address address = { .port = vty_get_bind_port(DEFAULT_PORT) };
	struct osmo_fd *watched;

	*listener = -1;
	if (option && !strcmp(option, "none"))
		return true;
	OSMO_STRLCPY_ARRAY(address.host, vty_get_bind_addr());
	if (option && !address_parse(option, &address, error))
		return false;
	*listener = dup(sigcon_listener(daemon->sigcon));
	close(*listener);
	if (!telnet_listen(&address))
		return refuse(error, "cannot listen for the VTY on %s:%u: %s", address.host, address.port,
			      strerror(errno));
	watched = osmo_fd_get_by_fd(*listener);
	if (!watched)
		return refuse(error, "cannot find the VTY's socket");
	library_accept = watched->cb;
	watched->cb = accept_session;
	return !osmo_signal_register_handler(SS_L_VTY, session_event, NULL) || refuse(error, "out of memory");
}
