/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/script.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/ber.h"
#include "srf/interaction.h"
#include "srf/steps.h"

#define NAME_SIZE 66 /* so that a name that has been cut is longer than any key of a setting */
#define MAX_RESULT_OCTETS 72

struct script {
	struct connection *connection;
	struct steps steps;
	size_t next;
	bool stepping;	       /* an interaction of its own is queued */
	unsigned int informed; /* ScriptInformations that no wait has taken yet */
	int32_t info;	       /* the message that the last of them names, or NO_MESSAGE */
	uint8_t leg_id;
	bool disconnects;

	Code_t id;
	uint8_t oid[NAME_SIZE];
	char name[NAME_SIZE];
	uint8_t result[MAX_RESULT_OCTETS]; /* for the next event, in BER */
	size_t result_length;
};

void script_free(struct script *script)
{
	free(script);
}

const char *script_name(const struct script *script)
{
	return script->name;
}

static bool has_ended(const struct script *script)
{
	return script->next == script->steps.count && !script->stepping;
}

/* The steps */

void script_collected(struct script *script, struct octets digits)
{
	struct ber_writer result = BER_WRITER(script->result);

	ber_put(&result, BER_OCTETS, digits);
	script->result_length = result.length;
}

static void send_event(struct script *script, bool is_last)
{
	ANY_t result = { .buf = script->result, .size = (int)script->result_length };
	long segment_id = connection_segment(script->connection)->id;
	BOOLEAN_t last = is_last;
	ScriptEventArg_t event = { .uIScriptId = script->id,
				   .uIScriptResult = result.size ? &result : NULL,
				   .callSegmentID = &segment_id,
				   .lastEventIndicator = is_last ? &last : NULL };

	dialogue_invoke(connection_dialogue(script->connection), OP_scriptEvent, &event);
	script->result_length = 0;
}

/* NULL if it has nothing to play, or without memory. The step is then passed over. */
static struct interaction *interaction_for(struct script *script, const struct step *step)
{
	int32_t id = step->message == MESSAGE_FROM_INFO ? script->info : step->message;
	const InformationToSend_t message = information_of_message(id);
	bool has_message =
		id != NO_MESSAGE && announcement_known(&connection_runtime(script->connection)->settings, &message);

	if (step->kind == STEP_PLAY)
		return has_message ? play_step(script->connection, &message) : NULL;
	script->result_length = 0;
	return collect_step(script->connection, step->min, step->max, has_message ? &message : NULL);
}

/* A step takes time, so nothing has ended by the time that it is queued. */
bool script_go_on(struct script *script)
{
	script->stepping = false;
	while (script->next < script->steps.count) {
		const struct step *step = &script->steps.items[script->next];
		struct interaction *interaction;

		if (step->kind == STEP_WAIT && !script->informed)
			return false;
		script->next++;
		if (step->kind == STEP_WAIT) {
			script->informed--;
		} else if (step->kind == STEP_EVENT) {
			send_event(script, has_ended(script));
		} else if ((interaction = interaction_for(script, step))) {
			script->stepping = true;
			interaction->leg_id = script->leg_id;
			interaction_queue(interaction);
			return false;
		}
	}
	LOG_CONNECTION(script->connection, INFO, "script %s has ended", script->name);
	return script->disconnects;
}

/* The operations */

static void name_of(const Code_t *id, char name[NAME_SIZE])
{
	if (id->present == Code_PR_local)
		snprintf(name, NAME_SIZE, "%ld", id->choice.local);
	else
		text_from_oid((struct octets){ id->choice.global.buf, id->choice.global.size }, name, NAME_SIZE);
}

/* Information that is no INTEGER only lets the script go on. */
static int32_t message_named(const ANY_t *info)
{
	struct octets octets = info ? (struct octets){ info->buf, info->size } : (struct octets){ 0 };
	struct ber_element element;
	int64_t id;

	if (ber_read_tagged(&octets, BER_INTEGER, &element) && ber_integer(element.contents, &id) && id >= 0 &&
	    id <= INT32_MAX)
		return id;
	return NO_MESSAGE;
}

static bool proceed(struct script *script)
{
	struct connection *connection = script->connection;

	interactions_supervise(connection);
	if (!script->stepping && script_go_on(script))
		interactions_disconnect(connection);
	return true;
}

static bool load(struct op *op, struct script *script, const Code_t *id)
{
	const struct settings *settings = &op->cph->runtime->settings;
	const char *text;

	name_of(id, script->name);
	text = family_get(settings->scripts, script->name);
	if (!text || !steps_from_text(text, &script->steps, NULL))
		return op_refuse(op, ERR_unexpectedDataValue, "there is no setting script.%s", script->name);
	for (const struct step *step = script->steps.items; step < script->steps.items + script->steps.count; step++) {
		const InformationToSend_t message = information_of_message(step->message);

		if (step->message >= 0 && !announcement_known(settings, &message))
			return op_refuse(op, ERR_unavailableResource, "message %" PRId32 " is not in the catalogue",
					 step->message);
	}
	script->id = *id;
	if (id->present == Code_PR_global) {
		script->id.choice.global.buf = script->oid;
		script->id.choice.global.size = text_to_oid(script->name, script->oid, sizeof(script->oid));
	}
	return true;
}

bool serve_script_run(struct op *op)
{
	const ScriptRunArg_t *arg = op->argument;
	struct connection *connection = op_connection(op, target_segment(arg->callSegmentID), ERR_unexpectedDataValue);
	struct leg *party = connection ? op_sole_party(op, connection) : NULL;
	struct script *script;

	if (!party)
		return false;
	if (connection->script && !has_ended(connection->script))
		return op_refuse(op, ERR_unexpectedComponentSequence, "script %s is running", connection->script->name);
	script = runtime_alloc(op->cph->runtime, sizeof(*script));
	if (!script)
		return op_out_of_memory(op);
	if (!load(op, script, &arg->uIScriptId)) {
		script_free(script);
		return false;
	}
	script->connection = connection;
	script->leg_id = party->id;
	script->info = message_named(arg->uIScriptSpecificInfo);
	script->disconnects = !INAP_VALUE(arg->disconnectFromIPForbidden, true);
	script_free(connection->script);
	connection->script = script;
	return proceed(script);
}

/* NULL after refusing. */
static struct script *op_script(struct op *op, const Code_t *id, const long *segment_id)
{
	struct connection *connection = op_connection(op, target_segment(segment_id), ERR_unexpectedDataValue);
	char name[NAME_SIZE];

	if (!connection)
		return NULL;
	name_of(id, name);
	if (!connection->script)
		op_refuse(op, ERR_unexpectedComponentSequence, "no script has been run");
	else if (strcmp(name, connection->script->name) != 0)
		op_refuse(op, ERR_unexpectedDataValue, "the script is %s, not %s", connection->script->name, name);
	else
		return connection->script;
	return NULL;
}

bool serve_script_information(struct op *op)
{
	const ScriptInformationArg_t *arg = op->argument;
	struct script *script = op_script(op, &arg->uIScriptId, arg->callSegmentID);

	if (!script)
		return false;
	if (has_ended(script))
		return op_refuse(op, ERR_unexpectedComponentSequence, "script %s has ended", script->name);
	script->info = message_named(arg->uIScriptSpecificInfo);
	script->informed += script->informed < MAX_STEPS;
	return proceed(script);
}

bool serve_script_close(struct op *op)
{
	const ScriptCloseArg_t *arg = op->argument;
	struct script *script = op_script(op, &arg->uIScriptId, arg->callSegmentID);
	const ANY_t *info = arg->uIScriptSpecificInfo;
	char hex[2 * INAP_MAX_OCTETS + 1];
	struct connection *connection;

	if (!script)
		return false;
	if (info)
		text_from_octets((struct octets){ info->buf, info->size }, hex, sizeof(hex));
	connection = script->connection;
	connection->script = NULL;
	script_free(script);
	interactions_supervise(connection);
	if (!interactions_cancel_step(connection, info ? hex : NULL) && info)
		LOG_DIALOGUE(op->dialogue, INFO,
			     "scriptClose: there is no step to stop, so its information is dropped");
	return true;
}
