/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files that define VTY commands share. */
#pragma once

#include <osmocom/vty/command.h>
#include <osmocom/vty/vty.h>

#include "ssfd/ssfd.h"

/* DEFUN fixes the parameters. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

typedef int command_fn(struct cmd_element *self, struct vty *vty, int argc, const char *argv[]);

/* vty.c. Prints the error, and gives the result for the command. */
int vty_complain(struct vty *vty, const struct ssf_error *error);

/* vty_settings.c. The first is false if memory does not suffice. */
bool setting_commands_init(struct ssfd *daemon);
void setting_commands_write(struct vty *vty);
void setting_commands_close(void);

/* vty_library.c */
void amend_library_commands(void);
