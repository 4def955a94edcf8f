/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The charging messages of ES 201 296: what their fields mean, and how they travel on a leg. */
#pragma once

#include "charging/tariff.h"
#include "cph/csa.h"

#define MAX_NETWORKS 6 /* that may charge for one call */
#define FINEST_SCALE (-7)

/* ChargingControlIndicators, as its first octet has them. */
#define SUBSCRIBER_CHARGE 0x80 /* otherwise it is advice of charge only */
#define WITH_RESTART 0x40
#define DELAY_UNTIL_START 0x20
/* The one bit of each other BIT STRING. */
#define ACCEPTED 0x80
#define ATTEMPT_CHARGES_APPLICABLE 0x80
#define ONE_TIME_CHARGE 0x80
#define NON_CYCLIC 0x80

/* An alternative of ChargingMessageType. */
#define MESSAGE(name) ChargingMessageType_PR_##name

enum unit {
	UNIT_NONE,
	UNIT_CURRENCY,
	UNIT_PULSES,
};

/* A ChargingReferenceIdentification. */
struct reference {
	struct oid network;
	uint32_t id;
};

/* tariff_fields.c */

uint8_t first_bits(const BIT_STRING_t *bits);
/* It borrows `*octet`. */
BIT_STRING_t bit_string(const uint8_t *octet, int count);

uint64_t amount_of(const CurrencyFactorScale_t *amount);
uint64_t add_on_amount(const AddOnCharge_t *charge, enum unit *unit);
/* Fills in all of `change` but `restarts`. */
enum inap_fault tariff_read(const struct runtime *runtime, const ChargingTariff_t *tariff, struct tariff_change *change,
			    enum unit *unit, struct ssf_error *error);

/* message.c */

bool network_equal(const struct oid *network, const NetworkIdentification_t *other);
/* False unless it has the form 0.2.regulator.network, with or without more. */
bool reference_read(const ChargingReferenceIdentification_t *field, struct reference *reference);
bool reference_equal(const struct reference *reference, const ChargingReferenceIdentification_t *other);
/* It borrows from `reference`. */
ChargingReferenceIdentification_t reference_field(const struct reference *reference);
struct reference own_reference(const struct leg *leg);

/* NULL unless it is well formed. */
ChargingMessageType_t *message_decode(struct octets octets);
ChargingMessageType_t *message_copy(const ChargingMessageType_t *message);
void message_free(ChargingMessageType_t *message);

const char *message_name(const ChargingMessageType_t *message);
const ChargingReferenceIdentification_t *message_origin(const ChargingMessageType_t *message);
/* Its ChargingControlIndicators; 0 unless it is a crgt or an aocrg. */
uint8_t message_indicators(const ChargingMessageType_t *message);
/* A view of a crgt or an aocrg with other indicators. It borrows from both. */
ChargingMessageType_t message_with_indicators(const ChargingMessageType_t *message, const uint8_t *indicators);
/* Whether a start or a stop is for this network. One without a list is for all. */
bool message_concerns(const ChargingMessageType_t *message, const struct oid *network);

void message_send(struct leg *leg, const ChargingMessageType_t *message);
void message_acknowledge(struct leg *leg, const ChargingMessageType_t *message, bool accepted);
