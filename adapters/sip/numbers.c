/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/numbers.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <sofia-sip/sip_extra.h>

#include "base/text.h"

/* Takes one character of a URI, which may be written as %XX. */
static char take_character(const char **text)
{
	const char *at = (*text)++;
	uint8_t octet;

	if (*at != '%' || !at[1] || text_to_octets((char[]){ at[1], at[2], '\0' }, &octet, 1) != 1)
		return *at;
	*text += 2;
	return octet;
}

static bool read_number(const char *text, char number[NUMBER_SIZE])
{
	size_t length = 0, digits = 0;

	while (*text && *text != ';') {
		char character = take_character(&text);

		if (!character)
			return false;
		if (strchr("-.()", character)) /* the visual separators of RFC 3966 */
			continue;
		if (strchr("0123456789*#", character) && digits < MAX_DIGITS)
			digits++;
		else if (character != '+' || length)
			return false;
		number[length++] = character;
	}
	number[length] = '\0';
	return digits;
}

bool number_from_url(const url_t *url, char number[NUMBER_SIZE])
{
	bool has_user = url->url_user && (url->url_type == url_sip || url->url_type == url_tel);

	if (has_user && read_number(url->url_user, number))
		return true;
	*number = '\0';
	return false;
}

char *number_to_user(const char *number, char user[3 * NUMBER_SIZE])
{
	for (*user = '\0'; *number; number++)
		text_append(user, 3 * NUMBER_SIZE,
			    isalnum((unsigned char)*number) || strchr("+*", *number) ? "%c" : "%%%02X",
			    (unsigned char)*number);
	return user;
}

bool privacy_has(const sip_t *message, const char *values)
{
	const msg_param_t *value = message->sip_privacy ? message->sip_privacy->priv_values : NULL;

	while (value && *value && text_to_choice(*value, values) < 0)
		value++;
	return value && *value;
}

static void write_name(const char *text, bool is_quoted, char name[NAME_SIZE])
{
	size_t length = 0;

	for (text += is_quoted; *text && !(is_quoted && *text == '"'); text++) {
		bool goes_on = ((unsigned char)*text & 0xc0) == 0x80; /* in UTF-8, whose characters are not cut */

		text += is_quoted && *text == '\\' && text[1];
		if (length + (goes_on ? 2 : 5) > NAME_SIZE)
			break;
		if (*text == '"' || *text == '\\')
			name[length++] = '\\';
		if (!iscntrl((unsigned char)*text))
			name[length++] = *text;
	}
	name[length] = '\0';
}

void name_from_text(const char *text, char name[NAME_SIZE])
{
	write_name(text, false, name);
}

struct identity identity_of_caller(const sip_t *invite)
{
	const char *user = invite->sip_from->a_url->url_user, *name = invite->sip_from->a_display;
	struct identity identity = { .restricted = privacy_has(invite, "id|user|header") ||
						   (user && !strcasecmp(user, "anonymous")) };
	const sip_p_asserted_identity_t *asserted = sip_p_asserted_identity(invite);

	for (; asserted && !identity.asserted; asserted = asserted->paid_next) {
		identity.asserted = number_from_url(asserted->paid_url, identity.number);
		if (identity.asserted && asserted->paid_display && *asserted->paid_display)
			name = asserted->paid_display;
	}
	if (!identity.asserted)
		number_from_url(invite->sip_from->a_url, identity.number);
	if (name)
		write_name(name, *name == '"', identity.name);
	return identity;
}

static const char *indicator_of(const struct ssf_primitive *setup, const char *key, const char *suffix)
{
	char name[64];
	const char *value;

	snprintf(name, sizeof(name), "%s-%s", key, suffix);
	value = ssf_primitive_get(setup, name);
	return value ? value : "";
}

struct identity identity_of_setup(const struct ssf_primitive *setup, const char *key)
{
	const char *digits = ssf_primitive_get(setup, key);
	struct identity identity = { .restricted = *indicator_of(setup, key, "presentation"),
				     .asserted = text_to_choice(indicator_of(setup, key, "screening"), "0|2") < 0 };

	if (digits && *digits)
		snprintf(identity.number, NUMBER_SIZE, "%s%s", strcmp(indicator_of(setup, key, "nai"), "4") ? "" : "+",
			 digits);
	return identity;
}

enum info_type {
	DTMF_RELAY, /* lines, of which one is Signal=KEY */
	DTMF,	    /* just the key */
	HOOK_FLASH,
};

static int info_type(const sip_t *info)
{
	const char *type = info->sip_content_type ? info->sip_content_type->c_type : NULL;

	return type ? text_to_choice(type, "application/dtmf-relay|application/dtmf|application/hook-flash") : -1;
}

bool info_holds_key(const sip_t *info)
{
	return info_type(info) >= 0;
}

/* Phones write a key as itself, or as its event code of RFC 4733. */
static char key_named(const char *name)
{
	static const char keys[] = "0123456789*#ABCD!";
	char key = toupper((unsigned char)*name);
	int64_t code;

	if (text_to_number(name, 0, strlen(keys) - 1, &code))
		return keys[code];
	if (text_to_choice(name, "hf|flash|r") >= 0)
		return KEY_FLASH;
	return key && !name[1] && strchr(keys, key) ? key : 0;
}

char key_of_info(const sip_t *info)
{
	static const char separators[] = "= \t\r\n";
	const sip_payload_t *payload = info->sip_payload;
	char body[256], *rest, *word;

	if (info_type(info) == HOOK_FLASH)
		return KEY_FLASH;
	if (!payload)
		return 0;
	snprintf(body, sizeof(body), "%.*s", (int)payload->pl_len, payload->pl_data);
	word = strtok_r(body, separators, &rest);
	for (bool found = info_type(info) == DTMF; word && !found; word = strtok_r(NULL, separators, &rest))
		found = !strcasecmp(word, "Signal");
	return word ? key_named(word) : 0;
}
