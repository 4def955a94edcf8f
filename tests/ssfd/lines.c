/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the SigCon server cuts its input into lines, and how a connection ends. */
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "tests/ssfd/peer.h"
#include "tests/tap.h"

static struct daemon ssfd;

static void send_text(const char *text)
{
	tcp_send(ssfd.sigcon, text, strlen(text));
}

static void blank_lines_and_comments_get_no_answer(void)
{
	send_text("\r\n\n  # nothing\r\n\tGET  NAME=\"edition\" # why\r\n");
	CHECK_TEXT(line_receive(ssfd.sigcon), "Ok value=cs3");
}

static void a_line_may_come_in_pieces(void)
{
	int other = tcp_connect(ssfd.sigcon_port);

	for (const char *at = "Get name=edition\n"; *at; at++) {
		tcp_send(ssfd.sigcon, at, 1);
		ask(other, "Sync");
	}
	CHECK_TEXT(line_receive(ssfd.sigcon), "Ok value=cs3");
	close(other);
}

static void a_line_that_is_too_long_gets_one_error(void)
{
	static const size_t lengths[] = { 16384, 16385, 32768, 500000 };
	static char line[500001];

	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		memset(line, ' ', lengths[i]);
		memcpy(line + lengths[i] - 6, (char[]){ 'A', 't', 't', 'a', 'c', 'h', '\n' }, 7);
		tcp_send(ssfd.sigcon, line, lengths[i] + 1);
		CHECK_TEXT(line_receive(ssfd.sigcon), i ? "Error reason=\"the line is over 16384 characters\"" : "Ok");
		CHECK_TEXT(ask(ssfd.sigcon, "Get name=edition"), "Ok value=cs3");
	}
}

static void a_nul_hides_nothing(void)
{
	tcp_send(ssfd.sigcon, "Sync\0 x\n", 8);
	CHECK_TEXT(line_receive(ssfd.sigcon), "Error reason=\"the line holds a NUL character\"");
}

static void a_long_answer_is_whole(void)
{
	char expected[800];

	line_send(ssfd.sigcon, "Set unroutable=%060d,%060d,%060d,%060d,%060d", 1, 2, 3, 4, 5);
	CHECK_TEXT(line_receive(ssfd.sigcon), "Ok");
	snprintf(expected, sizeof(expected), "Ok value=%060d,%060d,%060d,%060d,%060d", 1, 2, 3, 4, 5);
	CHECK_TEXT(ask(ssfd.sigcon, "Get name=unroutable"), expected);
}

static void a_peer_that_has_finished_writing_gets_its_answers(void)
{
	static const char lines[] = "SetupInd ref=1 called=123\nSync";
	int fd = tcp_connect(ssfd.sigcon_port);

	CHECK_TEXT(ask(fd, "Attach prefix=1"), "Ok");
	tcp_send(fd, lines, strlen(lines));
	shutdown(fd, SHUT_WR);
	CHECK(starts(line_receive(fd), "SetupReq ") && starts(line_receive(fd), "Ok calls=1 ") &&
	      tcp_closed_by_peer(fd));
	CHECK(starts(ask(ssfd.sigcon, "Sync"), "Ok calls=0 "));
	close(fd);
}

static void timers_run_on_the_real_clock(void)
{
	struct timespec start, end;

	CHECK_TEXT(ask(ssfd.sigcon, "Advance ms=1"), "Error reason=\"Advance needs ssfd to run with --virtual-clock\"");
	CHECK_TEXT(ask(ssfd.sigcon, "Set tssf-initial=0.3"), "Ok");
	ssfd.scf = ipa_connect(ssfd.inap_port, "scf");
	clock_gettime(CLOCK_MONOTONIC, &start);
	call_scf(&ssfd, 1);
	CHECK(starts(line_receive(ssfd.sigcon), "ReleaseReq ref=1 "));
	clock_gettime(CLOCK_MONOTONIC, &end);
	CHECK((end.tv_sec - start.tv_sec) * 1000 + (end.tv_nsec - start.tv_nsec) / 1000000 >= 298);
}

int main(void)
{
	ssfd = daemon_launch("", "");
	RUN(blank_lines_and_comments_get_no_answer);
	RUN(a_line_may_come_in_pieces);
	RUN(a_line_that_is_too_long_gets_one_error);
	RUN(a_nul_hides_nothing);
	RUN(a_long_answer_is_whole);
	RUN(a_peer_that_has_finished_writing_gets_its_answers);
	RUN(timers_run_on_the_real_clock);
	daemon_stop(&ssfd);
	return tap_finish();
}
