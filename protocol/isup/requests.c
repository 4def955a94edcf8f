/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The primitives of a call, as they come from the user. */
#include <stdlib.h>
#include <string.h>

#include "base/ber.h"
#include "protocol/isup/application.h"
#include "protocol/isup/circuit.h"
#include "protocol/isup/mapping.h"

/* The causes from here on are of the network, and not of a party. */
#define FIRST_NETWORK_CAUSE 32

void call_send(struct circuit *circuit, enum signal_type type, struct isup_message *message)
{
	struct call *call = &circuit->call;
	bool takes_pending = call->pending && call->pending_for == type;

	if (!compatibility_add(message, takes_pending ? call->pending : NULL))
		circuit_log(circuit, SSF_LOG_NOTICE, "%s has no room for all that is to be passed on",
			    isup_type_name(message->type));
	if (takes_pending) {
		free(call->pending);
		call->pending = NULL;
	}
	call->has_backward |= !call->is_outgoing;
	circuit_send(circuit, message);
}

/* Forward */

/* Returns 0, or the cause for which the call cannot be made. */
static uint8_t write_initial(struct exchange *exchange, const struct ssf_primitive *setup, const struct call *origin,
			     struct call *call)
{
	bool is_complete = exchange->settings[ISUP_SEND_ST] && !primitive_says(setup, "overlap"), all_fit;
	uint8_t octets[ISUP_MAX_MESSAGE];
	struct call_info info = { 0 };
	struct isup_message iam;
	size_t length;

	if (origin && origin->hops == 1)
		return CAUSE_ROUTING_ERROR;
	if (!call_info_from_keys(&info, setup, NULL))
		return CAUSE_INVALID_NUMBER;
	isup_begin(&iam, ISUP_IAM);
	ISUP_ADD(&iam, ISUP_CONNECTION, 0);
	if (origin && origin->hops)
		ISUP_ADD(&iam, ISUP_HOP_COUNTER, origin->hops - 1);
	all_fit = mapping_to_isup(&info, exchange->settings[ISUP_OWN_PARAMETER], is_complete, &iam);
	call_info_free(&info);
	if (!compatibility_add(&iam, origin ? origin->onward : NULL) || !all_fit)
		exchange->callbacks->log(exchange->user, SSF_LOG_NOTICE,
					 "an IAM has no room for all of the call's parameters");
	length = isup_write(&iam, 0, octets);
	return !length							   ? CAUSE_INVALID_NUMBER
	       : kept_add(&call->early, (struct octets){ octets, length }) ? 0
									   : CAUSE_RESOURCE_UNAVAILABLE;
}

static void request_setup(struct exchange *exchange, uint32_t ref, const struct ssf_primitive *setup)
{
	struct circuit *origin = circuit_with_ref(exchange, primitive_number(setup, "origin", UINT32_MAX, 0));
	struct call call = { .ref = ref, .partner = origin ? origin->call.ref : 0, .is_outgoing = true };
	uint8_t cause = write_initial(exchange, setup, origin ? &origin->call : NULL, &call);
	char text[NUMBER_TEXT_SIZE];

	if (cause) {
		exchange_indicate(exchange, ref, SIGNAL_RELEASE,
				  (struct ssf_param[]){ { 0 }, { "cause", text_from_number(cause, text) } }, 2);
		return;
	}
	if (origin) {
		origin->call.partner = ref;
		origin->call.must_go_on = 0;
	}
	exchange->counters[ISUP_CALLS_OUT]++;
	call_place(exchange, &call);
}

/* The IAM no longer has all of the number, so it cannot be repeated on another circuit. */
static void request_digits(struct circuit *circuit, const char *digits)
{
	uint8_t octets[MAX_NUMBER_OCTETS + 1];
	struct number number = { 0 };
	struct isup_message message;
	size_t length;

	if (digits && !digits_valid(digits))
		return;
	memcpy(number.digits, digits ? digits : "", digits ? strlen(digits) : 0);
	length = number_encode(&number, octets);
	length = digits ? length : digits_add_stop(octets, length, 2);
	octets[1] = octets[0];
	isup_begin(&message, ISUP_SAM);
	isup_add(&message, ISUP_SUBSEQUENT, (struct octets){ octets + 1, length - 1 });
	call_send(circuit, SIGNAL_DIGITS, &message);
	circuit->call.repeats = MAX_REPEATS;
	if (circuit->state == CIRCUIT_SEIZED)
		circuit_enter(circuit, CIRCUIT_SEIZED);
}

/* Backward */

/* The call has reached a party, and not by ISUP, so a parameter that had to be passed on has not been. */
static bool releases_for_parameter(struct circuit *circuit)
{
	if (!circuit->call.must_go_on || exchange_of(circuit)->plays_parties)
		return false;
	circuit_complain(circuit, ISUP_UNRECOGNIZED, "the unknown parameter %u cannot be passed on",
			 circuit->call.must_go_on);
	circuit_release(circuit, CAUSE_UNKNOWN_PARAMETER, circuit->call.must_go_on, true);
	return true;
}

static void begin_complete(struct circuit *circuit, uint8_t status, struct isup_message *acm)
{
	isup_begin(acm, ISUP_ACM);
	ISUP_ADD(acm, ISUP_BACKWARD, status, BACKWARD_ISUP_ALL_THE_WAY);
	circuit_enter(circuit, CIRCUIT_ADDRESSED);
}

void call_send_early_acm(struct circuit *circuit)
{
	struct isup_message acm;

	begin_complete(circuit, 0, &acm);
	call_send(circuit, SIGNAL_COUNT, &acm);
}

/* Q.1601: an earlier exchange that is able to may connect the caller's side through, and stop waiting for the answer.
 */
static void add_interaction(const struct call *call, const char *event, const struct ssf_primitive *primitive,
			    struct isup_message *message)
{
	uint8_t actions = (text_to_choice(event, "collect|record") >= 0 ? UID_THROUGH_CONNECTION : 0) |
			  (primitive_says(primitive, "long-dialogue") ? UID_T9 : 0);

	ISUP_ADD(message, ISUP_OPTIONAL_BACKWARD, INBAND_AVAILABLE);
	if (actions & call->capability)
		ISUP_ADD(message, ISUP_UID_ACTION, UID_LAST_OCTET | (actions & call->capability));
}

/* The first is an ACM, and the others are CPG. An answered party has its path, and needs no word. */
static void request_progress(struct circuit *circuit, const struct ssf_primitive *primitive)
{
	const char *event = ssf_primitive_get(primitive, "event");
	int kind = event ? text_to_choice(event, "alerting|progress|inband|announcement|collect|record") : -1;
	uint8_t code = kind < EVENT_INBAND ? kind + 1 : EVENT_INBAND;
	struct isup_message message;

	if (kind < 0 || circuit->call.is_outgoing || circuit->state == CIRCUIT_ANSWERED ||
	    (code == EVENT_ALERTING && releases_for_parameter(circuit)))
		return;
	if (circuit->state == CIRCUIT_SEIZED && code == EVENT_PROGRESS)
		call_send_early_acm(circuit);
	if (circuit->state == CIRCUIT_SEIZED) {
		begin_complete(circuit, code == EVENT_ALERTING ? BACKWARD_SUBSCRIBER_FREE : 0, &message);
	} else {
		isup_begin(&message, ISUP_CPG);
		ISUP_ADD(&message, ISUP_EVENT, code);
	}
	if (code == EVENT_INBAND)
		add_interaction(&circuit->call, event, primitive, &message);
	call_send(circuit, SIGNAL_PROGRESS, &message);
}

static void request_answer(struct circuit *circuit, const struct ssf_primitive *primitive)
{
	struct call_info info = { 0 };
	struct isup_message message;

	if (circuit->call.is_outgoing || circuit->state == CIRCUIT_ANSWERED)
		return;
	isup_begin(&message, circuit->state == CIRCUIT_SEIZED ? ISUP_CON : ISUP_ANM);
	if (call_info_from_keys(&info, primitive, NULL) && info.length)
		mapping_to_isup(&info, exchange_of(circuit)->settings[ISUP_OWN_PARAMETER], false, &message);
	call_info_free(&info);
	if (message.type == ISUP_CON && !isup_find(&message, ISUP_BACKWARD).data)
		ISUP_ADD(&message, ISUP_BACKWARD, 0, BACKWARD_ISUP_ALL_THE_WAY);
	circuit_enter(circuit, CIRCUIT_ANSWERED);
	call_send(circuit, SIGNAL_ANSWER, &message);
}

/* Either way */

static void request_suspension(struct circuit *circuit, enum signal_type type)
{
	struct isup_message message;

	isup_begin(&message, type == SIGNAL_SUSPEND ? ISUP_SUS : ISUP_RES);
	ISUP_ADD(&message, ISUP_SUSPENSION, NETWORK_INITIATED);
	call_send(circuit, type, &message);
}

/* Each message of ES 201 296 is one constructed element with a context tag. */
static bool is_charging_message(struct octets octets)
{
	struct ber_element element;

	return ber_read(&octets, &element) && !octets.length &&
	       (element.tag & 0xff) == (BER_CONTEXT(0) | BER_CONSTRUCTED);
}

static void send_own_charging(struct circuit *circuit, uint8_t code, struct octets octets)
{
	uint8_t value[1 + MAX_APPLICATION_DATA] = { OWN_CHARGING };
	struct isup_message message;

	memcpy(value + 1, octets.data, octets.length);
	isup_begin(&message, ISUP_APM);
	ISUP_ADD(&message, ISUP_MESSAGE_COMPATIBILITY, PASS_ON_OR_DISCARD);
	if (isup_add_leaving(&message, code, (struct octets){ value, 1 + octets.length }, 4))
		call_send(circuit, SIGNAL_COUNT, &message);
	else
		circuit_log(circuit, SSF_LOG_NOTICE, "%zu octets of charging are too many for a message",
			    octets.length);
}

static void request_charging(struct circuit *circuit, const struct ssf_primitive *primitive)
{
	const char *hex = ssf_primitive_get(primitive, "hex");
	uint8_t octets[MAX_APPLICATION_DATA], own_code = exchange_of(circuit)->settings[ISUP_OWN_PARAMETER];
	int length = hex ? text_to_octets(hex, octets, sizeof(octets)) : -1;
	struct isup_message message;

	if (length > 0 && own_code &&
	    (primitive_says(primitive, "opaque") || !is_charging_message((struct octets){ octets, length }))) {
		send_own_charging(circuit, own_code, (struct octets){ octets, length });
		return;
	}
	circuit->call.reference = (circuit->call.reference + 1) % 128;
	for (int at = 0; at < length; at += APPLICATION_SEGMENT) {
		const struct application segment = { .context = CONTEXT_CHARGING,
						     .is_first = !at,
						     .to_come = (length - at - 1) / APPLICATION_SEGMENT,
						     .data = { octets + at,
							       OSMO_MIN(length - at, APPLICATION_SEGMENT) } };

		isup_begin(&message, ISUP_APM);
		application_add(&message, &segment, circuit->call.reference);
		ISUP_ADD(&message, ISUP_MESSAGE_COMPATIBILITY, PASS_ON_OR_DISCARD);
		call_send(circuit, SIGNAL_COUNT, &message);
	}
}

/* ssfd leaves out the location both for a party's cause and for its own. A party always means its own. */
static void request_release(struct circuit *circuit, const struct ssf_primitive *primitive)
{
	uint8_t cause = primitive_number(primitive, "cause", CAUSE_MAX, CAUSE_NORMAL_CLEARING);
	bool is_of_party = cause < FIRST_NETWORK_CAUSE || exchange_of(circuit)->plays_parties;
	int64_t location =
		primitive_number(primitive, "cause-location", LOCATION_MAX, is_of_party ? LOCATION_USER : -1);

	circuit_release(circuit, location < 0 ? cause : cause_at(cause, location), -1, false);
}

void exchange_release_all(struct exchange *exchange, uint8_t cause)
{
	struct trunk *trunk;

	llist_for_each_entry(trunk, &exchange->trunks, node) {
		for (size_t i = 0; i < trunk->count && exchange->calls.count; i++) {
			if (trunk->circuits[i].call.ref)
				circuit_release(&trunk->circuits[i], cause, -1, false);
		}
	}
}

static enum signal_type type_named(const struct exchange *exchange, const char *name)
{
	enum signal_type type = 0;

	for (; type < SIGNAL_COUNT; type++) {
		const char *own = exchange->plays_parties ? signal_infos[type].in : signal_infos[type].out;

		if (own && text_same(own, name))
			break;
	}
	return type;
}

void exchange_request(struct exchange *exchange, const struct ssf_primitive *primitive)
{
	enum signal_type type = type_named(exchange, primitive->name);
	uint32_t ref = primitive_number(primitive, "ref", UINT32_MAX, 0);
	struct circuit *circuit = circuit_with_ref(exchange, ref);

	if (!circuit && ref && type == SIGNAL_SETUP)
		request_setup(exchange, ref, primitive);
	else if (!circuit)
		return;
	else if (type == SIGNAL_RELEASE)
		request_release(circuit, primitive);
	else if (type == SIGNAL_PROGRESS)
		request_progress(circuit, primitive);
	else if (type == SIGNAL_ANSWER)
		request_answer(circuit, primitive);
	else if (type == SIGNAL_APM)
		request_charging(circuit, primitive);
	else if ((type == SIGNAL_SUSPEND || type == SIGNAL_RESUME) && circuit->state == CIRCUIT_ANSWERED)
		request_suspension(circuit, type);
	else if ((type == SIGNAL_DIGITS || type == SIGNAL_ADDRESS_END) && circuit->call.is_outgoing)
		request_digits(circuit, type == SIGNAL_DIGITS ? ssf_primitive_get(primitive, "digits") : NULL);
}
