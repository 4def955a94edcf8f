/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Charging messages towards the exchange of the party to charge, and its acknowledgements. */
#include "charging/payer.h"

#include <stdlib.h>

#include "cph/segment.h"

#define MAX_AWAITED 16

/* A message whose acknowledgement is for us or the SCF. The sender of a relayed one runs its own timer. */
struct awaited {
	struct llist_head node;
	struct timer tcrga;
	struct payer *payer;
	struct connection *connection;
	struct reference origin;
	ChargingMessageType_PR kind;
	bool is_scfs;
	bool is_charge; /* a crgt or an aocrg that is more than advice */
};

#define for_each_tariff(tariff, payer)                                                                                 \
	for (struct network_tariff * (tariff) = (payer)->tariffs; (tariff) < (payer)->tariffs + MAX_NETWORKS;          \
	     (tariff)++)

static struct leg *payer_leg(const struct payer *payer)
{
	return leg_of(payer->charged);
}

struct payer *payer_get(struct leg *leg)
{
	struct charged_leg *charged = charged_leg_get(leg);
	struct payer *payer = charged ? charged->payer : NULL;

	if (!charged || payer || !(payer = runtime_alloc(runtime_of(charged), sizeof(*payer))))
		return payer;
	payer->charged = charged;
	INIT_LLIST_HEAD(&payer->due);
	INIT_LLIST_HEAD(&payer->connections);
	INIT_LLIST_HEAD(&payer->awaited);
	charged->payer = payer;
	return payer;
}

static void stop_awaiting(struct awaited *awaited)
{
	timer_stop(&runtime_of(awaited->payer->charged)->timers, &awaited->tcrga);
	llist_del(&awaited->node);
	free(awaited);
}

void payer_free(struct charged_leg *charged)
{
	struct payer *payer = charged->payer;
	struct connection *connection;
	struct awaited *awaited;

	if (!payer)
		return;
	while ((awaited = llist_take_entry(&payer->awaited, struct awaited, node)))
		stop_awaiting(awaited);
	while ((connection = llist_take_entry(&payer->connections, struct connection, node)))
		connection_free(connection->charged);
	llist_del(&payer->due);
	message_free(payer->held);
	free(payer);
	charged->payer = NULL;
}

struct network_tariff *payer_tariff(struct payer *payer, const NetworkIdentification_t *network)
{
	struct network_tariff *unused = NULL;

	for_each_tariff(tariff, payer) {
		if (tariff->state && network_equal(&tariff->network, network))
			return tariff;
		if (!tariff->state && !unused)
			unused = tariff;
	}
	return unused;
}

bool payer_is_established(const struct payer *payer, const struct connection *connection)
{
	const struct leg *leg = payer_leg(payer), *other;

	if (!leg_was_answered(leg) || connection)
		return leg_was_answered(leg) && leg_was_answered(leg_of(connection->charged));
	for_each_leg(other, leg->segment) {
		if (leg_is_pending(other))
			return false;
	}
	return true;
}

bool payer_answer_has_come(const struct payer *payer)
{
	const struct leg *leg;

	for_each_leg(leg, payer_leg(payer)->segment) {
		if (leg->attempt.state == ATTEMPT_ANSWERED)
			return true;
	}
	return false;
}

/* Acknowledgements */

bool payer_awaits_for_scf(const struct payer *payer)
{
	const struct awaited *awaited;

	llist_for_each_entry(awaited, &payer->awaited, node) {
		if (awaited->is_scfs)
			return true;
	}
	return false;
}

/* A call that is being set up fails as a whole. From an answered one, only the connection that is not paid for goes. */
static void release_unpaid(struct payer *payer, struct connection *connection)
{
	struct leg *leg = payer_leg(payer), *unpaid = connection ? leg_of(connection->charged) : leg->partner;

	if (leg_was_answered(leg) && unpaid)
		release_for_exception(unpaid);
	else
		segment_release(leg->segment, leg_settings(leg)->exception_cause);
}

/* `crga` is NULL if none has come. An SCF that hears of the fate of its own message draws the consequences itself. */
static void conclude(struct awaited *awaited, const ChargingMessageType_t *crga)
{
	const struct awaited was = *awaited;
	struct charged_leg *charged = was.payer->charged;
	const struct settings *settings = &runtime_of(charged)->settings;
	bool releases = crga			    ? settings->exception_crga
			: was.kind == MESSAGE(crgt) ? settings->exception_crgt_timeout
						    : settings->exception_aocrg_timeout;
	enum watching watching;

	stop_awaiting(awaited);
	watching = event_report(charged,
				crga ? EventTypeTariff_chargingAcknowledgementInformation
				     : EventTypeTariff_chargingAcknowledgeTimerExpired,
				crga);
	if (crga && first_bits(&crga->choice.crga.acknowledgementIndicators) & ACCEPTED)
		return;
	LOG_LEG(leg_of(charged), NOTICE, "a charging message was %s",
		crga ? "not accepted" : "not acknowledged in time");
	if (releases && was.is_charge && !(was.is_scfs && watching))
		release_unpaid(was.payer, was.connection);
}

static void tcrga_expired(struct timer *timer)
{
	conclude(container_of(timer, struct awaited, tcrga), NULL);
}

static void send_and_await(struct payer *payer, const ChargingMessageType_t *message, enum source source,
			   struct connection *connection)
{
	struct runtime *runtime = runtime_of(payer->charged);
	struct awaited *awaited;

	message_send(payer_leg(payer), message);
	if (llist_count(&payer->awaited) == MAX_AWAITED || !(awaited = runtime_alloc(runtime, sizeof(*awaited))))
		return;
	awaited->payer = payer;
	awaited->connection = connection;
	awaited->kind = message->present;
	awaited->is_scfs = source == FROM_SCF;
	awaited->is_charge = message_indicators(message) & SUBSCRIBER_CHARGE;
	reference_read(message_origin(message), &awaited->origin);
	llist_add_tail(&awaited->node, &payer->awaited);
	timer_start(&runtime->timers, &awaited->tcrga, runtime->settings.tcrga, tcrga_expired);
}

/* The SCF's start and stop go out under our reference, and may be answered to either (IN3_A_BASIC_SCI_BV_45). */
bool payer_acknowledged(struct payer *payer, const ChargingMessageType_t *message)
{
	const ChargingReferenceIdentification_t *destination = &message->choice.crga.destinationIdentification;
	const struct network_tariff *tariff = payer_tariff(payer, &destination->networkIdentification);
	const struct reference own = own_reference(payer_leg(payer));
	struct awaited *awaited;

	llist_for_each_entry(awaited, &payer->awaited, node) {
		if (reference_equal(&awaited->origin, destination) ||
		    (awaited->is_scfs && reference_equal(&payer->scf, destination))) {
			conclude(awaited, message);
			return true;
		}
	}
	if (tariff && tariff->state && tariff->source == FROM_SUCCEEDING && tariff->connection) {
		message_send(leg_of(tariff->connection->charged), message);
		return true;
	}
	/* One that comes too late must not reach the other party. */
	return reference_equal(&own, destination) || reference_equal(&payer->scf, destination);
}

/* Sending */

/*
 * Before the answer, a tariff is made to wait for our start (EN 301 933-1, 6.6.24.1), so that an answer from elsewhere
 * cannot start it. An SCF that follows the acknowledgements is in charge itself.
 */
static uint8_t note_tariff(struct payer *payer, const ChargingMessageType_t *crgt, enum source source,
			   struct connection *connection)
{
	struct network_tariff *tariff = payer_tariff(payer, &message_origin(crgt)->networkIdentification);
	uint8_t indicators = message_indicators(crgt);
	bool scf_is_in_charge = source == FROM_SCF &&
				event_watching(payer->charged, EventTypeTariff_chargingAcknowledgementInformation);
	enum tariff_state state = TARIFF_RUNNING;
	struct reference origin;

	if (!tariff || !reference_read(message_origin(crgt), &origin))
		return indicators;
	if (indicators & DELAY_UNTIL_START)
		state = tariff->state == TARIFF_RUNNING ? TARIFF_RUNNING : TARIFF_WAITING;
	else if (!scf_is_in_charge && !payer_is_established(payer, connection))
		state = TARIFF_OWED_START;
	*tariff = (struct network_tariff){ origin.network, state, source, connection };
	return state == TARIFF_OWED_START ? indicators | DELAY_UNTIL_START : indicators;
}

static void note_start_or_stop(struct payer *payer, const ChargingMessageType_t *message, enum source source,
			       const struct connection *connection, enum tariff_state state)
{
	for_each_tariff(tariff, payer) {
		if (tariff->state && tariff->source == source && tariff->connection == connection &&
		    message_concerns(message, &tariff->network))
			tariff->state = state;
	}
}

void payer_send(struct payer *payer, const ChargingMessageType_t *message, enum source source,
		struct connection *connection)
{
	ChargingMessageType_t sent = *message;
	uint8_t indicators;

	if (message->present == MESSAGE(crgt)) {
		indicators = note_tariff(payer, message, source, connection);
		sent = message_with_indicators(message, &indicators);
	} else if (message->present != MESSAGE(aocrg)) {
		note_start_or_stop(payer, message, source, connection,
				   message->present == MESSAGE(start) ? TARIFF_RUNNING : TARIFF_WAITING);
	}
	if (source == FROM_SUCCEEDING)
		message_send(payer_leg(payer), &sent);
	else
		send_and_await(payer, &sent, source, connection);
}

void payer_advise(struct payer *payer, const ChargingMessageType_t *message)
{
	const uint8_t indicators = message_indicators(message) & ~SUBSCRIBER_CHARGE;
	bool has_indicators = message->present == MESSAGE(crgt) || message->present == MESSAGE(aocrg);
	const ChargingMessageType_t advice = has_indicators ? message_with_indicators(message, &indicators) : *message;

	send_and_await(payer, &advice, FROM_US, NULL);
}

/* What is owed at the end of a step */

void payer_touch(struct payer *payer)
{
	struct charging *charging = service_state(leg_csa(payer_leg(payer))->cph, &charging_service);

	if (llist_empty(&payer->due))
		llist_add_tail(&payer->due, &charging->payers_due);
}

void payer_forget_connection(struct payer *payer, const struct connection *connection)
{
	struct awaited *awaited;

	llist_for_each_entry(awaited, &payer->awaited, node) {
		if (awaited->connection != connection)
			continue;
		awaited->connection = NULL;
		awaited->is_charge = false;
	}
	for_each_tariff(tariff, payer) {
		if (tariff->connection != connection)
			continue;
		tariff->connection = NULL;
		tariff->state = tariff->state == TARIFF_RUNNING ? TARIFF_OWED_STOP : TARIFF_UNUSED;
	}
	payer_touch(payer);
}

bool payer_is_owed_stop(const struct payer *payer)
{
	for (size_t i = 0; i < MAX_NETWORKS; i++) {
		if (payer->tariffs[i].state == TARIFF_OWED_STOP)
			return true;
	}
	return false;
}

/* One message for all the networks in this state. `starts_for_scf` has the SCF's started even in a consultation. */
static void send_owed(struct payer *payer, enum tariff_state owed, bool starts_for_scf)
{
	const struct reference own = own_reference(payer_leg(payer));
	const uint8_t no_attempt_charges = 0;
	NetworkIdentification_t ids[MAX_NETWORKS], *list[MAX_NETWORKS];
	NetworkOperators_t networks = { .list.array = list };
	ChargingMessageType_t message;

	for_each_tariff(tariff, payer) {
		if (tariff->state != owed ||
		    (owed == TARIFF_OWED_START && !(starts_for_scf && tariff->source == FROM_SCF) &&
		     !payer_is_established(payer, tariff->connection)))
			continue;
		ids[networks.list.count] = (NetworkIdentification_t){ tariff->network.data, tariff->network.length };
		list[networks.list.count] = &ids[networks.list.count];
		networks.list.count++;
		tariff->state = owed == TARIFF_OWED_START ? TARIFF_RUNNING : TARIFF_UNUSED;
	}
	if (!networks.list.count)
		return;
	if (owed == TARIFF_OWED_START)
		message = (ChargingMessageType_t){ .present = MESSAGE(start),
						   .choice.start = { .networkOperators = &networks,
								     .originationIdentification =
									     reference_field(&own) } };
	else
		message = (ChargingMessageType_t){ .present = MESSAGE(stop),
						   .choice.stop = {
							   .stopIndicators = bit_string(&no_attempt_charges, 1),
							   .networkOperators = &networks,
							   .originationIdentification = reference_field(&own) } };
	send_and_await(payer, &message, starts_for_scf ? FROM_SCF : FROM_US, NULL);
}

/* It waits for the rest of the SCF's message, which may arm its acknowledgement, and never overtakes an answer. */
static void send_held(struct payer *payer)
{
	const struct leg *leg = payer_leg(payer);
	const struct reference own = own_reference(leg);
	ChargingMessageType_t sent;

	if (!payer->held || !leg->port || (leg->is_calling && !leg_was_answered(leg) && payer_answer_has_come(payer)))
		return;
	sent = *payer->held;
	if (sent.present == MESSAGE(stop))
		sent.choice.stop.originationIdentification = reference_field(&own);
	if (sent.present == MESSAGE(start)) {
		note_start_or_stop(payer, &sent, FROM_SCF, NULL, TARIFF_OWED_START);
		send_owed(payer, TARIFF_OWED_START, true);
	} else {
		payer_send(payer, &sent, FROM_SCF, NULL);
	}
	message_free(payer->held);
	payer->held = NULL;
}

bool payers_follow_up(void *state)
{
	struct payer *payer = llist_take_entry(&((struct charging *)state)->payers_due, struct payer, due);

	if (!payer)
		return false;
	send_owed(payer, TARIFF_OWED_STOP, false);
	send_held(payer);
	send_owed(payer, TARIFF_OWED_START, false);
	return true;
}
