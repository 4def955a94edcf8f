/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/edition.h"

/*
 * CS1's rules are read from the test purposes of ETS 300 374-3, and CS3's from those of EN 301 933. That CS2 behaves
 * as CS3 is our inference. Which operations, fields, events and errors an edition has is in operations.def and asn1/.
 */
const struct edition_rules editions[EDITION_COUNT] = {
	[EDITION_CS1] = {
		.name = "CS1",
		.rejects_missing_fields = true,
		.aborts_on_unexpected_operation = true,
		.prearranged_end = true,
		.aborts_on_unreported_release = true,
		.needs_leg_for_either_party = true,
		.one_instruction_answers_all = true,
		.continues_only_when_waiting = true,
		.one_attempt_per_dialogue = true,
		.resources_only_when_waiting = true,
		.cancels_only_interaction = true,
		.needs_send_calculation = true,
		.furnishes_only_when_waiting = true,
		.disconnects_after_bad_reply = true,
	},
	[EDITION_CS2] = { .name = "CS2" },
	[EDITION_CS3] = { .name = "CS3" },
};
