/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The table of triggers against a plain search, and triggers as text. */
#include <stdlib.h>

#include "tests/tap.h"
#include "triggers/fields.h"
#include "triggers/table.h"

#define MODEL_SIZE 300

static uint32_t pick(uint32_t count)
{
	static uint64_t state = 1;

	state = state * 6364136223846793005u + 1442695040888963407u;
	return (state >> 33) % count;
}

/* From few digits, so that numbers often share a prefix. */
static void pick_number(char *digits, uint32_t max_length)
{
	for (uint32_t length = pick(max_length + 1); length; length--)
		*digits++ = (char)('0' + pick(2));
	*digits = '\0';
}

static enum dp pick_point(void)
{
	return pick(2) ? DP_ANALYSED_INFORMATION : DP_TERMINATION_ATTEMPT_DENIED;
}

static bool starts_with(const char *number, const char *prefix)
{
	return !strncmp(number, prefix, strlen(prefix));
}

static int32_t search(const struct ssf_trigger *model, const struct trigger_query *query, enum ssf_trigger_mode mode)
{
	const char *subscriber = query->dp == DP_ANALYSED_INFORMATION ? query->calling : query->called;
	size_t best_score = 0;
	int32_t best = 0;

	for (const struct ssf_trigger *t = model; t < model + MODEL_SIZE; t++) {
		size_t score = 1 + (*t->subscriber ? 10000 : 0) + 100 * strlen(t->called) + strlen(t->calling);

		if (t->active && t->dp == (int)query->dp && t->mode == mode && score > best_score &&
		    (!*t->subscriber || !strcmp(t->subscriber, subscriber)) && starts_with(query->called, t->called) &&
		    starts_with(query->calling, t->calling)) {
			best = t->id;
			best_score = score;
		}
	}
	return best;
}

static void change_at_random(struct trigger_table *table, struct ssf_trigger *model)
{
	struct ssf_trigger new = { .id = (int32_t)pick(MODEL_SIZE) + 1, .dp = pick_point(), .mode = pick(2) };

	model[new.id - 1] = (struct ssf_trigger){ 0 };
	if (!pick(3)) {
		trigger_table_remove(table, new.id);
		return;
	}
	new.active = pick(4);
	pick_number(new.subscriber, pick(2) * 3);
	pick_number(new.called, 4);
	pick_number(new.calling, 2);
	for (struct ssf_trigger *t = model; t < model + MODEL_SIZE; t++) {
		if (t->dp == new.dp && t->mode == new.mode && !strcmp(t->subscriber, new.subscriber) &&
		    !strcmp(t->called, new.called) && !strcmp(t->calling, new.calling))
			*t = (struct ssf_trigger){ 0 };
	}
	model[new.id - 1] = new;
	trigger_table_insert(table, trigger_entry_new(table, &new));
}

static void the_table_agrees_with_a_plain_search(void)
{
	static struct ssf_trigger model[MODEL_SIZE];
	struct trigger_table table = { 0 };
	size_t hits = 0;

	for (int round = 0; round < 20000 && !tap_failing; round++) {
		char called[8], calling[8];
		struct trigger_query query = { .dp = pick_point(), .called = called, .calling = calling };
		enum ssf_trigger_mode mode = pick(2);
		const struct trigger_entry *entry = NULL;
		size_t count = 0, owned = 0;
		dp_set points = 0;

		change_at_random(&table, model);
		pick_number(called, 5);
		pick_number(calling, 3);
		for (const struct ssf_trigger *t = model; t < model + MODEL_SIZE; t++) {
			count += t->id > 0;
			owned += !strcmp(t->subscriber, "01");
			points |= t->active ? BIT(t->dp) : 0;
		}
		while ((entry = trigger_next_of(&table, "01", entry)))
			owned--;
		CHECK(table.by_id.count == count && table.points == points && !owned);
		entry = trigger_best_match(&table, &query, mode);
		CHECK((entry ? trigger_entry_id(entry) : 0) == search(model, &query, mode));
		hits += entry != NULL;
	}
	CHECK(hits > 5000 && hits < 20000);
	trigger_table_clear(&table);
	CHECK(!table.points && !table.by_id.count);
}

/* The trigger that a SetTrigger line makes, or the error. */
static const char *parsed(const char *pairs)
{
	static char line[TRIGGER_LINE_SIZE];
	static struct ssf_error error;
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	struct ssf_trigger trigger;

	snprintf(line, sizeof(line), "SetTrigger %s", pairs);
	if (!ssf_primitive_parse(line, &primitive, params, &error) || !ssf_trigger_parse(&trigger, &primitive, &error))
		return error.text;
	return trigger_describe(&trigger, line);
}

static void fields_are_read_and_written(void)
{
	CHECK_TEXT(parsed("dp=oanswer KEY=0"), "dp=oAnswer mode=request key=0 active=yes");
	CHECK_TEXT(parsed("dp=tBusy key=2147483647 mode=Notification subscriber=012 called=b1c calling=a active=no "
			  "edition=cs1 handling=release cause=127"),
		   "dp=tBusy mode=notification subscriber=012 called=*1# calling=A key=2147483647 active=no "
		   "edition=cs1 handling=release cause=127");
}

static void bad_fields_are_named(void)
{
	CHECK_TEXT(parsed("key=1"), "dp is missing");
	CHECK_TEXT(parsed("dp=oAnswer"), "key is missing");
	CHECK_TEXT(parsed("dp=oAnswer key=1 id=4"), "id cannot be chosen");
	CHECK_TEXT(parsed("dp=oAnswer key=1 caled=8"), "a trigger has no \"caled\"");
	CHECK_TEXT(parsed("dp=answer key=1"), "dp: \"answer\" is not a detection point, such as analysedInformation");
	CHECK_TEXT(parsed("dp=oAnswer key=2147483648"), "key: \"2147483648\" is not a number from 0 to 2147483647");
	CHECK_TEXT(parsed("dp=oAnswer key=1 mode=ask"), "mode: \"ask\" is not request or notification");
	CHECK_TEXT(parsed("dp=oAnswer key=1 called=+49"),
		   "called: \"+49\" is not made of the digits 0 to 9, *, # and A to E");
}

static void an_engine_without_a_store_keeps_triggers(void)
{
	struct ssf *ssf = ssf_new(&(struct ssf_host){ 0 }, NULL);
	struct ssf_trigger first = { .dp = DP_O_ANSWER, .service_key = 1, .called = "b1" }, second = first, found;
	struct ssf_error error;

	CHECK(ssf_trigger_add(ssf, &first, NULL) && first.id == 1);
	second.service_key = 2;
	CHECK(ssf_trigger_add(ssf, &second, NULL) && second.id == 1 && ssf_trigger_count(ssf) == 1);
	ssf_reset(ssf);
	CHECK(ssf_trigger_find(ssf, 1, &found) && found.service_key == 2 && !strcmp(found.called, "*1"));
	CHECK(ssf_trigger_remove(ssf, 1, NULL) && !ssf_trigger_remove(ssf, 1, &error));
	CHECK_TEXT(error.text, "there is no trigger 1");
	CHECK(ssf_trigger_add(ssf, &first, NULL) && first.id == 2);

	second.dp = 11;
	CHECK(!ssf_trigger_add(ssf, &second, &error) && strstr(error.text, "dp: 11 is not"));
	memset(first.calling, '1', sizeof(first.calling));
	CHECK(!ssf_trigger_add(ssf, &first, &error) && strstr(error.text, "more than 64 digits"));
	CHECK(ssf_trigger_count(ssf) == 1 && ssf_trigger_clear(ssf, NULL) && ssf_trigger_count(ssf) == 0);
	ssf_free(ssf);
}

int main(void)
{
	RUN(the_table_agrees_with_a_plain_search);
	RUN(fields_are_read_and_written);
	RUN(bad_fields_are_named);
	RUN(an_engine_without_a_store_keeps_triggers);
	return tap_finish();
}
