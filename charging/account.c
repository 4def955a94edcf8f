/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The SSF as charge generation point. An account meters one leg by the SCF's tariff and by those of the succeeding
 * networks, adds them up, and makes a call record of each attempt.
 */
#include <ssf/records.h>

#include <stdlib.h>
#include <string.h>

#include "charging/payer.h"

#define MAX_INDICATOR_TEXT 4096
#define NOT_SAID (-1)

/* What starts a tariff */
enum tariff_start {
	STARTS_AT_ANSWER,
	STARTS_AT_MESSAGE,
	/*
	 * It came before the answer and was to wait for a start. Lest it be free if none comes, it is metered from the
	 * answer (IN3_A_BASIC_FC_BV_08). If its network does start or stop it, what was metered so is withdrawn.
	 */
	STARTS_PROVISIONALLY,
};

struct network_meter {
	struct llist_head node;
	struct oid network; /* empty for the SCF's */
	struct meter meter;
	enum tariff_start start;
};

struct account {
	struct llist_head meters;
	uint64_t add_ons;
	enum unit unit;
	long currency;
	long succeeding; /* a TariffFromSuccExchange, or NOT_SAID */
	char *indicators;
	uint8_t payer_id;
	bool is_furnished;
	bool is_recorded; /* and nothing has been furnished since */
};

/* A tariff or an add-on charge, from whichever source. */
struct charge {
	const ChargingTariff_t *tariff;
	const AddOnCharge_t *add_on;
	uint8_t indicators;
	long currency;
	struct oid network;
};

#define for_each_meter(entry, account) llist_for_each_entry(entry, &(account)->meters, node)

bool account_open(struct charged_leg *charged)
{
	if (!charged->account) {
		charged->account = runtime_alloc(runtime_of(charged), sizeof(*charged->account));
		if (!charged->account)
			return false;
		*charged->account =
			(struct account){ .succeeding = NOT_SAID, .payer_id = CALLING_LEG, .is_recorded = true };
		INIT_LLIST_HEAD(&charged->account->meters);
	}
	return true;
}

void account_free(struct charged_leg *charged)
{
	struct account *account = charged->account;

	if (!account)
		return;
	for (struct llist_head *node; (node = llist_take(&account->meters));)
		free(llist_entry(node, struct network_meter, node));
	free(account->indicators);
	free(account);
	charged->account = NULL;
}

bool account_is_furnished(const struct charged_leg *charged)
{
	return charged && charged->account && charged->account->is_furnished;
}

static bool can_count(const struct account *account, enum unit unit)
{
	return account->unit == UNIT_NONE || account->unit == unit;
}

bool account_take_unit(struct account *account, enum unit unit)
{
	if (!can_count(account, unit))
		return false;
	account->unit = unit;
	return true;
}

uint64_t account_used(const void *account, uint64_t at)
{
	uint64_t used = ((const struct account *)account)->add_ons;
	const struct network_meter *entry;

	for_each_meter(entry, (const struct account *)account)
		used = amount_add(used, meter_used(&entry->meter, at));
	return used;
}

/* Taking charges */

/* NULL if there are too many networks, or without memory. */
static struct network_meter *meter_for(struct charged_leg *charged, const struct oid *network)
{
	struct network_meter *entry;
	size_t networks = 0;

	for_each_meter(entry, charged->account) {
		if (entry->network.length == network->length &&
		    !memcmp(entry->network.data, network->data, network->length))
			return entry;
		networks += entry->network.length > 0;
	}
	if ((network->length && networks == MAX_NETWORKS) ||
	    !(entry = runtime_alloc(runtime_of(charged), sizeof(*entry))))
		return NULL;
	entry->network = *network;
	entry->meter = METER_INIT;
	llist_add_tail(&entry->node, &charged->account->meters);
	return entry;
}

static enum inap_fault refusal(enum inap_fault fault, struct ssf_error *error, const char *reason)
{
	fail(error, "%s", reason);
	return fault;
}

static void set_start(struct charged_leg *charged, struct network_meter *entry, enum tariff_start start)
{
	uint64_t now = runtime_now(runtime_of(charged));

	if (entry->start == STARTS_PROVISIONALLY && start != STARTS_PROVISIONALLY)
		meter_clear(&entry->meter, now);
	entry->start = start;
	if (start == STARTS_AT_ANSWER && stopwatch_is_running(&charged->clock))
		meter_start(&entry->meter, now);
}

static enum tariff_start delayed_start(const struct charged_leg *charged, const struct network_meter *entry)
{
	bool is_early = !stopwatch_has_started(&charged->clock) || entry->start == STARTS_PROVISIONALLY;

	return is_early && runtime_of(charged)->settings.meter_before_start ? STARTS_PROVISIONALLY : STARTS_AT_MESSAGE;
}

static enum inap_fault take_tariff(struct charged_leg *charged, const struct charge *charge,
				   const struct tariff_change *change, struct ssf_error *error)
{
	uint64_t now = runtime_now(runtime_of(charged));
	struct network_meter *entry;

	if (!tariff_fits(&change->current) || !tariff_fits(&change->next))
		return refusal(INAP_OUT_OF_RANGE, error, "the tariff would overflow within a year");
	entry = meter_for(charged, &charge->network);
	if (!entry)
		return refusal(INAP_NO_ROOM, error, "there is no room for another network's tariff");
	meter_change(runtime_of(charged), &entry->meter, change, now);
	set_start(charged, entry,
		  charge->indicators & DELAY_UNTIL_START ? delayed_start(charged, entry) : STARTS_AT_ANSWER);
	return INAP_GOOD;
}

/* A charge that is refused changes nothing. */
static enum inap_fault take_charge(struct charged_leg *charged, const struct charge *charge, struct ssf_error *error)
{
	struct runtime *runtime = runtime_of(charged);
	struct account *account = charged->account;
	struct tariff_change change;
	enum unit unit;
	uint64_t add_on = charge->tariff ? 0 : add_on_amount(charge->add_on, &unit);
	enum inap_fault fault =
		charge->tariff ? tariff_read(runtime, charge->tariff, &change, &unit, error) : INAP_GOOD;

	if (fault)
		return fault;
	if (!can_count(account, unit))
		return refusal(INAP_BAD_VALUE, error, "currency and pulses cannot be mixed on one leg");
	if (unit == UNIT_CURRENCY && charge->currency && account->currency && charge->currency != account->currency)
		return refusal(INAP_BAD_VALUE, error, "the leg is charged in another currency");
	if (amount_add(account_used(account, runtime_now(runtime)), add_on) == MAX_AMOUNT)
		return refusal(INAP_OUT_OF_RANGE, error, "the charge would overflow");
	change.restarts = charge->indicators & WITH_RESTART;
	if (charge->tariff && (fault = take_tariff(charged, charge, &change, error)))
		return fault;
	account->add_ons += add_on;
	account->unit = unit;
	if (charge->currency)
		account->currency = charge->currency;
	supervision_plan(charged);
	return INAP_GOOD;
}

static struct charge charge_of_crgt(const ChargingTariffInformation_t *crgt)
{
	return (struct charge){ .tariff = &crgt->chargingTariff,
				.indicators = first_bits(&crgt->chargingControlIndicators),
				.currency = crgt->currency };
}

static struct charge charge_of_aocrg(const AddOnChargingInformation_t *aocrg)
{
	return (struct charge){ .add_on = &aocrg->addOncharge,
				.indicators = first_bits(&aocrg->chargingControlIndicators),
				.currency = aocrg->currency };
}

/* FurnishChargingInformation */

/* Its argument, in whichever encoding. */
struct furnishing {
	struct octets indicators;
	struct charge charge;
	long succeeding;
	const LegID_t *leg; /* or NULL */
	uint8_t payer_id;
};

static void read_ours(const FurnishedCharges_t *ours, struct furnishing *furnishing)
{
	const ChargeMessageFromSCF_t *message = ours->chargeMessageFromSCF;

	furnishing->indicators = inap_octets(&ours->iNRecordIndicators);
	furnishing->succeeding = INAP_VALUE(ours->tariffFromSuccExchange, NOT_SAID);
	furnishing->leg = ours->chargingAddress;
	furnishing->payer_id = inap_leg_id(ours->partyToCharge, furnishing->payer_id);
	if (!message)
		return;
	furnishing->charge = (struct charge){ .indicators = ours->withoutRestart ? 0 : WITH_RESTART,
					      .currency = INAP_VALUE(ours->currency, 0) };
	if (message->present == ChargeMessageFromSCF_PR_sCFChargingTariff)
		furnishing->charge.tariff = &message->choice.sCFChargingTariff;
	else
		furnishing->charge.add_on = &message->choice.sCFAddOnCharge;
}

/* The SCF has no start message to send here, so its tariff never waits for one. */
static struct charge charge_of_cs2(const FCITariff_t *tariff)
{
	struct charge charge = tariff->present == FCITariff_PR_crgt ? charge_of_crgt(&tariff->choice.crgt)
								    : charge_of_aocrg(&tariff->choice.aocrg);

	charge.indicators &= ~DELAY_UNTIL_START;
	return charge;
}

static const char *indicators_so_far(const struct account *account)
{
	return account->indicators && !account->is_recorded ? account->indicators : "";
}

static size_t size_with(const struct account *account, struct octets octets)
{
	return strlen(indicators_so_far(account)) + 1 + 2 * octets.length + 1;
}

/* What the record will hold with these octets added; NULL without memory. */
static char *more_indicators(struct runtime *runtime, const struct account *account, struct octets octets)
{
	size_t size = size_with(account, octets), length = strlen(indicators_so_far(account));
	char *text = runtime_alloc(runtime, size);

	if (!text)
		return NULL;
	memcpy(text, indicators_so_far(account), length + 1);
	if (length && octets.length)
		text[length++] = ' ';
	text_from_octets(octets, text + length, size - length);
	return text;
}

void account_record(UNUSED void *state, struct leg *leg, struct octets indicators)
{
	struct charged_leg *charged = charged_leg_get(leg);
	char *text = charged && account_open(charged) ? more_indicators(leg_runtime(leg), charged->account, indicators)
						      : NULL;

	if (!text)
		return;
	free(charged->account->indicators);
	charged->account->indicators = text;
	account_expect_record(charged);
}

static bool furnish(struct op *op, const struct furnishing *furnishing)
{
	const struct charge *charge = &furnishing->charge;
	struct leg *leg = op_charged_leg(op, furnishing->leg);
	struct charged_leg *charged;
	struct account *account;
	enum inap_fault fault;
	struct ssf_error why;
	char *indicators;

	if (!leg)
		return false;
	if (furnishing->payer_id != leg->id && !csa_leg(op->csa, furnishing->payer_id))
		return op_refuse(op, ERR_unknownLegID, "there is no leg %u to charge", furnishing->payer_id);
	charged = charged_leg_get(leg);
	if (!charged || !account_open(charged))
		return op_out_of_memory(op);
	account = charged->account;
	if (size_with(account, furnishing->indicators) > MAX_INDICATOR_TEXT)
		return op_refuse(op, ERR_taskRefused, "the call record is full");
	indicators = more_indicators(op->cph->runtime, account, furnishing->indicators);
	if (!indicators)
		return op_out_of_memory(op);
	if ((charge->tariff || charge->add_on) && (fault = take_charge(charged, charge, &why))) {
		free(indicators);
		return op_refuse_fault(op, fault, why.text);
	}
	free(account->indicators);
	account->indicators = indicators;
	account->payer_id = furnishing->payer_id;
	account->is_furnished = true;
	account_expect_record(charged);
	if (furnishing->succeeding != NOT_SAID)
		account->succeeding = furnishing->succeeding;
	op->cph->runtime->counters.charges_furnished++;
	return true;
}

bool serve_furnish_charging_information(struct op *op)
{
	const FurnishChargingInformationArg_t *arg = op->argument;
	const FCISequence_t *cs2 =
		arg->present == FCIBillingChargingCharacteristics_PR_fCIBCCcs1 ? NULL : &arg->choice.fCIBCCsequencecs2;
	const OCTET_STRING_t *octets = cs2 ? cs2->fCIBCC : &arg->choice.fCIBCCcs1;
	struct furnishing furnishing = { .indicators = inap_octets(octets),
					 .succeeding = NOT_SAID,
					 .payer_id = op_default_leg(op, PARTY_EITHER) };
	Charging_t *ours;
	bool served;

	if (dialogue_rules(op->dialogue)->furnishes_only_when_waiting)
		op->states &= ~IN_MONITORING;
	if (!octets_read(op, octets, Charging_PR_furnished, &ours))
		return false;
	if (cs2 && cs2->tariff)
		furnishing.charge = charge_of_cs2(cs2->tariff);
	if (ours)
		read_ours(&ours->choice.furnished, &furnishing);
	served = furnish(op, &furnishing);
	octets_free(ours);
	return served;
}

/* Messages from the succeeding exchange */

static void start_or_stop(struct charged_leg *charged, const ChargingMessageType_t *message)
{
	uint64_t now = runtime_now(runtime_of(charged));
	bool stops = message->present == MESSAGE(stop);
	struct network_meter *entry;

	for_each_meter(entry, charged->account) {
		if (!entry->network.length || !message_concerns(message, &entry->network))
			continue;
		set_start(charged, entry, stops ? STARTS_AT_MESSAGE : STARTS_AT_ANSWER);
		if (stops && first_bits(&message->choice.stop.stopIndicators) & ATTEMPT_CHARGES_APPLICABLE)
			meter_fail(&entry->meter, now);
		if (stops)
			meter_stop(&entry->meter, now);
	}
	supervision_plan(charged);
}

static bool take_message(struct charged_leg *charged, const ChargingMessageType_t *message, struct ssf_error *error)
{
	struct reference origin;
	struct charge charge;

	if (charged->account->succeeding == TariffFromSuccExchange_notTakenIntoAccount)
		return fail(error, "the SCF does not want it taken into account");
	if (!reference_read(message_origin(message), &origin))
		return fail(error, "its origin is no network identification");
	if (message->present == MESSAGE(start) || message->present == MESSAGE(stop)) {
		start_or_stop(charged, message);
		return true;
	}
	charge = message->present == MESSAGE(crgt) ? charge_of_crgt(&message->choice.crgt)
						   : charge_of_aocrg(&message->choice.aocrg);
	charge.network = origin.network;
	return !(charge.indicators & SUBSCRIBER_CHARGE) || !take_charge(charged, &charge, error);
}

bool account_receive(struct charged_leg *charged, const ChargingMessageType_t *message, bool may_advise)
{
	struct account *account = charged->account;
	struct leg *leg = leg_of(charged), *paying;
	struct ssf_error why;
	struct payer *payer;

	if (!account || account->succeeding == NOT_SAID || leg->is_calling)
		return false;
	if (!take_message(charged, message, &why)) {
		LOG_LEG(leg, NOTICE, "not accepting a %s: %s", message_name(message), why.text);
		message_acknowledge(leg, message, false);
		return true;
	}
	message_acknowledge(leg, message, true);
	paying = csa_leg(leg_csa(leg), account->payer_id);
	if (may_advise && account->succeeding == TariffFromSuccExchange_takeIntoAccountTranslateIntoAOC && paying &&
	    paying != leg && (payer = payer_get(paying)))
		payer_advise(payer, message);
	return true;
}

/* The course of an attempt */

void account_expect_record(struct charged_leg *charged)
{
	if (charged->account->is_recorded)
		charged_leg_note_request(charged, FRESH_ACCOUNT);
	charged->account->is_recorded = false;
}

void account_start(struct charged_leg *charged)
{
	struct network_meter *entry;

	if (!charged->account)
		return;
	for_each_meter(entry, charged->account) {
		if (entry->start != STARTS_AT_MESSAGE)
			meter_start(&entry->meter, runtime_now(runtime_of(charged)));
	}
}

void account_pause(struct charged_leg *charged)
{
	struct network_meter *entry;

	if (!charged->account)
		return;
	for_each_meter(entry, charged->account)
		meter_stop(&entry->meter, runtime_now(runtime_of(charged)));
}

void account_stop(struct charged_leg *charged)
{
	uint64_t now = runtime_now(runtime_of(charged));
	const struct leg *leg = leg_of(charged);
	struct network_meter *entry;

	if (!charged->account)
		return;
	for_each_meter(entry, charged->account) {
		if (charged->is_attempting && !leg_was_answered(leg))
			meter_fail(&entry->meter, now);
		meter_stop(&entry->meter, now);
	}
}

/* E.123 marks an international number with a +. */
static const char *number_text(struct number number, char text[MAX_DIGITS + 2])
{
	*text = '\0';
	text_append(text, MAX_DIGITS + 2, "%s%s", number.nature == NAI_INTERNATIONAL && *number.digits ? "+" : "",
		    number.digits);
	return text;
}

static void make_record(const struct charged_leg *charged)
{
	const struct runtime *runtime = runtime_of(charged);
	const struct account *account = charged->account;
	const struct leg *leg = leg_of(charged);
	char calling[MAX_DIGITS + 2], called[MAX_DIGITS + 2];
	int64_t now = (int64_t)runtime_now(runtime), used = (int64_t)account_used(account, now);
	const struct stopwatch *clock = &charged->clock;
	int64_t duration = (int64_t)stopwatch_read(clock, now);
	const struct ssf_record record = {
		.call = leg->half->call->number,
		.leg = leg->id,
		.party_to_charge = account->payer_id,
		.calling = number_text(call_info_number(&leg->attempt.info, CALL_CALLING), calling),
		.called = number_text(attempt_called(&leg->attempt), called),
		.started = stopwatch_has_started(clock) ? runtime->calendar_offset + (int64_t)clock->started_at : -1,
		.ended = runtime->calendar_offset + now,
		.duration_ms = duration,
		.cause = cause_value(leg->attempt.cause),
		.cost = account->unit == UNIT_CURRENCY ? used : -1,
		.currency = account->unit == UNIT_CURRENCY ? (int)account->currency : -1,
		.pulses = account->unit == UNIT_PULSES ? used : -1,
		.indicators = account->indicators ? account->indicators : "",
	};

	LOG_LEG(leg, INFO, "recording %" PRId64 " ms", duration);
	record_add(leg_csa(leg)->cph, &record);
}

/* The SCF's tariff holds for another attempt. Those of the networks on the way to this party do not. */
void account_close(struct charged_leg *charged)
{
	struct account *account = charged->account;
	struct network_meter *entry, *kept = NULL;

	if (!account)
		return;
	if (!account->is_recorded && leg_of(charged)->segment)
		make_record(charged);
	account->is_recorded = true;
	account->add_ons = 0;
	while ((entry = llist_take_entry(&account->meters, struct network_meter, node))) {
		if (entry->network.length)
			free(entry);
		else
			kept = entry;
	}
	if (!kept)
		return;
	meter_clear(&kept->meter, runtime_now(runtime_of(charged)));
	llist_add(&kept->node, &account->meters);
}

void account_move(struct charged_leg *from, struct charged_leg *to)
{
	if (!account_is_furnished(from) && to->account)
		return;
	account_close(to);
	account_free(to);
	to->account = from->account;
	from->account = NULL;
	if (stopwatch_is_running(&to->clock))
		account_start(to);
}
