/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The members of asn1c's C structures by their index, for code that follows a table. */
#pragma once

#include "cph/parameters/table.h"

/* Any SEQUENCE OF or SET OF begins so. */
typedef A_SET_OF(void) any_list;

/* Where the structure has the member, or the pointer to an optional one. */
static inline void *member_place(const struct inap_type *type, const void *value, size_t index)
{
	return (char *)value + type->codec->elements[index].memb_offset;
}

static inline bool member_is_pointer(const struct inap_type *type, size_t index)
{
	return type->codec->elements[index].flags & ATF_POINTER;
}

/* A CHOICE begins with the number of its alternative, from 1. */
static inline int *choice_number(const void *value)
{
	return (int *)value;
}

/* NULL if it is absent, or not the alternative that is chosen. */
static inline void *member_of(const struct inap_type *type, const void *value, size_t index)
{
	void *place = member_place(type, value, index);

	if (type->kind == INAP_CHOICE && *choice_number(value) != (int)index + 1)
		return NULL;
	return member_is_pointer(type, index) ? *(void **)place : place;
}
