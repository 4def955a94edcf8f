/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define DEFAULT_LISTEN "127.0.0.1:5060"
#define DEFAULT_SIGCON "127.0.0.1:4390"
#define DEFAULT_MAX_LEGS "10000"
#define MOST_LEGS 1000000

static const char help[] =
	"usage: ssf-sip [OPTION...]\n"
	"Lets SIP phones and switches make Intelligent Network calls through ssfd.\n"
	"\n"
	"  --listen ADDR:PORT   where SIP comes in, by UDP and TCP (" DEFAULT_LISTEN ")\n"
	"  --sigcon ADDR:PORT   where ssfd is (" DEFAULT_SIGCON ")\n"
	"  --route PREFIX=URI   send calls to numbers with this prefix to sip:[USER@]ADDR[:PORT];\n"
	"                       may be repeated, and an empty prefix matches every number\n"
	"  --trust-routes       assert the caller's number even if the caller withholds it\n"
	"  --max-legs N         refuse calls beyond this many SIP dialogs, two a call (" DEFAULT_MAX_LEGS ")\n"
	"  --log-level LEVEL    debug, info, notice or error (notice)\n"
	"  -h, --help           print this\n"
	"  -V, --version        print the version\n"
	"\n"
	"Port 0 is any free port. The line that starts \"ssf-sip: ready\" gives the one in use.\n";

enum {
	LISTEN = 256,
	SIGCON,
	ROUTE,
	TRUST_ROUTES,
	MAX_LEGS,
	LOG_LEVEL
};

static const struct option long_options[] = {
	{ "listen", required_argument, NULL, LISTEN },
	{ "sigcon", required_argument, NULL, SIGCON },
	{ "route", required_argument, NULL, ROUTE },
	{ "trust-routes", no_argument, NULL, TRUST_ROUTES },
	{ "max-legs", required_argument, NULL, MAX_LEGS },
	{ "log-level", required_argument, NULL, LOG_LEVEL },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

static bool add_route(struct options *options, const char *text, struct ssf_error *error)
{
	struct route *route = &options->routes[options->route_count];
	const struct route *other;

	if (options->route_count == MAX_ROUTES)
		return fail(error, "there may be %d routes", MAX_ROUTES);
	if (!route_read(text, route, error))
		return false;
	other = route_for(options->routes, options->route_count++, route->prefix);
	return !other || strcmp(other->prefix, route->prefix) != 0 ||
	       fail(error, "the prefix '%s' has a route already", route->prefix);
}

static bool take(struct options *options, int option, const char *text, struct ssf_error *error)
{
	int64_t number;

	switch (option) {
	case LISTEN:
		return address_read(text, 0, &options->listen, error) &&
		       (!address_is_wildcard(&options->listen) ||
			fail(error, "give one address of this host, since phones are told to send to it"));
	case SIGCON:
		return address_read(text, 0, &options->sigcon, error);
	case ROUTE:
		return add_route(options, text, error);
	case TRUST_ROUTES:
		options->trust_routes = true;
		return true;
	case MAX_LEGS:
		if (!text_to_number(text, 1, MOST_LEGS, &number))
			return fail(error, "'%.80s' is not a number from 1 to %d", text, MOST_LEGS);
		options->max_legs = number;
		return true;
	default:
		number = text_to_choice(text, LEVEL_NAMES);
		options->log_level = number;
		return number >= 0 || fail(error, "'%.80s' is not debug, info, notice or error", text);
	}
}

/* SIP leaves by the socket that it comes in on. */
static bool routes_can_be_reached(const struct options *options, struct ssf_error *error)
{
	const struct address *ours = &options->listen;

	for (size_t i = 0; i < options->route_count; i++) {
		const struct address *theirs = &options->routes[i].address;

		if (theirs->socket.ss_family != ours->socket.ss_family ||
		    (address_is_loopback(ours) && !address_is_loopback(theirs)))
			return fail(error, "%s cannot be reached from %s; give another address with --listen",
				    theirs->host, ours->host);
	}
	return true;
}

static _Noreturn void give_up(const char *option, const char *why)
{
	if (why)
		fprintf(stderr, "ssf-sip: --%s: %s\n", option, why);
	fputs("Try 'ssf-sip --help'.\n", stderr);
	exit(2);
}

void options_read(struct options *options, int argc, char **argv)
{
	struct ssf_error error;
	int option, index;

	take(options, LISTEN, DEFAULT_LISTEN, NULL);
	take(options, SIGCON, DEFAULT_SIGCON, NULL);
	take(options, MAX_LEGS, DEFAULT_MAX_LEGS, NULL);
	options->log_level = LEVEL_NOTICE;
	argv[0] = "ssf-sip"; /* for getopt's messages */
	while ((option = getopt_long(argc, argv, "hV", long_options, &index)) != -1) {
		if (option == 'h' || option == 'V') {
			fputs(option == 'h' ? help : "ssf-sip " PACKAGE_VERSION "\n", stdout);
			exit(0);
		}
		if (option == '?')
			give_up(NULL, NULL);
		if (!take(options, option, optarg, &error))
			give_up(long_options[index].name, error.text);
	}
	if (optind < argc) {
		fprintf(stderr, "ssf-sip: only options are taken, not '%s'\n", argv[optind]);
		give_up(NULL, NULL);
	}
	if (!routes_can_be_reached(options, &error))
		give_up("route", error.text);
}
