/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ssfd/ssfd.h"

static const char help[] = "usage: ssfd [OPTION...]\n"
			   "The Service Switching Function of the ETSI Intelligent Network.\n"
			   "\n"
			   "  -c, --config FILE    read this config file; options override it\n"
			   "  --inap ADDR:PORT     where the SCF connects by IPA (127.0.0.1:5000)\n"
			   "  --sigcon ADDR:PORT   where switches connect by SigCon (127.0.0.1:4390)\n"
			   "  --vty ADDR:PORT      where operators connect by telnet, or none (127.0.0.1:4391)\n"
			   "  --db FILE            the database of triggers, or :memory: (ssfd.db)\n"
			   "  --pcap FILE          record every SCCP message\n"
			   "  --set NAME=VALUE     change a setting; see ssfd-settings(7)\n"
			   "  --log-level LEVEL    debug, info, notice or error (notice)\n"
			   "  --test-control       allow Reset, SetTrigger, Set, Sync and the like on SigCon\n"
			   "  --virtual-clock      move the time only by Advance\n"
			   "  --fault SPEC         misbehave on purpose, to try a test suite; may be repeated\n"
			   "  --list-faults        print the faults that can be seeded\n"
			   "  --watch-faults       behave, but tell which faults would be provoked\n"
			   "  --print-pics         print the PICS and PIXIT for these settings\n"
			   "  -h, --help           print this\n"
			   "  -V, --version        print the version\n"
			   "\n"
			   "Port 0 is any free port. The line that starts \"ssfd: ready\" gives those in use.\n";

enum {
	INAP = 256,
	SIGCON,
	VTY,
	DB,
	PCAP,
	SET,
	LOG_LEVEL,
	TEST_CONTROL,
	VIRTUAL_CLOCK,
	FAULT,
	LIST_FAULTS,
	WATCH_FAULTS,
	PRINT_PICS,
};

static const struct option long_options[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "inap", required_argument, NULL, INAP },
	{ "sigcon", required_argument, NULL, SIGCON },
	{ "vty", required_argument, NULL, VTY },
	{ "db", required_argument, NULL, DB },
	{ "pcap", required_argument, NULL, PCAP },
	{ "set", required_argument, NULL, SET },
	{ "log-level", required_argument, NULL, LOG_LEVEL },
	{ "test-control", no_argument, NULL, TEST_CONTROL },
	{ "virtual-clock", no_argument, NULL, VIRTUAL_CLOCK },
	{ "fault", required_argument, NULL, FAULT },
	{ "list-faults", no_argument, NULL, LIST_FAULTS },
	{ "watch-faults", no_argument, NULL, WATCH_FAULTS },
	{ "print-pics", no_argument, NULL, PRINT_PICS },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

static _Noreturn void bad_usage(const char *what, const char *argument)
{
	if (what)
		fprintf(stderr, "ssfd: %s, not '%s'\n", what, argument);
	fputs("Try 'ssfd --help'.\n", stderr);
	exit(EXIT_BAD_OPTION);
}

static const char *checked_address(const char *option, const char *text)
{
	struct address address;
	struct ssf_error error;

	if (address_parse(text, &address, &error))
		return text;
	fprintf(stderr, "ssfd: %s: %s\n", option, error.text);
	bad_usage(NULL, NULL);
}

static int log_level_of(const char *name)
{
	static const char *const names[] = { [SSF_LOG_DEBUG] = "debug",
					     [SSF_LOG_INFO] = "info",
					     [SSF_LOG_NOTICE] = "notice",
					     [SSF_LOG_ERROR] = "error" };

	for (size_t level = 0; level < ARRAY_SIZE(names); level++) {
		if (!strcasecmp(name, names[level]))
			return level;
	}
	bad_usage("--log-level takes debug, info, notice or error", name);
}

void options_parse(struct options *options, int argc, char **argv)
{
	size_t settings = 0, faults = 0;

	*options = (struct options){ .log_level = -1,
				     .settings = calloc(argc + 1, sizeof(char *)),
				     .faults = calloc(argc + 1, sizeof(char *)) };
	if (!options->settings || !options->faults) {
		perror("ssfd");
		exit(1);
	}
	argv[0] = "ssfd"; /* for getopt's messages */
	for (int option; (option = getopt_long(argc, argv, "c:hV", long_options, NULL)) != -1;) {
		switch (option) {
		case 'c':
			options->config = optarg;
			break;
		case INAP:
			options->inap = checked_address("--inap", optarg);
			break;
		case SIGCON:
			options->sigcon = checked_address("--sigcon", optarg);
			break;
		case VTY:
			options->vty = strcmp(optarg, "none") ? checked_address("--vty", optarg) : optarg;
			break;
		case DB:
			if (!*optarg)
				bad_usage("--db takes a file name or :memory:", optarg);
			options->db = optarg;
			break;
		case PCAP:
			options->pcap = optarg;
			break;
		case SET:
			if (!strchr(optarg, '='))
				bad_usage("--set takes NAME=VALUE", optarg);
			options->settings[settings++] = optarg;
			break;
		case LOG_LEVEL:
			options->log_level = log_level_of(optarg);
			break;
		case TEST_CONTROL:
			options->test_control = true;
			break;
		case VIRTUAL_CLOCK:
			options->virtual_clock = true;
			break;
		case FAULT:
			options->faults[faults++] = optarg;
			break;
		case LIST_FAULTS:
			print_faults();
			exit(0);
		case WATCH_FAULTS:
			options->watch_faults = true;
			break;
		case PRINT_PICS:
			options->print_pics = true;
			break;
		case 'h':
			fputs(help, stdout);
			exit(0);
		case 'V':
			printf("ssfd %s\n", ssf_version());
			exit(0);
		default:
			bad_usage(NULL, NULL);
		}
	}
	if (optind < argc)
		bad_usage("only options are taken", argv[optind]);
}
