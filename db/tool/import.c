/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The import command. The whole file goes into a temporary table first, so the database is locked only once every row
 * is known to be good, and is then changed in one transaction.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "db/tool/commands.h"
#include "db/tool/sheet.h"
#include "db/triggers.h"

#define MAX_FILE_OCTETS ((size_t)1 << 30)
#define PROGRESS_ROWS 50000

#define CRITERIA_OF(table) "(" table ".dp, " table ".mode, " table ".subscriber, " table ".called, " table ".calling)"
#define SAME_CRITERIA CRITERIA_OF("triggers") " = " CRITERIA_OF("incoming")

struct import {
	struct ssf_db *db;
	const char *name; /* of the file */
	uint8_t *text;
	size_t length;
	size_t rows;
	struct sheet sheet;
};

static bool read_stream(struct import *import, FILE *in, struct ssf_error *error)
{
	for (size_t size = 1 << 16; size <= MAX_FILE_OCTETS; size *= 2) {
		uint8_t *larger = realloc(import->text, size);

		if (!larger)
			return fail(error, "%s: out of memory", import->name);
		import->text = larger;
		import->length += fread(import->text + import->length, 1, size - import->length, in);
		if (import->length < size)
			return !ferror(in) || fail(error, "%s: %s", import->name, strerror(errno));
	}
	return fail(error, "%s: is not smaller than 1 GiB; import it in parts", import->name);
}

static bool read_file(struct import *import, const char *path, struct ssf_error *error)
{
	bool is_stdin = !strcmp(path, "-"), good;
	FILE *in = is_stdin ? stdin : fopen(path, "rb");

	import->name = is_stdin ? "standard input" : path;
	if (!in)
		return fail(error, "%s: %s", path, strerror(errno));
	good = read_stream(import, in, error);
	if (!is_stdin)
		fclose(in);
	return good;
}

static void show_progress(const struct import *import)
{
	const struct csv_reader *csv = &import->sheet.csv;

	fprintf(stderr, "%s: read %zu triggers, %d%%%c", import->name, import->rows,
		(int)(100.0 * (double)csv->position / (double)csv->input.length), isatty(STDERR_FILENO) ? '\r' : '\n');
}

static bool name_duplicate(struct import *import, const struct ssf_trigger *trigger, struct ssf_error *error)
{
	sqlite3_stmt *find = db_statement(import->db,
					  "SELECT row * iif(id = ?1, -1, 1) FROM incoming"
					  " WHERE id = ?1 OR (" SQL_CRITERIA ") = (" SQL_CRITERIA_VALUES ")",
					  error);
	int64_t row;

	if (!find || !db_bind_trigger(import->db, find, trigger, error) || !db_run(import->db, find, &row, error))
		return false;
	return fail(error, "%s: row %zu: has the same %s as row %" PRId64, import->name, import->sheet.csv.row,
		    row < 0 ? "id" : "dp, mode, subscriber, called and calling", imaxabs(row));
}

static bool stage_rows(struct import *import, struct ssf_error *error)
{
	struct ssf_db *db = import->db;
	sqlite3_stmt *insert =
		db_statement(db,
			     "INSERT OR IGNORE INTO incoming VALUES (nullif(?1, ''), " SQL_CRITERIA_VALUES
			     ", " SQL_ACTION_VALUES ", :row)",
			     error);
	struct ssf_trigger trigger;
	enum csv_status status;
	struct ssf_error why;

	if (!insert)
		return false;
	while ((status = sheet_next(&import->sheet, &trigger, &why)) == CSV_ROW) {
		sqlite3_bind_int64(insert, TRIGGER_FIELDS + 1, (int64_t)import->sheet.csv.row);
		if (!db_bind_trigger(db, insert, &trigger, error) || !db_run(db, insert, NULL, error))
			return false;
		if (!sqlite3_changes(db->sqlite))
			return name_duplicate(import, &trigger, error);
		if (++import->rows % PROGRESS_ROWS == 0)
			show_progress(import);
	}
	return status == CSV_END || fail(error, "%s: %s", import->name, why.text);
}

static bool stage(struct import *import, struct ssf_error *error)
{
	/* The caches hold the indexes of some millions of rows, so rows in any order cost the same. */
	static const char create[] =
		"PRAGMA main.cache_size = -262144; PRAGMA temp.cache_size = -262144;"
		"CREATE TEMP TABLE incoming (id INTEGER, dp TEXT, mode TEXT, subscriber TEXT, called TEXT, calling TEXT,"
		" key INTEGER, active INTEGER, edition TEXT, handling TEXT, cause INTEGER, row INTEGER PRIMARY KEY,"
		" UNIQUE (subscriber, called, calling, dp, mode));"
		"CREATE UNIQUE INDEX temp.incoming_ids ON incoming (id) WHERE id IS NOT NULL;"
		"BEGIN";
	struct ssf_error why;

	if (!sheet_open(&import->sheet, (struct octets){ import->text, import->length }, &why))
		return fail(error, "%s: %s", import->name, why.text);
	return db_execute(import->db, create, error) && stage_rows(import, error) && db_commit(import->db, error);
}

/* An SCF may hold a trigger's id, so a row cannot give it to other criteria, nor those criteria another id. */
static bool check_ids(struct import *import, struct ssf_error *error)
{
	static const struct {
		const char *sql;
		const char *why;
	} clashes[] = {
		{ "SELECT min(row) FROM incoming CROSS JOIN triggers USING (id) WHERE NOT " SAME_CRITERIA,
		  "the database has this id for other criteria" },
		{ "SELECT min(row) FROM incoming CROSS JOIN triggers ON " SAME_CRITERIA
		  " WHERE incoming.id IS NOT NULL AND incoming.id != triggers.id",
		  "the database has another id for these criteria" },
	};
	int64_t row;

	for (size_t i = 0; i < ARRAY_SIZE(clashes); i++) {
		if (!db_query(import->db, clashes[i].sql, &row, error))
			return false;
		if (row)
			return fail(error, "%s: row %" PRId64 ", column id: %s; empty the cell, or use --replace",
				    import->name, row, clashes[i].why);
	}
	return true;
}

#define MERGE(which)                                                                                                   \
	"INSERT INTO triggers (" SQL_COLUMNS ")"                                                                       \
	" SELECT coalesce(id, (SELECT id FROM triggers WHERE " SAME_CRITERIA ")), " SQL_CRITERIA ", " SQL_ACTIONS      \
	" FROM incoming WHERE " which " ORDER BY row" SQL_OR_UPDATE ";"

/* What stays the same is not touched, so a running engine is never without it. */
static bool merge(struct import *import, const struct invocation *call, struct ssf_error *error)
{
	static const char remove_others[] = "DELETE FROM triggers WHERE NOT EXISTS (SELECT 1 FROM incoming"
					    " WHERE " SAME_CRITERIA " AND coalesce(incoming.id = triggers.id, true))";
	/* New ids are given out only after those that the file claims. */
	static const char put_all[] = MERGE("+id IS NOT NULL") MERGE("id IS NULL");
	struct ssf_db *db = import->db;
	int64_t removed = 0;
	bool good;

	if (import->rows >= PROGRESS_ROWS)
		fprintf(stderr, "%s: storing all %zu triggers\n", import->name, import->rows);
	good = db_begin(db, error);
	if (good && call->replace) {
		good = db_execute(db, remove_others, error);
		removed = sqlite3_changes64(db->sqlite);
	}
	if (good && removed && !import->rows && !call->allow_empty)
		good = fail(
			error,
			"%s: has no triggers, so --replace would remove every one; if that is meant, add --allow-empty",
			import->name);
	if (!end_change(db, good && check_ids(import, error) && db_execute(db, put_all, error), error))
		return false;
	number_warn(&import->sheet.doubts, import->name);
	printf("imported %zu trigger%s", import->rows, import->rows == 1 ? "" : "s");
	if (call->replace)
		printf(", removed %" PRId64, removed);
	putchar('\n');
	return true;
}

bool command_import(const struct invocation *call, struct ssf_error *error)
{
	struct import *import = calloc(1, sizeof(*import));
	bool good;

	if (!import)
		return fail(error, "out of memory");
	import->db = call->db;
	good = read_file(import, call->words[0], error) && stage(import, error) && merge(import, call, error);
	sheet_close(&import->sheet);
	free(import->text);
	free(import);
	return good;
}
