/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rows of the table of triggers. Its columns are a trigger's fields, with their names and in their order. */
#pragma once

#include <ssf/triggers.h>

#include "db/connection.h"

#define SQL_CRITERIA "dp, mode, subscriber, called, calling"
#define SQL_ACTIONS "key, active, edition, handling, cause"
#define SQL_COLUMNS "id, " SQL_CRITERIA ", " SQL_ACTIONS
/* Their values, once db_bind_trigger() has bound the text of each field. */
#define SQL_CRITERIA_VALUES "?2, ?3, ?4, ?5, ?6"
#define SQL_ACTION_VALUES "?7, ?8 = 'yes', nullif(?9, ''), nullif(?10, ''), nullif(?11, '')"
/* Ends an INSERT that may meet its id. A row that would stay the same is left alone, and so out of the log. */
#define SQL_NEW_ACTIONS "excluded.key, excluded.active, excluded.edition, excluded.handling, excluded.cause"
#define SQL_OR_UPDATE                                                                                                  \
	" ON CONFLICT (id) DO UPDATE SET (" SQL_ACTIONS ") = (" SQL_NEW_ACTIONS ")"                                    \
	" WHERE (" SQL_ACTIONS ") IS NOT (" SQL_NEW_ACTIONS ")"

bool db_bind_trigger(struct ssf_db *db, sqlite3_stmt *statement, const struct ssf_trigger *trigger,
		     struct ssf_error *error);
/* From a row that begins with SQL_COLUMNS. */
bool db_read_trigger(struct ssf_db *db, sqlite3_stmt *statement, struct ssf_trigger *trigger, struct ssf_error *error);
/* In the order of their ids. It fails if `visit` does, which then fills in the error. */
bool db_each_trigger(struct ssf_db *db,
		     bool (*visit)(void *user, const struct ssf_trigger *trigger, struct ssf_error *), void *user,
		     struct ssf_error *error);

/* The rest belong inside a transaction. */

/* Adds the trigger, or replaces the one with its criteria, and fills in the id. */
bool db_put_trigger(struct ssf_db *db, struct ssf_trigger *trigger, struct ssf_error *error);
/* These two fail if there is no such trigger. */
bool db_remove_trigger(struct ssf_db *db, int32_t id, struct ssf_error *error);
bool db_activate_trigger(struct ssf_db *db, int32_t id, bool active, struct ssf_error *error);
/* Drops up to `limit` entries of the log of changes that every running engine has long seen. */
bool db_prune_changes(struct ssf_db *db, int64_t limit, struct ssf_error *error);
