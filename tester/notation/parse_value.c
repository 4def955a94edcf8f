/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The grammar of values, patterns and expressions. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/notation/syntax.h"

/* The most operators and names in a row, which bounds the depth of recursion here and wherever the tree is walked. */
#define MAX_CHAIN 256

enum level {
	LEVEL_OR,
	LEVEL_AND,
	LEVEL_COMPARISON,
	LEVEL_ONE_OF,
	LEVEL_RANGE,
	LEVEL_SUM,
	LEVEL_PRODUCT,
};

static const struct {
	const char *sign;
	enum level level;
} operators[] = {
	{ "or", LEVEL_OR },	   { "and", LEVEL_AND },       { "==", LEVEL_COMPARISON }, { "!=", LEVEL_COMPARISON },
	{ "<", LEVEL_COMPARISON }, { "<=", LEVEL_COMPARISON }, { ">", LEVEL_COMPARISON },  { ">=", LEVEL_COMPARISON },
	{ "|", LEVEL_ONE_OF },	   { "..", LEVEL_RANGE },      { "+-", LEVEL_RANGE },	   { "+", LEVEL_SUM },
	{ "-", LEVEL_SUM },	   { "*", LEVEL_PRODUCT },     { "/", LEVEL_PRODUCT },	   { "div", LEVEL_PRODUCT },
	{ "mod", LEVEL_PRODUCT },
};

static const struct {
	const char *suffix;
	double times, over;
} units[] = { { "ms", 1, 1000 }, { "s", 1, 1 }, { "min", 60, 1 }, { "h", 3600, 1 }, { "%", 1, 100 } };

static struct expression *parse_level(struct lexer *lexer, enum level level, unsigned int chain);

static struct expression *node(enum expression_kind kind, const char *text, struct expression *operands)
{
	struct expression *expression = NEW(struct expression);

	*expression = (struct expression){ .kind = kind, .text = text, .operands = operands };
	return expression;
}

static struct expression *literal(const struct value *value)
{
	struct expression *expression = node(EXPRESSION_LITERAL, NULL, NULL);

	expression->literal = value;
	return expression;
}

static const struct value *word_value(const char *word)
{
	size_t length = strspn(word, "-0123456789.");
	const struct value *count = length && word[length] ? value_word(arena_text(word, length)) : &value_null;

	for (size_t i = 0; count->is_number && i < ARRAY_SIZE(units); i++) {
		if (!strcmp(word + length, units[i].suffix)) {
			struct value *value = value_number(count->number * units[i].times / units[i].over);

			value->is_percentage = word[length] == '%';
			return value;
		}
	}
	return strcmp(word, "omit") ? value_word(word) : &value_omit;
}

static const struct value *text_value(enum value_kind kind, const char *text)
{
	struct value *value = value_new(kind);

	if (kind == VALUE_BITS && text[strspn(text, "01")])
		complain("'%s'B may hold only 0 and 1", text);
	value->text = text;
	return value;
}

bool starts_value(const struct lexer *lexer)
{
	if (lexer->kind == TOKEN_SIGN)
		return strchr("{[(?*", *lexer->text) || !strcmp(lexer->text, "not");
	return lexer->kind != TOKEN_KEY && lexer->kind != TOKEN_END_OF_LINE && lexer->kind != TOKEN_END_OF_FILE;
}

static struct expression *parse_field(struct lexer *lexer)
{
	struct expression *field, *member;

	if (lexer->kind != TOKEN_WORD && lexer->kind != TOKEN_VARIABLE && lexer->kind != TOKEN_STRING)
		lexer_expected(lexer, "the name of a field");
	field = parse_atom(lexer);
	member = starts_value(lexer) ? parse_expression(lexer) : literal(&value_null);
	member->field = field;
	return member;
}

static struct expression *parse_argument(struct lexer *lexer)
{
	const char *key = lexer->kind == TOKEN_KEY ? lexer_need(lexer, TOKEN_KEY, "") : NULL;
	struct expression *argument = parse_expression(lexer);

	argument->key = key;
	return argument;
}

static struct expression *parse_items(struct lexer *lexer, struct expression *(*parse)(struct lexer *),
				      const char *closing)
{
	struct expression *first = NULL, **end = &first;

	while (!lexer_take(lexer, TOKEN_SIGN, closing)) {
		*end = parse(lexer);
		end = &(*end)->next;
		if (!lexer_at(lexer, TOKEN_SIGN, closing) && !lexer_take(lexer, TOKEN_SIGN, ","))
			lexer_expected(lexer, format("',' or '%s'", closing));
	}
	return first;
}

struct expression *parse_arguments(struct lexer *lexer)
{
	lexer_need_sign(lexer, "(");
	return parse_items(lexer, parse_argument, ")");
}

static struct expression *parse_bracketed(struct lexer *lexer)
{
	struct expression *inner;

	if (lexer_take(lexer, TOKEN_SIGN, "{"))
		return node(EXPRESSION_RECORD, NULL, parse_items(lexer, parse_field, "}"));
	if (lexer_take(lexer, TOKEN_SIGN, "["))
		return node(EXPRESSION_LIST, NULL, parse_items(lexer, parse_expression, "]"));
	if (!lexer_take(lexer, TOKEN_SIGN, "("))
		lexer_expected(lexer, "a value");
	inner = parse_expression(lexer);
	lexer_need_sign(lexer, ")");
	return inner;
}

struct expression *parse_atom(struct lexer *lexer)
{
	const char *text = lexer->text;
	struct expression *atom;

	if (lexer->kind == TOKEN_WORD)
		atom = literal(word_value(text));
	else if (lexer->kind == TOKEN_VARIABLE)
		atom = node(EXPRESSION_VARIABLE, text, NULL);
	else if (lexer->kind == TOKEN_STRING)
		atom = node(EXPRESSION_STRING, text, NULL);
	else if (lexer->kind == TOKEN_HEX)
		atom = node(EXPRESSION_HEX, text, NULL);
	else if (lexer->kind == TOKEN_CALL)
		atom = node(EXPRESSION_CALL, text, NULL);
	else if (lexer->kind == TOKEN_BITS || lexer->kind == TOKEN_CAPTURE)
		atom = literal(text_value(lexer->kind == TOKEN_BITS ? VALUE_BITS : VALUE_PRESENT, text));
	else if (lexer_at(lexer, TOKEN_SIGN, "?") || lexer_at(lexer, TOKEN_SIGN, "*"))
		atom = literal(*text == '?' ? &value_present : &value_anything);
	else
		return parse_bracketed(lexer);
	lexer_next(lexer);
	if (atom->kind == EXPRESSION_CALL)
		atom->operands = parse_arguments(lexer);
	return atom;
}

static void check_chain(unsigned int chain)
{
	if (chain > MAX_CHAIN)
		complain("more than %d operators or names in a row", MAX_CHAIN);
}

struct expression *parse_atoms(struct lexer *lexer)
{
	struct expression *left = parse_atom(lexer);

	for (unsigned int chain = 0; lexer_take(lexer, TOKEN_SIGN, "|"); chain++) {
		check_chain(chain);
		left->next = parse_atom(lexer);
		left = node(EXPRESSION_OPERATOR, "|", left);
	}
	return left;
}

/* A name that a value follows is a record of that one field. */
static struct expression *parse_operand(struct lexer *lexer, unsigned int chain)
{
	bool is_name = lexer->kind == TOKEN_WORD && isalpha((unsigned char)*lexer->text);
	struct expression *atom, *member;

	check_chain(chain);
	if (lexer_take(lexer, TOKEN_SIGN, "not"))
		return node(EXPRESSION_NOT, NULL, parse_level(lexer, LEVEL_COMPARISON, chain + 1));
	atom = parse_atom(lexer);
	if (!is_name || !starts_value(lexer))
		return atom;
	/* After a bracket, | belongs to what is outside: "a { } | omit", against "a 1 | 2". */
	if (lexer->kind == TOKEN_SIGN && strchr("{[", *lexer->text))
		member = parse_atom(lexer);
	else
		member = parse_level(lexer, LEVEL_ONE_OF, chain + 1);
	member->field = atom;
	return node(EXPRESSION_RECORD, NULL, member);
}

static struct expression *parse_level(struct lexer *lexer, enum level level, unsigned int chain)
{
	struct expression *left = parse_operand(lexer, chain);

	for (;;) {
		size_t i = 0;

		while (i < ARRAY_SIZE(operators) && !lexer_at(lexer, TOKEN_SIGN, operators[i].sign))
			i++;
		if (i == ARRAY_SIZE(operators) || operators[i].level < level)
			return left;
		lexer_next(lexer);
		left->next = parse_level(lexer, operators[i].level + 1, ++chain);
		left = node(EXPRESSION_OPERATOR, operators[i].sign, left);
	}
}

struct expression *parse_expression(struct lexer *lexer)
{
	return parse_level(lexer, LEVEL_OR, 0);
}

struct expression *parse_options(struct lexer *lexer)
{
	struct expression *first = NULL, **end = &first;

	for (; lexer->kind == TOKEN_KEY; end = &(*end)->next) {
		const char *key = lexer_need(lexer, TOKEN_KEY, "");
		struct expression *value;

		if (lexer->after_space || !starts_value(lexer))
			complain("%s= has no value; an empty one is \"\"", key);
		value = parse_expression(lexer);
		*end = lexer_at(lexer, TOKEN_SIGN, ",") ? node(EXPRESSION_LIST, NULL, value) : value;
		for (; lexer_take(lexer, TOKEN_SIGN, ","); value = value->next)
			value->next = parse_expression(lexer);
		(*end)->key = key;
	}
	return first;
}
