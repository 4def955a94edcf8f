/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssf-tester serve: the server on a real link and the real clock, until it is stopped. */
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/text.h"
#include "tester/commands.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/serve/catalogue.h"
#include "tester/serve/instance.h"

/* How often the files are looked at, and a link that is down is tried. */
#define CHORE_MS 250

struct scf {
	struct options options;
	struct server server;
	struct catalogue *catalogue;
	uint64_t stamp;
	struct child child;
	struct transport *transport;
	struct capture capture;
	bool link_is_broken;
	int64_t start_ms, chore_ms;
};

static volatile sig_atomic_t is_stopped;

static void stop(int number)
{
	is_stopped = true;
	signal(number, SIG_DFL);
}

static int64_t date_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* For the server */

static void send_tcap(void *user, struct octets message)
{
	struct scf *scf = user;

	if (scf->transport && !scf->link_is_broken)
		scf->link_is_broken = !scf->transport->send(scf->transport, message);
}

static void draw(UNUSED void *user, const struct instance *instance, const struct arrow *arrow)
{
	const char *way = !arrow->channel ? "  " : arrow->from_ssf ? "->" : "<-";

	printf("%s %s %s#%" PRIu64 "  %s%s%s\n", arrow->channel ? "SSF" : "   ", way,
	       instance->service->definition->name, instance->serial, printable(arrow->label),
	       *arrow->detail ? " " : "", printable(arrow->detail));
	fflush(stdout); /* before the SSF can act on it, and its adapter say so */
}

static void show_mistake(UNUSED void *user, const char *text)
{
	print_prefixed(stderr, "ssf-tester: ", text);
}

static void instance_ended(UNUSED void *user, const struct service *service)
{
	catalogue_release(catalogue_of(service));
}

/* For the link */

static void receive_tcap(void *user, struct octets message)
{
	struct scf *scf = user;
	const struct service *started;

	server_run(&scf->server, monotonic_ms() - scf->start_ms);
	started = server_receive(&scf->server, message);
	if (started)
		catalogue_of(started)->users++;
}

static void trace(void *user, bool from_ssf, struct octets sccp)
{
	struct scf *scf = user;
	uint32_t ssf = ssf_point_code(&scf->options), own = scf_point_code(&scf->options);

	capture_add(&scf->capture, from_ssf ? ssf : own, from_ssf ? own : ssf, sccp);
}

/* Setting the SSF up */

static const char *ask(struct stream *sigcon, const char *line, int timeout_ms)
{
	struct pollfd readable = { .fd = sigcon->fd, .events = POLLIN };
	const char *whole = format("%s\n", line), *answer;
	const uint8_t *end;

	if (!stream_write(sigcon, whole, strlen(whole)))
		return "no answer";
	while (!(end = memchr(sigcon->data, '\n', sigcon->length))) {
		if (poll(&readable, 1, timeout_ms) <= 0 || !stream_read(sigcon))
			return "no answer";
	}
	answer = arena_text((const char *)sigcon->data, end - sigcon->data);
	stream_consume(sigcon, end + 1 - sigcon->data);
	return answer;
}

/* The connection is closed again, so that the SSF offers it no calls. */
static bool set_ssf_up(const struct scf *scf, struct ssf_error *error)
{
	const struct options *options = &scf->options;
	struct stream *sigcon = NEW(struct stream);
	bool all_well = true;

	if (!options->test_control)
		return true;
	if (!stream_connect(sigcon, options->inap ? options->sigcon : scf->child.sigcon, options->timeout_ms, error))
		return false;
	for (const struct service *service = scf->catalogue->services; service && all_well; service = service->next) {
		for (size_t i = 0; i < service->set_up.count && all_well; i++) {
			const char *line = service->set_up.items[i],
				   *answer = ask(sigcon, line, (int)options->timeout_ms);

			all_well = !strncmp(answer, "Ok", 2) || fail(error, "%s: %s", line, printable(answer));
		}
	}
	stream_close(sigcon);
	return all_well;
}

static void announce(const struct scf *scf)
{
	for (const struct service *service = scf->catalogue->services; service; service = service->next)
		printf("serving %s, key %s: %s\n", service->definition->name,
		       service->key ? printable(value_format(service->key)) : "any",
		       printable(service->definition->title));
	fputs("ready", stdout);
	if (scf->child.pid)
		printf(" sigcon=%s", scf->child.sigcon);
	putchar('\n');
}

static void close_link(struct scf *scf)
{
	if (scf->transport)
		scf->transport->close(scf->transport);
	scf->transport = NULL;
	scf->link_is_broken = false;
}

static bool open_link(struct scf *scf, struct ssf_error *error)
{
	const struct transport_user user = { receive_tcap, show_mistake, trace, scf, NULL };
	const struct options *options = &scf->options;

	scf->transport = (options->link == LINK_IPA ? ipa_open : m3ua_open)(
		options, options->inap ? options->inap : scf->child.inap, user, error);
	if (scf->transport && !set_ssf_up(scf, error))
		close_link(scf);
	if (scf->transport)
		announce(scf);
	return scf->transport;
}

/* The files */

static void take_catalogue(struct scf *scf, struct catalogue *catalogue)
{
	if (scf->catalogue)
		catalogue_release(scf->catalogue);
	scf->catalogue = catalogue;
	scf->server.services = catalogue->services;
	scf->server.last_resort = catalogue->last_resort;
}

static void follow_files(struct scf *scf)
{
	uint64_t stamp = catalogue_stamp(scf->catalogue, &scf->options);
	struct catalogue *catalogue;
	struct ssf_error error;

	if (stamp == scf->stamp)
		return;
	scf->stamp = stamp;
	catalogue = catalogue_read(&scf->options);
	if (!catalogue) {
		show_mistake(scf, "the services stay as they were");
		return;
	}
	take_catalogue(scf, catalogue);
	if (scf->transport && !set_ssf_up(scf, &error))
		show_mistake(scf, error.text);
	announce(scf);
}

/* The loop */

static void exchange(struct scf *scf)
{
	uint64_t next_ms = timers_next(&scf->server.timers);
	int64_t end_ms = next_ms < (uint64_t)scf->chore_ms ? (int64_t)next_ms : scf->chore_ms;
	int64_t left_ms = end_ms - (monotonic_ms() - scf->start_ms);
	struct pollfd none[MAX_OTHER_FDS];

	for (size_t i = 0; i < MAX_OTHER_FDS; i++)
		none[i] = (struct pollfd){ .fd = -1 };
	left_ms = left_ms < 0 ? 0 : left_ms;
	if (!scf->transport) {
		poll(NULL, 0, (int)left_ms);
	} else if (scf->link_is_broken || !scf->transport->wait(scf->transport, none, (int)left_ms)) {
		show_mistake(scf, "the link to the SSF is down");
		close_link(scf);
	}
	server_run(&scf->server, monotonic_ms() - scf->start_ms);
}

/* An SSF of others may come back, but not one of our own. */
static void serve(struct scf *scf)
{
	struct ssf_error error;

	while (!is_stopped && (scf->transport || scf->options.inap)) {
		size_t mark = arena_mark();

		fflush(stdout);
		exchange(scf);
		if ((int64_t)scf->server.timers.now >= scf->chore_ms) {
			follow_files(scf);
			if (!scf->transport)
				open_link(scf, &error);
			scf->chore_ms = monotonic_ms() - scf->start_ms + CHORE_MS;
		}
		arena_release(mark);
	}
}

static void read_arguments(struct scf *scf, int argc, char **argv)
{
	struct options *options = &scf->options;
	struct catalogue *catalogue;

	options_read_either_side(options, argc, argv);
	if (options->sigcon && !options->inap)
		die("an SSF that is already running needs --inap");
	if (!options->paths.count)
		die("serve needs a file or folder of services");
	if (options->has_virtual_clock || options->manager || options->disturbances || options->command.count ||
	    options->html || options->junit || options->pcap_folder)
		die("serve runs in real time, and has no manager, disturbances or reports");
	options->virtual_clock = false;
	catalogue = catalogue_read(options);
	if (!catalogue)
		exit(EXIT_TROUBLE);
	take_catalogue(scf, catalogue);
	scf->stamp = catalogue_stamp(catalogue, options);
}

int command_serve(int argc, char **argv)
{
	struct server_user callbacks = { send_tcap, NULL, show_mistake, instance_ended };
	struct scf *scf = NEW(struct scf);
	struct server *server = &scf->server;
	struct ssf_error error;
	const char *problem;
	size_t cut_short;

	read_arguments(scf, argc, argv);
	callbacks.draw = scf->options.ladders ? draw : NULL;
	server->callbacks = &callbacks;
	server->user = scf;
	server->options = &scf->options;
	server->date_ms = date_ms() + 60000 * scf->options.settings.utc_offset;
	server_init(server);
	scf->start_ms = monotonic_ms();
	if (scf->options.pcap)
		capture_open(&scf->capture, scf->options.pcap);
	if (!scf->options.inap)
		child_start_quiet(&scf->child, &scf->options);
	signal(SIGINT, stop);
	signal(SIGTERM, stop);
	if (!open_link(scf, &error))
		die("%s", error.text);
	serve(scf);
	cut_short = server->running;
	server_stop(server);
	printf("served %" PRIu64 " dialogues, %" PRIu64 " with mistakes, %zu cut short\n", server->started,
	       server->mistakes, cut_short);
	close_link(scf);
	capture_close(&scf->capture);
	problem = child_stop(&scf->child);
	if (problem && !is_stopped)
		show_mistake(scf, problem);
	catalogue_release(scf->catalogue);
	options_free(&scf->options);
	return is_stopped ? EXIT_SUCCESS : EXIT_TROUBLE;
}
