/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SSF as charge determination point: the tariffs in the settings, by the prefix of a number. */
#include <string.h>
#include <strings.h>

#include "charging/payer.h"

#define FAMILY_NAME "tariff."
#define MAX_FACTOR 999999
#define SHORTEST_INTERVAL_MS 200
#define LONGEST_INTERVAL_MS 1800000
#define INTERVAL_STEP_MS 50

enum item {
	RATE,
	PULSES,
	INTERVAL,
	SETUP,
	ATTEMPT,
	ITEM_COUNT
};

#define ITEM_NAMES "rate|pulses|interval|setup|attempt"

struct decimal {
	long factor, scale;
};

/* One sub-tariff without end, as the setting has it. */
struct own_tariff {
	uint32_t given;
	struct decimal values[ITEM_COUNT];
	int64_t interval_ms;
};

/* Reading the setting */

static bool read_decimal(const char *text, struct decimal *value)
{
	bool has_point = false, has_digit = false;

	for (; *text; text++) {
		if (*text == '.' && !has_point) {
			has_point = true;
			continue;
		}
		if (*text < '0' || *text > '9')
			return false;
		has_digit = true;
		value->factor = value->factor * 10 + (*text - '0');
		value->scale -= has_point;
		if (value->factor > MAX_FACTOR || value->scale < FINEST_SCALE)
			return false;
	}
	return has_digit;
}

static bool read_item(char *text, struct own_tariff *tariff, struct ssf_error *error)
{
	char *value = strchr(text, '=');
	int item;

	if (value)
		*value++ = '\0';
	item = text_to_choice(text, ITEM_NAMES);
	if (!value || item < 0 || tariff->given & BIT(item))
		return fail(error, "a tariff has each of " ITEM_NAMES " at most once, as NAME=VALUE; not '%s'", text);
	tariff->given |= BIT(item);
	if (item != INTERVAL)
		return read_decimal(value, &tariff->values[item]) ||
		       fail(error, "a tariff's %s is at most six digits, with a point or without; not '%s'", text,
			    value);
	return (settings_read_seconds(value, &tariff->interval_ms) && tariff->interval_ms >= SHORTEST_INTERVAL_MS &&
		tariff->interval_ms <= LONGEST_INTERVAL_MS && tariff->interval_ms % INTERVAL_STEP_MS == 0) ||
	       fail(error, "a tariff's interval is 0.2 to 1800 seconds, in steps of 0.05; not '%s'", value);
}

static bool read_tariff(const char *text, struct own_tariff *tariff, struct ssf_error *error)
{
	char item[40];

	*tariff = (struct own_tariff){ 0 };
	while (text_next_item(&text, item, sizeof(item))) {
		if (!read_item(item, tariff, error))
			return false;
	}
	if ((tariff->given & (BIT(RATE) | BIT(PULSES) | BIT(INTERVAL))) == BIT(RATE))
		return true;
	if ((tariff->given & (BIT(RATE) | BIT(PULSES) | BIT(INTERVAL))) != (BIT(PULSES) | BIT(INTERVAL)))
		return fail(error, "a tariff needs either rate, or pulses and interval");
	for (enum item i = 0; i < ITEM_COUNT; i++) {
		if (tariff->values[i].scale || tariff->values[i].factor > UINT8_MAX)
			return fail(error, "a tariff's pulses are whole numbers up to %d", UINT8_MAX);
	}
	return true;
}

static bool network_id_valid(const char *value, struct ssf_error *error)
{
	uint8_t octets[MAX_OID_OCTETS];
	int length = value ? text_to_oid(value, octets, sizeof(octets)) : -1;
	const ChargingReferenceIdentification_t field = { .networkIdentification = { octets, length } };
	struct reference reference;

	return length < 0 || reference_read(&field, &reference) ||
	       fail(error, "network-id must have the form 0.2.regulator.network.node, not '%.80s'", value);
}

bool charging_setting_valid(const char *name, const char *value, struct ssf_error *error)
{
	struct own_tariff tariff;

	if (!strcasecmp(name, "network-id"))
		return network_id_valid(value, error);
	if (strncasecmp(name, FAMILY_NAME, strlen(FAMILY_NAME)) != 0 || !value || !*value)
		return true;
	if (!digits_valid(name + strlen(FAMILY_NAME)))
		return fail(error, "%.80s: the part after the dot must be the first digits of numbers", name);
	return read_tariff(value, &tariff, error);
}

/* Sending it */

static void send_tariff(struct connection *connection, const ChargingTariff_t *tariff)
{
	const struct reference own = own_reference(leg_of(connection->charged));
	const uint8_t indicators = SUBSCRIBER_CHARGE | WITH_RESTART;
	const ChargingMessageType_t message = {
		.present = MESSAGE(crgt),
		.choice.crgt = { .chargingControlIndicators = bit_string(&indicators, 3),
				 .chargingTariff = *tariff,
				 .originationIdentification = reference_field(&own),
				 .currency = runtime_of(connection->charged)->settings.currency },
	};

	payer_send(connection->payer, &message, FROM_US, connection);
}

static void send_currency(struct connection *connection, struct own_tariff *own)
{
	const uint8_t none = 0;
	CurrencyFactorScale_t amounts[ITEM_COUNT];
	CommunicationChargeCurrency_t sub = { .subTariffControl = bit_string(&none, 1) }, *list = &sub;
	CurrencySubtariffs_t sequence = { .list = { .array = &list, .count = 1 } };
	TariffCurrencyFormat_t format = {
		.communicationChargeSequenceCurrency = &sequence,
		.tariffControlIndicators = bit_string(&none, 1),
		.callAttemptChargeCurrency = own->given & BIT(ATTEMPT) ? &amounts[ATTEMPT] : NULL,
		.callSetupChargeCurrency = own->given & BIT(SETUP) ? &amounts[SETUP] : NULL,
	};

	for (enum item i = 0; i < ITEM_COUNT; i++)
		amounts[i] = (CurrencyFactorScale_t){ .currencyFactor = &own->values[i].factor,
						      .currencyScale = &own->values[i].scale };
	sub.currencyFactorScale = amounts[RATE];
	send_tariff(connection, &(ChargingTariff_t){ .present = ChargingTariff_PR_tariffCurrency,
						     .choice.tariffCurrency.currentTariffCurrency = &format });
}

static void send_pulses(struct connection *connection, const struct own_tariff *own)
{
	const unsigned int code = (own->interval_ms - SHORTEST_INTERVAL_MS) / INTERVAL_STEP_MS + 1;
	const uint8_t none = 0, interval[] = { code & 0xff, code >> 8 };
	uint8_t counts[ITEM_COUNT];
	PulseUnits_t pulses[ITEM_COUNT];
	CommunicationChargePulse_t sub = { .chargeUnitTimeInterval = inap_string((struct octets){ interval, 2 }) };
	CommunicationChargePulse_t *list = &sub;
	PulseSubtariffs_t sequence = { .list = { .array = &list, .count = 1 } };
	TariffPulseFormat_t format = {
		.communicationChargeSequencePulse = &sequence,
		.tariffControlIndicators = bit_string(&none, 1),
		.callAttemptChargePulse = own->given & BIT(ATTEMPT) ? &pulses[ATTEMPT] : NULL,
		.callSetupChargePulse = own->given & BIT(SETUP) ? &pulses[SETUP] : NULL,
	};

	for (enum item i = 0; i < ITEM_COUNT; i++) {
		counts[i] = own->values[i].factor;
		pulses[i] = inap_string((struct octets){ &counts[i], 1 });
	}
	sub.pulseUnits = pulses[PULSES];
	send_tariff(connection, &(ChargingTariff_t){ .present = ChargingTariff_PR_tariffPulse,
						     .choice.tariffPulse.currentTariffPulse = &format });
}

bool determine_tariff(struct connection *connection, const char *digits)
{
	const struct reference own = own_reference(leg_of(connection->charged));
	const ChargingReferenceIdentification_t origin = reference_field(&own);
	const struct family_member *best = NULL;
	struct own_tariff tariff;

	for (const struct family_member *member = runtime_of(connection->charged)->settings.tariffs; member;
	     member = member->next) {
		if (!strncasecmp(member->key, digits, strlen(member->key)) &&
		    (!best || strlen(member->key) > strlen(best->key)))
			best = member;
	}
	if (!best || !read_tariff(best->value, &tariff, NULL) ||
	    !payer_tariff(connection->payer, &origin.networkIdentification))
		return false;
	if (tariff.given & BIT(RATE))
		send_currency(connection, &tariff);
	else
		send_pulses(connection, &tariff);
	return true;
}
