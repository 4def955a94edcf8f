/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Opening and closing a database, and waiting for its lock. Nothing is written before the file is known to be ours. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <ssf/triggers.h>

#include "db/records.h"
#include "db/schema.h"

#define PATIENCE_WITHOUT_CALLS_MS 30000
#define IMPATIENCE_MS 1000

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

static bool has_log(const struct ssf_db *db)
{
	const char *name = sqlite3_db_filename(db->sqlite, "main");

	return name && *name && access(sqlite3_filename_wal(name), F_OK) == 0;
}

/* The path is spelled out as a URI, so that SQLite takes no part of it for an option. */
static bool connect_to(struct ssf_db *db, const char *options, struct ssf_error *error)
{
	sqlite3_str *text = sqlite3_str_new(NULL);
	char *uri;
	int status;

	sqlite3_str_appendall(text, "file:");
	for (const unsigned char *c = (unsigned char *)db->path; *c; c++)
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
	return true;
}

/* To read a file with a write-ahead log, SQLite must create the log. Where it cannot, nobody is writing. */
static bool cannot_create_log(struct ssf_db *db)
{
	int status = sqlite3_exec(db->sqlite, "PRAGMA user_version", NULL, NULL, NULL);

	return (status == SQLITE_READONLY || status == SQLITE_CANTOPEN) && !has_log(db);
}

static bool examine(struct ssf_db *db, struct ssf_error *error)
{
	struct stat file;

	if (!*db->path)
		return db_fail(db, error, "the database needs a name");
	/* SQLite would take a file of one octet for an empty one. */
	if (strcmp(db->path, ":memory:") != 0 && stat(db->path, &file) == 0 &&
	    (!S_ISREG(file.st_mode) || file.st_size == 1))
		return db_fail(db, error, "file is not a database");
	if (!connect_to(db, "", error))
		return false;
	/* Closing would move a log that someone has left behind into the file. */
	sqlite3_db_config(db->sqlite, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log(db), NULL);
	if (cannot_create_log(db) && !connect_to(db, "?mode=ro&immutable=1", error))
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
	if (examine(db, error) && start_log(db, error) && schema_upgrade(db, error))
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
	for (size_t i = 0; i < DB_MAX_STATEMENTS; i++)
		sqlite3_finalize(db->prepared[i].statement);
	sqlite3_close(db->sqlite);
	free(db);
}
