/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/notation/lexer.h"

#include <ctype.h>
#include <string.h>

#include "tester/arena.h"
#include "tester/complaint.h"

#define TAB_WIDTH 8
#define NO_BREAK_SPACE "\xc2\xa0"

static const char *const signs[] = { "...", "..", "==", "!=", "<=", ">=", "<", ">", "=", "!",
				     "?",   "|",  ",",	"(",  ")",  "[",  "]", "{", "}" };
static const char *const word_signs[] = { "+", "-", "*", "/", "+-", "div", "mod", "and", "or", "not" };

static bool starts_name(char c)
{
	return isalpha((unsigned char)c) || c == '_';
}

size_t variable_length(const char *text)
{
	size_t length = 0;

	if (!starts_name(*text))
		return 0;
	while (starts_name(text[length]) || isdigit((unsigned char)text[length]) ||
	       (text[length] == '.' && starts_name(text[length + 1])))
		length++;
	return length;
}

static size_t word_length(const char *text)
{
	size_t length = 0;

	while (text[length] && (isalnum((unsigned char)text[length]) || strchr("_-+.*#:%/", text[length])) &&
	       strncmp(text + length, "..", 2) != 0)
		length++;
	return length;
}

static void skip_blanks(struct lexer *lexer)
{
	lexer->at += strspn(lexer->at, " \t\r\f");
	if (*lexer->at == '#')
		lexer->at += strcspn(lexer->at, "\n");
}

/* Moves to the first token of the next line that has one. */
static void find_line(struct lexer *lexer)
{
	for (;; lexer->at++, lexer->at_line++) {
		for (lexer->indent = 0; *lexer->at == ' ' || *lexer->at == '\t'; lexer->at++)
			lexer->indent += *lexer->at == ' ' ? 1 : TAB_WIDTH - lexer->indent % TAB_WIDTH;
		skip_blanks(lexer);
		if (*lexer->at != '\n')
			break;
	}
	if (!*lexer->at)
		lexer->indent = 0;
}

static void cut(struct lexer *lexer, enum token_kind kind, size_t before, size_t length, size_t after)
{
	lexer->kind = kind;
	lexer->text = arena_text(lexer->at + before, length);
	lexer->at += before + length + after;
}

static void read_string(struct lexer *lexer)
{
	const char *start = lexer->at + 1, *end = start;

	for (; *end != '"'; end++) {
		end += *end == '\\';
		if (!*end || *end == '\n')
			complain("the string has no closing quote");
	}
	cut(lexer, TOKEN_STRING, 1, end - start, 1);
}

static void read_hex_or_bits(struct lexer *lexer)
{
	const char *start = lexer->at + 1, *end = start + strcspn(start, "'");
	int suffix = *end ? toupper((unsigned char)end[1]) : 0;

	if (suffix != 'H' && suffix != 'B')
		complain("a value in single quotes must end with 'H or 'B");
	cut(lexer, suffix == 'H' ? TOKEN_HEX : TOKEN_BITS, 1, end - start, 2);
	for (; start < end; start++)
		lexer->at_line += *start == '\n';
}

static void read_word(struct lexer *lexer, size_t length)
{
	cut(lexer, TOKEN_WORD, 0, length, 0);
	if (lexer->at[0] == '=' && lexer->at[1] != '=') {
		lexer->kind = TOKEN_KEY;
		lexer->at++;
		return;
	}
	if (*lexer->at == '(')
		lexer->kind = TOKEN_CALL;
	for (size_t i = 0; i < ARRAY_SIZE(word_signs); i++) {
		if (!strcmp(lexer->text, word_signs[i]))
			lexer->kind = TOKEN_SIGN;
	}
}

static void read_sign(struct lexer *lexer)
{
	unsigned char first = *lexer->at;
	size_t i = 0;

	while (i < ARRAY_SIZE(signs) && strncmp(lexer->at, signs[i], strlen(signs[i])) != 0)
		i++;
	if (!strncmp(lexer->at, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)))
		complain("there is a no-break space here; use a plain one");
	if (!isascii(first))
		complain("characters outside ASCII, such as curly quotes, can only be in strings and comments");
	if (i == ARRAY_SIZE(signs))
		complain(isgraph(first) ? "'%c' has no meaning here" : "the octet 0x%02x has no meaning here", first);
	cut(lexer, TOKEN_SIGN, 0, strlen(signs[i]), 0);
	if (strchr("([{", first)) {
		if (lexer->depth == MAX_NESTING)
			complain("brackets nest more than %d deep", MAX_NESTING);
		lexer->opened_line[lexer->depth++] = lexer->line;
	} else if (strchr(")]}", first) && lexer->depth) {
		lexer->depth--;
	}
}

void lexer_next(struct lexer *lexer)
{
	const char *start = lexer->at;
	bool line_has_ended = lexer->kind == TOKEN_END_OF_LINE || lexer->kind == TOKEN_END_OF_FILE;

	if (line_has_ended)
		find_line(lexer);
	for (skip_blanks(lexer); lexer->depth && *lexer->at == '\n'; skip_blanks(lexer)) {
		lexer->at++;
		lexer->at_line++;
	}
	lexer->line = lexer->at_line;
	lexer->after_space = lexer->at > start;

	if (!*lexer->at && lexer->depth) {
		lexer->line = lexer->opened_line[lexer->depth - 1];
		complain("a bracket is not closed");
	}
	if (!*lexer->at || *lexer->at == '\n')
		cut(lexer, line_has_ended ? TOKEN_END_OF_FILE : TOKEN_END_OF_LINE, 0, 0, 0);
	else if (*lexer->at == '"')
		read_string(lexer);
	else if (*lexer->at == '\'')
		read_hex_or_bits(lexer);
	else if (strchr("$?", *lexer->at) && variable_length(lexer->at + 1))
		cut(lexer, *lexer->at == '$' ? TOKEN_VARIABLE : TOKEN_CAPTURE, 1, variable_length(lexer->at + 1), 0);
	else if (word_length(lexer->at))
		read_word(lexer, word_length(lexer->at));
	else
		read_sign(lexer);
}

void lexer_start(struct lexer *lexer, const char *text)
{
	*lexer = (struct lexer){ .kind = TOKEN_END_OF_LINE, .at = text, .at_line = 1 };
	lexer_next(lexer);
}

bool lexer_at(const struct lexer *lexer, enum token_kind kind, const char *text)
{
	return lexer->kind == kind && !strcmp(lexer->text, text);
}

bool lexer_take(struct lexer *lexer, enum token_kind kind, const char *text)
{
	if (!lexer_at(lexer, kind, text))
		return false;
	lexer_next(lexer);
	return true;
}

void lexer_expected(const struct lexer *lexer, const char *what)
{
	static const char *const shapes[] = {
		[TOKEN_END_OF_FILE] = "the end of the file%s",
		[TOKEN_END_OF_LINE] = "the end of the line%s",
		[TOKEN_WORD] = "'%s'",
		[TOKEN_KEY] = "'%s='",
		[TOKEN_CALL] = "'%s('",
		[TOKEN_VARIABLE] = "'$%s'",
		[TOKEN_CAPTURE] = "'?%s'",
		[TOKEN_STRING] = "\"%s\"",
		[TOKEN_HEX] = "'%s'H",
		[TOKEN_BITS] = "'%s'B",
		[TOKEN_SIGN] = "'%s'",
	};
	unsigned int opened = lexer->depth ? lexer->opened_line[lexer->depth - 1] : lexer->line;

	complain("expected %s, not %s%s", what, format(shapes[lexer->kind], lexer->text),
		 opened < lexer->line ? format(", inside the bracket of line %u", opened) : "");
}

const char *lexer_need(struct lexer *lexer, enum token_kind kind, const char *what)
{
	const char *text = lexer->text;

	if (lexer->kind != kind)
		lexer_expected(lexer, what);
	lexer_next(lexer);
	return text;
}

const char *lexer_need_text(struct lexer *lexer, const char *what)
{
	struct buffer plain = { 0 };

	for (const char *text = lexer_need(lexer, TOKEN_STRING, what); *text; text++) {
		text += *text == '\\';
		buffer_add(&plain, text, 1);
	}
	return buffer_text(&plain);
}

void lexer_need_sign(struct lexer *lexer, const char *sign)
{
	if (!lexer_take(lexer, TOKEN_SIGN, sign))
		lexer_expected(lexer, format("'%s'", sign));
}
