/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * TCAP and BER on the wire, octet for octet, with an eye to where other stacks have failed their users. The octets are
 * written out from Q.773, so nothing here depends on our own writer.
 */
#include "base/text.h"
#include "tests/engine/rig.h"
#include "tests/tap.h"

#define PORTION(pdu) "6b(28(06(00118605010101) a0(" pdu ")))"
#define VERSION_1 "80(0780)"
#define SSF_CONTEXT "a1(06(00118956030400))"
#define SCF_CONTEXT "a1(06(00118956030800))"
#define ACCEPTED "a2(02(00)) a3(a1(02(00)))"
#define AARQ(context) PORTION("60(" VERSION_1 context ")")
#define AARE(context) PORTION("61(" VERSION_1 context ACCEPTED ")")
#define ABRT(source) PORTION("64(80(" source "))")

#define INVOKE(id, code, argument) "a1(02(" id ") 02(" code ")" argument ")"
#define TO_2002 "a0(04(03100220))"
#define CONNECT(id) INVOKE(id, "14", "30(" TO_2002 ")")
#define ACTIVITY_TEST(id) INVOKE(id, "37", "")
#define CREATE_CSA(id) INVOKE(id, "59", "30()")
#define CSA_CREATED(id) "a2(02(" id ") 30(02(59) 30(80(01))))"
#define RESULT(id) "a2(02(" id "))"
#define REJECT(id, problem) "a4(02(" id ")" problem ")"
#define INITIAL_DP INVOKE("01", "00", "30(80(01) 82(83100800) 9c(03) 9f22(01))")

/* In the first dialogue our id is 1. The SCF's is aa. */
#define FROM_SCF(rest) "65(48(aa) 49(00000001)" rest ")"
#define TO_SCF(components) "65(48(00000001) 49(aa) 6c(" components "))"
#define P_ABORT(id, cause) "67(49(" id ") 4a(" cause "))"

static void start_call(void)
{
	rig_start();
	CHECK(rig_line("SetupInd ref=1 called=800"));
	CHECK(rig_sent_tcap("62(48(00000001)" AARQ(SSF_CONTEXT) "6c(" INITIAL_DP "))"));
}

static void start_confirmed_call(void)
{
	start_call();
	rig_tcap(FROM_SCF(AARE(SSF_CONTEXT)));
}

static void ends_by_default_handling(void)
{
	CHECK(rig_sent_line("ReleaseReq ref=1 cause=31"));
	CHECK(rig_stop());
}

static void abort_call(void)
{
	rig_tcap("67(49(00000001))");
	ends_by_default_handling();
}

static void finish_connected_call(void)
{
	CHECK(rig_line("ReleaseInd ref=1"));
	CHECK(rig_sent_line("ReleaseReq ref=2147483648 cause=16"));
	CHECK(rig_stop());
}

static void ends_connected(void)
{
	CHECK(rig_sent_line("SetupReq ref=2147483648 called=2002"));
	finish_connected_call();
}

static void a_whole_call(void)
{
	start_call();
	rig_tcap("64(49(00000001)" AARE(SSF_CONTEXT) "6c(" CONNECT("01") "))");
	ends_connected();
}

static void protocol_version_may_be_left_out_by_either_side(void)
{
	rig_start();
	rig_tcap("62(48(aa)" PORTION("60(" SCF_CONTEXT ")") ")");
	CHECK(rig_sent_tcap("65(48(00000001) 49(aa)" AARE(SCF_CONTEXT) ")"));
	CHECK(ssf_set(rig.ssf, "protocol-version", "no", NULL));
	rig_tcap("62(48(bb)" AARQ(SCF_CONTEXT) ")");
	CHECK(rig_sent_tcap("65(48(00000002) 49(bb)" PORTION("61(" SCF_CONTEXT ACCEPTED ")") ")"));
	rig_tcap("64(49(00000001))");
	rig_tcap("64(49(00000002))");
	CHECK(rig_stop());
}

static void another_protocol_version_or_context_is_refused(void)
{
	rig_start();
	rig_tcap("62(48(aa)" PORTION("60(80(0640)" SCF_CONTEXT ")") ")");
	CHECK(rig_sent_tcap("67(49(aa)" PORTION("61(" VERSION_1 SCF_CONTEXT "a2(02(01)) a3(a2(02(02))))") ")"));
	rig_tcap("62(48(aa)" AARQ("a1(06(04000001001903))") "6c(" CREATE_CSA("01") "))");
	CHECK(rig_sent_tcap("67(49(aa)" PORTION("61(" VERSION_1 SCF_CONTEXT "a2(02(01)) a3(a1(02(02))))") ")"));
	CHECK(strstr(rig.log, "0.4.0.0.1.0.25.3"));
	CHECK(rig_stop());
}

static void no_dialogue_portion_is_served_in_the_configured_edition(void)
{
	rig_start();
	rig_tcap("62(48(aa) 6c(" CREATE_CSA("01") "))");
	CHECK(rig_sent_tcap(TO_SCF(CSA_CREATED("01"))));
	rig_tcap("64(49(00000001))");
	CHECK(ssf_set(rig.ssf, "edition", "cs1", NULL) && ssf_set(rig.ssf, "dialogue-portion", "no", NULL));
	rig_tcap("62(48(aa) 6c(" CREATE_CSA("01") "))");
	CHECK(rig_sent_tcap("64(49(aa) 6c(" REJECT("01", "81(01)") "))"));
	CHECK(rig_line("SetupInd ref=1 called=800"));
	CHECK(rig_sent_tcap("62(48(00000003) 6c(" INVOKE("01", "00", "30(80(01) 82(83100800) 9c(03))") "))"));
	rig_tcap("64(49(00000003) 6c(" CONNECT("01") "))");
	ends_connected();
}

static void short_transaction_ids_are_echoed(void)
{
	static const char *const ids[] = { "00", "0001", "800000", "00000000", "ffffffff" };

	for (size_t i = 0; i < ARRAY_SIZE(ids); i++) {
		rig_start();
		rig_tcap("62(48(%s) 6c(" CREATE_CSA("01") "))", ids[i]);
		CHECK(rig_sent_tcap("65(48(00000001) 49(%s) 6c(" CSA_CREATED("01") "))", ids[i]));
		rig_tcap("67(49(00000001))");
		CHECK(rig_stop());
	}
}

static void our_ids_stay_in_their_range_and_skip_those_in_use(void)
{
	rig_start();
	CHECK(ssf_set(rig.ssf, "first-transaction-id", "256", NULL));
	CHECK(ssf_set(rig.ssf, "last-transaction-id", "258", NULL));
	for (int i = 0; i < 3; i++) {
		rig_tcap("62(48(aa))");
		CHECK(rig_sent_tcap("65(48(0000010%d) 49(aa))", i));
	}
	rig_tcap("62(48(aa))");
	CHECK(rig_sent_tcap(P_ABORT("aa", "04")));
	rig_tcap("64(49(00000101))");
	rig_tcap("62(48(aa))");
	CHECK(rig_sent_tcap("65(48(00000101) 49(aa))"));
	for (int i = 0; i < 3; i++)
		rig_tcap("64(49(0000010%d))", i);
	CHECK(rig_stop());
}

static void negative_invoke_ids_are_echoed(void)
{
	start_confirmed_call();
	rig_tcap(FROM_SCF("6c(" ACTIVITY_TEST("80") ACTIVITY_TEST("ff") ACTIVITY_TEST("00") ")"));
	CHECK(rig_sent_tcap(TO_SCF(RESULT("80") RESULT("ff") RESULT("00"))));
	abort_call();
}

enum length_form {
	SHORTEST,
	LONG,
	INDEFINITE,
	FORM_COUNT
};

static void wrap(char *hex, const char *tag, const char *before, enum length_form form)
{
	char inner[RIG_TEXT_SIZE];
	size_t length;

	snprintf(inner, sizeof(inner), "%s %.4000s", before, hex);
	length = rig_octets(inner).length;
	hex[0] = '\0';
	if (form == LONG)
		text_append(hex, RIG_TEXT_SIZE, "%s 84%08zx %s", tag, length, inner);
	else
		text_append(hex, RIG_TEXT_SIZE, form == SHORTEST ? "%s(%s)" : "%s 80 %s 0000", tag, inner);
}

/* The padding is an unknown field. It moves every enclosing length across 127/128 and 255/256 in turn. */
static void every_length_form_at_every_depth(void)
{
	static const char *const levels[][2] = {
		{ "b5", "" }, { "30", NULL }, { "a1", "02(01) 02(14)" }, { "6c", "" }, { "64", "49(00000001)" },
	};

	for (unsigned int mix = 0; mix < 243; mix++) {
		for (size_t padding = mix % 3 + 84; padding < 250 && !tap_failing; padding += padding == 126 ? 80 : 3) {
			char hex[RIG_TEXT_SIZE] = "80 8101 02", fields[600];
			unsigned int forms = mix;

			snprintf(fields, sizeof(fields), "c1(%0*d)" TO_2002, (int)(2 * padding), 0);
			for (size_t i = 0; i < ARRAY_SIZE(levels); i++, forms /= FORM_COUNT)
				wrap(hex, levels[i][0], levels[i][1] ? levels[i][1] : fields, forms % FORM_COUNT);
			start_call();
			rig_tcap("%s", hex);
			ends_connected();
		}
	}
}

static void a_string_may_come_in_pieces_and_fields_in_any_order(void)
{
	start_call();
	rig_tcap("64(49(00000001) 6c(" INVOKE("01", "14", "30(9c(0a) e1(800101) a0(24(04(0310) 04(0220))))") "))");
	CHECK(rig_sent_line("SetupReq ref=2147483648 called=2002 category=10"));
	finish_connected_call();
}

/* The last argument makes asn1c's own decoder loop for ever. */
static void a_bad_component_among_good_ones(void)
{
	static const char *const cases[][2] = {
		{ INVOKE("02", "63", ""), REJECT("02", "81(01)") },
		{ "a1(02(02) 06(2a03))", REJECT("02", "81(01)") },
		{ INVOKE("02", "00", "30(80(01))"), REJECT("02", "81(01)") },
		{ INVOKE("02", "14", "04(00)"), REJECT("02", "81(02)") },
		{ INVOKE("02", "14", "30(" TO_2002 TO_2002 ")"), REJECT("02", "81(02)") },
		{ INVOKE("02", "21", "30(81())"), REJECT("02", "81(02)") },
		{ INVOKE("02", "37", "30()"), REJECT("02", "81(02)") },
		{ INVOKE("02", "14", "30()"), "a3(02(02) 02(07))" },
		{ INVOKE("02", "21", "30(81(ff))"), "a3(02(02) 02(08))" },
		{ ACTIVITY_TEST("01"), REJECT("01", "81(00)") },
		{ "a1(02(02) 80(09) 02(37))", REJECT("02", "81(05)") },
		{ "a1(02(02) 80(01) 02(37))", REJECT("02", "81(06)") },
		{ RESULT("09"), REJECT("09", "82(00)") },
		{ RESULT("01"), REJECT("01", "82(01)") },
		{ "a7(02(01))", REJECT("01", "82(01)") },
		{ "a3(02(09) 02(07))", REJECT("09", "83(00)") },
		{ "a3(02(01) 02(63))", REJECT("01", "83(02)") },
		{ "a3(02(01) 02(11))", REJECT("01", "83(03)") },
		{ "a3(02(01) 02(0b) 04(00))", REJECT("01", "83(04)") },
		{ "a4(05() 80(01))", "" },
		{ INVOKE("02", "17", "30(a0(300d800107810101a2808001010001))"), REJECT("02", "81(02)") },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		for (int goes_on = 0; goes_on <= 1; goes_on++) {
			/* TS 29.078, 14.1.1.2: the operations behind a refused one are discarded. */
			bool is_discarded = !goes_on && !strncmp(cases[i][0], "a1", 2);

			start_confirmed_call();
			CHECK(ssf_set(rig.ssf, "serve-after-refusal", goes_on ? "yes" : "no", NULL));
			rig_tcap(FROM_SCF("6c(" ACTIVITY_TEST("01") "%s" ACTIVITY_TEST("03") ")"), cases[i][0]);
			CHECK(rig_sent_tcap(TO_SCF(RESULT("01") "%s%s"), cases[i][1],
					    is_discarded ? "" : RESULT("03")));
			CHECK(strstr(rig.log, "call 1 dialogue 00000001: "));
			abort_call();
		}
	}
}

static void what_follows_a_malformed_component_is_discarded(void)
{
	static const char *const cases[][2] = {
		{ "a9(02(02))", "a4(05() 80(00))" },
		{ "a1(02(02))", REJECT("02", "80(01)") },
		{ "a1(04(02) 02(37))", "a4(05() 80(01))" },
		{ "a1(02(0100) 02(37))", "a4(05() 80(01))" },
		{ "a1(02(02) 02(14) 3005)", REJECT("02", "80(02)") },
		{ "a170 02(02)", REJECT("02", "80(02)") },
		{ "a4(02(02))", "" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		start_confirmed_call();
		rig_tcap(FROM_SCF("6c(" ACTIVITY_TEST("01") "%s" ACTIVITY_TEST("03") ")"), cases[i][0]);
		CHECK(rig_sent_tcap(TO_SCF(RESULT("01") "%s"), cases[i][1]));
		abort_call();
	}
}

static void faulty_messages_that_leave_the_call_alone(void)
{
	static const char *const cases[][2] = {
		{ "", NULL },
		{ "62", NULL },
		{ "62()", NULL },
		{ "62(48())", NULL },
		{ "62(48(0102030405))", NULL },
		{ "65(49(00000001))", NULL },
		{ "64(49(00000009))", NULL },
		{ "64(49(01))", NULL },
		{ "67(49(00000009) 4a(01))", NULL },
		{ "61(6c(" ACTIVITY_TEST("01") "))", NULL },
		{ "63(48(bb))", P_ABORT("bb", "00") },
		{ "65(48(bb) 49(00000009))", P_ABORT("bb", "01") },
		{ "65(48(bb) 49(00000001))", P_ABORT("bb", "01") },
		{ "6220 48(bb)", P_ABORT("bb", "02") },
		{ "62(48(bb)) 00", P_ABORT("bb", "02") },
		{ "62(48(bb) 6c05)", P_ABORT("bb", "02") },
		{ "62(48(bb) 49(00000001))", P_ABORT("bb", "03") },
		{ "62(48(bb) 6b(0500))", "67(49(bb)" ABRT("01") ")" },
		{ "62(48(bb)" AARE(SCF_CONTEXT) ")", "67(49(bb)" ABRT("01") ")" },
	};

	start_confirmed_call();
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		rig.log[0] = '\0';
		rig_tcap("%s", cases[i][0]);
		CHECK(cases[i][1] ? rig_sent_tcap("%s", cases[i][1]) : !rig.said[0]);
		CHECK(rig.log[0]);
	}
	CHECK(ssf_status(rig.ssf).tcap_in == ARRAY_SIZE(cases) + 1);
	CHECK(rig_counter("tcap:malformed") == 13 && rig_counter("tcap:unknown_id") == 5);
	rig_tcap("64(49(00000001) 6c(" CONNECT("01") "))");
	ends_connected();
}

static void faulty_messages_that_end_their_dialogue(void)
{
	static const char *const cases[][2] = {
		{ FROM_SCF("6c05"), P_ABORT("aa", "02") },
		{ FROM_SCF("04()"), P_ABORT("aa", "03") },
		{ "63(48(aa) 49(00000001))", P_ABORT("aa", "00") },
		{ FROM_SCF(AARQ(SCF_CONTEXT)), "67(49(aa)" ABRT("01") ")" },
		{ FROM_SCF("6c(a3(02(01) 02(06)))"), "67(49(aa)" ABRT("00") ")" },
		{ FROM_SCF("6c(" REJECT("01", "81(02)") ")"), "67(49(aa)" ABRT("00") ")" },
		{ "64(49(00000001) 6c05)", NULL },
		{ "67(49(00000001) 4a(7e))", NULL },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		start_confirmed_call();
		rig_tcap("%s", cases[i][0]);
		CHECK(!cases[i][1] || rig_sent_tcap("%s", cases[i][1]));
		ends_by_default_handling();
	}
}

static void the_first_answer_fixes_the_peers_address(void)
{
	start_call();
	CHECK(rig.last_to.length == 0);
	rig.scf = (struct ssf_peer){ 7, 3, { 1, 2, 3 } };
	rig_tcap(FROM_SCF(AARE(SSF_CONTEXT)));
	rig.scf = (struct ssf_peer){ 8, 2, { 4, 5 } };
	rig_tcap(FROM_SCF("6c(" ACTIVITY_TEST("01") ")"));
	CHECK(rig_sent_tcap(TO_SCF(RESULT("01"))));
	CHECK(rig.last_to.point_code == 7 && rig.last_to.length == 3 && rig.last_to.address[2] == 3);
	abort_call();
}

static void a_number_one_octet_over_its_bound_is_refused_by_name(void)
{
	char line[128];

	start_confirmed_call();
	rig_tcap(FROM_SCF("6c(" INVOKE("01", "14", "30(a0(04(0310 %066d)))") ")"), 0);
	CHECK(rig_sent_tcap(TO_SCF("a3(02(01) 02(0f))")));
	CHECK(strstr(rig.log, "destinationRoutingAddress has 35 octets, outside 2..34"));
	rig_tcap("64(49(00000001) 6c(" INVOKE("02", "14", "30(a0(04(0310 %064d)))") "))", 0);
	snprintf(line, sizeof(line), "SetupReq ref=2147483648 called=%064d", 0);
	CHECK(rig_sent_line(line));
	finish_connected_call();
}

static void a_dialogue_given_up_locally(void)
{
	start_call();
	rig_advance(10000);
	CHECK(rig_sent_line("ReleaseReq ref=1 cause=31"));
	rig_advance(1500);
	rig_tcap(FROM_SCF(AARE(SSF_CONTEXT) "6c(" CONNECT("01") ")"));
	CHECK(rig_sent_tcap(P_ABORT("aa", "01")));
	CHECK(strstr(rig.log, "call 1 dialogue 00000001: aborting a Continue that comes late, 1500 ms after"));
	rig_tcap("64(49(00000002))");
	CHECK(strstr(rig.log, "dropping an End for transaction 00000002, which does not exist"));
	CHECK(rig_stop());

	start_confirmed_call();
	rig_advance(9999);
	CHECK(!rig.said[0]);
	rig_advance(1);
	CHECK(rig_sent_tcap("67(49(aa)" ABRT("00") ")"));
	ends_by_default_handling();
}

static void an_unreachable_scf_means_default_handling_at_once(void)
{
	struct octets first_segment;

	rig_start();
	rig.unreachable = true;
	CHECK(rig_line("SetupInd ref=1 called=800"));
	CHECK(ssf_status(rig.ssf).tcap_out == 0);
	ends_by_default_handling();

	start_call();
	first_segment = rig_octets("6281f0 48(00000001) 6b1e28");
	ssf_tcap_returned(rig.ssf, first_segment.data, first_segment.length);
	ends_by_default_handling();
}

static void the_operation_timer_acts(void)
{
	rig_start();
	CHECK(ssf_set(rig.ssf, "operation-timer", "2.5", NULL));
	CHECK(rig_line("SetupInd ref=1 called=800"));
	rig_forget_output();
	rig_advance(2499);
	rig_tcap(FROM_SCF("6c(a1(02(02) 80(01) 02(37)))"));
	CHECK(rig_sent_tcap(TO_SCF(REJECT("02", "81(06)"))));
	rig_advance(1);
	rig_tcap(FROM_SCF("6c(a3(02(01) 02(06)))"));
	CHECK(rig_sent_tcap(TO_SCF(REJECT("01", "83(00)"))));
	abort_call();
}

static void the_empty_dialogue_timer_acts(void)
{
	static const char *const begins[] = { "62(48(aa))", "62(48(aa) 6c(" CREATE_CSA("01") "))" };

	for (size_t i = 0; i < ARRAY_SIZE(begins); i++) {
		rig_start();
		CHECK(ssf_set(rig.ssf, "empty-dialogue-timer", "3", NULL));
		rig_tcap("%s", begins[i]);
		rig_forget_output();
		rig_advance(2999);
		CHECK(!rig.said[0]);
		rig_advance(1);
		CHECK(rig_sent_tcap("67(49(aa))"));
		CHECK(rig_stop());
	}
}

static void answers_beyond_one_message_go_into_further_ones(void)
{
	char components[RIG_TEXT_SIZE] = "";
	size_t rejects = 0;

	start_confirmed_call();
	for (int i = 0; i < 700; i++)
		text_append(components, sizeof(components), RESULT("09"));
	rig_tcap(FROM_SCF("6c(%s)"), components);
	for (const char *at = rig.said; (at = strstr(at, "a406020109820100")); at++)
		rejects++;
	CHECK(rejects == 700 && ssf_status(rig.ssf).tcap_out == 3);
	rig_forget_output();
	abort_call();
}

static void answer_from_the_callback(struct rig *bench)
{
	bench->on_output = NULL;
	rig_tcap("64(49(00000001) 6c(" CONNECT("01") "))");
	CHECK(!strstr(bench->said, "SetupReq"));
}

static void an_input_from_a_callback_does_not_reenter(void)
{
	rig_start();
	rig.on_output = answer_from_the_callback;
	CHECK(rig_line("SetupInd ref=1 called=800"));
	CHECK(rig_sent_tcap("62(48(00000001)" AARQ(SSF_CONTEXT) "6c(" INITIAL_DP "))"));
	ends_connected();
}

/* For each message in hex on standard input: a line with a fresh engine's answer, and its count of malformed ones. */
static int print_reactions(void)
{
	char hex[RIG_TEXT_SIZE];

	while (scanf("%16000s", hex) == 1) {
		rig_start();
		rig_tcap("%s", hex);
		printf("%s %d %s", hex, (int)rig_counter("tcap:malformed"), rig.said[0] ? rig.said : "nothing\n");
		ssf_free(rig.ssf);
	}
	return 0;
}

int main(int argc, UNUSED char **argv)
{
	if (argc > 1)
		return print_reactions();
	RUN(a_whole_call);
	RUN(protocol_version_may_be_left_out_by_either_side);
	RUN(another_protocol_version_or_context_is_refused);
	RUN(no_dialogue_portion_is_served_in_the_configured_edition);
	RUN(short_transaction_ids_are_echoed);
	RUN(our_ids_stay_in_their_range_and_skip_those_in_use);
	RUN(negative_invoke_ids_are_echoed);
	RUN(every_length_form_at_every_depth);
	RUN(a_string_may_come_in_pieces_and_fields_in_any_order);
	RUN(a_bad_component_among_good_ones);
	RUN(what_follows_a_malformed_component_is_discarded);
	RUN(faulty_messages_that_leave_the_call_alone);
	RUN(faulty_messages_that_end_their_dialogue);
	RUN(the_first_answer_fixes_the_peers_address);
	RUN(a_number_one_octet_over_its_bound_is_refused_by_name);
	RUN(a_dialogue_given_up_locally);
	RUN(an_unreachable_scf_means_default_handling_at_once);
	RUN(the_operation_timer_acts);
	RUN(the_empty_dialogue_timer_acts);
	RUN(answers_beyond_one_message_go_into_further_ones);
	RUN(an_input_from_a_callback_does_not_reenter);
	return tap_finish();
}
