/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/suspension.h"

void suspension_begin(struct leg *leg)
{
	struct leg *partner = leg->partner;

	leg->attempt.suspension.own = true;
	if (!partner || !leg_was_answered(partner) || partner->attempt.suspension.told)
		return;
	partner->attempt.suspension.told = true;
	leg_send(partner, BARE_SIGNAL(SIGNAL_SUSPEND));
}

void suspension_end(struct leg *leg)
{
	leg->attempt.suspension.own = false;
	leg->half->user->resumption_passed(leg);
}

void suspension_lift(struct leg *leg)
{
	if (!leg->attempt.suspension.told)
		return;
	leg->attempt.suspension.told = false;
	leg_send(leg, BARE_SIGNAL(SIGNAL_RESUME));
}
