/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The grammar of definitions and statements. */
#include <ctype.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/notation/syntax.h"

/* Where a statement stands. */
struct block {
	struct lexer *lexer;
	unsigned int indent;
	unsigned int depth;
	const char *step; /* NULL in a TP */
};

static struct statement *parse_statement(struct block block);

static void end_line(struct lexer *lexer)
{
	lexer_need(lexer, TOKEN_END_OF_LINE, "the end of the line");
}

static struct statement *new_statement(const struct lexer *lexer, enum statement_kind kind)
{
	struct statement *statement = NEW(struct statement);

	statement->kind = kind;
	statement->line = lexer->line;
	return statement;
}

/* The end of the head's line, and the lines that are indented under it. */
static struct statement *parse_body(struct block outer)
{
	struct lexer *lexer = outer.lexer;
	struct statement *first = NULL, **end = &first;
	unsigned int head_line = lexer->line;
	struct block block;

	end_line(lexer);
	block = (struct block){ lexer, lexer->indent, outer.depth + 1, outer.step };
	if (block.indent <= outer.indent) {
		lexer->line = head_line;
		complain("an indented block must follow this line");
	}
	for (; lexer->indent == block.indent; end = &(*end)->next)
		*end = parse_statement(block);
	if (lexer->indent > outer.indent)
		complain("this line is not indented like those before it");
	return first;
}

static const char *parse_variable_name(struct lexer *lexer)
{
	if (lexer->kind != TOKEN_WORD && lexer->kind != TOKEN_KEY && lexer->kind != TOKEN_CALL)
		lexer_expected(lexer, "a name");
	if (variable_length(lexer->text) != strlen(lexer->text) || strchr(lexer->text, '.'))
		complain("'%s' cannot be a name: that is letters, digits and _, and starts with a letter", lexer->text);
	return lexer_need(lexer, lexer->kind, "");
}

static void parse_use(struct block block, struct statement *statement)
{
	struct lexer *lexer = block.lexer;

	if (lexer->kind == TOKEN_CALL)
		lexer->kind = TOKEN_WORD;
	if (lexer->kind != TOKEN_WORD && lexer->kind != TOKEN_VARIABLE && lexer->kind != TOKEN_STRING)
		lexer_expected(lexer, "the name of a step");
	statement->subject = parse_atom(lexer);
	if (lexer_at(lexer, TOKEN_SIGN, "("))
		statement->options = parse_arguments(lexer);
	end_line(lexer);
}

static void parse_block(struct block block, struct statement *statement)
{
	statement->body = parse_body(block);
}

static void parse_amble(struct block block, struct statement *statement)
{
	if (block.lexer->kind == TOKEN_END_OF_LINE) {
		parse_block(block, statement);
		return;
	}
	statement->body = new_statement(block.lexer, STATEMENT_USE);
	parse_use(block, statement->body);
}

static void parse_optional(struct block block, struct statement *statement)
{
	block.depth++;
	statement->body = block.lexer->kind == TOKEN_END_OF_LINE ? parse_body(block) : parse_statement(block);
}

static void parse_one_value(struct block block, struct statement *statement)
{
	statement->value = parse_expression(block.lexer);
	end_line(block.lexer);
}

static void parse_counter(struct block block, struct statement *statement)
{
	statement->subject = parse_atom(block.lexer);
	parse_one_value(block, statement);
}

static void parse_let(struct block block, struct statement *statement)
{
	bool has_sign = block.lexer->kind == TOKEN_KEY;

	statement->name = parse_variable_name(block.lexer);
	if (!has_sign)
		lexer_need_sign(block.lexer, "=");
	parse_one_value(block, statement);
}

static void parse_loop(struct block block, struct statement *statement)
{
	statement->name = parse_variable_name(block.lexer);
	if (!lexer_take(block.lexer, TOKEN_WORD, "in"))
		lexer_expected(block.lexer, "'in'");
	statement->value = parse_expression(block.lexer);
	if (statement->kind == STATEMENT_FOR)
		parse_block(block, statement);
	else
		end_line(block.lexer);
}

static void parse_values(struct block block, struct statement *statement)
{
	struct expression **end = &statement->options;

	if (statement->kind == STATEMENT_HEARS)
		statement->subject = parse_atom(block.lexer);
	do {
		*end = parse_expression(block.lexer);
		end = &(*end)->next;
	} while (lexer_take(block.lexer, TOKEN_SIGN, ","));
	end_line(block.lexer);
}

static void parse_value_and_options(struct block block, struct statement *statement)
{
	if (starts_value(block.lexer))
		statement->value = parse_expression(block.lexer);
	statement->options = parse_options(block.lexer);
	end_line(block.lexer);
}

static void parse_assume(struct block block, UNUSED struct statement *statement)
{
	if (!lexer_take(block.lexer, TOKEN_WORD, "defaults"))
		lexer_expected(block.lexer, "'defaults'");
	end_line(block.lexer);
}

static void parse_time(struct block block, struct statement *statement)
{
	if (!starts_value(block.lexer))
		lexer_expected(block.lexer, "a time");
	parse_value_and_options(block, statement);
}

static void parse_if(struct block block, struct statement *statement)
{
	for (;; statement = statement->otherwise) {
		statement->value = parse_expression(block.lexer);
		parse_block(block, statement);
		if (block.lexer->indent != block.indent || !lexer_take(block.lexer, TOKEN_WORD, "else"))
			return;
		if (!lexer_take(block.lexer, TOKEN_WORD, "if"))
			break;
		statement->otherwise = new_statement(block.lexer, STATEMENT_IF);
	}
	statement->otherwise = parse_body(block);
}

static void parse_while(struct block block, struct statement *statement)
{
	statement->value = parse_expression(block.lexer);
	parse_block(block, statement);
}

static void parse_either(struct block block, struct statement *statement)
{
	parse_block(block, statement);
	if (block.lexer->indent != block.indent || !lexer_at(block.lexer, TOKEN_SIGN, "or"))
		lexer_expected(block.lexer, "'or' after the block of 'either'");
	while (block.lexer->indent == block.indent && lexer_take(block.lexer, TOKEN_SIGN, "or")) {
		statement->otherwise = new_statement(block.lexer, STATEMENT_EITHER);
		statement = statement->otherwise;
		parse_block(block, statement);
	}
}

static void parse_inner_erratum(struct block block, struct statement *statement)
{
	statement->name = block.step;
	statement->erratum = parse_erratum(block.lexer, block.indent);
	if (statement->erratum->name && statement->erratum->kind) {
		block.lexer->line = statement->line;
		complain("an erratum with a name is defined in the first column");
	}
}

static void parse_message(struct block block, struct statement *statement)
{
	static const char *const answers[] = { "result", "error", "reject" };
	struct lexer *lexer = block.lexer;

	for (size_t i = 0; i < ARRAY_SIZE(answers) && !statement->name; i++) {
		if (lexer_take(lexer, TOKEN_WORD, answers[i]))
			statement->name = answers[i];
	}
	if (!starts_value(lexer) || lexer->kind == TOKEN_CALL)
		lexer_expected(lexer, "the name of an operation or primitive");
	statement->head = parse_atoms(lexer);
	if (statement->name && strcmp(statement->name, "result") != 0 && starts_value(lexer))
		statement->detail = parse_atoms(lexer);
	parse_value_and_options(block, statement);
}

/* A message, or a line of test control. */
static void parse_other(struct block block, struct statement *statement)
{
	struct lexer *lexer = block.lexer;
	const char *word = lexer->kind == TOKEN_WORD ? lexer->text : NULL;

	if (word ? !isupper((unsigned char)*word) : lexer->kind != TOKEN_VARIABLE && lexer->kind != TOKEN_STRING)
		lexer_expected(lexer, "a statement");
	statement->subject = parse_atom(lexer);
	if (lexer_take(lexer, TOKEN_SIGN, "!")) {
		statement->kind = STATEMENT_SEND;
	} else if (lexer_take(lexer, TOKEN_SIGN, "?")) {
		statement->kind = STATEMENT_EXPECT;
	} else if (lexer->kind == TOKEN_CAPTURE) {
		/* L1?InitialDP, as the standards write it */
		statement->kind = STATEMENT_EXPECT;
		lexer->kind = TOKEN_WORD;
	} else if (word && lexer->kind != TOKEN_WORD) {
		statement->name = word;
		parse_value_and_options(block, statement);
		return;
	} else {
		lexer_expected(lexer, "'!' or '?'");
	}
	parse_message(block, statement);
}

static const struct keyword {
	const char *word;
	enum statement_kind kind;
	void (*parse)(struct block block, struct statement *statement);
} keywords[] = {
	{ "use", STATEMENT_USE, parse_use },
	{ "serve", STATEMENT_SERVE, parse_one_value },
	{ "preamble", STATEMENT_PREAMBLE, parse_amble },
	{ "postamble", STATEMENT_POSTAMBLE, parse_amble },
	{ "let", STATEMENT_LET, parse_let },
	{ "variant", STATEMENT_VARIANT, parse_loop },
	{ "select", STATEMENT_SELECT, parse_values },
	{ "needs", STATEMENT_NEEDS, parse_value_and_options },
	{ "assume", STATEMENT_ASSUME, parse_assume },
	{ "edition", STATEMENT_EDITION, parse_one_value },
	{ "counts", STATEMENT_COUNTS, parse_value_and_options },
	{ "counter", STATEMENT_COUNTER, parse_counter },
	{ "hears", STATEMENT_HEARS, parse_values },
	{ "assert", STATEMENT_ASSERT, parse_one_value },
	{ "note", STATEMENT_NOTE, parse_one_value },
	{ "erratum", STATEMENT_ERRATUM, parse_inner_erratum },
	{ "wait", STATEMENT_WAIT, parse_time },
	{ "after", STATEMENT_AFTER, parse_time },
	{ "within", STATEMENT_WITHIN, parse_time },
	{ "if", STATEMENT_IF, parse_if },
	{ "for", STATEMENT_FOR, parse_loop },
	{ "while", STATEMENT_WHILE, parse_while },
	{ "either", STATEMENT_EITHER, parse_either },
	{ "optional", STATEMENT_OPTIONAL, parse_optional },
	{ "unordered", STATEMENT_UNORDERED, parse_block },
	{ "sequence", STATEMENT_SEQUENCE, parse_block },
	{ "together", STATEMENT_TOGETHER, parse_block },
};

static struct statement *parse_statement(struct block block)
{
	struct statement *statement = new_statement(block.lexer, STATEMENT_CONTROL);

	if (block.depth > MAX_NESTING)
		complain("blocks nest more than %d deep", MAX_NESTING);
	for (size_t i = 0; i < ARRAY_SIZE(keywords); i++) {
		if (lexer_take(block.lexer, TOKEN_WORD, keywords[i].word)) {
			statement->kind = keywords[i].kind;
			keywords[i].parse(block, statement);
			return statement;
		}
	}
	parse_other(block, statement);
	return statement;
}

struct statement *parse_one_statement(struct lexer *lexer)
{
	return parse_statement((struct block){ .lexer = lexer, .indent = lexer->indent });
}

static struct parameter *parse_parameters(struct lexer *lexer)
{
	struct parameter *first = NULL, **end = &first;

	if (!lexer_take(lexer, TOKEN_SIGN, "("))
		return NULL;
	for (; !lexer_take(lexer, TOKEN_SIGN, ")"); end = &(*end)->next) {
		bool has_sign = lexer->kind == TOKEN_KEY;

		*end = NEW(struct parameter);
		(*end)->name = parse_variable_name(lexer);
		if (has_sign || lexer_take(lexer, TOKEN_SIGN, "="))
			(*end)->fallback = parse_expression(lexer);
		else
			(*end)->takes_rest = lexer_take(lexer, TOKEN_SIGN, "...");
		if (!lexer_at(lexer, TOKEN_SIGN, ")") && !lexer_take(lexer, TOKEN_SIGN, ","))
			lexer_expected(lexer, "',' or ')'");
	}
	return first;
}

/* It is left without a name if it defines none, and so holds for its whole file. */
static void parse_outer_erratum(struct lexer *lexer, struct definition *definition)
{
	struct statement *statement = new_statement(lexer, STATEMENT_ERRATUM);

	lexer_next(lexer);
	statement->name = definition->source->path;
	statement->erratum = parse_erratum(lexer, 0);
	definition->kind = DEFINITION_ERRATUM;
	definition->name = statement->erratum->kind ? statement->erratum->name : NULL;
	definition->body = statement;
	if (definition->visibility && !definition->name) {
		lexer->line = statement->line;
		complain("a local or private erratum needs a name and a kind");
	}
}

static void parse_definition(struct lexer *lexer, struct definition *definition)
{
	struct block top = { .lexer = lexer };
	bool is_service = lexer_take(lexer, TOKEN_WORD, "service"), has_sign;

	if (is_service || lexer_take(lexer, TOKEN_WORD, "tp")) {
		definition->kind = is_service ? DEFINITION_SERVICE : DEFINITION_TP;
		if (strpbrk(lexer->text, "/*#%:+"))
			complain("an identifier is made of letters, digits, _, - and .");
		definition->name =
			lexer_need(lexer, TOKEN_WORD, is_service ? "the service's name" : "the TP's identifier");
		definition->title = lexer_need_text(lexer, "a title in double quotes");
		definition->body = parse_body(top);
		return;
	}
	if (lexer_take(lexer, TOKEN_WORD, "local"))
		definition->visibility = VISIBLE_IN_FOLDER;
	else if (lexer_take(lexer, TOKEN_WORD, "private"))
		definition->visibility = VISIBLE_IN_FILE;
	if (lexer_at(lexer, TOKEN_WORD, "erratum")) {
		parse_outer_erratum(lexer, definition);
		return;
	}
	if (lexer_take(lexer, TOKEN_WORD, "step"))
		definition->kind = DEFINITION_STEP;
	else if (lexer_take(lexer, TOKEN_WORD, "let"))
		definition->kind = DEFINITION_VALUE;
	else
		lexer_expected(lexer, definition->visibility ? "step or let" : "tp, service, step, let or edition");
	has_sign = lexer->kind == TOKEN_KEY;
	definition->name = parse_variable_name(lexer);
	definition->parameters = has_sign ? NULL : parse_parameters(lexer);
	if (definition->kind == DEFINITION_STEP) {
		top.step = definition->name;
		definition->body = parse_body(top);
		return;
	}
	if (!has_sign)
		lexer_need_sign(lexer, "=");
	definition->value = parse_expression(lexer);
	end_line(lexer);
}

static void parse_prologue(struct lexer *lexer, struct source *source)
{
	struct statement **end = &source->prologue;

	for (; *end; end = &(*end)->next) {
		if ((*end)->kind == STATEMENT_EDITION && lexer_at(lexer, TOKEN_WORD, "edition"))
			complain("the file's edition is already given in line %u", (*end)->line);
	}
	*end = parse_statement((struct block){ .lexer = lexer });
}

void parse_source(struct lexer *lexer, struct source *source)
{
	struct definition **end = &source->definitions, **errata_end = &source->errata;
	const char *clause = NULL;

	while (lexer->kind != TOKEN_END_OF_FILE) {
		struct definition *definition;

		if (lexer->indent)
			complain("this line is indented, but belongs to no tp or step");
		if (lexer_at(lexer, TOKEN_WORD, "edition") || lexer_at(lexer, TOKEN_WORD, "needs") ||
		    lexer_at(lexer, TOKEN_WORD, "assume")) {
			parse_prologue(lexer, source);
			continue;
		}
		if (lexer_take(lexer, TOKEN_WORD, "clause")) {
			clause = lexer_need_text(lexer, "the standard and its clause in double quotes");
			end_line(lexer);
			continue;
		}
		definition = NEW(struct definition);
		definition->source = source;
		definition->clause = clause;
		definition->line = lexer->line;
		parse_definition(lexer, definition);
		if (definition->name) {
			*end = definition;
			end = &definition->next;
		} else {
			*errata_end = definition;
			errata_end = &definition->next;
		}
	}
}
