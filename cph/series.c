/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/series.h"

#include "bcsm/processing.h"
#include "cph/segment.h"

/* A service that each mid-call event triggers anew could otherwise add halves for as long as the call lasts. */
#define MAX_DEPTH 32

/* Making a half */

static struct leg *add_leg(struct segment *segment, struct leg *leg, struct attempt *attempt, enum pic pic)
{
	leg->is_calling = leg->id == CALLING_LEG;
	leg->is_controlling = leg->is_calling == (leg->half->side == HALF_O);
	segment_add_leg(segment, leg);
	leg_begin_attempt(leg, attempt, pic);
	leg_step(leg, LEG_RUN);
	return leg;
}

struct leg *half_call_new(struct cph *cph, struct call *call, enum half side, struct port *port,
			  const struct attempt *model)
{
	struct csa *csa = csa_new(cph, call, side);
	struct leg *leg = csa ? leg_new(csa, CALLING_LEG) : NULL;
	struct attempt attempt = ATTEMPT_INIT;
	struct segment *segment = leg && attempt_take_call(&attempt, model) ? segment_new(csa, INITIAL_SEGMENT) : NULL;

	if (!segment) {
		attempt_free(&attempt);
		port_release(port, CAUSE_CONGESTION);
		return NULL;
	}
	attempt.state = ATTEMPT_OFFERED;
	leg_take_port(add_leg(segment, leg, &attempt, PIC_OFFERING(side)), port);
	return leg;
}

struct leg *half_call_add_called(struct leg *calling)
{
	struct csa *csa = leg_csa(calling);
	struct leg *leg = leg_new(csa, CALLED_LEG);
	struct attempt attempt = ATTEMPT_INIT;

	if (!leg || !attempt_take_call(&attempt, &calling->attempt)) {
		csa_release(csa, CAUSE_CONGESTION);
		return NULL;
	}
	csa->reach = MEETS_ALL;
	attempt.made_for = CALLING_LEG;
	return add_leg(calling->segment, leg, &attempt, PIC_OF(csa->half.side, NULL));
}

void series_add_terminating_half(struct leg *leg)
{
	struct port *port = port_link(leg->half->sigcon);
	struct leg *calling, *called;

	if (!port)
		return;
	leg_take_port(leg, port);
	calling = half_call_new(leg_csa(leg)->cph, leg->half->call, HALF_T, port->twin, &leg->attempt);
	if (!calling)
		return;
	history_enter_terminating_half(&calling->attempt.history, attempt_called(&leg->attempt).digits);
	called = half_call_add_called(calling);
	if (called)
		leg_process(called, EV_DONE);
}

/* Putting one in series */

/* An attempt whose end the service has been told of is followed by one that only keeps the link. */
static void carry_link_only(struct leg *leg)
{
	struct attempt attempt = ATTEMPT_INIT;

	attempt.info = leg->attempt.info;
	attempt.history = history_copy(&leg->attempt.history);
	attempt.made_for = leg->attempt.made_for;
	attempt.suspension = leg->attempt.suspension;
	attempt.is_end_reported = leg->bcsm.is_reported;
	leg->attempt.info = (struct call_info){ 0 };
	if (leg->is_calling || leg_was_answered(leg))
		attempt.state = ATTEMPT_OFFERED;
	if (leg_was_answered(leg))
		attempt_step(&attempt, leg_runtime(leg), ATTEMPT_ANSWER);
	leg_begin_attempt(leg, &attempt, leg->bcsm.pic);
}

/*
 * An event that ends the leg, or belongs to set-up, is the newer half's alone, and the older one stands by where it
 * was. Any other has made its transition here already, and only the work of that waits until it comes back.
 */
static void stand_by(struct leg *leg, struct port *link)
{
	const struct bcsm met = leg->bcsm;
	bool was_under_way = BIT(met.previous) & (PICS_OFFERED | PICS_ANSWERED);

	leg->port = NULL;
	if (leg_has_ended(leg))
		carry_link_only(leg);
	if (leg->attempt.state == ATTEMPT_PLANNED)
		leg_advance(leg, ATTEMPT_DELEGATE);
	if (dp_ends_leg(met.dp) || bcsm_is_unprompted(&met)) {
		bcsm_jump(&leg->bcsm, was_under_way ? met.previous : PIC_OFFERING(pic_half(met.pic)));
	} else {
		bcsm_jump(&leg->bcsm, met.pic);
		leg->attempt.echo = met.event != EV_SERVICE_FEATURE || met.is_reported ? met.event : EV_NONE;
	}
	leg->attempt.link = LINK_TO_NEWER_HALF;
	leg_take_port(leg, link);
	leg_step(leg, LEG_RUN);
	leg_supervise(leg);
}

/* The two ends of a link agree on what has passed over it. Its times are those of the party that it stands for. */
static void mirror(struct leg *link, const struct leg *leg)
{
	const struct attempt *partner = &leg->partner->attempt;
	struct attempt *attempt = &link->attempt;
	bool is_answered = leg_was_answered(leg) && leg->attempt.echo != EV_ANSWER;
	bool is_newer_beyond =
		partner->link == LINK_TO_NEWER_HALF && pic_half(leg->partner->bcsm.pic) == link->half->side;

	attempt->link = is_newer_beyond ? LINK_TO_NEWER_HALF : LINK_TO_OLDER_HALF;
	attempt->suspension.own = leg->attempt.suspension.told;
	attempt->suspension.told = leg->attempt.suspension.own;
	attempt->placed_at = partner->placed_at;
	attempt->state =
		link->is_calling || is_answered || attempt_was_placed(partner) ? ATTEMPT_OFFERED : ATTEMPT_DELEGATED;
	if (is_answered && attempt_was_answered(partner))
		attempt->talk = partner->talk;
	if (is_answered)
		attempt_step(attempt, leg_runtime(leg), ATTEMPT_ANSWER);

	if (is_answered && attempt->suspension.own && !link->is_calling)
		bcsm_jump(&link->bcsm, PIC_OF(link->half->side, SUSPENDED));
	else if (is_answered || (link->is_calling && leg_was_answered(leg)))
		bcsm_jump(&link->bcsm, PIC_OF(link->half->side, ACTIVE));
	else
		bcsm_jump(&link->bcsm, PIC_OFFERING(link->half->side));
}

struct leg *series_insert_half(struct leg *leg)
{
	struct csa *csa = leg_csa(leg);
	const struct leg *model = leg->is_calling ? leg->partner : leg;
	enum half side = pic_half(leg->bcsm.pic);
	struct port *port = csa->depth < MAX_DEPTH ? port_link(csa->half.sigcon) : NULL;
	struct leg *calling, *called, *successor, *link;

	if (!port)
		return NULL;
	if (pic_half(model->bcsm.pic) != side)
		model = leg;
	calling = half_call_new(csa->cph, csa->half.call, side, port->twin, &model->attempt);
	called = calling ? half_call_add_called(calling) : NULL;
	successor = leg->is_calling ? calling : called;
	link = leg->is_calling ? called : calling;
	if (!called || !attempt_carry_on(&successor->attempt, &leg->attempt)) {
		port_release(port, CAUSE_CONGESTION);
		return NULL;
	}
	leg_csa(link)->depth = csa->depth + 1;
	leg_csa(link)->reach = side == csa->half.side ? csa->reach : MEETS_THOSE_OF_NUMBER;
	calling->port = NULL;
	leg_take_port(link, port->twin);

	if (leg->port)
		leg_take_port(successor, leg->port);
	successor->bcsm = leg->bcsm;
	successor->backlog = leg->backlog;
	leg->backlog = (struct backlog){ 0 };
	leg_supervise(successor);

	stand_by(leg, port);
	mirror(link, leg);
	return successor;
}

/* Following the newer half */

struct leg *series_leg_before(const struct leg *leg)
{
	const struct leg *calling = leg->is_calling ? leg : leg->partner;
	struct leg *before = calling && calling->is_calling ? leg_in_series(calling) : NULL;

	return before && !before->is_calling ? before : NULL;
}

void series_follow(struct csa *csa)
{
	const struct leg *calling = csa_calling_leg(csa), *leg;
	struct leg *before = calling ? series_leg_before(calling) : NULL;
	bool is_placed = false, has_party = false;
	const struct segment *segment;

	if (!before)
		return;
	for_each_segment(segment, csa) {
		for_each_leg(leg, segment) {
			is_placed |= leg != calling && leg->port && attempt_was_placed(&leg->attempt);
			has_party |= leg != calling && leg_is_joined(leg) && leg->attempt.state != ATTEMPT_VACANT;
		}
	}
	if (before->attempt.state == ATTEMPT_DELEGATED && is_placed)
		leg_advance(before, ATTEMPT_PLACE);
	else if (before->attempt.state == ATTEMPT_ANSWERED && !has_party)
		leg_advance(before, ATTEMPT_VACATE);
	else if (before->attempt.state == ATTEMPT_VACANT && has_party)
		leg_advance(before, ATTEMPT_RECONNECT);
	else
		return;
	leg_supervise(before);
	csa_touch(leg_csa(before));
}
