/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PICS/PIXIT file: what an SSF supports, how it is set up, and which numbers to use with it. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/pics.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/run.h"

#define BLANKS " \t\r"

struct reading {
	struct options *options;
	const char *rest;
	unsigned int line;
};

/* False unless the name is that of a setting, or of a test parameter that is one. */
static bool read_setting(struct options *options, const char *name, const char *text)
{
	size_t length = strlen(text);
	const char *setting;

	if (length >= 2 && *text == '"' && text[length - 1] == '"')
		text = arena_text(text + 1, length - 2);
	setting = pics_setting(name, &text);
	if (!setting && !islower((unsigned char)*name) && variable_length(name) == strlen(name))
		return false;
	options_set(options, setting ? setting : name, text);
	return true;
}

/* A value in the notation, in which earlier items can be used. */
static void read_notation(struct options *options, const char *name, const char *text)
{
	struct run run = { .suite = NEW(struct suite), .options = options, .frame = NEW(struct frame) };
	struct lexer lexer;

	lexer_start(&lexer, text);
	if (name)
		variable_set(&options->items, name, evaluate(&run, parse_expression(&lexer)));
	else
		value_add(&options->triggers, NULL, evaluate_options(&run, parse_options(&lexer)));
	lexer_need(&lexer, TOKEN_END_OF_LINE, "the end of the line");
}

static void trim(char *line)
{
	size_t length = 0;
	bool in_quotes = false;

	for (; line[length] && (in_quotes || line[length] != '#' || (length && !strchr(BLANKS, line[length - 1])));
	     length++)
		in_quotes ^= line[length] == '"';
	while (length && strchr(BLANKS, line[length - 1]))
		length--;
	line[length] = '\0';
}

static void read_line(struct options *options, char *line)
{
	const char *name, *rest;

	trim(line);
	line += strspn(line, BLANKS);
	if (!*line)
		return;
	name = arena_text(line, strcspn(line, BLANKS "="));
	rest = line + strlen(name) + strspn(line + strlen(name), BLANKS);
	if (!strcasecmp(name, "SetTrigger")) {
		read_notation(options, NULL, rest);
		return;
	}
	if (!*name || *rest != '=')
		complain("expected NAME = VALUE or SetTrigger, not '%s'", line);
	rest += 1 + strspn(rest + 1, BLANKS);
	if (!read_setting(options, name, rest))
		read_notation(options, name, rest);
}

static void read_lines(void *context)
{
	struct reading *reading = context;

	while (*reading->rest) {
		size_t length = strcspn(reading->rest, "\n");

		reading->line++;
		read_line(reading->options, arena_text(reading->rest, length));
		reading->rest += length + (reading->rest[length] == '\n');
	}
}

void pixit_read(struct options *options, const char *path)
{
	struct reading reading = { .options = options };
	const char *complaint = read_text_file(path, &reading.rest);

	if (complaint)
		die("%s: %s", path, complaint);
	complaint = catch_complaint(read_lines, &reading);
	if (complaint)
		die("%s:%u: %s", path, reading.line, printable(complaint));
}
