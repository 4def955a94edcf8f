/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * 302 and REFER. A party who sends a call elsewhere is in truth making a new one, which ssfd must see, so that
 * barring and charging apply, and which goes by our own routes. So we offer ssfd that call on a leg with no dialog,
 * and tie it to the party's old leg, which loses its dialog too. Such a pair is a hairpin: what ssfd says on one leg
 * goes back to it on the other, and the parties at the far ends hear each other.
 *
 *     A ---- ssfd ---- B's old leg = the new call ---- ssfd ---- C
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/sip_extra.h>

#include "adapters/sip/audio/audio.h"
#include "base/text.h"

/* Of hairpins in a row, beyond which they are taken to be a ring. */
#define MAX_HAIRPINS 32
#define SUBSCRIPTION "active;expires=180"

static struct sip_leg *twin_of(const struct sip_leg *leg)
{
	return leg_with_ref(leg->adapter, leg->twin);
}

static void tie(struct sip_leg *one, struct sip_leg *other)
{
	one->twin = other->ref;
	other->twin = one->ref;
	leg_touch(one);
	leg_touch(other);
}

uint32_t hairpin_far_end(const struct adapter *adapter, uint32_t ref, uint32_t (*beyond)(const struct sip_leg *twin))
{
	for (unsigned int count = 0; count < MAX_HAIRPINS; count++) {
		const struct sip_leg *leg = leg_with_ref(adapter, ref), *twin;

		if (!leg || !leg->is_hairpin)
			return ref;
		twin = twin_of(leg);
		ref = twin ? beyond(twin) : 0;
	}
	return 0;
}

/* The new call, of which ssfd has yet to hear. NULL if none can be made. */
static struct sip_leg *new_call(const struct sip_leg *party, const struct identity *caller)
{
	struct sip_leg *call =
		party->max_forwards && !legs_refusal(party->adapter) ? leg_new(party->adapter, 0, true) : NULL;

	if (call) {
		call->is_caller = true;
		call->caller = *caller;
		call->max_forwards = party->max_forwards - 1;
	}
	return call;
}

/* Forwarding */

bool hairpin_redirect(struct sip_leg *leg, const sip_t *response)
{
	const sip_contact_t *contact = response->sip_contact;
	struct diverter diverter = diversion_of_message(response).last;
	char number[NUMBER_SIZE];
	struct sip_leg *call;

	while (contact && !number_from_url(contact->m_url, number))
		contact = contact->m_next;
	if (!contact || leg->released || response->sip_status->st_status > 302)
		return false;
	call = leg->diversion.count < MAX_DIVERSIONS ? new_call(leg, &leg->caller) : NULL;
	if (!call) {
		LOG_LEG(leg, LEVEL_NOTICE, "cannot be forwarded to %s, after %u times", number, leg->diversion.count);
		return false;
	}
	memcpy(diverter.number, leg->called, NUMBER_SIZE);
	if (!diverter.reason)
		diverter.reason = leg->is_ringing ? REASON_DEFLECTION_IN_ALERTING : REASON_UNCONDITIONAL;
	call->diversion = leg->diversion;
	diversion_add(&call->diversion, &diverter);
	leg_become_hairpin(leg);
	tie(leg, call);
	caller_indicate_setup(call, number);
	return true;
}

/* Transfer (RFC 3515, RFC 5589) */

static void notify(struct sip_leg *party, int status)
{
	char event[sizeof("refer;id=") + NUMBER_TEXT_SIZE], fragment[128];

	snprintf(event, sizeof(event), "refer;id=%" PRIu32, party->transfer.id);
	snprintf(fragment, sizeof(fragment), "SIP/2.0 %d %s\r\n", status, sip_status_phrase(status));
	if (party->transfer.is_subscribed)
		dialog_notify(party, event, status < 200 ? SUBSCRIPTION : "terminated;reason=noresource", fragment);
}

/* A leg with no dialog takes the party's place at ssfd, and the party is let go. NULL without memory. */
static struct sip_leg *replace_party(struct sip_leg *party)
{
	struct sip_leg *stand_in = leg_new(party->adapter, party->ref, true);

	party->transfer.call = 0;
	if (!stand_in) {
		leg_hang_up(party, CAUSE_RESOURCE_UNAVAILABLE);
		return NULL;
	}
	stand_in->is_caller = party->is_caller;
	stand_in->answered = party->answered;
	stand_in->attempt = party->attempt;
	stand_in->media.hears = party->media.hears;
	stand_in->media.resource = party->media.resource;
	if (party->voice && party->voice->group)
		audio_set_group(stand_in, party->voice->group->node.key);
	leg_close(party, CAUSE_NORMAL_CLEARING);
	return stand_in;
}

void hairpin_hand_over(struct sip_leg *party)
{
	struct sip_leg *call = leg_with_ref(party->adapter, party->transfer.call), *stand_in;

	if (!call)
		return;
	call->referrer = 0;
	stand_in = replace_party(party);
	if (stand_in)
		tie(stand_in, call);
	else
		leg_hang_up(call, CAUSE_RESOURCE_UNAVAILABLE);
}

/* The party's other call, if Refer-To names one. Returns 0, or the status that refuses the REFER. */
static int find_replaced(const struct sip_leg *party, const url_t *target, struct sip_leg **other)
{
	const char *given = target->url_headers ? strcasestr(target->url_headers, "Replaces=") : NULL;
	su_home_t home[1] = { SU_HOME_INIT(home) };
	const sip_replaces_t *replaces;
	char value[512];

	*other = NULL;
	if (!given)
		return 0;
	given += strlen("Replaces=");
	snprintf(value, sizeof(value), "%.*s", (int)strcspn(given, "&"), given);
	replaces = sip_replaces_make(home, url_unescape(value, value));
	*other = replaces ? dialog_leg(nta_leg_by_replaces(party->adapter->agent, replaces)) : NULL;
	su_home_deinit(home);
	/* Only one who is in a call knows its tags, but it should be at the same host too. */
	return *other && *other != party && !(*other)->released && !(*other)->transfer.call &&
			       ((*other)->is_caller || (*other)->answered) &&
			       !strcmp((*other)->destination.host, party->destination.host)
		       ? 0
		       : 481;
}

static void join_calls(struct sip_leg *party, struct sip_leg *other)
{
	struct sip_leg *one, *two;

	notify(party, 200);
	one = replace_party(party);
	two = replace_party(other);
	if (one && two)
		tie(one, two);
	else if (one || two)
		leg_hang_up(one ? one : two, CAUSE_RESOURCE_UNAVAILABLE);
}

/* Until the new call is answered the party stays, so that it can take its old one back. */
static void call_for(struct sip_leg *party, const char *number)
{
	struct identity caller = party->caller;
	struct sip_leg *call;

	if (!party->is_caller) {
		caller = (struct identity){ .asserted = true };
		memcpy(caller.number, party->called, NUMBER_SIZE);
	}
	call = new_call(party, &caller);
	notify(party, call ? 100 : 503);
	if (!call)
		return;
	call->referrer = party->ref;
	party->transfer.call = call->ref;
	caller_indicate_setup(call, number);
}

static int check_refer(const struct sip_leg *party, const sip_t *refer, char number[NUMBER_SIZE],
		       struct sip_leg **other)
{
	int status;

	if (!refer->sip_refer_to)
		return 400;
	if (!party->confirmed || party->transfer.call)
		return party->confirmed ? 491 : 403;
	status = find_replaced(party, refer->sip_refer_to->r_url, other);
	return status || *other || number_from_url(refer->sip_refer_to->r_url, number) ? status : 404;
}

void hairpin_receive_refer(struct sip_leg *party, nta_incoming_t *request, const sip_t *refer)
{
	const sip_refer_sub_t *wish = sip_refer_sub(refer);
	struct sip_leg *other = NULL;
	char number[NUMBER_SIZE];
	int status = check_refer(party, refer, number, &other);

	if (status) {
		respond(request, status);
		return;
	}
	party->transfer.id = refer->sip_cseq->cs_seq;
	party->transfer.is_subscribed = !wish || !wish->rs_value || strcasecmp(wish->rs_value, "false") != 0;
	nta_incoming_treply(request, SIP_202_ACCEPTED, SIPTAG_CONTACT_STR(party->contact),
			    TAG_IF(!party->transfer.is_subscribed, SIPTAG_REFER_SUB_STR("false")), TAG_END());
	nta_incoming_destroy(request);
	if (other)
		join_calls(party, other);
	else
		call_for(party, number);
}

/* What ssfd says on a hairpin */

static struct sip_leg *unanswered_callee(struct sip_leg *leg)
{
	return leg && !leg->is_caller && !leg->answered ? leg : NULL;
}

void hairpin_progress(struct sip_leg *leg, const char *event)
{
	struct sip_leg *twin = unanswered_callee(twin_of(leg));

	if (twin)
		leg_indicate(twin, "CallProgressInd", "event", event);
}

void hairpin_answer(struct sip_leg *leg)
{
	struct sip_leg *twin = unanswered_callee(twin_of(leg)), *party = leg_with_ref(leg->adapter, leg->referrer);

	if (twin) {
		twin->answered = true;
		leg_indicate(twin, "SetupConf", NULL, NULL);
	} else if (party) {
		notify(party, 200);
		hairpin_hand_over(party);
	}
}

void hairpin_close(struct sip_leg *leg, int cause)
{
	struct sip_leg *party = leg_with_ref(leg->adapter, leg->referrer);
	struct sip_leg *other = leg_with_ref(leg->adapter, leg->twin ? leg->twin : leg->transfer.call);

	if (party) {
		party->transfer.call = 0;
		notify(party, cause_to_status(cause));
	}
	if (other) {
		other->twin = other->referrer = 0;
		leg_hang_up(other, cause);
	}
}
