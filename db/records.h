/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The table of call records: filled from the engine's queue, and read for export. */
#pragma once

#include "db/connection.h"

/* Stores queued records for a few ms, without waiting for a lock. Those that it has not stored stay in the queue. */
enum ssf_db_state db_store_records(struct ssf_db *db, struct ssf_error *error);
/* Stores all that are queued, waiting for the lock as usual, and stops the engine queueing more. */
void db_finish_records(struct ssf_db *db);

/* Gives the names of the columns, and then each record in the order of its storing, as text. */
bool db_each_record(struct ssf_db *db, void (*visit)(void *user, const char *const *cells, size_t count), void *user,
		    struct ssf_error *error);
