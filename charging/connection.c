/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SSF as connection control point: which charging messages from succeeding exchanges reach the party to charge. */
#include <stdlib.h>

#include "charging/payer.h"
#include "cph/cs_fsm.h"
#include "cph/segment.h"

/*
 * Whether a crgt or an aocrg that is not relayed gets a crga "not accepted", or no answer. The test purposes give no
 * reason for the pattern: IN3_A_BASIC_SCI_BV_02, 09 and 10 for the first row, 28, 30, 31 and 37 to 40 for the last.
 */
// clang-format off
static const struct {
	bool charge, advice;
} is_answered[] = {
	[RelayCharges_noIndication] = { true,  false },
	[RelayCharges_relay]        = { true,  true },
	[RelayCharges_noRelay]      = { false, true },
};
// clang-format on

struct connection *connection_open(struct payer *payer, struct leg *leg)
{
	struct charged_leg *charged = charged_leg_get(leg);
	struct connection *connection = charged ? runtime_alloc(runtime_of(charged), sizeof(*connection)) : NULL;

	if (!connection)
		return NULL;
	connection_free(charged);
	*connection = (struct connection){ .charged = charged, .payer = payer, .control = payer->control };
	llist_add_tail(&connection->node, &payer->connections);
	charged->connection = connection;
	return connection;
}

void connection_placed(struct payer *payer, struct leg *leg)
{
	struct connection *connection = connection_open(payer, leg);
	SSFDetermination_t determination = payer->control.determination;
	const struct leg *numbered = determination == SSFDetermination_calledInNumber ? leg_of(payer->charged) : leg;

	if (connection && determination != SSFDetermination_noDetermination)
		connection->has_our_tariff = determine_tariff(connection, attempt_called(&numbered->attempt).digits);
}

void connection_free(struct charged_leg *charged)
{
	struct connection *connection = charged->connection;

	if (!connection)
		return;
	payer_forget_connection(connection->payer, connection);
	llist_del(&connection->node);
	free(connection);
	charged->connection = NULL;
}

void release_for_exception(struct leg *leg)
{
	struct dialogue *dialogue = leg_dialogue(leg);
	struct segment *segment = leg->segment;
	uint8_t cause = leg_settings(leg)->exception_cause, octets[2];
	Cause_t encoded = inap_string((struct octets){ octets, sizeof(octets) });
	EntityReleasedArg_t argument = {
		.present = EntityReleasedArg_PR_bCSMFailure,
		.choice.bCSMFailure = { .legID = inap_receiving_side(&leg->id), .cause = &encoded },
	};

	if (!dialogue || inap_operation(OP_entityReleased)->since > dialogue->edition) {
		segment_release(segment, cause);
		return;
	}
	cause_encode(cause, leg_settings(leg)->cause_location, octets);
	leg_drop(leg, cause);
	dialogue_invoke(dialogue, OP_entityReleased, &argument);
	if (!segment_joined_count(segment))
		segment_release(segment, cause);
	else if (segment_joined_count(segment) == 1)
		segment_await_instruction(segment);
}

/* Without an indication, the succeeding exchange determines the charges if we were to and could not. */
static bool may_relay(const struct connection *connection, bool is_charge)
{
	const struct control *control = &connection->control;

	if (!is_charge)
		return control->relays_advice;
	if (control->charges != RelayCharges_noIndication)
		return control->charges == RelayCharges_relay;
	return control->determination != SSFDetermination_noDetermination && !connection->has_our_tariff;
}

static void refuse(struct connection *connection, const ChargingMessageType_t *message, bool is_charge)
{
	const struct settings *settings = &runtime_of(connection->charged)->settings;
	struct leg *leg = leg_of(connection->charged);
	RelayCharges_t charges = connection->control.charges;

	LOG_LEG(leg, NOTICE, "not relaying a %s: the SCF's charging control does not allow it", message_name(message));
	if (is_charge && (message->present == MESSAGE(crgt) ? settings->exception_crgt : settings->exception_aocrg))
		release_for_exception(leg);
	else if (is_charge ? is_answered[charges].charge : is_answered[charges].advice)
		message_acknowledge(leg, message, false);
}

static bool has_tariff_for(const struct connection *connection, const ChargingMessageType_t *message)
{
	for (size_t i = 0; i < MAX_NETWORKS; i++) {
		const struct network_tariff *tariff = &connection->payer->tariffs[i];

		if (tariff->state && tariff->source == FROM_SUCCEEDING && tariff->connection == connection &&
		    message_concerns(message, &tariff->network))
			return true;
	}
	return false;
}

/* Why a message that the SCF allows cannot be relayed; NULL if it can. */
static const char *objection(struct connection *connection, const ChargingMessageType_t *message)
{
	const ChargingReferenceIdentification_t *origin = message_origin(message);
	struct reference reference;

	if (!reference_read(origin, &reference))
		return "its origin is no network identification";
	switch (message->present) {
	case MESSAGE(crgt):
		return payer_tariff(connection->payer, &origin->networkIdentification) ? NULL
										       : "six networks are charging";
	case MESSAGE(aocrg):
		return payer_is_established(connection->payer, connection) ? NULL : "the call is not answered";
	default:
		return has_tariff_for(connection, message) ? NULL : "no such tariff has been relayed";
	}
}

void connection_receive(struct connection *connection, const ChargingMessageType_t *message)
{
	bool is_charge = message_indicators(message) & SUBSCRIBER_CHARGE;
	struct leg *leg = leg_of(connection->charged);
	const char *reason;

	if ((message->present == MESSAGE(crgt) || message->present == MESSAGE(aocrg)) &&
	    !may_relay(connection, is_charge)) {
		refuse(connection, message, is_charge);
	} else if ((reason = objection(connection, message))) {
		LOG_LEG(leg, NOTICE, "not accepting a %s: %s", message_name(message), reason);
		message_acknowledge(leg, message, false);
	} else {
		payer_send(connection->payer, message, FROM_SUCCEEDING, connection);
	}
}
