/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssf-tester shell: the SCF and the parties, played by hand. */
#include <ctype.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "tester/commands.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/report/view.h"
#include "tester/shell/input.h"

static const char help[] =
	"Type statements of ssf-tp(5). What the SSF sends is shown, and needs no expecting. For example:\n"
	"  SetTrigger dp=analysedInformation key=1 called=0800\n"
	"  A ! SetupInd called=0800123 calling=$A\n"
	"  L1 ! Connect { destinationRoutingAddress [ $B ] }\n"
	"  B ! SetupConf\n"
	"  wait 30s          advances the clock\n"
	"  use O_S2P         runs a step of the installed TPs\n"
	"  together          starts a block, which an empty line ends\n"
	"Commands:\n"
	"  view              shows the connection view; R marks an interrupting event, N one to notify\n"
	"  history           shows the TP so far\n"
	"  undo              takes the last statement back\n"
	"  save FILE         writes the TP, with a postamble that clears up\n"
	"  quit";

struct shell {
	struct session session;
	const char *view; /* as it was last shown */
};

static void show_view(struct shell *shell, bool even_if_same)
{
	const struct view *view = iut_view(shell->session.iut);
	const char *text = "The SSF does not give its connection view.\n";

	if (view) {
		name_view(&shell->session.run, view);
		text = view_text(view);
	}
	if (even_if_same || (shell->view && strcmp(text, shell->view) != 0))
		print_prefixed(stdout, "  : ", text);
	shell->view = text;
}

static bool has_open_bracket(const char *text)
{
	bool in_quotes = false;
	int depth = 0;

	for (const char *at = text; *at; at++) {
		if (!in_quotes && *at == '#' && (at == text || isspace((unsigned char)at[-1])))
			at += strcspn(at, "\n") - 1;
		else if (*at == '\\' && at[1])
			at++;
		else if (*at == '"')
			in_quotes = !in_quotes;
		else if (!in_quotes)
			depth += !!strchr("([{", *at) - !!strchr(")]}", *at);
	}
	return depth > 0;
}

static bool heads_block(const char *line)
{
	const char *first = arena_text(line, strcspn(line, " \t"));

	return text_to_choice(first, "together|for|if") >= 0 || text_to_choice(line, "preamble|postamble") >= 0;
}

/* It goes on while a bracket is open, and a block until an empty line. NULL at the end. */
static const char *read_statement(void)
{
	const char *line = input_line("ssf> "), *text;
	bool is_block;

	if (!line)
		return NULL;
	text = line + strspn(line, " \t");
	is_block = heads_block(text);
	while ((is_block || has_open_bracket(text)) && (line = input_line("...> ")) && line[strspn(line, " \t")])
		text = format("%s\n%s%s", text, isspace((unsigned char)*line) || !strncmp(line, "else", 4) ? "" : "\t",
			      line);
	return text;
}

/* The TP is named after its file. */
static const char *save(struct session *session, const char *path)
{
	const char *file = strrchr(path, '/') ? strrchr(path, '/') + 1 : path, *failure;
	char *name = arena_text(file, strcspn(file, "."));

	if (!*name)
		return "save needs the name of a file, such as mine.tp";
	for (char *at = name; *at; at++)
		*at = isalnum((unsigned char)*at) ? *at : '_';
	failure = session_save(session, path,
			       isalpha((unsigned char)*name) && strlen(name) > 3 ? name : format("TP_%s", name));
	if (!failure)
		printf("Saved. To run it: ssf-tester run --tp %s\n", printable(path));
	return failure;
}

static const char *trimmed(const char *text)
{
	size_t length;

	text += strspn(text, " \t");
	for (length = strlen(text); length && isspace((unsigned char)text[length - 1]);)
		length--;
	return arena_text(text, length);
}

static const char *obey(struct shell *shell, const char *text)
{
	struct session *session = &shell->session;
	const char *word = arena_text(text, strcspn(text, " \t"));

	if (!strcmp(text, "help") || !strcmp(text, "?"))
		puts(help);
	else if (!strcmp(text, "view"))
		show_view(shell, true);
	else if (!strcmp(text, "undo"))
		return session_undo(session);
	else if (!strcmp(word, "save"))
		return save(session, trimmed(text + strlen(word)));
	else if (*text && *text != '#' && strcmp(text, "history") != 0)
		return session_do(session, text);
	for (size_t i = 0; !strcmp(text, "history") && i < session->lines.count; i++)
		print_prefixed(stdout, "  ", session->lines.items[i]);
	return NULL;
}

int command_shell(int argc, char **argv)
{
	struct options options;
	struct suite suite;
	struct shell shell = { .session = { .suite = &suite, .iut = NEW(struct iut) } };
	bool is_terminal = isatty(STDIN_FILENO), has_failed = false;
	const char *text, *failure;

	options_read(&options, argc, argv);
	if (!options.virtual_clock || options.disturbances)
		die("the shell needs test control and the virtual clock, and takes no --disturb");
	if (options.patterns.count || options.command.count || options.html || options.junit || options.pcap ||
	    options.pcap_folder)
		die("the shell takes no pattern and writes no report; save the TP, and run that");
	read_suite(&options, &suite, false);
	options.views = false;
	shell.session.iut->options = &options;
	/* Ctrl-C would lose what has not been saved. */
	if (is_terminal)
		signal(SIGINT, SIG_IGN);
	session_start(&shell.session);
	input_start(&shell.session);
	show_view(&shell, false);
	if (is_terminal)
		puts("You are the SCF (L1, L2, ...) and the parties (A, B, ...). Type help, or press Tab.");
	while ((text = read_statement()) && text_to_choice(trimmed(text), "quit|exit") < 0) {
		failure = obey(&shell, trimmed(text));
		if (failure)
			print_prefixed(stdout, "error: ", failure);
		has_failed |= failure != NULL;
		show_view(&shell, false);
	}
	failure = iut_close(shell.session.iut);
	if (failure)
		die("%s", printable(failure));
	return finish(&options, &suite, has_failed && !is_terminal ? EXIT_FAILURE : EXIT_SUCCESS);
}
