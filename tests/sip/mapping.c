/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What ssf-sip makes of causes, numbers, keys, session descriptions and routes. */
#include <stdarg.h>
#include <stdlib.h>

#include <sofia-sip/msg.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_status.h>

#include "adapters/sip/causes.h"
#include "adapters/sip/description.h"
#include "adapters/sip/numbers.h"
#include "adapters/sip/routes.h"
#include "tests/tap.h"

#define INVITE "INVITE sip:1@h SIP/2.0\r\n"
#define DIGITS_64 "1234567890123456789012345678901234567890123456789012345678901234"

static msg_mclass_t *parser;
static msg_t *last_message;

/* Good until the next call. */
PRINTF_LIKE(1, 2) static const sip_t *parsed(const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	msg_destroy(last_message);
	last_message = msg_make(parser, 0, text, -1);
	return sip_object(last_message);
}

static int cause_of(int status, const char *headers)
{
	return cause_of_message(parsed("SIP/2.0 %d No\r\n%s\r\n", status, headers));
}

static void causes_become_statuses(void)
{
	static const int rows[][2] = { { 1, 404 },  { 3, 404 },	 { 16, 480 }, { 17, 486 },  { 18, 408 }, { 19, 480 },
				       { 21, 403 }, { 22, 410 }, { 27, 502 }, { 28, 484 },  { 34, 503 }, { 42, 503 },
				       { 65, 488 }, { 79, 501 }, { 99, 500 }, { 102, 504 }, { 127, 500 } };
	char reason[REASON_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		CHECK(cause_to_status(rows[i][0]) == rows[i][1]);
	for (int cause = 1; cause <= CAUSE_MAX; cause++) {
		int status = cause_to_status(cause);

		CHECK(status >= 400 && sip_status_phrase(status));
		CHECK(cause_of_message(parsed("SIP/2.0 %d No\r\nReason: %s\r\n\r\n", status,
					      cause_to_reason(cause, reason))) == cause);
	}
}

static void statuses_become_causes(void)
{
	static const int rows[][2] = { { 302, 31 }, { 400, 41 }, { 401, 21 }, { 404, 1 },  { 408, 102 }, { 410, 22 },
				       { 480, 18 }, { 483, 25 }, { 484, 28 }, { 486, 17 }, { 488, 31 },	 { 499, 31 },
				       { 502, 38 }, { 503, 41 }, { 600, 17 }, { 603, 21 }, { 604, 1 } };

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		CHECK(cause_of(rows[i][0], "") == rows[i][1]);
	CHECK(cause_of(488, "Warning: 399 h \"x\", 305 h \"Incompatible media format\"\r\n") == 65);
	CHECK(cause_of(606, "Warning: 399 h \"x\"\r\n") == 31);
}

static void only_a_valid_q850_reason_counts(void)
{
	CHECK(cause_of(486, "Reason: SIP;cause=21\r\nReason: q.850 ;text=\"a;cause=3\" ;cause=34\r\n") == 34);
	CHECK(cause_of(486, "Reason: Q.850;cause=0, Q.850;cause=128, Q.850;cause=\"1 ref=2\", Q.850\r\n") == 17);
	CHECK(cause_of_message(parsed("BYE sip:h SIP/2.0\r\nReason: SIP;cause=200\r\n\r\n")) == 16);
}

static const char *number_of(const char *uri)
{
	static char number[NUMBER_SIZE];

	number_from_url(parsed("INVITE %s SIP/2.0\r\n\r\n", uri)->sip_request->rq_url, number);
	return number;
}

static void numbers_are_read(void)
{
	char user[3 * NUMBER_SIZE];

	CHECK_TEXT(number_of("sip:0800123@h"), "0800123");
	CHECK_TEXT(number_of("tel:+49-30-(12).3;ext=5"), "+4930123");
	CHECK_TEXT(number_of("sip:%2B4930;npdi;rn=1@h;user=phone"), "+4930");
	CHECK_TEXT(number_of("sip:*21*5%23@h"), "*21*5#");
	CHECK_TEXT(number_of("sip:+" DIGITS_64 "@h"), "+" DIGITS_64);
	CHECK_TEXT(number_to_user("*21#", user), "*21%23");
}

static void text_is_no_number(void)
{
	static const char *const uris[] = { "sip:h",	       "sip:abe@h",  "sip:+@h",	    "sip:1+2@h",
					    "sip:1%20ref=2@h", "sip:1%22@h", "sip:1%002@h", "sip:1%0AReset@h",
					    "sip:1%250A@h",    "mailto:1@h" };

	for (size_t i = 0; i < ARRAY_SIZE(uris); i++)
		CHECK_TEXT(number_of(uris[i]), "");
	CHECK_TEXT(number_of("sip:" DIGITS_64 "5@h"), "");
	for (int octet = 0; octet <= UINT8_MAX; octet++) {
		char uri[sizeof("sip:1%002@h")];
		const char *number;

		snprintf(uri, sizeof(uri), "sip:1%%%02X2@h", octet);
		number = number_of(uri);
		CHECK(!number[strspn(number, "0123456789*#")]);
	}
}

static bool caller_is(const char *headers, const char *number, bool asserted, bool restricted)
{
	struct identity caller = identity_of_caller(parsed(INVITE "%s\r\n\r\n", headers));

	return CHECK_TEXT(caller.number, number) && caller.asserted == asserted && caller.restricted == restricted;
}

static void callers_are_identified(void)
{
	CHECK(caller_is("f: \"2\" <sip:1@h>", "1", false, false));
	CHECK(caller_is("f: <sip:1@h>\r\nPrivacy: none", "1", false, false));
	CHECK(caller_is("f: <sip:1@h>\r\nP-Asserted-Identity: <sip:al@h>", "1", false, false));
	CHECK(caller_is("f: <sip:1@h>\r\nP-Asserted-Identity: <sip:al@h>, <tel:+2>", "+2", true, false));
	CHECK(caller_is("f: <sip:1@h>\r\nPrivacy: critical;ID", "1", false, true));
	CHECK(caller_is("f: <sip:Anonymous@h>\r\nP-Asserted-Identity: <sip:2@h>", "2", true, true));
	CHECK(caller_is("f: <sip:h>", "", false, false));
}

static char key_of(const char *type, const char *body)
{
	return key_of_info(
		parsed("INFO sip:h SIP/2.0\r\nc: application/%s\r\nl: %zu\r\n\r\n%s", type, strlen(body), body));
}

static void keys_are_read(void)
{
	CHECK(key_of("dtmf-relay", "Signal=5\r\nDuration=160\r\n") == '5');
	CHECK(key_of("DTMF-Relay", "Duration = 100\nsignal = #") == '#');
	CHECK(key_of("dtmf-relay", "Signal=10\r\n") == '*');
	CHECK(key_of("dtmf-relay", "Signal=d\r\n") == 'D');
	CHECK(key_of("dtmf-relay", "Signal=16\r\n") == KEY_FLASH);
	CHECK(key_of("dtmf-relay", "Signal=hf\r\n") == KEY_FLASH);
	CHECK(key_of("hook-flash", "") == KEY_FLASH);
	CHECK(key_of("dtmf", "11\n") == '#');
	CHECK(!key_of("dtmf-relay", "Signal=17"));
	CHECK(!key_of("dtmf-relay", "Signal="));
	CHECK(!key_of("dtmf-relay", "Duration=5"));
	CHECK(!key_of("dtmf", "\""));
	CHECK(!key_of("dtmf", ""));
}

static void check_description(char *actual, const char *expected)
{
	CHECK_TEXT(actual, expected);
	free(actual);
}

#define FIRST "v=0\r\no=a 1 9 IN IP4 a\r\n"
#define SECOND "v=0\r\no=a 1 10 IN IP4 a\r\n"
#define OTHER "v=0\r\no=b 2 2 IN IP4 b\r\n"
#define AUDIO "m=audio 4 RTP/AVP 8\r\na=x-unknown\r\n"
#define VIDEO "m=video 6/2 RTP/AVP 31\r\n"

static void a_party_sees_one_origin_and_no_stream_vanish(void)
{
	check_description(description_following(NULL, FIRST AUDIO, NULL, false), FIRST AUDIO);
	check_description(description_following(FIRST AUDIO, OTHER AUDIO, AUDIO, false), FIRST AUDIO);
	check_description(description_following(FIRST AUDIO, OTHER AUDIO VIDEO, AUDIO, false), SECOND AUDIO VIDEO);
	check_description(description_following(FIRST AUDIO VIDEO, OTHER AUDIO, AUDIO VIDEO, false),
			  SECOND AUDIO "m=video 0 RTP/AVP 31\r\nc=IN IP4 0.0.0.0\r\n");
	check_description(description_following(NULL, OTHER AUDIO VIDEO, AUDIO, true), OTHER AUDIO);
	check_description(description_following("v=0\r\no=", "v=0\no=\nm=", "m=", true), "v=0\r\no=1 \r\nm=\r\n");
}

static void a_parked_party_sends_nothing(void)
{
	check_description(
		description_parked(FIRST "c=IN IP6 ::1\na=sendonly\n" AUDIO "a=rtcp:5\na=sendrecv\nm=video 0 x 31"),
		"v=0\r\no=ssf-sip 1 1 IN IP4 0.0.0.0\r\nc=IN IP4 0.0.0.0\r\nm=audio 9 RTP/AVP 8\r\n"
		"a=x-unknown\r\na=inactive\r\nm=video 0 x 31\r\na=inactive\r\n");
}

static void the_longest_prefix_routes(void)
{
	struct route routes[3];

	CHECK(route_read("=127.0.0.1", &routes[0], NULL) && routes[0].address.port == 5060);
	CHECK(route_read("+493=sip:desk@[::1]:5;transport=TCP", &routes[1], NULL) && routes[1].tcp);
	CHECK(route_read("49=sip:127.0.0.2:7", &routes[2], NULL) && !*routes[2].user);
	CHECK_TEXT(routes[1].user, "desk");
	CHECK_TEXT(routes[1].address.host, "[::1]");
	CHECK(route_for(routes, 3, "4930") == &routes[1]);
	CHECK(route_for(routes, 3, "49") == &routes[2]);
	CHECK(route_for(routes, 3, "4") == &routes[0]);
	CHECK(!route_for(routes + 1, 2, "4"));
}

int main(void)
{
	parser = sip_extend_mclass(NULL);
	RUN(causes_become_statuses);
	RUN(statuses_become_causes);
	RUN(only_a_valid_q850_reason_counts);
	RUN(numbers_are_read);
	RUN(text_is_no_number);
	RUN(callers_are_identified);
	RUN(keys_are_read);
	RUN(a_party_sees_one_origin_and_no_stream_vanish);
	RUN(a_parked_party_sends_nothing);
	RUN(the_longest_prefix_routes);
	msg_destroy(last_message);
	free(parser);
	return tap_finish();
}
