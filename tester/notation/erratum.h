/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An erratum: one way in which a TP departs from its standard's text. See ERRATA in ssf-tp(5). */
#pragma once

#include "tester/notation/lexer.h"

/* One that only refers to another has no more than a name. */
struct erratum {
	const char *name; /* or NULL */
	const char *kind;
	const char *text; /* what the standard has */
	const char *here; /* what the TP does */
	const char *why;  /* may be empty */
};

/* What follows the word "erratum" in a line with this indentation. */
const struct erratum *parse_erratum(struct lexer *lexer, unsigned int indent);
