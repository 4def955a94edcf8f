/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Between BER and asn1c's C structures. Nothing else calls asn1c, so nothing reaches it unchecked. */
#pragma once

#include <asn1_all.h>

#include "protocol/inap/normalise.h"

/* The longest argument or result, in either direction. */
#define INAP_MAX_OCTETS 3072

/* On success the caller owns `*value`, and frees it with inap_free(). */
enum inap_fault inap_decode(const struct inap_type *type, const struct inap_rules *rules, struct octets input,
			    void **value, struct ssf_error *error);
void inap_free(const struct inap_type *type, void *value);
/* Leaves out what the edition lacks. False if the value does not fit the writer, or the edition. */
bool inap_encode(const struct inap_type *type, enum edition edition, const void *value, struct ber_writer *output);
/* Where a value of this type keeps its extensions; NULL if it has no such field. */
Extensions_t **inap_extensions_of(const struct inap_type *type, void *value);

/* Values to be sent are built on the stack, and borrow their octets. */
static inline OCTET_STRING_t inap_string(struct octets octets)
{
	return (OCTET_STRING_t){ .buf = (uint8_t *)octets.data, .size = (int)octets.length };
}

/* An absent string gives no octets. */
static inline struct octets inap_octets(const OCTET_STRING_t *string)
{
	return string ? (struct octets){ string->buf, string->size } : (struct octets){ 0 };
}

/* The leg that a LegID names, on whichever side; `fallback` if it is absent. */
static inline uint8_t inap_leg_id(const LegID_t *id, uint8_t fallback)
{
	if (!id)
		return fallback;
	return id->present == LegID_PR_sendingSideID ? id->choice.sendingSideID.buf[0]
						     : id->choice.receivingSideID.buf[0];
}

/* A LegID as the SSF sends it. It borrows `*id`. */
static inline LegID_t inap_receiving_side(const uint8_t *id)
{
	return (LegID_t){ .present = LegID_PR_receivingSideID,
			  .choice.receivingSideID = inap_string((struct octets){ id, 1 }) };
}

/* The value of an optional INTEGER, ENUMERATED or BOOLEAN field, or its default. */
#define INAP_VALUE(field, fallback) ((field) ? *(field) : (fallback))
