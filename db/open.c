/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Opening and closing a database, and waiting for its lock. Nothing is written before the file is known to be ours. */
#include "db/open.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <ssf/triggers.h>

#include "db/checkpoint.h"
#include "db/records.h"
#include "db/schema.h"

#define PATIENCE_WITHOUT_CALLS_MS 30000
#define IMPATIENCE_MS 1000
/* Checking a bad file again and again may hold calls up for one part in this many. */
#define REOPEN_PAUSE_FACTOR 20

/* A burst of changes to a locked file costs one wait, not one each. */
static int wait_for_lock(void *user, int attempts)
{
	struct ssf_db *db = user;
	uint64_t now = db_now();

	if (!attempts)
		db->waiting_since = now;
	if (now < db->impatient_until)
		return false;
	if (now - db->waiting_since >= db->patience_ms) {
		db->impatient_until = now + IMPATIENCE_MS;
		return false;
	}
	sqlite3_sleep(1);
	return true;
}

/* Of the write-ahead log that lies beside the file; 0 if there is none. */
static ino_t log_inode(const struct ssf_db *db)
{
	const char *name = sqlite3_db_filename(db->sqlite, "main");
	struct stat log;

	return name && *name && stat(sqlite3_filename_wal(name), &log) == 0 ? log.st_ino : 0;
}

static bool has_log(const struct ssf_db *db)
{
	return log_inode(db) != 0;
}

/* The path is spelled out as a URI, so that SQLite takes no part of it for an option. */
static bool connect_to(struct ssf_db *db, const char *path, const char *options, struct ssf_error *error)
{
	sqlite3_str *text = sqlite3_str_new(NULL);
	char *uri;
	int status;

	sqlite3_str_appendall(text, "file:");
	for (const unsigned char *c = (unsigned char *)path; *c; c++)
		sqlite3_str_appendf(text, isalnum(*c) ? "%c" : "%%%02x", *c);
	sqlite3_str_appendall(text, options);
	uri = sqlite3_str_finish(text);
	if (!uri)
		return db_fail(db, error, "out of memory");
	sqlite3_close(db->sqlite);
	status = sqlite3_open_v2(uri, &db->sqlite, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI, NULL);
	sqlite3_free(uri);
	if (status != SQLITE_OK)
		return db_fail_sqlite(db, error);
	sqlite3_busy_handler(db->sqlite, wait_for_lock, db);
	checkpoint_take_over(db);
	return true;
}

/* To read a file with a write-ahead log, SQLite must create the log. Where it cannot, nobody is writing. */
static bool cannot_create_log(struct ssf_db *db)
{
	int status = sqlite3_exec(db->sqlite, "PRAGMA user_version", NULL, NULL, NULL);

	return (status == SQLITE_READONLY || status == SQLITE_CANTOPEN) && !has_log(db);
}

static bool examine(struct ssf_db *db, const char *path, struct ssf_error *error)
{
	struct stat file;

	if (!*path)
		return db_fail(db, error, "the database needs a name");
	/* SQLite would take a file of one octet for an empty one. */
	if (strcmp(path, ":memory:") != 0 && stat(path, &file) == 0 && (!S_ISREG(file.st_mode) || file.st_size == 1))
		return db_fail(db, error, "file is not a database");
	if (!connect_to(db, path, "", error))
		return false;
	/* Closing would move a log that someone has left behind into the file. */
	sqlite3_db_config(db->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log(db), NULL);
	if (cannot_create_log(db) && !connect_to(db, path, "?mode=ro&immutable=1", error))
		return false;
	if (!schema_check(db, error))
		return false;
	sqlite3_db_config(db->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false, NULL);
	return true;
}

/* With a write-ahead log, readers never wait for a writer. A commit is on the disk when it returns. */
static bool start_log(struct ssf_db *db, struct ssf_error *error)
{
	uint64_t start = db_now();
	int status;

	/* When two processes try this at once, one is refused without a wait. */
	while ((status = sqlite3_exec(db->sqlite, "PRAGMA journal_mode = WAL", NULL, NULL, NULL)) == SQLITE_BUSY &&
	       db_now() - start < db->patience_ms)
		sqlite3_sleep(1);
	if (status != SQLITE_OK && status != SQLITE_READONLY)
		return db_fail_sqlite(db, error);
	return db_execute(db, "PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8388608", error);
}

static bool open_file(struct ssf_db *db, const char *path, struct ssf_error *error)
{
	if (!examine(db, path, error) || !start_log(db, error) || !schema_upgrade(db, error))
		return false;
	db->log_inode = log_inode(db);
	return true;
}

static void close_file(struct ssf_db *db)
{
	for (size_t i = 0; i < DB_MAX_STATEMENTS; i++)
		sqlite3_finalize(db->prepared[i].statement);
	memset(db->prepared, 0, sizeof(db->prepared));
	sqlite3_close(db->sqlite);
	db->sqlite = NULL;
}

/*
 * SQLite finds a log by its name, so it would apply the old file's log to the new file, and corrupt that. The log is
 * therefore moved into the old file, wherever that now is, and removed; unless another process has been first. Where
 * that fails, the log is kept, since it holds commits.
 */
static bool retire_log(struct ssf_db *db, struct ssf_error *error)
{
	static const char *const endings[] = { "-shm", "-wal" };
	char name[PATH_MAX];

	if (!db->log_inode || log_inode(db) != db->log_inode)
		return true;
	if (sqlite3_wal_checkpoint_v2(db->sqlite, "main", SQLITE_CHECKPOINT_FULL, NULL, NULL) != SQLITE_OK)
		return db_fail(db, error, "has been moved, and the old file cannot be completed: %s",
			       sqlite3_errmsg(db->sqlite));
	for (size_t i = 0; i < ARRAY_SIZE(endings) && log_inode(db) == db->log_inode; i++) {
		if (snprintf(name, sizeof(name), "%s%s", db->full_path, endings[i]) < (int)sizeof(name))
			unlink(name);
	}
	return true;
}

/* It makes no file, and takes no empty one: that may be the start of a copy. */
static bool reopen(struct ssf_db *db, struct ssf_error *error)
{
	uint64_t start = db_now();
	struct stat file;

	if (stat(db->full_path, &file) != 0)
		return db_fail(db, error, "%s", strerror(errno));
	if (!file.st_size || start < db->reopen_after)
		return db_fail(db, error, "has been replaced by a file that cannot be used yet");
	if (open_file(db, db->full_path, error))
		return true;
	close_file(db);
	db->reopen_after = start + REOPEN_PAUSE_FACTOR * (db_now() - start);
	return false;
}

bool db_follow_name(struct ssf_db *db, bool *is_new_file, struct ssf_error *error)
{
	if (db->sqlite && db_has_moved(db)) {
		if (!retire_log(db, error))
			return false;
		close_file(db);
	}
	*is_new_file = !db->sqlite;
	return db->sqlite || reopen(db, error);
}

static bool keep_full_path(struct ssf_db *db, struct ssf_error *error)
{
	const char *name = sqlite3_db_filename(db->sqlite, "main");

	db->full_path = strdup(name ? name : "");
	return db->full_path || db_fail(db, error, "out of memory");
}

struct ssf_db *ssf_db_open(const char *path, struct ssf_error *error)
{
	size_t size = strlen(path) + 1;
	struct ssf_db *db = calloc(1, sizeof(*db) + size);

	if (!db) {
		if (error)
			snprintf(error->text, sizeof(error->text), "%s: out of memory", path);
		return NULL;
	}
	memcpy(db->path, path, size);
	db->patience_ms = PATIENCE_WITHOUT_CALLS_MS;
	if (open_file(db, path, error) && keep_full_path(db, error))
		return db;
	ssf_db_close(db);
	return NULL;
}

void ssf_db_close(struct ssf_db *db)
{
	if (!db)
		return;
	if (db->ssf) {
		db_finish_records(db);
		ssf_trigger_set_store(db->ssf, NULL, NULL);
	}
	if (db->sqlite && db->full_path && db_has_moved(db))
		retire_log(db, NULL);
	close_file(db);
	free(db->full_path);
	free(db);
}
