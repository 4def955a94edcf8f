/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SendChargingInformation: a charging message from the SCF, its control of those from elsewhere, or opaque octets. */
#include "charging/payer.h"

#include "cph/operations/parameters.h"

/* An SCF that sends charging messages and says nothing of others' lets none of them through. */
static const struct control no_control = { .charges = RelayCharges_noRelay };

static struct control control_of(const ChargingControl_t *control)
{
	return (struct control){
		.charges = INAP_VALUE(control->relayCharges, RelayCharges_noIndication),
		.determination = INAP_VALUE(control->sSFdetermination, SSFDetermination_noDetermination),
		.relays_advice = INAP_VALUE(control->relayAOC, false),
	};
}

/* The control holds for the parties that are called from now on, and for the one that has been, if any. */
static void take_control(struct payer *payer, const Charging_t *ours)
{
	struct leg *called = leg_of(payer->charged)->partner;
	struct charged_leg *charged = charged_leg_find(called);

	if (payer->has_control && !ours)
		return;
	payer->control = ours ? control_of(&ours->choice.control) : no_control;
	payer->has_control = true;
	if (charged && charged->connection)
		charged->connection->control = payer->control;
	else if (called && attempt_was_placed(&called->attempt) && !leg_has_ended(called))
		connection_open(payer, called);
}

static bool has_scf_tariff(const struct payer *payer, const ChargingMessageType_t *message, bool running)
{
	for (size_t i = 0; i < MAX_NETWORKS; i++) {
		const struct network_tariff *tariff = &payer->tariffs[i];

		if (tariff->state && tariff->source == FROM_SCF && message_concerns(message, &tariff->network) &&
		    (!running || (tariff->state == TARIFF_RUNNING && payer_answer_has_come(payer))))
			return true;
	}
	return false;
}

/* Why the message cannot be sent now; NULL if it can. */
static const char *out_of_sequence(struct payer *payer, const ChargingMessageType_t *message)
{
	bool needs_running;

	if (payer->held || payer_awaits_for_scf(payer))
		return "the last charging message is yet to be acknowledged";
	switch (message->present) {
	case MESSAGE(crgt):
		return payer_tariff(payer, &message_origin(message)->networkIdentification)
			       ? NULL
			       : "six networks are charging";
	case MESSAGE(aocrg):
		return payer_answer_has_come(payer) ? NULL : "an add-on charge needs an answered call";
	case MESSAGE(start):
		if (!payer_answer_has_come(payer))
			return "charging cannot start before the answer";
		return has_scf_tariff(payer, message, false) ? NULL : "there is no such tariff to start";
	default:
		needs_running = !(first_bits(&message->choice.stop.stopIndicators) & ATTEMPT_CHARGES_APPLICABLE);
		return has_scf_tariff(payer, message, needs_running) ? NULL : "no such tariff has been started";
	}
}

static bool is_valid(struct op *op, const ChargingMessageType_t *message, struct reference *origin)
{
	struct tariff_change change;
	struct ssf_error why;
	enum inap_fault fault;
	enum unit unit;

	if (!reference_read(message_origin(message), origin))
		return op_refuse(op, ERR_unexpectedDataValue, "originationIdentification is not 0.2.regulator.network");
	if (message->present != MESSAGE(crgt))
		return true;
	fault = tariff_read(op->cph->runtime, &message->choice.crgt.chargingTariff, &change, &unit, &why);
	return !fault || op_refuse_fault(op, fault, why.text);
}

/* An acknowledgement answers what the SCF has intercepted, so it goes towards the called party. */
static bool acknowledge(struct op *op, struct leg *leg, const ChargingMessageType_t *crga)
{
	struct leg *called = leg->is_calling ? leg->partner : leg;

	if (!called || !called->port)
		return op_refuse(op, ERR_unexpectedComponentSequence, "there is no succeeding exchange to acknowledge");
	message_send(called, crga);
	return true;
}

static bool hold(struct op *op, struct payer *payer, const ChargingMessageType_t *message)
{
	struct reference origin;
	const char *reason;

	if (!is_valid(op, message, &origin))
		return false;
	if (message->present == MESSAGE(crga))
		return acknowledge(op, leg_of(payer->charged), message);
	reason = out_of_sequence(payer, message);
	if (reason)
		return op_refuse(op, ERR_unexpectedComponentSequence, "%s", reason);
	payer->held = message_copy(message);
	if (!payer->held)
		return op_out_of_memory(op);
	payer->scf = origin;
	payer_touch(payer);
	return true;
}

static bool send_opaque(struct op *op, struct leg *leg, struct octets octets)
{
	char hex[2 * INAP_MAX_OCTETS + 1];

	if (!leg->port)
		LOG_LEG(leg, NOTICE, "%s is lost: the party is not in the call", op->operation->name);
	leg_send(leg, SIGNAL(SIGNAL_APM, { "hex", text_from_octets(octets, hex, sizeof(hex)) }, { "opaque", "1" }));
	return true;
}

static bool inform(struct op *op, struct leg *leg, const Charging_t *ours)
{
	const SendChargingInformationArg_t *arg = op->argument;
	struct octets octets = inap_octets(&arg->sCIBillingChargingCharacteristics);
	struct payer *payer;

	if (!ours && !arg->tariffMessage && octets.length)
		return send_opaque(op, leg, octets);
	payer = payer_get(leg);
	if (!payer)
		return op_out_of_memory(op);
	if (arg->tariffMessage && !hold(op, payer, arg->tariffMessage))
		return false;
	if (leg->is_calling)
		take_control(payer, ours);
	return true;
}

static bool pass_no_charge(struct op *op, struct leg *leg)
{
	return leg_take_backward(leg, &op->given) || op_out_of_memory(op);
}

bool serve_send_charging_information(struct op *op)
{
	const SendChargingInformationArg_t *arg = op->argument;
	struct leg *leg = op_leg(op, inap_leg_id(&arg->partyToCharge, 0));
	Charging_t *ours;
	bool served;

	if (!leg || !octets_read(op, &arg->sCIBillingChargingCharacteristics, Charging_PR_control, &ours))
		return false;
	served = inform(op, leg, ours) && pass_no_charge(op, leg);
	octets_free(ours);
	return served;
}
