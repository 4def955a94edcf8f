/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Two ssfd behind one osmo-stp. Under load, first the STP is killed and started again, and then one ssfd is killed.
 * This program is their switch, and through <ssf/sigtran.h> their SCF. over-sctp provides scf.cfg, a/ssfd.cfg and
 * b/ssfd.cfg.
 */
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <ssf/sigtran.h>

#include "tests/ssfd/peer.h"
#include "tests/tap.h"

#define CALLS 3000
#define WINDOW 20
#define FIRST_OWN_REF 0x80000000ul
#define FIRST_ID_OF_B 1000000000u

static struct node {
	struct daemon daemon;
	bool reached; /* a call has gone through; before that the STP may not know the node */
	int last_ref, offered, completed, lost;
} nodes[2];

static struct ssf_sigtran *scf;
static int ids_out_of_range;
static pid_t stp;

static void start_stp(void)
{
	stp = fork();
	if (stp)
		return;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	execl("/bin/sh", "sh", "-c", "exec osmo-stp -c \"$SRCDIR/examples/osmo-stp.cfg\" >>stp.log 2>&1", NULL);
	_exit(127);
}

static void kill_and_wait(pid_t pid)
{
	kill(pid, SIGKILL);
	waitpid(pid, NULL, 0);
}

static void answer_begin(void *user UNUSED, const struct ssf_peer *from, const uint8_t *message, size_t length)
{
	uint32_t id = transaction_id((struct octets){ message, length });
	struct octets end = tcap_end(id);

	ids_out_of_range += (id >= FIRST_ID_OF_B) != (from->point_code == 3);
	ssf_sigtran_send(scf, from, id, end.data, end.length);
}

static void offer_calls(struct node *node)
{
	int window = node->reached ? WINDOW : 1;

	for (; node->offered < CALLS && node->offered - node->completed - node->lost < window; node->offered++)
		line_send(node->daemon.sigcon, "SetupInd ref=%d called=8001", ++node->last_ref);
}

static void serve_line(struct node *node)
{
	const char *line = line_receive(node->daemon.sigcon);
	unsigned long ref = strtoul(strstr(line, "=") + 1, NULL, 10);

	if (starts(line, "SetupReq ")) {
		line_send(node->daemon.sigcon, "SetupConf ref=%lu", ref);
	} else if (starts(line, "SetupResp ")) {
		line_send(node->daemon.sigcon, "ReleaseInd ref=%lu", ref);
		node->reached = true;
		node->completed++;
	} else if (ref < FIRST_OWN_REF && node->reached) {
		node->lost++;
		usleep(5000);
	} else if (ref < FIRST_OWN_REF) {
		node->offered--;
		usleep(50000);
	}
}

static int ended(const struct node *node)
{
	return node->completed + node->lost;
}

/* Runs the load on the nodes from `first` on, until node b has ended this many calls, and node a `calls_of_a`. */
static void run(size_t first, int calls_of_a, int calls)
{
	time_t deadline = time(NULL) + 60;
	struct pollfd fds[SSF_SIGTRAN_MAX_FDS + 2];

	while (ended(&nodes[0]) < calls_of_a || ended(&nodes[1]) < calls) {
		int timeout;
		size_t count = ssf_sigtran_prepare(scf, fds, &timeout);

		if (time(NULL) > deadline)
			bail_out("stuck after %d and %d calls", nodes[0].completed, nodes[1].completed);
		for (size_t i = 0; i < 2; i++) {
			if (i >= first && (!i || nodes[0].reached))
				offer_calls(&nodes[i]);
			fds[count + i] = (struct pollfd){ i >= first ? nodes[i].daemon.sigcon : -1, POLLIN, 0 };
		}
		poll(fds, count + 2, 100);
		ssf_sigtran_dispatch(scf, fds, count);
		for (size_t i = first; i < 2; i++) {
			if (fds[count + i].revents)
				serve_line(&nodes[i]);
		}
	}
}

/* Calls are offered throughout. Those that meet the gap get default handling, at once or at Tssf. */
static void the_stp_restarts_and_nothing_is_left_over(void)
{
	int before[2];

	run(0, CALLS / 10, CALLS / 10);
	kill_and_wait(stp);
	for (size_t i = 0; i < 2; i++) {
		before[i] = nodes[i].completed;
		CHECK(nodes[i].offered > ended(&nodes[i]) && !nodes[i].lost);
	}
	start_stp();
	run(0, CALLS, CALLS);
	for (size_t i = 0; i < 2; i++) {
		printf("# %d calls before the restart, %d lost to it, and %d after it\n", before[i], nodes[i].lost,
		       nodes[i].completed - before[i]);
		CHECK(nodes[i].lost > 0 && nodes[i].completed - before[i] > CALLS / 3);
		CHECK(ask_until(nodes[i].daemon.sigcon, "Sync", "calls=0 dialogues=0 timers=0"));
		nodes[i].offered = nodes[i].completed = nodes[i].lost = 0;
	}
}

static void one_node_dies_and_the_other_loses_no_call(void)
{
	run(0, 0, CALLS / 3);
	CHECK(nodes[0].completed > WINDOW && nodes[0].offered > nodes[0].completed && !nodes[0].lost);
	kill_and_wait(nodes[0].daemon.pid);
	run(1, 0, CALLS);
	printf("# a was killed after %d calls; b completed %d and lost %d\n", nodes[0].completed, nodes[1].completed,
	       nodes[1].lost);
	CHECK(nodes[1].completed == CALLS && !ids_out_of_range);
	CHECK(ask_until(nodes[1].daemon.sigcon, "Sync", "calls=0 dialogues=0 timers=0"));
	CHECK(daemon_stop(&nodes[1].daemon));
}

int main(void)
{
	struct ssf_error error;

	start_stp();
	nodes[0].daemon = daemon_launch("cd a", "--config ssfd.cfg --db ../shared.db --set tssf-initial=3");
	nodes[1].daemon = daemon_launch("cd b", "--config ssfd.cfg --db ../shared.db --set tssf-initial=3");
	scf = ssf_sigtran_new(&(struct ssf_sigtran_host){ .receive = answer_begin }, NULL, &error);
	if (!scf || !ssf_sigtran_set(scf, "scf-point-code", "1", &error) ||
	    !ssf_sigtran_read_config(scf, "scf.cfg", &error) || !ssf_sigtran_start(scf, &error))
		bail_out("%s", error.text);
	RUN(the_stp_restarts_and_nothing_is_left_over);
	RUN(one_node_dies_and_the_other_loses_no_call);
	ssf_sigtran_free(scf);
	kill_and_wait(stp);
	return tap_finish();
}
