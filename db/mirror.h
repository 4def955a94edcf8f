/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Keeps an engine's triggers equal to the table. Whoever changes a trigger leaves its id in a log with consecutive
 * serials, and memory follows that log. What the log cannot tell is found by a sweep, which compares each row with
 * memory:
 *
 *	a backup is restored		the schema's version changes: sweep at once
 *	the log has a gap or goes back	likewise
 *	REPLACE deletes a row		SQLite logs only the new row; see replay_change()
 *	the log is bypassed		after each commit by another connection, sweep a few rows in each poll
 *
 * Memory is never emptied on the way, so no call misses a trigger that stays.
 */
#pragma once

#include "db/connection.h"

/* Forgets how far memory has followed, so that the next catching up compares everything. */
void mirror_start_over(struct ssf_db *db);
/* Works for about this long, on one snapshot of the file. It may run inside a transaction. */
enum ssf_db_state mirror_catch_up(struct ssf_db *db, unsigned int slice_ms, struct ssf_error *error);
/* The serial of the newest entry in the log, or 0. */
bool mirror_last_serial(struct ssf_db *db, int64_t *serial, struct ssf_error *error);
