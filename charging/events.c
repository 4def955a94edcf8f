/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * RequestNotificationChargingEvent and EventNotificationCharging. Unlike an event of the BCSM, a charging event stays
 * armed when it is met, and holds up no leg: in the mode interrupted only the segment waits for instructions.
 */
#include <stdlib.h>
#include <string.h>

#include "charging/charging.h"
#include "cph/cs_fsm.h"

#define MAX_WATCHES 128 /* on one leg */
#define MAX_INFORMATION_OCTETS 255
#define OPAQUE (-1) /* an event that only the operator's eventTypeCharging names */

struct watch {
	struct llist_head node;
	struct charged_leg *charged;
	int invoke_id;
	EventTypeTariff_t type; /* or OPAQUE */
	MonitorMode_t mode;
	uint8_t length;
	uint8_t octets[]; /* of eventTypeCharging */
};

#define for_each_watch(watch, charged) llist_for_each_entry(watch, &(charged)->watches, node)

/* Reporting */

static enum watching watching(const struct watch *watch)
{
	return !watch ? UNWATCHED : watch->mode == MonitorMode_interrupted ? INTERCEPTED : WATCHED;
}

/* An SCF that waits for an acknowledgement is also told when none comes (IN3_A_BASIC_SCI_BV_43). */
static const struct watch *watch_for(const struct charged_leg *charged, EventTypeTariff_t type)
{
	const struct watch *watch, *next_best = NULL;

	for_each_watch(watch, charged) {
		if (watch->type == type)
			return watch;
		if (type == EventTypeTariff_chargingAcknowledgeTimerExpired &&
		    watch->type == EventTypeTariff_chargingAcknowledgementInformation)
			next_best = watch;
	}
	return next_best;
}

/* There is nothing to instruct about a leg that has ended. A segment that is waiting already asks no second time. */
static void notify_scf(const struct watch *watch, EventNotificationChargingArg_t argument)
{
	struct leg *leg = leg_of(watch->charged);
	bool is_over = leg_has_ended(leg) || leg->attempt.state == ATTEMPT_DESERTED;
	MonitorMode_t mode = is_over ? MonitorMode_notifyAndContinue : watch->mode;
	uint8_t type = watch->type;
	LegID_t leg_id = inap_receiving_side(&leg->id);

	/* It is mandatory. If the SCF has given none to echo, ours is the number of the eventTypeTariff that it armed.
	 */
	argument.eventTypeCharging = inap_string(watch->length ? (struct octets){ watch->octets, watch->length }
							       : (struct octets){ &type, 1 });
	argument.legID = &leg_id;
	argument.monitorMode = &mode;
	dialogue_invoke(leg_dialogue(leg), OP_eventNotificationCharging, &argument);
	if (mode == MonitorMode_interrupted && !leg->segment->outstanding)
		segment_ask(leg->segment, false);
}

enum watching event_watching(const struct charged_leg *charged, EventTypeTariff_t type)
{
	return watching(watch_for(charged, type));
}

enum watching event_report(struct charged_leg *charged, EventTypeTariff_t type, const ChargingMessageType_t *message)
{
	const struct watch *watch = watch_for(charged, type);

	if (watch)
		notify_scf(watch, (EventNotificationChargingArg_t){ .eventTypeTariff = &type,
								    .eventSpecificInformationTariff =
									    (ChargingMessageType_t *)message });
	return watching(watch);
}

enum watching event_report_opaque(struct charged_leg *charged, struct octets octets)
{
	EventSpecificInformationCharging_t information = inap_string(octets);
	const EventNotificationChargingArg_t argument = {
		.eventSpecificInformationCharging = octets.length <= MAX_INFORMATION_OCTETS ? &information : NULL
	};
	enum watching strongest = UNWATCHED;
	const struct watch *watch;

	for_each_watch(watch, charged) {
		if (watch->type != OPAQUE)
			continue;
		notify_scf(watch, argument);
		if (watching(watch) > strongest)
			strongest = watching(watch);
	}
	return strongest;
}

/* Disarming */

enum relationship events_need(const struct charged_leg *charged)
{
	const struct watch *watch;

	for_each_watch(watch, charged) {
		if (watching(watch) == INTERCEPTED)
			return RELATIONSHIP_CONTROL;
	}
	return llist_empty(&charged->watches) ? RELATIONSHIP_NONE : RELATIONSHIP_MONITOR;
}

static void free_watches(struct llist_head *watches)
{
	for (struct watch *watch; (watch = llist_take_entry(watches, struct watch, node));)
		free(watch);
}

void events_free(struct charged_leg *charged)
{
	free_watches(&charged->watches);
	csa_touch(leg_csa(leg_of(charged)));
}

static bool disarm_like(const struct watch *model, bool (*is_like)(const struct watch *, const struct watch *))
{
	struct watch *watch, *next;
	bool any;
	LLIST_HEAD(disarmed);

	llist_for_each_entry_safe(watch, next, &model->charged->watches, node) {
		if (is_like(watch, model))
			llist_move(&watch->node, &disarmed);
	}
	any = !llist_empty(&disarmed);
	free_watches(&disarmed);
	return any;
}

static bool same_event(const struct watch *a, const struct watch *b)
{
	return a->type == b->type &&
	       (a->type != OPAQUE || (a->length == b->length && !memcmp(a->octets, b->octets, a->length)));
}

static bool same_operation(const struct watch *a, const struct watch *b)
{
	return a->invoke_id == b->invoke_id;
}

/* The operation may have armed other legs too. */
bool events_cancel(struct charged_leg *charged, int invoke_id)
{
	struct segment *segment;
	struct leg *leg;
	bool any = disarm_like(&(struct watch){ .charged = charged, .invoke_id = invoke_id }, same_operation);

	for_each_segment(segment, leg_csa(leg_of(charged))) {
		for_each_leg(leg, segment) {
			struct charged_leg *other = any ? charged_leg_find(leg) : NULL;

			if (other)
				disarm_like(&(struct watch){ .charged = other, .invoke_id = invoke_id },
					    same_operation);
		}
	}
	return any;
}

void events_retire(struct charged_leg *charged, int invoke_id)
{
	struct watch *watch;

	for_each_watch(watch, charged)
		invoke_id_retire(&watch->invoke_id, invoke_id);
}

/* Arming */

/* Tariffs come from the called party's side, and their acknowledgements from the caller's. */
static uint8_t default_leg(const struct op *op, EventTypeTariff_t type)
{
	if (type == OPAQUE || type == EventTypeTariff_chargingAcknowledgementInformation ||
	    type == EventTypeTariff_chargingAcknowledgeTimerExpired)
		return op_default_leg(op, PARTY_CALLING);
	return default_charged_leg(op);
}

/* A further leg must have been named in another operation first (IN3_A_BASIC_RN_BI_02). */
static struct leg *leg_to_watch(struct op *op, uint8_t id)
{
	return id == CALLED_LEG || csa_future_leg(op->csa, id) ? op_leg_or_future(op, id) : op_leg(op, id);
}

static bool prepare(struct op *op, const ChargingEvent_t *event, struct llist_head *prepared)
{
	struct octets octets = inap_octets(event->eventTypeCharging);
	EventTypeTariff_t type = INAP_VALUE(event->eventTypeTariff, OPAQUE);
	struct charged_leg *charged;
	struct watch *watch;
	struct leg *leg;

	if (type == OPAQUE && !octets.length)
		return op_refuse_fault(op, INAP_MISSING, "an event has neither eventTypeCharging nor eventTypeTariff");
	leg = leg_to_watch(op, inap_leg_id(event->legID, default_leg(op, type)));
	if (!leg)
		return false;
	charged = charged_leg_get(leg);
	if (charged && event->monitorMode != MonitorMode_transparent &&
	    llist_count(&charged->watches) + llist_count(prepared) >= MAX_WATCHES)
		return op_refuse(op, ERR_taskRefused, "a leg can have at most %d charging events", MAX_WATCHES);
	if (!charged || !(watch = runtime_alloc(op->cph->runtime, sizeof(*watch) + octets.length)))
		return op_out_of_memory(op);
	watch->charged = charged;
	watch->invoke_id = op->invoke_id;
	watch->type = type;
	watch->mode = event->monitorMode;
	watch->length = octets.length;
	if (octets.length)
		memcpy(watch->octets, octets.data, octets.length);
	llist_add_tail(&watch->node, prepared);
	return true;
}

bool serve_request_notification_charging_event(struct op *op)
{
	const RequestNotificationChargingEventArg_t *arg = op->argument;
	LLIST_HEAD(prepared);

	for (int i = 0; i < arg->list.count; i++) {
		if (!prepare(op, arg->list.array[i], &prepared)) {
			free_watches(&prepared);
			return false;
		}
	}
	for (struct watch *watch; (watch = llist_take_entry(&prepared, struct watch, node));) {
		disarm_like(watch, same_event);
		charged_leg_note_request(watch->charged, FRESH_WATCHES);
		if (watch->mode == MonitorMode_transparent)
			free(watch);
		else
			llist_add_tail(&watch->node, &watch->charged->watches);
	}
	return true;
}
