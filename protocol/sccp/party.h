/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Called and calling party addresses (Q.713, 3.4). They are kept as they are on the wire, so that an answer can go to
 * any address, understood or not.
 *
 * As text, an address is KEY=VALUE items between commas or spaces, such as "pc=2,ssn=241" or "gt=4930123,ssn=241":
 *
 *	pc	point code, 0 to 16383 or as 0.0.2
 *	ssn	subsystem number
 *	gt	the digits of a global title
 *	gti	its form, 1 to 4 (4). Form 1 has nai; 2 has tt; 3 has tt and np; 4 has all three
 *	tt	translation type (0)
 *	np	numbering plan (1, E.164)
 *	nai	nature of address (4, international)
 *	route	gt or ssn (gt if there is one)
 */
#pragma once

#include <ssf/primitive.h>

#include "base/util.h"

#define SCCP_MAX_PARTY 59
#define SCCP_PARTY_TEXT_SIZE 192
#define SCCP_MAX_POINT_CODE 16383
#define SCCP_SSN_MANAGEMENT 1

struct sccp_party {
	uint8_t length;
	uint8_t octets[SCCP_MAX_PARTY];
};

/* An address that is routed on its subsystem number. */
struct sccp_party sccp_party_of(uint16_t point_code, uint8_t ssn);
/* False if it is empty, too long, or shorter than its indicator says. */
bool sccp_party_decode(struct octets octets, struct sccp_party *party);
bool sccp_party_equal(const struct sccp_party *a, const struct sccp_party *b);
/* -1 if it has none. */
int sccp_party_point_code(const struct sccp_party *party);
/* 0 if it has none. */
uint8_t sccp_party_ssn(const struct sccp_party *party);
bool sccp_party_routes_on_ssn(const struct sccp_party *party);
/* The same address for another subsystem. One that had no SSN must have room for it, as any made from text has. */
struct sccp_party sccp_party_with_ssn(const struct sccp_party *party, uint8_t ssn);

/* In decimal, or in the 3-8-3 notation of Q.708. */
bool sccp_point_code_from_text(const char *text, int64_t *point_code);
bool sccp_party_from_text(const char *text, struct sccp_party *party, struct ssf_error *error);
char *sccp_party_to_text(const struct sccp_party *party, char text[SCCP_PARTY_TEXT_SIZE]);
