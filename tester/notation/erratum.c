/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/notation/erratum.h"

#include <ctype.h>
#include <string.h>

#include "tester/arena.h"
#include "tester/complaint.h"

#define KINDS "slip|contradiction|encoding|stricter|difference"

static bool is_kind(const char *word)
{
	return strstr("|" KINDS "|", format("|%s|", word));
}

/* A line with this word and a string. Further lines that hold only a string continue it. */
static const char *parse_part(struct lexer *lexer, unsigned int indent, const char *word)
{
	struct buffer text = { 0 };

	if (lexer->indent <= indent || !lexer_take(lexer, TOKEN_WORD, word))
		return "";
	do {
		buffer_print(&text, "%s%s", text.length ? " " : "", lexer_need_text(lexer, "a text in double quotes"));
		lexer_need(lexer, TOKEN_END_OF_LINE, "the end of the line");
	} while (lexer->indent > indent && lexer->kind == TOKEN_STRING);
	return buffer_text(&text);
}

const struct erratum *parse_erratum(struct lexer *lexer, unsigned int indent)
{
	struct erratum *erratum = NEW(struct erratum);
	unsigned int line = lexer->line;

	if (lexer->kind == TOKEN_WORD && isupper((unsigned char)*lexer->text))
		erratum->name = lexer_need(lexer, TOKEN_WORD, "");
	if (erratum->name && lexer->kind == TOKEN_END_OF_LINE) {
		lexer_next(lexer);
		return erratum;
	}
	if (lexer->kind != TOKEN_WORD || !is_kind(lexer->text))
		lexer_expected(lexer, "the erratum's kind, one of " KINDS);
	erratum->kind = lexer_need(lexer, TOKEN_WORD, "");
	lexer_need(lexer, TOKEN_END_OF_LINE, "the end of the line");
	erratum->text = parse_part(lexer, indent, "text");
	erratum->here = parse_part(lexer, indent, "here");
	erratum->why = parse_part(lexer, indent, "why");
	if (lexer->indent > indent || !*erratum->text || !*erratum->here) {
		lexer->line = line;
		complain("an erratum has the lines text, here and perhaps why, in this order");
	}
	return erratum;
}
