/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An arena frees nothing singly, so a service that goes round a loop for hours would grow. Between two statements all
 * that a run still needs hangs from its variables, its block's frame and its dialogues. That is copied out, the
 * block's memory is released, and it is copied back. What the enclosing blocks hold lies below the mark, and stays.
 */
#include <string.h>

#include "tester/complaint.h"
#include "tester/serve/instance.h"

#define MAX_DEPTH (4 * MAX_NESTING)
#define RECENT_INVOKES 16

static const char *copy_text(const char *text)
{
	return text ? arena_text(text, strlen(text)) : NULL;
}

static struct octets copy_octets(struct octets octets)
{
	return octets.data ? arena_octets(octets) : octets;
}

static const struct value *copy_value(const struct value *value, unsigned int depth)
{
	struct value *copy;

	if (!value)
		return NULL;
	if (depth > MAX_DEPTH)
		complain("a variable nests more than %d deep", MAX_DEPTH);
	copy = NEW(struct value);
	*copy = *value;
	copy->text = copy_text(value->text);
	copy->octets = copy_octets(value->octets);
	copy->whole = copy_octets(value->whole);
	copy->long_form = copy_value(value->long_form, depth + 1);
	copy->inside = copy_value(value->inside, depth + 1);
	copy->members = value->count ? arena_alloc(value->count * sizeof(*copy->members)) : NULL;
	for (size_t i = 0; i < value->count; i++) {
		const struct member *member = &value->members[i];

		copy->members[i] = (struct member){ copy_text(member->name), copy_value(member->value, depth + 1),
						    member->untagged };
	}
	return copy;
}

static void copy_variable(void *to, const char *name, const void *value)
{
	variable_set(to, copy_text(name), copy_value(value, 0));
}

static const struct map *copy_variables(const struct map *variables)
{
	const struct map *copy = NULL;

	map_walk(variables, copy_variable, &copy);
	return copy;
}

static bool has_invoke_of(const struct invoke *invokes, const struct invoke *wanted)
{
	while (invokes && invokes->code != wanted->code)
		invokes = invokes->earlier;
	return invokes;
}

/* The recent ones, and the latest of each operation. */
static void copy_invokes(struct dialogue *dialogue)
{
	const struct invoke *invoke = dialogue->invokes, **end = &dialogue->invokes;

	*end = NULL;
	for (unsigned int count = 0; invoke; invoke = invoke->earlier) {
		struct invoke *copy;

		if (invoke_by_id(dialogue, invoke->id, invoke->from_ssf) ||
		    (++count > RECENT_INVOKES && has_invoke_of(dialogue->invokes, invoke)))
			continue;
		*end = copy = NEW(struct invoke);
		*copy = (struct invoke){ invoke->id, invoke->code, invoke->from_ssf, NULL };
		end = &copy->earlier;
	}
}

/* Of the quiet events that wait, only an End can still be expected. */
static void copy_dialogue(struct run *run, struct dialogue *dialogue)
{
	struct channel *channel = &dialogue->channel;
	const struct event *end = channel->waiting && channel->last_event->is_end ? channel->last_event : NULL;

	*channel = (struct channel){ .has_ended = channel->has_ended, .name = channel->name };
	dialogue_add_to_run(run, dialogue);
	if (channel->name)
		bind_name(run, copy_text(channel->name), channel);
	if (end) {
		struct event *copy = add_event(run, channel, copy_value(end->record, 0), copy_text(end->text));

		copy->is_quiet = copy->is_end = true;
	}
	dialogue->context = copy_octets(dialogue->context);
	copy_invokes(dialogue);
}

static void copy_run(struct instance *instance)
{
	struct run *run = &instance->run;

	run->frame->locals = copy_variables(run->frame->locals);
	run->progress = (struct progress){ .variables = copy_variables(run->progress.variables) };
	run->channels = run->last_channel = NULL;
	run->events = run->last_event = NULL;
	run->by_id = NULL;
	run->failure = NULL;
	for (struct served_dialogue *served = instance->dialogues; served; served = served->next)
		copy_dialogue(run, &served->dialogue);
}

static void forget_replaced_dialogues(struct instance *instance)
{
	for (struct served_dialogue **link = &instance->dialogues; *link;) {
		struct channel *channel = &(*link)->dialogue.channel;

		if (channel->name && bound_channel(&instance->run, channel->name) != channel)
			channel->name = NULL;
		if (!channel->name && channel->has_ended)
			instance_forget_dialogue(instance, link);
		else
			link = &(*link)->next;
	}
}

void instance_tidy(struct instance *instance, size_t mark)
{
	forget_replaced_dialogues(instance);
	/* The last copy there is only released now, as a complaint halfway leaves the run pointing into it. */
	arena_use(&instance->server->scratch);
	instance->server->scratch.limit = INSTANCE_MEMORY;
	arena_release(0);
	copy_run(instance);
	arena_use(&instance->arena);
	arena_release(mark);
	copy_run(instance);
}
