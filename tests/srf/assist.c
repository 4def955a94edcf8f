/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One ssfd assists another. This program is the SCF of both, and the switch between them: it passes the temporary
 * connection on, and joins the caller to it. Each of several callers keys in a PIN that is the number to be called.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/isup.h"
#include "base/text.h"
#include "protocol/inap/codec.h"
#include "protocol/inap/operations.h"
#include "protocol/tcap/component.h"
#include "protocol/tcap/message.h"
#include "tests/ssfd/peer.h"
#include "tests/tap.h"

#define CALLS 3

/* The assisting SSF knows the SCF with the id 88, and no other, under this subsystem number. */
#define SCF_ID "88"
#define SCF_SSN 12

struct dialogue {
	const struct daemon *ssf;
	struct tcap_id ours, theirs;
	int last_invoke_id;
};

struct call {
	struct dialogue initiating, assisting;
	char correlation_id[8];
	char pin[8];
	char temporary_ref[16]; /* at the initiating SSF. At the assisting SSF it is the caller's own ref. */
};

static struct daemon initiating, assisting;
static struct call calls[CALLS];

/* The SCF */

struct received {
	struct sccp_party to;
	struct tcap_message message;
	struct tcap_component component;
	void *value; /* of an invoke or a result */
	const struct inap_type *type;
};

/* The next message, which is good until the one after it. */
static const struct received *receive(const struct daemon *ssf)
{
	static struct received received;
	const struct inap_rules rules = { .edition = EDITION_CS3 };
	struct sccp_message unit = sccp_receive(ssf->scf);
	const struct inap_operation *operation;
	struct ssf_error why;

	if (received.value)
		inap_free(received.type, received.value);
	received = (struct received){ .to = unit.called };
	if (!tcap_message_read(unit.data, &received.message))
		bail_out("bad TCAP: %s", to_hex(unit.data));
	if (!tcap_component_read(&received.message.components, &received.component))
		return &received;
	operation = inap_operation(received.component.code);
	if (received.component.type != TCAP_INVOKE && received.component.type != TCAP_RESULT)
		bail_out("an operation was refused: %s", to_hex(unit.data));
	received.type = received.component.type == TCAP_INVOKE ? operation->argument.type : operation->result.type;
	if (inap_decode(received.type, &rules, received.component.parameter, &received.value, &why))
		bail_out("%s: %s", operation->name, why.text);
	return &received;
}

static void accept_dialogue(struct dialogue *dialogue, const struct daemon *ssf, const struct received *begin)
{
	static uint32_t last_id;

	*dialogue = (struct dialogue){ ssf, tcap_id_from_number(++last_id), begin->message.otid, 0 };
}

static void invoke(struct dialogue *dialogue, enum opcode code, const void *value)
{
	uint8_t octets[3][200];
	struct ber_writer argument = BER_WRITER(octets[0]), component = BER_WRITER(octets[1]);
	struct ber_writer message = BER_WRITER(octets[2]);
	struct sccp_message unit;

	if (value && !inap_encode(inap_operation(code)->argument.type, EDITION_CS3, value, &argument))
		bail_out("cannot encode %s", inap_operation(code)->name);
	tcap_component_write(&component, &(struct tcap_component){ .type = TCAP_INVOKE,
								   .invoke_id = ++dialogue->last_invoke_id,
								   .code = code,
								   .parameter = ber_written(&argument) });
	tcap_message_write(&message, &(struct tcap_message){ .type = TCAP_CONTINUE,
							     .otid = dialogue->ours,
							     .dtid = dialogue->theirs,
							     .components = ber_written(&component) });
	unit = unitdata(ber_written(&message));
	sccp_send(dialogue->ssf->scf, &unit);
}

static void establish(struct call *call, bool embedded)
{
	struct number address = { NAI_NATIONAL, INDICATORS_ISDN_PLAN, "77" };
	uint8_t octets[3][MAX_NUMBER_OCTETS];
	CorrelationID_t id =
		inap_string((struct octets){ octets[0], generic_digits_encode(call->correlation_id, octets[0]) });
	ScfID_t scf = inap_string((struct octets){ octets[1], text_to_octets(SCF_ID, octets[1], sizeof(octets[1])) });
	EstablishTemporaryConnectionArg_t argument = { .correlationID = embedded ? NULL : &id,
						       .scfID = embedded ? NULL : &scf };

	if (embedded)
		text_append(address.digits, sizeof(address.digits), SCF_ID "%s", call->correlation_id);
	argument.assistingSSPIPRoutingAddress =
		inap_string((struct octets){ octets[2], generic_number_encode(0, &address, octets[2]) });
	invoke(&call->initiating, OP_establishTemporaryConnection, &argument);
}

/* The SCF has only the correlation id to tell whose the new dialogue is. */
static struct call *correlate(const struct received *begin)
{
	const AssistRequestInstructionsArg_t *request = begin->value;
	struct number id;

	if (begin->component.code != OP_assistRequestInstructions ||
	    !generic_number_decode(inap_octets(&request->correlationID), &id))
		bail_out("no AssistRequestInstructions");
	for (struct call *call = calls; call < calls + CALLS; call++) {
		if (!strcmp(call->correlation_id, id.digits))
			return call;
	}
	bail_out("no call has the correlation id %s", id.digits);
}

static void ask_for_pin(struct call *call)
{
	const ConnectToResourceArg_t resource = { .resourceAddress.present = ResourceAddress_PR_none };
	const PromptAndCollectUserInformationArg_t prompt = { .collectedInfo = {
								      .present = CollectedInfo_PR_collectedDigits,
								      .choice.collectedDigits.maximumNbOfDigits = 4 } };

	invoke(&call->assisting, OP_connectToResource, &resource);
	invoke(&call->assisting, OP_promptAndCollectUserInformation, &prompt);
}

static void connect_to_pin(struct call *call, const ReceivedInformationArg_t *reply)
{
	struct number number = { NAI_NATIONAL, INDICATORS_ISDN_PLAN, "" };
	uint8_t octets[MAX_NUMBER_OCTETS];
	CalledPartyNumber_t destination, *list[] = { &destination };

	generic_digits_decode(inap_octets(&reply->choice.digitsResponse), number.digits, sizeof(number.digits));
	destination = inap_string((struct octets){ octets, number_encode(&number, octets) });
	invoke(&call->initiating, OP_disconnectForwardConnection, NULL);
	invoke(&call->initiating, OP_connect,
	       &(ConnectArg_t){ .destinationRoutingAddress.list = { .array = list, .count = 1 } });
}

/* The switch */

/* Gives the rest of the line. */
PRINTF_LIKE(2, 3) static const char *expect(const struct daemon *ssf, const char *format, ...)
{
	const char *line = line_receive(ssf->sigcon);
	char start[128];
	va_list args;

	va_start(args, format);
	vsnprintf(start, sizeof(start), format, args);
	va_end(args);
	if (!starts(line, start))
		bail_out("expected '%s', got '%s'", start, line);
	return line + strlen(start);
}

static int ref_of(const struct call *call)
{
	return (int)(call - calls) + 1;
}

static void offer(struct call *call)
{
	const char *rest;

	text_append(call->correlation_id, sizeof(call->correlation_id), "5%d7", ref_of(call));
	text_append(call->pin, sizeof(call->pin), "200%d", ref_of(call));
	line_send(initiating.sigcon, "SetupInd ref=%d called=8001 calling=100%d", ref_of(call), ref_of(call));
	accept_dialogue(&call->initiating, &initiating, receive(&initiating));
	establish(call, ref_of(call) == 2);
	rest = expect(&initiating, "SetupReq ref=");
	text_append(call->temporary_ref, sizeof(call->temporary_ref), "%.*s", (int)strcspn(rest, " "), rest);
	line_send(assisting.sigcon, "SetupInd ref=%d%s", ref_of(call), rest + strlen(call->temporary_ref));
}

static void join(const struct call *call)
{
	expect(&assisting, "SetupResp ref=%d", ref_of(call));
	line_send(initiating.sigcon, "SetupConf ref=%s", call->temporary_ref);
	expect(&initiating, "CallProgressReq ref=%d event=inband from=%s", ref_of(call), call->temporary_ref);
	expect(&assisting, "CallProgressReq ref=%d event=collect", ref_of(call));
}

static void finish(struct call *call)
{
	const struct received *result;
	char called[32];

	line_send(assisting.sigcon, "DataInd ref=%d digits=%s", ref_of(call), call->pin);
	result = receive(&assisting);
	CHECK(result->component.type == TCAP_RESULT &&
	      tcap_id_number(result->message.dtid) == tcap_id_number(call->assisting.ours));
	tap_result("the PIN comes on the dialogue that was correlated with its call");
	connect_to_pin(call, result->value);

	expect(&initiating, "ReleaseReq ref=%s", call->temporary_ref);
	expect(&initiating, "CallProgressReq ref=%d event=stop", ref_of(call));
	snprintf(called, sizeof(called), " called=%s calling=100%d", call->pin, ref_of(call));
	CHECK(strstr(expect(&initiating, "SetupReq"), called));
	tap_result("the caller is connected to the number that it keyed in");
	line_send(assisting.sigcon, "ReleaseInd ref=%d", ref_of(call));
	CHECK(receive(&assisting)->message.type == TCAP_END && receive(&initiating)->message.type == TCAP_END);
	tap_result("both dialogues end");
	line_send(initiating.sigcon, "ReleaseInd ref=%d", ref_of(call));
	expect(&initiating, "ReleaseReq");
}

int main(void)
{
	struct sccp_party scf = sccp_party_of(2, SCF_SSN);
	char options[256];

	snprintf(options, sizeof(options),
		 "--set assist-prefixes=77 --set scf-id-digits=2 --set scf-by-id." SCF_ID "=2,%s",
		 to_hex((struct octets){ scf.octets, scf.length }));
	initiating = daemon_start("", "");
	assisting = daemon_start("", options);

	for (struct call *call = calls; call < calls + CALLS; call++)
		offer(call);
	for (int i = 0; i < CALLS; i++) {
		const struct received *begin = receive(&assisting);

		CHECK(begin->to.length == scf.length && !memcmp(begin->to.octets, scf.octets, scf.length));
		tap_result("the request goes to the SCF whose id it was given");
		accept_dialogue(&correlate(begin)->assisting, &assisting, begin);
	}
	for (struct call *call = calls + CALLS - 1; call >= calls; call--) {
		ask_for_pin(call);
		join(call);
	}
	for (int i = 1; i <= CALLS; i++)
		finish(&calls[i % CALLS]);

	CHECK(starts(ask(initiating.sigcon, "Sync"), "Ok calls=0 dialogues=0 timers=0") &&
	      starts(ask(assisting.sigcon, "Sync"), "Ok calls=0 dialogues=0 timers=0"));
	tap_result("neither has anything left");
	CHECK(daemon_stop(&initiating) && daemon_stop(&assisting));
	tap_result("both exit cleanly");
	return tap_finish();
}
