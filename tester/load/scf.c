/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/load/scf.h"

#include <string.h>

#include "protocol/inap/operations.h"
#include "protocol/tcap/component.h"

#define NOTIFY_AND_CONTINUE 1
#define CONSTRUCTED(number) (BER_CONTEXT(number) | BER_CONSTRUCTED)

#define CALL_EVENTS (BIT(DP_O_ANSWER) | BIT(DP_O_CALLED_PARTY_BUSY) | BIT(DP_O_ABANDON) | BIT(DP_O_DISCONNECT))

/* The argument follows, and ber_close() ends the component. */
static size_t open_invoke(struct ber_writer *writer, int invoke_id, enum opcode code)
{
	size_t invoke = ber_open(writer, BER_ID(TCAP_INVOKE));

	ber_put_integer(writer, BER_INTEGER, invoke_id);
	ber_put_integer(writer, BER_INTEGER, code);
	return invoke;
}

static void put_event(struct ber_writer *writer, enum dp dp, uint8_t leg_id)
{
	size_t event = ber_open(writer, BER_SEQUENCE), leg;

	ber_put_integer(writer, BER_CONTEXT(0), dp);
	ber_put_integer(writer, BER_CONTEXT(1), NOTIFY_AND_CONTINUE);
	leg = ber_open(writer, CONSTRUCTED(2));
	ber_put(writer, BER_CONTEXT(0), (struct octets){ &leg_id, 1 });
	ber_close(writer, leg);
	ber_close(writer, event);
}

/* Each event is armed on every leg whose party can cause it. */
static void put_request_report(struct ber_writer *writer, dp_set events)
{
	size_t invoke = open_invoke(writer, 1, OP_requestReportBCSMEvent), argument = ber_open(writer, BER_SEQUENCE);
	size_t list = ber_open(writer, CONSTRUCTED(0));

	for (enum dp dp = 0; events >> dp; dp++) {
		if (events & BIT(dp) && dps[dp].party != PARTY_CALLED)
			put_event(writer, dp, 1);
		if (events & BIT(dp) && dps[dp].party != PARTY_CALLING)
			put_event(writer, dp, 2);
	}
	ber_close(writer, list);
	ber_close(writer, argument);
	ber_close(writer, invoke);
}

/* Less the first, which no call can come back to. */
static dp_set events_of(enum half half)
{
	dp_set events = 0;

	for (enum dp dp = 1; dp < DP_LIMIT; dp++)
		events |= dp_name(dp) && dps[dp].half == half ? BIT(dp) : 0;
	return events & ~(BIT(DP_ORIG_ATTEMPT) | BIT(DP_TERM_ATTEMPT));
}

static void put_continue(struct ber_writer *writer)
{
	ber_close(writer, open_invoke(writer, 2, OP_continue));
}

static void put_connect(struct ber_writer *writer, const char *destination)
{
	size_t invoke = open_invoke(writer, 2, OP_connect), argument = ber_open(writer, BER_SEQUENCE);
	size_t list = ber_open(writer, CONSTRUCTED(0));
	struct number number = { NAI_NATIONAL, INDICATORS_ISDN_PLAN, "" };
	uint8_t octets[MAX_NUMBER_OCTETS];

	strncpy(number.digits, destination, sizeof(number.digits) - 1);
	ber_put(writer, BER_OCTETS, (struct octets){ octets, number_encode(&number, octets) });
	ber_close(writer, list);
	ber_close(writer, argument);
	ber_close(writer, invoke);
}

static void put_release_call(struct ber_writer *writer)
{
	size_t invoke = open_invoke(writer, 1, OP_releaseCall);
	uint8_t cause[2];

	cause_encode(CAUSE_CALL_REJECTED, LOCATION_USER, cause);
	ber_put(writer, BER_OCTETS, (struct octets){ cause, sizeof(cause) });
	ber_close(writer, invoke);
}

void scf_write_answer(struct ber_writer *writer, const struct tcap_message *begin, enum scf_answer answer,
		      uint32_t own_id, const char *destination)
{
	struct tcap_message message = { .type = TCAP_END, .dtid = begin->otid };
	uint8_t octets[SCF_MAX_MESSAGE];
	struct ber_writer components = BER_WRITER(octets);

	if (begin->dialogue.pdu == TCAP_AARQ) {
		message.dialogue.pdu = answer == SCF_ABORT ? TCAP_ABRT : TCAP_AARE;
		message.dialogue.version = begin->dialogue.version;
		message.dialogue.context = begin->dialogue.context;
	}
	switch (answer) {
	case SCF_MONITOR:
		message.type = TCAP_CONTINUE;
		message.otid = tcap_id_from_number(own_id);
		put_request_report(&components, CALL_EVENTS);
		put_connect(&components, destination);
		break;
	case SCF_WATCH_O:
	case SCF_WATCH_T:
		message.type = TCAP_CONTINUE;
		message.otid = tcap_id_from_number(own_id);
		put_request_report(&components, events_of(answer == SCF_WATCH_O ? HALF_O : HALF_T));
		put_continue(&components);
		break;
	case SCF_CONTINUE:
		put_continue(&components);
		break;
	case SCF_CONNECT:
		put_connect(&components, destination);
		break;
	case SCF_RELEASE:
		put_release_call(&components);
		break;
	case SCF_ABORT:
		message.type = TCAP_ABORT;
		break;
	}
	message.components = ber_written(&components);
	tcap_message_write(writer, &message);
}

/* Takes the next component, which must invoke this operation, and finds one primitive field of its argument. */
static bool read_field(struct octets *components, enum opcode code, uint32_t tag, struct octets *contents)
{
	struct tcap_component invoke;
	struct ber_element argument, field;

	if (!tcap_component_read(components, &invoke) || invoke.type != TCAP_INVOKE || invoke.code != (int32_t)code ||
	    !ber_read(&invoke.parameter, &argument))
		return false;
	while (ber_read(&argument.contents, &field)) {
		*contents = field.contents;
		if (field.tag == tag)
			return true;
	}
	return false;
}

bool scf_read_initial_dp(struct octets *components, struct number *called)
{
	struct octets contents;

	return read_field(components, OP_initialDP, BER_CONTEXT(2), &contents) && number_decode(contents, called);
}

bool scf_read_event_report(struct octets *components, enum dp *event)
{
	struct octets contents;

	if (!read_field(components, OP_eventReportBCSM, BER_CONTEXT(0), &contents) || contents.length != 1)
		return false;
	*event = contents.data[0];
	return true;
}

static bool read_initial_dp_field(struct octets components, uint32_t number, struct octets *contents)
{
	return read_field(&components, OP_initialDP, BER_CONTEXT(number), contents);
}

bool scf_read_trigger(struct octets components, struct scf_trigger *trigger)
{
	struct octets key, calling, event;

	*trigger = (struct scf_trigger){ 0 };
	if (!read_initial_dp_field(components, 0, &key) || !ber_integer(key, &trigger->service_key))
		return false;
	if (read_initial_dp_field(components, 28, &event) && event.length == 1 && event.data[0] < DP_LIMIT)
		trigger->dp = event.data[0];
	return !read_initial_dp_field(components, 3, &calling) || number_decode(calling, &trigger->calling);
}
