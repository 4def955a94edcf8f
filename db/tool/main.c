/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssf-triggers: the operator's tool for the database of ssfd. */
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "db/tool/commands.h"

#define EXIT_USAGE 2

static const struct command {
	const char *name;
	const char *syntax;
	const char *help;
	command_fn *run;
	size_t min_words, max_words;
	bool creates; /* the database, if there is none; for other commands that would hide a misspelt name */
} commands[] = {
	{ "list", "[FIELD=VALUE...]", "print the triggers, or those with these values", command_list, 0, SSF_MAX_PARAMS,
	  false },
	{ "add", "FIELD=VALUE...", "add or replace a trigger, and print its id", command_add, 1, SSF_MAX_PARAMS, true },
	{ "remove", "ID...", "remove triggers", command_remove, 1, SIZE_MAX, false },
	{ "activate", "ID...", "let calls meet triggers", command_activate, 1, SIZE_MAX, false },
	{ "deactivate", "ID...", "keep triggers, but let no call meet them", command_deactivate, 1, SIZE_MAX, false },
	{ "import", "[--replace] FILE", "add all the triggers in a CSV file, or none", command_import, 1, 1, true },
	{ "export", "[FILE]", "write the triggers as CSV", command_export, 0, 1, false },
	{ "records", "[FILE]", "write the call records as CSV", command_records, 0, 1, false },
};

static void print_help(FILE *out)
{
	fputs("usage: ssf-triggers [--db FILE] COMMAND ...\n\n", out);
	for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands); command++)
		fprintf(out, "  %-10s %-17s %s\n", command->name, command->syntax, command->help);
	fputs("\n"
	      "  --db FILE      the database (default: ssfd.db)\n"
	      "  --replace      remove the triggers that the imported file lacks\n"
	      "  --allow-empty  with --replace: even if the file has none\n"
	      "  --help, --version\n"
	      "\n"
	      "Fields: dp and key, and optionally mode, subscriber, called, calling, active, edition, handling, cause.\n"
	      "Example: ssf-triggers add dp=analysedInformation called=0800 key=1\n",
	      out);
}

/* An error may quote a file, whose control characters must not reach the terminal. */
static int report(int status, struct ssf_error *error)
{
	for (char *c = error->text; *c; c++) {
		if ((unsigned char)*c < ' ' || *c == 0x7f)
			*c = '?';
	}
	fprintf(stderr, "ssf-triggers: %s\n", error->text);
	return status;
}

static const struct command *choose_command(const char *name, const struct invocation *call, struct ssf_error *error)
{
	for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands); command++) {
		if (strcmp(name, command->name) != 0)
			continue;
		if (call->count >= command->min_words && call->count <= command->max_words &&
		    (!call->replace || command->run == command_import) && (!call->allow_empty || call->replace))
			return command;
		fail(error, "usage: ssf-triggers [--db FILE] %s %s", name, command->syntax);
		return NULL;
	}
	fail(error, "there is no command \"%s\"; try --help", name);
	return NULL;
}

static bool run(const struct command *command, const char *path, struct invocation *call, struct ssf_error *error)
{
	bool good;

	if (!command->creates && access(path, F_OK) != 0)
		return fail(error, "%s: %s", path, strerror(errno));
	call->db = ssf_db_open(path, error);
	good = call->db && command->run(call, error);
	if (good && (fflush(stdout) != 0 || ferror(stdout)))
		good = fail(error, "standard output: %s", strerror(errno));
	ssf_db_close(call->db);
	return good;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "db", required_argument, NULL, 'd' },	   { "replace", no_argument, NULL, 'r' },
		{ "allow-empty", no_argument, NULL, 'e' }, { "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },	   { 0 },
	};
	struct invocation call = { 0 };
	const struct command *command;
	const char *path = "ssfd.db";
	struct ssf_error error;

	for (int option; (option = getopt_long(argc, argv, "hV", options, NULL)) != -1;) {
		switch (option) {
		case 'd':
			path = optarg;
			break;
		case 'r':
			call.replace = true;
			break;
		case 'e':
			call.allow_empty = true;
			break;
		case 'h':
			print_help(stdout);
			return EXIT_SUCCESS;
		case 'V':
			puts("ssf-triggers " PACKAGE_VERSION);
			return EXIT_SUCCESS;
		default:
			return EXIT_USAGE;
		}
	}
	if (optind == argc) {
		print_help(stderr);
		return EXIT_USAGE;
	}
	call.words = argv + optind + 1;
	call.count = argc - optind - 1;
	command = choose_command(argv[optind], &call, &error);
	if (!command)
		return report(EXIT_USAGE, &error);
	/* A limit on file sizes then fails a write, as a full disk does. */
	signal(SIGXFSZ, SIG_IGN);
	return run(command, path, &call, &error) ? EXIT_SUCCESS : report(EXIT_FAILURE, &error);
}
