/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Commands of libosmocore that ssfd amends. The library lets no command be defined twice, so each is wrapped. */
#include <osmocom/vty/buffer.h>
#include <osmocom/vty/command.h>

#include "ssfd/vty.h"

static command_fn *library_write, *library_log_file;

/* The library would speak of vtysh, which Osmocom programs do not have. */
static int write_if_named(struct cmd_element *self, struct vty *vty, int argc, const char *argv[])
{
	if (argc || host_config_file())
		return library_write(self, vty, argc, argv);
	vty_out(vty, "%% ssfd was started without a config file; name one with \"write file PATH\"%s", VTY_NEWLINE);
	return CMD_WARNING;
}

/* The lines under "log file" come after this, so they have the last word. */
static int log_file_in_our_style(struct cmd_element *self, struct vty *vty, int argc, const char *argv[])
{
	bool is_new = !log_target_find(LOG_TGT_TYPE_FILE, argv[0]);
	int result = library_log_file(self, vty, argc, argv);

	if (is_new && result == CMD_SUCCESS)
		log_adopt_file(argv[0]);
	return result;
}

/* The library tells which command a line is only by running it, so the line must be one that fails harmlessly. */
static void wrap(int node, const char *line, command_fn *wrapper, command_fn **original)
{
	vector words = cmd_make_strvec(line);
	struct cmd_element *command = NULL;
	struct vty *vty = vty_new();

	OSMO_ASSERT(words && vty);
	vty->type = VTY_FILE;
	vty->node = node;
	vty->fd = -1;
	cmd_execute_command_strict(words, vty, &command);
	if (command) {
		*original = command->func;
		command->func = wrapper;
	}
	buffer_reset(vty->obuf);
	vty_close(vty);
	cmd_free_strvec(words);
}

void amend_library_commands(void)
{
	/* These are aliases of one function, and no config file is known yet. */
	static const char *const writing[] = { "write", "write file", "write memory",
					       "copy running-config startup-config" };

	for (size_t i = 0; i < ARRAY_SIZE(writing); i++)
		wrap(ENABLE_NODE, writing[i], write_if_named, &library_write);
	wrap(CONFIG_NODE, "log file /", log_file_in_our_style, &library_log_file);
}
