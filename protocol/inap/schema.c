/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/schema.h"

#include <string.h>

const struct inap_type *inap_type_by_name(const char *name)
{
	const struct inap_type *const *type = inap_types;

	while (*type && strcmp((*type)->name, name) != 0)
		type++;
	return *type;
}

uint32_t inap_type_tag(const struct inap_type *type)
{
	static const uint8_t identifiers[INAP_ANY + 1] = {
		[INAP_BOOLEAN] = 0x01,	 [INAP_INTEGER] = 0x02,	 [INAP_ENUMERATED] = 0x0a,  [INAP_NULL] = 0x05,
		[INAP_OID] = 0x06,	 [INAP_BITS] = 0x03,	 [INAP_OCTETS] = 0x04,	    [INAP_IA5] = 0x16,
		[INAP_PRINTABLE] = 0x13, [INAP_SEQUENCE] = 0x30, [INAP_SEQUENCE_OF] = 0x30, [INAP_SET_OF] = 0x31,
	};

	return BER_ID(identifiers[type->kind]);
}

bool inap_type_matches(const struct inap_type *type, uint32_t tag)
{
	if (type->kind != INAP_CHOICE)
		return type->kind == INAP_ANY || (inap_type_tag(type) | BER_CONSTRUCTED) == (tag | BER_CONSTRUCTED);
	for (size_t i = 0; i < type->count; i++) {
		if (inap_field_matches(&type->fields[i], tag))
			return true;
	}
	return false;
}

bool inap_field_matches(const struct inap_field *field, uint32_t tag)
{
	return field->tag ? field->tag == (tag & ~BER_CONSTRUCTED) : inap_type_matches(field->type, tag);
}

const struct inap_value *inap_value_of(const struct inap_type *type, int64_t value)
{
	for (size_t i = 0; i < type->count; i++) {
		if (type->values[i].value == value)
			return &type->values[i];
	}
	return NULL;
}
