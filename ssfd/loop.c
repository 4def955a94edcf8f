/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One pass of the loop moves the clock, serves the link, then serves SigCon, and then sends all that they caused, TCAP
 * first. So a TCAP message leaves before the Ok that counts it.
 */
#include <stdlib.h>
#include <time.h>

#include "ssfd/ssfd.h"

/* How long the peers get to read the last releases and aborts. */
#define FAREWELL_SECONDS 2
/* No program can be run to change a trigger in less. */
#define PAUSE_SECONDS 0.001
/* A wall clock that differs from the engine's date by this much has been set. */
#define CLOCK_STEP_MS 100

struct loop {
	ev_prepare before_wait;
	ev_check after_wait;
	ev_timer deadline; /* only wakes the loop */
	ev_timer housekeeping;
	ev_idle catching_up;
	ev_timer farewell;

	uint64_t start_ms;
	int64_t date_offset_ms; /* from the engine's time to the date that it was given */
	bool db_failing;
	ev_tstamp last_input; /* on SigCon */

	size_t count;
	struct pollfd fds[SSF_SIGTRAN_MAX_FDS];
	ev_io watchers[SSF_SIGTRAN_MAX_FDS]; /* one for each of those */
};

static int64_t ms_of(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void clock_set(struct ssfd *ssfd, uint64_t now_ms)
{
	ssf_sigtran_set_time(ssfd->link, now_ms);
	ssf_set_time(ssfd->ssf, now_ms);
}

static uint64_t next_deadline(const struct ssfd *ssfd)
{
	return OSMO_MIN(ssf_next_deadline(ssfd->ssf), ssf_sigtran_next_deadline(ssfd->link));
}

void clock_use_system_date(struct ssfd *ssfd)
{
	int64_t date = ms_of(CLOCK_REALTIME);

	ssf_set_calendar(ssfd->ssf, date);
	ssfd->loop->date_offset_ms = date - ssf_time(ssfd->ssf);
	ssfd->calendar_is_set = false;
}

static void follow_clocks(struct ssfd *ssfd)
{
	uint64_t now = ms_of(CLOCK_MONOTONIC) - ssfd->loop->start_ms;

	if (now == ssf_time(ssfd->ssf))
		return;
	clock_set(ssfd, now);
	if (!ssfd->calendar_is_set &&
	    llabs(ms_of(CLOCK_REALTIME) - (int64_t)now - ssfd->loop->date_offset_ms) > CLOCK_STEP_MS)
		clock_use_system_date(ssfd);
}

static void link_ready(struct ev_loop *ev, ev_io *watcher, int events)
{
	struct loop *loop = ((struct ssfd *)ev_userdata(ev))->loop;

	loop->fds[watcher - loop->watchers].revents =
		(events & EV_READ ? POLLIN : 0) | (events & EV_WRITE ? POLLOUT : 0);
}

static void watch_link(struct ev_loop *ev, struct loop *loop, size_t count)
{
	for (size_t i = 0; i < OSMO_MAX(count, loop->count); i++) {
		const struct pollfd *wanted = &loop->fds[i];
		int events = (wanted->events & POLLIN ? EV_READ : 0) | (wanted->events & POLLOUT ? EV_WRITE : 0);
		ev_io *watcher = &loop->watchers[i];

		if (i < count && ev_is_active(watcher) && watcher->fd == wanted->fd &&
		    (watcher->events & (EV_READ | EV_WRITE)) == events)
			continue;
		ev_io_stop(ev, watcher);
		if (i >= count)
			continue;
		ev_io_init(watcher, link_ready, wanted->fd, events);
		ev_set_priority(watcher, PRIORITY_READINESS);
		ev_io_start(ev, watcher);
	}
	loop->count = count;
}

/* Housekeeping wakes the loop anyway, so only a sooner deadline needs a timer. */
static void wake_in_time(struct ev_loop *ev, const struct ssfd *ssfd, int link_timeout_ms)
{
	uint64_t ms = link_timeout_ms < 0 ? UINT64_MAX : (uint64_t)link_timeout_ms;

	if (!ssfd->options.virtual_clock)
		ms = OSMO_MIN(ms, next_deadline(ssfd) - ssf_time(ssfd->ssf));
	ev_timer_stop(ev, &ssfd->loop->deadline);
	if (ms > SSF_DB_POLL_MS)
		return;
	ev_timer_set(&ssfd->loop->deadline, ms / 1000.0, 0);
	ev_timer_start(ev, &ssfd->loop->deadline);
}

static void before_wait(struct ev_loop *ev, ev_prepare *watcher UNUSED, int events UNUSED)
{
	struct ssfd *ssfd = ev_userdata(ev);
	struct loop *loop = ssfd->loop;
	int timeout_ms;
	size_t count;

	/* The pcap comes first, so that whoever has seen a message finds it there. */
	do {
		pcap_flush(ssfd);
		count = ssf_sigtran_prepare(ssfd->link, loop->fds, &timeout_ms);
	} while (sigcon_flush(ssfd->sigcon));
	watch_link(ev, loop, count);
	wake_in_time(ev, ssfd, timeout_ms);
	ssf_set_log_level(ssfd->ssf, log_wanted_level());
	if (ssfd->stopping && !ssf_sigtran_sending(ssfd->link) && !sigcon_sending(ssfd->sigcon))
		ev_break(ev, EVBREAK_ALL);
}

static void after_wait(struct ev_loop *ev, ev_check *watcher UNUSED, int events UNUSED)
{
	struct ssfd *ssfd = ev_userdata(ev);

	if (!ssfd->options.virtual_clock)
		follow_clocks(ssfd);
	ssf_sigtran_dispatch(ssfd->link, ssfd->loop->fds, ssfd->loop->count);
}

static void wake(struct ev_loop *ev UNUSED, ev_timer *timer UNUSED, int events UNUSED)
{
}

static void poll_db(struct ev_loop *ev, ev_idle *catching_up, int events UNUSED)
{
	struct ssfd *ssfd = ev_userdata(ev);
	struct ssf_error error;
	enum ssf_db_state state = ssf_db_poll(ssfd->db, &error);

	if (state == SSF_DB_FAILED && !ssfd->loop->db_failing)
		LOGP(DMAIN, LOGL_ERROR, "going on with the triggers in memory: %s\n", error.text);
	else if (state != SSF_DB_FAILED && ssfd->loop->db_failing)
		LOGP(DMAIN, LOGL_NOTICE, "the database can be read again\n");
	ssfd->loop->db_failing = state == SSF_DB_FAILED;
	if (state == SSF_DB_BEHIND)
		ev_idle_start(ev, catching_up);
	else
		ev_idle_stop(ev, catching_up);
}

void loop_expect_calls(struct ssfd *ssfd)
{
	struct loop *loop = ssfd->loop;
	ev_tstamp now = ev_now(EV_DEFAULT);

	if (now - loop->last_input >= PAUSE_SECONDS && !loop->db_failing &&
	    ssf_db_poll_triggers(ssfd->db, NULL) == SSF_DB_BEHIND)
		ev_idle_start(EV_DEFAULT, &loop->catching_up);
	loop->last_input = now;
}

static void keep_house(struct ev_loop *ev, ev_timer *timer UNUSED, int events)
{
	struct ssfd *ssfd = ev_userdata(ev);

	poll_db(ev, &ssfd->loop->catching_up, events);
	counters_publish(ssfd);
}

static void farewell_over(struct ev_loop *ev, ev_timer *timer UNUSED, int events UNUSED)
{
	LOGP(DMAIN, LOGL_NOTICE, "stopping although a peer has not read everything\n");
	ev_break(ev, EVBREAK_ALL);
}

void loop_stop(struct ssfd *ssfd)
{
	struct ev_loop *ev = EV_DEFAULT;

	if (ssfd->stopping) {
		ev_break(ev, EVBREAK_ALL);
		return;
	}
	LOGP(DMAIN, LOGL_INFO, "stopping, with %zu calls in progress\n", ssf_status(ssfd->ssf).calls);
	ssfd->stopping = true;
	sigcon_stop_reading(ssfd->sigcon);
	ssf_release_all(ssfd->ssf);
	ev_now_update(ev);
	ev_timer_start(ev, &ssfd->loop->farewell);
}

bool loop_open(struct ssfd *ssfd, struct ssf_error *error)
{
	/* epoll would lose a descriptor that the libraries close and open again within one pass. */
	struct ev_loop *ev = ev_default_loop(EVBACKEND_POLL | EVFLAG_NOENV);
	struct loop *loop = ev ? calloc(1, sizeof(*loop)) : NULL;

	if (!loop)
		return refuse(error, "the event loop cannot start");
	ssfd->loop = loop;
	ev_set_userdata(ev, ssfd);
	ev_prepare_init(&loop->before_wait, before_wait);
	ev_check_init(&loop->after_wait, after_wait);
	ev_set_priority(&loop->after_wait, PRIORITY_LINK);
	ev_init(&loop->deadline, wake);
	ev_timer_init(&loop->housekeeping, keep_house, SSF_DB_POLL_MS / 1000.0, SSF_DB_POLL_MS / 1000.0);
	/* An idle watcher yields to those of its own priority and above. */
	ev_idle_init(&loop->catching_up, poll_db);
	ev_set_priority(&loop->catching_up, PRIORITY_READINESS);
	ev_timer_init(&loop->farewell, farewell_over, FAREWELL_SECONDS, 0);
	signals_watch(ev);
	return true;
}

void loop_run(struct ssfd *ssfd)
{
	struct loop *loop = ssfd->loop;

	loop->start_ms = ms_of(CLOCK_MONOTONIC);
	clock_use_system_date(ssfd);
	ev_prepare_start(EV_DEFAULT, &loop->before_wait);
	ev_check_start(EV_DEFAULT, &loop->after_wait);
	ev_timer_start(EV_DEFAULT, &loop->housekeeping);
	ev_run(EV_DEFAULT, 0);
}

void loop_close(struct ssfd *ssfd)
{
	if (!ssfd->loop)
		return;
	signals_ignore(EV_DEFAULT);
	ev_loop_destroy(EV_DEFAULT);
	free(ssfd->loop);
}
