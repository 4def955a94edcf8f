/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A SIP message, through Sofia's parser and all that we read from it. What we make of it must be safe to send on. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sofia-sip/msg.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_util.h>

#include "adapters/sip/audio/terms.h"
#include "adapters/sip/causes.h"
#include "adapters/sip/description.h"
#include "adapters/sip/diversion.h"
#include "adapters/sip/passwords.h"
#include "tests/fuzz/target.h"

static void check_number(const char *number)
{
	number += *number == '+';
	MUST(strlen(number) <= MAX_DIGITS && !number[strspn(number, "0123456789*#")]);
}

static void check_name(const char *name)
{
	for (; *name; name++) {
		MUST(*name != '"' && *name != '\r' && *name != '\n');
		if (*name == '\\')
			MUST(*++name);
	}
}

static void check_diversion(const sip_t *message)
{
	struct diversion diversion = diversion_of_message(message), again;
	struct ssf_param params[DIVERSION_KEYS];
	char hex[5], headers[DIVERSION_HEADER_SIZE];
	const char *end;

	check_number(diversion.first.number);
	check_number(diversion.last.number);
	again = diversion_of_setup(
		&(struct ssf_primitive){ "SetupReq", params, diversion_to_keys(&diversion, params, hex) });
	MUST(again.count == diversion.count && !strcmp(again.last.number, diversion.last.number));
	MUST(!diversion.last.restricted || again.last.restricted);
	diversion_to_headers(&again, "h", "sip:1@h", false, headers);
	end = strchr(headers, '\n');
	MUST(!diversion.count || (end && !strchr(end + 1, '\n')));
}

/* Our answer must be one that we would take ourselves, in the same place. */
static void check_audio(const char *description)
{
	struct terms theirs, ours;
	char *answer;

	if (!terms_read(description, &theirs))
		return;
	answer = terms_describe(description, &theirs, true, "127.0.0.1", 2);
	MUST(terms_read(answer, &ours) && ours.stream == theirs.stream && ours.port == 2);
	MUST(ours.types.audio == theirs.types.audio && ours.sends == theirs.receives && ours.receives == theirs.sends);
	free(answer);
	free(terms_describe(description, &theirs, false, "[::1]", 2));
}

static void check_body(const sip_t *message)
{
	char *description = description_of_message(message), *parked;

	MUST(body_is_known(message) || !description);
	if (info_holds_key(message))
		MUST(strchr(KEYS, key_of_info(message)));
	if (!description)
		return;
	check_audio(description);
	parked = description_parked(description);
	free(description_following(parked, description, parked, false));
	free(description_following(description, parked, description, true));
	free(parked);
	free(description);
}

static void check_credentials(const sip_t *request)
{
	static struct passwords passwords;

	if (!passwords.users.count) {
		FILE *file = tmpfile();
		char path[32];

		MUST(file && fputs("1001:secret\n", file) >= 0 && !fflush(file));
		snprintf(path, sizeof(path), "/dev/fd/%d", fileno(file));
		MUST(passwords_read(&passwords, path, NULL) && !fclose(file));
	}
	/* No nonce has been given out. */
	MUST(passwords_check(&passwords, request, "1001", "127.0.0.1", 1) != CREDENTIALS_GOOD);
}

void fuzz_sip(struct octets input)
{
	static msg_mclass_t *parser;
	const sip_t *message;
	struct identity caller;
	char number[NUMBER_SIZE];
	msg_t *whole;

	parser = parser ? parser : sip_extend_mclass(NULL);
	whole = input.length ? msg_make(parser, 0, input.data, (ssize_t)input.length) : NULL;
	message = sip_object(whole);
	/* The stack lets no other through. */
	if (message && !msg_has_error(whole) && sip_sanity_check(message) >= 0) {
		caller = identity_of_caller(message);
		check_number(caller.number);
		check_name(caller.name);
		check_diversion(message);
		check_body(message);
		MUST(cause_of_message(message) > 0 && cause_of_message(message) <= CAUSE_MAX);
		if (message->sip_request) {
			number_from_url(message->sip_request->rq_url, number);
			check_number(number);
			check_credentials(message);
		}
	}
	msg_destroy(whole);
}
