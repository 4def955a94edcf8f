/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Session descriptions (SDP) as text. They are not parsed, so that what we do not know passes through.
 * What is returned is the caller's to free, and NULL if memory is short.
 */
#pragma once

#include <sofia-sip/sip.h>

#include "base/util.h"

#define SDP_TYPE "application/sdp"

/* body.c. NULL also if the message has none, alone or as a part. */
char *description_of_message(const sip_t *message);
/* Whether its body is one that we can take: none, a description, or several parts. */
bool body_is_known(const sip_t *message);
/* The same streams, inactive and with no address, as an offer or an answer. Without a model, one stream of G.711. */
char *description_parked(const char *model);
/*
 * `next` as it may be sent to a party who was last sent `previous`, which may be NULL. By RFC 3264 the origin stays,
 * its version counts the changes, and the count of streams is given: those of `pattern` that `next` lacks are added as
 * refused, and with `is_answer` those beyond are dropped.
 */
char *description_following(const char *previous, const char *next, const char *pattern, bool is_answer);
