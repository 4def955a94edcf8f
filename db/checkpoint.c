/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/checkpoint.h"

#define FIRST_FIXED_VERSION 3051003
/* As for SQLite's own checkpoints. */
#define FRAMES_DUE 1000

static int note_frames(void *user, UNUSED sqlite3 *sqlite, const char *schema, int frames)
{
	if (!sqlite3_stricmp(schema, "main"))
		((struct ssf_db *)user)->log_frames = frames;
	return SQLITE_OK;
}

void checkpoint_take_over(struct ssf_db *db)
{
	if (sqlite3_libversion_number() < FIRST_FIXED_VERSION)
		sqlite3_wal_hook(db->sqlite, note_frames, db);
}

/*
 * A connection cannot checkpoint inside its own transaction, so a second one does while ours holds the lock. The mode
 * FULL would not do: when it cannot get the lock, it goes on without.
 */
void checkpoint_if_due(struct ssf_db *db)
{
	sqlite3 *second;

	if (db->log_frames < FRAMES_DUE || !db_begin_at_once(db, NULL))
		return;
	db->log_frames = 0;
	if (sqlite3_open_v2(sqlite3_db_filename(db->sqlite, "main"), &second, SQLITE_OPEN_READWRITE, NULL) ==
		    SQLITE_OK &&
	    !db_has_moved(db))
		sqlite3_exec(second, "PRAGMA wal_checkpoint(PASSIVE)", NULL, NULL, NULL);
	sqlite3_close(second);
	db_rollback(db);
}
