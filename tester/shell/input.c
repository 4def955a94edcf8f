/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/shell/input.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static const char *plain_line(const char *prompt)
{
	const char *text;
	char *line = NULL;
	size_t size = 0;

	if (isatty(STDIN_FILENO))
		fputs(prompt, stdout);
	fflush(stdout);
	text = getline(&line, &size, stdin) < 0 ? NULL : arena_text(line, strcspn(line, "\r\n"));
	free(line);
	return text;
}

#if HAVE_LIBEDIT
#include <editline/readline.h>

/* The library's callbacks take no pointer of ours. */
static const struct session *completing;
static struct words candidates;

static char *next_candidate(const char *start, int is_further)
{
	static size_t next;

	for (next = is_further ? next : 0; next < candidates.count;) {
		const char *word = candidates.items[next++];

		if (!strncasecmp(word, start, strlen(start)))
			return strdup(word);
	}
	return NULL;
}

static char **complete(const char *word, int start, UNUSED int end)
{
	char **matches;

	rl_attempted_completion_over = 1; /* file names are not offered */
	candidates = completions(completing, arena_text(rl_line_buffer, start));
	matches = rl_completion_matches(word, next_candidate);
	rl_completion_append_character = matches && strchr(matches[0], '=') ? '\0' : ' ';
	return matches;
}

void input_start(const struct session *session)
{
	static char breaks[] = " \t!?{}[](),=$|";

	completing = session;
	rl_readline_name = "ssf-tester";
	rl_basic_word_break_characters = rl_completer_word_break_characters = breaks;
	rl_attempted_completion_function = complete;
}

const char *input_line(const char *prompt)
{
	const char *text;
	char *line;

	if (!isatty(STDIN_FILENO))
		return plain_line(prompt);
	fflush(stdout);
	line = readline(prompt);
	if (line && *line)
		add_history(line);
	text = line ? arena_text(line, strlen(line)) : NULL;
	free(line);
	return text;
}
#else
void input_start(UNUSED const struct session *session)
{
}

const char *input_line(const char *prompt)
{
	return plain_line(prompt);
}
#endif
