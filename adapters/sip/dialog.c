/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The messages of a dialog, the same for callers and callees. The stack retransmits, and absorbs retransmissions. */
#include <stdio.h>
#include <stdlib.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/su_uniqueid.h>

#define REQUEST(leg, callback, method, ...)                                                                            \
	nta_outgoing_tcreate((leg)->dialog, callback, leg,                                                             \
			     URL_STRING_MAKE(destination_uri(&(leg)->destination, (char[URI_SIZE]){ 0 })), method,     \
			     NULL, __VA_ARGS__, TAG_END())

static void forget_invite_in(struct sip_leg *leg)
{
	caller_forget_reliable(leg);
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
	if (nta_incoming_method(request) == sip_method_invite) {
		nta_incoming_bind(request, receive_ack_or_cancel, leg);
		nta_incoming_treply(request, SIP_100_TRYING, TAG_END());
	}
	session_take_request(leg, invite);
	media_invited(leg, invite);
}

/* A 2xx to an INVITE or UPDATE refreshes the session, once there is one. */
static void reply(struct sip_leg *leg, nta_incoming_t *request, int status, const char *description, bool refreshes)
{
	char buffer[SESSION_HEADER_SIZE];
	const char *expires = refreshes ? session_header(leg, true, buffer) : NULL;

	nta_incoming_treply(request, status, sip_status_phrase(status),
			    TAG_IF(status < 300, SIPTAG_CONTACT_STR(leg->contact)), SIPTAG_ALLOW_STR(ALLOWED_METHODS),
			    TAG_IF(refreshes, SIPTAG_SUPPORTED_STR(EXTENSIONS)),
			    TAG_IF(expires, SIPTAG_SESSION_EXPIRES_STR(expires)),
			    TAG_IF(expires && leg->session.knows_timers, SIPTAG_REQUIRE_STR("timer")),
			    DESCRIPTION_TAGS(description), TAG_END());
	if (refreshes)
		session_restart(leg);
}

void dialog_respond(struct sip_leg *leg, int status, const char *description)
{
	bool is_repeated = !leg->confirmed && leg->progress.is_described;

	if (status >= 200)
		caller_forget_reliable(leg);
	reply(leg, leg->invite_in, status, is_repeated ? NULL : description, status / 100 == 2);
	leg->confirmed |= status / 100 == 2;
	if (status >= 300 || nta_incoming_method(leg->invite_in) != sip_method_invite)
		forget_invite_in(leg);
}

static bool has_description(const sip_t *message)
{
	char *description = description_of_message(message);

	free(description);
	return description;
}

void dialog_answer_at_once(struct sip_leg *leg, nta_incoming_t *request, const sip_t *message)
{
	bool is_offer = has_description(message), can_be_taken = media_can_take(leg->adapter, message);
	bool refreshes = !is_offer && leg->confirmed && nta_incoming_method(request) == sip_method_update;
	const char *answer =
		is_offer && can_be_taken && !leg->confirmed ? media_answer_early_offer(leg, message) : NULL;

	if (is_offer && !answer) {
		respond(request, can_be_taken ? 500 : 488);
		return;
	}
	if (refreshes)
		session_take_request(leg, message);
	reply(leg, request, 200, answer, refreshes);
	nta_incoming_destroy(request);
}

/* RFC 3261, 14.2, and RFC 3311, 5.2. An UPDATE with an offer is served as a re-INVITE that gets no ACK. */
static void receive_change(struct sip_leg *leg, nta_incoming_t *request, const sip_t *message)
{
	bool is_invite = message->sip_request->rq_method == sip_method_invite;

	if (leg->confirmed && message->sip_contact)
		nta_leg_server_route(leg->dialog, NULL, message->sip_contact);
	if (!is_invite && (!leg->confirmed || !has_description(message)))
		dialog_answer_at_once(leg, request, message);
	else if (leg->invite_out || leg->invite_in)
		respond(request, leg->invite_out ? 491 : 500);
	else if (!media_can_take(leg->adapter, message))
		respond(request, 488);
	else
		dialog_take_invite(leg, request, message);
}

static void receive_bye(struct sip_leg *leg, nta_incoming_t *request, const sip_t *bye)
{
	leg->over = leg->confirmed;
	if (leg->invite_in && nta_incoming_status(leg->invite_in) < 200)
		dialog_respond(leg, 487, NULL);
	hairpin_hand_over(leg);
	leg_hang_up(leg, cause_of_message(bye));
	respond(request, 200);
}

static int receive_request(void *user, nta_leg_t *dialog UNUSED, nta_incoming_t *request, const sip_t *message)
{
	sip_method_t method = message->sip_request->rq_method;
	struct sip_leg *leg = user;

	if (respond_if_unsupported(leg->adapter, request, message))
		return 0;
	if (method == sip_method_bye)
		receive_bye(leg, request, message);
	else if (leg->released)
		respond(request, 481);
	else if (!agent_admits(leg->adapter, leg->destination.host))
		respond(request, 500); /* RFC 5057: unlike a 503, it is no reason to try another server */
	else if (method == sip_method_invite || method == sip_method_update)
		receive_change(leg, request, message);
	else if (method == sip_method_refer)
		hairpin_receive_refer(leg, request, message);
	else
		respond(request, method == sip_method_info	? keypad_receive(leg, message)
				 : method == sip_method_options ? 200
								: 405);
	return 0;
}

bool dialog_open(struct sip_leg *leg, const tagi_t *headers)
{
	snprintf(leg->contact, sizeof(leg->contact), "<sip:%s%s>", leg->adapter->address,
		 leg->destination.tcp ? ";transport=tcp" : "");
	leg->dialog = nta_leg_tcreate(leg->adapter->agent, receive_request, leg, TAG_NEXT(headers));
	return leg->dialog && nta_leg_tag(leg->dialog, NULL);
}

struct sip_leg *dialog_leg(nta_leg_t *dialog)
{
	return dialog ? nta_leg_magic(dialog, receive_request) : NULL;
}

/* RFC 3261, 12.2.1.2. The stack makes up a response if none comes, or the request cannot be sent. */
static bool hangs_up_if_gone(struct sip_leg *leg, int status, const sip_t *response, const char *request)
{
	if (response && !nta_sip_is_internal(response) && status != 408 && status != 481)
		return false;
	LOG_LEG(leg, LEVEL_NOTICE, "the party is gone: %s has ended with %d", request, status);
	leg_hang_up(leg, status == 408 ? CAUSE_TIMER_EXPIRY : CAUSE_TEMPORARY_FAILURE);
	return true;
}

/* Whether a request could not be sent, and may get through another way. */
static bool tries_another_way(struct sip_leg *leg, int status, const sip_t *response)
{
	return status == 503 && (!response || nta_sip_is_internal(response)) &&
	       destination_fall_back(&leg->destination);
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
		session_take_response(leg, response);
		media_received(leg, response);
		return 0;
	}
	forget_invite_out(leg);
	if (tries_another_way(leg, status, response) || (response && session_lengthen(leg, response))) {
		leg->session.is_due |= leg->media.is_refreshing;
		media_refused(leg, 491);
	} else if (hangs_up_if_gone(leg, status, response, "a re-INVITE")) {
		return 0;
	} else if (status == 491 || (status == 500 && response->sip_retry_after)) {
		leg->session.is_due |= leg->media.is_refreshing;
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
				  SIPTAG_ALLOW_STR(ALLOWED_METHODS), SIPTAG_SUPPORTED_STR(EXTENSIONS_BUT_100REL),
				  SESSION_TAGS(leg), DESCRIPTION_TAGS(offer));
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

int dialog_ignore_response(struct sip_leg *leg UNUSED, nta_outgoing_t *request UNUSED, const sip_t *response UNUSED)
{
	return 0;
}

void dialog_pass_info(struct sip_leg *leg, const sip_t *info)
{
	nta_outgoing_destroy(REQUEST(leg, dialog_ignore_response, SIP_METHOD_INFO,
				     SIPTAG_CONTENT_TYPE(info->sip_content_type), SIPTAG_PAYLOAD(info->sip_payload)));
}

void dialog_notify(struct sip_leg *leg, const char *event, const char *state, const char *fragment)
{
	nta_outgoing_destroy(REQUEST(leg, dialog_ignore_response, SIP_METHOD_NOTIFY, SIPTAG_CONTACT_STR(leg->contact),
				     SIPTAG_EVENT_STR(event), SIPTAG_SUBSCRIPTION_STATE_STR(state),
				     SIPTAG_CONTENT_TYPE_STR("message/sipfrag;version=2.0"),
				     SIPTAG_PAYLOAD_STR(fragment)));
}

static int receive_update_response(struct sip_leg *leg, nta_outgoing_t *request, const sip_t *response)
{
	int status = response ? response->sip_status->st_status : nta_outgoing_status(request);

	if (status < 200)
		return 0;
	if (response && status < 300) {
		session_take_response(leg, response);
	} else if (tries_another_way(leg, status, response) || (response && session_lengthen(leg, response))) {
		leg->session.is_due = true;
	} else if (!hangs_up_if_gone(leg, status, response, "an UPDATE")) {
		leg->session.has_update = false;
		leg->session.is_due = true;
	}
	nta_outgoing_destroy(leg->update);
	leg->update = NULL;
	leg_touch(leg);
	return 0;
}

void dialog_update(struct sip_leg *leg)
{
	leg->update = REQUEST(leg, receive_update_response, SIP_METHOD_UPDATE, SIPTAG_CONTACT_STR(leg->contact),
			      SIPTAG_SUPPORTED_STR(EXTENSIONS_BUT_100REL), SESSION_TAGS(leg));
}

static int receive_bye_response(struct sip_leg *leg, nta_outgoing_t *request, const sip_t *response)
{
	int status = nta_outgoing_status(request);

	if (status < 200)
		return 0;
	leg->over |= !tries_another_way(leg, status, response);
	nta_outgoing_destroy(leg->bye);
	leg->bye = NULL;
	leg_touch(leg);
	return 0;
}

/* A callee may still answer after the CANCEL, and then gets a BYE. */
static bool wind_up_early(struct sip_leg *leg, const char *reason)
{
	caller_forget_reliable(leg);
	if (leg->invite_in)
		respond_with_cause(leg->invite_in, leg->cause);
	leg->invite_in = NULL;
	if (leg->invite_out && !leg->cancelled)
		nta_outgoing_destroy(nta_outgoing_tcancel(leg->invite_out, dialog_ignore_response, leg,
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
	callee_forget_invitation(leg);
	nta_outgoing_destroy(leg->update);
	nta_outgoing_destroy(leg->bye);
	nta_leg_destroy(leg->dialog);
	destination_clear(&leg->destination);
	leg->update = leg->bye = NULL;
	leg->dialog = NULL;
}
