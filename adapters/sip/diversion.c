/* SPDX-License-Identifier: GPL-2.0-or-later */
#define _GNU_SOURCE
#include "adapters/sip/diversion.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip_header.h>

#include "base/text.h"

#define MAX_COUNT 7 /* it has three bits */
#define DIVERTED 3
#define DIVERTED_ALL_RESTRICTED 4
#define MAX_ENTRIES 32
#define ANONYMOUS "sip:anonymous@anonymous.invalid"
#define APPEND(...) text_append(headers, DIVERSION_HEADER_SIZE, __VA_ARGS__)

static const struct {
	const char *name; /* in Diversion */
	int cause;	  /* in History-Info */
} reasons[REASON_COUNT] = {
	[REASON_UNKNOWN] = { "unknown", 404 },
	[REASON_BUSY] = { "user-busy", 486 },
	[REASON_NO_REPLY] = { "no-answer", 408 },
	[REASON_UNCONDITIONAL] = { "unconditional", 302 },
	[REASON_DEFLECTION_IN_ALERTING] = { "deflection", 487 },
	[REASON_DEFLECTION] = { "deflection", 480 },
	[REASON_NOT_REACHABLE] = { "unavailable", 503 },
};

void diversion_add(struct diversion *diversion, const struct diverter *diverter)
{
	if (!diversion->count)
		diversion->first = *diverter;
	diversion->last = *diverter;
	diversion->count += diversion->count < MAX_COUNT;
}

/* From SIP */

/* The entries of all headers of this name, in order. Sofia knows neither header, but they are written like Contact. */
static size_t read_entries(su_home_t *home, const sip_t *message, const char *name,
			   const sip_contact_t *entries[MAX_ENTRIES])
{
	size_t count = 0;

	for (const sip_unknown_t *header = message->sip_unknown; header; header = header->un_next) {
		if (!header->un_name || !header->un_value || strcasecmp(header->un_name, name) != 0)
			continue;
		for (const sip_contact_t *entry = sip_contact_make(home, header->un_value);
		     entry && count < MAX_ENTRIES; entry = entry->m_next)
			entries[count++] = entry;
	}
	return count;
}

static const char *unquoted(const sip_contact_t *entry, const char *parameter, char *value, size_t size)
{
	const char *text = msg_params_find(entry->m_params, parameter);

	text = text ? text + (*text == '"') : "";
	snprintf(value, size, "%.*s", (int)strcspn(text, "\""), text);
	return value;
}

/* The latest comes first. */
static void read_diversion(const sip_contact_t *const *entries, size_t count, struct diversion *diversion)
{
	char value[32];

	while (count--) {
		struct diverter diverter = { 0 };
		int64_t times = 1;

		number_from_url(entries[count]->m_url, diverter.number);
		diverter.restricted =
			text_to_choice(unquoted(entries[count], "privacy", value, sizeof(value)), "full|uri") >= 0;
		unquoted(entries[count], "reason", value, sizeof(value));
		for (enum diversion_reason reason = 0; reason < REASON_COUNT; reason++)
			diverter.reason = strcasecmp(value, reasons[reason].name) ? diverter.reason : reason;
		text_to_number(unquoted(entries[count], "counter", value, sizeof(value)), 1, 99, &times);
		while (times--)
			diversion_add(diversion, &diverter);
	}
}

/* The reason that follows "cause" and a sign in a URI's parameters or headers; -1 if there is none. */
static int reason_in(const char *text, const char *label)
{
	const char *at = text ? strcasestr(text, label) : NULL;
	long cause = at ? strtol(at + strlen(label), NULL, 10) : 0;

	for (int reason = 0; reason < REASON_COUNT; reason++) {
		if (reasons[reason].cause == cause)
			return reason;
	}
	return -1;
}

/* An entry has diverted the call if the next has a cause, or as RFC 4244 had it, if it has a Reason itself. */
static void read_history(const sip_contact_t *const *entries, size_t count, bool is_private,
			 struct diversion *diversion)
{
	for (size_t i = 0; i + 1 < count; i++) {
		const char *headers = entries[i]->m_url->url_headers;
		int reason = reason_in(entries[i + 1]->m_url->url_params, "cause=");
		struct diverter diverter = { .restricted = is_private ||
							   (headers && strcasestr(headers, "Privacy=history")) };

		reason = reason < 0 ? reason_in(headers, "cause%3D") : reason;
		reason = reason < 0 ? reason_in(headers, "cause=") : reason;
		if (reason < 0)
			continue;
		diverter.reason = reason;
		number_from_url(entries[i]->m_url, diverter.number);
		diversion_add(diversion, &diverter);
	}
}

struct diversion diversion_of_message(const sip_t *invite)
{
	su_home_t home[1] = { SU_HOME_INIT(home) };
	const sip_contact_t *entries[MAX_ENTRIES];
	struct diversion diversion = { 0 };

	read_history(entries, read_entries(home, invite, "History-Info", entries),
		     privacy_has(invite, "history|header|session"), &diversion);
	if (!diversion.count)
		read_diversion(entries, read_entries(home, invite, "Diversion", entries), &diversion);
	su_home_deinit(home);
	return diversion;
}

/* SigCon */

static size_t add_keys(const struct diverter *diverter, const char *key, const char *presentation,
		       struct ssf_param *params)
{
	if (!*diverter->number)
		return 0;
	params[0] = (struct ssf_param){ key, diverter->number };
	params[1] = (struct ssf_param){ presentation, "1" };
	return 1 + diverter->restricted;
}

size_t diversion_to_keys(const struct diversion *diversion, struct ssf_param params[DIVERSION_KEYS], char hex[5])
{
	/* The original reason has only the first four values. */
	unsigned int original =
		diversion->first.reason <= REASON_UNCONDITIONAL ? diversion->first.reason : REASON_UNKNOWN;
	size_t count = 0;

	if (!diversion->count)
		return 0;
	count += add_keys(&diversion->last, "redirecting", "redirecting-presentation", params);
	count += add_keys(&diversion->first, "original-called", "original-called-presentation", params + count);
	snprintf(hex, 5, "%x%x%x%x", original & 0xf, diversion->last.restricted ? DIVERTED_ALL_RESTRICTED : DIVERTED,
		 diversion->last.reason & 0xf, diversion->count & MAX_COUNT);
	params[count++] = (struct ssf_param){ "redirection", hex };
	return count;
}

static struct diverter diverter_of_setup(const struct ssf_primitive *setup, const char *key, unsigned int reason,
					 bool is_hidden)
{
	struct identity identity = identity_of_setup(setup, key);
	struct diverter diverter = { .restricted = identity.restricted || is_hidden,
				     .reason = reason < REASON_COUNT ? reason : REASON_UNKNOWN };

	memcpy(diverter.number, identity.number, NUMBER_SIZE);
	return diverter;
}

struct diversion diversion_of_setup(const struct ssf_primitive *setup)
{
	const char *hex = ssf_primitive_get(setup, "redirection");
	uint8_t octets[2] = { 0 };
	struct diversion diversion;
	unsigned int indicator;

	if (hex && text_to_octets(hex, octets, sizeof(octets)) < 0)
		octets[0] = octets[1] = 0;
	/* The even indicators, 2 to 6, restrict the redirecting number or more. */
	indicator = octets[0] & 7;
	diversion.count = octets[1] & MAX_COUNT;
	diversion.last = diverter_of_setup(setup, "redirecting", octets[1] >> 4, indicator == 2 || indicator >= 4);
	diversion.first = diverter_of_setup(setup, "original-called", octets[0] >> 4, indicator == 2 || indicator == 4);
	if (!diversion.count && (*diversion.first.number || *diversion.last.number))
		diversion.count = 1;
	if (*diversion.first.number && *diversion.last.number &&
	    strcmp(diversion.first.number, diversion.last.number) != 0)
		diversion.count += diversion.count == 1;
	if (diversion.count == 1 && !*diversion.last.number) {
		memcpy(diversion.last.number, diversion.first.number, NUMBER_SIZE);
		diversion.last.restricted |= diversion.first.restricted;
	}
	return diversion;
}

/* To SIP */

static void append_uri(char *headers, const struct diverter *diverter, const char *domain, bool is_trusted)
{
	char user[3 * NUMBER_SIZE];

	if (!*diverter->number || (diverter->restricted && !is_trusted))
		APPEND("<" ANONYMOUS);
	else
		APPEND("<sip:%s@%s", number_to_user(diverter->number, user), domain);
}

void diversion_to_headers(const struct diversion *diversion, const char *domain, const char *target, bool is_trusted,
			  char headers[DIVERSION_HEADER_SIZE])
{
	const struct diverter *diverters[] = { &diversion->first, &diversion->last };
	size_t first = diversion->count > 1 ? 0 : 1;
	const char *index = first ? "1.1" : "1.1.1";

	*headers = '\0';
	if (!diversion->count)
		return;
	for (size_t i = 2; i-- > first;) {
		APPEND(i ? "Diversion: " : ", ");
		append_uri(headers, diverters[i], domain, is_trusted);
		APPEND(">;reason=%s;counter=%u;privacy=%s", reasons[diverters[i]->reason].name,
		       i && !first ? diversion->count - 1 : 1, diverters[i]->restricted ? "full" : "off");
	}
	APPEND("\r\nHistory-Info: ");
	for (size_t i = first; i < 2; i++) {
		append_uri(headers, diverters[i], domain, is_trusted);
		if (i > first)
			APPEND(";cause=%d", reasons[diversion->first.reason].cause);
		APPEND("%s>;index=%s, ", diverters[i]->restricted ? "?Privacy=history" : "",
		       i > first ? "1.1;mp=1" : "1");
	}
	APPEND("<%s;cause=%d>;index=%s;mp=%.*s", target, reasons[diversion->last.reason].cause, index,
	       (int)strlen(index) - 2, index);
}
