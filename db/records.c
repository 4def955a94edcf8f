/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/records.h"

#include <ssf/records.h>

#define SLICE_MS 3
#define MAX_COLUMNS 16

static void bind_if_known(sqlite3_stmt *insert, int column, int64_t number)
{
	if (number < 0)
		sqlite3_bind_null(insert, column);
	else
		sqlite3_bind_int64(insert, column, number);
}

static bool insert_record(struct ssf_db *db, const struct ssf_record *record, struct ssf_error *error)
{
	static const char sql[] = "INSERT INTO call_records (calling, called, indicators, call, leg, party_to_charge,"
				  " started, ended, duration_ms, cause, cost, currency, pulses)"
				  " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
	const char *const texts[] = { record->calling, record->called, record->indicators };
	const int64_t numbers[] = {
		(int64_t)record->call, record->leg,	    record->party_to_charge, record->started,
		record->ended,	       record->duration_ms, record->cause,	     record->cost,
		record->currency,      record->pulses,
	};
	sqlite3_stmt *insert = db_statement(db, sql, error);
	int column = 1;

	if (!insert)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		sqlite3_bind_text(insert, column++, texts[i], -1, SQLITE_STATIC);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		bind_if_known(insert, column++, numbers[i]);
	return db_run(db, insert, NULL, error);
}

static enum ssf_db_state store_slice(struct ssf_db *db, bool may_wait, struct ssf_error *error)
{
	const struct ssf_record *record = ssf_record_next(db->ssf, NULL);
	uint64_t deadline;
	size_t count = 0;
	bool good = true;

	/* Another writer is no failure: the records wait for the next poll. */
	if (!(may_wait ? db_begin : db_begin_at_once)(db, error))
		return sqlite3_errcode(db->sqlite) == SQLITE_BUSY ? SSF_DB_CURRENT : SSF_DB_FAILED;
	deadline = db_now() + SLICE_MS;
	for (; good && record && (!count || db_now() < deadline); record = ssf_record_next(db->ssf, record), count++)
		good = insert_record(db, record, error);
	if (!good || !db_commit(db, error)) {
		db_rollback(db);
		return SSF_DB_FAILED;
	}
	ssf_record_discard(db->ssf, count);
	return record ? SSF_DB_BEHIND : SSF_DB_CURRENT;
}

/* Such a commit survives the end of the process, but does not wait for the disk as a change of triggers does. */
enum ssf_db_state db_store_records(struct ssf_db *db, struct ssf_error *error)
{
	enum ssf_db_state state;

	if (!ssf_record_next(db->ssf, NULL))
		return SSF_DB_CURRENT;
	if (!db_execute(db, "PRAGMA synchronous = NORMAL", error))
		return SSF_DB_FAILED;
	state = store_slice(db, false, error);
	return db_execute(db, "PRAGMA synchronous = FULL", error) ? state : SSF_DB_FAILED;
}

void db_finish_records(struct ssf_db *db)
{
	struct ssf_error error;

	while (db->sqlite && ssf_record_next(db->ssf, NULL) && store_slice(db, true, &error) == SSF_DB_BEHIND)
		;
	ssf_record_keep(db->ssf, false);
}

#define SQL_TIME(column) "strftime('%Y-%m-%dT%H:%M:%fZ', " column " / 1000.0, 'unixepoch') AS " column

/* The cost is written from its digits, so that no floating point rounds it. */
bool db_each_record(struct ssf_db *db, void (*visit)(void *user, const char *const *cells, size_t count), void *user,
		    struct ssf_error *error)
{
	/* clang-format off */
	static const char sql[] =
		"SELECT id, call, leg, party_to_charge, calling, called, " SQL_TIME("started") ", " SQL_TIME("ended") ","
		" duration_ms, cause,"
		" (cost / 10000000) || rtrim(printf('.%07d', cost % 10000000), '.0') AS cost,"
		" currency, pulses, indicators FROM call_records ORDER BY id";
	/* clang-format on */
	sqlite3_stmt *select = db_statement(db, sql, error);
	const char *cells[MAX_COLUMNS];
	int count = sqlite3_column_count(select), status;

	if (!select)
		return false;
	for (int i = 0; i < count; i++)
		cells[i] = sqlite3_column_name(select, i);
	visit(user, cells, count);
	while ((status = sqlite3_step(select)) == SQLITE_ROW) {
		for (int i = 0; i < count; i++) {
			const char *text = (const char *)sqlite3_column_text(select, i);

			cells[i] = text ? text : "";
		}
		visit(user, cells, count);
	}
	return db_finish(db, select, status, error);
}
