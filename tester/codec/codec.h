/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Between values and BER, by the schema tables alone. It shares nothing with the codec that the SSF uses, so each
 * checks the other, and a new ASN.1 type needs no code here.
 */
#pragma once

#include "tester/codec/forms.h"

/* What 16 XUDT segments can carry. */
#define MAX_MESSAGE 3900

/* One whole element. Complains of what cannot be encoded, but not of what is merely invalid. */
struct octets encode_value(struct slot slot, const struct value *value);
/* The same with the tag that it has as a field. */
struct octets encode_field(const struct inap_type *parent, const struct inap_field *field, const struct value *value);

struct decoding {
	enum edition edition;
	bool is_exact_edition; /* otherwise all that an earlier one had will do */
	bool from_scf;
	const char *fault; /* the first thing that is not valid in the edition, or NULL */
};

/* Decodes one whole element as far as it can; what it cannot stays hex. */
const struct value *decode_value(struct decoding *decoding, struct slot slot, struct octets element);

/* Checks a pattern against a type, and returns it in the shape that decode_value() gives. */
const struct value *resolve_pattern(struct slot slot, const struct value *pattern);

/* The rest is shared by the files that do this. */

static inline struct slot slot_of_type(const struct inap_type *type)
{
	return (struct slot){ type, type->name, NULL };
}

static inline struct slot slot_of_field(const struct inap_type *parent, const struct inap_field *field)
{
	return (struct slot){ field->type, field->name, parent };
}

static inline struct slot slot_of_item(struct slot list)
{
	return (struct slot){ list.type->element, list.name, list.parent };
}

static inline bool is_untagged_choice(const struct inap_field *field)
{
	return !field->tag && field->type->kind == INAP_CHOICE;
}

/*
 * The field that a member names. If it names an alternative of an untagged CHOICE, that is the field, and `value` is
 * wrapped to suit. Complains if there is none.
 */
const struct inap_field *find_field(const struct inap_type *type, const char *name, const struct value **value);
/* A value of a CHOICE as a record, whichever way it was written. */
const struct value *choice_record(struct slot slot, const struct value *value, bool from_scf);
/* The type that a value names, as in "Integer4 7"; or NULL. */
const struct inap_type *type_named_by(const struct value *value);
/* Complains unless a record that stands for a short form has only that form's parts. */
void check_parts(struct slot slot, const struct form *form, const struct value *value);
