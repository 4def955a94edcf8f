/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssf-tester plays the SCF and the parties of a call against an SSF; see ssf-tester(1). */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tester/commands.h"
#include "tester/complaint.h"
#include "tester/load/load.h"

static const struct command {
	const char *name;
	int (*run)(int argc, char **argv);
	const char *help;
	bool has_own_help;
} commands[] = {
	{ "list", command_list, "print the identifier and title of each TP", false },
	{ "show", command_show, "print a TP's clause, selection, errata and unfolded steps", false },
	{ "check", command_check, "look for mistakes in the TPs, without an SSF", false },
	{ "errata", command_errata, "print where each TP departs from its standard's text", false },
	{ "run", command_run, "run the TPs, and print TAP", false },
	{ "serve", command_serve, "be an SCF that runs the services in these files, until it is stopped", false },
	{ "load", command_load, "make many calls, and count, check and time them; see load --help", true },
	{ "mutate", command_mutate, "score the TPs, or a command that follows --, by the seeded faults that they catch",
	  false },
	{ "shell", command_shell, "play the SCF and the parties by hand, and save that as a TP", false },
	{ "decode", command_decode, "turn hex or a capture into the notation and a ladder; --hex adds the octets",
	  false },
	{ "encode", command_encode, "turn an operation in the notation into hex", false },
};

static int print_help(void)
{
	puts("usage: ssf-tester COMMAND [OPTION...] [PATH...] [PATTERN...]\n\n"
	     "A PATH, which has a slash or ends in .tp, is a file or folder of TPs to use in place of ours.\n"
	     "A PATTERN picks TPs by their identifier, as the shell picks files.\n\nCommands:");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-8s%s\n", commands[i].name, commands[i].help);
	options_print_help();
	return EXIT_SUCCESS;
}

static bool asks_for_help(const char *argument)
{
	return argument && (!strcmp(argument, "--help") || !strcmp(argument, "-h"));
}

static int dispatch(int argc, char **argv)
{
	if (argc < 2)
		die("a command is needed; see ssf-tester --help");
	if (asks_for_help(argv[1]) || !strcmp(argv[1], "help"))
		return print_help();
	if (!strcmp(argv[1], "--version"))
		return puts("ssf-tester " PACKAGE_VERSION) < 0;
	for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands); command++) {
		if (!strcmp(argv[1], command->name))
			return asks_for_help(argv[2]) && !command->has_own_help ? print_help()
										: command->run(argc - 2, argv + 2);
	}
	die("unknown command '%s'; see ssf-tester --help", argv[1]);
}

int main(int argc, char **argv)
{
	int status = dispatch(argc, argv);

	if (fflush(stdout) || ferror(stdout))
		die("cannot write to standard output");
	arena_release(0);
	return status;
}
