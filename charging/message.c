/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "charging/message.h"

#include <string.h>

#include "base/text.h"

#define ARCS_0_2 0x02

bool network_equal(const struct oid *network, const NetworkIdentification_t *other)
{
	return network->length == other->size && !memcmp(network->data, other->buf, network->length);
}

bool reference_read(const ChargingReferenceIdentification_t *field, struct reference *reference)
{
	const NetworkIdentification_t *network = &field->networkIdentification;
	int more_arcs = 0;

	for (int i = 1; i < network->size; i++)
		more_arcs += !(network->buf[i] & 0x80);
	if (more_arcs < 2 || network->buf[0] != ARCS_0_2 || network->size > MAX_OID_OCTETS)
		return false;
	*reference = (struct reference){ .network.length = network->size, .id = field->referenceID };
	memcpy(reference->network.data, network->buf, network->size);
	return true;
}

bool reference_equal(const struct reference *reference, const ChargingReferenceIdentification_t *other)
{
	return reference->id == other->referenceID && network_equal(&reference->network, &other->networkIdentification);
}

ChargingReferenceIdentification_t reference_field(const struct reference *reference)
{
	return (ChargingReferenceIdentification_t){
		.networkIdentification = { (uint8_t *)reference->network.data, reference->network.length },
		.referenceID = reference->id,
	};
}

struct reference own_reference(const struct leg *leg)
{
	return (struct reference){ leg_settings(leg)->network_id, leg->half->call->number & INT32_MAX };
}

ChargingMessageType_t *message_decode(struct octets octets)
{
	const struct inap_rules rules = { .edition = EDITION_CS3, .known_extension = INAP_ANY_EXTENSION };
	void *message;

	inap_decode(&inap_type_ChargingMessageType, &rules, octets, &message, NULL);
	return message;
}

ChargingMessageType_t *message_copy(const ChargingMessageType_t *message)
{
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer writer = BER_WRITER(octets);

	if (!inap_encode(&inap_type_ChargingMessageType, EDITION_CS3, message, &writer))
		return NULL;
	return message_decode(ber_written(&writer));
}

void message_free(ChargingMessageType_t *message)
{
	inap_free(&inap_type_ChargingMessageType, message);
}

const char *message_name(const ChargingMessageType_t *message)
{
	return inap_type_ChargingMessageType.fields[message->present - MESSAGE(crgt)].name;
}

const ChargingReferenceIdentification_t *message_origin(const ChargingMessageType_t *message)
{
	switch (message->present) {
	case MESSAGE(crgt):
		return &message->choice.crgt.originationIdentification;
	case MESSAGE(aocrg):
		return &message->choice.aocrg.originationIdentification;
	case MESSAGE(crga):
		return &message->choice.crga.originationIdentification;
	case MESSAGE(start):
		return &message->choice.start.originationIdentification;
	default:
		return &message->choice.stop.originationIdentification;
	}
}

uint8_t message_indicators(const ChargingMessageType_t *message)
{
	if (message->present == MESSAGE(crgt))
		return first_bits(&message->choice.crgt.chargingControlIndicators);
	return message->present == MESSAGE(aocrg) ? first_bits(&message->choice.aocrg.chargingControlIndicators) : 0;
}

ChargingMessageType_t message_with_indicators(const ChargingMessageType_t *message, const uint8_t *indicators)
{
	ChargingMessageType_t view = *message;
	BIT_STRING_t *bits = view.present == MESSAGE(crgt) ? &view.choice.crgt.chargingControlIndicators
							   : &view.choice.aocrg.chargingControlIndicators;
	int count = 8 - bits->bits_unused;

	*bits = bit_string(indicators, count < 3 && *indicators & DELAY_UNTIL_START ? 3 : count);
	return view;
}

bool message_concerns(const ChargingMessageType_t *message, const struct oid *network)
{
	const NetworkOperators_t *networks = message->present == MESSAGE(start) ? message->choice.start.networkOperators
										: message->choice.stop.networkOperators;

	for (int i = 0; networks && i < networks->list.count; i++) {
		if (network_equal(network, networks->list.array[i]))
			return true;
	}
	return !networks;
}

void message_send(struct leg *leg, const ChargingMessageType_t *message)
{
	uint8_t octets[INAP_MAX_OCTETS];
	char hex[2 * INAP_MAX_OCTETS + 1];
	struct ber_writer writer = BER_WRITER(octets);

	if (inap_encode(&inap_type_ChargingMessageType, EDITION_CS3, message, &writer))
		leg_send(leg, SIGNAL(SIGNAL_APM, { "hex", text_from_octets(ber_written(&writer), hex, sizeof(hex)) }));
	else
		LOG_LEG(leg, NOTICE, "not sending a %s: it is too long", message_name(message));
}

void message_acknowledge(struct leg *leg, const ChargingMessageType_t *message, bool accepted)
{
	const struct reference own = own_reference(leg);
	const uint8_t indicators = accepted ? ACCEPTED : 0;
	const ChargingMessageType_t answer = {
		.present = MESSAGE(crga),
		.choice.crga = { .acknowledgementIndicators = bit_string(&indicators, 1),
				 .originationIdentification = reference_field(&own),
				 .destinationIdentification = *message_origin(message) },
	};

	message_send(leg, &answer);
}
