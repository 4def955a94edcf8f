/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands of ssf-triggers. Each gets the open database and its own words, as many as main.c allows it. */
#pragma once

#include <stdio.h>

#include "base/text.h"
#include "db/connection.h"

struct invocation {
	struct ssf_db *db;
	char **words;
	size_t count;
	bool replace;	  /* --replace */
	bool allow_empty; /* --allow-empty */
};

typedef bool command_fn(const struct invocation *call, struct ssf_error *error);

command_fn command_list, command_export, command_records;		      /* output.c */
command_fn command_add, command_remove, command_activate, command_deactivate; /* edit.c */
command_fn command_import;						      /* import.c */

/* Ends the transaction of a command that changes triggers: commits if all went well, and otherwise rolls back. */
bool end_change(struct ssf_db *db, bool all_well, struct ssf_error *error);
/* Splits words of the form FIELD=VALUE in place, and makes digits of the numbers among them. */
bool read_pairs(const struct invocation *call, struct ssf_primitive *pairs, struct ssf_param params[SSF_MAX_PARAMS],
		struct ssf_error *error);
/* Has `print` write to the file that the first word names, or without one to standard output. */
bool write_output(const struct invocation *call, bool (*print)(struct ssf_db *db, FILE *out, struct ssf_error *error),
		  struct ssf_error *error);
