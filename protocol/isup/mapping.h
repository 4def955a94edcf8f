/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SigCon's call parameters as ISUP's, and back. One table serves both ways, and the manual. */
#pragma once

#include "base/text.h"
#include "protocol/isup/indicators.h"
#include "protocol/isup/message.h"
#include "protocol/sigcon/call_info.h"

/* The optional parameters leave this much room, for the compatibility information that follows them. */
#define ROOM_FOR_INSTRUCTIONS 32

/*
 * What ISUP has no place for goes in a parameter of our own, with a code from the range for national use. Its first
 * octet says what follows.
 */
#define OWN_KEYS 'K'	 /* as on a line of SigCon */
#define OWN_CHARGING 'C' /* octets that are no message of ES 201 296 */

/* Whether the table has a row for this parameter in an IAM, or else in an ANM or CON. */
bool mapping_knows(uint8_t code, bool is_forward);
/* Whether ISUP itself has a place for this key of SigCon, or for the number whose indicator it is. */
bool mapping_has_key(const char *key);

/*
 * Adds an IAM's parameters, or an answer's, and our own unless its code is 0. The called number ends with ST if
 * `is_complete`. False if some had no room.
 */
bool mapping_to_isup(const struct call_info *info, unsigned int own_code, bool is_complete,
		     struct isup_message *message);
/* Returns how many parameters were left out for values that SigCon would refuse. `info` must be empty. */
size_t mapping_from_isup(const struct isup_message *message, unsigned int own_code, struct call_info *info);

/* Digits in the layout of a number after `header` octets: whether the last is ST. */
bool digits_end_with_stop(struct octets value, size_t header);
/* Returns the new length. There must be room for one more octet. */
size_t digits_add_stop(uint8_t *value, size_t length, size_t header);

/* In Markdown. */
void mapping_print(const struct printer *printer);
