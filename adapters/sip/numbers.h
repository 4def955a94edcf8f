/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Telephone numbers and keys, read from SIP. Nothing else of a SIP message goes to ssfd, and these hold only digits,
 * * and #, and a leading +. So no SIP text can become a SigCon line or key.
 */
#pragma once

#include <sofia-sip/sip.h>

#include <ssf/primitive.h>

#include "base/isup.h"

#define NUMBER_SIZE (1 + MAX_DIGITS + 1)
#define NAME_SIZE 128
#define KEY_FLASH '!'

enum key_source {
	KEY_BY_EVENT,
	KEY_IN_BAND,
	KEY_BY_INFO,
};

struct identity {
	char number[NUMBER_SIZE]; /* empty if the caller has none */
	bool asserted;		  /* by the network, and not just claimed in From */
	bool restricted;
	char name[NAME_SIZE]; /* as it may stand between quotes; or empty */
};

/* The number of a tel: URI, or in the user part of a SIP URI. If there is none, false and an empty number. */
bool number_from_url(const url_t *url, char number[NUMBER_SIZE]);
/* A number as the user part of a SIP URI. */
char *number_to_user(const char *number, char user[3 * NUMBER_SIZE]);
struct identity identity_of_caller(const sip_t *invite);
/* Of a number of a SetupReq, by its key. It has no name. */
struct identity identity_of_setup(const struct ssf_primitive *setup, const char *key);
/* Whether Privacy has one of "a|b|...". */
bool privacy_has(const sip_t *message, const char *values);
/* Leaves out control characters, and what does not fit. */
void name_from_text(const char *text, char name[NAME_SIZE]);

/* Whether this is a type of body that key_of_info() reads. */
bool info_holds_key(const sip_t *info);
/* 0 to 9, *, #, A to D or KEY_FLASH; 0 if the body is bad. */
char key_of_info(const sip_t *info);
