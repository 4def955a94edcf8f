/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The daemon's side of IPA and SCCP, over real sockets. */
#include <sys/socket.h>
#include <unistd.h>

#include "tests/ssfd/peer.h"
#include "tests/tap.h"

static const char *party_text(const struct sccp_party *party)
{
	static char text[SCCP_PARTY_TEXT_SIZE];

	return sccp_party_to_text(party, text);
}

static bool call_goes_on(const struct daemon *daemon, uint32_t id)
{
	struct sccp_message end = unitdata(tcap_end(id));

	sccp_send(daemon->scf, &end);
	return starts(line_receive(daemon->sigcon), "SetupReq ");
}

static void a_begin_goes_in_class_1_between_the_default_addresses(void)
{
	struct daemon daemon = daemon_start("", "");
	struct sccp_message begin;

	line_send(daemon.sigcon, "SetupInd ref=1 called=8001");
	begin = sccp_receive(daemon.scf);
	CHECK(begin.type == SCCP_UDT && begin.in_sequence && begin.return_on_error);
	CHECK_TEXT(party_text(&begin.called), "pc=2,ssn=241");
	CHECK_TEXT(party_text(&begin.calling), "pc=1,ssn=241");
	CHECK(call_goes_on(&daemon, transaction_id(begin.data)));
	CHECK(daemon_stop(&daemon));
}

static void both_addresses_can_be_global_titles(void)
{
	struct daemon daemon = daemon_start("", "--set local-address=gt=4911,ssn=12 --set scf-address=gt=49222,ssn=12");
	struct sccp_message begin, end;

	line_send(daemon.sigcon, "SetupInd ref=1 called=8001");
	begin = sccp_receive(daemon.scf);
	CHECK_TEXT(party_text(&begin.called), "ssn=12,gti=4,tt=0,np=1,nai=4,gt=49222");
	CHECK_TEXT(party_text(&begin.calling), "ssn=12,gti=4,tt=0,np=1,nai=4,gt=4911");
	end = unitdata(tcap_end(transaction_id(begin.data)));
	end.called = begin.calling;
	sccp_send(daemon.scf, &end);
	CHECK(starts(line_receive(daemon.sigcon), "SetupReq "));
	CHECK(daemon_stop(&daemon));
}

static void the_first_answer_gives_the_address_for_the_rest(void)
{
	static const char *const others[] = { "ssn=241,gti=4,tt=0,np=1,nai=4,gt=49301", "pc=2,ssn=106", "ssn=7" };
	struct daemon daemon = daemon_start("", "");

	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		struct sccp_message test = unitdata(tcap_activity_tests(call_scf(&daemon, i + 1), 1)), answer;

		CHECK(sccp_party_from_text(others[i], &test.calling, NULL));
		for (int turn = 0; turn < 2; turn++) {
			sccp_send(daemon.scf, &test);
			answer = sccp_receive(daemon.scf);
			CHECK_TEXT(party_text(&answer.called), others[i]);
			test.calling = sccp_party_of(2, 241);
		}
	}
	CHECK(daemon_stop(&daemon));
}

static void send_segment(const struct daemon *daemon, struct octets whole, uint32_t reference, size_t index)
{
	size_t count = (whole.length + 199) / 200, offset = index * 200;
	struct sccp_message segment =
		unitdata((struct octets){ whole.data + offset, index + 1 < count ? 200 : whole.length - offset });

	segment.type = SCCP_XUDT;
	segment.in_sequence = segment.return_on_error = true;
	segment.segmentation = (struct sccp_segmentation){ true, !index, true, count - 1 - index, reference };
	sccp_send(daemon->scf, &segment);
}

/* Each result takes five octets, and the rest of the Continue 15. So 47 of them fit the 252 octets of a UDT. */
static void long_messages_go_in_segments_both_ways(void)
{
	struct daemon daemon = daemon_start("", "");
	uint32_t id = call_scf(&daemon, 1);
	struct sccp_message first, last;

	for (size_t i = 0; i < 2; i++)
		send_segment(&daemon, tcap_activity_tests(id, 47), 1, i);
	first = sccp_receive(daemon.scf);
	CHECK(first.type == SCCP_UDT && first.data.length == 250);

	for (size_t i = 0; i < 3; i++)
		send_segment(&daemon, tcap_activity_tests(id, 60), 2, i);
	first = sccp_receive(daemon.scf);
	CHECK(first.type == SCCP_XUDT && first.segmentation.first && first.segmentation.remaining == 1);
	CHECK(starts(to_hex(first.data), "65820139"));
	last = sccp_receive(daemon.scf);
	CHECK(!last.segmentation.first && !last.segmentation.remaining);
	CHECK(last.segmentation.reference == first.segmentation.reference);
	CHECK(first.data.length + last.data.length == 4 + 0x139);
	CHECK_TEXT(to_hex((struct octets){ last.data.data + last.data.length - 5, 5 }), "a20302013c");
	CHECK(daemon_stop(&daemon));
}

static void reassembly_has_a_timer_and_a_cap(void)
{
	struct daemon daemon = daemon_start("", "--set reassembly-timer=3 --set max-reassemblies=2");
	struct octets whole = tcap_activity_tests(call_scf(&daemon, 1), 30);
	struct sccp_message back;

	for (uint32_t reference = 1; reference <= 3; reference++)
		send_segment(&daemon, whole, reference, 0);
	back = sccp_receive(daemon.scf);
	CHECK(back.type == SCCP_XUDTS && back.segmentation.reference == 3 && back.return_cause == 10);
	CHECK_TEXT(ask(daemon.sigcon, "Advance ms=2999"), "Ok");
	send_segment(&daemon, whole, 1, 1);
	CHECK(sccp_receive(daemon.scf).type == SCCP_UDT);
	CHECK_TEXT(ask(daemon.sigcon, "Advance ms=1"), "Ok");
	back = sccp_receive(daemon.scf);
	CHECK(back.type == SCCP_XUDTS && back.segmentation.reference == 2 && back.return_cause == 8);
	CHECK(daemon_counter(&daemon, "sccp:not_reassembled") == 2 && daemon_logged("did not come in time"));
	CHECK(daemon_stop(&daemon));
}

static void reassembly_ends_on_the_real_clock_too(void)
{
	struct daemon daemon = daemon_launch("", "--set reassembly-timer=1");

	daemon.scf = ipa_connect(daemon.inap_port, "scf");
	send_segment(&daemon, tcap_activity_tests(1, 30), 1, 0);
	CHECK(sccp_receive(daemon.scf).type == SCCP_XUDTS);
	CHECK(daemon_stop(&daemon));
}

static void a_returned_begin_gives_default_handling(void)
{
	struct daemon daemon = daemon_start("", "");
	struct sccp_message begin, back;

	line_send(daemon.sigcon, "SetupInd ref=1 called=8001");
	begin = sccp_receive(daemon.scf);
	back = unitdata(begin.data);
	back.type = SCCP_UDTS;
	back.return_cause = 3;
	sccp_send(daemon.scf, &back);
	CHECK(starts(line_receive(daemon.sigcon), "ReleaseReq ref=1 "));
	CHECK(starts(ask(daemon.sigcon, "Sync"), "Ok calls=0 dialogues=0 timers=0"));
	CHECK(daemon_logged("a message to pc=2,ssn=241 came back: subsystem failure"));
	CHECK(daemon_stop(&daemon));
}

static void bad_frames_and_messages_disturb_no_call(void)
{
	static const char *const malformed[] = { "", "09", "0981030303000002abcd", "0981030770044301", "ff00" };
	static const uint8_t huge[3 + 60000] = { 60000 >> 8, 60000 & 0xff, IPA_SCCP };
	struct daemon daemon = daemon_start("", "");
	uint32_t id = call_scf(&daemon, 1);

	for (size_t i = 0; i < ARRAY_SIZE(malformed); i++)
		ipa_send(daemon.scf, IPA_SCCP, from_hex(malformed[i]));
	tcp_send(daemon.scf, huge, sizeof(huge));
	ipa_send(daemon.scf, 0xee, from_hex("0102"));
	ipa_send(daemon.scf, IPA_CONTROL, from_hex(""));
	CHECK(call_goes_on(&daemon, id));
	CHECK(daemon_counter(&daemon, "sccp:malformed") == ARRAY_SIZE(malformed) + 1);
	CHECK(daemon_counter(&daemon, "link:bad_frames") == 1);
	CHECK(daemon_logged("dropped an SCCP message from point code 2: it is cut short"));
	CHECK(daemon_stop(&daemon));
}

static void ping_and_subsystem_test_are_answered_however_they_are_cut(void)
{
	struct daemon daemon = daemon_start("", "");
	struct octets frames = from_hex("0001fe00"
					"0015fd090003070b044301000104430200010503f1010000");

	for (size_t i = 0; i < frames.length; i++) {
		tcp_send(daemon.scf, frames.data + i, 1);
		ask(daemon.sigcon, "Sync");
	}
	CHECK_TEXT(to_hex(ipa_receive(daemon.scf, IPA_CONTROL)), "01");
	CHECK_TEXT(to_hex(sccp_receive(daemon.scf).data), "01f1010000");
	CHECK(daemon_stop(&daemon));
}

static void without_an_scf_a_call_gets_default_handling_at_once(void)
{
	struct daemon daemon = daemon_launch("", "--virtual-clock");
	int stranger = ipa_connect(daemon.inap_port, "stranger");

	CHECK(tcp_closed_by_peer(stranger));
	CHECK(starts(ask(daemon.sigcon, "SetupInd ref=1 called=8001"), "ReleaseReq ref=1 "));
	CHECK(daemon_counter(&daemon, "link:no_route") == 1);
	close(stranger);
	CHECK(daemon_stop(&daemon));
}

static void the_scf_can_come_back_at_once_and_loses_no_message(void)
{
	struct daemon daemon = daemon_start("", "");

	for (int ref = 1; ref <= 200; ref++) {
		int old = daemon.scf;
		uint32_t id = ref % 2 ? call_scf(&daemon, ref) : 0;

		/* At times the old connection is still there, as after a crash of the peer's machine. */
		if (ref % 3)
			close(old);
		daemon.scf = ipa_connect(daemon.inap_port, "scf");
		CHECK(call_goes_on(&daemon, id ? id : call_scf(&daemon, ref)));
		if (ref % 3 == 0)
			close(old);
	}
	CHECK(daemon_stop(&daemon));
}

static void a_client_connects_and_connects_again(void)
{
	FILE *config = fopen("client.cfg", "w");
	int port, listener = tcp_listen(&port);
	struct daemon daemon;

	fprintf(config,
		"cs7 instance 0\n point-code 0.0.1\n"
		" asp ssf %d 0 ipa\n  remote-ip 127.0.0.1\n  role asp\n  sctp-role client\n"
		" as ssf ipa\n  asp ssf\n  routing-key 0 0.0.1\n  point-code override dpc 0.0.2\n"
		" route-table system\n  update route 0.0.0 0.0.0 linkset ssf\n",
		port);
	fclose(config);
	daemon = daemon_launch("", "--config client.cfg");
	for (int ref = 1; ref <= 2; ref++) {
		daemon.scf = accept(listener, NULL, NULL);
		ipa_send(daemon.scf, IPA_CONTROL, from_hex("040101"));
		CHECK_TEXT(to_hex(ipa_receive(daemon.scf, IPA_CONTROL)), "0500050173736600");
		ipa_send(daemon.scf, IPA_CONTROL, from_hex("06"));
		CHECK_TEXT(to_hex(ipa_receive(daemon.scf, IPA_CONTROL)), "06");
		CHECK(call_goes_on(&daemon, call_scf(&daemon, ref)));
		close(daemon.scf);
	}
	daemon.scf = listener;
	CHECK(daemon_stop(&daemon));
}

/* Offers a call to this number, and returns where its Begin goes. */
static const char *scf_for(const struct daemon *daemon, const char *number, struct sccp_message *begin)
{
	static int ref;

	line_send(daemon->sigcon, "SetupInd ref=%d called=%s", ++ref, number);
	*begin = sccp_receive(daemon->scf);
	return party_text(&begin->called);
}

static void the_service_key_chooses_the_scf(void)
{
	struct daemon daemon = daemon_start("", "--set 'scf-by-key=0: ssn=10; 100-199: gt=4930,ssn=12 or ssn=13'");
	struct sccp_message begin;

	ask(daemon.sigcon, "SetTrigger dp=analysedInformation key=0 called=70");
	ask(daemon.sigcon, "SetTrigger dp=analysedInformation key=199 called=71");
	ask(daemon.sigcon, "SetTrigger dp=analysedInformation key=200 called=72");
	CHECK_TEXT(scf_for(&daemon, "701", &begin), "pc=2,ssn=10");
	CHECK_TEXT(scf_for(&daemon, "711", &begin), "ssn=12,gti=4,tt=0,np=1,nai=4,gt=4930");
	CHECK_TEXT(scf_for(&daemon, "721", &begin), "pc=2,ssn=241");
	CHECK(strstr(ask(daemon.sigcon, "Set scf-by-key=\"1-5: ssn=8; 5: ssn=9\""), "service key 5 is given twice"));
	CHECK(strstr(ask(daemon.sigcon, "Set scf-by-key=\"5-1: ssn=8\""), "is not a service key"));
	CHECK(strstr(ask(daemon.sigcon, "Set scf-by-key=\"1 2: ssn=8\""), "is not a service key"));
	CHECK(strstr(ask(daemon.sigcon, "Set scf-by-key=ssn=8"), "is not KEYS: ADDRESS"));
	CHECK(starts(ask(daemon.sigcon, "Set scf-by-key=\"1: ssn=8 or ssn=9 or ssn=10\""), "Error"));
	CHECK_TEXT(scf_for(&daemon, "701", &begin), "pc=2,ssn=10");
	CHECK(daemon_stop(&daemon));
}

static void send_back(const struct daemon *daemon, const struct sccp_message *message)
{
	struct sccp_message back = { .type = SCCP_UDTS,
				     .return_cause = 3,
				     .called = message->calling,
				     .calling = message->called,
				     .data = message->data };

	sccp_send(daemon->scf, &back);
}

static void a_returned_begin_goes_to_the_backup_once(void)
{
	struct daemon daemon = daemon_start("", "--set 'scf-by-key=1: gt=4930,ssn=12 or ssn=13'");
	struct sccp_message begin;

	scf_for(&daemon, "8001", &begin);
	send_back(&daemon, &begin);
	begin = sccp_receive(daemon.scf);
	CHECK_TEXT(party_text(&begin.called), "pc=2,ssn=13");
	CHECK(call_goes_on(&daemon, transaction_id(begin.data)));

	scf_for(&daemon, "8001", &begin);
	send_back(&daemon, &begin);
	begin = sccp_receive(daemon.scf);
	send_back(&daemon, &begin);
	CHECK(starts(line_receive(daemon.sigcon), "ReleaseReq "));
	CHECK(daemon_stop(&daemon));
}

static void an_scf_that_connects_again_is_no_longer_prohibited(void)
{
	struct daemon daemon = daemon_start("", "--set backup-scf-address=ssn=13");
	struct sccp_message begin;

	ipa_send(daemon.scf, IPA_SCCP, from_hex("090003070b044301000104430200010502f1020000"));
	ipa_send(daemon.scf, IPA_CONTROL, from_hex("00"));
	ipa_receive(daemon.scf, IPA_CONTROL);
	CHECK_TEXT(scf_for(&daemon, "8001", &begin), "pc=2,ssn=13");
	close(daemon.scf);
	daemon.scf = ipa_connect(daemon.inap_port, "scf");
	ipa_send(daemon.scf, IPA_CONTROL, from_hex("00"));
	ipa_receive(daemon.scf, IPA_CONTROL);
	CHECK_TEXT(scf_for(&daemon, "8001", &begin), "pc=2,ssn=241");
	CHECK(daemon_stop(&daemon));
}

static void a_global_title_answers_from_the_subsystem_that_was_called(void)
{
	struct daemon daemon = daemon_start("", "--set local-address=gt=4911,ssn=241 --set local-subsystems=12");
	struct sccp_message test = unitdata(tcap_activity_tests(call_scf(&daemon, 1), 1)), answer;

	CHECK(sccp_party_from_text("gt=4911,ssn=12", &test.called, NULL));
	sccp_send(daemon.scf, &test);
	answer = sccp_receive(daemon.scf);
	CHECK(sccp_party_equal(&answer.calling, &test.called));
	CHECK(daemon_stop(&daemon));
}

int main(void)
{
	RUN(a_begin_goes_in_class_1_between_the_default_addresses);
	RUN(both_addresses_can_be_global_titles);
	RUN(the_first_answer_gives_the_address_for_the_rest);
	RUN(long_messages_go_in_segments_both_ways);
	RUN(reassembly_has_a_timer_and_a_cap);
	RUN(reassembly_ends_on_the_real_clock_too);
	RUN(a_returned_begin_gives_default_handling);
	RUN(bad_frames_and_messages_disturb_no_call);
	RUN(ping_and_subsystem_test_are_answered_however_they_are_cut);
	RUN(without_an_scf_a_call_gets_default_handling_at_once);
	RUN(the_scf_can_come_back_at_once_and_loses_no_message);
	RUN(a_client_connects_and_connects_again);
	RUN(the_service_key_chooses_the_scf);
	RUN(a_returned_begin_goes_to_the_backup_once);
	RUN(an_scf_that_connects_again_is_no_longer_prohibited);
	RUN(a_global_title_answers_from_the_subsystem_that_was_called);
	return tap_finish();
}
