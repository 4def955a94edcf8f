/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The yardstick: what libosmo-sigtran alone spends on one round trip. A child process is a bare IPA server that sends
 * back what it gets at MTP level, in the library's own loop. The parent loads it through the tester's IPA client, as
 * ssf-tester load does ssfd, and prints the child's CPU microseconds for a round trip.
 *
 * usage: bench-echo COUNT WINDOW
 */
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <osmocom/core/application.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/select.h>
#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/vty.h>

#include "protocol/sigtran/library.h"
#include "tests/bench/measure.h"
#include "tester/iut/transport.h"

#define ECHO_POINT_CODE 1
#define CLIENT_POINT_CODE 2
#define PAYLOAD_OCTETS 80
#define PATIENCE_MS 20000

/* The server */

static int send_back(struct osmo_prim_hdr *header, void *ss7)
{
	struct msgb *in = header->msg, *out = msgb_alloc(sizeof(struct osmo_mtp_prim) + msgb_l2len(in), "echo");
	struct osmo_mtp_prim *request = (struct osmo_mtp_prim *)msgb_put(out, sizeof(*request));

	osmo_prim_init(&request->oph, MTP_SAP_USER, OSMO_MTP_PRIM_TRANSFER, PRIM_OP_REQUEST, out);
	request->u.transfer = ((struct osmo_mtp_prim *)header)->u.transfer;
	request->u.transfer.opc = ECHO_POINT_CODE;
	request->u.transfer.dpc = CLIENT_POINT_CODE;
	out->l2h = msgb_put(out, msgb_l2len(in));
	memcpy(out->l2h, msgb_l2(in), msgb_l2len(in));
	msgb_free(in);
	return osmo_ss7_user_mtp_xfer_req(ss7, request);
}

/* Writes the address that it listens on to `tell`. */
static _Noreturn void serve(int tell)
{
	static const struct log_info no_categories;
	static const char *const lines[] = { "point-code 0.0.1",
					     "as scf ipa",
					     "routing-key 0 0.0.2",
					     "point-code override dpc 0.0.1",
					     "exit",
					     "listen ipa 0",
					     "local-ip 127.0.0.1",
					     "accept-asp-connections dynamic-permitted" };
	static struct vty_app_info application = { .name = "echo", .go_parent_cb = osmo_ss7_vty_go_parent };
	struct sockaddr_in address;
	struct vty *vty;

	prctl(PR_SET_PDEATHSIG, SIGTERM);
	osmo_init_logging2(NULL, &no_categories);
	log_set_log_level(osmo_stderr_target, LOGL_FATAL);
	vty_init(&application);
	osmo_ss7_init();
	osmo_ss7_vty_init_sg(NULL);
	vty = library_session();
	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		if (!library_command(vty, "%s", lines[i]))
			give_up(lines[i]);
	}
	compat_take_sccp(osmo_ss7_instance_find(0), send_back, osmo_ss7_instance_find(0));
	if (getsockname(library_open_listener(vty), (struct sockaddr *)&address, &(socklen_t){ sizeof(address) }))
		give_up("the echo cannot listen");
	dprintf(tell, "127.0.0.1:%u", ntohs(address.sin_port));
	for (;;)
		osmo_select_main(0);
}

/* The client */

static void count_echo(void *received, UNUSED struct octets message)
{
	++*(long *)received;
}

static void refuse_garbage(UNUSED void *user, const char *what)
{
	give_up(what);
}

static void ignore_sccp(UNUSED void *user, UNUSED bool from_ssf, UNUSED struct octets sccp)
{
}

static void bounce(struct transport *link, const long *received, long count, long window)
{
	static const uint8_t payload[PAYLOAD_OCTETS];
	struct pollfd none[MAX_OTHER_FDS];

	for (size_t i = 0; i < MAX_OTHER_FDS; i++)
		none[i] = (struct pollfd){ .fd = -1 };
	for (long sent = 0; *received < count;) {
		long before = *received;

		for (; sent < count && sent - *received < window; sent++)
			link->send(link, (struct octets){ payload, sizeof(payload) });
		if (!link->wait(link, none, PATIENCE_MS) || *received == before)
			give_up("the echo has stopped");
	}
}

int main(int argc, char **argv)
{
	const struct options options = { .unit_name = "scf",
					 .ssf_address = sccp_party_of(ECHO_POINT_CODE, 241),
					 .scf_address = sccp_party_of(CLIENT_POINT_CODE, 241),
					 .timeout_ms = PATIENCE_MS };
	long count = count_argument(argc, argv, 1), window = count_argument(argc, argv, 2), received = 0;
	struct ssf_error error = { "the echo did not start" };
	struct transport *link = NULL;
	char address[32] = "";
	clockid_t clock;
	double start;
	int ends[2];
	pid_t pid;

	if (pipe(ends) || (pid = fork()) < 0)
		give_up(error.text);
	if (!pid)
		serve(ends[1]);
	close(ends[1]);
	if (read(ends[0], address, sizeof(address) - 1) > 0)
		link = ipa_open(&options, address,
				(struct transport_user){ count_echo, refuse_garbage, ignore_sccp, &received, NULL },
				&error);
	if (!link || clock_getcpuclockid(pid, &clock))
		give_up(error.text);
	start = microseconds(clock);
	bounce(link, &received, count, window);
	printf("%.2f\n", (microseconds(clock) - start) / (double)count);
	kill(pid, SIGTERM);
	waitpid(pid, NULL, 0);
	link->close(link);
	return EXIT_SUCCESS;
}
