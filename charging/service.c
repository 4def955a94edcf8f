/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The charging service's hooks: which part hears of each operation and charging message, and in what order. */
#include "charging/payer.h"

/* Operator-defined octets */

enum charging_octets {
	OCTETS_AUTO,
	OCTETS_OPAQUE,
	OCTETS_STRICT,
};

static bool are_ours(struct octets octets)
{
	struct ber_element first;

	return ber_read_partial(&octets, &first) && inap_type_matches(&inap_type_Charging, first.tag);
}

bool octets_read(struct op *op, const OCTET_STRING_t *octets, Charging_PR expected, Charging_t **ours)
{
	const struct inap_rules rules = { .edition = EDITION_CS3 };
	enum charging_octets treatment = op->cph->runtime->settings.charging_octets;
	struct ssf_error why;
	enum inap_fault fault;
	void *value;

	*ours = NULL;
	if (treatment == OCTETS_OPAQUE || !are_ours(inap_octets(octets)))
		return treatment != OCTETS_STRICT || !inap_octets(octets).length ||
		       op_refuse(op, ERR_unexpectedDataValue, "charging-octets is strict, and these are not ours");
	fault = inap_decode(&inap_type_Charging, &rules, inap_octets(octets), &value, &why);
	if (fault)
		return op_refuse_fault(op, fault == INAP_MISTYPED ? INAP_BAD_VALUE : fault, why.text);
	if (((Charging_t *)value)->present != expected) {
		octets_free(value);
		return op_refuse(op, ERR_unexpectedDataValue, "the octets are those of another operation");
	}
	*ours = value;
	return true;
}

void octets_free(Charging_t *ours)
{
	inap_free(&inap_type_Charging, ours);
}

/* Charging messages */

static EventTypeTariff_t note_event(struct charged_leg *charged, const ChargingMessageType_t *message)
{
	switch (message->present) {
	case MESSAGE(crgt):
		charged->awaits_start |= message_indicators(message) & DELAY_UNTIL_START;
		return EventTypeTariff_chargingTariffInformation;
	case MESSAGE(aocrg):
		return EventTypeTariff_addOnchargingInformation;
	case MESSAGE(start):
		charged->is_charging = true;
		return EventTypeTariff_startCharging;
	case MESSAGE(stop):
		charged->is_charging = false;
		return EventTypeTariff_stopCharging;
	default:
		return EventTypeTariff_chargingAcknowledgementInformation;
	}
}

/* False if the message is nobody's business here, and goes on to the other party. */
static bool receive(struct charged_leg *charged, const ChargingMessageType_t *message, bool is_intercepted)
{
	if (message->present == MESSAGE(crga) && charged->payer && payer_acknowledged(charged->payer, message))
		return true;
	is_intercepted |= event_report(charged, note_event(charged, message), message) == INTERCEPTED;
	if (message->present == MESSAGE(crga))
		return is_intercepted;
	if (account_receive(charged, message, !is_intercepted) || is_intercepted)
		return true;
	if (!charged->connection)
		return false;
	connection_receive(charged->connection, message);
	return true;
}

static bool signal_in(UNUSED void *state, struct leg *leg, const struct signal *signal)
{
	struct charged_leg *charged = signal->type == SIGNAL_APM ? charged_leg_find(leg) : NULL;
	uint8_t octets[INAP_MAX_OCTETS];
	int length = charged ? text_to_octets(signal_get(signal, "hex"), octets, sizeof(octets)) : -1;
	ChargingMessageType_t *message;
	bool is_taken;

	if (length < 0)
		return false;
	is_taken = event_report_opaque(charged, (struct octets){ octets, length }) == INTERCEPTED;
	message = message_decode((struct octets){ octets, length });
	if (!message) {
		if (charged->connection)
			LOG_LEG(leg, NOTICE, "not relaying an APM: it is no charging message of ES 201 296");
		return is_taken || charged->connection;
	}
	is_taken = receive(charged, message, is_taken);
	message_free(message);
	return is_taken;
}

/* The service */

static bool start(UNUSED struct cph *cph, void *state)
{
	struct charging *charging = state;

	INIT_LLIST_HEAD(&charging->payers_due);
	INIT_LLIST_HEAD(&charging->records);
	return true;
}

static void stop(void *state)
{
	records_discard(state, SIZE_MAX);
}

// clang-format off
static const struct op_handler handlers[] = {
	{ OP_applyCharging,                    IN_ANY_CALL, serve_apply_charging },
	{ OP_furnishChargingInformation,       IN_ANY_CALL, serve_furnish_charging_information },
	{ OP_requestNotificationChargingEvent, IN_ANY_CALL, serve_request_notification_charging_event },
	{ OP_sendChargingInformation,          IN_ANY_CALL, serve_send_charging_information },
	{ 0 },
};
// clang-format on

const struct service charging_service = {
	.handlers = handlers,
	.state_size = sizeof(struct charging),
	.start = start,
	.stop = stop,
	.check_setting = charging_setting_valid,
	.settle = charging_settle,
	.follow_up = payers_follow_up,
	.leg_event = charging_leg_event,
	.signal = signal_in,
	.record = account_record,
};
