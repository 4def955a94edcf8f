/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "db/schema.h"

#include <inttypes.h>
#include <stdio.h>

#define APPLICATION_ID 0x53534644 /* "SSFD" */

/* Years of call records must not delay a start, so in a file larger than this only the triggers are checked. */
#define MAX_OCTETS_CHECKED (INT64_C(256) << 20)

#define DIGITS(column)                                                                                                 \
	"  " column " TEXT NOT NULL DEFAULT ''\n"                                                                      \
	"    CHECK (length(" column ") <= 64 AND " column " NOT GLOB '*[^0-9*#ADE]*'),\n"

/* The constraints admit only what the engine does, since operators may write with SQL too. */
static const char triggers_1[] =
	"CREATE TABLE triggers (\n"
	"  id INTEGER PRIMARY KEY AUTOINCREMENT CHECK (id BETWEEN 1 AND 2147483647),\n"
	"  dp TEXT NOT NULL CHECK (dp IN (\n"
	"    'origAttempt', 'origAttemptAuthorized', 'originationAttemptDenied', 'collectedInfo',\n"
	"    'analysedInformation', 'routeSelectFailure', 'authorizeRouteFailure', 'oTermSeized',\n"
	"    'oCalledPartyBusy', 'oNoAnswer', 'oAnswer', 'oMidCall', 'oSuspend', 'oReAnswer', 'oDisconnect',\n"
	"    'oAbandon', 'termAttempt', 'termAttemptAuthorized', 'terminationAttemptDenied',\n"
	"    'facilitySelectedAndAvailable', 'callAccepted', 'tBusy', 'tNoAnswer', 'tAnswer', 'tMidCall',\n"
	"    'tSuspend', 'tReAnswer', 'tDisconnect', 'tAbandon')),\n"
	"  mode TEXT NOT NULL DEFAULT 'request' CHECK (mode IN ('request', 'notification')),\n"
	/* clang-format off */
	DIGITS("subscriber")
	DIGITS("called")
	DIGITS("calling")
	/* clang-format on */
	"  key INTEGER NOT NULL CHECK (typeof(key) = 'integer' AND key BETWEEN 0 AND 2147483647),\n"
	"  active INTEGER NOT NULL DEFAULT 1 CHECK (active IN (0, 1)),\n"
	"  edition TEXT CHECK (edition IN ('cs1', 'cs2', 'cs3')),\n"
	"  handling TEXT CHECK (handling IN ('release', 'continue')),\n"
	"  cause INTEGER CHECK (typeof(cause) != 'real' AND cause BETWEEN 1 AND 127),\n"
	"  UNIQUE (subscriber, called, calling, dp, mode)\n"
	");\n"
	"CREATE TABLE trigger_changes (\n"
	"  serial INTEGER PRIMARY KEY,\n"
	"  trigger_id INTEGER NOT NULL,\n"
	"  time INTEGER NOT NULL DEFAULT (strftime('%s'))\n"
	");\n"
	"CREATE TRIGGER log_insert AFTER INSERT ON triggers BEGIN\n"
	"  INSERT INTO trigger_changes (trigger_id) VALUES (new.id);\n"
	"END;\n"
	"CREATE TRIGGER log_update AFTER UPDATE ON triggers BEGIN\n"
	"  INSERT INTO trigger_changes (trigger_id) SELECT old.id WHERE old.id != new.id;\n"
	"  INSERT INTO trigger_changes (trigger_id) VALUES (new.id);\n"
	"END;\n"
	"CREATE TRIGGER log_delete AFTER DELETE ON triggers BEGIN\n"
	"  INSERT INTO trigger_changes (trigger_id) VALUES (old.id);\n"
	"END;\n";

/* clang-format off */
static const char call_records_1[] =
	"CREATE TABLE call_records (\n"
	"  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
	"  call INTEGER NOT NULL,\n"
	"  leg INTEGER NOT NULL,\n"
	"  party_to_charge INTEGER NOT NULL,\n"
	"  calling TEXT NOT NULL,\n"
	"  called TEXT NOT NULL,\n"
	"  started INTEGER,\n"
	"  ended INTEGER,\n"
	"  duration_ms INTEGER NOT NULL,\n"
	"  cause INTEGER NOT NULL,\n"
	"  cost INTEGER,\n"
	"  currency INTEGER,\n"
	"  pulses INTEGER,\n"
	"  indicators TEXT NOT NULL\n"
	");\n";
/* clang-format on */

/* Each step belongs to the version that it leads to. The steps of a released version never change. */
static const struct {
	int version;
	const char *sql;
} steps[] = {
	{ 1, triggers_1 },
	{ 1, call_records_1 },
};

#define NEWEST_VERSION (steps[ARRAY_SIZE(steps) - 1].version)

/* An empty file has version 0. */
static bool read_version(struct ssf_db *db, int64_t *version, struct ssf_error *error)
{
	int64_t application, objects;

	if (!db_query(db, "PRAGMA user_version", version, error) ||
	    !db_query(db, "PRAGMA application_id", &application, error) ||
	    !db_query(db, "SELECT count(*) FROM sqlite_schema", &objects, error))
		return false;
	if (!application && !*version && !objects)
		return true;
	if (application != APPLICATION_ID || *version < 1)
		return db_fail(db, error, "is the database of another program");
	if (*version > NEWEST_VERSION)
		return db_fail(db, error, "has schema version %" PRId64 ", which is newer than our %d", *version,
			       NEWEST_VERSION);
	return true;
}

bool schema_is_known(struct ssf_db *db, struct ssf_error *error)
{
	int64_t version;

	return read_version(db, &version, error);
}

/* Values are checked when they are read, so this spares itself the constraints. */
static bool check_pages(struct ssf_db *db, struct ssf_error *error)
{
	static const char check_all[] = "SELECT min(quick_check = 'ok') FROM pragma_quick_check";
	static const char check_triggers[] = "SELECT min(quick_check = 'ok') FROM pragma_quick_check('triggers')";
	int64_t octets, sound;

	if (!db_query(db, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", &octets, error) ||
	    !db_execute(db, "PRAGMA ignore_check_constraints = ON", error) ||
	    !db_query(db, octets > MAX_OCTETS_CHECKED ? check_triggers : check_all, &sound, error) ||
	    !db_execute(db, "PRAGMA ignore_check_constraints = OFF", error))
		return false;
	return sound || db_fail(db, error, "is corrupt; \"PRAGMA integrity_check\" tells where");
}

bool schema_check(struct ssf_db *db, struct ssf_error *error)
{
	int64_t version;
	bool good = db_execute(db, "BEGIN", error) && read_version(db, &version, error) &&
		    (!version || check_pages(db, error));

	db_rollback(db);
	return good;
}

static bool take_steps(struct ssf_db *db, struct ssf_error *error)
{
	char stamp[100];
	int64_t version;

	/* Another process may have been first. */
	if (!read_version(db, &version, error))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		if (steps[i].version > version && !db_execute(db, steps[i].sql, error))
			return false;
	}
	snprintf(stamp, sizeof(stamp), "PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID,
		 NEWEST_VERSION);
	return db_execute(db, stamp, error);
}

bool schema_upgrade(struct ssf_db *db, struct ssf_error *error)
{
	int64_t version;

	if (!db_query(db, "PRAGMA user_version", &version, error))
		return false;
	if (version == NEWEST_VERSION || (db_begin(db, error) && take_steps(db, error) && db_commit(db, error)))
		return true;
	db_rollback(db);
	return false;
}
