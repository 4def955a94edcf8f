/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The database as an engine's trigger store. */
#include <limits.h>

#include <ssf/records.h>

#include "db/mirror.h"
#include "db/open.h"
#include "db/records.h"
#include "db/triggers.h"

/* How long calls may be held up: by one poll, and by a change that waits for the lock or has to catch up. */
#define POLL_SLICE_MS 5
#define PATIENCE_MS 100

#define PRUNED_PER_CHANGE 1000

static bool has_file(struct ssf_db *db, struct ssf_error *error)
{
	bool is_new_file;

	if (!db_follow_name(db, &is_new_file, error))
		return false;
	if (is_new_file)
		mirror_start_over(db);
	return true;
}

static bool store_begin(void *user, struct ssf_error *error)
{
	struct ssf_db *db = user;
	enum ssf_db_state state;

	if (!has_file(db, error) || !db_begin(db, error))
		return false;
	state = mirror_catch_up(db, PATIENCE_MS, error);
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

	if (!mirror_last_serial(db, &newest, error) ||
	    (newest != db->mirror.serial && !db_prune_changes(db, PRUNED_PER_CHANGE, error)) || !db_commit(db, error))
		return false;
	db->mirror.serial = newest;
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
	ssf_trigger_set_store(ssf, &store, db);
	mirror_start_over(db);
	if (mirror_catch_up(db, UINT_MAX, error) == SSF_DB_FAILED) {
		ssf_trigger_set_store(ssf, NULL, NULL);
		db->ssf = NULL;
		return false;
	}
	db->patience_ms = PATIENCE_MS;
	ssf_record_keep(ssf, true);
	return true;
}

enum ssf_db_state ssf_db_poll_triggers(struct ssf_db *db, struct ssf_error *error)
{
	if (!db->ssf)
		return SSF_DB_CURRENT;
	return has_file(db, error) ? mirror_catch_up(db, POLL_SLICE_MS, error) : SSF_DB_FAILED;
}

enum ssf_db_state ssf_db_poll(struct ssf_db *db, struct ssf_error *error)
{
	enum ssf_db_state triggers, records;

	if (!db->ssf)
		return SSF_DB_CURRENT;
	if (!has_file(db, error))
		return SSF_DB_FAILED;
	triggers = mirror_catch_up(db, POLL_SLICE_MS, error);
	records = db_store_records(db, error);
	/* Records that cannot be stored must not slow the triggers down; a later poll reports them. */
	return triggers == SSF_DB_CURRENT ? records : triggers;
}
