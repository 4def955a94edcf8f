/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The database as an engine's trigger store. Whoever changes a trigger leaves its id in a log with consecutive serials,
 * and the engine's memory follows that log.
 */
#include <ssf/records.h>

#include "db/records.h"
#include "db/triggers.h"

/* How long calls may be held up: by one poll, and by a change that waits for the lock or has to catch up. */
#define POLL_SLICE_MS 5
#define PATIENCE_MS 100

#define PRUNED_PER_CHANGE 1000
#define NOTHING_MIRRORED INT64_MAX

static const struct ssf_trigger_store store;

static bool last_serial(struct ssf_db *db, int64_t *serial, struct ssf_error *error)
{
	sqlite3_stmt *select = db_statement(db, "SELECT max(serial) FROM trigger_changes", error);

	return select && db_run(db, select, serial, error);
}

static bool mirror(void *user, const struct ssf_trigger *trigger, struct ssf_error *error)
{
	struct ssf_db *db = user;
	struct ssf_error why;

	return ssf_trigger_mirror(db->ssf, trigger, &why) || db_fail(db, error, "%s", why.text);
}

/* A change between the two reads is mirrored twice, which does no harm. */
static enum ssf_db_state load_all(struct ssf_db *db, struct ssf_error *error)
{
	int64_t serial;

	if (!last_serial(db, &serial, error))
		return SSF_DB_FAILED;
	db->mirrored = NOTHING_MIRRORED;
	ssf_trigger_set_store(db->ssf, &store, db);
	if (!db_each_trigger(db, mirror, db, error))
		return SSF_DB_FAILED;
	db->mirrored = serial;
	return SSF_DB_CURRENT;
}

/* The row holds the trigger as it is now, or nulls if it is gone, and ends with the serial and the id. */
static bool mirror_change(struct ssf_db *db, sqlite3_stmt *row, struct ssf_error *error)
{
	struct ssf_trigger trigger;

	if (sqlite3_column_type(row, 0) == SQLITE_NULL)
		ssf_trigger_mirror_removal(db->ssf, sqlite3_column_int(row, sqlite3_column_count(row) - 1));
	else if (!db_read_trigger(db, row, &trigger, error) || !mirror(db, &trigger, error))
		return false;
	db->mirrored++;
	return true;
}

static enum ssf_db_state catch_up(struct ssf_db *db, unsigned int slice_ms, struct ssf_error *error)
{
	static const char sql[] = "SELECT " SQL_COLUMNS ", serial, trigger_id FROM trigger_changes"
				  " LEFT JOIN triggers ON id = trigger_id WHERE serial > ? ORDER BY serial";
	sqlite3_stmt *changes = db_statement(db, sql, error);
	uint64_t deadline = db_now() + slice_ms;
	bool good = true, has_gap = false;
	int64_t newest;
	int status = SQLITE_DONE;

	if (!changes || !last_serial(db, &newest, error))
		return SSF_DB_FAILED;
	/* The log goes back when a backup is restored. */
	if (newest <= db->mirrored)
		return newest == db->mirrored ? SSF_DB_CURRENT : load_all(db, error);
	sqlite3_bind_int64(changes, 1, db->mirrored);
	while (good && (status = sqlite3_step(changes)) == SQLITE_ROW) {
		/* It has been pruned past us only if we were stopped for minutes. */
		has_gap = sqlite3_column_int64(changes, sqlite3_column_count(changes) - 2) != db->mirrored + 1;
		good = has_gap || mirror_change(db, changes, error);
		if (has_gap || db_now() >= deadline)
			break;
	}
	if (!db_finish(db, changes, status, error) || !good)
		return SSF_DB_FAILED;
	if (has_gap)
		return load_all(db, error);
	return db->mirrored < newest ? SSF_DB_BEHIND : SSF_DB_CURRENT;
}

static bool store_begin(void *user, struct ssf_error *error)
{
	struct ssf_db *db = user;
	enum ssf_db_state state;

	if (!db_begin(db, error))
		return false;
	state = catch_up(db, PATIENCE_MS, error);
	if (state == SSF_DB_CURRENT)
		return true;
	db_rollback(db);
	return state == SSF_DB_BEHIND && db_fail(db, error, "a large change is still being loaded");
}

static bool store_put(void *user, struct ssf_trigger *trigger, struct ssf_error *error)
{
	return db_put_trigger(user, trigger, error);
}

static bool store_remove(void *user, int32_t id, struct ssf_error *error)
{
	return db_remove_trigger(user, id, error);
}

static bool store_clear(void *user, struct ssf_error *error)
{
	return db_execute(user, "DELETE FROM triggers", error);
}

/* The engine applies its own changes, so their entries in the log count as mirrored. */
static bool store_commit(void *user, struct ssf_error *error)
{
	struct ssf_db *db = user;
	int64_t newest;

	if (!last_serial(db, &newest, error) ||
	    (newest != db->mirrored && !db_prune_changes(db, PRUNED_PER_CHANGE, error)) || !db_commit(db, error))
		return false;
	db->mirrored = newest;
	return true;
}

static void store_rollback(void *user)
{
	db_rollback(user);
}

static const struct ssf_trigger_store store = {
	.begin = store_begin,
	.put = store_put,
	.remove = store_remove,
	.clear = store_clear,
	.commit = store_commit,
	.rollback = store_rollback,
};

bool ssf_db_attach(struct ssf_db *db, struct ssf *ssf, struct ssf_error *error)
{
	if (db->ssf)
		return db_fail(db, error, "is attached to an engine already");
	db->ssf = ssf;
	if (load_all(db, error) == SSF_DB_FAILED) {
		ssf_trigger_set_store(ssf, NULL, NULL);
		db->ssf = NULL;
		return false;
	}
	db->patience_ms = PATIENCE_MS;
	ssf_record_keep(ssf, true);
	return true;
}

enum ssf_db_state ssf_db_poll(struct ssf_db *db, struct ssf_error *error)
{
	enum ssf_db_state triggers, records;

	if (!db->ssf)
		return SSF_DB_CURRENT;
	triggers = catch_up(db, POLL_SLICE_MS, error);
	records = db_store_records(db, error);
	/* Records that cannot be stored must not slow the triggers down; a later poll reports them. */
	return triggers == SSF_DB_CURRENT ? records : triggers;
}
