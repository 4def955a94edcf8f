/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/serve/instance.h"

#include <stdlib.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/serve/fiber.h"

#define CHUNK_SIZE 2048
#define MAX_STATEMENTS 100000
#define MAX_DIALOGUES 100
#define FOR_EVER INT64_MAX
/* A service's own invokes count from 1. */
#define ACTIVITY_TEST_ID 0

struct letter {
	struct letter *next;
	size_t length;
	uint8_t data[];
};

/* Dialogues */

struct dialogue *instance_add_dialogue(struct instance *instance, struct tcap_id own_id)
{
	struct served_dialogue *served, **end = &instance->dialogues;

	for (unsigned int count = 1; *end; end = &(*end)->next) {
		if (++count > MAX_DIALOGUES)
			complain("a service may have at most %d dialogues at once", MAX_DIALOGUES);
	}
	*end = served = must_have(calloc(1, sizeof(*served)));
	served->instance = instance;
	hash_insert(&instance->server->dialogues, &served->node, tcap_id_number(own_id));
	return &served->dialogue;
}

void instance_forget_dialogue(struct instance *instance, struct served_dialogue **link)
{
	struct served_dialogue *served = *link;

	hash_remove(&instance->server->dialogues, &served->node);
	*link = served->next;
	free(served);
}

bool instance_may_hear_more(const struct instance *instance)
{
	const struct served_dialogue *served = instance->dialogues;

	while (served && served->dialogue.channel.has_ended)
		served = served->next;
	return served;
}

void instance_send(struct instance *instance, struct octets message)
{
	instance->server->callbacks->send(instance->server->user, message);
}

void instance_draw(struct instance *instance, const struct arrow *arrow)
{
	if (instance->server->callbacks->draw)
		instance->server->callbacks->draw(instance->server->user, instance, arrow);
}

/* An SSF may end a dialogue without a message: by prearrangement, or by a restart. Only asking shows it. */
static void test_activity(struct instance *instance)
{
	for (struct served_dialogue *served = instance->dialogues; served; served = served->next) {
		struct dialogue *dialogue = &served->dialogue;

		if (dialogue->channel.has_ended)
			continue;
		if (served->is_being_tested) {
			dialogue_close(&instance->run, dialogue, TCAP_ABORT);
			dialogue->ended_by_ssf = true;
		} else if (dialogue->is_answered) {
			dialogue_test_activity(&instance->run, dialogue, ACTIVITY_TEST_ID);
		}
		served->is_being_tested = true;
	}
}

/* What the service has not asked for, and any context, needs no mention. */
static bool is_of_no_concern(const struct event *event)
{
	const struct value *kind = value_get(event->record, ".kind");

	return value_is(kind, "Begin") ||
	       (!value_is(kind, "invoke") && matches(value_number(ACTIVITY_TEST_ID), value_get(event->record, "id")));
}

static bool read_inbox(struct instance *instance)
{
	struct run *run = &instance->run;
	struct event *before = run->last_event;

	for (struct letter *letter; (letter = instance->inbox); free(letter)) {
		struct dialogue *dialogue = dialogue_receive(run, (struct octets){ letter->data, letter->length });

		if (dialogue)
			container_of(dialogue, struct served_dialogue, dialogue)->is_being_tested = false;
		instance->inbox = letter->next;
	}
	instance->inbox_end = &instance->inbox;
	for (struct event *event = before ? before->next : run->events; event; event = event->next)
		event->is_quiet |= event->channel && is_of_no_concern(event);
	if (run->stray)
		complain("received %s", run->stray->text);
	return run->last_event != before;
}

/* Waiting */

static void make_ready(struct instance *instance)
{
	llist_move_tail(&instance->node, &instance->server->ready);
}

static void time_is_up(struct timer *timer)
{
	make_ready(container_of(timer, struct instance, timer));
}

void instance_deliver(struct instance *instance, struct octets message)
{
	struct letter *letter = must_have(malloc(sizeof(*letter) + message.length));

	*letter = (struct letter){ .length = message.length };
	memcpy(letter->data, message.data, message.length);
	*instance->inbox_end = letter;
	instance->inbox_end = &letter->next;
	make_ready(instance);
}

/* Ends at that time, when a message comes, or when the dialogues have been tested. */
static void wait_once(struct instance *instance, int64_t end_ms)
{
	struct timers *timers = &instance->server->timers;
	struct run *run = &instance->run;
	int64_t test_ms = instance_may_hear_more(instance) ? run->now_ms + run->options->activity_test_ms : FOR_EVER;

	timer_start(timers, &instance->timer, (end_ms < test_ms ? end_ms : test_ms) - run->now_ms, time_is_up);
	fiber_yield(instance->fiber);
	timer_stop(timers, &instance->timer);
	instance->statements = 0;
	instance->waits++;
	run->now_ms = (int64_t)timers->now - instance->started_ms;
	if (!read_inbox(instance) && run->now_ms >= test_ms)
		test_activity(instance);
}

void instance_await_more(struct instance *instance)
{
	wait_once(instance, FOR_EVER);
}

bool instance_await_event(struct instance *instance, int64_t end_ms)
{
	struct run *run = &instance->run;

	while (!first_loud_event(run, NULL) && run->now_ms < end_ms && instance_may_hear_more(instance))
		wait_once(instance, end_ms);
	return first_loud_event(run, NULL) || !instance_may_hear_more(instance) ||
	       failed(run, "nothing came in that time");
}

bool instance_sleep(struct instance *instance, int64_t end_ms)
{
	commit(&instance->run);
	while (instance->run.now_ms < end_ms)
		wait_once(instance, end_ms);
	return true;
}

/* Running */

static bool may_wait(const struct statement *statement)
{
	return statement->kind != STATEMENT_SEND && statement->kind != STATEMENT_TOGETHER &&
	       statement->kind != STATEMENT_LET && statement->kind != STATEMENT_CONTROL;
}

void instance_step(struct instance *instance, const struct statement *statement, size_t block_mark)
{
	const struct run *run = &instance->run;
	size_t needed = instance->tidied > block_mark ? instance->tidied - block_mark : 0;

	if (++instance->statements > MAX_STATEMENTS)
		complain("the service has run %d statements without waiting", MAX_STATEMENTS);
	instance->has_asserted = statement->kind == STATEMENT_ASSERT;
	if (may_wait(statement) && !is_tentative(run) && !run->together &&
	    arena_mark() > block_mark + 2 * needed + CHUNK_SIZE && !first_loud_event(run, NULL)) {
		instance_tidy(instance, block_mark);
		instance->tidied = arena_mark();
	}
}

/* A caller who hangs up ends the dialogue wherever the service stands, which is no fault of the service. */
static bool is_left_by_ssf(const struct instance *instance)
{
	const struct event *event = first_loud_event(&instance->run, NULL);
	const struct served_dialogue *served = instance->dialogues;

	while (served && !served->dialogue.ended_by_ssf)
		served = served->next;
	return served && !instance->has_asserted && (!event || !value_get(event->record, ".operation"));
}

static void run_logic(void *context)
{
	struct instance *instance = context;
	struct run *run = &instance->run;

	enter(run, instance->service->definition, NULL);
	read_inbox(instance);
	if (run_block(run, instance->service->definition->body) || is_left_by_ssf(instance))
		run->verdict = VERDICT_PASS;
}

static void close_dialogues(struct instance *instance, enum tcap_type how)
{
	for (struct served_dialogue *served = instance->dialogues; served; served = served->next)
		dialogue_close(&instance->run, &served->dialogue, how);
}

static void live(void *context)
{
	struct instance *instance = context;
	struct server *server = instance->server;
	struct run *run = &instance->run;
	const char *complaint = catch_complaint(run_logic, instance);

	arena_use(&instance->arena);
	instance->arena.limit = 0;
	if (complaint)
		failed(run, "%s", complaint);
	if (run->verdict != VERDICT_PASS) {
		server->mistakes++;
		server->callbacks->mistake(server->user, run->failure);
	}
	close_dialogues(instance, run->verdict == VERDICT_PASS ? TCAP_END : TCAP_ABORT);
}

struct instance *instance_new(struct server *server, const struct service *service)
{
	struct instance *instance = must_have(malloc(sizeof(*instance)));
	int64_t now_ms = (int64_t)server->timers.now;

	*instance = (struct instance){
		.run = { .suite = service->suite,
			 .options = server->options,
			 .instance = instance,
			 .settings = service->settings,
			 .date_ms = server->date_ms + now_ms },
		.server = server,
		.service = service,
		.serial = ++server->started,
		.started_ms = now_ms,
		.fiber = fiber_new(live, instance),
		.inbox_end = &instance->inbox,
		.arena = { .chunk_size = CHUNK_SIZE, .limit = INSTANCE_MEMORY },
	};
	llist_add_tail(&instance->node, &server->waiting);
	server->running++;
	return instance;
}

static void instance_free(struct instance *instance)
{
	struct server *server = instance->server;
	const struct service *service = instance->service;

	for (struct letter *letter; (letter = instance->inbox); free(letter))
		instance->inbox = letter->next;
	while (instance->dialogues)
		instance_forget_dialogue(instance, &instance->dialogues);
	timer_stop(&server->timers, &instance->timer);
	llist_del(&instance->node);
	fiber_free(instance->fiber);
	arena_free(&instance->arena);
	free(instance);
	server->running--;
	if (server->callbacks->ended)
		server->callbacks->ended(server->user, service);
}

void instance_resume(struct instance *instance)
{
	struct arena *outer = arena_use(&instance->arena);
	bool goes_on;

	llist_move_tail(&instance->node, &instance->server->waiting);
	goes_on = fiber_resume(instance->fiber);
	arena_use(outer);
	if (!goes_on)
		instance_free(instance);
}

void instance_abort(struct instance *instance)
{
	struct arena *outer = arena_use(&instance->arena);

	instance->arena.limit = 0;
	close_dialogues(instance, TCAP_ABORT);
	arena_use(outer);
	instance_free(instance);
}
