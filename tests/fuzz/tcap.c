/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One TCAP message. What can be read must read the same once written again, and an engine must take anything. */
#include "tests/fuzz/script.h"
#include "protocol/tcap/component.h"
#include "protocol/tcap/message.h"

/* Dialogue 1 is active, and dialogue 2 waits for the SCF's first message. Both calls wait for instructions. */
#define PREAMBLE                                                                                                       \
	"Set dialogue-portion=no\n"                                                                                    \
	"SetTrigger dp=analysedInformation key=1 called=8\n"                                                           \
	"SetupInd ref=1 called=800 calling=1001\n"                                                                     \
	"Tcap 6509480107490400000001\n"                                                                                \
	"SetupInd ref=2 called=800 calling=1002\n"

static void check_components(struct octets components)
{
	struct tcap_component first, second;

	while (components.length && tcap_component_read(&components, &first)) {
		uint8_t octets[SCRIPT_MAX_MESSAGE];
		struct ber_writer writer = BER_WRITER(octets);
		struct octets written;

		if (first.code == TCAP_NO_CODE && first.type != TCAP_REJECT)
			continue;
		tcap_component_write(&writer, &first);
		written = ber_written(&writer);
		if (writer.overflow)
			continue;
		MUST(tcap_component_read(&written, &second) && !written.length);
		MUST(first.type == second.type && first.invoke_id == second.invoke_id);
		MUST(first.type == TCAP_REJECT ||
		     (first.code == second.code && same_octets(first.parameter, second.parameter)));
	}
}

static void check_round_trip(struct octets input)
{
	uint8_t octets[SCRIPT_MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);
	struct tcap_message first, second;

	if (!tcap_message_read(input, &first))
		return;
	check_components(first.components);
	if (first.dialogue.pdu == TCAP_BAD_PDU || first.type == TCAP_UNIDIRECTIONAL)
		return; /* we write neither */
	tcap_message_write(&writer, &first);
	if (writer.overflow)
		return;
	MUST(tcap_message_read(ber_written(&writer), &second));
	MUST(first.type == second.type && first.dialogue.pdu == second.dialogue.pdu);
	MUST(first.otid.length == second.otid.length && tcap_id_number(first.otid) == tcap_id_number(second.otid));
	MUST(first.dtid.length == second.dtid.length && tcap_id_number(first.dtid) == tcap_id_number(second.dtid));
	MUST(same_octets(first.components, second.components));
}

void fuzz_tcap(struct octets input)
{
	struct player *player = player_open();

	check_round_trip(input);
	player_play(player, (struct octets){ (const uint8_t *)PREAMBLE, sizeof(PREAMBLE) - 1 });
	player_receive_tcap(player, input);
	player_close(player);
}
