/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands that change single triggers. */
#include <inttypes.h>
#include <string.h>

#include "db/tool/commands.h"
#include "db/tool/number.h"
#include "db/triggers.h"

bool end_change(struct ssf_db *db, bool all_well, struct ssf_error *error)
{
	/* Running engines wait while we hold the lock, so even the tool prunes a part at a time. */
	int64_t limit = 10000 + 2 * sqlite3_total_changes64(db->sqlite);

	if (all_well && db_prune_changes(db, limit, error) && db_commit(db, error))
		return true;
	db_rollback(db);
	return false;
}

bool read_pairs(const struct invocation *call, struct ssf_primitive *pairs, struct ssf_param params[SSF_MAX_PARAMS],
		struct ssf_error *error)
{
	struct number_doubts doubts = { 0 };

	*pairs = (struct ssf_primitive){ .params = params };
	for (; pairs->count < call->count; pairs->count++) {
		char *word = call->words[pairs->count], *equals = strchr(word, '=');
		char digits[SSF_TRIGGER_TEXT_SIZE];
		struct ssf_error why;
		const char *value;

		if (!equals)
			return fail(error, "\"%s\" is not of the form FIELD=VALUE", word);
		*equals = '\0';
		value = number_as_digits(trigger_field_by_name(word), equals + 1, digits, &doubts, &why);
		if (!value)
			return fail(error, "%s: %s", word, why.text);
		/* The digits are never longer than the text that they come from. */
		memmove(equals + 1, value, strlen(value) + 1);
		params[pairs->count] = (struct ssf_param){ word, equals + 1 };
	}
	number_warn(&doubts, NULL);
	return true;
}

bool command_add(const struct invocation *call, struct ssf_error *error)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive pairs;
	struct ssf_trigger trigger;

	if (!read_pairs(call, &pairs, params, error) || !ssf_trigger_parse(&trigger, &pairs, error) ||
	    !db_begin(call->db, error) || !end_change(call->db, db_put_trigger(call->db, &trigger, error), error))
		return false;
	printf("%" PRId32 "\n", trigger.id);
	return true;
}

static bool change_each(const struct invocation *call, bool (*change)(struct ssf_db *, int32_t id, struct ssf_error *),
			struct ssf_error *error)
{
	bool good = db_begin(call->db, error);

	for (size_t i = 0; good && i < call->count; i++) {
		int64_t id;

		if (text_to_number(call->words[i], 1, INT32_MAX, &id))
			good = change(call->db, (int32_t)id, error);
		else
			good = fail(error, "\"%s\" is not the id of a trigger", call->words[i]);
	}
	return end_change(call->db, good, error);
}

static bool activate(struct ssf_db *db, int32_t id, struct ssf_error *error)
{
	return db_activate_trigger(db, id, true, error);
}

static bool deactivate(struct ssf_db *db, int32_t id, struct ssf_error *error)
{
	return db_activate_trigger(db, id, false, error);
}

bool command_remove(const struct invocation *call, struct ssf_error *error)
{
	return change_each(call, db_remove_trigger, error);
}

bool command_activate(const struct invocation *call, struct ssf_error *error)
{
	return change_each(call, activate, error);
}

bool command_deactivate(const struct invocation *call, struct ssf_error *error)
{
	return change_each(call, deactivate, error);
}
