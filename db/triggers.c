/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/triggers.h"

#include <inttypes.h>

bool db_bind_trigger(struct ssf_db *db, sqlite3_stmt *statement, const struct ssf_trigger *trigger,
		     struct ssf_error *error)
{
	char text[SSF_TRIGGER_TEXT_SIZE];
	const char *name;

	for (int i = 0; i < sqlite3_bind_parameter_count(statement) && (name = ssf_trigger_field_name(i)); i++) {
		ssf_trigger_get_field(trigger, name, text);
		if (sqlite3_bind_text(statement, i + 1, text, -1, SQLITE_TRANSIENT) != SQLITE_OK)
			return db_fail_sqlite(db, error);
	}
	return true;
}

bool db_read_trigger(struct ssf_db *db, sqlite3_stmt *statement, struct ssf_trigger *trigger, struct ssf_error *error)
{
	struct ssf_error why;
	const char *name;

	*trigger = (struct ssf_trigger){ 0 };
	for (int i = 0; (name = ssf_trigger_field_name(i)); i++) {
		const char *text;

		if (sqlite3_column_type(statement, i) == SQLITE_NULL)
			continue;
		text = (const char *)sqlite3_column_text(statement, i);
		if (!text)
			return db_fail(db, error, "out of memory");
		if (*text && !ssf_trigger_set_field(trigger, name, text, &why))
			return db_fail(db, error, "is corrupt: trigger %" PRId32 ": %s", trigger->id, why.text);
	}
	return true;
}

bool db_each_trigger(struct ssf_db *db,
		     bool (*visit)(void *user, const struct ssf_trigger *trigger, struct ssf_error *), void *user,
		     struct ssf_error *error)
{
	sqlite3_stmt *select = db_statement(db, "SELECT " SQL_COLUMNS " FROM triggers ORDER BY id", error);
	struct ssf_trigger trigger;
	bool good = true;
	int status;

	if (!select)
		return false;
	while (good && (status = sqlite3_step(select)) == SQLITE_ROW)
		good = db_read_trigger(db, select, &trigger, error) && visit(user, &trigger, error);
	return db_finish(db, select, status, error) && good;
}

bool db_put_trigger(struct ssf_db *db, struct ssf_trigger *trigger, struct ssf_error *error)
{
	static const char find_sql[] = "SELECT id FROM triggers WHERE (" SQL_CRITERIA ") = (" SQL_CRITERIA_VALUES ")";
	static const char put_sql[] =
		"INSERT INTO triggers (" SQL_COLUMNS ") VALUES (nullif(?1, ''), " SQL_CRITERIA_VALUES
		", " SQL_ACTION_VALUES ")" SQL_OR_UPDATE;
	sqlite3_stmt *find = db_statement(db, find_sql, error), *put = db_statement(db, put_sql, error);
	int64_t id;

	if (!find || !put || !db_bind_trigger(db, find, trigger, error) || !db_run(db, find, &id, error))
		return false;
	trigger->id = (int32_t)id;
	if (!db_bind_trigger(db, put, trigger, error) || !db_run(db, put, NULL, error))
		return false;
	if (!id)
		trigger->id = (int32_t)sqlite3_last_insert_rowid(db->sqlite);
	return true;
}

static bool run_with_number(struct ssf_db *db, const char *sql, int64_t number, struct ssf_error *error)
{
	sqlite3_stmt *statement = db_statement(db, sql, error);

	if (!statement)
		return false;
	sqlite3_bind_int64(statement, 1, number);
	return db_run(db, statement, NULL, error);
}

static bool change_one(struct ssf_db *db, const char *sql, int32_t id, struct ssf_error *error)
{
	return run_with_number(db, sql, id, error) &&
	       (sqlite3_changes(db->sqlite) || db_fail(db, error, "there is no trigger %" PRId32, id));
}

bool db_remove_trigger(struct ssf_db *db, int32_t id, struct ssf_error *error)
{
	return change_one(db, "DELETE FROM triggers WHERE id = ?", id, error);
}

bool db_activate_trigger(struct ssf_db *db, int32_t id, bool active, struct ssf_error *error)
{
	return change_one(db,
			  active ? "UPDATE triggers SET active = 1 WHERE id = ?"
				 : "UPDATE triggers SET active = 0 WHERE id = ?",
			  id, error);
}

bool db_prune_changes(struct ssf_db *db, int64_t limit, struct ssf_error *error)
{
	/* The newest entry stays, since the next serial follows from it. */
	return run_with_number(
		db,
		"DELETE FROM trigger_changes WHERE time < strftime('%s') - 600 AND serial < min("
		"(SELECT min(serial) FROM trigger_changes) + ?, (SELECT max(serial) FROM trigger_changes))",
		limit, error);
}
