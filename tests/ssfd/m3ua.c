/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssfd as the gateway of a scripted ASP, with examples/m3ua-server.cfg. Clauses are those of RFC 4666. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "tests/ssfd/m3ua_peer.h"
#include "tests/tap.h"

#define CONTEXT ROUTING_CONTEXT("02")
/* From point code 2 to 1, a subsystem test. */
#define TEST "02100025000000020000000103000000090003070b044301000104430200010503f1010000000000"

#define FOUR(text) text text text text
#define SIXTEEN(text) FOUR(FOUR(text))

static struct daemon ssfd;
static int fd;

/* The next message that is not a Notify. */
static const char *answer(void)
{
	const char *message;

	while (starts(message = m3ua_receive(fd), NOTIFY))
		;
	return message;
}

static void become_active(void)
{
	fd = m3ua_connect(ssfd.inap_port);
	m3ua_send(fd, ASP_UP);
	CHECK(starts(answer(), ASP_UP_ACK));
	m3ua_send(fd, ASP_ACTIVE CONTEXT);
	CHECK(starts(answer(), ASP_ACTIVE_ACK));
}

static void the_link_works(void)
{
	m3ua_send(fd, DATA CONTEXT TEST);
	CHECK(starts(answer(), DATA));
}

/* Most of these would fail an assertion in the library. */
static void short_parameters_get_an_error(void)
{
	static const char *const messages[] = {
		DATA "00060004" TEST,			/* an empty routing context */
		DATA "0006000600020000" TEST,		/* half of one */
		DATA CONTEXT "0210000800000002",	/* a part of the routing label */
		DATA CONTEXT "021000ff00000002",	/* a length beyond the end */
		"0301001100050100000000040005410000",	/* an ASP identifier of one octet */
		"0401000b0004" CONTEXT,			/* an empty traffic mode */
		"090102070010020a0004020b000800000002", /* an empty identifier inside a routing key */
	};

	for (size_t i = 0; i < ARRAY_SIZE(messages); i++) {
		m3ua_send(fd, messages[i]);
		CHECK(starts(answer(), ERROR ERROR_CODE("12")));
		the_link_works();
	}
	m3ua_send(fd, ERROR "000c0004" CONTEXT);
	the_link_works();
	CHECK(daemon_counter(&ssfd, "link:bad_frames") == ARRAY_SIZE(messages) + 1);
}

static void a_long_message_gets_one_error(void)
{
	m3ua_send_padded(fd, DATA CONTEXT "021005cc000000020000000103000000", 1500);
	CHECK(starts(answer(), ERROR ERROR_CODE("12")));
	m3ua_send_padded(fd, DATA CONTEXT TEST, 60000);
	CHECK(starts(answer(), ERROR ERROR_CODE("12")));
	the_link_works();
}

/* The library's answer to so many would overflow its buffer. */
static void a_request_with_too_many_keys_gets_an_error(void)
{
	char registration[2400] = REG_REQ, deregistration[2400] = "090300060194";

	for (int i = 0; i < 90; i++)
		text_append(registration, sizeof(registration), "0207000c020a0008%08x", i);
	for (int i = 0; i < 100; i++)
		text_append(deregistration, sizeof(deregistration), "%08x", i);
	m3ua_send(fd, registration);
	CHECK(starts(answer(), ERROR));
	m3ua_send(fd, deregistration);
	CHECK(starts(answer(), ERROR));
	the_link_works();
}

/* 3.8.1 */
static void each_bad_message_gets_its_error(void)
{
	static const char *const rows[][2] = {
		{ "0701", ERROR ERROR_CODE("03") },
		{ "0209", ERROR ERROR_CODE("04") },
		{ ASP_UP_ACK, ERROR ERROR_CODE("06") },
		{ DATA CONTEXT, ERROR ERROR_CODE("16") },
		{ DAUD CONTEXT, ERROR ERROR_CODE("16") },
		{ DATA ROUTING_CONTEXT("09") TEST, ERROR ERROR_CODE("19") ROUTING_CONTEXT("09") },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		m3ua_send(fd, rows[i][0]);
		CHECK(starts(answer(), rows[i][1]));
	}
	the_link_works();
}

/* 4.5.3 */
static void an_audit_finds_ssfd_available_and_nothing_else(void)
{
	m3ua_send(fd, DAUD CONTEXT AFFECTED("00000001"));
	CHECK_TEXT(answer(), DAVA CONTEXT AFFECTED("00000001"));
	m3ua_send(fd, DAUD "0012000c0000000900000001");
	CHECK_TEXT(answer(), DUNA CONTEXT AFFECTED("00000009"));
	CHECK_TEXT(answer(), DAVA CONTEXT AFFECTED("00000001"));
	m3ua_send(fd, DAUD AFFECTED("03000000"));
	CHECK_TEXT(answer(), DUNA CONTEXT AFFECTED("03000000"));
	CHECK_TEXT(answer(), DAVA CONTEXT AFFECTED("00000001"));
}

/* 3.4.1 and 3.4.5 */
static void data_for_another_node_or_user_is_refused(void)
{
	m3ua_send(fd, DATA CONTEXT "021000140000000200000009030000000100010a");
	CHECK_TEXT(answer(), DUNA CONTEXT AFFECTED("00000009"));
	m3ua_send(fd, DATA CONTEXT "021000140000000200000001050000000100010a");
	CHECK_TEXT(answer(), DUPU CONTEXT AFFECTED("00000001") "0204000800010005");
	CHECK(m3ua_is_quiet(fd));
}

/* The sockets hold much before ssfd has to, so it takes many messages to get there. */
static void a_peer_that_stops_reading_takes_bounded_memory(void)
{
	long before = daemon_peak_kib(&ssfd);
	int beats = 0;

	for (int round = 0; round < 1000 && !daemon_counter(&ssfd, "link:congested"); round++) {
		for (int i = 0; i < 1000; i++) {
			if (!m3ua_send(fd, DATA CONTEXT TEST))
				bail_out("message %d: %s", i, strerror(errno));
		}
	}
	CHECK(daemon_counter(&ssfd, "link:congested") > 0);
	CHECK(starts(ask(ssfd.sigcon, "SetupInd ref=1 called=8001"), "ReleaseReq ref=1 "));
	while (beats < 50000 && m3ua_send_padded(fd, BEAT "000903e8", 1008))
		beats++;
	CHECK(beats < 50000 && daemon_logged("the peer sends and does not read"));
	printf("# it grew by %ld KiB\n", daemon_peak_kib(&ssfd) - before);
	CHECK(daemon_peak_kib(&ssfd) - before < 3 * 1024);
	close(fd);
	become_active();
	the_link_works();
}

/* These are answered by the library, from a queue of its own. */
static void so_does_one_that_sends_requests(void)
{
	int requests = 0;

	while (requests < 1000000 && m3ua_send(fd, ASP_ACTIVE "00060044" SIXTEEN("00000002")))
		requests++;
	CHECK(requests < 1000000);
	close(fd);
	become_active();
	the_link_works();
}

static void an_asp_can_register_only_so_many_keys(void)
{
	const char *result = REG_RSP;
	char request[128];
	int count = 0;

	close(fd);
	fd = m3ua_connect(ssfd.inap_port);
	m3ua_send(fd, ASP_UP);
	CHECK(starts(answer(), ASP_UP_ACK));
	while (count < 100 && starts(result, REG_RSP)) {
		count++;
		snprintf(request, sizeof(request), REG_REQ "02070014020a0008%08x020b0008%08x", count, 100 + count);
		m3ua_send(fd, request);
		result = answer();
	}
	CHECK(count == 16 + 1 && starts(result, ERROR));
	close(fd);
	fd = m3ua_connect(ssfd.inap_port);
}

/* What the fuzzer cannot reach: the requests that get as far as the library, in any order and with any parameters. */
static void no_run_of_requests_does_harm(void)
{
	static const char *const kinds[] = { ASP_UP, "0302", ASP_ACTIVE, "0402", REG_REQ, "0903" };
	static const char *const parameters[] = {
		"",
		CONTEXT,
		ROUTING_CONTEXT("05"),
		"00060044" SIXTEEN("00000005"),
		TRAFFIC_MODE("02"),
		TRAFFIC_MODE("09"),
		"0011000800000007",
		"00040004",
		"0207000c020a000800000001",
		"0207001c020a000800000001" ROUTING_CONTEXT("05") "020b000800000005",
		"0207001c020a000800000002" CONTEXT "020b000800000002",
	};
	unsigned int seed = 1;
	char request[512];

	for (int i = 0; i < 2000; i++) {
		snprintf(request, sizeof(request), "%s", kinds[rand_r(&seed) % ARRAY_SIZE(kinds)]);
		for (int j = 0; j < 2; j++)
			text_append(request, sizeof(request), "%s", parameters[rand_r(&seed) % ARRAY_SIZE(parameters)]);
		m3ua_send(fd, request);
		m3ua_send(fd, BEAT);
		while (!starts(answer(), BEAT_ACK))
			;
	}
	CHECK(starts(ask(ssfd.sigcon, "Sync"), "Ok"));
}

/* 4.3.4.3 */
static void an_asp_that_is_overridden_is_told_so(void)
{
	int older;

	for (int i = 0; i < 2; i++) {
		older = fd;
		fd = m3ua_connect(ssfd.inap_port);
		m3ua_send(fd, ASP_UP);
		CHECK(starts(answer(), ASP_UP_ACK));
		m3ua_send(fd, REG_REQ "0207001c020a000800000001" CONTEXT "020b000800000002");
		CHECK(starts(answer(), REG_RSP));
		m3ua_send(fd, ASP_ACTIVE TRAFFIC_MODE("01") CONTEXT);
		CHECK(starts(answer(), ASP_ACTIVE_ACK));
		the_link_works();
	}
	while (!starts(m3ua_receive(older), NOTIFY ALTERNATE_ASP_ACTIVE))
		;
	CHECK(m3ua_is_quiet(older));
	close(older);
}

int main(void)
{
	int port;

	close(m3ua_listen(&port));
	ssfd = m3ua_launch("m3ua-server", port, "", "--set max-link-queue=64");
	become_active();
	RUN(the_link_works);
	RUN(short_parameters_get_an_error);
	RUN(a_long_message_gets_one_error);
	RUN(a_request_with_too_many_keys_gets_an_error);
	RUN(each_bad_message_gets_its_error);
	RUN(an_audit_finds_ssfd_available_and_nothing_else);
	RUN(data_for_another_node_or_user_is_refused);
	RUN(a_peer_that_stops_reading_takes_bounded_memory);
	RUN(so_does_one_that_sends_requests);
	daemon_stop(&ssfd);
	close(fd);

	ssfd = m3ua_launch("m3ua-server", port,
			   "/^ asp/,/update route/d; s/^ listen.*/ xua rkm routing-key-allocation "
			   "dynamic-permitted\\n&\\n  accept-asp-connections dynamic-permitted/",
			   "");
	RUN(an_asp_that_is_overridden_is_told_so);
	RUN(an_asp_can_register_only_so_many_keys);
	RUN(no_run_of_requests_does_harm);
	daemon_stop(&ssfd);
	return tap_finish();
}
