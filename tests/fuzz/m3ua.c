/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * M3UA messages in sequence, into one association. The first octet chooses our role and keys. Then each message comes
 * after two octets: the tenths of a second that pass before it, and its length in words. A length of 0 takes the rest.
 * If the time is odd, the length field in the header is put right, so that more gets past that check.
 */
#include <stdlib.h>

#include "protocol/sigtran/m3ua/association.h"
#include "tests/fuzz/target.h"

#define OWN_POINT_CODE 1
/* An audit of 300 destinations takes five DUNAs and two DAVAs. */
#define MAX_ANSWERS 7

static struct run {
	struct association association;
	struct point_codes wanted;
	size_t sent;
	bool sent_error;
} run;

static void send(UNUSED void *user, struct octets octets)
{
	struct m3ua_message message;

	MUST(!m3ua_decode(octets, &message) && octets.length == osmo_load32be(octets.data + 4) &&
	     octets.length % 4 == 0);
	MUST(message.kind != M3UA_DATA);
	run.sent++;
	run.sent_error |= message.kind == M3UA_ERROR;
}

/* What arrives must come out the same when it is written and read again. */
static void deliver(UNUSED void *user, const struct ssf_sigtran_msu *msu)
{
	struct m3ua_message message;
	struct m3ua_writer writer;
	struct octets data;

	MUST(run.association.state != ASP_DOWN && association_is_local(&run.association, msu->dpc));
	if (msu->length > UINT8_MAX)
		return;
	MUST(!m3ua_decode(association_data(&run.association, 0, msu, &writer), &message));
	data = m3ua_find(message.parameters, M3UA_IEI_PROT_DATA);
	MUST(osmo_load32be(data.data) == msu->opc && data.data[M3UA_ROUTING_LABEL - 1] == msu->sls);
	MUST(same_octets((struct octets){ data.data + M3UA_ROUTING_LABEL, data.length - M3UA_ROUTING_LABEL },
			 (struct octets){ msu->data, msu->length }));
}

static void explained(UNUSED void *user, const char *text)
{
	MUST(text && *text);
}

static void destinations(UNUSED void *user, uint32_t first, uint32_t last, bool available)
{
	MUST(first <= last && point_codes_hold(&run.association.unavailable, first) == !available);
}

static void sccp_unavailable(UNUSED void *user, uint32_t point_code)
{
	MUST(point_code <= SCCP_MAX_POINT_CODE);
}

static void begin(uint8_t choice)
{
	static const struct association_user callbacks = { send,      deliver,	    explained,
							   explained, destinations, sccp_unavailable };
	struct association_config config = {
		.is_gateway = choice & 1,
		.never_registers = choice & 2,
		.own_point_codes = { OWN_POINT_CODE, choice & 4 ? 3 : OWN_POINT_CODE },
		.key_count = (choice >> 3) % (M3UA_MAX_KEYS + 1),
	};

	for (size_t i = 0; i < config.key_count; i++)
		config.keys[i] = (struct routing_key){ i + !config.never_registers, OWN_POINT_CODE };
	run = (struct run){ .association.callbacks = &callbacks, .wanted.bits[0] = 0xff };
	association_configure(&run.association, &config);
	if (config.is_gateway)
		run.association.state = ASP_ACTIVE;
	else
		asp_start(&run.association, false);
}

static void receive(struct octets input, bool mend)
{
	uint8_t *octets = exact_copy(input);
	bool is_error = input.length >= 4 && !octets[2] && !octets[3];

	if (mend && input.length >= M3UA_HEADER)
		osmo_store32be(input.length, octets + 4);
	run.sent = run.sent_error = 0;
	if (association_receive(&run.association, (struct octets){ octets, input.length }))
		MUST(run.association.config.is_gateway && !run.sent);
	MUST(run.sent <= MAX_ANSWERS && !(is_error && run.sent_error));
	free(octets);
}

void fuzz_m3ua(struct octets input)
{
	struct association *association = &run.association;

	if (!input.length)
		return;
	begin(input.data[0]);
	for (size_t at = 1, length; at + 2 <= input.length; at += length) {
		uint8_t tenths = input.data[at++];

		length = (size_t)input.data[at++] * 4;
		if (!length || length > input.length - at)
			length = input.length - at;
		association->now_ms += tenths * UINT64_C(100);
		asp_expire(association);
		receive((struct octets){ input.data + at, length }, tenths & 1);
		ssnm_audit(association, &run.wanted);
		/* Whatever the gateway has said, we are active, or have been told to stand by, or will try again. */
		MUST(association->state == ASP_ACTIVE || association->state == ASP_STANDBY ||
		     association->deadline > association->now_ms);
	}
}
