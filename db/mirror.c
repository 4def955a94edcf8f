/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/mirror.h"

#include <stdlib.h>
#include <string.h>

#include "db/schema.h"
#include "db/triggers.h"

/* Call records from another node are commits too, so a routine sweep may never rest, and must cost little. */
#define ROUTINE_SWEEP_ROWS 500

static bool read_number(struct ssf_db *db, const char *sql, int64_t *number, struct ssf_error *error)
{
	sqlite3_stmt *select = db_statement(db, sql, error);

	return select && db_run(db, select, number, error);
}

bool mirror_last_serial(struct ssf_db *db, int64_t *serial, struct ssf_error *error)
{
	return read_number(db, "SELECT max(serial) FROM trigger_changes", serial, error);
}

static bool is_in_memory(const struct ssf_db *db, const struct ssf_trigger *row)
{
	struct ssf_trigger known;

	return ssf_trigger_find(db->ssf, row->id, &known) && known.dp == row->dp && known.mode == row->mode &&
	       known.service_key == row->service_key && known.active == row->active && known.edition == row->edition &&
	       known.handling == row->handling && known.cause == row->cause &&
	       !strcmp(known.subscriber, row->subscriber) && !strcmp(known.called, row->called) &&
	       !strcmp(known.calling, row->calling);
}

/* `is_news` tells whether memory had it otherwise. */
static bool take_row(struct ssf_db *db, sqlite3_stmt *row, bool *is_news, struct ssf_error *error)
{
	struct ssf_trigger trigger;
	struct ssf_error why;

	if (!db_read_trigger(db, row, &trigger, error))
		return false;
	*is_news = !is_in_memory(db, &trigger);
	return !*is_news || ssf_trigger_mirror(db->ssf, &trigger, &why) || db_fail(db, error, "%s", why.text);
}

/* Triggers that only memory has */

struct ids {
	int32_t *items;
	size_t count;
};

static bool note_id(void *user, const struct ssf_trigger *trigger)
{
	struct ids *ids = user;

	ids->items[ids->count++] = trigger->id;
	return true;
}

static int compare_ids(const void *one, const void *other)
{
	return *(const int32_t *)one - *(const int32_t *)other;
}

/* Walks the ids in memory beside those in the table, both in rising order. */
static bool drop_surplus(struct ssf_db *db, struct ssf_error *error)
{
	sqlite3_stmt *stored = db_statement(db, "SELECT id FROM triggers ORDER BY id", error);
	struct ids known = { 0 };
	int status;

	if (!stored)
		return false;
	known.items = calloc(ssf_trigger_count(db->ssf), sizeof(*known.items));
	if (!known.items)
		return db_fail(db, error, "out of memory");
	ssf_trigger_each(db->ssf, note_id, &known);
	qsort(known.items, known.count, sizeof(*known.items), compare_ids);
	status = sqlite3_step(stored);
	for (size_t i = 0; i < known.count; i++) {
		while (status == SQLITE_ROW && sqlite3_column_int64(stored, 0) < known.items[i])
			status = sqlite3_step(stored);
		if (status == SQLITE_DONE || (status == SQLITE_ROW && sqlite3_column_int64(stored, 0) > known.items[i]))
			ssf_trigger_mirror_removal(db->ssf, known.items[i]);
	}
	free(known.items);
	return db_finish(db, stored, status, error);
}

/* Once memory has every row, equal counts mean that it has no others. Counting reads pages, not rows. */
static bool settle_surplus(struct ssf_db *db, struct ssf_error *error)
{
	int64_t rows;

	if (!read_number(db, "SELECT count(*) FROM triggers", &rows, error) ||
	    ((size_t)rows < ssf_trigger_count(db->ssf) && !drop_surplus(db, error)))
		return false;
	db->mirror.may_have_surplus = false;
	return true;
}

/* The sweep */

static void start_sweep(struct db_mirror *mirror, enum db_sweep kind)
{
	mirror->sweep = kind;
	mirror->swept_id = 0;
	mirror->swept_version = mirror->data_version;
}

static bool sweep(struct ssf_db *db, uint64_t deadline, struct ssf_error *error)
{
	sqlite3_stmt *rows = db_statement(db, "SELECT " SQL_COLUMNS " FROM triggers WHERE id > ? ORDER BY id", error);
	struct db_mirror *mirror = &db->mirror;
	int status = SQLITE_DONE, count = 0;
	bool good = true, is_news;

	if (!rows)
		return false;
	sqlite3_bind_int64(rows, 1, mirror->swept_id);
	while ((status = sqlite3_step(rows)) == SQLITE_ROW && (good = take_row(db, rows, &is_news, error))) {
		mirror->swept_id = sqlite3_column_int64(rows, 0);
		if (mirror->sweep == SWEEP_ROUTINE ? ++count == ROUTINE_SWEEP_ROWS : db_now() >= deadline)
			break;
	}
	if (status == SQLITE_DONE) {
		mirror->sweep = SWEEP_NONE;
		mirror->may_have_surplus = true;
	}
	return db_finish(db, rows, status, error) && good;
}

/* The log */

/*
 * The row holds the trigger as it is now, or nulls if it is gone, and ends with the serial and the id. A row that
 * REPLACE has deleted leaves memory when the new one, with the same criteria, enters. But if the new one has changed
 * again before we look, those criteria are never seen. The sign of that is an entry that brings no news.
 */
static bool replay_change(struct ssf_db *db, sqlite3_stmt *row, struct ssf_error *error)
{
	size_t count = ssf_trigger_count(db->ssf);
	bool is_news;

	if (sqlite3_column_type(row, 0) == SQLITE_NULL) {
		ssf_trigger_mirror_removal(db->ssf, sqlite3_column_int(row, sqlite3_column_count(row) - 1));
		is_news = ssf_trigger_count(db->ssf) < count;
	} else if (!take_row(db, row, &is_news, error)) {
		return false;
	}
	db->mirror.may_have_surplus |= !is_news;
	db->mirror.serial++;
	return true;
}

static void give_up_log(struct db_mirror *mirror, int64_t newest)
{
	mirror->serial = newest;
	start_sweep(mirror, SWEEP_URGENT);
}

static bool replay_log(struct ssf_db *db, int64_t newest, uint64_t deadline, struct ssf_error *error)
{
	static const char sql[] = "SELECT " SQL_COLUMNS ", serial, trigger_id FROM trigger_changes"
				  " LEFT JOIN triggers ON id = trigger_id WHERE serial > ? ORDER BY serial";
	sqlite3_stmt *changes = db_statement(db, sql, error);
	bool good = true;
	int status;

	if (!changes)
		return false;
	sqlite3_bind_int64(changes, 1, db->mirror.serial);
	while ((status = sqlite3_step(changes)) == SQLITE_ROW) {
		/* It has been pruned past us only if we were stopped for minutes. */
		if (sqlite3_column_int64(changes, sqlite3_column_count(changes) - 2) != db->mirror.serial + 1) {
			give_up_log(&db->mirror, newest);
			break;
		}
		good = replay_change(db, changes, error);
		if (!good || db_now() >= deadline)
			break;
	}
	return db_finish(db, changes, status, error) && good;
}

/* Catching up */

void mirror_start_over(struct ssf_db *db)
{
	db->mirror = (struct db_mirror){ .schema_version = INT64_MIN };
}

/* A restored backup brings its own log, whose serials may be ours with other meanings. */
static bool look_at_file(struct ssf_db *db, int64_t *newest, struct ssf_error *error)
{
	struct db_mirror *mirror = &db->mirror;
	int64_t schema_version;

	if (!read_number(db, "PRAGMA schema_version", &schema_version, error) ||
	    !read_number(db, "PRAGMA data_version", &mirror->data_version, error) ||
	    (schema_version != mirror->schema_version && !schema_is_known(db, error)) ||
	    !mirror_last_serial(db, newest, error))
		return false;
	if (schema_version != mirror->schema_version || *newest < mirror->serial)
		give_up_log(mirror, *newest);
	else if (mirror->sweep == SWEEP_NONE && mirror->data_version != mirror->swept_version)
		start_sweep(mirror, SWEEP_ROUTINE);
	mirror->schema_version = schema_version;
	return true;
}

static enum ssf_db_state follow_snapshot(struct ssf_db *db, uint64_t deadline, struct ssf_error *error)
{
	const struct db_mirror *mirror = &db->mirror;
	int64_t newest;

	if (!look_at_file(db, &newest, error) || (mirror->serial < newest && !replay_log(db, newest, deadline, error)))
		return SSF_DB_FAILED;
	if (mirror->serial < newest)
		return SSF_DB_BEHIND;
	if (mirror->sweep != SWEEP_NONE && !sweep(db, deadline, error))
		return SSF_DB_FAILED;
	if (mirror->sweep == SWEEP_URGENT)
		return SSF_DB_BEHIND;
	return !mirror->may_have_surplus || settle_surplus(db, error) ? SSF_DB_CURRENT : SSF_DB_FAILED;
}

enum ssf_db_state mirror_catch_up(struct ssf_db *db, unsigned int slice_ms, struct ssf_error *error)
{
	bool needs_snapshot = sqlite3_get_autocommit(db->sqlite);
	enum ssf_db_state state;

	if (needs_snapshot && !db_execute(db, "BEGIN", error))
		return SSF_DB_FAILED;
	state = follow_snapshot(db, db_now() + slice_ms, error);
	if (needs_snapshot)
		db_rollback(db);
	return state;
}
