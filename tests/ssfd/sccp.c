/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Addresses, messages and connectionless control, against octets worked out from Q.713. */
#include <stdlib.h>

#include "base/text.h"
#include "protocol/sccp/sclc.h"
#include "tests/tap.h"

#define US "04430100f1"
#define THEM "04430200f1"

static const char *hex(struct octets octets)
{
	static char text[8400];

	return text_from_octets(octets, text, sizeof(text));
}

/* The octets have an allocation of their own, so that a sanitizer sees any read beyond them. */
static struct octets octets(const char *text)
{
	static uint8_t *kept;
	size_t length = strlen(text) / 2;

	free(kept);
	kept = malloc(length ? length : 1);
	CHECK(text_to_octets(text, kept, length) == (int)length);
	return (struct octets){ kept, length };
}

static void addresses_go_to_and_from_text(void)
{
	static const char *const rows[][3] = {
		{ "pc=2,ssn=241", "430200f1", "pc=2,ssn=241" },
		{ "SSN=12 PC=7.255.7", "43ff3f0c", "pc=16383,ssn=12" },
		{ "ssn=241", "42f1", "ssn=241" },
		{ "gt=49301,ssn=241", "12f1001104940301", "ssn=241,gti=4,tt=0,np=1,nai=4,gt=49301" },
		{ "gt=4930,np=7,nai=3,tt=9", "100972039403", "gti=4,tt=9,np=7,nai=3,gt=4930" },
		{ "gt=123,gti=1", "04842103", "gti=1,nai=4,gt=123" },
		{ "gt=12Bc,gti=2,tt=5", "080521cb", "gti=2,tt=5,gt=12bc" },
		{ "gt=1,gti=3,pc=2,ssn=8,route=ssn", "4f020008001101", "pc=2,ssn=8,gti=3,tt=0,np=1,gt=1,route=ssn" },
	};
	char text[SCCP_PARTY_TEXT_SIZE];
	struct sccp_party party, again;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		if (!CHECK(sccp_party_from_text(rows[i][0], &party, NULL)))
			continue;
		CHECK_TEXT(hex((struct octets){ party.octets, party.length }), rows[i][1]);
		CHECK_TEXT(sccp_party_to_text(&party, text), rows[i][2]);
		CHECK(sccp_party_from_text(text, &again, NULL) && sccp_party_equal(&party, &again));
	}
}

static void bad_address_text_is_explained(void)
{
	static const char *const rows[][2] = {
		{ "", "needs ssn" },
		{ "pc=2", "needs ssn" },
		{ "241", "not KEY=VALUE" },
		{ "pc=16384,ssn=1", "pc must be" },
		{ "pc=0.0.8,ssn=1", "pc must be" },
		{ "pc=0.1,ssn=1", "pc must be" },
		{ "ssn=256", "ssn must be" },
		{ "ssn=1,ssn=2", "twice" },
		{ "gt=+49", "gt must be" },
		{ "gt=123,gti=2", "even" },
		{ "gt=12,gti=1,tt=0", "only nai" },
		{ "ssn=1,route=gt", "need gt" },
		{ "sn=1", "has no \"sn\"" },
	};
	struct sccp_party party;
	struct ssf_error error;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		if (!CHECK(!sccp_party_from_text(rows[i][0], &party, &error) && strstr(error.text, rows[i][1])))
			printf("# %s\n", rows[i][0]);
	}
}

static void the_longest_title_fits(void)
{
	char text[SCCP_PARTY_TEXT_SIZE] = "pc=1,ssn=2,gt=";
	struct sccp_party party;

	memset(text + strlen(text), '7', 100);
	CHECK(sccp_party_from_text(text, &party, NULL) && party.length == 57);
	text_append(text, sizeof(text), "7");
	CHECK(!sccp_party_from_text(text, &party, NULL));
}

static void messages_decode_and_encode_the_same(void)
{
	static const char *const rows[] = {
		"098103070b" US THEM "02abcd",
		"0a0403070b" US THEM "01ab",
		"11010f04080c00" US THEM "02abcd",
		"11810f04080c0e" US THEM "02abcd1004c201020300",
		"12080f04080c0e" US THEM "02abcd10048101020300",
	};
	uint8_t output[SCCP_MAX_MESSAGE];
	struct sccp_message message;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		if (CHECK(!sccp_message_decode(octets(rows[i]), &message)))
			CHECK_TEXT(hex((struct octets){ output, sccp_message_encode(&message, output) }), rows[i]);
	}
	CHECK(message.return_cause == 8 && message.segmentation.first && message.segmentation.remaining == 1 &&
	      message.segmentation.reference == 0x030201 && sccp_party_point_code(&message.calling) == 2);
}

static void parts_may_come_in_any_order_and_options_may_be_unknown(void)
{
	struct sccp_message message;

	CHECK(!sccp_message_decode(octets("09000b050102abcd" THEM US), &message));
	CHECK(sccp_party_point_code(&message.called) == 1 && message.data.length == 2);
	CHECK(!sccp_message_decode(octets("11010f04080c0e" US THEM "02abcd1201031004c001020300"), &message));
	CHECK(message.segmentation.first);
}

static void malformed_messages_are_refused(void)
{
	static const char whole[] = "11810f04080c0e" US THEM "02abcd1004c201020300";
	static const char *const rows[] = {
		"018103070b" US THEM "02abcd",		   /* a connection request */
		"090203070b" US THEM "02abcd",		   /* class 2 */
		"098100070b" US THEM "02abcd",		   /* a pointer of 0 */
		"0981030303000002abcd",			   /* empty addresses */
		"09810305090243f1" THEM "02abcd",	   /* no room for the point code */
		"11810f04080c0e" US THEM "02abcd1001c200", /* a short segmentation parameter */
	};
	char text[600] = "098103076f" US "6812f1001204";
	struct sccp_message message;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		CHECK(sccp_message_decode(octets(rows[i]), &message));
	memset(text + strlen(text), '1', 198);
	text_append(text, sizeof(text), "02abcd");
	CHECK_TEXT(sccp_message_decode(octets(text), &message),
		   "the calling party address is badly formed, or over 59 octets");
	for (size_t length = 0; length < strlen(whole); length += 2) {
		memcpy(text, whole, length);
		text[length] = '\0';
		CHECK(sccp_message_decode(octets(text), &message));
	}
}

/* One end, which keeps what it was given. */
struct end {
	struct sclc sclc;
	char sent[20][2 * SCCP_MAX_MESSAGE + 1];
	uint32_t sent_to;
	size_t sent_count, delivered_count, drops;
	struct sccp_message delivered;
	uint8_t data[4096];
};

static bool transfer(void *user, struct sclc_label to, struct octets message)
{
	struct end *end = user;

	end->sent_to = to.point_code;
	text_from_octets(message, end->sent[end->sent_count++ % ARRAY_SIZE(end->sent)], sizeof(end->sent[0]));
	return true;
}

static void deliver(void *user, struct sclc_label from UNUSED, const struct sccp_message *message)
{
	struct end *end = user;

	end->delivered_count++;
	end->delivered = *message;
	memcpy(end->data, message->data.data, message->data.length);
}

static void dropped(void *user, struct sclc_label from UNUSED, enum sclc_drop kind UNUSED, const char *reason UNUSED)
{
	((struct end *)user)->drops++;
}

static bool knows_route(void *user UNUSED, uint32_t point_code)
{
	return point_code < 100;
}

static struct end a, b;
static uint8_t pattern[4096];

static void begin(void)
{
	static const struct sclc_user callbacks = {
		.transfer = transfer, .deliver = deliver, .dropped = dropped, .knows_route = knows_route
	};

	if (b.sclc.callbacks)
		sclc_clear(&b.sclc);
	a = b = (struct end){ 0 };
	sclc_init(&a.sclc, &callbacks, &a);
	sclc_init(&b.sclc, &callbacks, &b);
	b.sclc.point_code = 1;
	b.sclc.ssn = 241;
	for (size_t i = 0; i < sizeof(pattern); i++)
		pattern[i] = i % 251;
}

static bool a_sends(size_t length)
{
	return sclc_send(&a.sclc, (struct sclc_label){ 1, 0 },
			 &(struct sccp_message){ .type = SCCP_UDT,
						 .return_on_error = true,
						 .called = sccp_party_of(1, 241),
						 .calling = sccp_party_of(2, 241),
						 .data = { pattern, length } });
}

static void b_gets(const char *message)
{
	sclc_receive(&b.sclc, (struct sclc_label){ 2, 0 }, octets(message));
}

/* Of the 268 octets in a signal unit, a UDT between these addresses takes 16 for itself, and a segment 25. */
static void every_length_arrives_whole(void)
{
	for (size_t length = 1; length <= 16 * 243; length++) {
		begin();
		CHECK(a_sends(length));
		CHECK(a.sent_count == (length <= 252 ? 1 : (length + 242) / 243));
		CHECK(!strncmp(a.sent[0], length <= 252 ? "0980" : "1181", 4));
		for (size_t i = 0; i < a.sent_count; i++) {
			CHECK(strlen(a.sent[i]) / 2 <= 268 && (!i || !strncmp(a.sent[i], "1101", 4)));
			b_gets(a.sent[i]);
		}
		CHECK(b.delivered_count == 1 && b.delivered.data.length == length && !memcmp(b.data, pattern, length));
		CHECK(!b.delivered.in_sequence && !b.drops && sclc_next_deadline(&b.sclc) == UINT64_MAX);
	}
	begin();
	CHECK(!a_sends(16 * 243 + 1) && !a.sent_count);
}

static void interleaved_messages_are_kept_apart(void)
{
	begin();
	a_sends(300);
	a_sends(400);
	b_gets(a.sent[0]);
	b_gets(a.sent[2]);
	sclc_receive(&b.sclc, (struct sclc_label){ 3, 0 }, octets(a.sent[1]));
	CHECK(b.drops == 1 && !b.delivered_count);
	b_gets(a.sent[3]);
	CHECK(b.delivered.data.length == 400);
	b_gets(a.sent[1]);
	CHECK(b.delivered.data.length == 300 && b.delivered_count == 2);
}

static void a_missing_segment_returns_the_first(void)
{
	begin();
	a_sends(600);
	b_gets(a.sent[0]);
	b_gets(a.sent[2]);
	CHECK(!b.delivered_count && b.drops == 1 && b.sent_count == 1);
	CHECK(!strncmp(b.sent[0], "12080f04080cd4" THEM US "c8", 36));
	sclc_receive(&a.sclc, (struct sclc_label){ 1, 0 }, octets(b.sent[0]));
	CHECK(a.delivered_count == 1 && sccp_is_returned(&a.delivered) && !memcmp(a.data, pattern, 200));
}

static void reassembly_has_a_timer_and_a_cap(void)
{
	begin();
	b.sclc.max_reassemblies = 1;
	b.sclc.reassembly_ms = 3000;
	a_sends(300);
	a_sends(300);
	b_gets(a.sent[0]);
	b_gets(a.sent[2]);
	CHECK(b.drops == 1 && !strncmp(b.sent[0], "120a", 4));
	sclc_set_time(&b.sclc, 2999);
	CHECK(b.drops == 1);
	sclc_set_time(&b.sclc, 3000);
	CHECK(b.drops == 2 && !strncmp(b.sent[1], "1208", 4));
	b_gets(a.sent[1]);
	CHECK(b.drops == 3 && !b.delivered_count);
	b_gets(a.sent[2]);
	b_gets(a.sent[3]);
	CHECK(b.delivered_count == 1);
}

static void only_our_subsystem_passes_its_test(void)
{
	begin();
	b_gets("090003070b044301000104430200010503f1010000");
	CHECK_TEXT(b.sent[0], "090003070b044302000104430100010501f1010000");
	b_gets("090003070b04430100010443020001050306010000");
	CHECK(b.sent_count == 1 && !b.delivered_count);
}

#define MANAGEMENT_FROM_US "090003070b0443020001044301000105"
#define MANAGEMENT_TO_US "090003070b0443010001044302000105"

static void an_absent_subsystem_is_unequipped_and_prohibited(void)
{
	begin();
	b_gets("090103070b0443010006" THEM "01ab");
	CHECK(b.drops == 1 && b.sent_count == 1);
	CHECK_TEXT(b.sent[0], MANAGEMENT_FROM_US "0206010000");
	b_gets("098103070b0443010006" THEM "01ab");
	CHECK_TEXT(b.sent[1], "0a0403070b" THEM "044301000601ab");
	CHECK(!b.delivered_count);
}

static void further_subsystems_are_served_and_pass_their_test(void)
{
	begin();
	b.sclc.further_ssns[6] = true;
	b_gets("090103070b0443010006" THEM "01ab");
	CHECK(b.delivered_count == 1 && !b.sent_count);
	b_gets(MANAGEMENT_TO_US "0306010000");
	CHECK_TEXT(b.sent[0], MANAGEMENT_FROM_US "0106010000");
}

static void long_addresses_count_against_the_signal_unit(void)
{
	struct sccp_message message = { .type = SCCP_UDT, .data = { pattern, 268 - 8 - 2 * 11 } };
	char returnable[600] = "098103070b0443010006" THEM "ff";

	begin();
	CHECK(sccp_party_from_text("gt=493012345678,ssn=241", &message.called, NULL) && message.called.length == 11);
	message.calling = message.called;
	sclc_send(&a.sclc, (struct sclc_label){ 1, 0 }, &message);
	CHECK(a.sent_count == 1 && strlen(a.sent[0]) / 2 == 268);
	message.data.length++;
	sclc_send(&a.sclc, (struct sclc_label){ 1, 0 }, &message);
	CHECK(a.sent_count == 3 && !strncmp(a.sent[1], "11", 2));
	memset(returnable + strlen(returnable), '7', 2 * 255);
	b_gets(returnable);
	CHECK(!strncmp(b.sent[0], "0a04", 4) && strlen(b.sent[0]) / 2 == 268);
}

/* The label has point code 2, where the message that is answered came from. No route leads to 500. */
static void an_answer_goes_to_the_point_code_of_an_address_that_is_routed_on_ssn(void)
{
	static const struct {
		const char *calling;
		uint32_t answered;
	} rows[] = {
		{ "pc=5,ssn=241", 5 },	     { "pc=5,ssn=241,gt=49,route=ssn", 5 },
		{ "pc=5,ssn=241,gt=49", 2 }, { "ssn=241", 2 },
		{ "pc=500,ssn=241", 2 },
	};
	struct sccp_message message = { .type = SCCP_UDT, .return_on_error = true, .data = { pattern, 1 } };

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		begin();
		CHECK(sccp_party_from_text(rows[i].calling, &message.called, NULL));
		message.calling = sccp_party_of(1, 241);
		sclc_send(&b.sclc, (struct sclc_label){ 2, 0 }, &message);
		CHECK(b.sent_to == rows[i].answered);
	}
}

static bool b_may_send_to(const char *address)
{
	struct sccp_party called;

	CHECK(sccp_party_from_text(address, &called, NULL));
	return sclc_may_send(&b.sclc, (struct sclc_label){ 2, 0 }, &called);
}

static void a_prohibited_subsystem_is_tested_until_it_is_allowed(void)
{
	begin();
	b_gets(MANAGEMENT_TO_US "02f1020000");
	b_gets(MANAGEMENT_TO_US "02f1020000");
	CHECK(!b_may_send_to("ssn=241") && !b_may_send_to("pc=2,ssn=241"));
	CHECK(b_may_send_to("ssn=12") && b_may_send_to("pc=3,ssn=241") && b_may_send_to("gt=49,ssn=241"));
	sclc_set_time(&b.sclc, 9999);
	CHECK(!b.sent_count);
	sclc_set_time(&b.sclc, 20000);
	CHECK(b.sent_count == 2);
	CHECK_TEXT(b.sent[1], MANAGEMENT_FROM_US "03f1020000");
	b_gets(MANAGEMENT_TO_US "01f1020000");
	CHECK(b_may_send_to("ssn=241") && sclc_next_deadline(&b.sclc) == UINT64_MAX);
}

static void a_node_that_is_back_has_its_subsystems_allowed(void)
{
	begin();
	b_gets(MANAGEMENT_TO_US "02f1020000");
	b_gets(MANAGEMENT_TO_US "02f1030000");
	sclc_resume(&b.sclc, 3, 3);
	CHECK(!b_may_send_to("pc=2,ssn=241") && b_may_send_to("pc=3,ssn=241"));
}

/* MTP-STATUS, as a DUPU gives it. */
static void an_absent_sccp_is_back_after_any_ssa_or_an_unanswered_test(void)
{
	const struct sccp_subsystem sccp = { 2, SCCP_SSN_MANAGEMENT };

	begin();
	sclc_prohibit(&b.sclc, sccp);
	CHECK(!b_may_send_to("gt=49,ssn=241"));
	b_gets(MANAGEMENT_TO_US "0106020000");
	CHECK(b_may_send_to("gt=49,ssn=241"));
	sclc_prohibit(&b.sclc, sccp);
	sclc_set_time(&b.sclc, 10000);
	sclc_prohibit(&b.sclc, sccp);
	sclc_set_time(&b.sclc, 29999);
	CHECK(b.sent_count == 2 && !b_may_send_to("ssn=241"));
	sclc_set_time(&b.sclc, 30000);
	CHECK(b.sent_count == 2 && b_may_send_to("ssn=241"));
}

int main(void)
{
	RUN(addresses_go_to_and_from_text);
	RUN(bad_address_text_is_explained);
	RUN(the_longest_title_fits);
	RUN(messages_decode_and_encode_the_same);
	RUN(parts_may_come_in_any_order_and_options_may_be_unknown);
	RUN(malformed_messages_are_refused);
	RUN(every_length_arrives_whole);
	RUN(interleaved_messages_are_kept_apart);
	RUN(a_missing_segment_returns_the_first);
	RUN(reassembly_has_a_timer_and_a_cap);
	RUN(only_our_subsystem_passes_its_test);
	RUN(an_absent_subsystem_is_unequipped_and_prohibited);
	RUN(further_subsystems_are_served_and_pass_their_test);
	RUN(long_addresses_count_against_the_signal_unit);
	RUN(an_answer_goes_to_the_point_code_of_an_address_that_is_routed_on_ssn);
	RUN(a_prohibited_subsystem_is_tested_until_it_is_allowed);
	RUN(a_node_that_is_back_has_its_subsystems_allowed);
	RUN(an_absent_sccp_is_back_after_any_ssa_or_an_unanswered_test);
	sclc_clear(&b.sclc);
	return tap_finish();
}
