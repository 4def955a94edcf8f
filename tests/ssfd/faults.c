/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The daemon among peers that misbehave or vanish, on a full disk, and when it is told to stop. */
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/ssfd/peer.h"
#include "tests/tap.h"

/* A sanitizer needs terabytes of address space, and holds on to what is freed. */
#ifdef __SANITIZE_ADDRESS__
#define MEMORY_CAP ""
#define MAX_GROWTH_KIB (1024 * 1024)
#else
#define MEMORY_CAP "ulimit -d 49152"
#define MAX_GROWTH_KIB (24 * 1024)
#endif

#define NOTHING_LEFT "Ok calls=0 dialogues=0 timers=0"

static void monitor_call(const struct daemon *daemon, int ref)
{
	struct sccp_message answer = unitdata(tcap_monitor(call_scf(daemon, ref)));

	sccp_send(daemon->scf, &answer);
	CHECK(starts(line_receive(daemon->sigcon), "SetupReq ref="));
}

static void answer_call(const struct daemon *daemon, int ref)
{
	struct sccp_message answer = unitdata(tcap_monitor(call_scf(daemon, ref)));

	sccp_send(daemon->scf, &answer);
	line_send(daemon->sigcon, "SetupConf ref=%lu",
		  strtoul(strstr(line_receive(daemon->sigcon), "ref=") + 4, NULL, 10));
	CHECK(starts(line_receive(daemon->sigcon), "SetupResp "));
}

static void hang_up_on_scf(struct daemon *daemon)
{
	shutdown(daemon->scf, SHUT_WR);
	CHECK(tcp_closed_by_peer(daemon->scf));
	close(daemon->scf);
}

/* Some 80 MB of answers, which is more than the daemon may allocate. */
static void an_scf_that_stops_reading_takes_bounded_memory(void)
{
	struct daemon daemon = daemon_start(MEMORY_CAP, "--log-level error");
	struct sccp_message tests = unitdata(tcap_activity_tests(call_scf(&daemon, 1), 1));
	long before = daemon_peak_kib(&daemon);
	uint8_t frames[65536];
	size_t length = 0;

	/* A message for another subsystem comes back whole. */
	tests.called = sccp_party_of(1, 6);
	tests.data.length = SCCP_MAX_DATA;
	tests.return_on_error = true;
	while (length + 3 + SCCP_MAX_MESSAGE < sizeof(frames)) {
		size_t size = sccp_message_encode(&tests, frames + length + 3);

		memcpy(frames + length, (uint8_t[]){ size >> 8, size, IPA_SCCP }, 3);
		length += 3 + size;
	}
	for (int i = 0; i < 1200; i++)
		tcp_send(daemon.scf, frames, length);
	CHECK(daemon_counter(&daemon, "link:congested") > 0);
	for (int ref = 2; ref < 12; ref++)
		line_send(daemon.sigcon, "SetupInd ref=%d called=8001", ref);
	CHECK(starts(line_receive(daemon.sigcon), "ReleaseReq "));
	printf("# it grew by %ld KiB\n", daemon_peak_kib(&daemon) - before);
	CHECK(daemon_peak_kib(&daemon) - before < MAX_GROWTH_KIB);

	hang_up_on_scf(&daemon);
	daemon.scf = ipa_connect(daemon.inap_port, "scf");
	CHECK(ask_until(daemon.sigcon, "Sync", "Ok"));
	monitor_call(&daemon, 20);
	CHECK(daemon_stop(&daemon));
}

static void a_switch_that_only_writes_is_made_to_wait(void)
{
	struct daemon daemon = daemon_start(MEMORY_CAP, "");
	int fd = tcp_connect(daemon.sigcon_port);
	long before = daemon_peak_kib(&daemon);
	char lines[5 * 10000];
	size_t sent = 0;
	ssize_t count;

	for (size_t i = 0; i < sizeof(lines); i += 5)
		memcpy(lines + i, (char[]){ 'S', 'y', 'n', 'c', '\n' }, 5);
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){ .tv_usec = 500000 }, sizeof(struct timeval));
	do {
		count = send(fd, lines + sent % 5, sizeof(lines) - 5, MSG_NOSIGNAL);
		sent += count;
	} while (count > 0 && sent < 100000000);
	CHECK(count < 0 && errno == EAGAIN);
	CHECK(daemon_peak_kib(&daemon) - before < MAX_GROWTH_KIB);
	monitor_call(&daemon, 1);
	CHECK(starts(line_receive(fd), NOTHING_LEFT) && !daemon_counter(&daemon, "sigcon:dropped"));
	close(fd);
	CHECK(daemon_stop(&daemon));
}

static void a_switch_that_is_called_and_never_reads_is_dropped(void)
{
	struct daemon daemon = daemon_start(MEMORY_CAP, "");
	int deaf = tcp_connect(daemon.sigcon_port);
	long before = daemon_peak_kib(&daemon);
	char calls[200 * 256] = "";

	CHECK_TEXT(ask(deaf, "Attach prefix=5"), "Ok");
	for (size_t length = 0; length + 256 < sizeof(calls);)
		length += snprintf(calls + length, 256,
				   "SetupInd ref=1 called=5%060d calling=%060d\nReleaseInd ref=1\n", 0, 0);
	for (int i = 0; i < 2000 && !daemon_counter(&daemon, "sigcon:dropped"); i++) {
		tcp_send(daemon.sigcon, calls, strlen(calls));
		CHECK(ask_until(daemon.sigcon, "Sync", NOTHING_LEFT));
	}
	CHECK(daemon_logged("it has left 16 MiB unread") && tcp_closed_by_peer(deaf));
	CHECK(daemon_peak_kib(&daemon) - before < MAX_GROWTH_KIB);
	monitor_call(&daemon, 1);
	close(deaf);
	CHECK(daemon_stop(&daemon));
}

static void calls_outlast_a_break_in_the_link(void)
{
	struct daemon daemon = daemon_start("", "");

	answer_call(&daemon, 1);
	answer_call(&daemon, 2);
	call_scf(&daemon, 3);
	hang_up_on_scf(&daemon);

	/* While it is down, a call can end, and one that waits gets default handling at Tssf. */
	CHECK(starts(ask(daemon.sigcon, "ReleaseInd ref=1"), "ReleaseReq "));
	CHECK(starts(ask(daemon.sigcon, "Advance ms=10000"), "ReleaseReq ref=3 "));
	CHECK_TEXT(line_receive(daemon.sigcon), "Ok");
	CHECK(starts(ask(daemon.sigcon, "Sync"), "Ok calls=1 dialogues=1 "));

	daemon.scf = ipa_connect(daemon.inap_port, "scf");
	CHECK(starts(ask(daemon.sigcon, "ReleaseInd ref=2"), "ReleaseReq "));
	/* The dialogue has gone on, with an EventReportBCSM. */
	CHECK(strstr(to_hex(sccp_receive(daemon.scf).data), "020118"));
	CHECK(starts(ask(daemon.sigcon, "Sync"), NOTHING_LEFT));
	CHECK(daemon_stop(&daemon));
}

static void a_call_outlasts_an_scf_that_has_forgotten_it(void)
{
	struct daemon daemon = daemon_start("", "");
	uint32_t id = call_scf(&daemon, 1);
	struct sccp_message message = unitdata(tcap_monitor(id));
	char p_abort[32];

	sccp_send(daemon.scf, &message);
	line_receive(daemon.sigcon);
	hang_up_on_scf(&daemon);
	daemon.scf = ipa_connect(daemon.inap_port, "scf");
	snprintf(p_abort, sizeof(p_abort), "67094904%08x4a0101", id);
	message = unitdata(from_hex(p_abort));
	sccp_send(daemon.scf, &message);
	CHECK(ask_until(daemon.sigcon, "Sync", "calls=1 dialogues=0 "));
	monitor_call(&daemon, 2);
	CHECK(daemon_stop(&daemon));
}

static void the_scf_hears_of_an_endpoint_that_vanishes(void)
{
	struct daemon daemon = daemon_start("", "");

	answer_call(&daemon, 1);
	setsockopt(daemon.sigcon, SOL_SOCKET, SO_LINGER, &(struct linger){ .l_onoff = 1 }, sizeof(struct linger));
	close(daemon.sigcon);
	CHECK(strstr(to_hex(sccp_receive(daemon.scf).data), "020118"));
	daemon.sigcon = tcp_connect(daemon.sigcon_port);
	CHECK(starts(ask(daemon.sigcon, "Sync"), NOTHING_LEFT));
	CHECK(daemon_stop(&daemon));
}

static void connections_beyond_the_limits_are_refused(void)
{
	struct daemon daemon = daemon_start("", "");
	int fds[800];

	for (size_t i = 0; i < 64; i++) {
		fds[i] = tcp_connect(daemon.inap_port);
		ipa_receive(fds[i], IPA_CONTROL);
	}
	CHECK(tcp_closed_by_peer(fds[63]));
	monitor_call(&daemon, 1);
	for (size_t i = 0; i < 64; i++)
		close(fds[i]);
	for (int round = 0; round < 2; round++) {
		char greeting;

		for (size_t i = 0; i <= 16; i++) {
			fds[i] = tcp_connect(daemon.vty_port);
			CHECK(read(fds[i], &greeting, 1) == (i < 16));
		}
		for (size_t i = 0; i <= 16; i++) {
			shutdown(fds[i], SHUT_WR);
			CHECK(tcp_closed_by_peer(fds[i]));
			close(fds[i]);
		}
	}
	for (size_t i = 0; i < 800; i++)
		fds[i] = tcp_connect(daemon.sigcon_port);
	CHECK_TEXT(line_receive(fds[799]), "Error reason=\"there are 800 connections already\"");
	CHECK(starts(ask(fds[798], "Sync"), "Ok calls=1 "));
	for (size_t i = 0; i < 800; i++)
		close(fds[i]);
	CHECK(daemon_stop(&daemon));
}

/* -1 unless the file ends with the end of a packet. */
static int packets_in(const char *path)
{
	FILE *file = fopen(path, "r");
	uint8_t packet[512];
	uint32_t header[4];
	int count = file && !fseek(file, 24, SEEK_SET) ? 0 : -1;

	for (size_t length; count >= 0 && (length = fread(header, 1, sizeof(header), file));) {
		bool whole =
			length == sizeof(header) && header[2] <= sizeof(packet) && fread(packet, header[2], 1, file);

		count = whole ? count + 1 : -1;
	}
	if (file)
		fclose(file);
	return count;
}

static void calls_go_on_while_the_pcap_cannot_grow(void)
{
	struct daemon daemon = daemon_start("", "--pcap full.pcap");
	struct rlimit usual, full;
	long lost;

	CHECK(!prlimit(daemon.pid, RLIMIT_FSIZE, NULL, &usual));
	full = (struct rlimit){ 2000, usual.rlim_max };
	CHECK(!prlimit(daemon.pid, RLIMIT_FSIZE, &full, NULL));
	for (int ref = 1; ref <= 30; ref++)
		monitor_call(&daemon, ref);
	lost = daemon_counter(&daemon, "pcap:lost");
	CHECK(lost > 0 && packets_in("full.pcap") == 60 - lost && daemon_logged("the pcap is losing packets"));
	CHECK(!prlimit(daemon.pid, RLIMIT_FSIZE, &usual, NULL));
	monitor_call(&daemon, 31);
	CHECK(packets_in("full.pcap") == 62 - lost && daemon_logged("the pcap can be written again"));
	CHECK(daemon_stop(&daemon));
}

static void sigterm_releases_calls_and_aborts_dialogues(void)
{
	struct daemon daemon = daemon_start("", "--pcap stop.pcap");

	answer_call(&daemon, 1);
	kill(daemon.pid, SIGTERM);
	CHECK(starts(line_receive(daemon.sigcon), "ReleaseReq ") && starts(line_receive(daemon.sigcon), "ReleaseReq "));
	CHECK(starts(to_hex(sccp_receive(daemon.scf).data), "67"));
	CHECK(tcp_closed_by_peer(daemon.sigcon) && tcp_closed_by_peer(daemon.scf));
	CHECK(daemon_stop(&daemon) && packets_in("stop.pcap") == 3);
}

int main(void)
{
	RUN(an_scf_that_stops_reading_takes_bounded_memory);
	RUN(a_switch_that_only_writes_is_made_to_wait);
	RUN(a_switch_that_is_called_and_never_reads_is_dropped);
	RUN(calls_outlast_a_break_in_the_link);
	RUN(a_call_outlasts_an_scf_that_has_forgotten_it);
	RUN(the_scf_hears_of_an_endpoint_that_vanishes);
	RUN(connections_beyond_the_limits_are_refused);
	RUN(calls_go_on_while_the_pcap_cannot_grow);
	RUN(sigterm_releases_calls_and_aborts_dialogues);
	return tap_finish();
}
