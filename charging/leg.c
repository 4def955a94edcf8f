/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A charged leg: which one an operation is for, when its time runs, and what falls due at its end. */
#include <stdlib.h>

#include "charging/payer.h"
#include "cph/segment.h"

/* When time runs */

static void run(struct charged_leg *charged)
{
	bool is_first = !stopwatch_has_started(&charged->clock);

	if (stopwatch_is_running(&charged->clock))
		return;
	stopwatch_run(&charged->clock, runtime_now(runtime_of(charged)));
	account_start(charged);
	supervision_plan(charged);
	if (!is_first || charged->awaits_start || charged->is_charging)
		return;
	charged->is_charging = true;
	event_report(charged, EventTypeTariff_startCharging, NULL);
}

static void stand_still(struct charged_leg *charged)
{
	stopwatch_pause(&charged->clock, runtime_now(runtime_of(charged)));
	account_pause(charged);
	supervision_plan(charged);
}

/* A party that is in no conversation is charged for a resource, and for nothing between that and its next one. */
static bool is_only_at_resource(const struct leg *leg)
{
	return leg->attempt.state == (leg->is_calling ? ATTEMPT_OFFERED : ATTEMPT_DESERTED);
}

/*
 * A caller stays answered after a menu or a first call. With nobody else in the call it is in no conversation all the
 * same, while the SCF thinks and while the next party rings (TS 29.078, 11.2.2.1: a release clears the answer).
 */
static bool is_between_calls(const struct leg *caller)
{
	bool expects_party = caller->segment->outstanding;
	const struct segment *segment;
	const struct leg *leg;

	if (!caller->is_calling || leg_is_at_resource(caller))
		return false;
	for_each_segment(segment, leg_csa(caller)) {
		for_each_leg(leg, segment) {
			if (leg != caller && leg_is_joined(leg) && leg->attempt.state != ATTEMPT_VACANT)
				return false;
			expects_party |= leg != caller;
		}
	}
	return expects_party;
}

/* Time that nobody has asked to count is forgotten, so that a later limit and its report start with the next call. */
static void await_conversation(struct charged_leg *charged)
{
	stand_still(charged);
	if (!charged->account)
		charged->clock = STOPWATCH_INIT;
}

void charging_settle(UNUSED void *state, struct csa *csa)
{
	const struct leg *caller = csa_calling_leg(csa);
	struct charged_leg *charged = charged_leg_find(caller);

	if (!charged || caller->attempt.state != ATTEMPT_ANSWERED)
		return;
	if (!is_between_calls(caller))
		run(charged);
	else if (stopwatch_is_running(&charged->clock))
		await_conversation(charged);
}

/* The end of a conversation */

/* What is in `kept` is not for this attempt, but for the one that replaces it. */
static void conclude(struct charged_leg *charged, enum fresh kept)
{
	if (charged->is_charging)
		event_report(charged, EventTypeTariff_stopCharging, NULL);
	if (!(kept & FRESH_WATCHES))
		events_free(charged);
	if (!(kept & FRESH_ACCOUNT))
		account_stop(charged);
	if (!(kept & FRESH_SUPERVISION))
		supervision_finish(charged);
	if (!(kept & FRESH_ACCOUNT))
		account_close(charged);
	if (charged->supervision)
		account_expect_record(charged);
	connection_free(charged);
	payer_free(charged);
	charged->clock = STOPWATCH_INIT;
	charged->is_attempting = charged->awaits_start = charged->is_charging = false;
}

static void notify(struct attachment *attachment, enum leg_event event)
{
	struct charged_leg *charged = container_of(attachment, struct charged_leg, attachment);

	switch (event) {
	case LEG_PLACED:
		charged->is_attempting = true;
		if (account_is_furnished(charged))
			account_expect_record(charged);
		break;
	case LEG_ANSWERED:
		run(charged);
		if (charged->connection)
			payer_touch(charged->connection->payer);
		break;
	case LEG_RECONNECTED:
		run(charged);
		break;
	case LEG_VACATED:
		stand_still(charged);
		break;
	case LEG_AT_RESOURCE:
		if (is_only_at_resource(attachment->leg))
			run(charged);
		break;
	case LEG_OFF_RESOURCE:
		if (is_only_at_resource(attachment->leg))
			await_conversation(charged);
		break;
	case LEG_INSTRUCTED:
		charged->fresh = 0;
		break;
	case LEG_ENDED:
	case LEG_DESERTED:
		conclude(charged, 0);
		break;
	case LEG_REPLACED:
		conclude(charged, charged->fresh);
		break;
	case LEG_CANCELLED:
		events_free(charged);
		supervision_free(charged);
		break;
	case LEG_UNRELATED:
		events_free(charged);
		supervision_orphan(charged);
		break;
	case LEG_DROPPED:
		conclude(charged, 0);
		account_free(charged);
		leg_detach(attachment);
		free(charged);
		break;
	case LEG_MOVED:
		break;
	}
}

void charged_leg_note_request(struct charged_leg *charged, enum fresh what)
{
	const struct segment *segment = leg_of(charged)->segment;

	if (segment && segment->outstanding)
		charged->fresh |= what;
}

/* The attachment */

static enum relationship needs(const struct attachment *attachment)
{
	const struct charged_leg *charged = container_of(attachment, struct charged_leg, attachment);
	enum relationship needed = events_need(charged);

	return needed == RELATIONSHIP_NONE && supervision_needs_scf(charged) ? RELATIONSHIP_MONITOR : needed;
}

static enum cancel_outcome cancel(struct attachment *attachment, int invoke_id)
{
	struct charged_leg *charged = container_of(attachment, struct charged_leg, attachment);

	return supervision_cancel(charged, invoke_id) || events_cancel(charged, invoke_id) ? CANCEL_DONE
											   : CANCEL_NOT_MINE;
}

static void retire(struct attachment *attachment, int invoke_id)
{
	struct charged_leg *charged = container_of(attachment, struct charged_leg, attachment);

	supervision_retire(charged, invoke_id);
	events_retire(charged, invoke_id);
}

static bool owes_party(const struct attachment *attachment)
{
	const struct payer *payer = container_of(attachment, struct charged_leg, attachment)->payer;

	return payer && payer_is_owed_stop(payer);
}

static const struct attachment_ops charged_leg_ops = { notify, needs, cancel, retire, owes_party };

struct charged_leg *charged_leg_find(const struct leg *leg)
{
	struct attachment *attachment = leg ? leg_attachment(leg, &charged_leg_ops) : NULL;

	return attachment ? container_of(attachment, struct charged_leg, attachment) : NULL;
}

struct charged_leg *charged_leg_get(struct leg *leg)
{
	struct charged_leg *charged = charged_leg_find(leg);
	struct runtime *runtime = leg_runtime(leg);

	if (charged || !(charged = runtime_alloc(runtime, sizeof(*charged))))
		return charged;
	INIT_LLIST_HEAD(&charged->watches);
	charged->is_attempting = attempt_was_placed(&leg->attempt) && !leg_has_ended(leg);
	charged->clock = STOPWATCH_INIT;
	if ((leg->attempt.state == ATTEMPT_ANSWERED && !is_between_calls(leg)) || leg->attempt.state == ATTEMPT_VACANT)
		charged->clock = leg->attempt.talk;
	else if (is_only_at_resource(leg) && leg_is_at_resource(leg))
		stopwatch_run(&charged->clock, runtime_now(runtime));
	charged->is_charging = stopwatch_has_started(&charged->clock);
	leg_attach(leg, &charged->attachment, &charged_leg_ops);
	return charged;
}

/* Which leg */

uint8_t default_charged_leg(const struct op *op)
{
	uint8_t called = op_default_leg(op, PARTY_CALLED);

	return csa_leg(op->csa, called) ? called : op_default_leg(op, PARTY_EITHER);
}

/* Whether the SCF has disconnected the called party, and is yet to say what becomes of the caller. */
static bool may_follow_on(const struct csa *csa)
{
	const struct leg *calling = csa_leg_count(csa) == 1 ? csa_calling_leg(csa) : NULL;

	return calling && calling->id != CALLED_LEG && calling->segment->outstanding && csa->reach != MEETS_NONE;
}

struct leg *op_charged_leg(struct op *op, const LegID_t *id)
{
	struct charged_leg *charged;
	struct leg *leg;

	if (id || !may_follow_on(op->csa))
		return op_leg_or_future(op, inap_leg_id(id, default_charged_leg(op)));
	leg = op_leg_or_future(op, CALLED_LEG);
	charged = leg ? charged_leg_get(leg) : NULL;
	if (leg && !charged)
		op_out_of_memory(op);
	if (charged)
		charged->is_stand_in = true;
	return charged ? leg : NULL;
}

/* No leg 2 has come after all. What waited for it goes to the leg that has, or else to the caller. */
static void hand_over_stand_in(struct leg *leg)
{
	struct charged_leg *from = charged_leg_find(csa_future_leg(leg_csa(leg), CALLED_LEG)), *to;

	if (!from || !from->is_stand_in || !(to = charged_leg_get(leg->partner ? leg->partner : leg)))
		return;
	from->is_stand_in = false;
	account_move(from, to);
	supervision_move(from, to);
}

/* Other legs' events */

/* A payer also has to hear of the other legs in its segment. */
static void tell_payers(struct leg *leg, enum leg_event event)
{
	struct leg *other;

	for_each_leg(other, leg->segment) {
		struct charged_leg *charged = charged_leg_find(other);

		if (!charged || !charged->payer)
			continue;
		payer_touch(charged->payer);
		if (event == LEG_PLACED && other != leg && charged->payer->has_control)
			connection_placed(charged->payer, leg);
	}
}

void charging_leg_event(UNUSED void *state, struct leg *leg, enum leg_event event)
{
	if (!leg->segment)
		return;
	if (event == LEG_PLACED || event == LEG_ANSWERED || event == LEG_MOVED)
		tell_payers(leg, event);
	else if (leg->is_calling && (event == LEG_INSTRUCTED || event == LEG_ENDED))
		hand_over_stand_in(leg);
}
