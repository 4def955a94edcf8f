/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A call that goes out: SetupReq becomes an INVITE. */
#include <stdio.h>
#include <string.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/sip_extra.h>

#include "base/text.h"

#define ANONYMOUS "\"Anonymous\" <sip:anonymous@anonymous.invalid>"
#define HEADER_SIZE 640
/* For how long a callee who has answered waits to be joined to the caller, before it is put on hold. */
#define GRACE_MS 2000

static void receive_provisional(struct sip_leg *leg, const sip_t *response)
{
	int status = response->sip_status->st_status;

	media_previewed(leg, response);
	if (status == 180)
		leg_indicate(leg, "CallProgressInd", "event", "alerting");
	else
		leg_indicate(leg, "CallProgressInd", "event", leg->media.previewed ? "inband" : "progress");
}

static void receive_answer(struct sip_leg *leg, const sip_t *response)
{
	nta_leg_rtag(leg->dialog, response->sip_to->a_tag);
	nta_leg_client_reroute(leg->dialog, response->sip_record_route, response->sip_contact, true);
	leg->confirmed = leg->answered = true;
	media_received(leg, response);
	leg_indicate(leg, "SetupConf", NULL, NULL);
	if (leg->has_origin)
		leg_touch_after(leg, leg->grace, GRACE_MS);
}

/* The stack makes up a response if none comes, or the INVITE cannot be sent. */
static void receive_refusal(struct sip_leg *leg, int status, const sip_t *response)
{
	int cause = status == 408 ? CAUSE_NO_USER_RESPONDING : CAUSE_OUT_OF_ORDER;

	if (response && !nta_sip_is_internal(response))
		cause = cause_of_message(response);
	else if (!leg->released)
		LOG_LEG(leg, LEVEL_NOTICE, "%s %s", leg->next_hop,
			status == 408 ? "does not respond" : "cannot be reached");
	nta_outgoing_destroy(leg->invite_out);
	leg->invite_out = NULL;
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

static bool key_is(const struct ssf_primitive *setup, const char *key, const char *value)
{
	const char *given = ssf_primitive_get(setup, key);

	return given && !strcmp(given, value);
}

/* The URI of a number of the SetupReq, at this domain. False if there is no such number. */
static bool write_uri(char uri[HEADER_SIZE], const struct ssf_primitive *setup, const char *key, const char *nai_key,
		      const char *domain)
{
	const char *digits = ssf_primitive_get(setup, key);
	bool international = key_is(setup, nai_key, "4");
	char user[3 * NUMBER_SIZE];

	if (!digits || !*digits)
		return false;
	snprintf(uri, HEADER_SIZE, "sip:%s%s@%s%s", international ? "+" : "", number_to_user(digits, user), domain,
		 international ? ";user=phone" : "");
	return true;
}

static bool invite(struct sip_leg *leg, const struct route *route, const struct sip_leg *origin,
		   const struct ssf_primitive *setup)
{
	const struct options *options = &leg->adapter->options;
	char target[HEADER_SIZE], caller[HEADER_SIZE], to[HEADER_SIZE + 2], from[HEADER_SIZE + 2] = ANONYMOUS;
	char port[NUMBER_TEXT_SIZE], hops[NUMBER_TEXT_SIZE];
	bool has_caller = write_uri(caller, setup, "calling", "calling-nai", leg->adapter->address);
	bool restricted = ssf_primitive_get(setup, "calling-presentation");
	bool verified = !key_is(setup, "calling-screening", "0") && !key_is(setup, "calling-screening", "2");
	bool asserted = has_caller && verified && (!restricted || options->trust_routes);
	const tagi_t headers[] = { { SIPTAG_FROM_STR(has_caller && !restricted ? from : ANONYMOUS) },
				   { SIPTAG_TO_STR(to) },
				   { TAG_END() } };
	const char *offer = media_first_offer(leg, origin);

	if (!write_uri(target, setup, "called", "called-nai", route->domain))
		snprintf(target, sizeof(target), "sip:%s", route->domain);
	snprintf(to, sizeof(to), "<%s>", target);
	if (*route->user)
		snprintf(target, sizeof(target), "sip:%s@%s", route->user, route->domain);
	if (has_caller)
		snprintf(from, sizeof(from), "<%s>", caller);
	if (!dialog_open(leg, route->address.host, text_from_number(route->address.port, port), route->tcp, headers))
		return false;
	leg->invite_out = nta_outgoing_tcreate(
		leg->dialog, receive_response, leg, URL_STRING_MAKE(leg->next_hop), SIP_METHOD_INVITE,
		URL_STRING_MAKE(target), SIPTAG_CONTACT_STR(leg->contact), SIPTAG_ALLOW_STR(ALLOWED_METHODS),
		SIPTAG_MAX_FORWARDS_STR(text_from_number(origin ? origin->max_forwards : USUAL_MAX_FORWARDS, hops)),
		TAG_IF(asserted, SIPTAG_P_ASSERTED_IDENTITY_STR(from)), TAG_IF(restricted, SIPTAG_PRIVACY_STR("id")),
		DESCRIPTION_TAGS(offer), TAG_END());
	return leg->invite_out;
}

void callee_call(struct adapter *adapter, uint32_t ref, struct sip_leg *origin, const struct ssf_primitive *setup)
{
	const char *called = ssf_primitive_get(setup, "called");
	const struct options *options = &adapter->options;
	const struct route *route = called ? route_for(options->routes, options->route_count, called) : NULL;
	int cause = route ? legs_refusal(adapter) : CAUSE_NO_ROUTE;
	struct sip_leg *leg = cause ? NULL : leg_new(adapter, ref);

	if (!leg) {
		log_line(LEVEL_NOTICE, "cannot call '%s': %s", called ? called : "",
			 route ? "no more legs can be taken" : "no --route matches");
		ref_release(adapter, ref, cause ? cause : CAUSE_RESOURCE_UNAVAILABLE);
		return;
	}
	leg->has_origin = origin;
	if (origin)
		origin->attempt = ref;
	if (!invite(leg, route, origin, setup))
		leg_hang_up(leg, CAUSE_RESOURCE_UNAVAILABLE);
}
