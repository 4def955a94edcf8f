/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A small registrar (RFC 3261, 10.3). A number has one phone, the last to register, and is called where that is. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/sip/adapter.h"

#include "base/text.h"

#define LONGEST_SECONDS 3600
#define MAX_CONTACT 512

static time_t seconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec;
}

static struct registration *find(const struct registrar *registrar, const char *number)
{
	for (struct hash_node *node = hash_find(&registrar->phones, hash_text(0, number)); node;
	     node = hash_find_next(node)) {
		if (!strcmp(container_of(node, struct registration, node)->number, number))
			return container_of(node, struct registration, node);
	}
	return NULL;
}

static void forget(struct registrar *registrar, struct registration *phone)
{
	if (!phone)
		return;
	hash_remove(&registrar->phones, &phone->node);
	destination_clear(&phone->destination);
	free(phone);
}

static void forget_until(struct registrar *registrar, time_t time)
{
	for (struct hash_node *node = hash_walk(&registrar->phones, NULL), *next; node; node = next) {
		next = hash_walk(&registrar->phones, node);
		if (container_of(node, struct registration, node)->end <= time)
			forget(registrar, container_of(node, struct registration, node));
	}
}

struct registration *registrar_find(const struct registrar *registrar, const char *number)
{
	struct registration *phone = find(registrar, number + (*number == '+'));

	return phone && phone->end > seconds_now() ? phone : NULL;
}

void registrar_attach_all(struct adapter *adapter)
{
	const struct hash *phones = &adapter->registrar.phones;

	for (const struct hash_node *node = hash_walk(phones, NULL); node; node = hash_walk(phones, node))
		link_attach_prefix(adapter, container_of(node, struct registration, node)->number);
}

void registrar_close(struct registrar *registrar)
{
	forget_until(registrar, seconds_now() + LONGEST_SECONDS);
	hash_clear(&registrar->phones);
	passwords_free(&registrar->passwords);
}

/* Responds to one that may not register. */
static bool admit(struct adapter *adapter, nta_incoming_t *request, const sip_t *message, const char *number,
		  const char *host)
{
	const struct options *options = &adapter->options;
	struct passwords *passwords = &adapter->registrar.passwords;
	char challenge[CHALLENGE_SIZE];
	enum credentials credentials;

	if (!options->passwords && (options->open_registrar || address_is_loopback(&options->listen)))
		return true;
	credentials = options->passwords ? passwords_check(passwords, message, number, host, seconds_now())
					 : CREDENTIALS_WRONG;
	if (credentials == CREDENTIALS_WRONG) {
		log_line(LEVEL_NOTICE, "%s may not register %s: %s", host, number,
			 options->passwords ? "the number or password is wrong"
					    : "give --passwords or --open-registrar");
		respond(request, 403);
	} else if (credentials != CREDENTIALS_GOOD) {
		passwords_challenge(passwords, host, seconds_now(), credentials == CREDENTIALS_STALE, challenge);
		nta_incoming_treply(request, SIP_401_UNAUTHORIZED, SIPTAG_WWW_AUTHENTICATE_STR(challenge), TAG_END());
		nta_incoming_destroy(request);
	}
	return credentials == CREDENTIALS_GOOD;
}

static unsigned long seconds_asked(const sip_t *message, const sip_contact_t *contact)
{
	unsigned long seconds = contact->m_expires     ? strtoul(contact->m_expires, NULL, 10)
				: message->sip_expires ? message->sip_expires->ex_delta
						       : LONGEST_SECONDS;

	return seconds < LONGEST_SECONDS ? seconds : LONGEST_SECONDS;
}

/* Returns the status of the response. */
static int take_contact(struct adapter *adapter, const char *number, const url_t *url, unsigned long seconds,
			const struct destination *source)
{
	struct registrar *registrar = &adapter->registrar;
	struct registration *old = find(registrar, number), *phone;
	char contact[MAX_CONTACT];
	issize_t length = url_e(contact, sizeof(contact), url);

	if (length <= 0 || length >= MAX_CONTACT || (url->url_type == url_any ? seconds : url->url_type != url_sip))
		return 400;
	if (!seconds) {
		if (old && (url->url_type == url_any || !strcmp(old->contact, contact))) {
			log_line(LEVEL_INFO, "%s is no longer registered", number);
			forget(registrar, old);
		}
		return 200;
	}
	if (!old && registrar->phones.count >= adapter->options.max_registrations)
		forget_until(registrar, seconds_now());
	phone = old || registrar->phones.count < adapter->options.max_registrations
			? calloc(1, sizeof(*phone) + length + 1)
			: NULL;
	if (!phone) {
		log_line(LEVEL_NOTICE, "cannot register %s: --max-registrations is reached", number);
		return 503;
	}
	if (!old) {
		log_line(LEVEL_INFO, "%s is registered at %s:%u", number, source->host, source->port);
		link_attach_prefix(adapter, number);
	}
	forget(registrar, old);
	memcpy(phone->number, number, strlen(number));
	memcpy(phone->contact, contact, length);
	phone->end = seconds_now() + (time_t)seconds;
	phone->destination = destination_copy(source);
	hash_insert(&registrar->phones, &phone->node, hash_text(0, number));
	return 200;
}

static void bind_contacts(struct adapter *adapter, nta_incoming_t *request, const sip_t *message, const char *number,
			  const struct destination *source)
{
	char binding[MAX_CONTACT + sizeof("<>;expires=") + NUMBER_TEXT_SIZE];
	const struct registration *phone;
	int status = 200;

	for (const sip_contact_t *contact = message->sip_contact; contact && status == 200; contact = contact->m_next)
		status = take_contact(adapter, number, contact->m_url, seconds_asked(message, contact), source);
	phone = status == 200 ? registrar_find(&adapter->registrar, number) : NULL;
	if (phone)
		snprintf(binding, sizeof(binding), "<%s>;expires=%ld", phone->contact,
			 (long)(phone->end - seconds_now()));
	nta_incoming_treply(request, status, sip_status_phrase(status), TAG_IF(phone, SIPTAG_CONTACT_STR(binding)),
			    TAG_END());
	nta_incoming_destroy(request);
}

void registrar_receive(struct adapter *adapter, nta_incoming_t *request, const sip_t *message)
{
	struct destination source;
	char written[NUMBER_SIZE];
	const char *number = written;

	if (!number_from_url(message->sip_to->a_url, written)) {
		log_line(LEVEL_NOTICE, "refused a REGISTER: a phone's user name must be its number");
		respond(request, 404);
		return;
	}
	number += *number == '+';
	if (!destination_of_request(adapter->agent, request, message, &source))
		respond(request, 500);
	else if (admit(adapter, request, message, number, source.host))
		bind_contacts(adapter, request, message, number, &source);
	destination_clear(&source);
}
