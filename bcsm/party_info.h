/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The call parameters that pass after the set-up: the details that a party gives with an event, and those that go back
 * to the caller with the answer. They belong to the party, so every half that the call passes through has them.
 */
#pragma once

#include "bcsm/leg.h"

/* The leg that stands for the same party as `leg`, in the next half towards that party; or NULL. */
static inline struct leg *leg_further_on(const struct leg *leg)
{
	const struct leg *beyond = leg_beyond(leg);

	return beyond ? beyond->partner : NULL;
}

/* Keeps what has come with a signal for the report of its event. */
void leg_note_details(struct leg *leg, const struct signal *signal);
/* The leg is about to send a signal. If that passes its partner's event on to another half, the details go ahead. */
void leg_forward_details(struct leg *leg, const struct signal *signal);
/* Puts the details of the leg's present event into `values`, in place of any others, and returns how many there are. */
size_t leg_select_details(const struct leg *leg, struct octets values[CALL_PARAM_COUNT]);
/* SetupResp. Where two services have set the same parameter, the one nearer the caller has the last word. */
void leg_send_answer(struct leg *leg);
