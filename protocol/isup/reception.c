/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The messages of a call, as they come from the network (Q.764, 2.1 to 2.4 and 2.9). */
#include <stdlib.h>
#include <string.h>

#include "protocol/isup/application.h"
#include "protocol/isup/circuit.h"
#include "protocol/isup/mapping.h"

#define CONTINUITY_CHECK 0x0c /* on this circuit or an earlier one */
#define CONTINUITY_SUCCESS 0x01
#define CATEGORY_TEST_CALL 13
#define MAX_HELD 2048
#define FIRST_PARTY_REF 0x80000000u

#define IN(state) BIT(CIRCUIT_##state)
#define IN_CALL (IN(SEIZED) | IN(ADDRESSED) | IN(ANSWERED))

enum way {
	FORWARD = 1, /* from the caller's side */
	BACKWARD = 2,
	EITHER_WAY = 3,
};

/* Charging */

static void take_segment(struct circuit *circuit, const struct application *segment)
{
	struct call *call = &circuit->call;
	char hex[2 * MAX_APPLICATION_DATA + 1];
	bool is_next = segment->is_first || call->segments == segment->to_come + 1;

	if (segment->is_first || !is_next)
		kept_clear(&call->charging);
	call->segments = 0;
	if (!is_next || call->charging.length + segment->data.length > MAX_APPLICATION_DATA ||
	    !kept_add(&call->charging, segment->data)) {
		circuit_complain(circuit, ISUP_UNEXPECTED, "a segment of a charging message is out of place");
		return;
	}
	call->segments = segment->to_come;
	if (call->segments)
		return;
	if (call->charging.length)
		INDICATE(circuit, SIGNAL_APM,
			 { "hex", text_from_octets((struct octets){ call->charging.data, call->charging.length }, hex,
						   sizeof(hex)) });
	kept_clear(&call->charging);
}

/* Only ApmReq can say that it is opaque. */
static void take_own_charging(struct circuit *circuit, struct octets value)
{
	struct exchange *exchange = exchange_of(circuit);
	struct ssf_param params[] = { { 0 }, { "hex", NULL }, { "opaque", "1" } };
	char hex[2 * UINT8_MAX + 1];

	if (value.length < 2 || *value.data != OWN_CHARGING)
		return;
	params[1].value = text_from_octets((struct octets){ value.data + 1, value.length - 1 }, hex, sizeof(hex));
	exchange_indicate(exchange, circuit->call.ref, SIGNAL_APM, params, 2 + exchange->plays_parties);
}

/* They may come in any message of a call. */
static void take_charging(struct circuit *circuit, const struct isup_message *message)
{
	struct application application;

	for (const struct isup_parameter *each = message->parameters; each < message->parameters + message->count;
	     each++) {
		if (each->code == ISUP_APPLICATION && application_read(each->value, &application) &&
		    application.context == CONTEXT_CHARGING)
			take_segment(circuit, &application);
		else if (each->code == exchange_of(circuit)->settings[ISUP_OWN_PARAMETER])
			take_own_charging(circuit, each->value);
	}
}

/* What we do not know */

static struct passing *copy_of(const struct passing *passing)
{
	struct passing *copy = passing->length ? malloc(sizeof(*copy)) : NULL;

	if (copy)
		*copy = *passing;
	return copy;
}

/* The partner's next message of the same kind takes them on. */
static void hand_to_partner(const struct circuit *circuit, enum signal_type type, const struct passing *passing)
{
	struct circuit *partner =
		passing->length ? circuit_with_ref(exchange_of(circuit), circuit->call.partner) : NULL;

	if (partner && partner->call.partner == circuit->call.ref) {
		free(partner->call.pending);
		partner->call.pending = copy_of(passing);
		partner->call.pending_for = type;
	}
}

/* False if the message is not to be acted on. Nothing can keep a release from being. */
static bool obey_instructions(struct circuit *circuit, const struct isup_message *message, enum signal_type type)
{
	struct passing passing;
	struct verdict verdict =
		compatibility_of_parameters(message, exchange_of(circuit)->settings[ISUP_OWN_PARAMETER], &passing);

	if (verdict.fate != FATE_PASS_ON)
		circuit_complain(circuit, ISUP_UNRECOGNIZED, "the unknown parameter %u in %s", verdict.culprit,
				 isup_type_name(message->type));
	if (message->type != ISUP_REL && verdict.fate == FATE_RELEASE)
		circuit_release(circuit, CAUSE_UNKNOWN_PARAMETER, verdict.culprit, true);
	else if (message->type != ISUP_REL && verdict.notifies)
		circuit_send_confusion(circuit,
				       verdict.fate == FATE_DISCARD_MESSAGE ? CAUSE_MESSAGE_DISCARDED
									    : CAUSE_UNKNOWN_PARAMETER,
				       verdict.culprit);
	if (message->type != ISUP_REL && verdict.fate >= FATE_DISCARD_MESSAGE)
		return false;
	if (message->type == ISUP_IAM) {
		circuit->call.onward = copy_of(&passing);
		circuit->call.must_go_on = verdict.must_go_on;
	} else {
		hand_to_partner(circuit, type, &passing);
	}
	return true;
}

/* Forward */

static uint32_t free_ref(struct exchange *exchange)
{
	uint32_t ref;

	do {
		exchange->last_ref = exchange->last_ref % INT32_MAX + 1;
		ref = exchange->last_ref + (exchange->plays_parties ? FIRST_PARTY_REF : 0);
	} while (circuit_with_ref(exchange, ref));
	return ref;
}

static void read_parameters(const struct circuit *circuit, const struct isup_message *message, struct call_info *info)
{
	size_t left_out = mapping_from_isup(message, exchange_of(circuit)->settings[ISUP_OWN_PARAMETER], info);

	if (left_out)
		circuit_complain(circuit, ISUP_MALFORMED, "%zu bad parameters of %s are left out", left_out,
				 isup_type_name(message->type));
}

static void indicate_with_keys(struct circuit *circuit, enum signal_type type, const struct call_info *info,
			       struct call_params params, bool is_overlap)
{
	struct ssf_param all[SSF_MAX_PARAMS + 1];
	struct call_keys keys;

	call_info_to_keys(info, params, 0, &keys);
	memcpy(all + 1, keys.params, keys.count * sizeof(*all));
	all[1 + keys.count] = (struct ssf_param){ "overlap", "1" };
	exchange_indicate(exchange_of(circuit), circuit->call.ref, type, all, 1 + keys.count + is_overlap);
}

static void offer(struct circuit *circuit, const struct isup_message *iam)
{
	struct exchange *exchange = exchange_of(circuit);
	bool is_overlap = circuit->trunk->overlap && !digits_end_with_stop(isup_find(iam, ISUP_CALLED), 2);
	struct call_info info = { 0 };

	circuit->call.hops = isup_octet(iam, ISUP_HOP_COUNTER) & HOP_BITS;
	circuit->call.capability = isup_octet(iam, ISUP_UID_CAPABILITY);
	read_parameters(circuit, iam, &info);
	if (!call_info_get(&info, CALL_CALLED).data || (!is_overlap && !*call_info_number(&info, CALL_CALLED).digits)) {
		circuit_release(circuit, CAUSE_INVALID_NUMBER, -1, false);
	} else {
		exchange->counters[ISUP_CALLS_IN]++;
		circuit_give_ref(circuit, free_ref(exchange));
		circuit_enter(circuit, CIRCUIT_SEIZED);
		indicate_with_keys(circuit, SIGNAL_SETUP, &info, PARAMS_WITH_KEYS, is_overlap);
		take_charging(circuit, iam);
	}
	call_info_free(&info);
}

static void hold_back(struct circuit *circuit, struct octets whole)
{
	uint8_t framed[2 + ISUP_MAX_MESSAGE] = { whole.length >> 8, whole.length };

	memcpy(framed + 2, whole.data, whole.length);
	if (circuit->call.early.length > MAX_HELD ||
	    !kept_add(&circuit->call.early, (struct octets){ framed, 2 + whole.length }))
		circuit_release(circuit, CAUSE_RESOURCE_UNAVAILABLE, -1, false);
}

/* False if the circuit cannot take a call now. */
static bool make_way(struct circuit *circuit, const struct isup_message *iam)
{
	if (circuit->state == CIRCUIT_SEIZED && circuit->call.is_outgoing && !circuit->call.has_backward) {
		exchange_of(circuit)->counters[ISUP_DUAL_SEIZURES]++;
		if (is_controlled_here(circuit))
			return false;
		circuit_give_up(circuit, CIRCUIT_IDLE);
	}
	if (circuit->state != CIRCUIT_IDLE) {
		circuit_complain(circuit, ISUP_UNEXPECTED, "an IAM, though it is not idle");
		return false;
	}
	if (isup_octet(iam, ISUP_CATEGORY) == CATEGORY_TEST_CALL)
		return true;
	/* 2.8.2.3: one who calls on a circuit has it unblocked; and one who calls on ours must be told again. */
	circuit->is_blocked_far = circuit->has_failed_far = false;
	circuit_review(circuit);
	maintenance_block_again(circuit);
	return !is_blocked_here(circuit);
}

static void receive_initial(struct circuit *circuit, const struct isup_message *iam, struct octets whole)
{
	if (!make_way(circuit, iam) || !obey_instructions(circuit, iam, SIGNAL_SETUP))
		return;
	if (isup_octet(iam, ISUP_CONNECTION) & CONTINUITY_CHECK) {
		circuit_enter(circuit, CIRCUIT_CHECKING);
		hold_back(circuit, whole);
	} else {
		offer(circuit, iam);
	}
}

/* After a failure the far end tests the circuit by itself, and ends that with REL. */
static void receive_continuity(struct circuit *circuit, const struct isup_message *cot)
{
	struct kept held = circuit->call.early;
	struct isup_message message;

	circuit->call.early = (struct kept){ 0 };
	if (!(isup_octet(cot, ISUP_CONTINUITY) & CONTINUITY_SUCCESS)) {
		circuit_log(circuit, SSF_LOG_NOTICE, "the continuity check has failed");
		circuit_give_up(circuit, CIRCUIT_IDLE);
	}
	for (size_t at = 0, length; at < held.length && has_call(circuit); at += 2 + length) {
		struct octets whole = { held.data + at + 2, length = held.data[at] << 8 | held.data[at + 1] };

		if (isup_read(whole, &message) && at)
			call_receive(circuit, &message, whole);
		else if (!at)
			offer(circuit, &message);
	}
	kept_clear(&held);
}

static void receive_digits(struct circuit *circuit, const struct isup_message *sam)
{
	struct octets value = isup_find(sam, ISUP_SUBSEQUENT);
	uint8_t octets[UINT8_MAX + 1];
	struct number number;

	/* It has one octet less before its digits than other numbers. */
	memcpy(octets + 1, value.data, value.length);
	octets[0] = isup_octet(sam, ISUP_SUBSEQUENT);
	if (!number_decode((struct octets){ octets, value.length + 1 }, &number)) {
		circuit_complain(circuit, ISUP_MALFORMED, "a SAM with a bad number");
		return;
	}
	if (circuit->state == CIRCUIT_SEIZED)
		circuit_enter(circuit, CIRCUIT_SEIZED);
	if (*number.digits)
		INDICATE(circuit, SIGNAL_DIGITS, { "digits", number.digits });
	if (digits_end_with_stop(value, 1))
		INDICATE(circuit, SIGNAL_ADDRESS_END, );
}

/* Backward */

/* ACM and CPG. An ACM that says nothing is only for the timers. */
static void receive_progress(struct circuit *circuit, const struct isup_message *message)
{
	uint8_t event = isup_octet(message, ISUP_EVENT) & EVENT_BITS;
	bool is_free = (isup_octet(message, ISUP_BACKWARD) & BACKWARD_STATUS) == BACKWARD_SUBSCRIBER_FREE;
	bool is_inband = event == EVENT_INBAND || isup_octet(message, ISUP_OPTIONAL_BACKWARD) & INBAND_AVAILABLE;
	bool alerts = message->type == ISUP_ACM ? is_free : event == EVENT_ALERTING;

	if (message->type == ISUP_ACM)
		circuit_enter(circuit, CIRCUIT_ADDRESSED);
	if (isup_octet(message, ISUP_UID_ACTION) & UID_T9 && circuit->state == CIRCUIT_ADDRESSED)
		timer_stop(&exchange_of(circuit)->timers, &circuit->timer);
	if (!circuit->call.is_outgoing || circuit->state == CIRCUIT_ANSWERED)
		return;
	if (alerts)
		INDICATE(circuit, SIGNAL_PROGRESS, { "event", "alerting" });
	if (is_inband || (!alerts && message->type == ISUP_CPG))
		INDICATE(circuit, SIGNAL_PROGRESS, { "event", is_inband ? "inband" : "progress" });
}

/* SetupConf has only one of the backward parameters. */
static void receive_answer(struct circuit *circuit, const struct isup_message *message)
{
	struct call_info info = { 0 };

	circuit_enter(circuit, CIRCUIT_ANSWERED);
	read_parameters(circuit, message, &info);
	indicate_with_keys(circuit, SIGNAL_ANSWER, &info,
			   exchange_of(circuit)->plays_parties ? PARAMS_BACKWARD
							       : CALL_PARAMS(CALL_BACKWARD_GVNS, CALL_BACKWARD_GVNS),
			   false);
	call_info_free(&info);
}

/* We have said in the IAM all that we know. */
static void receive_information_request(struct circuit *circuit, const struct isup_message *request UNUSED)
{
	struct isup_message message;

	isup_begin(&message, ISUP_INF);
	ISUP_ADD(&message, ISUP_INFORMATION, 0x01 /* the calling number is not available */, 0x00);
	circuit_send(circuit, &message);
}

/* Either way */

/* SigCon has only the network's. A subscriber's own concerns no service, and goes straight to the other party. */
static void receive_suspension(struct circuit *circuit, const struct isup_message *message)
{
	struct circuit *partner = circuit_with_ref(exchange_of(circuit), circuit->call.partner);
	enum signal_type type = message->type == ISUP_SUS ? SIGNAL_SUSPEND : SIGNAL_RESUME;
	struct isup_message onward;

	if (isup_octet(message, ISUP_SUSPENSION) & NETWORK_INITIATED) {
		INDICATE(circuit, type, );
	} else if (partner && partner->call.partner == circuit->call.ref && partner->state == CIRCUIT_ANSWERED) {
		isup_begin(&onward, message->type);
		ISUP_ADD(&onward, ISUP_SUSPENSION, 0);
		call_send(partner, type, &onward);
	}
}

/* Its charging has been taken. What it has for other applications goes on at once. */
static void receive_application(struct circuit *circuit, const struct isup_message *message UNUSED)
{
	struct circuit *partner = circuit_with_ref(exchange_of(circuit), circuit->call.partner);
	struct isup_message onward;

	if (partner && partner->call.pending && partner->call.pending_for == SIGNAL_APM) {
		isup_begin(&onward, ISUP_APM);
		call_send(partner, SIGNAL_APM, &onward);
	}
}

/* When two REL cross, each is answered, and ours still waits for its own RLC. */
static void receive_release(struct circuit *circuit, const struct isup_message *message)
{
	circuit_send_bare(circuit, ISUP_RLC);
	if (!has_call(circuit))
		return;
	obey_instructions(circuit, message, SIGNAL_RELEASE);
	if (circuit->call.ref)
		take_charging(circuit, message);
	circuit_drop_call(circuit, cause_decode(isup_find(message, ISUP_CAUSE)));
	circuit_enter(circuit, CIRCUIT_IDLE);
}

static void receive_release_complete(struct circuit *circuit)
{
	bool was_reset = circuit->state == CIRCUIT_RESETTING;

	if (has_call(circuit)) {
		circuit_complain(circuit, ISUP_UNEXPECTED, "an RLC, though we have sent no REL");
		circuit_release(circuit, CAUSE_PROTOCOL_ERROR, -1, true);
	} else if (was_reset || circuit->state == CIRCUIT_RELEASING) {
		circuit_enter(circuit, CIRCUIT_IDLE);
		if (was_reset)
			maintenance_block_again(circuit);
	}
}

/* 2.9.5.1: until the two ends have agreed that there is a call, only a reset can bring them into step. */
static void receive_unexpected(struct circuit *circuit, const struct isup_message *message)
{
	if (circuit->state >= CIRCUIT_RELEASING) /* it has crossed our message */
		return;
	circuit_complain(circuit, ISUP_UNEXPECTED, "an unexpected %s", isup_type_name(message->type));
	if (circuit->state == CIRCUIT_IDLE || !circuit->call.has_backward)
		circuit_reset(circuit);
}

// clang-format off
static const struct rule {
	enum isup_type type;
	enum way way;
	uint32_t states;
	enum signal_type signal;
	void (*receive)(struct circuit *circuit, const struct isup_message *message);
} rules[] = {
	{ ISUP_SAM, FORWARD,    IN_CALL,                      SIGNAL_DIGITS,   receive_digits },
	{ ISUP_ACM, BACKWARD,   IN(SEIZED),                   SIGNAL_PROGRESS, receive_progress },
	{ ISUP_CPG, BACKWARD,   IN_CALL,                      SIGNAL_PROGRESS, receive_progress },
	{ ISUP_CPG, FORWARD,    IN(ADDRESSED) | IN(ANSWERED), SIGNAL_PROGRESS, receive_progress },
	{ ISUP_CON, BACKWARD,   IN(SEIZED),                   SIGNAL_ANSWER,   receive_answer },
	{ ISUP_ANM, BACKWARD,   IN(SEIZED) | IN(ADDRESSED),   SIGNAL_ANSWER,   receive_answer },
	{ ISUP_INR, BACKWARD,   IN_CALL,                      SIGNAL_COUNT,    receive_information_request },
	{ ISUP_SUS, EITHER_WAY, IN(ANSWERED),                 SIGNAL_SUSPEND,  receive_suspension },
	{ ISUP_RES, EITHER_WAY, IN(ANSWERED),                 SIGNAL_RESUME,   receive_suspension },
	{ ISUP_APM, EITHER_WAY, IN_CALL,                      SIGNAL_APM,      receive_application },
};
// clang-format on

static void receive_in_call(struct circuit *circuit, const struct isup_message *message)
{
	struct call *call = &circuit->call;
	const struct rule *rule = rules;

	while (rule < rules + ARRAY_SIZE(rules) &&
	       (rule->type != message->type || !(rule->way & (call->is_outgoing ? BACKWARD : FORWARD)) ||
		!(rule->states & BIT(circuit->state))))
		rule++;
	if (rule == rules + ARRAY_SIZE(rules)) {
		receive_unexpected(circuit, message);
		return;
	}
	if (call->is_outgoing) {
		call->has_backward = true;
		kept_clear(&call->early);
	}
	if (rule->signal != SIGNAL_COUNT && !obey_instructions(circuit, message, rule->signal))
		return;
	/* A tariff that comes with the answer is to hold from it. */
	take_charging(circuit, message);
	rule->receive(circuit, message);
}

void call_receive(struct circuit *circuit, const struct isup_message *message, struct octets whole)
{
	bool is_checking = circuit->state == CIRCUIT_CHECKING;

	if (message->type == ISUP_IAM)
		receive_initial(circuit, message, whole);
	else if (message->type == ISUP_REL)
		receive_release(circuit, message);
	else if (message->type == ISUP_RLC)
		receive_release_complete(circuit);
	else if (message->type == ISUP_CCR)
		circuit_complain(circuit, ISUP_UNEXPECTED,
				 "a continuity check is asked for, and we have no bearer to loop");
	else if (is_checking && message->type == ISUP_COT)
		receive_continuity(circuit, message);
	else if (is_checking && (message->type == ISUP_SAM || message->type == ISUP_APM))
		hold_back(circuit, whole);
	else
		receive_in_call(circuit, message);
}
