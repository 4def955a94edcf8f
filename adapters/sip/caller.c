/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A call that comes in: an INVITE becomes SetupInd. */
#include <stdlib.h>

#include "adapters/sip/adapter.h"

#include "base/text.h"

static bool open_dialog(struct sip_leg *leg, nta_incoming_t *request, const sip_t *invite)
{
	const tagi_t headers[] = { { SIPTAG_CALL_ID(invite->sip_call_id) },
				   { SIPTAG_FROM(invite->sip_to) },
				   { SIPTAG_TO(invite->sip_from) },
				   { NTATAG_REMOTE_CSEQ(invite->sip_cseq->cs_seq) },
				   { TAG_END() } };

	return destination_of_request(leg->adapter->agent, request, invite, &leg->destination) &&
	       dialog_open(leg, headers) && nta_incoming_tag(request, nta_leg_get_tag(leg->dialog)) &&
	       nta_leg_server_route(leg->dialog, invite->sip_record_route, invite->sip_contact) >= 0;
}

void caller_indicate_setup(struct sip_leg *leg, const char *called)
{
	const struct identity *caller = &leg->caller;
	char ref[NUMBER_TEXT_SIZE], redirection[5];
	struct ssf_param params[5 + DIVERSION_KEYS] = { { "ref", text_from_number(leg->ref, ref) },
							{ "called", called } };
	size_t count = 2;

	if (*caller->number) {
		params[count++] = (struct ssf_param){ "calling", caller->number };
		if (caller->restricted)
			params[count++] = (struct ssf_param){ "calling-presentation", "1" };
		if (!caller->asserted) /* user provided, not verified */
			params[count++] = (struct ssf_param){ "calling-screening", "0" };
	}
	count += diversion_to_keys(&leg->diversion, params + count, redirection);
	link_send(leg->adapter, &(struct ssf_primitive){ "SetupInd", params, count });
}

/* The status with which an INVITE is refused before ssfd hears of it, or 0. */
static int check_invite(const struct adapter *adapter, const sip_t *invite, char called[NUMBER_SIZE])
{
	const url_t *url = invite->sip_request->rq_url;

	if (url->url_type != url_sip && url->url_type != url_tel)
		return 416;
	if (invite->sip_max_forwards && !invite->sip_max_forwards->mf_count)
		return 483;
	if (!invite->sip_contact)
		return 400;
	if (!number_from_url(url, called))
		return 404;
	return media_can_take(adapter, invite) ? 0 : 488;
}

void caller_arrive(struct adapter *adapter, nta_incoming_t *request, const sip_t *invite)
{
	char called[NUMBER_SIZE];
	int status = check_invite(adapter, invite, called), cause = legs_refusal(adapter);
	struct sip_leg *leg;

	if (status) {
		log_line(LEVEL_NOTICE, "refused an INVITE with %d %s", status, sip_status_phrase(status));
		respond(request, status);
		return;
	}
	leg = cause ? NULL : leg_new(adapter, 0, false);
	if (!leg || !open_dialog(leg, request, invite)) {
		cause = cause ? cause : CAUSE_RESOURCE_UNAVAILABLE;
		log_line(LEVEL_NOTICE, "refused a call to %s with cause %d", called, cause);
		respond_with_cause(request, cause);
		if (leg)
			leg_close(leg, cause);
		return;
	}
	leg->is_caller = true;
	leg->caller = identity_of_caller(invite);
	leg->diversion = diversion_of_message(invite);
	leg->progress.must_be_reliable = sip_has_feature(invite->sip_require, "100rel");
	leg->progress.may_be_reliable = sip_has_feature(invite->sip_supported, "100rel");
	if (invite->sip_max_forwards && invite->sip_max_forwards->mf_count <= USUAL_MAX_FORWARDS)
		leg->max_forwards = invite->sip_max_forwards->mf_count - 1;
	dialog_take_invite(leg, request, invite);
	caller_indicate_setup(leg, called);
}

/* Provisional responses, which are reliable (RFC 3262) if they must be, or may be and bring a description */

void caller_forget_reliable(struct sip_leg *leg)
{
	if (leg->progress.unacknowledged)
		nta_reliable_destroy(leg->progress.unacknowledged);
	leg->progress.unacknowledged = NULL;
}

/* The PRACK has the answer to our offer, or may have an offer of its own. */
static int receive_prack(struct sip_leg *leg, nta_reliable_t *response UNUSED, nta_incoming_t *prack,
			 const sip_t *message)
{
	struct progress *progress = &leg->progress;
	int waiting = progress->waiting;

	caller_forget_reliable(leg);
	progress->waiting = 0;
	if (!prack) {
		LOG_LEG(leg, LEVEL_NOTICE, "no PRACK has come");
		leg_hang_up(leg, CAUSE_TIMER_EXPIRY);
		return 0;
	}
	if (leg->media.exchange == ANSWER_AWAITED && !leg->confirmed) {
		media_received(leg, message);
		respond(prack, 200);
	} else {
		dialog_answer_at_once(leg, prack, message);
	}
	if (waiting && !leg->released)
		caller_progress(leg, waiting, progress->source, progress->wants_media);
	leg_touch(leg);
	return 0;
}

static void respond_reliably(struct sip_leg *leg, int status, const char *description)
{
	leg->progress.unacknowledged = nta_reliable_treply(
		leg->invite_in, receive_prack, leg, status, sip_status_phrase(status), SIPTAG_CONTACT_STR(leg->contact),
		SIPTAG_ALLOW_STR(ALLOWED_METHODS), DESCRIPTION_TAGS(description), TAG_END());
	leg->progress.is_described |= !!description;
}

void caller_progress(struct sip_leg *leg, int status, uint32_t source, bool wants_media)
{
	struct progress *progress = &leg->progress;
	const char *description;

	if (!leg->is_caller || leg->answered || !leg->invite_in)
		return;
	if (progress->unacknowledged) {
		progress->waiting = status;
		progress->source = source;
		progress->wants_media = wants_media;
		return;
	}
	if (leg->media.exchange == WE_OWE_OFFER &&
	    (progress->must_be_reliable || (progress->may_be_reliable && leg->voice && wants_media)))
		description = media_early_offer(leg);
	else
		description = media_early_answer(leg, leg_with_ref(leg->adapter, source), wants_media);
	/* Offer and answer are over once one reliable response has had ours, and later ones need none. */
	if (progress->is_described)
		description = NULL;
	if (progress->must_be_reliable || (progress->may_be_reliable && description))
		respond_reliably(leg, status, description);
	else if (!progress->is_described || status != 180 || !leg->voice) /* A bare 180 would drown our own ringing. */
		dialog_respond(leg, status, description);
}
