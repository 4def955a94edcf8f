/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Test control: the management primitives of the test purposes, and what a tester needs so as never to sleep. */
#define _GNU_SOURCE
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include <ssf/triggers.h>

#include "ssfd/ssfd.h"

#define MAX_ADVANCE_MS (INT64_C(3650) * 24 * 3600 * 1000)

struct request {
	struct ssfd *ssfd;
	const struct ssf_primitive *line;
	const char *value; /* of the one key */
	struct answer *answer;
	struct ssf_error *error;
};

struct control {
	const char *name;
	const char *key; /* the one key that it needs; "" for none; NULL if it checks its keys itself */
	bool (*run)(const struct request *request);
};

static void answer_text(struct answer *answer, const char *key, const char *value)
{
	answer->params[answer->count++] = (struct ssf_param){ key, value };
}

static void answer_number(struct answer *answer, const char *key, uint64_t number)
{
	char *text = answer->numbers[answer->count];

	snprintf(text, sizeof(answer->numbers[0]), "%" PRIu64, number);
	answer_text(answer, key, text);
}

static bool run_reset(const struct request *request)
{
	struct ssfd *ssfd = request->ssfd;

	if (!ssf_trigger_clear(ssfd->ssf, request->error))
		return false;
	ssf_reset(ssfd->ssf);
	ssf_sigtran_reset(ssfd->link);
	clock_use_system_date(ssfd);
	return settings_undo(ssfd, request->error);
}

static bool run_set_trigger(const struct request *request)
{
	struct ssf_trigger trigger;

	if (!ssf_trigger_parse(&trigger, request->line, request->error) ||
	    !ssf_trigger_add(request->ssfd->ssf, &trigger, request->error))
		return false;
	answer_number(request->answer, "id", trigger.id);
	return true;
}

static bool run_set(const struct request *request)
{
	if (!request->line->count)
		return refuse(request->error, "Set needs NAME=VALUE");
	return settings_try(request->ssfd, request->line, request->error);
}

static bool run_get(const struct request *request)
{
	const char *value = settings_value(request->ssfd, request->value);

	if (!value)
		return refuse(request->error, "there is no setting '%.80s'", request->value);
	answer_text(request->answer, "value", value);
	return true;
}

static bool run_get_counter(const struct request *request)
{
	struct ssf_counter counter;

	for (size_t i = 0; counters_at(request->ssfd, i, &counter); i++) {
		if (!strcasecmp(counter.name, request->value)) {
			answer_number(request->answer, "value", counter.value);
			return true;
		}
	}
	return refuse(request->error, "there is no counter '%.80s'", request->value);
}

static bool run_advance(const struct request *request)
{
	int64_t ms;

	if (!request->ssfd->options.virtual_clock)
		return refuse(request->error, "Advance needs ssfd to run with --virtual-clock");
	if (osmo_str_to_int64(&ms, request->value, 10, 0, MAX_ADVANCE_MS))
		return refuse(request->error, "ms must be 0 to %" PRId64 ", not '%.80s'", MAX_ADVANCE_MS,
			      request->value);
	clock_set(request->ssfd, ssf_time(request->ssfd->ssf) + ms);
	return true;
}

/* The clock goes on until it is so many ms short of a multiple of 2^32. */
static bool run_age(const struct request *request)
{
	uint64_t now = ssf_time(request->ssfd->ssf);
	int64_t ms;

	if (!request->ssfd->options.virtual_clock)
		return refuse(request->error, "Age needs ssfd to run with --virtual-clock");
	if (osmo_str_to_int64(&ms, request->value, 10, 0, UINT32_MAX))
		return refuse(request->error, "ms must be 0 to %" PRIu32 ", not '%.80s'", UINT32_MAX, request->value);
	clock_set(request->ssfd, now + (uint32_t)(0 - now - ms));
	ssf_skip_ids(request->ssfd->ssf);
	return true;
}

/* A date that does not exist, or any other form, comes out differently when it is written again. */
static bool run_set_clock(const struct request *request)
{
	static const char form[] = "%Y-%m-%dT%H:%M:%S";
	struct tm date = { 0 };
	const char *rest = strptime(request->value, form, &date);
	time_t seconds = rest && (!*rest || !strcmp(rest, "Z")) ? timegm(&date) : -1;
	char again[32];

	if (seconds < 0 || strncmp(again, request->value, strftime(again, sizeof(again), form, &date)) != 0)
		return refuse(request->error,
			      "time must be a date in UTC from 1970 on, as 2026-01-01T10:00:00, not '%.80s'",
			      request->value);
	ssf_set_calendar(request->ssfd->ssf, (int64_t)seconds * 1000);
	request->ssfd->calendar_is_set = true;
	return true;
}

static bool run_sync(const struct request *request)
{
	const struct ssf *ssf = request->ssfd->ssf;
	struct ssf_status status = ssf_status(ssf);

	answer_number(request->answer, "calls", status.calls);
	answer_number(request->answer, "dialogues", status.dialogues);
	answer_number(request->answer, "timers", status.timers);
	answer_number(request->answer, "tcap-in", status.tcap_in);
	answer_number(request->answer, "tcap-out", status.tcap_out);
	if (ssf_next_deadline(ssf) != SSF_NEVER)
		answer_number(request->answer, "next-ms", ssf_next_deadline(ssf) - ssf_time(ssf));
	return true;
}

static bool run_get_view(const struct request *request)
{
	return ssf_show(request->ssfd->ssf, "view", request->answer->print, request->answer->user);
}

static const struct control controls[] = {
	{ "Reset", "", run_reset },	 { "SetTrigger", NULL, run_set_trigger },   { "Set", NULL, run_set },
	{ "Get", "name", run_get },	 { "GetCounter", "name", run_get_counter }, { "Advance", "ms", run_advance },
	{ "Age", "ms", run_age },	 { "SetClock", "time", run_set_clock },	    { "Sync", "", run_sync },
	{ "GetView", "", run_get_view },
};

const struct control *control_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(controls); i++) {
		if ((name[0] & ~0x20) == controls[i].name[0] && !strcasecmp(name, controls[i].name))
			return &controls[i];
	}
	return NULL;
}

bool control_run(struct ssfd *ssfd, const struct control *control, const struct ssf_primitive *line,
		 struct answer *answer, struct ssf_error *error)
{
	struct request request = { ssfd, line, NULL, answer, error };

	if (!ssfd->options.test_control)
		return refuse(error, "%s needs ssfd to run with --test-control", control->name);
	for (size_t i = 0; control->key && i < line->count; i++) {
		if (strcasecmp(line->params[i].key, control->key) != 0)
			return refuse(error, "%s has no key '%.80s'", control->name, line->params[i].key);
		request.value = line->params[i].value;
	}
	if (control->key && *control->key && !request.value)
		return refuse(error, "%s needs %s", control->name, control->key);
	return control->run(&request);
}
