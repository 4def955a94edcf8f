/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/interaction.h"

#include <stdlib.h>
#include <string.h>

#include "srf/script.h"

static struct interaction *in_progress(const struct connection *connection)
{
	return llist_first_entry_or_null(&connection->interactions, struct interaction, node);
}

static bool is_step(const struct interaction *interaction)
{
	return interaction->invoke_id == TCAP_NO_ID;
}

static struct timers *timers_of(const struct interaction *interaction)
{
	return &connection_runtime(interaction->connection)->timers;
}

/* Coming and going */

void *interaction_new(struct connection *connection, const struct interaction_kind *kind, size_t size,
		      const InformationToSend_t *prompt)
{
	struct runtime *runtime = connection_runtime(connection);
	struct interaction *interaction = runtime_alloc(runtime, size);

	if (!interaction || (prompt && !(interaction->prompt = announcement_new(runtime, prompt)))) {
		free(interaction);
		return NULL;
	}
	interaction->kind = kind;
	interaction->connection = connection;
	interaction->invoke_id = TCAP_NO_ID;
	return interaction;
}

void *op_interaction(struct op *op, struct connection *connection, const struct interaction_kind *kind, size_t size,
		     const InformationToSend_t *prompt, const BOOLEAN_t *disconnect_forbidden)
{
	struct interaction *interaction = NULL;

	if (prompt && !announcement_is_possible(prompt))
		op_refuse(op, ERR_unexpectedDataValue, "a variable part is impossible"); /* TS 29.078, 10.1.13.1 */
	else if (prompt && !announcement_known(&op->cph->runtime->settings, prompt))
		op_refuse(op, ERR_unavailableResource, "a message is not in the announcement catalogue");
	else if (llist_count(&connection->interactions) >= MAX_INTERACTIONS)
		op_refuse(op, ERR_unavailableResource, "%d operations are queued already", MAX_INTERACTIONS);
	else if (!(interaction = interaction_new(connection, kind, size, prompt)))
		op_out_of_memory(op);
	if (!interaction)
		return NULL;
	interaction->invoke_id = op->invoke_id;
	interaction->disconnects = !INAP_VALUE(disconnect_forbidden, true);
	op_defer(op);
	return interaction;
}

static void destroy(struct interaction *interaction)
{
	answer_not_needed(connection_dialogue(interaction->connection), interaction->invoke_id);
	timer_stop(timers_of(interaction), &interaction->timer);
	llist_del(&interaction->node);
	free(interaction->prompt);
	free(interaction);
}

static void tsrf_expired(struct timer *timer)
{
	dialogue_abort(connection_dialogue(container_of(timer, struct connection, timer)), "Tsrf has expired");
}

void interactions_supervise(struct connection *connection)
{
	struct runtime *runtime = connection_runtime(connection);

	if (connection->is_peripheral && !in_progress(connection))
		timer_start(&runtime->timers, &connection->timer, runtime->settings.tsrf, tsrf_expired);
	else
		timer_stop(&runtime->timers, &connection->timer);
}

static void start_next(struct connection *connection)
{
	struct interaction *next = in_progress(connection);

	interactions_supervise(connection);
	if (next)
		next->kind->start(next);
}

void interaction_queue(struct interaction *interaction)
{
	struct connection *connection = interaction->connection;

	llist_add_tail(&interaction->node, &connection->interactions);
	if (interaction == in_progress(connection))
		start_next(connection);
}

#define STOP SIGNAL(SIGNAL_INBAND, { "event", "stop" })

/* The one in progress is told to stop; the others were never heard of. */
static void stop_parties(const struct connection *connection)
{
	if (in_progress(connection))
		interaction_send(in_progress(connection), STOP);
}

void interactions_drop(struct connection *connection, bool tell_parties)
{
	struct interaction *interaction, *next;

	if (tell_parties)
		stop_parties(connection);
	llist_for_each_entry_safe(interaction, next, &connection->interactions, node)
		destroy(interaction);
}

void interactions_disconnect(struct connection *connection)
{
	struct interaction *interaction;

	llist_for_each_entry(interaction, &connection->interactions, node)
		interaction_error(interaction, ERR_unavailableResource, "the SRF has disconnected before its turn");
	interactions_drop(connection, false);
	connection_end(connection);
}

/* A script queues its next step, if any, while the last one still holds back those that wait. */
void interaction_finish(struct interaction *interaction)
{
	struct connection *connection = interaction->connection;
	bool disconnects = interaction->disconnects;

	interaction_interrupt(interaction);
	if (is_step(interaction))
		disconnects = script_go_on(connection->script);
	else
		connection->last_invoke_id = interaction->invoke_id;
	destroy(interaction);
	if (disconnects)
		interactions_disconnect(connection);
	else
		start_next(connection);
}

static struct interaction *find(const struct connection *connection, int invoke_id)
{
	struct interaction *interaction;

	llist_for_each_entry(interaction, &connection->interactions, node) {
		if (interaction->invoke_id == invoke_id)
			return interaction;
	}
	return NULL;
}

static void withdraw(struct interaction *interaction, const struct signal *stop)
{
	struct connection *connection = interaction->connection;
	bool had_started = interaction == in_progress(connection);

	if (had_started)
		interaction_send(interaction, stop);
	destroy(interaction);
	if (had_started)
		start_next(connection);
}

static bool is_interruptible(const struct interaction *interaction)
{
	const struct settings *settings = &leg_runtime(interaction->connection->attachment.leg)->settings;

	return !text_list_holds(settings->uninterruptible_operations,
				inap_operation(interaction->kind->operation)->name);
}

enum cancel_outcome interactions_cancel(struct connection *connection, int invoke_id)
{
	struct interaction *interaction = find(connection, invoke_id);

	if (!interaction && invoke_id == connection->last_invoke_id)
		return CANCEL_TOO_LATE;
	if (!interaction)
		return invoke_id == connection->invoke_id ? CANCEL_NOT_CANCELLABLE : CANCEL_NOT_MINE;
	if (!is_interruptible(interaction))
		return CANCEL_NOT_CANCELLABLE;
	interaction_error(interaction, ERR_canceled, "the SCF has cancelled it");
	withdraw(interaction, STOP);
	return CANCEL_DONE;
}

bool interactions_cancel_step(struct connection *connection, const char *info)
{
	struct interaction *step = find(connection, TCAP_NO_ID);

	if (step)
		withdraw(step, info ? SIGNAL(SIGNAL_INBAND, { "event", "stop" }, { "script-info", info }) : STOP);
	return step;
}

void interactions_abandoned(struct connection *connection)
{
	struct interaction *interaction = in_progress(connection);

	if (interaction && interaction->kind->abandoned)
		interaction->kind->abandoned(interaction);
}

/* With the party */

void interaction_send(const struct interaction *interaction, const struct signal *signal)
{
	connection_send(interaction->connection, interaction->leg_id, signal, NULL);
}

void interaction_wait(struct interaction *interaction, uint64_t ms, void (*expired)(struct timer *timer))
{
	timer_start(timers_of(interaction), &interaction->timer, ms, expired);
}

static void played(struct timer *timer)
{
	struct interaction *interaction = container_of(timer, struct interaction, timer);

	timer_stop(timers_of(interaction), timer);
	interaction->playing = false;
	interaction->kind->played(interaction);
}

void interaction_play(struct interaction *interaction, const struct announcement *prompt, const struct ssf_param *keys)
{
	const struct connection *connection = interaction->connection;
	uint64_t ms = prompt ? prompt->ms : 0;
	struct ssf_param params[SSF_MAX_PARAMS];
	struct call_keys passed;
	size_t count = 0;

	for (; keys->key; keys++) {
		if (keys->value)
			params[count++] = *keys;
	}
	if (connection->address[0])
		params[count++] = (struct ssf_param){ "resource", connection->address };
	if (is_step(interaction))
		params[count++] = (struct ssf_param){ "script", script_name(connection->script) };
	call_info_to_keys(&connection->passed, PARAMS_FOR_SWITCH, 0, &passed);
	for (size_t i = 0; i < passed.count; i++)
		params[count++] = passed.params[i];
	connection_send(connection, interaction->leg_id,
			&(struct signal){ .type = SIGNAL_INBAND, .keys = { NULL, params, count } }, prompt);

	interaction->playing = true;
	if (!ms)
		played(&interaction->timer);
	else if (ms == ENDLESS)
		timer_stop(timers_of(interaction), &interaction->timer);
	else
		interaction_wait(interaction, ms, played);
}

void interaction_interrupt(struct interaction *interaction)
{
	if (!interaction->playing)
		return;
	interaction->playing = false;
	timer_stop(timers_of(interaction), &interaction->timer);
	stop_parties(interaction->connection);
}

bool interactions_input(struct connection *connection, const struct leg *leg, const struct signal *data)
{
	struct interaction *interaction = in_progress(connection);

	if (!interaction || (interaction->leg_id && interaction->leg_id != leg->id))
		return false;
	if (signal_says(data, "played")) {
		if (interaction->playing)
			played(&interaction->timer);
		return true;
	}
	if (signal_is_still_playing(data)) {
		if (interaction->playing && timer_running(&interaction->timer))
			interaction_wait(interaction, LONGEST_PROMPT_MS, played);
		return true;
	}
	if (!interaction->kind->input)
		return false;
	interaction->kind->input(interaction, data);
	return true;
}

/* With the SCF */

void interaction_result(const struct interaction *interaction, const void *result)
{
	if (!is_step(interaction))
		dialogue_result(connection_dialogue(interaction->connection), interaction->kind->operation,
				interaction->invoke_id, result);
}

void interaction_error(const struct interaction *interaction, enum inap_error_code error, const char *reason)
{
	if (!is_step(interaction))
		dialogue_error(connection_dialogue(interaction->connection), interaction->kind->operation,
			       interaction->invoke_id, error, NULL, reason);
}

/* Keys with a meaning */

struct control control_from(const OCTET_STRING_t *digits)
{
	struct control control = { 0 };

	for (int i = 0; digits && i < digits->size && i < 2; i++)
		control.keys[i] = digit_of(digits->buf[i]);
	return control;
}

bool control_ends(const struct control *control, const char *digits)
{
	size_t length = strlen(control->keys), count = strlen(digits);

	return length && count >= length && !strcmp(digits + count - length, control->keys);
}
