/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The values of the notation: what a TP writes, what is decoded from the wire, and the patterns that relate the two.
 * They have no ASN.1 type until codec.h gives them one, and do not change once they are built.
 */
#pragma once

#include "protocol/inap/schema.h"
#include "tester/arena.h"

enum value_kind {
	VALUE_WORD, /* a name, a number, digits or a string */
	VALUE_HEX,
	VALUE_BITS, /* the text is ones and zeros */
	VALUE_NULL,
	VALUE_RECORD,
	VALUE_LIST,
	VALUE_OMIT,
	VALUE_UNKNOWN, /* what only a real run would tell; it passes every check */

	/* Patterns */
	VALUE_PRESENT, /* with a text, it is captured under that name */
	VALUE_ANYTHING,
	VALUE_ONE_OF,
	VALUE_NOT,
	VALUE_RANGE,
	VALUE_INSIDE, /* the octets, read by `type` or `form`, match the one member */
};

struct member {
	const char *name; /* only in a record */
	const struct value *value;
	bool untagged; /* a CHOICE whose alternative is written in its place */
};

struct value {
	enum value_kind kind;
	const char *text;
	double number;
	bool is_number;
	bool by_number; /* decoded from a numeric type, so 07 equals 7 */
	bool is_percentage;
	bool is_quoted;
	bool is_international; /* the digits of a decoded number that is */
	struct member *members;
	size_t count;

	struct octets octets;	       /* of VALUE_HEX; and the contents of whatever was decoded */
	struct octets whole;	       /* the element that it was decoded from */
	const struct value *long_form; /* the record behind a short form */
	const struct value *inside;    /* what the octets of VALUE_HEX hold, for people */
	const struct inap_type *type;
	const struct form *form;
};

extern const struct value value_null, value_omit, value_unknown, value_present, value_anything;

struct value *value_new(enum value_kind kind);
/* A word, which is also a number if it reads as one, or as a date. */
struct value *value_word(const char *text);
struct value *value_number(double number);
struct value *value_boolean(bool truth);
struct value *value_hex(struct octets octets);
/* A record, list or pattern of one member. */
struct value *value_of_one(enum value_kind kind, const char *name, const struct value *member);
struct member *value_add(struct value *value, const char *name, const struct value *member);

/* A member of a record, also inside an untagged CHOICE; or NULL. */
const struct value *value_get(const struct value *record, const char *name);
/* If the value is written `name inner`, the inner value; or NULL. */
const struct value *value_marked(const struct value *value, const char *name);
/* Whether any part of it is VALUE_UNKNOWN. */
bool value_has_unknown(const struct value *value);
bool value_is(const struct value *value, const char *word);

/* These complain if the value is of another kind. `what` names its place. */
const char *value_text(const struct value *value, const char *what);
double value_real(const struct value *value, const char *what);
int64_t value_integer(const struct value *value, const char *what);
bool value_truth(const struct value *value);

/* Cuts the fraction off, forgiving the error of binary arithmetic: 0.3 / 0.001 is 300. */
int64_t whole_part(double number);

/* In the notation. NULL is "omit". */
const char *value_format(const struct value *value);
/* As a string that reads back as this text. */
const char *value_quote(const char *text);
const char *hex_text(struct octets octets);
const char *date_text(int64_t seconds);
