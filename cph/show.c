/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/show.h"

#include "cph/cs_fsm.h"
#include "cph/view.h"

#define NAMES_SIZE 800

static const char *event_names(dp_set set, const char *separator, char names[NAMES_SIZE])
{
	*names = '\0';
	for (enum dp dp = 0; dp < DP_LIMIT; dp++) {
		if (set & BIT(dp))
			text_append(names, NAMES_SIZE, "%s%s", *names ? separator : "", dp_name(dp));
	}
	return names;
}

static const char *status_name(const struct leg *leg)
{
	return leg_is_joined(leg) ? "joined" : leg_is_pending(leg) ? "pending" : "released";
}

static const char *half_name(const struct csa *csa)
{
	return csa->half.side == HALF_O ? "originating" : "terminating";
}

/* For people */

static void show_armed(const struct printer *printer, const char *mode, dp_set set)
{
	char names[NAMES_SIZE];

	if (set)
		print_line(printer, "      %s: %s", mode, event_names(set, " ", names));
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
		   leg->is_controlling ? "controlling" : "passive", status_name(leg), rest);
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
		print_line(printer, "call %" PRIu64 ": %s half%s", csa->half.call->number, half_name(csa), dialogue);
		for_each_segment(segment, csa) {
			print_line(printer, "  segment %u: %s, %s, %u outstanding", segment->id,
				   view_name(segment_view(segment)), cs_state_name(segment->state),
				   segment->outstanding);
			for_each_leg(leg, segment)
				show_leg(printer, leg);
		}
	}
}

/* For programs: the answer to GetView in ssf-sigcon(7) */

static void view_leg(const struct printer *printer, const struct leg *leg)
{
	char ref[32] = "", interrupted[NAMES_SIZE], notified[NAMES_SIZE];
	bool is_at_dp = leg_is_waiting(leg) && leg->bcsm.dp;

	if (leg->port && leg->port->endpoint)
		text_append(ref, sizeof(ref), " ref=%" PRIu32, leg->port->ref);
	print_line(printer, "Leg id=%u%s role=%s status=%s at=%s%s interrupted=\"%s\" notified=\"%s\"", leg->id, ref,
		   leg->is_controlling ? "controlling" : "passive", status_name(leg),
		   is_at_dp ? dp_name(leg->bcsm.dp) : pic_name(leg->bcsm.pic), leg_is_waiting(leg) ? " waiting=1" : "",
		   event_names(leg->arming.request, ",", interrupted),
		   event_names(leg->arming.notification, ",", notified));
}

void cph_show_view(const struct cph *cph, const struct printer *printer)
{
	const struct segment *segment;
	const struct csa *csa;
	const struct leg *leg;

	llist_for_each_entry(csa, &cph->csas, node) {
		char dialogue[32] = "";

		if (csa_dialogue(csa))
			text_append(dialogue, sizeof(dialogue), " dialogue=%08" PRIx32,
				    tcap_own_id(&csa_dialogue(csa)->tc));
		print_line(printer, "Association call=%" PRIu64 " half=%s%s", csa->half.call->number, half_name(csa),
			   dialogue);
		for_each_segment(segment, csa) {
			print_line(printer, "Segment id=%u view=%s state=\"%s\" outstanding=%u", segment->id,
				   view_name(segment_view(segment)), cs_state_name(segment->state),
				   segment->outstanding);
			for_each_leg(leg, segment)
				view_leg(printer, leg);
		}
	}
}
