/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands that print triggers and call records. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "db/csv_writer.h"
#include "db/records.h"
#include "db/tool/commands.h"
#include "db/triggers.h"
#include "triggers/fields.h"

struct selection {
	struct ssf_trigger like;
	uint32_t fields; /* those that must be equal */
};

static bool list_trigger(void *user, const struct ssf_trigger *trigger, UNUSED struct ssf_error *error)
{
	const struct selection *selection = user;
	char line[TRIGGER_LINE_SIZE], own[SSF_TRIGGER_TEXT_SIZE], wanted[SSF_TRIGGER_TEXT_SIZE];

	for (enum trigger_field field = 0; field < TRIGGER_FIELDS; field++) {
		if (selection->fields & BIT(field) && strcmp(trigger_get_field(trigger, field, own),
							     trigger_get_field(&selection->like, field, wanted)) != 0)
			return true;
	}
	puts(trigger_describe(trigger, line));
	return true;
}

bool command_list(const struct invocation *call, struct ssf_error *error)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct selection selection = { 0 };
	struct ssf_primitive pairs;

	if (!read_pairs(call, &pairs, params, error))
		return false;
	for (size_t i = 0; i < pairs.count; i++) {
		if (!ssf_trigger_set_field(&selection.like, params[i].key, params[i].value, error))
			return false;
		selection.fields |= BIT(trigger_field_by_name(params[i].key));
	}
	return db_each_trigger(call->db, list_trigger, &selection, error);
}

static bool is_same_file(const char *path, const char *other_path)
{
	struct stat one, other;

	return stat(path, &one) == 0 && stat(other_path, &other) == 0 && one.st_dev == other.st_dev &&
	       one.st_ino == other.st_ino;
}

bool write_output(const struct invocation *call, bool (*print)(struct ssf_db *db, FILE *out, struct ssf_error *error),
		  struct ssf_error *error)
{
	const char *path = call->count ? call->words[0] : "-";
	bool good, written;
	FILE *out;

	if (!strcmp(path, "-"))
		return print(call->db, stdout, error);
	if (is_same_file(path, call->db->path))
		return fail(error, "%s: is the database itself", path);
	out = fopen(path, "w");
	if (!out)
		return fail(error, "%s: %s", path, strerror(errno));
	good = print(call->db, out, error);
	written = !ferror(out);
	if (fclose(out) != 0 || !written)
		return fail(error, "%s: %s", path, strerror(errno));
	return good;
}

static bool export_trigger(void *out, const struct ssf_trigger *trigger, UNUSED struct ssf_error *error)
{
	char texts[TRIGGER_FIELDS][SSF_TRIGGER_TEXT_SIZE];
	const char *cells[TRIGGER_FIELDS];

	for (enum trigger_field field = 0; field < TRIGGER_FIELDS; field++)
		cells[field] = trigger_get_field(trigger, field, texts[field]);
	csv_write_row(out, cells, TRIGGER_FIELDS);
	return true;
}

static bool export_all(struct ssf_db *db, FILE *out, struct ssf_error *error)
{
	const char *names[TRIGGER_FIELDS];

	for (enum trigger_field field = 0; field < TRIGGER_FIELDS; field++)
		names[field] = ssf_trigger_field_name(field);
	csv_write_row(out, names, TRIGGER_FIELDS);
	return db_each_trigger(db, export_trigger, out, error);
}

bool command_export(const struct invocation *call, struct ssf_error *error)
{
	return write_output(call, export_all, error);
}

static void export_row(void *out, const char *const *cells, size_t count)
{
	csv_write_row(out, cells, count);
}

static bool export_records(struct ssf_db *db, FILE *out, struct ssf_error *error)
{
	return db_each_record(db, export_row, out, error);
}

bool command_records(const struct invocation *call, struct ssf_error *error)
{
	return write_output(call, export_records, error);
}
