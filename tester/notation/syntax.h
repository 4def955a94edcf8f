/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A TP file as a tree, and the parser that makes it. The notation is described in ssf-tp(5). */
#pragma once

#include "base/hash.h"
#include "tester/notation/erratum.h"
#include "tester/notation/lexer.h"
#include "tester/notation/value.h"

enum expression_kind {
	EXPRESSION_LITERAL,
	EXPRESSION_VARIABLE,
	EXPRESSION_STRING,
	EXPRESSION_HEX,
	EXPRESSION_RECORD,
	EXPRESSION_LIST,
	EXPRESSION_CALL,
	EXPRESSION_NOT,
	EXPRESSION_OPERATOR,
};

struct expression {
	enum expression_kind kind;
	const char *text;
	const struct value *literal;
	struct expression *operands;

	/* As one of several */
	struct expression *next;
	const char *key;		/* of a named argument or an option */
	const struct expression *field; /* gives the name of a record's member */
};

enum statement_kind {
	STATEMENT_SEND,
	STATEMENT_EXPECT,
	STATEMENT_CONTROL,
	STATEMENT_USE,
	STATEMENT_SERVE,
	STATEMENT_PREAMBLE,
	STATEMENT_POSTAMBLE,
	STATEMENT_LET,
	STATEMENT_VARIANT,
	STATEMENT_SELECT,
	STATEMENT_NEEDS,
	STATEMENT_ASSUME,
	STATEMENT_EDITION,
	STATEMENT_COUNTS,
	STATEMENT_COUNTER,
	STATEMENT_HEARS,
	STATEMENT_ASSERT,
	STATEMENT_NOTE,
	STATEMENT_ERRATUM,
	STATEMENT_WAIT,
	STATEMENT_AFTER,
	STATEMENT_WITHIN,
	STATEMENT_IF,
	STATEMENT_FOR,
	STATEMENT_WHILE,
	STATEMENT_EITHER,
	STATEMENT_OPTIONAL,
	STATEMENT_UNORDERED,
	STATEMENT_SEQUENCE,
	STATEMENT_TOGETHER,
};

struct statement {
	enum statement_kind kind;
	unsigned int line;
	struct statement *next;

	const char *name; /* of a variable or a control line; result, error or reject; an erratum's step or file */
	struct expression *subject; /* a dialogue, party, step or counter */
	struct expression *head;    /* an operation or primitive */
	struct expression *detail;  /* an error or problem */
	struct expression *value;
	struct expression *options; /* or arguments */
	struct statement *body;
	struct statement *otherwise; /* what follows "else" or "or" */
	const struct erratum *erratum;
};

struct parameter {
	const char *name;
	const struct expression *fallback;
	bool takes_rest;
	struct parameter *next;
};

enum definition_kind {
	DEFINITION_TP,
	DEFINITION_SERVICE,
	DEFINITION_STEP,
	DEFINITION_VALUE,
	DEFINITION_ERRATUM, /* its body is the one statement */
};

enum visibility {
	VISIBLE_EVERYWHERE,
	VISIBLE_IN_FOLDER,
	VISIBLE_IN_FILE,
};

struct definition {
	enum definition_kind kind;
	enum visibility visibility;
	const char *name;
	const struct source *source;
	unsigned int line;
	const char *title;
	const char *clause; /* of a TP: where its standard has it; or NULL */
	struct parameter *parameters;
	const struct statement *body;
	const struct expression *value;

	struct definition *next; /* in its file */
	struct hash_node node;
};

struct source {
	const char *path;   /* as it is shown */
	const char *folder; /* absolute, with a closing slash */
	const char *text;
	bool is_library;	    /* an installed file that is read only for its steps and values */
	struct statement *prologue; /* what each of its TPs starts with: edition, needs and assume */
	struct definition *definitions;
	struct definition *errata; /* that hold for all its TPs */
	struct source *next;
};

/* Fills in the source's definitions. A complaint is about the lexer's line. */
void parse_source(struct lexer *lexer, struct source *source);

/* With its block, if it has one. */
struct statement *parse_one_statement(struct lexer *lexer);

struct expression *parse_expression(struct lexer *lexer);
/* One value, without operators or anything that follows a name. */
struct expression *parse_atom(struct lexer *lexer);
/* Atoms with | between them. */
struct expression *parse_atoms(struct lexer *lexer);
/* From the opening round bracket to the closing one. */
struct expression *parse_arguments(struct lexer *lexer);
/* Any number of key=value. */
struct expression *parse_options(struct lexer *lexer);
bool starts_value(const struct lexer *lexer);
