/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Trigger detection points: which trigger applies, and the InitialDP that it brings about. */
#include "cph/service.h"

#include <string.h>

/* InitialDP */

#define FIELD(param, name)                                                                                             \
	{                                                                                                              \
		param, offsetof(InitialDPArg_t, name)                                                                  \
	}

static const struct {
	enum call_param param;
	size_t offset;
} initial_dp_fields[] = {
	FIELD(CALL_CALLED, calledPartyNumber),
	FIELD(CALL_CALLING, callingPartyNumber),
	FIELD(CALL_CATEGORY, callingPartysCategory),
	FIELD(CALL_LOCATION, locationNumber),
	FIELD(CALL_ORIGINAL_CALLED, originalCalledPartyID),
	FIELD(CALL_REDIRECTING, redirectingPartyID),
	FIELD(CALL_REDIRECTION, redirectionInformation),
	FIELD(CALL_ADDITIONAL_CALLING, additionalCallingPartyNumber),
	FIELD(CALL_FORWARD_INDICATORS, forwardCallIndicators),
	FIELD(CALL_HLC, highLayerCompatibility),
	FIELD(CALL_ACCESS_TRANSPORT, iSDNAccessRelatedInformation),
	FIELD(CALL_SERVICE_INTERACTION, serviceInteractionIndicators),
	FIELD(CALL_FORWARD_GVNS, forwardGVNS),
	FIELD(CALL_CARRIER, carrier),
};

/* The argument, and the storage that it borrows. */
struct initial_dp {
	InitialDPArg_t argument;
	OCTET_STRING_t strings[ARRAY_SIZE(initial_dp_fields) + 4];
	size_t string_count;
	long service_key, event, csa_id;
	MiscCallInfo_t notification;
	BearerCapability_t bearer;
	GenericNumbers_t generic_numbers;
	GenericNumber_t *generic_number;
	uint8_t cause[2];
};

static OCTET_STRING_t *string(struct initial_dp *idp, struct octets octets)
{
	if (!octets.length)
		return NULL;
	idp->strings[idp->string_count] = inap_string(octets);
	return &idp->strings[idp->string_count++];
}

static void describe_bearer(struct initial_dp *idp, const struct call_info *info)
{
	struct octets capability = call_info_get(info, CALL_BEARER), medium = call_info_get(info, CALL_TMR);

	if (capability.length)
		idp->bearer = (BearerCapability_t){ .present = BearerCapability_PR_bearerCap,
						    .choice.bearerCap = inap_string(capability) };
	else if (medium.length)
		idp->bearer =
			(BearerCapability_t){ .present = BearerCapability_PR_tmr, .choice.tmr = inap_string(medium) };
	else
		return;
	idp->argument.bearerCapability = &idp->bearer;
}

static void describe_call(struct initial_dp *idp, const struct leg *leg, const struct call_info *info)
{
	const struct settings *settings = &csa_runtime(leg->csa)->settings;
	InitialDPArg_t *argument = &idp->argument;

	argument->serviceKey = &idp->service_key;
	idp->event = leg->bcsm.dp;
	argument->eventTypeBCSM = &idp->event;
	for (size_t i = 0; i < ARRAY_SIZE(initial_dp_fields); i++)
		*(OCTET_STRING_t **)((char *)argument + initial_dp_fields[i].offset) =
			string(idp, call_info_get(info, initial_dp_fields[i].param));
	describe_bearer(idp, info);
	idp->generic_number = string(idp, call_info_get(info, CALL_GENERIC_NUMBER));
	if (idp->generic_number) {
		idp->generic_numbers.list.array = &idp->generic_number;
		idp->generic_numbers.list.count = 1;
		argument->genericNumbers = &idp->generic_numbers;
	}
	argument->iPSSPCapabilities = string(idp, OCTETS_OF(settings->ip_ssp_capabilities));
	argument->iPAvailable = string(idp, OCTETS_OF(settings->ip_available));
	if (dp_ends_leg(leg->bcsm.dp)) {
		cause_encode(leg->cause, idp->cause);
		argument->cause = string(idp, (struct octets){ idp->cause, sizeof(idp->cause) });
	}
}

/* Making room for a new relationship */

/* What InitialDP tells the SCF that it has: a calling leg and a called one, in one segment. */
static bool is_ordinary_call(const struct leg *leg)
{
	const struct leg *partner = leg_partner(leg);

	return partner && partner->is_calling != leg->is_calling && csa_segment_count(leg->csa) == 1;
}

static void renumber(struct leg *leg)
{
	leg->id = leg->is_calling ? CALLING_LEG : CALLED_LEG;
	leg->segment->id = INITIAL_SEGMENT;
	leg->csa->highest_leg_id = CALLED_LEG;
}

static void copy_progress(struct leg *to, const struct leg *from)
{
	to->placed = from->placed;
	to->placed_at = from->placed_at;
	to->answered = from->answered;
	to->answered_at = from->answered_at;
	to->dialling = from->dialling;
}

/* Where a leg stands while the half beyond it deals with its party. */
static enum pic standing_by(enum pic pic)
{
	return BIT(pic) & (PICS_OFFERED | PICS_ANSWERED) ? pic : PIC_OFFERING(pic_half(pic));
}

/*
 * A half call has at most one dialogue. When a trigger is met in one that an SCF still watches, a new half is put in
 * series, between the leg and its party. The new leg, which this returns, takes the event over, and passes it on to the
 * old one when its own SCF lets it. From then on, triggers are met in the new half.
 */
static struct leg *insert_half(struct leg *leg)
{
	struct csa *csa = leg->csa;
	struct leg *partner = leg_partner(leg), *calling, *called, *successor, *link;
	struct port *port = port_link(&csa->cph->sigcon);

	if (!port)
		return NULL;
	calling = half_call_new(csa->cph, csa->call, csa->half, port->twin, &(leg->is_calling ? partner : leg)->info);
	called = calling ? half_call_add_called(calling) : NULL;
	if (!called) {
		port_release(port, CAUSE_CONGESTION);
		return NULL;
	}
	successor = leg->is_calling ? calling : called;
	link = leg->is_calling ? called : calling;
	calling->port = NULL;
	leg_take_port(link, port->twin);
	copy_progress(link, partner);
	bcsm_jump(&link->bcsm, standing_by(partner->bcsm.pic));

	if (leg->port)
		leg_take_port(successor, leg->port);
	copy_progress(successor, leg);
	successor->bcsm = leg->bcsm;
	successor->cause = leg->cause;
	successor->ended = leg->ended;
	successor->feature_code = leg->feature_code;
	memcpy(successor->deferred, leg->deferred, sizeof(leg->deferred));
	successor->deferred_count = leg->deferred_count;
	successor->release_deferred = leg->release_deferred;
	leg_supervise(successor);

	leg_take_port(leg, port);
	leg->answered &= leg->bcsm.event != EV_ANSWER;
	leg->placed = !leg->is_calling;
	leg->ended = leg->release_deferred = false;
	leg->feature_code = NULL;
	leg->deferred_count = 0;
	bcsm_jump(&leg->bcsm, standing_by(leg->bcsm.previous));
	leg_supervise(leg);
	csa->meets_triggers = false;
	return successor;
}

/* Meeting a trigger */

/* True the first time. At the other detection points, only a party's doing can bring a call back. */
static bool note_meeting(struct call *call, enum dp dp, const struct trigger_hit *hit, bool is_request)
{
	if (dps[dp].stage != STAGE_SET_UP && dps[dp].stage != STAGE_REFUSED)
		return true;
	if (call->met_count == MAX_SET_UP_TRIGGERS ||
	    (is_request && call->triggered_at & BIT(dp) && !hit->names_called))
		return false;
	for (size_t i = 0; i < call->met_count; i++) {
		if (call->met[i] == hit->id)
			return false;
	}
	call->met[call->met_count++] = hit->id;
	call->triggered_at |= is_request ? BIT(dp) : 0;
	return true;
}

static enum admission ask_services(struct leg *leg, const struct trigger_hit *hit, bool is_request,
				   InitialDPArg_t *argument)
{
	struct cph *cph = leg->csa->cph;

	for_each_service(cph, i, admit) {
		enum admission admission =
			cph->services[i]->admit(cph->service_states[i], leg, hit, is_request, argument);

		if (admission != ADMISSION_GRANTED)
			return admission;
	}
	return ADMISSION_GRANTED;
}

static void send_initial_dp(struct leg *leg, struct dialogue *dialogue, struct initial_dp *idp)
{
	LOG_LEG(leg, INFO, "trigger at %s, service key %ld", dp_name(idp->event), idp->service_key);
	csa_runtime(leg->csa)->counters.triggers_met++;
	dialogue->tc.call = leg->csa->call->number;
	dialogue_invoke(dialogue, OP_initialDP, &idp->argument);
}

/* Nobody joins the dialogue, so it ends by arrangement with its Begin. */
static void notify_scf(struct leg *leg, const struct trigger_hit *hit, struct initial_dp *idp)
{
	struct dialogue *dialogue = dialogue_open(leg->csa->cph->inap, hit->edition, CONTEXT_CALL);

	idp->notification.messageType = MessageType_notification;
	idp->argument.miscCallInfo = &idp->notification;
	if (dialogue)
		send_initial_dp(leg, dialogue, idp);
}

static bool ask_scf(struct leg *leg, const struct trigger_hit *hit, struct initial_dp *idp)
{
	struct runtime *runtime = csa_runtime(leg->csa);
	struct dialogue *dialogue = dialogue_open(leg->csa->cph->inap, hit->edition, CONTEXT_CALL);
	struct leg *asking = !dialogue ? NULL : csa_dialogue(leg->csa) ? insert_half(leg) : leg;

	if (!asking) {
		dialogue_abort(dialogue, "out of memory");
		runtime->counters.default_handlings++;
		LOG_LEG(leg, NOTICE, "default handling, since no dialogue can be opened");
		if (hit->handling == HANDLING_RELEASE)
			segment_release(leg->segment, hit->cause);
		return hit->handling == HANDLING_RELEASE;
	}
	renumber(asking);
	renumber(leg_partner(asking));
	asking->csa->handling = hit->handling;
	asking->csa->handling_cause = hit->cause;
	asking->waiting = asking->reported = true;
	csa_relate(asking->csa, dialogue);
	idp->csa_id = tcap_own_id(&dialogue->tc);
	idp->argument.createdCallSegmentAssociation = &idp->csa_id;
	send_initial_dp(asking, dialogue, idp);
	segment_request(asking->segment, true);
	return true;
}

static bool act_on(struct leg *leg, const struct call_info *info, const struct trigger_hit *hit, bool is_request)
{
	struct initial_dp idp;

	if (!hit->id || !note_meeting(leg->csa->call, leg->bcsm.dp, hit, is_request))
		return false;
	idp = (struct initial_dp){ .service_key = hit->service_key };
	describe_call(&idp, leg, info);
	switch (ask_services(leg, hit, is_request, &idp.argument)) {
	case ADMISSION_PASS:
		return false;
	case ADMISSION_TAKEN:
		leg->waiting = true;
		return true;
	case ADMISSION_GRANTED:
		break;
	}
	if (is_request)
		return ask_scf(leg, hit, &idp);
	notify_scf(leg, hit, &idp);
	return false;
}

/* The single-point-of-control rule. A relationship that has nothing left to do ends here, and frees the half. */
static bool may_ask(const struct leg *leg)
{
	struct csa *csa = leg->csa;
	enum relationship relationship = csa_relationship(csa);

	if (csa_dialogue(csa) && (relationship == RELATIONSHIP_NONE || !dialogue_is_open(csa_dialogue(csa)))) {
		const struct segment *segment = llist_first_entry(&csa->segments, struct segment, node);

		if (segment->outstanding)
			return false;
		csa_unrelate(csa);
		return true;
	}
	/* With the other party gone a further half would serve nobody, and the release of each would trigger the next.
	 */
	if (csa_dialogue(csa) && leg_partner(leg)->ended)
		return false;
	return relationship != RELATIONSHIP_CONTROL || !csa_runtime(csa)->settings.single_point_of_control;
}

dp_set cph_trigger_points(struct cph *cph)
{
	dp_set points = 0;

	for_each_service(cph, i, trigger_points)
		points |= cph->services[i]->trigger_points(cph->service_states[i]);
	return points;
}

bool leg_meet_triggers(struct leg *leg)
{
	struct csa *csa = leg->csa;
	struct cph *cph = csa->cph;
	struct trigger_query query = { .dp = leg->bcsm.dp };
	struct trigger_hits hits = { 0 };
	const struct call_info *info;
	struct number called, calling;

	if (!csa->meets_triggers || dps[query.dp].half != csa->half || !(cph_trigger_points(cph) & BIT(query.dp)) ||
	    !is_ordinary_call(leg))
		return false;
	info = &(leg->is_calling ? leg_partner(leg) : leg)->info;
	called = call_info_number(info, CALL_CALLED);
	calling = call_info_number(info, CALL_CALLING);
	query.called = called.digits;
	query.calling = calling.digits;
	for_each_service(cph, i, find_triggers)
		cph->services[i]->find_triggers(cph->service_states[i], &query, &hits);

	return act_on(leg, info, &hits.notification, false) ||
	       (hits.request.id && may_ask(leg) && act_on(leg, info, &hits.request, true));
}
