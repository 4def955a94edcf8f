/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SCCP messages in sequence, each after one octet of length, plus 256 if that is 0. What arrives is sent back. */
#include <stdlib.h>

#include "tests/fuzz/target.h"
#include "protocol/sccp/sclc.h"

#define MAX_REASSEMBLIES 3

static bool transfer(UNUSED void *user, UNUSED struct sclc_label to, struct octets octets)
{
	struct sccp_message message;

	MUST(octets.length <= SCCP_MAX_IN_SIGNAL_UNIT && !sccp_message_decode(octets, &message));
	return true;
}

static void deliver(void *sclc, struct sclc_label from, const struct sccp_message *message)
{
	const struct sccp_message answer = {
		.type = SCCP_UDT, .called = message->calling, .calling = message->called, .data = message->data
	};

	MUST(message->data.length <= (size_t)SCCP_MAX_SEGMENTS * SCCP_MAX_DATA);
	sclc_send(sclc, from, &answer);
}

static void dropped(UNUSED void *user, UNUSED struct sclc_label from, UNUSED enum sclc_drop kind, const char *reason)
{
	MUST(reason && *reason);
}

static void check_round_trip(struct octets input)
{
	char text[SCCP_PARTY_TEXT_SIZE];
	uint8_t octets[SCCP_MAX_MESSAGE];
	struct sccp_message first, second;
	struct sccp_party party;
	size_t length;

	if (sccp_message_decode(input, &first))
		return;
	sccp_party_from_text(sccp_party_to_text(&first.calling, text), &party, NULL);
	length = sccp_message_encode(&first, octets);
	if (!length)
		return;
	MUST(!sccp_message_decode((struct octets){ octets, length }, &second));
	MUST(first.type == second.type && same_octets(first.data, second.data));
	MUST(sccp_party_equal(&first.called, &second.called) && sccp_party_equal(&first.calling, &second.calling));
}

void fuzz_sccp(struct octets input)
{
	static const struct sclc_user callbacks = { .transfer = transfer, .deliver = deliver, .dropped = dropped };
	uint64_t now_ms = 0;
	struct sclc sclc;

	sclc_init(&sclc, &callbacks, &sclc);
	sclc.ssn = 241;
	sclc.max_reassemblies = MAX_REASSEMBLIES;
	for (size_t at = 0, length; at < input.length; at += length) {
		uint8_t *message;

		length = input.data[at++];
		if (!length && at < input.length)
			length = 256 + input.data[at++];
		if (length > input.length - at)
			length = input.length - at;
		message = exact_copy((struct octets){ input.data + at, length });
		check_round_trip((struct octets){ message, length });
		sclc_receive(&sclc, (struct sclc_label){ .point_code = 2 }, (struct octets){ message, length });
		free(message);
		MUST(sclc.reassemblies.count <= MAX_REASSEMBLIES);
		sclc_set_time(&sclc, now_ms += 500);
	}
	sclc_resume(&sclc, 0, SCCP_MAX_POINT_CODE);
	sclc_set_time(&sclc, now_ms + sclc.reassembly_ms);
	MUST(!sclc.reassemblies.count && sclc_next_deadline(&sclc) == UINT64_MAX);
	sclc_clear(&sclc);
}
