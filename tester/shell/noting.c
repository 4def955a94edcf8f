/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From what the SSF has sent to the statement that expects it. */
#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "tester/files.h"
#include "tester/shell/session.h"

/* What an SSF numbers as it likes, and so differs from run to run. It is captured, for later statements to use. */
static const struct {
	const char *fields, *variable;
} numbered[] = {
	{ "createdCallSegmentAssociation|newCallSegmentAssociation", "csa" },
	{ "oneTrigger|tDPIdentifer", "trigger" },
};

struct noting {
	struct session *session;
	struct buffer remark;
};

static const struct value *with_captures(struct noting *noting, const char *field, const struct value *value)
{
	struct value *copy = NEW(struct value);

	for (size_t i = 0; field && value->is_number && i < ARRAY_SIZE(numbered); i++) {
		if (text_to_choice(field, numbered[i].fields) < 0)
			continue;
		*copy = (struct value){ .kind = VALUE_PRESENT,
					.text = format("%s%u", numbered[i].variable, ++noting->session->captures) };
		buffer_print(&noting->remark, "  # $%s is %s", copy->text, value->text);
		return copy;
	}
	*copy = *value;
	copy->count = 0;
	for (size_t i = 0; i < value->count; i++) {
		struct member member = value->members[i];

		member.value = with_captures(noting, member.name, member.value);
		*value_add(copy, NULL, NULL) = member;
	}
	return copy;
}

static const char *part_text(const struct value *record, const char *name)
{
	const struct value *value = value_get(record, name);

	return value && value->kind != VALUE_OMIT && value->kind != VALUE_NULL ? format(" %s", value_format(value))
									       : "";
}

/* The second text leaves the value out, in case that cannot be read as a pattern. */
static void dialogue_texts(struct noting *noting, const struct value *record, const char *texts[2])
{
	const struct value *kind = value_get(record, ".kind"), *value = value_get(record, ".value");

	if (!value_get(record, ".operation")) {
		texts[0] = texts[1] =
			format("%s%s", kind->text, value_is(kind, "PAbort") ? part_text(record, ".detail") : "");
		return;
	}
	texts[1] = format("%s%s%s", value_is(kind, "invoke") ? "" : kind->text, part_text(record, ".operation"),
			  part_text(record, ".detail"));
	texts[1] += *texts[1] == ' ';
	texts[0] = format("%s%s", texts[1],
			  part_text(value_of_one(VALUE_RECORD, "", with_captures(noting, NULL, value)), ""));
}

static bool is_plain(const char *text)
{
	bool is_word = isalpha((unsigned char)*text) && text_to_choice(text, "omit|not|and|or|div|mod|like") < 0;

	for (const char *at = text; *at; at++) {
		if (!isdigit((unsigned char)*at) && !(is_word && (isalpha((unsigned char)*at) || *at == '-')))
			return false;
	}
	return *text;
}

/* Refs are left out, as they differ from run to run. */
static void party_texts(const struct value *record, const char *texts[2])
{
	struct buffer out = { 0 };

	texts[1] = value_get(record, ".name")->text;
	buffer_print(&out, "%s", texts[1]);
	for (const struct member *key = record->members; key != record->members + record->count; key++) {
		if (text_to_choice(key->name, ".name|ref|origin|from") < 0)
			buffer_print(&out, " %s=%s", key->name,
				     is_plain(key->value->text) ? key->value->text : value_quote(key->value->text));
	}
	texts[0] = out.data;
}

/* The party whose number is called, if that is free; or else the first name that is. */
static const char *new_party(struct run *run, const struct value *called)
{
	for (char name[] = "A"; called && *name <= 'F'; ++*name) {
		const struct channel *bound = bound_channel(run, name);

		if ((!bound || bound->has_ended) && matches(look_up(run, name), called))
			return format("%s", name);
	}
	for (unsigned int i = 0;; i++) {
		const char *name = i < 'Z' - 'A' ? format("%c", 'B' + i) : format("P%u", i);

		if (!bound_channel(run, name))
			return name;
	}
}

static const char *name_for(struct run *run, const struct event *event)
{
	unsigned int number = 1;

	if (event->channel->name)
		return event->channel->name;
	if (event->channel->kind == CHANNEL_LEG)
		return new_party(run, value_get(event->record, "called"));
	while (bound_channel(run, format("L%u", number)))
		number++;
	return format("L%u", number);
}

static const char *note_event(struct session *session, const struct event *event)
{
	const char *name = name_for(&session->run, event), *texts[2], *failure = NULL;
	bool is_new_leg = event->channel->kind == CHANNEL_LEG && !event->channel->name;
	struct noting noting = { .session = session };

	if (event->channel->kind == CHANNEL_DIALOGUE)
		dialogue_texts(&noting, event->record, texts);
	else
		party_texts(event->record, texts);
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		for (int connection = 1; connection <= (is_new_leg ? MAX_CONNECTIONS : 1); connection++) {
			const char *line = format("%s ? %s%s", name, texts[i],
						  connection > 1 ? format(" via=SigCon%d", connection) : "");

			failure = session_try(session, line);
			if (failure)
				continue;
			if (!session->is_quiet)
				puts(printable(i ? format("%s ? %s", name, event->text)
						 : format("%s%s", line, buffer_text(&noting.remark))));
			return NULL;
		}
	}
	return failure;
}

const char *note_events(struct session *session)
{
	const char *failure = NULL;

	for (const struct event *event = session->run.events; event && !failure; event = event->next) {
		if (!event->is_gone && (!event->is_quiet || event->is_end))
			failure = note_event(session, event);
	}
	return failure;
}
