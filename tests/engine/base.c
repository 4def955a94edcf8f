/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The shared pieces: timers, hash, numbers, dates, settings and the line format. */
#include <stdlib.h>

#include "base/calendar.h"
#include "base/hash.h"
#include "base/isup.h"
#include "base/text.h"
#include "base/timer.h"
#include "tests/engine/random.h"
#include "tests/engine/rig.h"
#include "tests/tap.h"

static struct timers timers;
static struct probe {
	struct timer timer;
	uint64_t due, order; /* order is 0 while it is stopped */
} probes[200];

static void probe_expired(struct timer *timer)
{
	struct probe *probe = container_of(timer, struct probe, timer);

	CHECK(probe->order && timers.now == probe->due);
	for (const struct probe *other = probes; other < probes + ARRAY_SIZE(probes); other++)
		CHECK(!other->order || other->due > probe->due ||
		      (other->due == probe->due && other->order >= probe->order));
	probe->order = 0;
}

static void timers_fire_on_time_and_in_order(void)
{
	struct random random = { .state = 1 };

	timers_init(&timers);
	for (uint64_t step = 1; step < 50000 && !tap_failing; step++) {
		struct probe *probe = &probes[random_below(&random, ARRAY_SIZE(probes))];
		uint64_t span = random_below(&random, 1u << random_below(&random, 31)), until = timers.now + span / 64;
		size_t running = 0;

		timer_start(&timers, &probe->timer, span, probe_expired);
		probe->due = timers.now + span;
		probe->order = step;
		if (random_chance(&random, 20)) {
			timer_stop(&timers, &probe->timer);
			probe->order = 0;
		}
		if (random_chance(&random, 90))
			continue;
		while (timers_fire_next(&timers, until))
			;
		for (probe = probes; probe < probes + ARRAY_SIZE(probes); probe++) {
			running += probe->order > 0;
			CHECK(!probe->order || (probe->due > until && probe->due >= timers_next(&timers)));
		}
		CHECK(timers.now == until && timers.running == running && timers_next(&timers) > until);
	}
}

static void a_hash_finds_what_it_holds(void)
{
	static struct hash_node nodes[5000];
	struct hash hash = { 0 };
	size_t walked = 0;

	for (size_t i = 0; i < ARRAY_SIZE(nodes); i++)
		hash_insert(&hash, &nodes[i], (uint64_t)(i / 2) << 32);
	for (size_t i = 0; i < ARRAY_SIZE(nodes); i += 2) {
		CHECK(hash_find_next(hash_find(&hash, nodes[i].key)));
		hash_remove(&hash, &nodes[i]);
		CHECK(hash_find(&hash, nodes[i].key) == &nodes[i + 1] && !hash_find_next(&nodes[i + 1]));
	}
	for (const struct hash_node *node = NULL; (node = hash_walk(&hash, node)); walked++)
		CHECK((node - nodes) % 2 == 1);
	CHECK(hash.count == ARRAY_SIZE(nodes) / 2 && walked == hash.count && !hash_find(&hash, 1));
	hash_clear(&hash);
}

static const char *hex_of(const uint8_t *octets, size_t length)
{
	static char hex[256];

	return text_from_octets((struct octets){ octets, length }, hex, sizeof(hex));
}

static void numbers_follow_q763(void)
{
	struct number number = { NAI_INTERNATIONAL, INDICATORS_ISDN_PLAN, "49*1#" };
	uint8_t octets[MAX_NUMBER_OCTETS];
	char digits[8];

	CHECK_TEXT(hex_of(octets, number_encode(&number, octets)), "8410941b0c");
	CHECK(number_decode(rig_octets("0310 21f3"), &number) && number.nature == NAI_NATIONAL);
	CHECK_TEXT(number.digits, "123");
	CHECK(!number_decode(rig_octets("03"), &number));
	CHECK_TEXT(hex_of(octets, generic_digits_encode("123", octets)), "202103");
	CHECK(generic_digits_decode(rig_octets("40 312a"), digits, sizeof(digits)));
	CHECK_TEXT(digits, "1*");
	CHECK(!generic_digits_decode(rig_octets("00 11111111"), digits, sizeof(digits)));
	CHECK(cause_value(cause_decode(rig_octets("8091"))) == 17 &&
	      cause_value(cause_decode(rig_octets("008093"))) == 19);
	CHECK(cause_location(cause_decode(rig_octets("8491")), 2) == 4 && cause_location(17, 2) == 2);
	CHECK(prefixes_match("12, 345", "3456") && !prefixes_match("12,345", "34") && prefixes_match("any", ""));
}

static void dates_have_their_tens_in_the_low_half(void)
{
	uint8_t octets[DATE_AND_TIME_OCTETS];
	int64_t ms;

	date_and_time_encode(INT64_C(1798761599000), octets); /* the last second of 2026 */
	CHECK_TEXT(hex_of(octets, sizeof(octets)), "622113329595");
	CHECK(date_and_time_decode(rig_octets("622113329595"), &ms) && ms == INT64_C(1798761599000));
	CHECK(!date_and_time_decode(rig_octets("622003000000"), &ms));
}

static void a_bad_setting_is_refused_by_name_and_changes_nothing(void)
{
	static const char *const cases[][3] = {
		{ "tssf", "0", "tssf must be seconds in 0.001..86400, not '0'" },
		{ "tssf", "1.2345", "tssf must be seconds in 0.001..86400, not '1.2345'" },
		{ "edition", "cs4", "edition must be cs1|cs2|cs3, not 'cs4'" },
		{ "max-legs", "99999999999999999999",
		  "max-legs must be a number in 2..255, not '99999999999999999999'" },
		{ "context-cs3-call", "0.40", "context-cs3-call must be an object identifier with dots, not '0.40'" },
		{ "unroutable", "12\n3", "unroutable must fit on one line" },
	};
	struct ssf_error error;

	rig_start();
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *before = ssf_get(rig.ssf, cases[i][0]);

		CHECK(!ssf_set(rig.ssf, cases[i][0], cases[i][1], &error) && ssf_get(rig.ssf, cases[i][0]) == before);
		CHECK_TEXT(error.text, cases[i][2]);
	}
	CHECK(!ssf_set(rig.ssf, "tssf.1", "1", &error) && !ssf_get(rig.ssf, "tss"));
	CHECK(ssf_set(rig.ssf, "TSSF", "1.5", &error));
	CHECK_TEXT(ssf_get(rig.ssf, "tssf"), "1.5");
	CHECK(rig_stop());
}

static const char *reformatted(const char *text)
{
	static struct ssf_error result;
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char line[128];

	snprintf(line, sizeof(line), "%s", text);
	result.text[0] = '\0';
	if (ssf_primitive_parse(line, &primitive, params, &result) && primitive.name)
		ssf_primitive_format(&primitive, result.text, sizeof(result.text));
	return result.text;
}

static void lines_are_read_as_people_write_them(void)
{
	const struct ssf_param hostile = { "display", "x\r\nReleaseInd ref=1\" y=\\" };
	char line[128];

	CHECK_TEXT(reformatted("\xef\xbb\xbf  Name\ta=1#  b=\"two words\" c= # remark\r\n"),
		   "Name a=1# b=\"two words\" c=\"\"");
	CHECK_TEXT(reformatted(" # only a remark"), "");
	CHECK_TEXT(reformatted("Name a"), "expected key=value, not 'a'");
	CHECK_TEXT(reformatted("Name a=\"open"), "the value of a must end with its closing quote");
	CHECK_TEXT(reformatted("Name a=1 A=2"), "A is given twice");
	ssf_primitive_format(&(struct ssf_primitive){ "Name", &hostile, 1 }, line, sizeof(line));
	CHECK_TEXT(line, "Name display=\"x??ReleaseInd ref=1\\\" y=\\\\\"");
	CHECK_TEXT(reformatted(line), line);
}

int main(void)
{
	RUN(timers_fire_on_time_and_in_order);
	RUN(a_hash_finds_what_it_holds);
	RUN(numbers_follow_q763);
	RUN(dates_have_their_tens_in_the_low_half);
	RUN(a_bad_setting_is_refused_by_name_and_changes_nothing);
	RUN(lines_are_read_as_people_write_them);
	return tap_finish();
}
