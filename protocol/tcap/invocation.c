/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The component sublayer: invoke ids, operation timers and rejects. */
#include "protocol/tcap/tcap.h"

#include <stdlib.h>
#include <string.h>

/* An operation of ours that awaits its answer. */
struct invocation {
	struct llist_head node;
	struct tcap_dialogue *dialogue;
	struct timer timer;
	int32_t operation;
	int8_t id;
	uint8_t operation_class;
};

static bool set_holds(const struct invoke_id_set *set, int id)
{
	return set->bits[(uint8_t)id / 32] & BIT((uint8_t)id % 32);
}

static void set_put(struct invoke_id_set *set, int id, bool member)
{
	uint32_t *word = &set->bits[(uint8_t)id / 32], bit = BIT((uint8_t)id % 32);

	*word = member ? *word | bit : *word & ~bit;
}

void tcap_set_serving(struct tcap_dialogue *dialogue, int invoke_id, bool serving)
{
	set_put(&dialogue->serving, invoke_id, serving);
}

static void queue(struct tcap_dialogue *dialogue, const struct tcap_component *component)
{
	uint8_t octets[TCAP_MAX_COMPONENTS], *grown;
	struct ber_writer writer = BER_WRITER(octets);

	if (dialogue->state == TCAP_CLOSED)
		return;
	tcap_component_write(&writer, component);
	if (dialogue->components_length + writer.length > TCAP_MAX_COMPONENTS)
		tcap_flush(dialogue);
	if (writer.overflow || dialogue->components_length + writer.length > TCAP_MAX_COMPONENTS) {
		LOG_TCAP(dialogue, ERROR, "dropping a component: over %d octets are waiting", TCAP_MAX_COMPONENTS);
		return;
	}
	grown = realloc(dialogue->components, dialogue->components_length + writer.length);
	if (!grown) {
		runtime_out_of_memory(dialogue->tcap->runtime);
		return;
	}
	memcpy(grown + dialogue->components_length, octets, writer.length);
	dialogue->components = grown;
	dialogue->components_length += writer.length;
	dialogue->has_answer |= component->type != TCAP_INVOKE;
}

static struct invocation *find(const struct tcap_dialogue *dialogue, int id)
{
	struct invocation *invocation;

	llist_for_each_entry(invocation, &dialogue->invocations, node) {
		if (invocation->id == id)
			return invocation;
	}
	return NULL;
}

static void forget(struct invocation *invocation)
{
	timer_stop(&invocation->dialogue->tcap->runtime->timers, &invocation->timer);
	llist_del(&invocation->node);
	free(invocation);
}

void tcap_forget_invocations(struct tcap_dialogue *dialogue)
{
	for (struct invocation *invocation;
	     (invocation = llist_take_entry(&dialogue->invocations, struct invocation, node));)
		forget(invocation);
}

/* What an SSF invokes is of class 2 or 4, so silence means success. */
static void operation_timer_expired(struct timer *timer)
{
	forget(container_of(timer, struct invocation, timer));
}

void tcap_invoke(struct tcap_dialogue *dialogue, int32_t operation, uint8_t operation_class, int linked_id,
		 struct octets argument)
{
	struct runtime *runtime = dialogue->tcap->runtime;
	int8_t id = dialogue->last_invoke_id % INT8_MAX + 1;
	struct invocation *invocation = find(dialogue, id);

	/* After 127 further operations, an old one gives up its id. */
	if (invocation)
		forget(invocation);
	dialogue->last_invoke_id = id;
	dialogue->has_used_every_id |= id == INT8_MAX;
	invocation = operation_class == 4 ? NULL : runtime_alloc(runtime, sizeof(*invocation));
	if (invocation) {
		*invocation = (struct invocation){
			.dialogue = dialogue, .operation = operation, .id = id, .operation_class = operation_class
		};
		llist_add_tail(&invocation->node, &dialogue->invocations);
		timer_start(&runtime->timers, &invocation->timer, runtime->settings.operation_timer,
			    operation_timer_expired);
	}
	queue(dialogue, &(struct tcap_component){ .type = TCAP_INVOKE,
						  .invoke_id = id,
						  .is_linked = linked_id != TCAP_NO_ID,
						  .linked_id = linked_id,
						  .code = operation,
						  .parameter = argument });
}

void tcap_answer(struct tcap_dialogue *dialogue, const struct tcap_component *answer)
{
	tcap_set_serving(dialogue, answer->invoke_id, false);
	queue(dialogue, answer);
}

void tcap_reject(struct tcap_dialogue *dialogue, int invoke_id, enum tcap_problem problem, const char *reason)
{
	dialogue->tcap->runtime->counters.rejects_out++;
	LOG_TCAP(dialogue, NOTICE, "rejecting a component (%s): %s", tcap_problem_name(problem), reason);
	queue(dialogue, &(struct tcap_component){ .type = TCAP_REJECT, .invoke_id = invoke_id, .problem = problem });
}

/* No operation that an SSF invokes takes a linked one. False if it is refused. */
static bool receive_invoke(struct tcap_dialogue *dialogue, const struct tcap_component *invoke,
			   struct invoke_id_set *in_message)
{
	int id = invoke->invoke_id;
	bool served = false;

	if (set_holds(in_message, id) || set_holds(&dialogue->serving, id))
		tcap_reject(dialogue, id, TCAP_DUPLICATE_INVOKE_ID, "its invoke id is in use");
	else if (invoke->is_linked && !find(dialogue, invoke->linked_id))
		tcap_reject(dialogue, id, TCAP_UNRECOGNIZED_LINKED_ID, "it is linked to no operation in progress");
	else if (invoke->is_linked)
		tcap_reject(dialogue, id, TCAP_LINKED_RESPONSE_UNEXPECTED, "nothing may be linked to that operation");
	else
		served = dialogue->tcap->user->invoked(dialogue, invoke);
	set_put(in_message, id, true);
	return served;
}

static void conclude(struct invocation *invocation, const struct tcap_component *answer)
{
	struct tcap_dialogue *dialogue = invocation->dialogue;
	int32_t operation = invocation->operation;

	if (answer->type != TCAP_RESULT_NOT_LAST)
		forget(invocation);
	dialogue->tcap->user->answered(dialogue, operation, answer);
}

static void receive_answer(struct tcap_dialogue *dialogue, const struct tcap_component *answer)
{
	struct invocation *invocation = find(dialogue, answer->invoke_id);
	bool is_error = answer->type == TCAP_ERROR;

	if (!invocation) {
		tcap_reject(dialogue, answer->invoke_id,
			    is_error ? TCAP_ERROR_UNRECOGNIZED_ID : TCAP_RESULT_UNRECOGNIZED_ID,
			    "it answers no operation in progress");
	} else if (invocation->operation_class == (is_error ? 3 : 2)) {
		forget(invocation);
		tcap_reject(dialogue, answer->invoke_id, is_error ? TCAP_ERROR_UNEXPECTED : TCAP_RESULT_UNEXPECTED,
			    "the operation's class has no such answer");
	} else {
		conclude(invocation, answer);
	}
}

static bool has_used_id(const struct tcap_dialogue *dialogue, int id)
{
	return id >= 1 && id <= (dialogue->has_used_every_id ? INT8_MAX : dialogue->last_invoke_id);
}

static void receive_reject(struct tcap_dialogue *dialogue, const struct tcap_component *reject)
{
	/* A result or error problem is about an answer of ours, so its id is one of the peer's. */
	bool is_about_invoke = reject->problem < TCAP_RESULT_UNRECOGNIZED_ID;
	struct invocation *invocation = is_about_invoke ? find(dialogue, reject->invoke_id) : NULL;
	const char *problem = tcap_problem_name(reject->problem);

	dialogue->tcap->runtime->counters.rejects_in++;
	LOG_TCAP(dialogue, NOTICE, "the peer has rejected a component of ours (%s)",
		 problem ? problem : "unknown problem");
	if (invocation)
		conclude(invocation, reject);
	else if (is_about_invoke && has_used_id(dialogue, reject->invoke_id))
		dialogue->tcap->user->rejected(dialogue);
}

/* Q.774 3.2.2.2: a reject is never rejected, and whatever follows a malformed component is discarded. */
static void receive_malformed(struct tcap_dialogue *dialogue, const struct tcap_component *component)
{
	struct invocation *invocation = find(dialogue, component->invoke_id);

	if (component->type == TCAP_REJECT) {
		dialogue->tcap->runtime->counters.tcap_malformed++;
		LOG_TCAP(dialogue, NOTICE, "dropping a malformed reject");
		return;
	}
	if (invocation && component->type != TCAP_INVOKE)
		forget(invocation);
	tcap_reject(dialogue, component->invoke_id, component->problem, "it is malformed");
}

/* An operation may rest on the one before, as a Connect on its limit, so none follows a refusal (TS 29.078, 14.1.1.2).
 */
void tcap_receive_components(struct tcap_dialogue *dialogue, struct octets components)
{
	struct invoke_id_set in_message = { 0 };
	struct tcap_component component;
	bool serves = true;

	while (components.length) {
		if (!tcap_component_read(&components, &component)) {
			receive_malformed(dialogue, &component);
			break;
		}
		dialogue->has_more_components = components.length;
		if (component.type == TCAP_INVOKE && !serves)
			LOG_TCAP(dialogue, NOTICE, "discarding operation %" PRId32 ", which follows a refused one",
				 component.code);
		else if (component.type == TCAP_INVOKE)
			serves = receive_invoke(dialogue, &component, &in_message) ||
				 dialogue->tcap->runtime->settings.serve_after_refusal;
		else if (component.type == TCAP_REJECT)
			receive_reject(dialogue, &component);
		else
			receive_answer(dialogue, &component);
	}
	dialogue->has_more_components = false;
}
