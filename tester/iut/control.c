/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Setting the SSF up for a TP. With test control we tell it; with a manager we run that; with neither, a TP is only
 * selected if the SSF is already as the TP wants it.
 */
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "tester/complaint.h"
#include "tester/disturb/disturbance.h"
#include "tester/notation/spelling.h"
#include "tester/parties/vocabulary.h"
#include "tester/selection/needs.h"
#include "tester/selection/pixit.h"
#include "tester/serve/service.h"

#define START_DATE "2026-01-01T10:00:00"

const char *setting_in_force(const struct run *run, const char *name)
{
	const struct value *changed = run->settings ? variable_get(run->settings, lower_case(name)) : NULL;
	const char *text = changed ? changed->text : settings_get(&run->options->settings, name);

	if (!text)
		complain("there is no setting %s", name);
	return text;
}

enum edition edition_in_force(const struct run *run)
{
	int edition = text_to_choice(setting_in_force(run, "edition"), "cs1|cs2|cs3");

	return edition < 0 ? EDITION_CS3 : edition;
}

void check_setting(const char *name, const char *text)
{
	/* It is only ever written to, so one serves the whole program. */
	static struct settings scratch;
	struct ssf_error error;

	if (!is_link_setting(name) && !settings_set(&scratch, name, text, &error))
		complain("%s", error.text);
}

static bool is_managed(const struct run *run)
{
	return run->options->test_control || run->options->manager;
}

static bool same_setting(const char *wanted, const char *actual)
{
	bool wanted_on, actual_on;

	if (text_to_switch(wanted, &wanted_on) && text_to_switch(actual, &actual_on))
		return wanted_on == actual_on;
	return !strcasecmp(wanted, actual);
}

static bool note_settings(struct run *run, const struct value *keys)
{
	for (size_t i = 0; i < keys->count; i++) {
		const struct member *key = &keys->members[i];
		const char *text = key_text(key->name, key->value);

		if (!text || value_has_unknown(key->value))
			continue;
		if (!run->iut)
			check_setting(key->name, text);
		if (!require(run,
			     is_managed(run) || (!is_link_setting(key->name) &&
						 same_setting(text, setting_in_force(run, key->name))),
			     format("the setting %s=%s", key->name, text)))
			return false;
		variable_set(&run->settings, lower_case(key->name), value_word(text));
	}
	return true;
}

static bool has_trigger(const struct run *run, const struct value *keys)
{
	const struct value *triggers = &run->options->triggers;
	struct value *wanted = value_new(VALUE_RECORD);

	for (size_t i = 0; i < keys->count; i++) {
		if (keys->members[i].value->kind != VALUE_OMIT)
			value_add(wanted, keys->members[i].name, keys->members[i].value);
	}
	for (size_t i = 0; i < triggers->count; i++) {
		if (triggers->members[i].value->count == wanted->count && matches(wanted, triggers->members[i].value))
			return true;
	}
	return false;
}

static bool run_manager(struct run *run, const char *name, const struct value *keys)
{
	struct words argv = { 0 };
	const char *end;

	words_add(&argv, run->options->manager);
	words_add(&argv, name);
	for (size_t i = 0; i < keys->count; i++) {
		const char *text = key_text(keys->members[i].name, keys->members[i].value);

		if (text)
			words_add(&argv, format("%s=%s", keys->members[i].name, text));
	}
	end = reap(spawn(argv.items, STDERR_FILENO, -1));
	return !end || failed(run, "the manager %s for: %s", end, line_text(name, keys));
}

static bool tell(struct run *run, const char *name, const struct value *keys)
{
	const char *line = line_text(name, keys);

	if (!commit(run))
		return false;
	if (!run->options->test_control)
		return !run->options->manager || run_manager(run, name, keys);
	iut_send_line(run->iut, iut_any_connection(run->iut), line);
	if (!collect(run))
		return false;
	for (const struct event *event = run->events; event; event = event->next) {
		if (!event->is_quiet && event->channel->kind == CHANNEL_CONNECTION)
			return failed_by_event(run, format("Ok for %s", line), event);
	}
	return true;
}

static void note_date(struct run *run, const struct value *time)
{
	run->date_ms = 1000 * value_integer(time, "time") - run->now_ms;
}

/* A TP's dates are those that INAP shows, and SetClock's are in UTC. */
static const struct value *clock_keys(const struct run *run, const struct value *time)
{
	int64_t utc = value_integer(time, "time") - 60 * run->options->settings.utc_offset;

	return value_of_one(VALUE_RECORD, "time", value_word(date_text(utc)));
}

/* A manager may know further lines. */
static void check_control(const struct run *run, const char *name, const struct value *keys)
{
	const char *fault = strcasecmp(name, "SetTrigger") ? NULL : fault_of_trigger(keys);
	struct guess guess = { .written = name };

	if (!strcasecmp(name, "Advance") || !strcasecmp(name, "Sync"))
		complain("%s is the tester's business; a TP says wait, after or counts", name);
	if (fault)
		complain("%s", fault);
	if (run->options->manager || text_to_choice(name, CONTROL_LINES "|Attach") >= 0 || !strncasecmp(name, "x-", 2))
		return;
	guess_offer_choices(&guess, CONTROL_LINES);
	complain("%s is not a line of test control%s", name, guess_text(&guess));
}

bool control(struct run *run, const char *name, const struct value *keys)
{
	const struct value *time = value_get(keys, "time");
	bool is_set = !strcasecmp(name, "Set"), is_trigger = !strcasecmp(name, "SetTrigger");
	const char *line;

	if (!run->iut)
		check_control(run, name, keys);
	if (!strcasecmp(name, "SetClock") && time && time->is_number) {
		note_date(run, time);
		keys = clock_keys(run, time);
	}
	line = line_text(name, keys);
	if (run->service)
		service_note_control(run->service, name, keys);
	if (is_set && !note_settings(run, keys))
		return false;
	if (!strcasecmp(name, "Reset"))
		run->settings = NULL;
	if (!is_set && !require(run, is_managed(run) || (is_trigger && has_trigger(run, keys)), line))
		return false;
	if (is_trigger)
		needs_note_trigger(run, keys);
	describe_step(run, "%s", line);
	if (!run->iut)
		return true;
	if (!tell(run, name, keys))
		return false;
	add_arrow(run, NULL, false, line, "");
	return true;
}

/* NULL if the TP has failed. */
static const struct value *read_counter(struct run *run, const char *name)
{
	const struct event *before = run->last_event, *answer;
	const struct value *count;

	iut_send_line(run->iut, iut_any_connection(run->iut),
		      line_text("GetCounter", value_of_one(VALUE_RECORD, "name", value_word(name))));
	if (!collect(run))
		return NULL;
	for (answer = before ? before->next : run->events; answer; answer = answer->next) {
		count = value_get(answer->record, "value");
		if (answer->channel->kind == CHANNEL_CONNECTION && count && count->is_number)
			return count;
	}
	failed(run, "the SSF has no counter %s", name);
	return NULL;
}

static bool note_counters(struct run *run)
{
	for (size_t i = 0; run->options->test_control && i < run->counters->count; i++) {
		struct member *counter = &run->counters->members[i];
		const struct value *count = read_counter(run, counter->name);

		if (!count)
			return false;
		counter->value = count;
	}
	return true;
}

bool reset_ssf(struct run *run)
{
	const struct value *start = clock_keys(run, value_word(START_DATE));
	const struct iut_listener *listener;

	if (!run->iut)
		return true;
	/* What is left of the last TP is no concern of this one. */
	listener = run->iut->listener;
	run->iut->listener = NULL;
	if (run->options->test_control) {
		iut_send_line(run->iut, iut_any_connection(run->iut), "Reset");
		iut_send_line(run->iut, iut_any_connection(run->iut), line_text("SetClock", start));
		iut_settle(run->iut);
	}
	iut_tidy_connections(run->iut);
	run->iut->listener = listener;
	if (!run->options->test_control && run->options->manager && !run_manager(run, "Reset", &value_null))
		return false;
	disturbance_start(run);
	if (run->disturbance && !(collect(run) && tell(run, "SetClock", start)))
		return false;
	run->started_ms = monotonic_ms();
	if (run->options->test_control)
		note_date(run, value_word(START_DATE));
	else
		run->date_ms = 1000 * (time(NULL) + 60 * run->options->settings.utc_offset);
	return commit(run) && note_counters(run);
}

bool check_selection(struct run *run, const struct value *condition)
{
	bool wanted = condition->kind != VALUE_NOT;
	const char *item = value_text(wanted ? condition : condition->members[0].value, "a PICS item");
	const struct pixit_item *answer = map_get(run->options->items, lower_case(item));

	return require(run, !answer || pixit_truth(item, answer->value) == wanted,
		       format("%s%s", wanted ? "" : "not ", item));
}

bool check_counts(struct run *run, const struct value *pattern)
{
	struct matching matching = { .captures = run->progress.variables };
	struct value *counts = value_new(VALUE_RECORD);
	struct iut_status status;

	check_options(pattern, "calls|dialogues|timers");
	if (!run->iut || !run->options->test_control) {
		capture_unknown(&run->progress.variables, pattern);
		return true;
	}
	if (!run->options->virtual_clock && !collect(run))
		return false;
	status = disturbance_status(run);
	value_add(counts, "calls", value_number(status.calls));
	value_add(counts, "dialogues", value_number(status.dialogues));
	value_add(counts, "timers", value_number(status.timers));
	if (!match(&matching, pattern, counts))
		return failed(run, "expected the counts %s\n  received %s", value_format(pattern),
			      value_format(counts));
	run->progress.variables = matching.captures;
	return true;
}

bool check_counter(struct run *run, const char *name, const struct value *pattern)
{
	struct matching matching = { .captures = run->progress.variables };
	const struct value *start = value_get(run->counters, name), *count;

	if (!start)
		start = value_add(run->counters, name, &value_unknown)->value;
	if (!run->iut || !run->options->test_control) {
		capture_unknown(&run->progress.variables, pattern);
		return true;
	}
	count = read_counter(run, name);
	if (!count)
		return false;
	count = operate("-", count, start);
	if (!match(&matching, pattern, count))
		return failed(run, "expected the counter %s to have grown by %s\n  but it has grown by %s", name,
			      value_format(pattern), value_format(count));
	run->progress.variables = matching.captures;
	return true;
}
