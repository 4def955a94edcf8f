/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/connection.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "db/checkpoint.h"

/* Keeps the cause in an error whose file has a long path. */
#define MAX_PATH_SHOWN 120

uint64_t db_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

bool db_has_moved(const struct ssf_db *db)
{
	int moved = false;

	sqlite3_file_control(db->sqlite, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
	return moved;
}

bool db_fail(const struct ssf_db *db, struct ssf_error *error, const char *format, ...)
{
	size_t length = strlen(db->path), cut = length > MAX_PATH_SHOWN ? length - MAX_PATH_SHOWN : 0;
	va_list args;

	if (!error)
		return false;
	length = snprintf(error->text, sizeof(error->text), "%s%s: ", cut ? "..." : "", db->path + cut);
	va_start(args, format);
	vsnprintf(error->text + length, sizeof(error->text) - length, format, args);
	va_end(args);
	return false;
}

bool db_fail_sqlite(const struct ssf_db *db, struct ssf_error *error)
{
	int code = sqlite3_errcode(db->sqlite), cause = sqlite3_system_errno(db->sqlite);

	if (code == SQLITE_CORRUPT)
		return db_fail(db, error, "is corrupt: %s", sqlite3_errmsg(db->sqlite));
	if (cause && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN))
		return db_fail(db, error, "%s: %s", sqlite3_errmsg(db->sqlite), strerror(cause));
	return db_fail(db, error, "%s", sqlite3_errmsg(db->sqlite));
}

sqlite3_stmt *db_statement(struct ssf_db *db, const char *sql, struct ssf_error *error)
{
	for (struct db_prepared *slot = db->prepared; slot < db->prepared + DB_MAX_STATEMENTS; slot++) {
		if (slot->sql == sql)
			return slot->statement;
		if (slot->sql)
			continue;
		if (sqlite3_prepare_v3(db->sqlite, sql, -1, SQLITE_PREPARE_PERSISTENT, &slot->statement, NULL) !=
		    SQLITE_OK)
			db_fail_sqlite(db, error);
		else
			slot->sql = sql;
		return slot->statement;
	}
	db_fail(db, error, "too many statements");
	return NULL;
}

bool db_finish(struct ssf_db *db, sqlite3_stmt *statement, int status, struct ssf_error *error)
{
	bool good = status == SQLITE_DONE || status == SQLITE_ROW || db_fail_sqlite(db, error);

	sqlite3_reset(statement);
	return good;
}

bool db_run(struct ssf_db *db, sqlite3_stmt *statement, int64_t *number, struct ssf_error *error)
{
	int64_t last = 0;
	int status;

	while ((status = sqlite3_step(statement)) == SQLITE_ROW)
		last = sqlite3_column_int64(statement, 0);
	if (number)
		*number = last;
	return db_finish(db, statement, status, error);
}

bool db_execute(struct ssf_db *db, const char *sql, struct ssf_error *error)
{
	return sqlite3_exec(db->sqlite, sql, NULL, NULL, NULL) == SQLITE_OK || db_fail_sqlite(db, error);
}

bool db_query(struct ssf_db *db, const char *sql, int64_t *number, struct ssf_error *error)
{
	sqlite3_stmt *statement;
	bool good;

	*number = 0;
	if (sqlite3_prepare_v2(db->sqlite, sql, -1, &statement, NULL) != SQLITE_OK)
		return db_fail_sqlite(db, error);
	good = db_run(db, statement, number, error);
	sqlite3_finalize(statement);
	return good;
}

bool db_begin(struct ssf_db *db, struct ssf_error *error)
{
	return db_execute(db, "BEGIN IMMEDIATE", error);
}

bool db_begin_at_once(struct ssf_db *db, struct ssf_error *error)
{
	uint64_t impatient_until = db->impatient_until;
	bool begun;

	db->impatient_until = UINT64_MAX;
	begun = db_begin(db, error);
	db->impatient_until = impatient_until;
	return begun;
}

bool db_commit(struct ssf_db *db, struct ssf_error *error)
{
	if (!db_execute(db, "COMMIT", error))
		return false;
	checkpoint_if_due(db);
	return true;
}

void db_rollback(struct ssf_db *db)
{
	/* After some failures SQLite has rolled back by itself. */
	if (!sqlite3_get_autocommit(db->sqlite))
		db_execute(db, "ROLLBACK", NULL);
}
