/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * SQLite's "WAL-reset bug" (sqlite.org/wal.html), with the race decided in its favour. A VFS lets a rival connection
 * act at the two moments that matter: it completes a checkpoint just before ours starts, and commits just after ours
 * has read the header of the log.
 */
#include <stdlib.h>
#include <sys/stat.h>

#include "db/connection.h"
#include "tests/tap.h"

#define PATH "race.db"
#define CHECKPOINT_LOCK 1 /* sqlite.org/walformat.html */

static sqlite3_vfs *usual_vfs;
static const sqlite3_io_methods *usual_methods;
static sqlite3 *rival;
static int rows, checkpoints;

static enum {
	LEFT_ALONE,
	AWAITING_LOCK,
	AWAITING_HEADER,
} stage;

/* A row takes a page. */
static void add_rows(sqlite3 *sqlite, int count)
{
	char sql[200];

	snprintf(sql, sizeof(sql),
		 "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)"
		 "INSERT INTO ballast SELECT randomblob(4000) FROM n",
		 count);
	if (sqlite3_exec(sqlite, sql, NULL, NULL, NULL) == SQLITE_OK)
		rows += count;
}

static int take_lock(sqlite3_file *file, int offset, int count, int flags)
{
	if (stage == AWAITING_LOCK && offset == CHECKPOINT_LOCK && flags & SQLITE_SHM_LOCK) {
		stage = LEFT_ALONE;
		add_rows(rival, 1);
		sqlite3_wal_checkpoint(rival, "main");
		checkpoints++;
		stage = AWAITING_HEADER;
	}
	return usual_methods->xShmLock(file, offset, count, flags);
}

/* SQLite calls this when it has found the header changed. */
static int unfetch(sqlite3_file *file, sqlite3_int64 offset, void *page)
{
	if (stage == AWAITING_HEADER) {
		stage = LEFT_ALONE;
		add_rows(rival, 1);
	}
	return usual_methods->xUnfetch(file, offset, page);
}

static int open_watched(UNUSED sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags, int *granted)
{
	static sqlite3_io_methods watched;
	int status = usual_vfs->xOpen(usual_vfs, name, file, flags, granted);

	if (status == SQLITE_OK && flags & SQLITE_OPEN_MAIN_DB) {
		usual_methods = file->pMethods;
		watched = *usual_methods;
		watched.xShmLock = take_lock;
		watched.xUnfetch = unfetch;
		file->pMethods = &watched;
	}
	return status;
}

static void commit_rows(struct ssf_db *db, int count)
{
	CHECK(db_begin(db, NULL));
	add_rows(db->sqlite, count);
	CHECK(db_commit(db, NULL));
}

static void a_rival_writer_loses_no_commit(void)
{
	struct ssf_db *db = ssf_db_open(PATH, NULL);
	int64_t stored = 0;

	CHECK(db_execute(db, "CREATE TABLE ballast (octets)", NULL) && sqlite3_open(PATH, &rival) == SQLITE_OK);
	sqlite3_wal_autocheckpoint(rival, 0);
	add_rows(rival, 1);
	stage = AWAITING_LOCK;
	commit_rows(db, 1100);
	stage = LEFT_ALONE;
	CHECK(checkpoints == 1);
	add_rows(rival, 1300);
	sqlite3_close(rival);
	ssf_db_close(db);

	db = ssf_db_open(PATH, NULL);
	CHECK(db && db_query(db, "SELECT count(*) FROM ballast", &stored, NULL) && stored == rows && rows > 2400);
	ssf_db_close(db);
}

/* 3,000 pages pass through a log that is emptied at 1,000. */
static void the_log_does_not_grow_without_end(void)
{
	struct ssf_db *db = ssf_db_open("long.db", NULL);
	struct stat log;

	CHECK(db_execute(db, "CREATE TABLE ballast (octets)", NULL));
	for (int i = 0; i < 15; i++)
		commit_rows(db, 200);
	CHECK(stat("long.db-wal", &log) == 0 && log.st_size < 1300L * 4096);
	ssf_db_close(db);
}

int main(void)
{
	static sqlite3_vfs vfs;

	usual_vfs = sqlite3_vfs_find(NULL);
	vfs = *usual_vfs;
	vfs.zName = "watched";
	vfs.xOpen = open_watched;
	sqlite3_vfs_register(&vfs, true);
	RUN(a_rival_writer_loses_no_commit);
	RUN(the_log_does_not_grow_without_end);
	return tap_finish();
}
