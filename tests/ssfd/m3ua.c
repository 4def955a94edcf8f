/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An M3UA peer that sends bad messages or stops reading. It needs SCTP, so .ci/checks/m3ua runs it. */
#include <arpa/inet.h>
#include <errno.h>
#include <netinet/sctp.h>
#include <unistd.h>

#include "tests/ssfd/peer.h"
#include "tests/tap.h"

#define M3UA_PPID 3
#define ERROR "0000"
#define DATA "0101"
#define BEAT "0303"
#define CONTEXT "0006000800000002"
/* From point code 2 to 1, a subsystem test. */
#define TEST "02100025000000020000000103000000090003070b044301000104430200010503f1010000000000"

static struct daemon ssfd;
static int fd;

/* `message` is the class, the type and the parameters, and zeros follow it up to `length`. */
static bool m3ua_send(const char *message, size_t length)
{
	static uint8_t octets[100000] = { 1 };
	struct octets given = from_hex(message);
	uint32_t total = length ? length : given.length + 6, wire = htonl(total);

	memset(octets + 2, 0, total);
	memcpy(octets + 2, given.data, 2);
	memcpy(octets + 4, &wire, 4);
	memcpy(octets + 8, given.data + 2, given.length - 2);
	return sctp_send(fd, octets, total,
			 &(struct sctp_sndrcvinfo){ .sinfo_stream = starts(message, DATA),
						    .sinfo_ppid = htonl(M3UA_PPID) },
			 MSG_NOSIGNAL) > 0;
}

/* The class and type of the next message that is not a Notify. */
static const char *m3ua_receive(void)
{
	static uint8_t octets[4096];

	do {
		if (recv(fd, octets, sizeof(octets), 0) < 8)
			bail_out("no M3UA message came: %s", strerror(errno));
	} while (octets[2] == 0 && octets[3] == 1);
	return to_hex((struct octets){ octets + 2, 2 });
}

static void become_active(void)
{
	const struct sockaddr_in address = { AF_INET, htons(ssfd.inap_port), { htonl(INADDR_LOOPBACK) }, { 0 } };

	fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ .tv_sec = 10 }, sizeof(struct timeval));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){ .tv_sec = 10 }, sizeof(struct timeval));
	setsockopt(fd, IPPROTO_SCTP, SCTP_NODELAY, &(int){ 1 }, sizeof(int));
	if (connect(fd, (const struct sockaddr *)&address, sizeof(address)))
		bail_out("connect: %s", strerror(errno));
	m3ua_send("0301", 0);
	CHECK_TEXT(m3ua_receive(), "0304");
	m3ua_send("0401" CONTEXT, 0);
	CHECK_TEXT(m3ua_receive(), "0403");
}

static void the_link_works(void)
{
	m3ua_send(DATA CONTEXT TEST, 0);
	CHECK_TEXT(m3ua_receive(), DATA);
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
		m3ua_send(messages[i], 0);
		CHECK_TEXT(m3ua_receive(), ERROR);
		the_link_works();
	}
	m3ua_send(ERROR "000c0004" CONTEXT, 0);
	the_link_works();
	CHECK(daemon_counter(&ssfd, "link:bad_frames") == ARRAY_SIZE(messages) + 1);
}

static void a_long_message_gets_one_error(void)
{
	m3ua_send(DATA CONTEXT "021005cc000000020000000103000000", 1500);
	CHECK_TEXT(m3ua_receive(), ERROR);
	m3ua_send(DATA CONTEXT TEST, 60000);
	CHECK_TEXT(m3ua_receive(), ERROR);
	the_link_works();
}

/* Unbounded, the answers would take 10 MB. */
static void a_peer_that_stops_reading_takes_bounded_memory(void)
{
	long before = daemon_peak_kib(&ssfd);
	int beats = 0;

	for (int i = 0; i < 5000; i++) {
		if (!m3ua_send(DATA CONTEXT TEST, 0))
			bail_out("message %d: %s", i, strerror(errno));
	}
	CHECK(daemon_counter(&ssfd, "link:congested") > 0);
	CHECK(starts(ask(ssfd.sigcon, "SetupInd ref=1 called=8001"), "ReleaseReq ref=1 "));
	/* The library answers a heartbeat by itself. */
	while (beats < 5000 && m3ua_send(BEAT, 0))
		beats++;
	CHECK(beats < 5000 && daemon_logged("the peer sends and does not read"));
	printf("# it grew by %ld KiB\n", daemon_peak_kib(&ssfd) - before);
	CHECK(daemon_peak_kib(&ssfd) - before < 3 * 1024);
	close(fd);
	become_active();
	the_link_works();
}

int main(void)
{
	ssfd = daemon_launch("ulimit -d 32768",
			     "--config \"$SRCDIR/examples/m3ua-server.cfg\" --set max-link-queue=256");
	become_active();
	RUN(the_link_works);
	RUN(short_parameters_get_an_error);
	RUN(a_long_message_gets_one_error);
	RUN(a_peer_that_stops_reading_takes_bounded_memory);
	daemon_stop(&ssfd);
	return tap_finish();
}
