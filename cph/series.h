/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Making half calls, and putting them in series. A half has at most one service. When a further one is triggered, it
 * gets a half of its own, between the leg that has met the trigger and that leg's party:
 *
 *	A ── [ first service ] ── B	becomes		A ── [ first service ] ── [ second service ] ── B
 *
 * The older half keeps all that its service has set up, and from then on takes the newer half for the party.
 */
#pragma once

#include "cph/csa.h"

/*
 * A half call whose one leg, in the initial segment, takes over the port of a calling party, and has the call of
 * `model`. If that fails, the port is released and this gives NULL.
 */
struct leg *half_call_new(struct cph *cph, struct call *call, enum half side, struct port *port,
			  const struct attempt *model);
/* Gives such a half its called leg, at Null, which is yet to be started. If that fails, the half is released. */
struct leg *half_call_add_called(struct leg *calling);

/* Offers an originating leg's call to a terminating half. If none can be made, the leg has no port, or is released. */
void series_add_terminating_half(struct leg *leg);
/* `leg` is at a detection point, and has a partner. Gives the new half's leg that takes its place there, or NULL. */
struct leg *series_insert_half(struct leg *leg);

/* The called leg, in the next half towards the caller, that has handed its attempt on to this leg's half; or NULL. */
struct leg *series_leg_before(const struct leg *leg);
/* Lets that leg's attempt follow what has become of it here, so that its timers and charges count what is real. */
void series_follow(struct csa *csa);
