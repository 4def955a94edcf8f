/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each signal does. They are served between two passes of the loop, so a handler may do anything. */
#include <signal.h>
#include <stdio.h>

#include <osmocom/core/talloc.h>
#include <osmocom/vty/vty.h>

#include "ssfd/ssfd.h"

static void reopen_files(struct ssfd *ssfd)
{
	log_reopen();
	pcap_reopen(ssfd);
	LOGP(DMAIN, LOGL_NOTICE, "SIGHUP: the log files and the pcap are opened again\n");
}

/* The engine does not use talloc, so its part is given as counts. */
static void report_memory(struct ssfd *ssfd)
{
	struct ssf_status status = ssf_status(ssfd->ssf);

	fprintf(stderr, "ssfd: calls %zu, dialogues %zu, timers %zu\n", status.calls, status.dialogues, status.timers);
	talloc_report(NULL, stderr);
}

static void report_vty_memory(struct ssfd *ssfd UNUSED)
{
	talloc_report_full(tall_vty_ctx, stderr);
}

static struct handler {
	int number;
	void (*act)(struct ssfd *ssfd);
	ev_signal watcher;
} handlers[] = {
	{ .number = SIGTERM, .act = loop_stop },	 { .number = SIGINT, .act = loop_stop },
	{ .number = SIGHUP, .act = reopen_files },	 { .number = SIGUSR1, .act = report_memory },
	{ .number = SIGUSR2, .act = report_vty_memory },
};

static void take_signal(struct ev_loop *ev, ev_signal *watcher, int events UNUSED)
{
	container_of(watcher, struct handler, watcher)->act(ev_userdata(ev));
}

void signals_watch(struct ev_loop *ev)
{
	for (struct handler *handler = handlers; handler < handlers + ARRAY_SIZE(handlers); handler++) {
		ev_signal_init(&handler->watcher, take_signal, handler->number);
		ev_signal_start(ev, &handler->watcher);
	}
}

void signals_ignore(struct ev_loop *ev)
{
	for (struct handler *handler = handlers; handler < handlers + ARRAY_SIZE(handlers); handler++) {
		ev_signal_stop(ev, &handler->watcher);
		signal(handler->number, SIG_IGN);
	}
}
