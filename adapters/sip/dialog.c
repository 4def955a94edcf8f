/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The messages of a dialog, the same for callers and callees. The stack retransmits, and absorbs retransmissions. */
#include <stdio.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/su_uniqueid.h>

#define REQUEST(leg, callback, method, ...)                                                                            \
	nta_outgoing_tcreate((leg)->dialog, callback, leg, URL_STRING_MAKE((leg)->next_hop), method, NULL,             \
			     __VA_ARGS__, TAG_END())

static void forget_invite_in(struct sip_leg *leg)
{
	nta_incoming_destroy(leg->invite_in);
	leg->invite_in = NULL;
}

static void forget_invite_out(struct sip_leg *leg)
{
	nta_outgoing_destroy(leg->invite_out);
	leg->invite_out = NULL;
}

/* A re-INVITE that is cancelled is completed all the same, since the other party may have taken its offer. */
static int receive_ack_or_cancel(struct sip_leg *leg, nta_incoming_t *request, const sip_t *message)
{
	if (!message) {
		LOG_LEG(leg, LEVEL_NOTICE, "no ACK has come");
		forget_invite_in(leg);
		leg_hang_up(leg, CAUSE_TIMER_EXPIRY);
	} else if (message->sip_request->rq_method == sip_method_ack) {
		forget_invite_in(leg);
		media_received(leg, message);
	} else if (!leg->confirmed && nta_incoming_status(request) < 200) {
		dialog_respond(leg, 487, NULL);
		leg_hang_up(leg, cause_of_message(message));
	}
	return 0;
}

void dialog_take_invite(struct sip_leg *leg, nta_incoming_t *request, const sip_t *invite)
{
	leg->invite_in = request;
	nta_incoming_bind(request, receive_ack_or_cancel, leg);
	nta_incoming_treply(request, SIP_100_TRYING, TAG_END());
	media_invited(leg, invite);
}

void dialog_respond(struct sip_leg *leg, int status, const char *description)
{
	nta_incoming_treply(leg->invite_in, status, sip_status_phrase(status),
			    TAG_IF(status < 300, SIPTAG_CONTACT_STR(leg->contact)), SIPTAG_ALLOW_STR(ALLOWED_METHODS),
			    DESCRIPTION_TAGS(description), TAG_END());
	if (status >= 300)
		forget_invite_in(leg);
	else if (status >= 200)
		leg->confirmed = true;
}

/* RFC 3261, 14.2 */
static void receive_reinvite(struct sip_leg *leg, nta_incoming_t *request, const sip_t *invite)
{
	if (leg->invite_out) {
		respond(request, 491);
	} else if (leg->invite_in) {
		nta_incoming_treply(request, SIP_500_INTERNAL_SERVER_ERROR, SIPTAG_RETRY_AFTER_STR("1"), TAG_END());
		nta_incoming_destroy(request);
	} else {
		nta_leg_server_route(leg->dialog, NULL, invite->sip_contact);
		dialog_take_invite(leg, request, invite);
	}
}

static void receive_bye(struct sip_leg *leg, nta_incoming_t *request, const sip_t *bye)
{
	leg->over = leg->confirmed;
	if (leg->invite_in && nta_incoming_status(leg->invite_in) < 200)
		dialog_respond(leg, 487, NULL);
	leg_hang_up(leg, cause_of_message(bye));
	respond(request, 200);
}

static int receive_request(void *user, nta_leg_t *dialog UNUSED, nta_incoming_t *request, const sip_t *message)
{
	sip_method_t method = message->sip_request->rq_method;
	struct sip_leg *leg = user;

	if (respond_if_unsupported(request, message))
		return 0;
	if (method == sip_method_bye)
		receive_bye(leg, request, message);
	else if (leg->released)
		respond(request, 481);
	else if (method == sip_method_invite)
		receive_reinvite(leg, request, message);
	else
		respond(request, method == sip_method_info ? keypad_receive(leg, message) : 200);
	return 0;
}

bool dialog_open(struct sip_leg *leg, const char *host, const char *port, bool tcp, const tagi_t *headers)
{
	snprintf(leg->next_hop, sizeof(leg->next_hop), "sip:%s:%s;transport=%s", host, port, tcp ? "tcp" : "udp");
	snprintf(leg->contact, sizeof(leg->contact), "<sip:%s%s>", leg->adapter->address, tcp ? ";transport=tcp" : "");
	leg->dialog = nta_leg_tcreate(leg->adapter->agent, receive_request, leg, TAG_NEXT(headers));
	return leg->dialog && nta_leg_tag(leg->dialog, NULL);
}

static int receive_reinvite_response(struct sip_leg *leg, nta_outgoing_t *request, const sip_t *response)
{
	int status = response ? response->sip_status->st_status : nta_outgoing_status(request);

	if (status < 200)
		return 0;
	if (!leg->released)
		su_timer_reset(leg->guard);
	if (response && status < 300) {
		nta_leg_client_reroute(leg->dialog, NULL, response->sip_contact, false);
		media_received(leg, response);
		return 0;
	}
	forget_invite_out(leg);
	if (!response || nta_sip_is_internal(response) || status == 408 || status == 481) {
		LOG_LEG(leg, LEVEL_NOTICE, "the party is gone: a re-INVITE has ended with %d", status);
		leg_hang_up(leg, status == 408 ? CAUSE_TIMER_EXPIRY : CAUSE_TEMPORARY_FAILURE);
	} else if (status == 491 || (status == 500 && response->sip_retry_after)) {
		/* RFC 3261, 14.1: after glare, the side that chose the Call-ID waits longer. */
		leg_touch_after(leg, leg->pause, leg->is_caller ? su_randint(10, 2000) : su_randint(2100, 4000));
		media_refused(leg, 491);
	} else {
		media_refused(leg, status);
	}
	return 0;
}

void dialog_reinvite(struct sip_leg *leg, const char *offer)
{
	leg->invite_out = REQUEST(leg, receive_reinvite_response, SIP_METHOD_INVITE, SIPTAG_CONTACT_STR(leg->contact),
				  SIPTAG_ALLOW_STR(ALLOWED_METHODS), DESCRIPTION_TAGS(offer));
	if (leg->invite_out)
		leg_guard(leg);
	else
		leg_hang_up(leg, CAUSE_RESOURCE_UNAVAILABLE);
}

void dialog_acknowledge(struct sip_leg *leg, const char *answer)
{
	char sequence[sizeof("4294967295 ACK")];

	snprintf(sequence, sizeof(sequence), "%" PRIu32 " ACK", nta_outgoing_cseq(leg->invite_out));
	nta_outgoing_destroy(REQUEST(leg, NULL, SIP_METHOD_ACK, SIPTAG_CSEQ_STR(sequence), DESCRIPTION_TAGS(answer)));
	forget_invite_out(leg);
}

/* A request without a callback would be sent only once. */
static int ignore_response(struct sip_leg *leg UNUSED, nta_outgoing_t *request UNUSED, const sip_t *response UNUSED)
{
	return 0;
}

void dialog_pass_info(struct sip_leg *leg, const sip_t *info)
{
	nta_outgoing_destroy(REQUEST(leg, ignore_response, SIP_METHOD_INFO, SIPTAG_CONTENT_TYPE(info->sip_content_type),
				     SIPTAG_PAYLOAD(info->sip_payload)));
}

static int receive_bye_response(struct sip_leg *leg, nta_outgoing_t *request, const sip_t *response UNUSED)
{
	if (nta_outgoing_status(request) >= 200) {
		leg->over = true;
		leg_touch(leg);
	}
	return 0;
}

/* A callee may still answer after the CANCEL, and then gets a BYE. */
static bool wind_up_early(struct sip_leg *leg, const char *reason)
{
	if (leg->invite_in)
		respond_with_cause(leg->invite_in, leg->cause);
	leg->invite_in = NULL;
	if (leg->invite_out && !leg->cancelled)
		nta_outgoing_destroy(nta_outgoing_tcancel(leg->invite_out, ignore_response, leg,
							  SIPTAG_REASON_STR(reason), TAG_END()));
	leg->cancelled = true;
	return !leg->invite_out;
}

bool dialog_wind_up(struct sip_leg *leg)
{
	char reason[REASON_SIZE];

	cause_to_reason(leg->cause, reason);
	if (!leg->confirmed)
		return wind_up_early(leg, reason);
	if (leg->invite_in && nta_incoming_status(leg->invite_in) < 200)
		dialog_respond(leg, 487, NULL);
	if (leg->invite_out && nta_outgoing_status(leg->invite_out) >= 200)
		dialog_acknowledge(leg, media_parked_answer(leg));
	/* RFC 3261, 15: no BYE while our 200 waits for its ACK. */
	if (!leg->over && !leg->bye && !leg->invite_in) {
		leg->bye = REQUEST(leg, receive_bye_response, SIP_METHOD_BYE, SIPTAG_REASON_STR(reason));
		leg->over = !leg->bye;
	}
	return leg->over && !leg->invite_out;
}

void dialog_free(struct sip_leg *leg)
{
	forget_invite_in(leg);
	forget_invite_out(leg);
	nta_outgoing_destroy(leg->bye);
	nta_leg_destroy(leg->dialog);
}
