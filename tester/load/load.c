/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/load/load.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "protocol/sigcon/signal.h"
#include "tester/iut/child.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/load/plan.h"
#include "tester/iut/net.h"
#include "tester/parties/exchanges.h"

#define MAX_PROBLEMS_SHOWN 10
#define LONGEST_WAIT_MS 100
#define US_A_SECOND 1000000

/* What the SSF holds, as Sync tells it. */
struct holdings {
	int64_t calls, dialogues, timers;
};

/* The state of things at one moment. CPU time and memory are known only of an ssfd that we started. */
struct sample {
	uint64_t time_us, offered, completed, failed;
	uint64_t cpu_us, memory_kb;
	uint64_t adapter_cpu_us; /* of an ssf-isup that we started */
};

struct load {
	struct plan plan;
	struct traffic traffic;
	struct child child;
	struct transport *transport;
	struct exchanges *exchanges; /* if the parties are on ISUP */
	struct queue for_trunk;	     /* their lines, which must wait until the exchange has finished a message */
	struct stream sigcon;
	char lines[16384]; /* waiting to be written */
	size_t lines_length;
	struct ssf_error trouble; /* which ends the run */
	bool awaits_ok;
	struct holdings holdings;
	uint64_t start_us, problems;
	struct sample last_shown;
};

static volatile sig_atomic_t interrupted;

static void interrupt(int number)
{
	interrupted = true;
	signal(number, SIG_DFL);
}

static uint64_t us_of(clockid_t clock)
{
	struct timespec now = { 0 };

	clock_gettime(clock, &now);
	return (uint64_t)now.tv_sec * US_A_SECOND + now.tv_nsec / 1000;
}

static bool in_trouble(const struct load *load)
{
	return load->trouble.text[0];
}

static void trouble(struct load *load, const char *text)
{
	if (!in_trouble(load))
		fail(&load->trouble, "%s", text);
}

/* Writing */

static void flush_lines(struct load *load)
{
	if (load->lines_length && !in_trouble(load) && !stream_write(&load->sigcon, load->lines, load->lines_length))
		trouble(load, "the SSF does not take lines on SigCon");
	load->lines_length = 0;
}

static void send_on_sigcon(struct load *load, const char *line)
{
	size_t length = strlen(line);

	if (load->lines_length + length >= sizeof(load->lines))
		flush_lines(load);
	*stpcpy(load->lines + load->lines_length, line) = '\n';
	load->lines_length += length + 1;
}

static void send_line(void *user, const char *line)
{
	struct load *load = user;

	if (!load->exchanges)
		send_on_sigcon(load, line);
	else if (!queue_room(&load->for_trunk, strlen(line) + 1, SIZE_MAX / 2))
		trouble(load, "out of memory");
	else
		load->for_trunk.end =
			stpcpy(load->for_trunk.data + load->for_trunk.end, line) + 1 - load->for_trunk.data;
}

static void flush_trunk(struct load *load, struct pollfd *fd)
{
	struct queue *lines = &load->for_trunk;

	while (queue_length(lines)) {
		const char *line = format("%s", lines->data + lines->start);

		queue_drop(lines, strlen(line) + 1);
		exchanges_send(load->exchanges, line);
	}
	if (!exchanges_prepare(load->exchanges, fd))
		trouble(load, "the trunk does not take a message");
}

static void send_tcap(void *user, struct octets message)
{
	struct load *load = user;

	if (!in_trouble(load) && !load->transport->send(load->transport, message))
		trouble(load, "the link to the SSF does not take messages");
}

static void show_problem(void *user, const char *what)
{
	struct load *load = user;

	if (++load->problems <= MAX_PROBLEMS_SHOWN)
		fprintf(stderr, "ssf-tester: %s\n", printable(what));
	else if (load->problems == MAX_PROBLEMS_SHOWN + 1)
		fputs("ssf-tester: further problems are only counted\n", stderr);
}

/* Reading */

static uint64_t elapsed_us(const struct load *load)
{
	return us_of(CLOCK_MONOTONIC) - load->start_us;
}

/* Timers are left for later, so that a pause of ours fails no call whose answer is already here. */
static void take_tcap(void *user, struct octets message)
{
	struct load *load = user;

	load->traffic.now_us = elapsed_us(load);
	traffic_receive_tcap(&load->traffic, message);
}

static void take_primitive(void *user, const struct ssf_primitive *primitive)
{
	struct load *load = user;

	load->traffic.now_us = elapsed_us(load);
	traffic_receive_primitive(&load->traffic, primitive);
}

static void take_garbage(void *user, const char *what)
{
	traffic_note_stray(&((struct load *)user)->traffic, "%s", what);
}

static void ignore_sccp(UNUSED void *user, UNUSED bool from_ssf, UNUSED struct octets sccp)
{
}

static int64_t count_of(const struct ssf_primitive *answer, const char *key)
{
	return primitive_number(answer, key, INT64_MAX, 0);
}

static void take_line(struct load *load, char *line)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	struct ssf_error error;

	if (!ssf_primitive_parse(line, &primitive, params, &error)) {
		traffic_note_stray(&load->traffic, "a bad SigCon line: %s", error.text);
	} else if (primitive.name && load->awaits_ok && !strcasecmp(primitive.name, "Ok")) {
		load->awaits_ok = false;
		load->holdings = (struct holdings){ count_of(&primitive, "calls"), count_of(&primitive, "dialogues"),
						    count_of(&primitive, "timers") };
	} else if (primitive.name) {
		traffic_receive_primitive(&load->traffic, &primitive);
	}
}

static void read_lines(struct load *load)
{
	struct stream *stream = &load->sigcon;
	char *start = (char *)stream->data, *at = start;

	if (!stream_read(stream))
		trouble(load, "the SSF closed the SigCon connection, or sent a line without end");
	load->traffic.now_us = elapsed_us(load);
	for (char *end; (end = memchr(at, '\n', stream->length - (at - start))); at = end + 1) {
		*end = '\0';
		take_line(load, at);
	}
	stream_consume(stream, at - start);
}

/* Writes what waits, and reads what comes by `until_us` or the next timer. */
static void exchange(struct load *load, uint64_t until_us)
{
	uint64_t now_ms = load->traffic.now_us / 1000, until_ms = timers_next(&load->traffic.timers);
	struct pollfd fds[MAX_OTHER_FDS];
	size_t mark = arena_mark();
	int wait_ms;

	if (until_us / 1000 < until_ms)
		until_ms = until_us / 1000 + 1;
	for (size_t i = 0; i < MAX_OTHER_FDS; i++)
		fds[i] = (struct pollfd){ .fd = i ? -1 : load->sigcon.fd, .events = POLLIN };
	flush_lines(load);
	if (load->exchanges)
		flush_trunk(load, &fds[1]);
	until_ms = until_ms < now_ms ? now_ms : until_ms;
	wait_ms = until_ms - now_ms < LONGEST_WAIT_MS ? (int)(until_ms - now_ms) : LONGEST_WAIT_MS;
	if (!load->transport)
		poll(fds, MAX_OTHER_FDS, wait_ms);
	else if (!load->transport->wait(load->transport, fds, wait_ms))
		trouble(load, "the link to the SSF went down");
	if (fds[0].revents)
		read_lines(load);
	if (load->exchanges && !exchanges_dispatch(load->exchanges, &fds[1]))
		trouble(load, "the trunk to the SSF went down");
	traffic_set_time(&load->traffic, elapsed_us(load));
	arena_release(mark);
}

/* Sends a line of test control, and waits for its Ok. */
static void control(struct load *load, const char *line)
{
	uint64_t deadline = elapsed_us(load) + load->plan.options.timeout_ms * 1000, strays = load->traffic.strays;

	load->awaits_ok = true;
	send_on_sigcon(load, line);
	/* Before the first call, an Error can only be the answer. */
	while (load->awaits_ok && !in_trouble(load) && load->traffic.now_us < deadline &&
	       (load->traffic.offered || load->traffic.strays == strays))
		exchange(load, deadline);
	if (load->awaits_ok)
		trouble(load, format("the SSF does not answer Ok to %s", line));
}

/* Measuring */

static uint64_t resident_kb(pid_t pid)
{
	size_t mark = arena_mark();
	const char *text, *second = read_text_file(format("/proc/%d/statm", pid), &text) ? NULL : strchr(text, ' ');
	uint64_t pages = second ? strtoull(second, NULL, 10) : 0;

	arena_release(mark);
	return pages * sysconf(_SC_PAGESIZE) / 1024;
}

static struct sample take_sample(const struct load *load)
{
	const struct traffic *traffic = &load->traffic;
	struct sample sample = { elapsed_us(load), traffic->offered, traffic->completed, traffic->failed, 0, 0, 0 };
	clockid_t clock;

	if (load->child.pid && !clock_getcpuclockid(load->child.pid, &clock)) {
		sample.cpu_us = us_of(clock);
		sample.memory_kb = resident_kb(load->child.pid);
	}
	if (load->exchanges && load->exchanges->child.pid && !clock_getcpuclockid(load->exchanges->child.pid, &clock))
		sample.adapter_cpu_us = us_of(clock);
	return sample;
}

static double rate_of(uint64_t count, uint64_t us)
{
	return us ? (double)count * US_A_SECOND / (double)us : 0;
}

static void show_progress(struct load *load)
{
	const struct sample *last = &load->last_shown;
	struct sample now;

	if (!load->plan.progress_ms || load->traffic.now_us < last->time_us + load->plan.progress_ms * 1000)
		return;
	now = take_sample(load);
	fprintf(stderr,
		"%6.1f s: %" PRIu64 " of %" PRId64 " offered, %.0f a second, %" PRIu64 " in progress, %" PRIu64
		" failed",
		(double)now.time_us / US_A_SECOND, now.offered, load->plan.background + load->plan.count,
		rate_of(now.offered - last->offered, now.time_us - last->time_us), traffic_in_progress(&load->traffic),
		now.failed);
	fprintf(stderr, now.memory_kb ? ", ssfd has %" PRIu64 " kB\n" : "\n", now.memory_kb);
	load->last_shown = now;
}

/* The run */

static bool has_room(const struct load *load)
{
	return load->traffic.active < (size_t)load->plan.window;
}

/* Offers exactly `count` calls, unless interrupted, and returns when the last has been offered. */
static void offer(struct load *load, uint64_t count, int64_t kind, uint64_t hold_ms, uint64_t rate)
{
	uint64_t first_us = load->traffic.now_us, due_us = first_us, done = 0;

	while (done < count && !interrupted && !in_trouble(load)) {
		if (has_room(load) && due_us <= load->traffic.now_us) {
			traffic_offer(&load->traffic, kind == CALLS_MIXED ? (int64_t)(done % CALL_KINDS) : kind,
				      hold_ms);
			done++;
			due_us = rate ? first_us + done * US_A_SECOND / rate : 0;
		} else {
			exchange(load, has_room(load) ? due_us : UINT64_MAX);
			show_progress(load);
		}
	}
}

/* Every call but those held for ever has a timer. */
static void await_calls(struct load *load)
{
	while (load->traffic.timers.running && !in_trouble(load)) {
		exchange(load, UINT64_MAX);
		show_progress(load);
	}
}

static void release_background(struct load *load)
{
	while (!in_trouble(load) && traffic_in_progress(&load->traffic)) {
		while (has_room(load) && traffic_release_kept(&load->traffic))
			;
		exchange(load, UINT64_MAX);
		show_progress(load);
	}
}

static void print_latency(const char *name, const struct latency *latency)
{
	if (latency->count)
		printf("%-20s p50=%" PRIu64 " p90=%" PRIu64 " p99=%" PRIu64 " p99.9=%" PRIu64 " max=%" PRIu64 "\n",
		       name, latency_percentile(latency, 500), latency_percentile(latency, 900),
		       latency_percentile(latency, 990), latency_percentile(latency, 999), latency->longest);
}

static void print_figures(const struct load *load, struct sample idle, struct sample before, struct sample after)
{
	const struct traffic *traffic = &load->traffic;
	uint64_t calls = after.offered - before.offered, us = after.time_us - before.time_us;

	printf("%-20s %" PRIu64 "\n", "offered", traffic->offered);
	printf("%-20s %" PRIu64 "\n", "completed", traffic->completed);
	printf("%-20s %" PRIu64 "\n", "failed", traffic->offered - traffic->completed);
	printf("%-20s %" PRIu64 "\n", "strays", traffic->strays);
	printf("%-20s %.3f\n", "seconds", (double)us / US_A_SECOND);
	printf("%-20s %.0f\n", "calls-a-second", rate_of(after.completed - before.completed, us));
	print_latency("initial-dp-us", &traffic->to_initial_dp);
	print_latency("setup-req-us", &traffic->to_setup_req);
	if (!calls || !after.memory_kb)
		return;
	printf("%-20s %.2f\n", "ssfd-cpu-us-a-call", (double)(after.cpu_us - before.cpu_us) / (double)calls);
	if (after.adapter_cpu_us)
		printf("%-20s %.2f\n", "isup-cpu-us-a-call",
		       (double)(after.adapter_cpu_us - before.adapter_cpu_us) / (double)calls);
	printf("%-20s idle=%" PRIu64 " before=%" PRIu64 " after=%" PRIu64 "\n", "ssfd-memory-kb", idle.memory_kb,
	       before.memory_kb, after.memory_kb);
}

static void await_idle_circuits(struct load *load)
{
	uint64_t deadline = elapsed_us(load) + load->plan.options.timeout_ms * 1000;
	bool is_tested = false;

	while ((!is_tested || load->exchanges->awaits_answer) && !in_trouble(load)) {
		if (!is_tested && !queue_length(&load->for_trunk) && !exchange_busy_count(&load->exchanges->exchange)) {
			exchanges_test(load->exchanges);
			is_tested = true;
		}
		exchange(load, deadline);
		if (elapsed_us(load) > deadline)
			trouble(load, "the SSF does not let all circuits become idle");
	}
}

/* Whether the SSF holds no more than it did. */
static bool nothing_is_left(struct load *load, struct holdings before)
{
	const struct holdings *now = &load->holdings;

	control(load, "Sync");
	if (in_trouble(load))
		return false;
	printf("%-20s calls=%" PRId64 " dialogues=%" PRId64 " timers=%" PRId64 "\n", "left", now->calls - before.calls,
	       now->dialogues - before.dialogues, now->timers - before.timers);
	return now->calls <= before.calls && now->dialogues <= before.dialogues && now->timers <= before.timers;
}

static bool run(struct load *load)
{
	const struct plan *plan = &load->plan;
	struct traffic *traffic = &load->traffic;
	struct holdings holdings = load->holdings;
	struct sample idle = take_sample(load), before, after;

	traffic_set_time(traffic, idle.time_us);
	offer(load, plan->background, traffic->plays_scf ? CALL_MONITORED : CALL_SIMPLE, TRAFFIC_FOR_EVER, 0);
	await_calls(load);
	traffic->to_initial_dp = traffic->to_setup_req = (struct latency){ 0 };
	before = take_sample(load);
	offer(load, plan->count, plan->kind, plan->hold_ms, plan->rate);
	await_calls(load);
	after = take_sample(load);
	release_background(load);
	if (load->exchanges)
		await_idle_circuits(load);
	print_figures(load, idle, before, after);
	return (!plan->options.test_control || nothing_is_left(load, holdings)) && !traffic->strays &&
	       traffic->completed == (uint64_t)(plan->background + plan->count);
}

static bool connect_to_ssf(struct load *load)
{
	const struct transport_user user = { take_tcap, take_garbage, ignore_sccp, load, NULL };
	const struct options *options = &load->plan.options;

	if (!options->sigcon)
		child_start_quiet(&load->child, options);
	if (load->traffic.plays_scf)
		load->transport = (options->link == LINK_IPA ? ipa_open : m3ua_open)(
			options, options->inap ? options->inap : load->child.inap, user, &load->trouble);
	if (in_trouble(load) || !stream_connect(&load->sigcon, options->sigcon ? options->sigcon : load->child.sigcon,
						options->timeout_ms, &load->trouble))
		return false;
	load->start_us = us_of(CLOCK_MONOTONIC);
	if (!load->traffic.plays_scf)
		control(load, "Attach origin=1");
	else if (options->test_control)
		control(load, format("SetTrigger dp=analysedInformation key=1 called=%s", load->plan.prefix));
	if (options->test_control)
		control(load, "Sync");
	if (options->parties_on_isup && !in_trouble(load))
		load->exchanges = exchanges_open(options, options->sigcon ? options->sigcon : load->child.sigcon, NULL,
						 (struct exchanges_user){ take_primitive, take_garbage, NULL, load },
						 &load->trouble);
	if (load->exchanges)
		await_idle_circuits(load);
	return !in_trouble(load);
}

int command_load(int argc, char **argv)
{
	static const struct traffic_user callbacks = { send_tcap, send_line, show_problem };
	struct load *load = NEW(struct load);
	int status = EXIT_TROUBLE;
	const char *end, *adapter_end;

	plan_read(&load->plan, argc, argv);
	load->sigcon.fd = -1;
	load->traffic.callbacks = &callbacks;
	load->traffic.user = load;
	load->traffic.prefix = load->plan.prefix;
	load->traffic.timeout_ms = load->plan.options.timeout_ms;
	load->traffic.plays_scf = !load->plan.leaves_scf_to_others;
	traffic_init(&load->traffic);
	if (connect_to_ssf(load)) {
		signal(SIGINT, interrupt);
		status = run(load) ? EXIT_SUCCESS : EXIT_FAILURE;
	}
	if (in_trouble(load))
		fprintf(stderr, "ssf-tester: %s\n", load->trouble.text);
	stream_close(&load->sigcon);
	if (load->transport)
		load->transport->close(load->transport);
	adapter_end = exchanges_close(load->exchanges);
	queue_clear(&load->for_trunk);
	end = child_stop(&load->child);
	end = end ? end : adapter_end;
	if (end)
		print_prefixed(stderr, "ssf-tester: ", end);
	traffic_free(&load->traffic);
	options_free(&load->plan.options);
	return end && !status ? EXIT_FAILURE : status;
}
