/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The sets of the table of parameters, as the programs that print and check it go through them. */
#pragma once

#include "cph/parameters/table.h"

/* Each ends with NULL. */
extern const struct parameter_set *const received_sets[], *const sent_sets[];

/* The first edition in which some operation has the set, or has this member of it. EDITION_COUNT if none does. */
enum edition set_since(const struct parameter_set *set);
enum edition member_since(const struct parameter_set *set, size_t index);

static inline const struct inap_type *without_lists(const struct inap_type *type)
{
	while (type && type->element)
		type = type->element;
	return type;
}
