/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The short forms of the notation: how the contents of a primitive type are written as one word. */
#pragma once

#include "tester/notation/value.h"

/* A place where a value stands. */
struct slot {
	const struct inap_type *type;
	const char *name;		/* of the field, or of the operation */
	const struct inap_type *parent; /* that has the field, or NULL */
};

struct form {
	const char *name;
	/* Writes the contents octets, or complains. */
	void (*encode)(struct ber_writer *writer, struct slot slot, const struct value *value);
	/* NULL if the contents are not of this form. */
	struct value *(*decode)(struct slot slot, struct octets contents);
	const char *parts; /* the members of its long form, as "a|b"; or NULL */
};

/* NULL for a constructed type, a CHOICE or ANY. */
const struct form *form_of(struct slot slot);
/* The form that the value chooses for itself, as in "genericDigits 12"; or NULL. */
const struct form *form_chosen_by(const struct value *value);
