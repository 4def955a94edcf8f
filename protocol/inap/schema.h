/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The ASN.1 modules as tables: tags, ranges, and the edition that introduced each member. asn1c knows none of the last
 * two. The build makes one `inap_type_NAME` for each type; <asn1_all.h> declares them, and asn1c's C types.
 */
#pragma once

#include "base/ber.h"
#include "protocol/inap/edition.h"

enum inap_kind {
	INAP_BOOLEAN,
	INAP_INTEGER,
	INAP_ENUMERATED,
	INAP_NULL,
	INAP_OID,
	INAP_BITS,
	INAP_OCTETS,
	INAP_IA5,
	INAP_PRINTABLE,
	INAP_SEQUENCE,
	INAP_SEQUENCE_OF,
	INAP_SET_OF,
	INAP_CHOICE,
	INAP_ANY,
};

#define INAP_MAX_FIELDS 64

struct inap_field {
	const char *name;
	const struct inap_type *type;
	uint32_t tag; /* without BER_CONSTRUCTED; 0 if the field carries its type's own tag */
	bool wrapped; /* the tag is explicit */
	bool optional;
	enum edition since;
	bool is_withdrawn; /* CS3 lacks it */
};

struct inap_value {
	const char *name;
	int value;
	enum edition since;
};

struct inap_type {
	const char *name; /* "" for a type written out in a member */
	const char *base; /* the name at the end of a chain of aliases */
	enum inap_kind kind;
	int64_t min, max; /* of an integer's value, and of anything else's size */
	size_t count;	  /* of fields or values */
	const struct inap_field *fields;
	const struct inap_value *values;
	bool extensible; /* an enumeration that takes unknown values */
	const struct inap_type *element;
	struct asn_TYPE_descriptor_s *codec;
};

/* All named types, ending with NULL. */
extern const struct inap_type *const inap_types[];

const struct inap_type *inap_type_by_name(const char *name);
/* The type's own tag, with BER_CONSTRUCTED where it applies; 0 for a CHOICE or ANY. */
uint32_t inap_type_tag(const struct inap_type *type);
/* Whether an element with this tag is a value of the type, or of the field. The form bit is ignored. */
bool inap_type_matches(const struct inap_type *type, uint32_t tag);
bool inap_field_matches(const struct inap_field *field, uint32_t tag);
/* NULL if the enumeration has no such value. */
const struct inap_value *inap_value_of(const struct inap_type *type, int64_t value);
