/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Moving the write-ahead log into the file, without SQLite's "WAL-reset bug" (sqlite.org/wal.html). Before 3.51.3, if
 * one connection's commit restarts the log just as another's checkpoint begins, that checkpoint marks frames as copied
 * that are not. Commits are lost, and the file may be corrupt. So here no checkpoint runs without the writers' lock.
 */
#pragma once

#include "db/connection.h"

/* Where SQLite has the bug, this takes the place of its automatic checkpoints. */
void checkpoint_take_over(struct ssf_db *db);
/* After a commit. A checkpoint that cannot run now is left to a later one. */
void checkpoint_if_due(struct ssf_db *db);
