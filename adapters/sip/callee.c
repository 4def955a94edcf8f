/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A call that goes out: SetupReq becomes an INVITE. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/sip_extra.h>
#include <sofia-sip/sip_util.h>

#include "base/text.h"

#define ANONYMOUS "\"Anonymous\" <sip:anonymous@anonymous.invalid>"
#define HEADER_SIZE 1024
#define MAX_FORKS 16
/* For how long a callee who has answered waits to be joined to the caller, before it is put on hold. */
#define GRACE_MS 2000

/* One of the phones that a proxy has rung for our INVITE. */
struct fork {
	struct fork *next;
	char *description; /* its last, or NULL */
	uint32_t sequence; /* of its last reliable response */
	char tag[];
};

/* What is needed to send the INVITE again. */
struct invitation {
	struct fork *forks;
	char target[HEADER_SIZE];
	char asserted[HEADER_SIZE]; /* empty for none */
	char diversion[DIVERSION_HEADER_SIZE];
};

void callee_forget_invitation(struct sip_leg *leg)
{
	for (struct fork *fork; leg->invitation && (fork = leg->invitation->forks); free(fork)) {
		leg->invitation->forks = fork->next;
		free(fork->description);
	}
	free(leg->invitation);
	leg->invitation = NULL;
}

/* NULL if there are too many. */
static struct fork *fork_with_tag(struct invitation *invitation, const char *tag)
{
	struct fork **at = &invitation->forks;
	unsigned int count = 0;

	tag = tag ? tag : "";
	for (; *at && strcmp((*at)->tag, tag) != 0; at = &(*at)->next)
		count++;
	if (!*at && count < MAX_FORKS && (*at = calloc(1, sizeof(**at) + strlen(tag) + 1)))
		memcpy((*at)->tag, tag, strlen(tag));
	return *at;
}

bool callee_note_description(struct sip_leg *leg, const char *tag, const sip_t *message)
{
	struct fork *fork = leg->invitation ? fork_with_tag(leg->invitation, tag) : NULL;
	char *description = fork ? description_of_message(message) : NULL;

	if (description) {
		free(fork->description);
		fork->description = description;
		media_previewed(leg, description);
	}
	return description;
}

/* RFC 3262, 4: only the next in order counts. Its dialog is early, so the PRACK names that fork's tag and route. */
static bool acknowledge_reliable(struct sip_leg *leg, const sip_t *response)
{
	struct fork *fork = fork_with_tag(leg->invitation, response->sip_to->a_tag);
	uint32_t sequence = response->sip_rseq->rs_response;
	su_home_t home[1] = { SU_HOME_INIT(home) };
	char rack[sizeof("4294967295 4294967295 INVITE")], hop[URI_SIZE];

	if (!fork || (fork->sequence && sequence != fork->sequence + 1))
		return false;
	fork->sequence = sequence;
	snprintf(rack, sizeof(rack), "%" PRIu32 " %" PRIu32 " INVITE", sequence, response->sip_cseq->cs_seq);
	nta_outgoing_destroy(nta_outgoing_tcreate(
		leg->dialog, dialog_ignore_response, leg, URL_STRING_MAKE(destination_uri(&leg->destination, hop)),
		SIP_METHOD_PRACK,
		response->sip_contact ? (const url_string_t *)response->sip_contact->m_url
				      : URL_STRING_MAKE(leg->invitation->target),
		SIPTAG_TO(response->sip_to), SIPTAG_ROUTE(sip_route_reverse(home, response->sip_record_route)),
		SIPTAG_RACK_STR(rack), TAG_END()));
	su_home_deinit(home);
	return true;
}

static void receive_provisional(struct sip_leg *leg, const sip_t *response)
{
	int status = response->sip_status->st_status;

	if (response->sip_rseq && sip_has_feature(response->sip_require, "100rel") &&
	    !acknowledge_reliable(leg, response))
		return;
	callee_note_description(leg, response->sip_to->a_tag, response);
	leg->is_ringing |= status == 180;
	if (status == 180)
		leg_indicate(leg, "CallProgressInd", "event", "alerting");
	else
		leg_indicate(leg, "CallProgressInd", "event", leg->media.previewed ? "inband" : "progress");
}

/* After a reliable response with a description, the 200 needs none. */
static void receive_answer(struct sip_leg *leg, const sip_t *response)
{
	const struct fork *fork = fork_with_tag(leg->invitation, response->sip_to->a_tag);

	nta_leg_rtag(leg->dialog, response->sip_to->a_tag);
	nta_leg_client_reroute(leg->dialog, response->sip_record_route, response->sip_contact, true);
	if (fork && fork->description)
		media_previewed(leg, fork->description);
	callee_forget_invitation(leg);
	leg->confirmed = leg->answered = true;
	session_take_response(leg, response);
	media_received(leg, response);
	leg_indicate(leg, "SetupConf", NULL, NULL);
	if (leg->origin)
		leg_touch_after(leg, leg->grace, GRACE_MS);
}

static void send_invite(struct sip_leg *leg);

/* The stack makes up a response if none comes, or the INVITE cannot be sent. */
static void receive_refusal(struct sip_leg *leg, int status, const sip_t *response)
{
	bool is_real = response && !nta_sip_is_internal(response);
	int cause = is_real	    ? cause_of_message(response)
		    : status == 408 ? CAUSE_NO_USER_RESPONDING
				    : CAUSE_OUT_OF_ORDER;

	nta_outgoing_destroy(leg->invite_out);
	leg->invite_out = NULL;
	if (!leg->released &&
	    (is_real ? session_lengthen(leg, response) : status != 408 && destination_fall_back(&leg->destination))) {
		send_invite(leg);
		return;
	}
	if (!is_real && !leg->released)
		LOG_LEG(leg, LEVEL_NOTICE, "%s:%u %s", leg->destination.host, leg->destination.port,
			status == 408 ? "does not respond" : "cannot be reached");
	if (!is_real || !hairpin_redirect(leg, response))
		leg_hang_up(leg, cause);
}

static int receive_response(struct sip_leg *leg, nta_outgoing_t *request, const sip_t *response)
{
	int status = response ? response->sip_status->st_status : nta_outgoing_status(request);

	if (leg->confirmed)
		return 0;
	if (status >= 300 || !response)
		receive_refusal(leg, status, response);
	else if (status >= 200)
		receive_answer(leg, response);
	else
		receive_provisional(leg, response);
	return 0;
}

/* Without an offer of ours, a reliable response would bring one that the PRACK could not answer yet. */
static void send_invite(struct sip_leg *leg)
{
	const struct invitation *invitation = leg->invitation;
	char hop[URI_SIZE], hops[NUMBER_TEXT_SIZE];
	const char *offer = leg->media.ours;

	leg->invite_out = nta_outgoing_tcreate(
		leg->dialog, receive_response, leg, URL_STRING_MAKE(destination_uri(&leg->destination, hop)),
		SIP_METHOD_INVITE, URL_STRING_MAKE(invitation->target), SIPTAG_CONTACT_STR(leg->contact),
		SIPTAG_ALLOW_STR(ALLOWED_METHODS), SIPTAG_SUPPORTED_STR(offer ? EXTENSIONS : EXTENSIONS_BUT_100REL),
		SESSION_TAGS(leg), SIPTAG_MAX_FORWARDS_STR(text_from_number(leg->max_forwards, hops)),
		TAG_IF(*invitation->asserted, SIPTAG_P_ASSERTED_IDENTITY_STR(invitation->asserted)),
		TAG_IF(leg->caller.restricted, SIPTAG_PRIVACY_STR("id")),
		TAG_IF(*invitation->diversion, SIPTAG_HEADER_STR(invitation->diversion)), DESCRIPTION_TAGS(offer),
		TAG_END());
	if (!leg->invite_out)
		leg_hang_up(leg, CAUSE_RESOURCE_UNAVAILABLE);
}

static const char *write_uri(char uri[HEADER_SIZE], const char *number, const char *domain)
{
	char user[3 * NUMBER_SIZE];

	snprintf(uri, HEADER_SIZE, "sip:%s%s%s%s", number_to_user(number, user), *number ? "@" : "", domain,
		 *number == '+' ? ";user=phone" : "");
	return uri;
}

/* A name goes with the number that it came with, unless the SCF gives one to show. */
static void note_caller(struct sip_leg *leg, const struct sip_leg *origin, const struct ssf_primitive *setup)
{
	const char *display = ssf_primitive_get(setup, "display");

	leg->caller = identity_of_setup(setup, "calling");
	if (display)
		name_from_text(display, leg->caller.name);
	else if (origin && origin->is_caller && !strcmp(origin->caller.number, leg->caller.number))
		memcpy(leg->caller.name, origin->caller.name, NAME_SIZE);
	/* A caller with no number can ask for privacy too, which SigCon cannot tell. */
	leg->caller.restricted |= origin && origin->is_caller && origin->caller.restricted && !*origin->caller.number &&
				  !*leg->caller.number;
}

static void write_caller(const struct sip_leg *leg, char from[HEADER_SIZE])
{
	const struct identity *caller = &leg->caller;
	char uri[HEADER_SIZE];

	*from = '\0';
	if (*caller->name)
		text_append(from, HEADER_SIZE, "\"%s\" ", caller->name);
	text_append(from, HEADER_SIZE, "<%s>",
		    *caller->number ? write_uri(uri, caller->number, leg->adapter->address)
				    : "sip:unavailable@unknown.invalid");
}

/* `route` is NULL for a phone that has registered. */
static bool prepare(struct sip_leg *leg, const struct route *route, const struct registration *phone)
{
	const struct options *options = &leg->adapter->options;
	const struct identity *caller = &leg->caller;
	struct invitation *invitation = leg->invitation = calloc(1, sizeof(*invitation));
	bool is_trusted = route && options->trust_routes,
	     is_shown = (*caller->number || *caller->name) && !caller->restricted;
	char callee[HEADER_SIZE], to[HEADER_SIZE + 2], from[HEADER_SIZE];
	const tagi_t headers[] = { { SIPTAG_FROM_STR(is_shown ? from : ANONYMOUS) },
				   { SIPTAG_TO_STR(to) },
				   { TAG_END() } };

	if (!invitation)
		return false;
	write_caller(leg, from);
	snprintf(to, sizeof(to), "<%s>", write_uri(callee, leg->called, route ? route->domain : leg->adapter->address));
	if (route && *route->user)
		snprintf(invitation->target, HEADER_SIZE, "sip:%s@%s", route->user, route->domain);
	else
		snprintf(invitation->target, HEADER_SIZE, "%s", route ? callee : phone->contact);
	if (*caller->number && caller->asserted && (!caller->restricted || is_trusted))
		memcpy(invitation->asserted, from, HEADER_SIZE);
	diversion_to_headers(&leg->diversion, leg->adapter->address, callee, is_trusted, invitation->diversion);
	leg->destination = route ? destination_of_route(route) : destination_copy(&phone->destination);
	leg->session.seconds = options->session_seconds;
	return dialog_open(leg, headers);
}

static uint32_t origin_of(const struct sip_leg *leg)
{
	return leg->origin;
}

void callee_call(struct adapter *adapter, uint32_t ref, struct sip_leg *origin, const struct ssf_primitive *setup)
{
	const char *called = ssf_primitive_get(setup, "called");
	const struct options *options = &adapter->options;
	const struct registration *phone = called ? registrar_find(&adapter->registrar, called) : NULL;
	const struct route *route = called && !phone ? route_for(options->routes, options->route_count, called) : NULL;
	int cause = route || phone ? legs_refusal(adapter) : CAUSE_NO_ROUTE;
	struct sip_leg *leg = cause ? NULL : leg_new(adapter, ref, false);

	if (!leg) {
		log_line(LEVEL_NOTICE, "cannot call '%s': %s", called ? called : "",
			 route || phone ? "no more legs can be taken"
					: "no --route matches, and no phone has registered it");
		ref_release(adapter, ref, cause ? cause : CAUSE_RESOURCE_UNAVAILABLE);
		return;
	}
	if (origin) {
		leg->origin = origin->ref;
		leg->max_forwards = origin->max_forwards;
		origin->attempt = ref;
	}
	memcpy(leg->called, identity_of_setup(setup, "called").number, NUMBER_SIZE);
	leg->diversion = diversion_of_setup(setup);
	note_caller(leg, origin, setup);
	if (!prepare(leg, route, phone)) {
		leg_hang_up(leg, CAUSE_RESOURCE_UNAVAILABLE);
		return;
	}
	media_first_offer(leg, leg_with_ref(adapter, hairpin_far_end(adapter, leg->origin, origin_of)));
	if (!leg->released)
		send_invite(leg);
}
