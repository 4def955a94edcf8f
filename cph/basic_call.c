/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/basic_call.h"

#include "bcsm/party_info.h"
#include "bcsm/processing.h"
#include "bcsm/signalling.h"
#include "bcsm/suspension.h"
#include "cph/events.h"
#include "cph/segment.h"
#include "cph/series.h"
#include "cph/service.h"
#include "cph/topology.h"
#include "cph/triggering.h"

/* Calls coming in */

static struct cph *cph_of_sigcon(struct sigcon *sigcon)
{
	return container_of(sigcon, struct cph, sigcon);
}

static void offered(struct sigcon *sigcon, struct port *port, const struct call_info *info, const struct signal *setup)
{
	struct cph *cph = cph_of_sigcon(sigcon);
	struct leg *calling = half_call_new(cph, NULL, HALF_O, port, &(struct attempt){ .info = *info }), *called;

	if (!calling)
		return;
	calling->half->call->origin = endpoint_id(port->endpoint);
	LOG_LEG(calling, INFO, "offered as ref %" PRIu32 ", from '%s' to '%s'", port->ref,
		call_info_number(info, CALL_CALLING).digits, call_info_number(info, CALL_CALLED).digits);
	for_each_service(cph, i, offered) {
		if (cph->services[i]->offered(cph->service_states[i], calling))
			return;
	}
	called = half_call_add_called(calling);
	if (!called)
		return;
	if (signal_says(setup, "overlap"))
		called->attempt.dialling =
			(struct dialling){ NULL, DIALLING_OPEN, cph->runtime->settings.number_length };
	leg_process(called, EV_DONE);
}

static void opened(struct sigcon *sigcon, const struct port *port, const struct call_info *info)
{
	struct cph *cph = cph_of_sigcon(sigcon);

	for_each_service(cph, i, port_opened)
		cph->services[i]->port_opened(cph->service_states[i], port, info);
}

static void closed(struct sigcon *sigcon, const struct port *port)
{
	struct cph *cph = cph_of_sigcon(sigcon);

	for_each_service(cph, i, port_closed)
		cph->services[i]->port_closed(cph->service_states[i], port);
}

const struct sigcon_user cph_sigcon_user = { offered, opened, closed };

/* Signals */

/* What another half plays to its party is heard by all who stand for that party here. */
static void play_to_conference(const struct leg *from, const struct signal *signal)
{
	struct leg *leg;

	for_each_leg(leg, from->segment) {
		if (leg != from && leg_is_joined(leg))
			leg_send(leg, signal);
	}
}

static bool takes_signal(struct leg *leg, const struct signal *signal)
{
	struct cph *cph = leg_csa(leg)->cph;

	for_each_service(cph, i, signal) {
		if (cph->services[i]->signal(cph->service_states[i], leg, signal))
			return true;
	}
	if (signal->type != SIGNAL_INBAND || leg->partner)
		return false;
	play_to_conference(leg, signal);
	return true;
}

/* Detection points */

static bool stops_at_dp(struct leg *leg);

/* An older half that has handed its set-up on meets each point of that with the newer one, and may stop both. */
static bool older_half_stops(struct leg *leg)
{
	struct leg *before = bcsm_is_unprompted(&leg->bcsm) ? series_leg_before(leg) : NULL;
	enum dp dp = leg->bcsm.dp;

	if (!before || before->state != LEG_RUNNING || leg_was_answered(before) || leg_has_ended(before) ||
	    pic_half(before->bcsm.pic) != dps[dp].half)
		return false;
	if (dp == DP_COLLECTED_INFO && before->attempt.dialling.state != DIALLING_COMPLETE && before->partner) {
		struct octets dialled = call_info_get(&leg->attempt.info, CALL_CALLED);

		before->attempt.dialling = (struct dialling){ 0 };
		call_info_set(&before->attempt.info, CALL_CALLED, dialled);
		call_info_set(&before->partner->attempt.info, CALL_CALLED, dialled);
	}
	before->attempt.cause = leg->attempt.cause;
	before->bcsm = (struct bcsm){ before->bcsm.pic, before->bcsm.pic, EV_FURTHER_DP, dp, DP_REPORT_EVENT, false };
	if (!stops_at_dp(before))
		return false;
	leg_step(leg, LEG_STOP);
	return true;
}

/* Events come before triggers. But a refusal reaches the older halves only if no trigger has saved the attempt. */
static bool stops_at_step(struct leg *leg, enum dp_step step)
{
	switch (step) {
	case DP_REPORT_EVENT:
		LOG_LEG(leg, DEBUG, "at %s", dp_name(leg->bcsm.dp));
		return leg_report_event(leg);
	case DP_TELL_OLDER_HALVES:
		return !dp_ends_leg(leg->bcsm.dp) && older_half_stops(leg);
	case DP_MEET_TRIGGERS:
		return leg_meet_triggers(leg);
	default:
		if (!dp_ends_leg(leg->bcsm.dp))
			return false;
		leg_conclude_dp(leg);
		return older_half_stops(leg);
	}
}

static bool stops_at_dp(struct leg *leg)
{
	for (enum dp_step step; (step = leg->bcsm.due);) {
		leg->bcsm.due = step == DP_LEAVE ? DP_PASSED : step + 1;
		if (stops_at_step(leg, step))
			return true;
	}
	return false;
}

/* Calls going out */

/* A terminating half in which nothing could happen would only pass every signal on, so it is left out. */
static bool offers_to_terminating_half(struct leg *leg)
{
	dp_set points = cph_trigger_points(leg_csa(leg)->cph);
	bool is_needed = leg_settings(leg)->deny_termination[0];

	for (enum dp dp = 0; points >> dp; dp++)
		is_needed |= points & BIT(dp) && dps[dp].half == HALF_T;
	if (is_needed)
		series_add_terminating_half(leg);
	return is_needed;
}

static const struct port *party_served(const struct leg *leg)
{
	return segment_sole_party(leg->segment);
}

/* What the parties do */

static void answer_passed(struct leg *leg)
{
	segment_connect_parties(leg->segment);
}

/* Whoever was told of the suspension may have been moved to another segment since. */
static void resumption_passed(struct leg *leg)
{
	const struct segment *segment;
	struct leg *other;

	for_each_segment(segment, leg_csa(leg)) {
		for_each_leg(other, segment) {
			if (other != leg && !(other->partner && other->partner->attempt.suspension.own))
				suspension_lift(other);
		}
	}
}

/* When one leg of a two-party segment goes, the other goes too, but for these two cases. */
static bool outlives(const struct leg *partner, const struct leg *leg)
{
	bool called_party_hung_up = !leg->is_calling && leg_was_answered(leg);

	/* The caller has left already, and the SCF is yet to say what follows. */
	if (!partner->port)
		return partner->is_calling && leg_is_waiting(partner);
	/*
	 * A consultation is over. The SCF knows, and has other segments to offer the party. But a called party who
	 * hangs up ends it for both (IN3_A_CPH_ARM_13), unless the other's exchange must be told more
	 * (IN3_A_BASIC_SCI_BV_24).
	 */
	return leg_was_answered(partner) && leg->bcsm.is_reported && csa_segment_count(leg_csa(leg)) > 1 &&
	       (!called_party_hung_up || services_owe_party(partner));
}

static void cleared(struct leg *leg)
{
	struct segment *segment = leg->segment;
	struct leg *partner = leg->partner;
	bool takes_partner = partner && !outlives(partner, leg);
	located_cause cause = leg->attempt.cause;

	leg_csa(leg)->left_unreported = !leg->bcsm.is_reported && !leg->attempt.is_end_reported;
	if (takes_partner)
		leg_forward_details(partner, BARE_SIGNAL(SIGNAL_RELEASE));
	leg_drop(leg, cause);
	if (leg->is_controlling && segment->is_released)
		segment_release(segment, cause);
	else if (takes_partner)
		leg_drop(partner, cause);
}

static void changed(struct half_call *half)
{
	csa_touch(container_of(half, struct csa, half));
}

const struct half_call_user cph_half_call_user = {
	.receive = leg_receive,
	.takes_signal = takes_signal,
	.stops_at_dp = stops_at_dp,
	.offers_to_terminating_half = offers_to_terminating_half,
	.party_served = party_served,
	.answer_passed = answer_passed,
	.resumption_passed = resumption_passed,
	.cleared = cleared,
	.notify = services_notify,
	.changed = changed,
};
