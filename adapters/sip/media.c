/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Offers and answers. We have no media of our own, so two parties are joined by handing one's offer to the other, and
 * the answer back. If neither has an offer out, one is asked for it by an INVITE without (RFC 3725). A party who is to
 * hear nobody is parked, with inactive streams.
 *
 * Nothing here is a plan of several steps. media_settle() compares how a party is with how it should be, and takes
 * one step, so the topology may change, or a party act, at any moment.
 *
 * With --audio no party is ever joined to another. Each is parked for good, with a description of our own port.
 */
#include <stdlib.h>
#include <string.h>

#include "adapters/sip/adapter.h"

#include "adapters/sip/audio/audio.h"

static uint32_t heard_ref(const struct sip_leg *leg)
{
	return leg_with_ref(leg->adapter, leg->media.resource) ? leg->media.resource : leg->media.hears;
}

uint32_t media_wanted_ref(const struct sip_leg *leg)
{
	return leg->adapter->audio ? 0 : hairpin_far_end(leg->adapter, heard_ref(leg), heard_ref);
}

struct sip_leg *media_peer(const struct sip_leg *leg)
{
	struct sip_leg *other = leg_with_ref(leg->adapter, media_wanted_ref(leg));

	return other && other != leg && other->answered && media_wanted_ref(other) == leg->ref ? other : NULL;
}

bool media_can_take(const struct adapter *adapter, const sip_t *message)
{
	char *description = adapter->audio ? description_of_message(message) : NULL;
	bool can_take = !description || terms_read(description, &(struct terms){ 0 });

	free(description);
	return can_take;
}

/* Makes this the party's next description, and returns it as it is to be sent. NULL if memory is short. */
static const char *adopt_as(struct sip_leg *leg, const char *description, bool is_answer)
{
	struct media *media = &leg->media;
	const char *pattern = is_answer ? media->theirs : media->ours;
	char *text = description ? description_following(media->ours, description, pattern, is_answer) : NULL;

	if (!text) {
		leg_hang_up(leg, CAUSE_RESOURCE_UNAVAILABLE);
		return NULL;
	}
	free(media->ours);
	media->ours = text;
	return text;
}

static const char *adopt(struct sip_leg *leg, const char *description)
{
	return adopt_as(leg, description, leg->media.exchange == WE_OWE_ANSWER);
}

static const char *adopt_own(struct sip_leg *leg, bool is_answer)
{
	char *own = leg->voice ? voice_describe(leg, is_answer) : description_parked(leg->media.theirs);
	const char *text = adopt_as(leg, own, is_answer);

	free(own);
	return text;
}

static const char *adopt_parked(struct sip_leg *leg)
{
	return adopt_own(leg, leg->media.exchange == WE_OWE_ANSWER);
}

const char *media_parked_answer(struct sip_leg *leg)
{
	return leg->media.exchange == WE_OWE_ANSWER ? adopt_parked(leg) : NULL;
}

/* Notes that the party is being given the offer of `source`, or if that is NULL a parked one, and returns it. */
static const char *begin_offer(struct sip_leg *leg, const struct sip_leg *source)
{
	struct media *media = &leg->media;

	media->exchange = ANSWER_AWAITED;
	media->joining = source ? source->ref : 0;
	media->taken = source ? source->media.offer : 0;
	media->refusal = 0;
	return source ? adopt(leg, source->media.theirs) : adopt_parked(leg);
}

void media_first_offer(struct sip_leg *callee, const struct sip_leg *origin)
{
	if (callee->voice)
		begin_offer(callee, NULL);
	else if (origin && !origin->confirmed && origin->media.exchange == WE_OWE_ANSWER)
		begin_offer(callee, origin);
	else
		callee->media.exchange = OFFER_AWAITED;
}

const char *media_early_offer(struct sip_leg *caller)
{
	return begin_offer(caller, NULL);
}

static bool has_taken_offer(const struct sip_leg *leg, const struct sip_leg *offerer)
{
	return offerer->media.exchange == WE_OWE_ANSWER && leg->media.taken == offerer->media.offer;
}

/*
 * An offer has only one answer (RFC 3261, 13.2.1). So a caller who has had one callee's, for its early media, is given
 * that again whoever answers in the end, and is then joined afresh.
 */
static const char *adopt_answer(struct sip_leg *leg, const struct sip_leg *source)
{
	struct media *media = &leg->media;
	char *due;

	if (leg->confirmed || !media->ours || leg->voice) {
		media->joined = source ? source->ref : 0;
		return source ? adopt(leg, source->media.theirs) : adopt_parked(leg);
	}
	due = source ? description_following(media->ours, source->media.theirs, media->theirs, true) : NULL;
	media->joined = due && !strcmp(due, media->ours) && media->joined != leg->ref ? source->ref : leg->ref;
	free(due);
	return media->ours;
}

static uint32_t attempt_of(const struct sip_leg *leg)
{
	return leg->attempt;
}

const char *media_early_answer(struct sip_leg *caller, const struct sip_leg *source, bool is_wanted)
{
	if (caller->media.exchange != WE_OWE_ANSWER)
		return NULL;
	if (caller->voice)
		return is_wanted || caller->media.ours || (source && source->media.previewed)
			       ? adopt_answer(caller, NULL)
			       : NULL;
	if (source)
		source = leg_with_ref(caller->adapter, hairpin_far_end(caller->adapter, source->ref, attempt_of));
	if (!source || !(source->media.previewed || source->media.resource == caller->ref))
		return NULL;
	return has_taken_offer(source, caller) ? adopt_answer(caller, source) : NULL;
}

/* It takes the description over. False if there is none that can be used. */
static bool keep(struct sip_leg *leg, char *description)
{
	if (!description || (leg->voice && !voice_take_terms(leg, description))) {
		free(description);
		return false;
	}
	/* A party that answers a refresh with something new is no longer where its peer believes. */
	if (leg->media.is_refreshing && leg->media.joining && strcmp(description, leg->media.theirs) != 0)
		leg->media.joining = leg->ref;
	free(leg->media.theirs);
	leg->media.theirs = description;
	return true;
}

static bool keep_description(struct sip_leg *leg, const sip_t *message)
{
	return keep(leg, description_of_message(message));
}

/* Its peer cannot be told before the answer either, so ours stays as it is, and they are joined afresh afterwards. */
const char *media_answer_early_offer(struct sip_leg *leg, const sip_t *message)
{
	struct media *media = &leg->media;
	char *ours;
	const char *answer;

	if (leg->is_caller ? !leg->progress.is_described || media->exchange == ANSWER_AWAITED ||
				     !keep_description(leg, message)
			   : !media->previewed || !callee_note_description(leg, message->sip_from->a_tag, message))
		return NULL;
	if (leg->voice)
		return adopt_own(leg, true);
	media->joined = leg->is_caller ? leg->ref : media->joined;
	ours = strdup(media->ours);
	answer = adopt_as(leg, ours, true);
	free(ours);
	return answer;
}

static void note_offer(struct sip_leg *leg)
{
	leg->media.exchange = WE_OWE_ANSWER;
	leg->media.offer = ++leg->adapter->last_serial;
}

void media_invited(struct sip_leg *leg, const sip_t *invite)
{
	leg->media.taken = 0;
	if (keep_description(leg, invite))
		note_offer(leg);
	else
		leg->media.exchange = WE_OWE_OFFER;
	leg_touch(leg);
}

void media_previewed(struct sip_leg *leg, const char *description)
{
	if (leg->media.exchange == ANSWER_AWAITED && keep(leg, strdup(description)))
		leg->media.previewed = true;
}

void media_received(struct sip_leg *leg, const sip_t *message)
{
	struct media *media = &leg->media;
	bool described = media->exchange != SETTLED && keep_description(leg, message);

	leg_touch(leg);
	if (media->exchange == OFFER_AWAITED && described) {
		note_offer(leg);
		return;
	}
	if (media->exchange == OFFER_AWAITED)
		media->gives_no_offers = true;
	else if (media->exchange == ANSWER_AWAITED)
		media->joined = media->joining;
	media->exchange = SETTLED;
	media->is_refreshing = false;
	if (leg->invite_out)
		dialog_acknowledge(leg, NULL);
	if (!media->theirs) {
		LOG_LEG(leg, LEVEL_NOTICE, "the party has sent no session description%s",
			leg->voice ? " with G.711" : "");
		leg_hang_up(leg, CAUSE_INCOMPATIBLE_DESTINATION);
	}
}

void media_refused(struct sip_leg *leg, int status)
{
	struct media *media = &leg->media;

	if (media->is_refreshing) {
		media->is_refreshing = false;
	} else if (media->taken) {
		media->refusal = status;
	} else if (status != 491 && media->exchange == OFFER_AWAITED) {
		media->gives_no_offers = true;
	} else if (status != 491) {
		LOG_LEG(leg, LEVEL_NOTICE, "the party refuses to be put on hold, with %d", status);
		media->joined = 0;
	}
	media->exchange = SETTLED;
	leg_touch(leg);
}

static bool is_idle(const struct sip_leg *leg)
{
	return leg->media.exchange == SETTLED && !leg->invite_in && !leg->invite_out;
}

static bool can_reinvite(const struct sip_leg *leg)
{
	return is_idle(leg) && !su_timer_is_set(leg->pause);
}

bool media_offer_again(struct sip_leg *leg)
{
	struct media *media = &leg->media;
	const char *offer;

	if (!can_reinvite(leg))
		return false;
	media->exchange = ANSWER_AWAITED;
	media->joining = media->joined;
	media->taken = 0;
	media->is_refreshing = true;
	offer = leg->voice ? adopt_parked(leg) : media->ours;
	if (offer)
		dialog_reinvite(leg, offer);
	return true;
}

/* Only an offer in a re-INVITE can be refused with the call going on. */
static bool can_be_refused(const struct sip_leg *leg)
{
	return leg->confirmed && leg->invite_in;
}

static void give_offer(struct sip_leg *leg, const struct sip_leg *source)
{
	const char *offer = begin_offer(leg, source);

	if (offer && leg->invite_in)
		dialog_respond(leg, 200, offer);
	else if (offer)
		dialog_reinvite(leg, offer);
}

static void give_answer(struct sip_leg *leg, const struct sip_leg *source)
{
	const char *answer = adopt_answer(leg, source);

	if (!answer)
		return;
	leg->media.exchange = SETTLED;
	if (leg->invite_in)
		dialog_respond(leg, 200, answer);
	else
		dialog_acknowledge(leg, answer);
	leg_touch(leg);
}

static void refuse_offer(struct sip_leg *leg, int status)
{
	leg->media.exchange = SETTLED;
	dialog_respond(leg, status, NULL);
	leg_touch(leg);
}

static void ask_for_offer(struct sip_leg *leg)
{
	leg->media.exchange = OFFER_AWAITED;
	leg->media.taken = 0;
	dialog_reinvite(leg, NULL);
}

static void give_up_joining(struct sip_leg *leg, const struct sip_leg *peer)
{
	LOG_LEG(leg, LEVEL_NOTICE, "the party cannot be joined to leg %" PRIu32, peer->ref);
	leg_hang_up(leg, CAUSE_INCOMPATIBLE_DESTINATION);
}

/* The peer has had the leg's offer, and has responded. */
static void pass_response(struct sip_leg *leg, struct sip_leg *peer)
{
	int refusal = peer->media.refusal;

	if (!refusal)
		give_answer(leg, peer);
	else if (can_be_refused(leg))
		refuse_offer(leg, refusal == 491 ? 491 : 488);
	else if (refusal != 491)
		give_up_joining(peer, leg);
	else if (can_reinvite(peer))
		give_offer(peer, leg);
}

static void settle_offer(struct sip_leg *leg, struct sip_leg *peer)
{
	enum exchange theirs = peer->media.exchange;

	if (theirs == SETTLED && has_taken_offer(peer, leg))
		pass_response(leg, peer);
	else if (theirs == WE_OWE_OFFER || can_reinvite(peer))
		give_offer(peer, leg);
	else if (theirs == WE_OWE_ANSWER && !can_be_refused(leg)) /* Two offers meet, so the peer's goes first. */
		give_answer(leg, NULL);
	else if (theirs == WE_OWE_ANSWER && can_be_refused(peer))
		refuse_offer(leg, 491);
}

static void settle_with_peer(struct sip_leg *leg, struct sip_leg *peer)
{
	bool joined = leg->media.joined == peer->ref && peer->media.joined == leg->ref;

	if (leg->media.exchange == WE_OWE_ANSWER) {
		settle_offer(leg, peer);
	} else if (leg->media.exchange == WE_OWE_OFFER) {
		if (peer->media.exchange == WE_OWE_OFFER || (is_idle(peer) && peer->media.gives_no_offers))
			give_offer(leg, NULL);
		else if (can_reinvite(peer))
			ask_for_offer(peer);
	} else if (!joined && can_reinvite(leg) && can_reinvite(peer)) {
		struct sip_leg *older = leg->serial < peer->serial ? leg : peer, *newer = older == leg ? peer : leg;

		if (!older->media.gives_no_offers)
			ask_for_offer(older);
		else if (!newer->media.gives_no_offers)
			ask_for_offer(newer);
		else
			give_up_joining(newer, older);
	}
}

static void settle_alone(struct sip_leg *leg)
{
	const struct sip_leg *listener = leg_with_ref(leg->adapter, leg->media.resource);
	bool is_early_media = listener && !listener->answered, in_grace = !leg->voice && su_timer_is_set(leg->grace);
	bool is_to_be_parked = leg->media.joined && !is_early_media && !in_grace;

	if (leg->media.exchange == WE_OWE_OFFER || (is_to_be_parked && can_reinvite(leg)))
		give_offer(leg, NULL);
	else if (leg->media.exchange == WE_OWE_ANSWER && (leg->invite_in || !in_grace))
		give_answer(leg, NULL);
}

void media_settle(struct sip_leg *leg)
{
	struct sip_leg *peer = media_peer(leg);
	uint32_t wanted = media_wanted_ref(leg);

	/* If the other party has just hung up, ssfd is about to say what becomes of this one. */
	if (!leg->answered || (wanted && !leg_with_ref(leg->adapter, wanted)))
		return;
	/* RFC 3262, 3: the 200 waits for the PRACK of a description. */
	if (leg->progress.unacknowledged && leg->progress.is_described)
		return;
	if (!leg->confirmed && leg->media.exchange == SETTLED) {
		dialog_respond(leg, 200, NULL);
	} else if (peer) {
		su_timer_reset(leg->grace);
		settle_with_peer(leg, peer);
	} else {
		settle_alone(leg);
	}
}
