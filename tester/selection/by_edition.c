/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The edition that a TP needs: that of the latest operation, field, value or error that it sends or expects. */
#include "tester/codec/codec.h"
#include "tester/scf/dialogue.h"
#include "tester/selection/needs.h"

/* The latest thing found so far. */
struct latest {
	enum edition edition;
	const char *name;
};

static void consider(struct latest *latest, enum edition edition, const char *name)
{
	if (edition > latest->edition)
		*latest = (struct latest){ edition, name };
}

/* `value` is decoded, or a resolved pattern. */
static void search(struct latest *latest, const struct inap_type *type, const struct value *value)
{
	const struct inap_value *known;

	if (value->kind == VALUE_LIST && type->element) {
		for (size_t i = 0; i < value->count; i++)
			search(latest, type->element, value->members[i].value);
	} else if (value->kind == VALUE_RECORD && type->element && value->count == 1) {
		search(latest, type, value->members[0].value);
	} else if (value->is_number && type->kind == INAP_ENUMERATED) {
		known = inap_value_of(type, whole_part(value->number));
		if (known)
			consider(latest, known->since, known->name);
	}
	for (size_t i = 0; value->kind == VALUE_RECORD && type->fields && i < type->count; i++) {
		const struct value *member = value_get(value, type->fields[i].name);

		if (!member || matches_absent(member))
			continue;
		consider(latest, type->fields[i].since, type->fields[i].name);
		search(latest, type->fields[i].type, member);
	}
}

static void search_message(struct latest *latest, const struct inap_operation *operation, const struct message *message,
			   bool is_send)
{
	struct slot slot = { message->answer ? operation->result.type : operation->argument.type, operation->name,
			     NULL };
	struct decoding decoding = { .edition = EDITION_COUNT - 1, .from_scf = true };
	const struct inap_error *error = message->detail && message->detail->kind == VALUE_WORD
						 ? inap_error_by_name(message->detail->text)
						 : NULL;

	if (error && inap_allows_error(operation, EDITION_CS2, error->code) &&
	    !inap_allows_error(operation, EDITION_CS1, error->code))
		consider(latest, EDITION_CS2, error->name);
	if (message->detail || !slot.type || !message->value)
		return;
	search(latest, slot.type,
	       is_send ? decode_value(&decoding, slot, encode_value(slot, message->value))
		       : resolve_pattern(slot, message->value));
}

static void need(struct run *run, struct latest latest, const char *verb, const char *operation)
{
	if (latest.edition > EDITION_CS1)
		needs_add(run, edition_in_force(run) >= latest.edition,
			  latest.edition == EDITION_CS2 ? "edition=cs2 | cs3" : "edition=cs3",
			  format("%s %s", verb, latest.name), operation);
}

static bool matters(const struct run *run)
{
	return needs_concern(run, "edition") && !run->needs->chooses_editions;
}

void derive_edition(struct run *run, const struct message *message, bool is_send)
{
	const struct inap_operation *operation =
		message->head->kind == VALUE_WORD ? inap_operation_by_name(message->head->text) : NULL;
	struct latest latest = { EDITION_CS1, NULL };

	if (!operation || !matters(run))
		return;
	consider(&latest, operation->since, message->head->text);
	if (run->needs->assumes_defaults)
		search_message(&latest, operation, message, is_send);
	if (run->needs->assumes_defaults || !message->answer)
		need(run, latest, is_send ? "sends" : "expects", operation->name);
}

void derive_trigger_edition(struct run *run, const struct value *keys)
{
	const struct inap_type *events = inap_type_by_name("EventTypeBCSM");
	const struct value *dp = value_get(keys, "dp");

	for (size_t i = 0; run->needs->assumes_defaults && matters(run) && i < events->count; i++) {
		if (value_is(dp, events->values[i].name))
			need(run, (struct latest){ events->values[i].since, dp->text }, "triggers at", NULL);
	}
}
