/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include <osmocom/core/talloc.h>

#include "ssfd/ssfd.h"

#define DEFAULT_SIGCON "127.0.0.1:4390"
#define DEFAULT_DB "ssfd.db"

bool refuse(struct ssf_error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);
	return false;
}

static bool send_tcap(void *user, const struct ssf_peer *to, uint32_t sequence, const uint8_t *message, size_t length)
{
	return ssf_sigtran_send(((struct ssfd *)user)->link, to, sequence, message, length);
}

static void receive_tcap(void *user, const struct ssf_peer *from, const uint8_t *message, size_t length)
{
	struct ssfd *ssfd = user;

	if (!ssfd->stopping)
		ssf_receive_tcap(ssfd->ssf, from, message, length);
}

static void tcap_returned(void *user, const uint8_t *message, size_t length)
{
	ssf_tcap_returned(((struct ssfd *)user)->ssf, message, length);
}

static bool create(struct ssfd *ssfd, struct ssf_error *error)
{
	static const struct ssf_host engine_host = { send_tcap, sigcon_send, log_from_engine };
	static const struct ssf_sigtran_host link_host = { receive_tcap, tcap_returned, pcap_add, log_from_link };

	/* So that SIGUSR1 can report on all that the libraries hold. */
	talloc_enable_null_tracking();
	log_open();
	ssfd->ssf = ssf_new(&engine_host, ssfd);
	if (!ssfd->ssf || !commands_init(ssfd))
		return refuse(error, "out of memory");
	ssfd->link = ssf_sigtran_new(&link_host, ssfd, error);
	return ssfd->link && counters_open(ssfd, error) && loop_open(ssfd, error);
}

/* What an option says replaces the config file's line, also for a later "write". */
static bool override(char **line, const char *option, struct ssf_error *error)
{
	if (!option)
		return true;
	free(*line);
	*line = strdup(option);
	return *line || refuse(error, "out of memory");
}

static bool configure(struct ssfd *ssfd, struct ssf_error *error)
{
	const struct options *options = &ssfd->options;

	if (options->config && !ssf_sigtran_read_config(ssfd->link, options->config, error))
		return false;
	if (options->log_level >= 0)
		log_use_level(options->log_level);
	return override(&ssfd->config.sigcon, options->sigcon, error) &&
	       override(&ssfd->config.db, options->db, error) && override(&ssfd->config.pcap, options->pcap, error);
}

static bool apply_set_options(struct ssfd *ssfd, struct ssf_error *error)
{
	struct ssf_error cause;

	for (char **setting = ssfd->options.settings; *setting; setting++) {
		char *name = strndup(*setting, strcspn(*setting, "="));
		bool good = name ? settings_change(ssfd, name, *setting + strlen(name) + 1, &cause)
				 : refuse(&cause, "out of memory");

		free(name);
		if (!good)
			return refuse(error, "--set: %s", cause.text);
	}
	return true;
}

static bool listen_for_inap(struct ssfd *ssfd, struct ssf_error *error)
{
	struct address address;

	if (ssfd->options.inap && !(address_parse(ssfd->options.inap, &address, error) &&
				    ssf_sigtran_listen(ssfd->link, address.host, address.port, error)))
		return false;
	return ssf_sigtran_start(ssfd->link, error);
}

static const char *db_path(const struct ssfd *ssfd)
{
	return ssfd->config.db ? ssfd->config.db : DEFAULT_DB;
}

static bool open_db(struct ssfd *ssfd, struct ssf_error *error)
{
	ssfd->db = ssf_db_open(db_path(ssfd), error);
	return ssfd->db && ssf_db_attach(ssfd->db, ssfd->ssf, error);
}

static void print_on_stdout(void *user UNUSED, const char *line)
{
	puts(line);
}

/* It listens nowhere and makes no file, so it can run beside the daemon that it describes. */
static bool print_pics(struct ssfd *ssfd, struct ssf_error *error)
{
	if (!access(db_path(ssfd), F_OK) && !open_db(ssfd, error))
		return false;
	pics_print(ssfd, print_on_stdout, NULL);
	return !(fflush(stdout) || ferror(stdout)) || refuse(error, "cannot write the PICS");
}

/* The files come after the listeners, so that a second ssfd, started by mistake, does not empty the first one's pcap.
 */
static bool start(struct ssfd *ssfd, struct ssf_error *error)
{
	const struct config *config = &ssfd->config;
	char text[3][ADDRESS_TEXT_SIZE];
	struct address sigcon;
	int vty;

	if (!listen_for_inap(ssfd, error) ||
	    !address_parse(config->sigcon ? config->sigcon : DEFAULT_SIGCON, &sigcon, error) ||
	    !sigcon_open(ssfd, &sigcon, error) || !commands_listen(ssfd, &vty, error))
		return false;
	if (!open_db(ssfd, error))
		return false;
	if (config->pcap && !pcap_open(ssfd, config->pcap, error))
		return false;
	printf("ssfd: ready inap=%s sigcon=%s vty=%s\n", address_of(ssf_sigtran_listener(ssfd->link), false, text[0]),
	       address_of(sigcon_listener(ssfd->sigcon), false, text[1]), address_of(vty, false, text[2]));
	fflush(stdout);
	return true;
}

/* Safe at any stage of the start. */
static void destroy(struct ssfd *ssfd)
{
	settings_undo(ssfd, NULL);
	ssf_db_close(ssfd->db);
	if (ssfd->ssf)
		ssf_free(ssfd->ssf);
	sigcon_close(ssfd->sigcon);
	loop_close(ssfd);
	ssf_sigtran_free(ssfd->link);
	pcap_close(ssfd);
	counters_close(ssfd);
	commands_close();
	free(ssfd->config.sigcon);
	free(ssfd->config.db);
	free(ssfd->config.pcap);
	free(ssfd->options.settings);
	free(ssfd->options.faults);
	/* Tracking would hide the libraries' blocks from a leak checker. */
	talloc_disable_null_tracking();
}

/* libosmocore would write past its fd_set with a higher descriptor. */
static void limit_descriptors(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return;
	limit.rlim_cur = OSMO_MIN(limit.rlim_max, SSF_SIGTRAN_MAX_FDS);
	setrlimit(RLIMIT_NOFILE, &limit);
}

/* Gives the exit status. The error is filled in unless that is 0. */
static int run(struct ssfd *ssfd, struct ssf_error *error)
{
	if (!create(ssfd, error) || !configure(ssfd, error))
		return EXIT_FAILURE;
	if (!apply_set_options(ssfd, error) || !seed_faults(ssfd, error))
		return EXIT_BAD_OPTION;
	if (ssfd->options.print_pics)
		return print_pics(ssfd, error) ? EXIT_SUCCESS : EXIT_FAILURE;
	if (!start(ssfd, error))
		return EXIT_FAILURE;
	loop_run(ssfd);
	return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	static struct ssfd ssfd;
	struct ssf_error error;
	int status;

	options_parse(&ssfd.options, argc, argv);
	limit_descriptors();
	signal(SIGXFSZ, SIG_IGN);
	status = run(&ssfd, &error);
	if (status != EXIT_SUCCESS)
		fprintf(stderr, "ssfd: %s\n", error.text);
	destroy(&ssfd);
	return status;
}
