/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The counters of the engine and of the link reach a StatsD server. */
#include <arpa/inet.h>
#include <time.h>

#include "tests/ssfd/peer.h"
#include "tests/tap.h"

static void counters_are_exported(void)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	socklen_t length = sizeof(address);
	int server = socket(AF_INET, SOCK_DGRAM, 0);
	FILE *config = fopen("statsd.cfg", "w");
	bool attempts = false, no_route = false;
	struct daemon daemon;

	if (!config || server < 0 || bind(server, (struct sockaddr *)&address, length) ||
	    getsockname(server, (struct sockaddr *)&address, &length))
		bail_out("no StatsD server");
	setsockopt(server, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ .tv_sec = 1 }, sizeof(struct timeval));
	fprintf(config,
		"stats interval 1\nstats reporter statsd\n remote-ip 127.0.0.1\n remote-port %d\n level global\n enable\n",
		ntohs(address.sin_port));
	fclose(config);
	daemon = daemon_launch("", "-c statsd.cfg");
	CHECK(starts(ask(daemon.sigcon, "SetupInd ref=1 called=8001"), "ReleaseReq "));
	for (time_t end = time(NULL) + 15; time(NULL) < end && !(attempts && no_route);) {
		char report[2048] = "";

		recv(server, report, sizeof(report) - 1, 0);
		attempts |= !!strstr(report, "ssf.0.call.attempts:1|c");
		no_route |= !!strstr(report, "ssf.0.link.no_route:1|c");
	}
	CHECK(attempts && no_route);
	CHECK(daemon_stop(&daemon));
}

int main(void)
{
	RUN(counters_are_exported);
	return tap_finish();
}
