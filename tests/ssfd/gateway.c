/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssfd as the ASP of a scripted gateway, with examples/m3ua-client.cfg. Clauses are those of RFC 4666. */
#include <unistd.h>

#include "tests/ssfd/m3ua_peer.h"
#include "tests/tap.h"

#define CONTEXT ROUTING_CONTEXT("01")
#define STP 7

static struct daemon ssfd;
static int listener, port, fd, last_ref;

static void launch(const char *edit, const char *options)
{
	ssfd = m3ua_launch("m3ua-client", port, edit, options);
	fd = m3ua_accept(listener);
}

static void stop(void)
{
	CHECK(daemon_stop(&ssfd));
	close(fd);
}

static void acknowledge_up(int to)
{
	CHECK_TEXT(m3ua_receive(to), ASP_UP);
	m3ua_send(to, ASP_UP_ACK);
}

static void acknowledge_active(int to)
{
	CHECK_TEXT(m3ua_receive(to), ASP_ACTIVE CONTEXT);
	m3ua_send(to, ASP_ACTIVE_ACK CONTEXT);
	m3ua_send(to, NOTIFY AS_ACTIVE CONTEXT);
	CHECK(m3ua_is_quiet(to));
}

static void bring_up(int to)
{
	acknowledge_up(to);
	m3ua_send(to, NOTIFY AS_INACTIVE CONTEXT);
	acknowledge_active(to);
}

static void start(const char *options)
{
	launch("", options);
	bring_up(fd);
}

static void tell(const char *message)
{
	m3ua_send(fd, message);
	CHECK(m3ua_is_quiet(fd));
}

/* Returns the point code to which the Begin went. */
static uint32_t call_through(int gateway, const char *context)
{
	struct m3ua_data begin;
	struct sccp_message end;

	line_send(ssfd.sigcon, "SetupInd ref=%d called=8001", ++last_ref);
	begin = m3ua_receive_sccp(gateway, context);
	end = unitdata(tcap_end(transaction_id(begin.sccp.data)));
	m3ua_send_sccp(gateway, context, begin.dpc, 1, &end);
	CHECK(begin.opc == 1 && starts(line_receive(ssfd.sigcon), "SetupReq "));
	return begin.dpc;
}

static uint32_t call(void)
{
	return call_through(fd, CONTEXT);
}

/* The clock stands still, so Tssf plays no part. */
static bool a_call_is_turned_away_at_once(void)
{
	line_send(ssfd.sigcon, "SetupInd ref=%d called=8001", ++last_ref);
	return starts(line_receive(ssfd.sigcon), "ReleaseReq ") && m3ua_is_quiet(fd);
}

static void advance(int ms)
{
	line_send(ssfd.sigcon, "Advance ms=%d", ms);
	CHECK_TEXT(line_receive(ssfd.sigcon), "Ok");
}

static bool vty_shows(const char *command, const char *part)
{
	int vty = tcp_connect(ssfd.vty_port);
	char text[4096] = "";
	size_t length = 0;
	ssize_t count;

	line_send(vty, "%s\r", command);
	while (!strstr(text, part) && (count = read(vty, text + length, sizeof(text) - 1 - length)) > 0) {
		for (; count; count--, length++)
			text[length] = text[length] ? text[length] : ' ';
	}
	close(vty);
	return strstr(text, part);
}

/* Becoming active */

static void it_becomes_active_after_any_notify_of_the_as_state(void)
{
	static const char *const notifies[] = { NOTIFY AS_INACTIVE CONTEXT, NOTIFY AS_ACTIVE CONTEXT,
						NOTIFY AS_PENDING };

	for (size_t i = 0; i < ARRAY_SIZE(notifies); i++) {
		launch("", "");
		acknowledge_up(fd);
		CHECK(a_call_is_turned_away_at_once());
		m3ua_send(fd, notifies[i]);
		acknowledge_active(fd);
		CHECK(call() == 2 && vty_shows("show cs7 instance 0 asp", "ASP_ACTIVE"));
		stop();
	}
}

/* Local identifier 1, context 1, point code 1. */
#define REGISTRATION REG_REQ "0207001c020a000800000001" CONTEXT "020b000800000001"

static void it_becomes_active_without_a_notify(void)
{
	static const char *const answers[] = {
		ERROR ERROR_CODE("03"), /* registration is optional (4.4) */
		REG_RSP "0208001c020a0008000000010212000800000005" ROUTING_CONTEXT("00"),
		NULL,
	};

	for (size_t i = 0; i < ARRAY_SIZE(answers); i++) {
		launch("", "");
		acknowledge_up(fd);
		CHECK_TEXT(m3ua_receive(fd), REGISTRATION);
		if (answers[i])
			m3ua_send(fd, answers[i]);
		acknowledge_active(fd);
		CHECK(call() == 2);
		stop();
	}
}

static void it_uses_the_context_that_registration_gives(void)
{
	launch("", "");
	acknowledge_up(fd);
	CHECK_TEXT(m3ua_receive(fd), REGISTRATION);
	m3ua_send(fd, REG_RSP "0208001c020a0008000000010212000800000000" ROUTING_CONTEXT("4d"));
	CHECK_TEXT(m3ua_receive(fd), ASP_ACTIVE ROUTING_CONTEXT("4d"));
	tell(ASP_ACTIVE_ACK ROUTING_CONTEXT("4d"));
	CHECK(call_through(fd, ROUTING_CONTEXT("4d")) == 2);
	stop();
}

static void a_request_without_an_answer_is_repeated(void)
{
	launch("s/^  role asp/&\\n  quirk no_notify/; s/^  asp gateway/&\\n  traffic-mode loadshare/", "");
	CHECK_TEXT(m3ua_receive(fd), ASP_UP);
	acknowledge_up(fd);
	CHECK_TEXT(m3ua_receive(fd), ASP_ACTIVE TRAFFIC_MODE("02") CONTEXT);
	m3ua_send(fd, ERROR ERROR_CODE("0d"));
	CHECK_TEXT(m3ua_receive(fd), ASP_ACTIVE TRAFFIC_MODE("02") CONTEXT);
	tell(ASP_ACTIVE_ACK TRAFFIC_MODE("02") CONTEXT);
	CHECK(call() == 2 && daemon_logged("the peer sends Error 13"));
	stop();
}

/* Staying active */

/* 4.3.4.1, 4.3.4.2 and 4.3.4.4 */
static void it_comes_back_after_an_unasked_acknowledgement(void)
{
	start("");
	m3ua_send(fd, ASP_DOWN_ACK);
	bring_up(fd);
	CHECK(call() == 2);
	m3ua_send(fd, ASP_INACTIVE_ACK CONTEXT);
	CHECK_TEXT(m3ua_receive(fd), ASP_ACTIVE CONTEXT);
	CHECK(a_call_is_turned_away_at_once());
	tell(ASP_ACTIVE_ACK CONTEXT);
	CHECK(call() == 2);
	m3ua_send(fd, ASP_UP_ACK);
	CHECK(starts(m3ua_receive(fd), ERROR ERROR_CODE("06")));
	acknowledge_active(fd);
	CHECK(call() == 2);
	stop();
}

/* 4.3.4.3 */
static void it_stands_by_while_another_asp_is_active(void)
{
	start("");
	tell(NOTIFY ALTERNATE_ASP_ACTIVE ROUTING_CONTEXT("09"));
	CHECK(call() == 2);
	tell(NOTIFY ALTERNATE_ASP_ACTIVE CONTEXT);
	tell(NOTIFY AS_ACTIVE CONTEXT);
	CHECK(a_call_is_turned_away_at_once() && vty_shows("show cs7 instance 0 asp", "ASP_INACTIVE"));
	m3ua_send(fd, NOTIFY AS_PENDING CONTEXT);
	acknowledge_active(fd);
	CHECK(call() == 2);
	stop();
}

static void it_connects_again_and_forgets_what_was_unavailable(void)
{
	start("");
	tell(DUNA CONTEXT AFFECTED("00000002"));
	close(fd);
	fd = m3ua_accept(listener);
	bring_up(fd);
	CHECK(call() == 2);
	stop();
}

/* Traffic */

/* Answers a new Begin with ActivityTests from `calling` to `called`, relayed by the STP. Returns what comes back. */
static struct m3ua_data activity_test(const char *calling, const char *called, int count)
{
	struct sccp_message test;

	line_send(ssfd.sigcon, "SetupInd ref=%d called=8001", ++last_ref);
	test = unitdata(tcap_activity_tests(transaction_id(m3ua_receive_sccp(fd, CONTEXT).sccp.data), count));
	CHECK(sccp_party_from_text(calling, &test.calling, NULL) && sccp_party_from_text(called, &test.called, NULL));
	m3ua_send_sccp(fd, CONTEXT, STP, 1, &test);
	return m3ua_receive_sccp(fd, CONTEXT);
}

/* Q.714, 2.2 */
static void an_answer_goes_past_a_relay_only_to_an_address_that_is_routed_on_ssn(void)
{
	start("");
	CHECK(activity_test("pc=5,ssn=241", "ssn=241", 1).dpc == 5);
	CHECK(activity_test("pc=5,ssn=241,gt=4930", "ssn=241", 1).dpc == STP);
	CHECK(activity_test("ssn=241", "ssn=241", 1).dpc == STP);
	stop();
}

static void data_for_another_node_or_user_goes_nowhere(void)
{
	struct sccp_message message = unitdata(tcap_activity_tests(1, 1));

	start("");
	m3ua_send_sccp(fd, CONTEXT, 2, 9, &message);
	tell(DATA CONTEXT "021000140000000200000001050000000100010a");
	CHECK(daemon_counter(&ssfd, "link:bad_frames") == 2 && !daemon_counter(&ssfd, "sccp:in"));
	m3ua_send_sccp(fd, ROUTING_CONTEXT("09"), 2, 1, &message);
	CHECK(starts(m3ua_receive(fd), ERROR ERROR_CODE("19") ROUTING_CONTEXT("09")));
	CHECK(call() == 2);
	stop();
}

/* A UDT takes 8 octets, each address 55, the Continue 15 and each result 5. So 27 results fit, and 28 do not. */
static void no_message_is_longer_than_a_signal_unit(void)
{
	char title[120], option[200];
	struct m3ua_data first, second;

	snprintf(title, sizeof(title), "ssn=241,gt=%0100d", 1);
	snprintf(option, sizeof(option), "--set local-address=%s", title);
	start(option);
	first = activity_test(title, "ssn=241", 27);
	CHECK(first.sccp.type == SCCP_UDT && first.length == 268);
	first = activity_test(title, "ssn=241", 28);
	second = m3ua_receive_sccp(fd, CONTEXT);
	CHECK(first.sccp.type == SCCP_XUDT && first.length <= 268 && second.length <= 268);
	stop();
}

static void each_subsystem_answers_for_itself(void)
{
	struct sccp_message absent = unitdata(tcap_activity_tests(1, 1));
	struct m3ua_data answer;

	start("--set local-subsystems=12,146");
	for (int i = 0; i < 3; i++) {
		int ssn = (int[]){ 12, 241, 146 }[i];
		char called[16];

		snprintf(called, sizeof(called), "ssn=%d", ssn);
		answer = activity_test("pc=2,ssn=241", called, 1);
		CHECK(sccp_party_ssn(&answer.sccp.calling) == ssn && sccp_party_point_code(&answer.sccp.calling) == 1);
	}
	absent.called = sccp_party_of(1, 6);
	m3ua_send_sccp(fd, CONTEXT, STP, 1, &absent);
	answer = m3ua_receive_sccp(fd, CONTEXT);
	CHECK(answer.dpc == STP && sccp_party_ssn(&answer.sccp.called) == 1);
	CHECK_TEXT(to_hex(answer.sccp.data), "0206010000");
	stop();
}

/* An SCF that is away */

/* 4.5.3 */
static void an_unavailable_scf_is_audited_until_it_is_back(void)
{
	start("--set audit-timer=5");
	tell(DUNA CONTEXT AFFECTED("00000063"));
	CHECK(call() == 2);
	tell(DUNA CONTEXT "0012000c0000004000000002");
	CHECK(vty_shows("show status", "is down"));
	advance(4999);
	CHECK(m3ua_is_quiet(fd));
	for (int turn = 0; turn < 2; turn++) {
		advance(turn ? 5000 : 1);
		CHECK_TEXT(m3ua_receive(fd), DAUD CONTEXT AFFECTED("00000002"));
		tell(DUNA CONTEXT AFFECTED("00000002"));
		CHECK(a_call_is_turned_away_at_once());
	}
	tell(DAVA CONTEXT AFFECTED("00000002"));
	advance(5000);
	CHECK(call() == 2);
	stop();
}

/* 3.4.1 */
static void a_mask_names_a_range(void)
{
	start("");
	tell(DUNA AFFECTED("03000008"));
	CHECK(call() == 2);
	tell(DUNA AFFECTED("03000005"));
	CHECK(a_call_is_turned_away_at_once());
	tell(DAVA AFFECTED("01000003"));
	CHECK(call() == 2);
	tell(DUNA AFFECTED("0e000000"));
	CHECK(a_call_is_turned_away_at_once());
	stop();
}

static void manage(const char *data)
{
	struct sccp_message message = {
		.type = SCCP_UDT, .called = sccp_party_of(1, 1), .calling = sccp_party_of(2, 1), .data = from_hex(data)
	};

	m3ua_send_sccp(fd, CONTEXT, 2, 1, &message);
	CHECK(m3ua_is_quiet(fd));
}

static void expect_test(const char *data)
{
	struct m3ua_data test;

	CHECK(a_call_is_turned_away_at_once());
	advance(10000);
	test = m3ua_receive_sccp(fd, CONTEXT);
	CHECK(test.dpc == 2 && sccp_party_ssn(&test.sccp.called) == 1);
	CHECK_TEXT(to_hex(test.sccp.data), data);
}

/* Q.714, 5.3; and 5.2.2 for a node whose whole SCCP is away. */
static void a_prohibited_scf_is_tested_until_it_is_back(void)
{
	start("");
	manage("02f1020000");
	expect_test("03f1020000");
	expect_test("03f1020000");
	manage("01f1020000");
	CHECK(call() == 2 && daemon_counter(&ssfd, "sccp:prohibited") == 2);
	tell(DUPU CONTEXT AFFECTED("00000002") "0204000800020003");
	expect_test("0301020000");
	manage("0101020000");
	CHECK(call() == 2);
	manage("02f1020000");
	tell(DUNA CONTEXT AFFECTED("00000002"));
	tell(DAVA CONTEXT AFFECTED("00000002"));
	CHECK(call() == 2);
	stop();
}

static void the_backup_scf_serves_while_the_first_is_away(void)
{
	start("--set backup-scf-address=pc=3,ssn=241");
	CHECK(call() == 2);
	tell(DUNA CONTEXT AFFECTED("00000002"));
	CHECK(call() == 3);
	tell(DUNA CONTEXT AFFECTED("00000003"));
	CHECK(a_call_is_turned_away_at_once());
	tell(DAVA CONTEXT AFFECTED("01000002"));
	CHECK(call() == 2);
	manage("02f1020000");
	CHECK(call() == 3 && daemon_counter(&ssfd, "link:to_backup") == 2);
	stop();
}

static void a_second_gateway_takes_what_the_first_cannot_reach(void)
{
	int second_port, second_listener = m3ua_listen(&second_port), second;
	char edit[256];

	snprintf(edit, sizeof(edit),
		 "s/^ as gateway/ asp second %d 0 m3ua\\n  remote-ip 127.0.0.1\\n  role asp\\n  sctp-role client\\n&/; "
		 "s/^  asp gateway/&\\n  asp second/",
		 second_port);
	launch(edit, "");
	second = m3ua_accept(second_listener);
	bring_up(fd);
	bring_up(second);
	CHECK(call() == 2);
	tell(DUNA CONTEXT AFFECTED("00000002"));
	CHECK(call_through(second, CONTEXT) == 2);
	tell(DAVA CONTEXT AFFECTED("00000002"));
	CHECK(call() == 2 && m3ua_is_quiet(second));
	stop();
	close(second);
	close(second_listener);
}

int main(void)
{
	listener = m3ua_listen(&port);
	RUN(it_becomes_active_after_any_notify_of_the_as_state);
	RUN(it_becomes_active_without_a_notify);
	RUN(it_uses_the_context_that_registration_gives);
	RUN(a_request_without_an_answer_is_repeated);
	RUN(it_comes_back_after_an_unasked_acknowledgement);
	RUN(it_stands_by_while_another_asp_is_active);
	RUN(it_connects_again_and_forgets_what_was_unavailable);
	RUN(an_answer_goes_past_a_relay_only_to_an_address_that_is_routed_on_ssn);
	RUN(data_for_another_node_or_user_goes_nowhere);
	RUN(no_message_is_longer_than_a_signal_unit);
	RUN(each_subsystem_answers_for_itself);
	RUN(an_unavailable_scf_is_audited_until_it_is_back);
	RUN(a_mask_names_a_range);
	RUN(a_prohibited_scf_is_tested_until_it_is_back);
	RUN(the_backup_scf_serves_while_the_first_is_away);
	RUN(a_second_gateway_takes_what_the_first_cannot_reach);
	return tap_finish();
}
