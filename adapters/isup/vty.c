/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands of the config file and of the operator, beside libosmo-sigtran's own. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/talloc.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/telnet_interface.h>
#include <osmocom/vty/vty.h>

#include "adapters/isup/adapter.h"

#define TRUNK_HELP "The trunk's name\n"

/* libosmovty gives a command no pointer of ours. */
static struct adapter *served;

static void print_to_vty(void *user, const char *line)
{
	struct vty *vty = user;

	vty_out(vty, "%s%s", line, VTY_NEWLINE);
}

#define ON_VTY (&(struct printer){ print_to_vty, vty })

static int outcome(struct vty *vty, bool is_done, const struct ssf_error *error)
{
	if (!is_done)
		vty_out(vty, "%% %s%s", error->text, VTY_NEWLINE);
	return is_done ? CMD_SUCCESS : CMD_WARNING;
}

static struct trunk *trunk_named(struct vty *vty, const char *name)
{
	struct trunk *trunk = exchange_trunk(&served->exchange, name);

	if (!trunk)
		vty_out(vty, "%% there is no trunk %s%s", name, VTY_NEWLINE);
	return trunk;
}

/* The library's macro gives each command all of these. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

DEFUN(set, set_command, "set NAME VALUE", "Change a setting\nIts name; see show settings\nIts value\n")
{
	struct ssf_error error;

	return outcome(vty, adapter_set(served, argv[0], argv[1], &error), &error);
}

DEFUN(trunk, trunk_command, "trunk .TEXT",
      "Add a trunk group\nNAME point-code=PC cics=LIST [prefixes=LIST] [hunt=ORDER] [overlap=yes]\n")
{
	char *text = argv_concat(argv, argc, 0);
	struct ssf_error error;
	bool is_added = served->is_running ? fail(&error, "trunks are read only at the start")
					   : exchange_add_trunk(&served->exchange, text, &error);

	talloc_free(text);
	return outcome(vty, is_added, &error);
}

DEFUN(show, show_command, "show (trunks|counters|settings)",
      SHOW_STR
      "Each trunk group, with counts of its circuits\nCounts of messages and faults\nThe timers and other settings\n")
{
	if (*argv[0] == 't')
		exchange_print_trunks(&served->exchange, ON_VTY);
	else if (*argv[0] == 'c')
		exchange_print_counters(&served->exchange, ON_VTY);
	else
		exchange_print_settings(&served->exchange, true, ON_VTY);
	return CMD_SUCCESS;
}

DEFUN(show_circuits, show_circuits_command, "show circuits [TRUNK]", SHOW_STR "The state of each circuit\n" TRUNK_HELP)
{
	const struct trunk *only = argc ? trunk_named(vty, argv[0]) : NULL;

	if (argc && !only)
		return CMD_WARNING;
	exchange_print_circuits(&served->exchange, only, ON_VTY);
	return CMD_SUCCESS;
}

DEFUN(maintain, maintain_command, "circuits (reset|block|unblock) TRUNK [CICS]",
      "Maintain circuits\nEnd their calls, and make them idle at both ends\nKeep new calls off them\nLet calls on them again\n" TRUNK_HELP
      "One, or FIRST-LAST; all if it is left out\n")
{
	enum maintenance what = *argv[0] == 'r'	  ? MAINTENANCE_RESET
				: *argv[0] == 'b' ? MAINTENANCE_BLOCK
						  : MAINTENANCE_UNBLOCK;
	struct trunk *named = trunk_named(vty, argv[1]);
	unsigned int first = 0, last = ISUP_MAX_CIC;
	struct ssf_error error;

	if (!named)
		return CMD_WARNING;
	return outcome(
		vty,
		((argc < 3 || cics_from_text(argv[2], &first, &last)) && trunk_maintain(named, what, first, last)) ||
			fail(&error, "the trunk has no such circuits"),
		&error);
}

static int write_config(struct vty *vty)
{
	const struct printer *printer = ON_VTY;
	const struct trunk *each;

	print_line(printer, "set sigcon %s", served->sigcon_address);
	print_line(printer, "set vty %s", served->vty_address);
	if (*served->local_address) {
		print_line(printer, "set local %s", served->local_address);
		print_line(printer, "set point-code %u", served->exchange.point_code);
	}
	exchange_print_settings(&served->exchange, false, printer);
	llist_for_each_entry(each, &served->exchange.trunks, node)
		vty_out(vty, "trunk %s%s", each->text, VTY_NEWLINE);
	return CMD_SUCCESS;
}

void vty_prepare(struct adapter *adapter)
{
	static struct vty_app_info application = { .name = "ssf-isup",
						   .version = PACKAGE_VERSION,
						   .go_parent_cb = ssf_sigtran_go_parent };
	/* It is never entered, and only gives our lines their place in what is written. */
	static struct cmd_node node = { .node = _LAST_OSMOVTY_NODE + 1, .prompt = "%s(config-isup)# ", .vtysh = 1 };

	served = adapter;
	vty_init(&application);
	install_node(&node, write_config);
	install_element(CONFIG_NODE, &set_command);
	install_element(CONFIG_NODE, &trunk_command);
	install_element_ve(&show_command);
	install_element_ve(&show_circuits_command);
	install_element(ENABLE_NODE, &maintain_command);
}

/* The library cannot tell us a port that the system has picked, so we pick one first. */
bool vty_listen(struct adapter *adapter, struct ssf_error *error)
{
	char host[ADDRESS_SIZE];
	uint16_t port = 0;
	int probe;

	if (!*adapter->vty_address)
		return true;
	probe = net_listen(adapter->vty_address, error);
	if (probe < 0 || !address_split(adapter->vty_address, host, &port, error))
		return false;
	close(probe);
#pragma GCC diagnostic ignored "-Wdeprecated-declarations" /* its successor takes no address */
	return telnet_init_dynif(NULL, NULL, host, port) >= 0 ||
	       fail(error, "cannot listen for the VTY on %s: %s", adapter->vty_address, strerror(errno));
}
