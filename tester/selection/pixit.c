/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/selection/pixit.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/pics.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/notation/spelling.h"
#include "tester/parties/vocabulary.h"
#include "tester/run.h"

#define BLANKS " \t\r"

struct reading {
	struct options *options;
	const char *path, *rest;
	unsigned int line;
};

const struct value *pixit_value(const struct options *options, const char *name)
{
	struct pixit_item *item = options->items ? map_get(options->items, lower_case(name)) : NULL;

	if (!item || (islower((unsigned char)*name) && strcmp(item->name, name) != 0))
		return NULL;
	item->is_used = true;
	return item->value;
}

bool pixit_truth(const char *name, const struct value *value)
{
	int index = value->kind == VALUE_WORD ? text_to_choice(value->text, "no|yes|n|y|false|true|off|on|0|1") : -1;

	if (index < 0)
		complain("%s must be yes or no, not %s", name, value_format(value));
	return index % 2;
}

static void offer_setting(void *user, const char *name, UNUSED const char *value)
{
	guess_offer(user, name);
}

/* False unless the name is that of a setting, or of a test parameter that is one. */
static bool read_setting(struct options *options, const char *name, const char *text)
{
	struct guess guess = { .written = name };
	size_t length = strlen(text);
	const char *setting;

	if (length >= 2 && *text == '"' && text[length - 1] == '"')
		text = arena_text(text + 1, length - 2);
	setting = pics_setting(name, &text);
	if (setting || settings_get(&options->defaults, name) || is_link_setting(name)) {
		options_set(options, setting ? setting : name, text);
		return true;
	}
	if (variable_length(name) == strlen(name) && !strchr(name, '.'))
		return false;
	settings_each(&options->defaults, offer_setting, &guess);
	complain("there is no setting '%s'%s", name, guess_text(&guess));
}

static bool is_bare_digits(const struct expression *expression)
{
	const char *text = expression->literal ? expression->literal->text : NULL;

	return text && !expression->literal->by_number && !text[strspn(text, "0123456789")];
}

/* People write numbers as 0800 - 123 or 030 / 1234, and mean no sum. */
static void refuse_split_number(const struct expression *expression)
{
	const struct expression *left = expression->operands, *right = left ? left->next : NULL;

	if (right && expression->kind == EXPRESSION_OPERATOR && strchr("-/", *expression->text) &&
	    is_bare_digits(left) && is_bare_digits(right) && (*expression->text == '-' || *left->literal->text == '0'))
		complain("%s %s %s would be worked out as a sum; write a number without spaces or signs",
			 left->literal->text, expression->text, right->literal->text);
	for (const struct expression *operand = left; operand; operand = operand->next)
		refuse_split_number(operand);
}

static void add_item(struct reading *reading, const char *name, const struct value *value)
{
	struct options *options = reading->options;
	struct pixit_item *item = NEW(struct pixit_item);

	*item = (struct pixit_item){ .name = name,
				     .value = value,
				     .where = format("%s:%u", reading->path, reading->line) };
	*(options->last_item ? &options->last_item->next : &options->first_item) = item;
	options->last_item = item;
	map_set(&options->items, lower_case(name), item);
}

/* A value in the notation, in which earlier items can be used; or, without a name, the keys of a trigger. */
static void read_notation(struct reading *reading, const char *name, const char *text)
{
	struct run *run = bare_run(reading->options);
	const struct expression *expression;
	const struct value *value;
	struct lexer lexer;

	lexer_start(&lexer, text);
	expression = name ? parse_expression(&lexer) : parse_options(&lexer);
	lexer_need(&lexer, TOKEN_END_OF_LINE, "the end of the line");
	if (name) {
		refuse_split_number(expression);
		add_item(reading, name, evaluate(run, expression));
		return;
	}
	value = evaluate_options(run, expression);
	if (fault_of_trigger(value))
		complain("%s", fault_of_trigger(value));
	value_add(&reading->options->triggers, NULL, value);
}

/* Currency is a setting, but TPs may have a $Currency of their own. */
static bool is_also_a_value(const struct options *options, const char *name)
{
	return isupper((unsigned char)*name) && name[strcspn(name, ".-")] == '\0' &&
	       settings_get(&options->defaults, name);
}

struct pair {
	struct reading *reading;
	const char *name, *text;
};

static void read_pair_as_setting(void *context)
{
	const struct pair *pair = context;

	read_setting(pair->reading->options, pair->name, pair->text);
}

static void read_pair_as_value(void *context)
{
	const struct pair *pair = context;

	read_notation(pair->reading, pair->name, pair->text);
}

static void read_as_both(struct reading *reading, const char *name, const char *text)
{
	struct pair pair = { reading, name, text };
	const char *refusal = catch_complaint(read_pair_as_setting, &pair);

	if (!catch_complaint(read_pair_as_value, &pair))
		reading->options->last_item->refusal = refusal;
	else if (refusal)
		complain("%s", refusal);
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

static void read_line(struct reading *reading, char *line)
{
	const char *name, *rest;

	trim(line);
	line += strspn(line, BLANKS);
	if (!*line)
		return;
	name = arena_text(line, strcspn(line, BLANKS "="));
	rest = line + strlen(name) + strspn(line + strlen(name), BLANKS);
	if (!strcasecmp(name, "SetTrigger")) {
		read_notation(reading, NULL, rest);
		return;
	}
	if (!*name || *rest != '=')
		complain("expected NAME = VALUE or SetTrigger, not '%s'", line);
	rest += 1 + strspn(rest + 1, BLANKS);
	if (is_also_a_value(reading->options, name))
		read_as_both(reading, name, rest);
	else if (!read_setting(reading->options, name, rest))
		read_notation(reading, name, rest);
}

static void read_lines(void *context)
{
	struct reading *reading = context;

	while (*reading->rest) {
		size_t length = strcspn(reading->rest, "\n");

		reading->line++;
		read_line(reading, arena_text(reading->rest, length));
		reading->rest += length + (reading->rest[length] == '\n');
	}
}

void pixit_read(struct options *options, const char *path)
{
	struct reading reading = { .options = options, .path = path };
	const char *complaint = read_text_file(path, &reading.rest);

	if (complaint)
		die("%s: %s", path, complaint);
	if (!reading.rest[strspn(reading.rest, BLANKS "\n")])
		fprintf(stderr, "ssf-tester: %s is empty\n", path);
	complaint = catch_complaint(read_lines, &reading);
	if (complaint)
		die("%s:%u: %s", path, reading.line, printable(complaint));
}
