/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One open database, and what the code for each of its tables shares: errors that name the file, prepared statements,
 * and transactions that wait for a lock only briefly. Of the engine, db/ uses the public functions alone.
 */
#pragma once

#include <sys/types.h>

#include <sqlite3.h>

#include <ssf/db.h>

#include "base/util.h"

#define DB_MAX_STATEMENTS 32

enum db_sweep {
	SWEEP_NONE,
	SWEEP_ROUTINE, /* memory is believed to be right */
	SWEEP_URGENT,
};

/* How far the engine's memory has followed the file; see mirror.h. The versions are SQLite's pragmas. */
struct db_mirror {
	int64_t serial; /* of the last change that it has */
	int64_t schema_version;
	int64_t data_version;
	enum db_sweep sweep;
	int64_t swept_id;
	int64_t swept_version; /* the data version when the last sweep began */
	bool may_have_surplus;
};

struct ssf_db {
	sqlite3 *sqlite; /* NULL while no good file has the name */
	struct db_prepared {
		const char *sql;
		sqlite3_stmt *statement;
	} prepared[DB_MAX_STATEMENTS];

	unsigned int patience_ms; /* how long to wait for another writer */
	uint64_t waiting_since;
	uint64_t impatient_until; /* having waited in vain, we do not wait again before this time */

	char *full_path; /* which a change of the working folder does not affect; "" in memory */
	ino_t log_inode;
	int log_frames;	       /* after our last commit */
	uint64_t reopen_after; /* not before this time */

	struct ssf *ssf; /* the attached engine, or NULL */
	struct db_mirror mirror;
	char path[];
};

/* Milliseconds of a real clock that never goes back. */
uint64_t db_now(void);

/* Whether the open file no longer has the name by which it was opened. */
bool db_has_moved(const struct ssf_db *db);

/* These fill in the error, after the file's name, and return false. The second takes SQLite's last error. */
PRINTF_LIKE(3, 4) bool db_fail(const struct ssf_db *db, struct ssf_error *error, const char *format, ...);
bool db_fail_sqlite(const struct ssf_db *db, struct ssf_error *error);

/* A statement that is prepared once, and known by the address of `sql`. Run it to its end, or reset it. */
sqlite3_stmt *db_statement(struct ssf_db *db, const char *sql, struct ssf_error *error);
/* Runs a statement to its end, and resets it. If `number` is given, it gets the first column of the last row, or 0. */
bool db_run(struct ssf_db *db, sqlite3_stmt *statement, int64_t *number, struct ssf_error *error);
/* Resets a statement whose last step gave `status`, and says whether that was a success. */
bool db_finish(struct ssf_db *db, sqlite3_stmt *statement, int status, struct ssf_error *error);
/* For SQL that is run rarely: any number of statements, or one that gives a number. */
bool db_execute(struct ssf_db *db, const char *sql, struct ssf_error *error);
bool db_query(struct ssf_db *db, const char *sql, int64_t *number, struct ssf_error *error);

/* A transaction that writes. After any failure but that of db_begin(), call db_rollback(). */
bool db_begin(struct ssf_db *db, struct ssf_error *error);
/* The same, but it fails rather than wait for another writer. */
bool db_begin_at_once(struct ssf_db *db, struct ssf_error *error);
bool db_commit(struct ssf_db *db, struct ssf_error *error);
void db_rollback(struct ssf_db *db);
