/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The registrar's passwords, and digest authentication with MD5 (RFC 3261, 22.4). */
#pragma once

#include <time.h>

#include <ssf/primitive.h>

#include "adapters/sip/numbers.h"
#include "base/hash.h"

#define REALM "ssf-sip"
#define CHALLENGE_SIZE 160

/* A zeroed one has no users. */
struct passwords {
	struct hash users; /* by their numbers */
	uint8_t secret[16];
	uint64_t last_nonce;
};

enum credentials {
	CREDENTIALS_GOOD,
	CREDENTIALS_MISSING,
	CREDENTIALS_STALE, /* the password is right, but the nonce is old or has been used */
	CREDENTIALS_WRONG,
};

/* Lines of NUMBER:PASSWORD. If it fails, the passwords stay as they were. */
bool passwords_read(struct passwords *passwords, const char *path, struct ssf_error *error);
void passwords_free(struct passwords *passwords);
/* The value of WWW-Authenticate. The nonce holds for this host, for five minutes from `now`. */
void passwords_challenge(struct passwords *passwords, const char *host, time_t now, bool is_stale,
			 char challenge[CHALLENGE_SIZE]);
/* Whether the request proves the password of this number. */
enum credentials passwords_check(struct passwords *passwords, const sip_t *request, const char *number,
				 const char *host, time_t now);
