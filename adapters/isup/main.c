/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

#include <osmocom/core/utils.h>

#include "adapters/isup/adapter.h"
#include "base/isup.h"
#include "protocol/isup/mapping.h"

#define EXIT_USAGE 2
/* For how long the exchanges may take to confirm that their calls are released. */
#define FAREWELL_MS 2000
#define LONGEST_WAIT_MS 250
/* Signals, ssfd, and the two of the local transport */
#define OWN_FDS 4

static const char help[] =
	"usage: ssf-isup [OPTION...]\n"
	"Puts ssfd between exchanges, on ISUP trunks. It carries no speech.\n"
	"\n"
	"  -c, --config FILE    read trunks, settings and the M3UA link; options override it\n"
	"  --trunk TEXT         add one: 'NAME point-code=PC cics=1-31 prefixes=2,30'; may be repeated\n"
	"  --set NAME=VALUE     change a timer or other setting; see --list-settings\n"
	"  --sigcon ADDR:PORT   where ssfd is (127.0.0.1:4390)\n"
	"  --vty ADDR:PORT      where operators connect by telnet, or none (127.0.0.1:4392)\n"
	"  --local ADDR:PORT    take MTP3 messages over TCP here, in place of M3UA\n"
	"  --point-code PC      ours, with --local (1)\n"
	"  --log-level LEVEL    debug, info, notice or error (notice)\n"
	"  --list-settings      print the settings, with their defaults\n"
	"  --print-mapping      print which ISUP parameter each key of SigCon is\n"
	"  -h, --help           print this\n"
	"  -V, --version        print the version\n"
	"\n"
	"Port 0 is any free port. The line that starts \"ssf-isup: ready\" gives those in use.\n";

/* Those with 'o' are settings under the same name. */
static const struct option long_options[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "trunk", required_argument, NULL, 't' },
	{ "set", required_argument, NULL, 's' },
	{ "sigcon", required_argument, NULL, 'o' },
	{ "vty", required_argument, NULL, 'o' },
	{ "local", required_argument, NULL, 'o' },
	{ "point-code", required_argument, NULL, 'o' },
	{ "log-level", required_argument, NULL, 'o' },
	{ "list-settings", no_argument, NULL, 'l' },
	{ "print-mapping", no_argument, NULL, 'm' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

void adapter_log(const struct adapter *adapter, enum ssf_log_level level, const char *format, ...)
{
	char line[1024];
	va_list args;

	if (level < adapter->log_level)
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	for (char *at = line; *at; at++)
		*at = iscntrl((unsigned char)*at) ? '?' : *at;
	fprintf(stderr, "ssf-isup: %s\n", line);
}

static void log_line(void *adapter, enum ssf_log_level level, const char *line)
{
	adapter_log(adapter, level, "%s", line);
}

static void print_to(void *file, const char *line)
{
	fprintf(file, "%s%s\n", file == stderr ? "ssf-isup: " : "", line);
}

/* Options */

static bool set_address(char address[ADDRESS_SIZE], const char *value, bool may_be_none, struct ssf_error *error)
{
	bool is_none = may_be_none && !strcmp(value, "none");
	char host[ADDRESS_SIZE];

	if (!is_none && !address_split(value, host, &(uint16_t){ 0 }, error))
		return false;
	snprintf(address, ADDRESS_SIZE, "%s", is_none ? "" : value);
	return true;
}

bool adapter_set(struct adapter *adapter, const char *name, const char *value, struct ssf_error *error)
{
	int own = text_to_choice(name, "log-level|sigcon|vty|local|point-code"),
	    level = text_to_choice(value, "debug|info|notice|error");

	if (own < 0)
		return exchange_set(&adapter->exchange, name, value, error);
	if (!own) {
		adapter->log_level = level < 0 ? adapter->log_level : (enum ssf_log_level)(SSF_LOG_DEBUG + level);
		return level >= 0 || fail(error, "'%.80s' is not debug, info, notice or error", value);
	}
	if (adapter->is_running)
		return fail(error, "%s is read only at the start", name);
	if (own < 4)
		return set_address(own == 1   ? adapter->sigcon_address
				   : own == 2 ? adapter->vty_address
					      : adapter->local_address,
				   value, own > 1, error);
	adapter->has_point_code = true;
	return point_code_from_text(value, &adapter->exchange.point_code) ||
	       fail(error, "'%.80s' is not a point code, such as 1 or 0.0.1", value);
}

static bool take_option(struct adapter *adapter, int option, const char *name, struct ssf_error *error)
{
	const char *text = optarg ? optarg : "", *sign = strchr(text, '=');
	char setting[64];

	if (option == 't')
		return exchange_add_trunk(&adapter->exchange, text, error);
	if (option == 'o')
		return adapter_set(adapter, name, text, error);
	if (option != 's')
		return true;
	if (!sign)
		return fail(error, "it needs NAME=VALUE");
	snprintf(setting, sizeof(setting), "%.*s", (int)(sign - text), text);
	return adapter_set(adapter, setting, sign + 1, error);
}

static _Noreturn void give_up(const char *option, const char *why)
{
	if (why)
		fprintf(stderr, "ssf-isup: %s%s%s%s\n", option ? "--" : "", option ? option : "", option ? ": " : "",
			why);
	fputs("Try 'ssf-isup --help'.\n", stderr);
	exit(EXIT_USAGE);
}

static void print_and_exit(const struct adapter *adapter, int option)
{
	const struct printer out = { print_to, stdout };

	if (option == 'l')
		exchange_print_settings(&adapter->exchange, true, &out);
	else if (option == 'm')
		mapping_print(&out);
	else if (option == 'h' || option == 'V')
		fputs(option == 'h' ? help : "ssf-isup " PACKAGE_VERSION "\n", stdout);
	else
		return;
	exit(EXIT_SUCCESS);
}

/* The config file comes first, wherever it is named. */
static const char *find_config(const struct adapter *adapter, int argc, char **argv)
{
	const char *path = NULL;

	argv[0] = "ssf-isup"; /* for getopt's messages */
	for (int option; (option = getopt_long(argc, argv, "c:hV", long_options, NULL)) != -1;) {
		if (option == '?')
			give_up(NULL, NULL);
		print_and_exit(adapter, option);
		path = option == 'c' ? optarg : path;
	}
	if (optind < argc)
		give_up(NULL, "only options are taken");
	return path;
}

static void take_options(struct adapter *adapter, int argc, char **argv)
{
	struct ssf_error error;

	optind = 0;
	for (int option, index = 0; (option = getopt_long(argc, argv, "c:hV", long_options, &index)) != -1;) {
		if (!take_option(adapter, option, long_options[index].name, &error))
			give_up(long_options[index].name, error.text);
	}
}

/* Running */

static uint64_t monotonic_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static int watch_signals(void)
{
	static const int numbers[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2 };
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		sigaddset(&set, numbers[i]);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return signalfd(-1, &set, SFD_NONBLOCK | SFD_CLOEXEC);
}

/* Whether it asks for the end. */
static bool take_signal(const struct adapter *adapter, int fd)
{
	const struct printer out = { print_to, stderr };
	struct signalfd_siginfo info;

	if (read(fd, &info, sizeof(info)) != sizeof(info))
		return false;
	if (info.ssi_signo == SIGUSR1 || info.ssi_signo == SIGUSR2) {
		exchange_print_trunks(&adapter->exchange, &out);
		exchange_print_counters(&adapter->exchange, &out);
	}
	return info.ssi_signo == SIGTERM || info.ssi_signo == SIGINT;
}

/* One pass of the loop. False if a signal has asked for the end. */
static bool serve(struct adapter *adapter, int signals)
{
	static struct pollfd fds[OWN_FDS + SSF_SIGTRAN_MAX_FDS];
	struct timers *timers = &adapter->exchange.timers;
	int timeout_ms, library_ms;
	uint64_t now_ms;
	size_t count;

	fds[0] = (struct pollfd){ signals, POLLIN, 0 };
	fds[1] = ssfd_prepare(adapter);
	network_prepare(adapter, fds + 2);
	count = ssf_sigtran_prepare(adapter->sigtran, fds + OWN_FDS, &library_ms);
	timeout_ms = (int)OSMO_MIN(timers_next(timers) - timers->now, LONGEST_WAIT_MS);
	poll(fds, OWN_FDS + count, library_ms >= 0 && library_ms < timeout_ms ? library_ms : timeout_ms);

	now_ms = monotonic_ms();
	exchange_set_time(&adapter->exchange, now_ms);
	ssf_sigtran_set_time(adapter->sigtran, now_ms);
	ssf_sigtran_dispatch(adapter->sigtran, fds + OWN_FDS, count);
	network_dispatch(adapter, fds + 2);
	/* A call that ssfd has never been told of must not outlast its coming back. */
	if (adapter->ssfd.state < SSFD_ATTACHING)
		exchange_release_all(&adapter->exchange, CAUSE_TEMPORARY_FAILURE);
	ssfd_dispatch(adapter, fds[1].revents);
	return !fds[0].revents || !take_signal(adapter, signals);
}

static void run(struct adapter *adapter, int signals)
{
	bool goes_on = true;
	uint64_t end_ms;

	/* If ssfd is there, a call that is made on seeing the ready line gets through. */
	while (goes_on && !adapter->ssfd.was_tried)
		goes_on = serve(adapter, signals);
	printf("ssf-isup: ready isup=%s sigcon=%s vty=%s\n", *adapter->local_address ? adapter->local_address : "m3ua",
	       adapter->sigcon_address, *adapter->vty_address ? adapter->vty_address : "none");
	fflush(stdout);
	while (goes_on)
		goes_on = serve(adapter, signals);

	ssfd_close(adapter);
	adapter->ssfd.due_ms = UINT64_MAX;
	end_ms = monotonic_ms() + FAREWELL_MS;
	exchange_release_all(&adapter->exchange, CAUSE_TEMPORARY_FAILURE);
	while (exchange_is_releasing(&adapter->exchange) && monotonic_ms() < end_ms && serve(adapter, signals))
		;
}

static bool start(struct adapter *adapter, struct ssf_error *error)
{
	const struct trunk *trunk;

	if (llist_empty(&adapter->exchange.trunks))
		return fail(error, "there is no trunk; give one in the config file, or with --trunk");
	if (!network_start(adapter, error) || !vty_listen(adapter, error))
		return false;
	llist_for_each_entry(trunk, &adapter->exchange.trunks, node) {
		if (trunk->point_code == adapter->exchange.point_code)
			return fail(error, "the trunk %s leads to our own point code", trunk->name);
	}
	adapter->is_running = true;
	return true;
}

int main(int argc, char **argv)
{
	static const struct exchange_user callbacks = { network_send, ssfd_indicate, log_line, ssfd_user_part };
	static struct adapter adapter = { .sigcon_address = "127.0.0.1:4390",
					  .vty_address = "127.0.0.1:4392",
					  .log_level = SSF_LOG_NOTICE,
					  .ssfd.stream.fd = -1,
					  .listener = -1,
					  .local.fd = -1 };
	struct ssf_error error;
	const char *config;
	bool is_started;
	int signals;

	exchange_init(&adapter.exchange, &callbacks, &adapter);
	exchange_set_time(&adapter.exchange, monotonic_ms());
	adapter.exchange.point_code = 1;
	config = find_config(&adapter, argc, argv);
	signals = watch_signals();
	vty_prepare(&adapter);
	adapter.sigtran =
		signals >= 0 ? ssf_sigtran_new(&(struct ssf_sigtran_host){ .log = log_line }, &adapter, &error) : NULL;
	if (signals < 0)
		fail(&error, "cannot start: %s", strerror(errno));
	is_started = adapter.sigtran && (!config || ssf_sigtran_read_config(adapter.sigtran, config, &error));
	if (is_started)
		take_options(&adapter, argc, argv);
	is_started = is_started && start(&adapter, &error);
	if (is_started)
		run(&adapter, signals);
	else
		adapter_log(&adapter, SSF_LOG_ERROR, "%s", error.text);
	network_close(&adapter);
	ssf_sigtran_free(adapter.sigtran);
	exchange_free(&adapter.exchange);
	return !is_started;
}
