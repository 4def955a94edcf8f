/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/show.h"

#include "cph/cs_fsm.h"
#include "cph/view.h"

static void show_armed(const struct printer *printer, const char *mode, dp_set set)
{
	char names[800] = "";

	for (enum dp dp = 0; dp < DP_LIMIT; dp++) {
		if (set & BIT(dp))
			text_append(names, sizeof(names), " %s", dp_name(dp));
	}
	if (set)
		print_line(printer, "      %s:%s", mode, names);
}

static void show_leg(const struct printer *printer, const struct leg *leg)
{
	char rest[128] = "";

	if (leg->port && leg->port->endpoint)
		text_append(rest, sizeof(rest), ", ref %" PRIu32, leg->port->ref);
	if (leg_is_waiting(leg) && leg->bcsm.dp)
		text_append(rest, sizeof(rest), ", waiting at %s", dp_name(leg->bcsm.dp));
	else
		text_append(rest, sizeof(rest), ", %s %s", leg_is_waiting(leg) ? "waiting before" : "in",
			    pic_name(leg->bcsm.pic));
	print_line(printer, "    leg %u: %s '%s', %s, %s%s", leg->id, leg->is_calling ? "calling" : "called",
		   call_info_number(&leg->attempt.info, leg->is_calling ? CALL_CALLING : CALL_CALLED).digits,
		   leg->is_controlling ? "controlling" : "passive",
		   leg_is_joined(leg)	 ? "joined"
		   : leg_is_pending(leg) ? "pending"
					 : "released",
		   rest);
	show_armed(printer, "interrupted", leg->arming.request);
	show_armed(printer, "notifyAndContinue", leg->arming.notification);
}

void cph_show_calls(const struct cph *cph, const struct printer *printer)
{
	const struct segment *segment;
	const struct csa *csa;
	const struct leg *leg;

	llist_for_each_entry(csa, &cph->csas, node) {
		char dialogue[32] = "";

		if (csa_dialogue(csa))
			text_append(dialogue, sizeof(dialogue), ", dialogue %08" PRIx32,
				    tcap_own_id(&csa_dialogue(csa)->tc));
		print_line(printer, "call %" PRIu64 ": %s half%s", csa->half.call->number,
			   csa->half.side == HALF_O ? "originating" : "terminating", dialogue);
		for_each_segment(segment, csa) {
			print_line(printer, "  segment %u: %s, %s, %u outstanding", segment->id,
				   view_name(segment_view(segment)), cs_state_name(segment->state),
				   segment->outstanding);
			for_each_leg(leg, segment)
				show_leg(printer, leg);
		}
	}
}
