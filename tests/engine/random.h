/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Seeded randomness, and random values of any ASN.1 type that are likely to mean something to a small call. */
#pragma once

#include "protocol/inap/schema.h"

struct random {
	uint64_t state;
	uint32_t csa_id; /* what a CSAID is set to */
	/* The ids that legs and segments mostly get, a bit for each. The lowest that is not among them is a new one. */
	uint32_t legs, segments;
	bool wants_new;
};

/* From 0 to `limit` - 1. */
uint32_t random_below(struct random *random, uint32_t limit);
bool random_chance(struct random *random, unsigned int percent);
void random_value(struct random *random, const struct inap_type *type, struct ber_writer *writer);
