/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The standards leave most sizes to the operator, and an SCF has its own compiled in. Those in asn1/ are generous, and
 * hold for what we receive. The family of settings "bound" narrows them for what we send.
 */
#pragma once

#include "base/settings.h"
#include "protocol/inap/schema.h"

/* Of an integer's value, and of anything else's size. */
struct inap_range {
	int64_t min, max;
};

/* Where a value stands: in this field of this record or choice. Both are NULL for an argument or an item of a list. */
struct inap_place {
	const struct inap_type *owner;
	const struct inap_field *field;
};

/* The type's own range, narrowed by every bound that names the type, its base or the place. */
struct inap_range inap_range_of(const struct family_member *bounds, const struct inap_type *type,
				struct inap_place place);
/* Whether the setting bound.KEY may have this value. */
bool inap_check_bound(const char *key, const char *value, struct ssf_error *error);
