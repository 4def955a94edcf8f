/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The roles in which we lend our resources to a call of another SSF. Such a call is a half with one leg, is never
 * routed, and opens its dialogue with AssistRequestInstructions.
 */
#pragma once

#include "cph/service.h"

enum role {
	ROLE_INITIATING, /* an ordinary call */
	ROLE_ASSISTING,
	ROLE_HANDED_OFF,
	ROLE_PERIPHERAL,
	ROLE_COUNT
};

enum role role_for_number(const struct settings *settings, const char *called);
enum role role_of(const struct leg *leg);
/* False if the number of this new call asks for no role. */
bool role_take_call(struct leg *calling);
/* Refuses an operation that has no place in the role of its call. */
bool role_screen(struct op *op);

/* Reads a member of the setting scf-by-id. */
bool peer_from_text(const char *text, struct ssf_peer *peer);
