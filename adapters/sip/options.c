/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"

#define DEFAULT_LISTEN "127.0.0.1:5060"
#define DEFAULT_SIGCON "127.0.0.1:4390"
#define DEFAULT_MAX_LEGS "10000"
#define DEFAULT_SESSION "1800"
#define DEFAULT_MAX_RATE "2000"
#define DEFAULT_MAX_REGISTRATIONS "1000"
#define DEFAULT_RTP_PORTS "16384-32767"
#define DEFAULT_RECORDINGS_MB "1024"
#define DEFAULT_SPEECH "flite -f /dev/stdin -o /dev/stdout"
#define MOST 1000000

static const char help[] =
	"usage: ssf-sip [OPTION...]\n"
	"Lets SIP phones and switches make Intelligent Network calls through ssfd.\n"
	"\n"
	"  --listen ADDR:PORT        where SIP comes in, by UDP and TCP (" DEFAULT_LISTEN ")\n"
	"  --sigcon ADDR:PORT        where ssfd is (" DEFAULT_SIGCON ")\n"
	"  --route PREFIX=URI        send calls to numbers with this prefix to sip:[USER@]ADDR[:PORT];\n"
	"                            may be repeated, and an empty prefix matches every number\n"
	"  --trust-routes            assert the caller's number even if the caller withholds it\n"
	"  --session-expires S       ask for a session timer of this length; 0 for none (" DEFAULT_SESSION ")\n"
	"  --max-legs N              refuse calls beyond this many SIP dialogs, two a call (" DEFAULT_MAX_LEGS ")\n"
	"  --max-rate N              take this many requests a second from one host (" DEFAULT_MAX_RATE ")\n"
	"\n"
	"  --passwords FILE          let phones register with these, in lines of NUMBER:PASSWORD\n"
	"  --open-registrar          let anyone register, as on loopback\n"
	"  --max-registrations N     keep this many (" DEFAULT_MAX_REGISTRATIONS ")\n"
	"\n"
	"  --audio                   end RTP here: mix, play, record, and hear keys\n"
	"  --rtp-ports FIRST-LAST    for that (" DEFAULT_RTP_PORTS ")\n"
	"  --prompts FOLDER          has the messages as ID.wav\n"
	"  --speech COMMAND          turns text into WAV (" DEFAULT_SPEECH ")\n"
	"  --recordings FOLDER       takes what is recorded, as ID.wav\n"
	"  --max-recordings MB       and holds at most so much (" DEFAULT_RECORDINGS_MB ")\n"
	"\n"
	"  --log-level LEVEL         debug, info, notice or error (notice)\n"
	"  -h, --help                print this\n"
	"  -V, --version             print the version\n"
	"\n"
	"Port 0 is any free port. The line that starts \"ssf-sip: ready\" gives the one in use.\n";

enum {
	LISTEN = 256,
	SIGCON,
	ROUTE,
	TRUST_ROUTES,
	MAX_LEGS,
	LOG_LEVEL,
	SESSION_EXPIRES,
	MAX_RATE,
	PASSWORDS,
	OPEN_REGISTRAR,
	MAX_REGISTRATIONS,
	AUDIO,
	/* These need that one. */
	RTP_PORTS,
	PROMPTS,
	SPEECH,
	RECORDINGS,
	MAX_RECORDINGS,
};

static const struct option long_options[] = {
	{ "listen", required_argument, NULL, LISTEN },
	{ "sigcon", required_argument, NULL, SIGCON },
	{ "route", required_argument, NULL, ROUTE },
	{ "trust-routes", no_argument, NULL, TRUST_ROUTES },
	{ "max-legs", required_argument, NULL, MAX_LEGS },
	{ "log-level", required_argument, NULL, LOG_LEVEL },
	{ "session-expires", required_argument, NULL, SESSION_EXPIRES },
	{ "max-rate", required_argument, NULL, MAX_RATE },
	{ "passwords", required_argument, NULL, PASSWORDS },
	{ "open-registrar", no_argument, NULL, OPEN_REGISTRAR },
	{ "max-registrations", required_argument, NULL, MAX_REGISTRATIONS },
	{ "audio", no_argument, NULL, AUDIO },
	{ "rtp-ports", required_argument, NULL, RTP_PORTS },
	{ "prompts", required_argument, NULL, PROMPTS },
	{ "speech", required_argument, NULL, SPEECH },
	{ "recordings", required_argument, NULL, RECORDINGS },
	{ "max-recordings", required_argument, NULL, MAX_RECORDINGS },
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

static bool read_count(const char *text, int64_t least, int64_t most, uint64_t *count, struct ssf_error *error)
{
	int64_t number;

	if (!text_to_number(text, least, most, &number))
		return fail(error, "'%.80s' is not a number from %d to %d", text, (int)least, (int)most);
	*count = number;
	return true;
}

static bool read_ports(struct options *options, const char *text, struct ssf_error *error)
{
	char first[NUMBER_TEXT_SIZE];
	size_t length = strcspn(text, "-");
	int64_t low, high;

	snprintf(first, sizeof(first), "%.*s", (int)length, text);
	if (!text[length] || !text_to_number(first, 1, UINT16_MAX, &low) ||
	    !text_to_number(text + length + 1, low + low % 2, UINT16_MAX, &high))
		return fail(error, "'%.80s' is not FIRST-LAST, with an even port among them", text);
	options->first_rtp_port = low + low % 2;
	options->last_rtp_port = high;
	return true;
}

static bool read_folder(const char *text, const char **folder, struct ssf_error *error)
{
	struct stat status;

	*folder = text;
	return (!stat(text, &status) && S_ISDIR(status.st_mode)) || fail(error, "'%.200s' is not a folder", text);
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
		return read_count(text, 1, MOST, &options->max_legs, error);
	case SESSION_EXPIRES:
		return read_count(text, 0, 86400, &options->session_seconds, error);
	case MAX_RATE:
		return read_count(text, 1, MOST, &options->max_rate, error);
	case PASSWORDS:
		options->passwords = text;
		return true;
	case OPEN_REGISTRAR:
		options->open_registrar = true;
		return true;
	case MAX_REGISTRATIONS:
		return read_count(text, 0, MOST, &options->max_registrations, error);
	case AUDIO:
		options->audio = true;
		return true;
	case RTP_PORTS:
		return read_ports(options, text, error);
	case PROMPTS:
		return read_folder(text, &options->prompts, error);
	case SPEECH:
		options->speech = text;
		return (text[strspn(text, " ")] && strlen(text) < MAX_SPEECH_COMMAND) ||
		       fail(error, "it is empty, or too long");
	case RECORDINGS:
		return read_folder(text, &options->recordings, error);
	case MAX_RECORDINGS:
		return read_count(text, 1, MOST, &options->recordings_mb, error);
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
	const char *needs_audio = NULL;
	struct ssf_error error;
	int option, index;

	take(options, LISTEN, DEFAULT_LISTEN, NULL);
	take(options, SIGCON, DEFAULT_SIGCON, NULL);
	take(options, MAX_LEGS, DEFAULT_MAX_LEGS, NULL);
	take(options, SESSION_EXPIRES, DEFAULT_SESSION, NULL);
	take(options, MAX_RATE, DEFAULT_MAX_RATE, NULL);
	take(options, MAX_REGISTRATIONS, DEFAULT_MAX_REGISTRATIONS, NULL);
	take(options, RTP_PORTS, DEFAULT_RTP_PORTS, NULL);
	take(options, MAX_RECORDINGS, DEFAULT_RECORDINGS_MB, NULL);
	take(options, SPEECH, DEFAULT_SPEECH, NULL);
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
		needs_audio = option > AUDIO ? long_options[index].name : needs_audio;
	}
	if (needs_audio && !options->audio)
		give_up(needs_audio, "it needs --audio");
	if (options->passwords && options->open_registrar)
		give_up("open-registrar", "it does not go with --passwords");
	if (optind < argc) {
		fprintf(stderr, "ssf-sip: only options are taken, not '%s'\n", argv[optind]);
		give_up(NULL, NULL);
	}
	if (!routes_can_be_reached(options, &error))
		give_up("route", error.text);
}
