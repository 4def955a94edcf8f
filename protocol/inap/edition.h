/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The editions of INAP. They share one engine; the rules that differ between them are the table in edition.c. */
#pragma once

#include "base/util.h"

enum edition {
	EDITION_CS1,
	EDITION_CS2,
	EDITION_CS3,
	EDITION_COUNT
};

struct edition_rules {
	const char *name;
	/* A missing mandatory field is rejected as mistyped, not answered with missingParameter. */
	bool rejects_missing_fields;
	/* An operation without errors that comes in the wrong state of a call aborts the dialogue, not just itself. */
	bool aborts_on_unexpected_operation;
	/* When nothing is left to do, both sides know it, and no End is sent unless it carries an answer. */
	bool prearranged_end;
	/* A monitored call that ends with nothing to report aborts the dialogue, since the SCF cannot know. */
	bool aborts_on_unreported_release;
	/* Arming an event that either party can cause needs a legID; otherwise the controlling party is meant. */
	bool needs_leg_for_either_party;
	/* Requests are not counted, since no instruction can name a leg: one Continue answers them all. */
	bool one_instruction_answers_all;
	/* Continue is out of sequence in Monitoring. Otherwise it has no effect there (IN3_A_BASIC_SCI_BV_35). */
	bool continues_only_when_waiting;
	/* InitiateCallAttempt may only open a dialogue, never add to a call. */
	bool one_attempt_per_dialogue;
	/* A party can be connected to a resource only while its call waits for instructions, not in Monitoring. */
	bool resources_only_when_waiting;
	/* Cancel by invoke id is only for user interaction: rejected without a call, and of nothing else in one. */
	bool cancels_only_interaction;
	/* ApplyCharging must ask for its report, with sendCalculationToSCPIndication. */
	bool needs_send_calculation;
	/* FurnishChargingInformation is out of sequence in Monitoring. */
	bool furnishes_only_when_waiting;
	/* A resource that may disconnect does so after improperCallerResponse too, and does not wait to ask again. */
	bool disconnects_after_bad_reply;
};

extern const struct edition_rules editions[EDITION_COUNT];
