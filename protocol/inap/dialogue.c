/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/dialogue.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/peer.h"
#include "base/text.h"
#include "protocol/inap/contract.h"

static struct dialogue *dialogue_of(struct tcap_dialogue *tc)
{
	return container_of(tc, struct dialogue, tc);
}

static struct runtime *runtime_of(const struct dialogue *dialogue)
{
	return dialogue->tc.tcap->runtime;
}

/* Life and death */

void dialogue_touch(struct dialogue *dialogue)
{
	if (llist_empty(&dialogue->touched))
		llist_add_tail(&dialogue->touched, &inap_of(dialogue->tc.tcap)->touched);
}

struct dialogue *dialogue_create(struct inap *inap, enum edition edition)
{
	struct dialogue *dialogue = runtime_alloc(inap->tcap.runtime, sizeof(*dialogue));

	if (!dialogue || !tcap_open(&inap->tcap, &dialogue->tc)) {
		free(dialogue);
		return NULL;
	}
	dialogue->edition = edition;
	INIT_LLIST_HEAD(&dialogue->users);
	INIT_LLIST_HEAD(&dialogue->touched);
	llist_add_tail(&dialogue->node, &inap->dialogues);
	dialogue_touch(dialogue);
	return dialogue;
}

static void dismiss_users(struct dialogue *dialogue)
{
	struct dialogue_user *user;

	while ((user = llist_take_entry(&dialogue->users, struct dialogue_user, node))) {
		user->dialogue = NULL;
		user->ops->lost(user);
	}
}

static void destroy(struct dialogue *dialogue)
{
	LOG_DIALOGUE(dialogue, DEBUG, "ended");
	dismiss_users(dialogue);
	dialogue_guard(dialogue, false);
	retry_forget(dialogue);
	llist_del(&dialogue->node);
	llist_del(&dialogue->touched);
	tcap_free(&dialogue->tc);
	free(dialogue);
}

struct dialogue *dialogue_open(struct inap *inap, enum edition edition, enum context_kind kind)
{
	const struct settings *settings = &inap->tcap.runtime->settings;
	struct dialogue *dialogue = dialogue_create(inap, edition);

	if (dialogue && settings->dialogue_portion)
		dialogue->tc.context = *context_to_propose(settings, edition, kind);
	return dialogue;
}

void dialogue_set_service_key(struct dialogue *dialogue, uint32_t service_key)
{
	peer_set_service_key(&dialogue->tc.peer, service_key);
}

bool dialogue_allows(const struct dialogue *dialogue, enum opcode operation)
{
	return !runtime_of(dialogue)->settings.keep_to_context ||
	       contract_allows(OCTETS_OF(dialogue->tc.context), operation);
}

struct dialogue *dialogue_find(const struct inap *inap, uint32_t id)
{
	struct tcap_dialogue *tc = tcap_find(&inap->tcap, id);

	return tc ? dialogue_of(tc) : NULL;
}

void dialogue_join(struct dialogue *dialogue, struct dialogue_user *user, const struct dialogue_user_ops *ops)
{
	user->ops = ops;
	user->dialogue = dialogue;
	llist_add_tail(&user->node, &dialogue->users);
}

void dialogue_leave(struct dialogue_user *user)
{
	if (!user->dialogue)
		return;
	dialogue_touch(user->dialogue);
	llist_del(&user->node);
	user->dialogue = NULL;
}

struct dialogue_user *dialogue_user_of(const struct dialogue *dialogue, const struct dialogue_user_ops *ops)
{
	struct dialogue_user *user;

	llist_for_each_entry(user, &dialogue->users, node) {
		if (user->ops == ops)
			return user;
	}
	return NULL;
}

void dialogue_abort(struct dialogue *dialogue, const char *reason)
{
	if (!dialogue_is_open(dialogue))
		return;
	LOG_DIALOGUE(dialogue, NOTICE, "aborting: %s", reason);
	dialogue->aborting = true;
	dialogue_touch(dialogue);
}

static void guard_expired(struct timer *timer)
{
	dialogue_abort(container_of(timer, struct dialogue, guard), "the SCF has not used it (empty-dialogue-timer)");
}

void dialogue_guard(struct dialogue *dialogue, bool on)
{
	struct runtime *runtime = runtime_of(dialogue);

	if (on)
		timer_start(&runtime->timers, &dialogue->guard, runtime->settings.empty_dialogue_timer, guard_expired);
	else
		timer_stop(&runtime->timers, &dialogue->guard);
}

static bool is_needed(const struct dialogue *dialogue)
{
	const struct dialogue_user *user;

	llist_for_each_entry(user, &dialogue->users, node) {
		if (!user->ops->needs || user->ops->needs(user))
			return true;
	}
	return timer_running(&dialogue->guard);
}

/* An answer always goes in an End. A Begin that needs no answer and starts no call, as with CallGap, gets none. */
static bool ends_by_arrangement(const struct dialogue *dialogue)
{
	const struct tcap_dialogue *tc = &dialogue->tc;

	return !tc->has_answer && (dialogue_rules(dialogue)->prearranged_end ||
				   (tc->state == TCAP_INIT_RECEIVED && !tc->components && !tc->call));
}

static void scf_has_not_ended(struct timer *timer)
{
	dialogue_touch(container_of(timer, struct dialogue, guard));
}

static void end(struct dialogue *dialogue)
{
	struct runtime *runtime = runtime_of(dialogue);
	struct tcap_dialogue *tc = &dialogue->tc;

	if (runtime->settings.wait_for_end && tc->state == TCAP_ACTIVE && tc->components) {
		tcap_flush(tc);
		dismiss_users(dialogue);
		timer_start(&runtime->timers, &dialogue->guard, runtime->settings.wait_for_end, scf_has_not_ended);
		return;
	}
	if (tc->state == TCAP_IDLE)
		retry_outlive(dialogue);
	tcap_end(tc, ends_by_arrangement(dialogue));
}

bool inap_settle(struct inap *inap)
{
	struct dialogue *dialogue = llist_take_entry(&inap->touched, struct dialogue, touched);

	if (!dialogue)
		return false;
	if (dialogue->aborting)
		tcap_abort(&dialogue->tc);
	else if (is_needed(dialogue))
		tcap_flush(&dialogue->tc);
	else
		end(dialogue);
	if (dialogue->tc.state == TCAP_CLOSED)
		destroy(dialogue);
	return true;
}

/* What TCAP tells us */

static bool knows_context(struct tcap *tcap, struct octets context, struct octets *ours)
{
	enum edition edition;

	*ours = OCTETS_OF(*context_to_offer(&tcap->runtime->settings));
	return context_edition(&tcap->runtime->settings, context, &edition);
}

static struct tcap_dialogue *accept_dialogue(struct tcap *tcap, struct octets context)
{
	struct dialogue *dialogue = dialogue_create(inap_of(tcap), tcap->runtime->settings.edition);

	if (!dialogue)
		return NULL;
	context_edition(&tcap->runtime->settings, context, &dialogue->edition);
	dialogue_guard(dialogue, true);
	return &dialogue->tc;
}

/* The SCF may confirm another of our contexts than the one proposed, and so choose another edition. */
static void received(struct tcap_dialogue *tc, struct octets context)
{
	struct dialogue *dialogue = dialogue_of(tc);

	dialogue_touch(dialogue);
	retry_forget(dialogue);
	if (!context.length ||
	    (context.length == tc->context.length && !memcmp(context.data, tc->context.data, context.length)))
		return;
	if (context_edition(&tc->tcap->runtime->settings, context, &dialogue->edition)) {
		tc->context.length = context.length;
		memcpy(tc->context.data, context.data, context.length);
		return;
	}
	/* The operations of such an answer are not served, not even in an End (TS 29.078, 14.1.1.3.1). */
	LOG_DIALOGUE(dialogue, NOTICE, "aborting: the SCF has confirmed an application context that we do not know");
	dialogue->aborting = true;
}

/* It is rejected (14.1.1.4.1), but in a call the test purposes want an error (IN3_A_BASIC_SF_BO_01). */
static void refuse_out_of_context(struct dialogue *dialogue, const struct inap_operation *operation, int invoke_id)
{
	char reason[160];

	snprintf(reason, sizeof(reason), "the application context has no %s (keep-to-context)", operation->name);
	if (dialogue->tc.call && inap_allows_error(operation, dialogue->edition, ERR_unexpectedComponentSequence))
		dialogue_error(dialogue, operation->code, invoke_id, ERR_unexpectedComponentSequence, NULL, reason);
	else
		tcap_reject(&dialogue->tc, invoke_id, TCAP_UNRECOGNIZED_OPERATION, reason);
}

static bool invoked(struct tcap_dialogue *tc, const struct tcap_component *invoke)
{
	const struct inap_operation *operation = inap_operation(invoke->code);
	struct dialogue *dialogue = dialogue_of(tc);
	struct inap *inap = inap_of(tc->tcap);

	if (llist_empty(&dialogue->users))
		dialogue_guard(dialogue, false);
	if (dialogue->aborting)
		return false;
	if (!operation || operation->since > dialogue->edition || !(operation->direction & INAP_DOWN) ||
	    dialogue_allows(dialogue, operation->code))
		return inap->invoked(inap, dialogue, invoke);
	refuse_out_of_context(dialogue, operation, invoke->invoke_id);
	return false;
}

/* False if the error has been rejected. */
static bool check_error(struct dialogue *dialogue, const struct inap_operation *operation,
			const struct tcap_component *component)
{
	const struct inap_error *error = inap_error(component->code);
	const struct inap_rules rules = { .edition = dialogue->edition };
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer scratch = BER_WRITER(octets);
	struct ssf_error why = { "it takes no parameter" };

	if (!error)
		tcap_reject(&dialogue->tc, component->invoke_id, TCAP_UNRECOGNIZED_ERROR, "there is no such error");
	else if (!inap_allows_error(operation, dialogue->edition, error->code))
		tcap_reject(&dialogue->tc, component->invoke_id, TCAP_UNEXPECTED_ERROR,
			    "the operation has no such error");
	else if (component->parameter.length &&
		 (!error->parameter || inap_normalise(error->parameter, &rules, component->parameter, &scratch, &why)))
		tcap_reject(&dialogue->tc, component->invoke_id, TCAP_MISTYPED_ERROR_PARAMETER, why.text);
	else
		return true;
	return false;
}

/* Whatever an SSF invokes and can fail is something without which the relationship cannot go on. */
static void answered(struct tcap_dialogue *tc, int32_t code, const struct tcap_component *component)
{
	const struct inap_operation *operation = inap_operation(code);
	struct dialogue *dialogue = dialogue_of(tc);

	if (component->type == TCAP_ERROR) {
		if (!check_error(dialogue, operation, component))
			return;
		runtime_of(dialogue)->counters.errors_in++;
		LOG_DIALOGUE(dialogue, NOTICE, "the SCF answers %s with %s", operation->name,
			     inap_error(component->code)->name);
	} else if (component->type != TCAP_REJECT) {
		return;
	}
	dialogue_abort(dialogue, "the SCF has refused an operation of ours");
}

/* The SCF has not taken the report, so it will neither answer it nor know the state of the call (14.1.2.2.1). */
static void report_rejected(struct tcap_dialogue *tc)
{
	dialogue_abort(dialogue_of(tc), "the SCF has rejected a report");
}

static bool refused(struct tcap *tcap, uint32_t id, struct octets offered)
{
	return retry_in_context(inap_of(tcap), id, offered);
}

static void closed(struct tcap_dialogue *tc)
{
	dialogue_touch(dialogue_of(tc));
}

void inap_init(struct inap *inap, struct runtime *runtime,
	       bool (*on_invoke)(struct inap *, struct dialogue *, const struct tcap_component *))
{
	static const struct tcap_user user = {
		.knows_context = knows_context,
		.accept = accept_dialogue,
		.received = received,
		.invoked = invoked,
		.answered = answered,
		.rejected = report_rejected,
		.refused = refused,
		.closed = closed,
	};

	inap->tcap = (struct tcap){ .runtime = runtime, .user = &user };
	inap->invoked = on_invoke;
	INIT_LLIST_HEAD(&inap->dialogues);
	INIT_LLIST_HEAD(&inap->touched);
	INIT_LLIST_HEAD(&inap->ended);
}
