/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Checks BER against a type and rewrites it in the one form that asn1c decodes safely: definite lengths, primitive
 * strings, fields in their order, and none that the edition lacks. So a vendor's field never hides a standard one.
 */
#pragma once

#include "base/text.h"
#include "protocol/inap/bounds.h"

enum inap_fault {
	INAP_GOOD,
	INAP_MISTYPED,
	INAP_MISSING,	   /* a mandatory field */
	INAP_OUT_OF_RANGE, /* an integer */
	INAP_BAD_VALUE,	   /* an enumeration's value, or a size */
	INAP_CRITICAL_EXTENSION,
	INAP_NO_ROOM,
};

struct inap_rules {
	enum edition edition;
	/* The one type of extension that may have criticality abort; 0 for none, INAP_ANY_EXTENSION for all. */
	int64_t known_extension;
	/*
	 * For values of our own. What does not fit the edition or a range is left out, with the innermost optional
	 * field or item of a list that holds it. A cause that is too long loses its last octets, which are diagnostics.
	 */
	bool trim;
	const struct family_member *bounds; /* see bounds.h */
	/* If there is one, it is told what is trimmed for its value or size; or, without `trim`, of unknown fields. */
	const struct printer *losses;
};

#define INAP_ANY_EXTENSION (-1)

/* On a fault, `error` names the field and the bound. */
enum inap_fault inap_normalise(const struct inap_type *type, const struct inap_rules *rules, struct octets input,
			       struct ber_writer *output, struct ssf_error *error);
