/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The load generator must notice an SSF that misbehaves, or its clean runs would show nothing. */
#include "tester/load/traffic.h"

#include "base/text.h"
#include "tests/tap.h"

static struct traffic traffic;
static char problems[1024];

static void ignore_tcap(UNUSED void *user, UNUSED struct octets message)
{
}

static void ignore_line(UNUSED void *user, UNUSED const char *line)
{
}

static void note_problem(UNUSED void *user, const char *what)
{
	text_append(problems, sizeof(problems), "%s;", what);
}

static void start(enum call_kind kind, int calls)
{
	static const struct traffic_user callbacks = { ignore_tcap, ignore_line, note_problem };

	if (traffic.callbacks)
		traffic_free(&traffic);
	traffic = (struct traffic){ .callbacks = &callbacks, .prefix = "80", .timeout_ms = 100, .plays_scf = true };
	traffic_init(&traffic);
	problems[0] = '\0';
	while (calls--)
		traffic_offer(&traffic, kind, 50);
}

static void tcap(const char *hex)
{
	uint8_t octets[64];

	traffic_receive_tcap(&traffic, (struct octets){ octets, text_to_octets(hex, octets, sizeof(octets)) });
}

static void line(const char *text)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char copy[64];

	snprintf(copy, sizeof(copy), "%s", text);
	if (CHECK(ssf_primitive_parse(copy, &primitive, params, NULL)))
		traffic_receive_primitive(&traffic, &primitive);
}

/* A Begin with a one-octet id, and InitialDP for the call whose serial number is this digit. */
#define BEGIN(id, serial) "62194801" id "6c14a112020101020100300a820803100800000000" serial "0"
/* EventReportBCSM for call 1. */
#define REPORT(event) "65154801074901016c0da10b02010202011830038001" event

static void an_id_given_out_twice_fails_the_call(void)
{
	start(CALL_MONITORED, 3);
	tcap(BEGIN("07", "1"));
	tcap(BEGIN("08", "2"));
	tcap(BEGIN("07", "3"));
	CHECK_TEXT(problems, "call 3: its transaction id, 00000007, is still that of call 1;");
	CHECK(traffic.failed == 1 && traffic.active == 2);
}

static void a_ref_given_out_twice_is_a_stray(void)
{
	start(CALL_SIMPLE, 2);
	tcap(BEGIN("07", "1"));
	tcap(BEGIN("08", "2"));
	line("SetupReq ref=2147483648 called=20000000001");
	line("SetupReq ref=2147483648 called=20000000002");
	CHECK_TEXT(problems, "a SetupReq with ref 2147483648, which is in use;");
}

static void answer_monitored_call(void)
{
	start(CALL_MONITORED, 1);
	tcap(BEGIN("07", "1"));
	traffic_set_time(&traffic, 300);
	line("SetupReq ref=2147483648 called=20000000001");
	line("SetupResp ref=1");
	tcap(REPORT("07"));
	CHECK(!traffic.active && traffic.to_setup_req.longest == 300);
}

static void a_call_is_complete_only_with_its_last_report(void)
{
	answer_monitored_call();
	traffic_set_time(&traffic, 50000);
	line("ReleaseReq ref=2147483648 cause=16");
	CHECK(!traffic.completed);
	traffic_set_time(&traffic, 150000);
	CHECK_TEXT(problems, "call 1: no report of the call's end within 100 ms;");

	answer_monitored_call();
	traffic_set_time(&traffic, 50000);
	line("ReleaseReq ref=2147483648 cause=16");
	tcap(REPORT("09"));
	CHECK(traffic.completed == 1 && !traffic.timers.running && !problems[0]);
}

static void a_call_that_is_cut_short_or_reported_twice_fails(void)
{
	answer_monitored_call();
	line("ReleaseReq ref=2147483648 cause=16");
	CHECK_TEXT(problems, "call 1: an unexpected ReleaseReq to the called party;");
	answer_monitored_call();
	tcap(REPORT("07"));
	CHECK_TEXT(problems, "call 1: an unexpected report of the answer;");
}

static void percentiles_are_exact_to_one_part_in_64(void)
{
	static struct latency latency;

	CHECK(latency_percentile(&latency, 500) == 0);
	for (uint64_t us = 1; us <= 100; us++)
		latency_add(&latency, us);
	CHECK(latency_percentile(&latency, 500) == 50 && latency_percentile(&latency, 999) == 100);
	for (uint64_t us = 101; us <= 1000000; us++)
		latency_add(&latency, us);
	for (uint64_t per_mille = 1; per_mille <= 1000; per_mille++) {
		uint64_t exact = per_mille * 1000, found = latency_percentile(&latency, per_mille);

		CHECK(found >= exact && found <= exact + exact / 64);
	}
	latency_add(&latency, UINT64_MAX);
	CHECK(latency_percentile(&latency, 1000) == UINT64_MAX);
}

int main(void)
{
	RUN(an_id_given_out_twice_fails_the_call);
	RUN(a_ref_given_out_twice_is_a_stray);
	RUN(a_call_is_complete_only_with_its_last_report);
	RUN(a_call_that_is_cut_short_or_reported_twice_fails);
	RUN(percentiles_are_exact_to_one_part_in_64);
	traffic_free(&traffic);
	return tap_finish();
}
