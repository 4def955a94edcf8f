/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Cuts a TP file into tokens, one at a time. Inside brackets the end of a line is just a space. */
#pragma once

#include "base/util.h"

#define MAX_NESTING 64

enum token_kind {
	TOKEN_END_OF_FILE,
	TOKEN_END_OF_LINE,
	TOKEN_WORD,
	TOKEN_KEY,  /* a word and the = that touches it */
	TOKEN_CALL, /* a word that touches a round bracket, which is the next token */
	TOKEN_VARIABLE,
	TOKEN_CAPTURE,
	TOKEN_STRING,
	TOKEN_HEX,
	TOKEN_BITS,
	TOKEN_SIGN, /* punctuation and operators, among them "and" and "div" */
};

struct lexer {
	/* The present token */
	enum token_kind kind;
	const char *text;
	unsigned int line;
	bool after_space;

	unsigned int indent; /* of the token's line; 0 at the end of the file */
	const char *at;
	unsigned int at_line;
	unsigned int depth;
	unsigned int opened_line[MAX_NESTING];
};

void lexer_start(struct lexer *lexer, const char *text);
void lexer_next(struct lexer *lexer);

bool lexer_at(const struct lexer *lexer, enum token_kind kind, const char *text);
/* Moves on if the present token is this one. */
bool lexer_take(struct lexer *lexer, enum token_kind kind, const char *text);
/* Takes a token of this kind and returns its text, or complains that `what` was expected. */
const char *lexer_need(struct lexer *lexer, enum token_kind kind, const char *what);
/* The same for a string in which nothing is replaced; its backslashes are taken out. */
const char *lexer_need_text(struct lexer *lexer, const char *what);
void lexer_need_sign(struct lexer *lexer, const char *sign);
_Noreturn void lexer_expected(const struct lexer *lexer, const char *what);

/* The length of the variable's name, with any fields, that the text starts with. */
size_t variable_length(const char *text);
