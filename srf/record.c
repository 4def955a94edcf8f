/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PromptAndReceiveMessage. The switch keeps the audio, under an id that we give it. Units are seconds. */
#include <string.h>

#include "srf/interaction.h"
#include "srf/service.h"

#include "base/seam.h"

struct recording {
	struct interaction interaction;
	long id;
	long media;
	long keep_hours; /* or 0 */
	uint64_t max_ms;
	struct control end, cancel, replay, restart;
	char subscriber[MAX_DIGITS + 1];
	char mailbox[2 * 255 + 1];

	uint64_t started_at;
	char pending; /* the first key of what may be a control of two */
};

static struct recording *recording_of(struct interaction *interaction)
{
	return container_of(interaction, struct recording, interaction);
}

static uint64_t now(const struct recording *recording)
{
	return runtime_now(connection_runtime(recording->interaction.connection));
}

static void start(struct interaction *interaction)
{
	static const char *const media[] = {
		[Media_voiceMail] = "voice", [Media_faxGroup3] = "fax3", [Media_faxGroup4] = "fax4"
	};
	const struct recording *recording = recording_of(interaction);
	char id[NUMBER_TEXT_SIZE], max[NUMBER_TEXT_SIZE], hours[NUMBER_TEXT_SIZE];
	const struct ssf_param keys[] = {
		{ "event", "record" },
		{ "recording", text_from_number(recording->id, id) },
		{ "media", media[recording->media] },
		{ "max-ms", text_from_number(recording->max_ms, max) },
		{ "mailbox", recording->mailbox[0] ? recording->mailbox : NULL },
		{ "subscriber", recording->subscriber[0] ? recording->subscriber : NULL },
		{ "keep-hours", recording->keep_hours ? text_from_number(recording->keep_hours, hours) : NULL },
		{ 0 },
	};

	interaction_play(interaction, interaction->prompt, keys);
}

/* A second that has begun counts. */
static long seconds_recorded(const struct recording *recording)
{
	uint64_t ms = recording->interaction.playing ? 0 : now(recording) - recording->started_at;

	return ms ? (long)((ms + 999) / 1000) : 1;
}

/* With no seconds, nothing is kept. */
static void report(struct recording *recording, long status, long seconds)
{
	const MessageReceivedArg_t result = { .receivedStatus = status,
					      .recordedMessageID = seconds ? &recording->id : NULL,
					      .recordedMessageUnits = seconds ? &seconds : NULL };

	interaction_result(&recording->interaction, &result);
}

/* We end the recording, so the switch has to be told. */
static void stop(struct recording *recording, long status, long seconds)
{
	recording->interaction.playing = false;
	interaction_send(&recording->interaction,
			 seconds ? SIGNAL(SIGNAL_INBAND, { "event", "stop" })
				 : SIGNAL(SIGNAL_INBAND, { "event", "stop" }, { "discard", "1" }));
	report(recording, status, seconds);
	interaction_finish(&recording->interaction);
}

static void timed_out(struct timer *timer)
{
	struct recording *recording = container_of(timer, struct recording, interaction.timer);

	stop(recording, ReceivedStatus_messageTimeOut, seconds_recorded(recording));
}

static void played(struct interaction *interaction)
{
	struct recording *recording = recording_of(interaction);

	recording->started_at = now(recording);
	interaction_wait(interaction, recording->max_ms, timed_out);
}

static bool may_begin_control(const struct recording *recording, char key)
{
	const struct control *controls[] = { &recording->end, &recording->cancel, &recording->replay,
					     &recording->restart };

	for (size_t i = 0; i < ARRAY_SIZE(controls); i++) {
		if (controls[i]->keys[0] == key && controls[i]->keys[1])
			return true;
	}
	return false;
}

/* Keys that are no control stand for the message itself, so they complete it as the end digits do. */
static void take_digits(struct recording *recording, const char *digits)
{
	char keys[MAX_DIGITS + 2] = { recording->pending }, id[NUMBER_TEXT_SIZE];
	size_t count = strlen(keys);

	for (; *digits; digits++)
		keys[count++] = digit_of(digit_code(*digits));
	recording->pending = '\0';
	if (control_ends(&recording->cancel, keys))
		stop(recording, ReceivedStatus_messageInterrupted, 0);
	else if (control_ends(&recording->restart, keys))
		start(&recording->interaction);
	else if (control_ends(&recording->replay, keys))
		interaction_send(&recording->interaction, SIGNAL(SIGNAL_INBAND, { "event", "replay" },
								 { "recording", text_from_number(recording->id, id) }));
	else if (count == 1 && !control_ends(&recording->end, keys) && may_begin_control(recording, keys[0]))
		recording->pending = keys[0];
	else
		stop(recording, ReceivedStatus_messageComplete, seconds_recorded(recording));
}

static void input(struct interaction *interaction, const struct signal *data)
{
	const char *recorded = signal_get(data, "recorded"), *digits = signal_get(data, "digits");
	int64_t seconds;

	if (recorded && text_to_number(recorded, 1, INT32_MAX, &seconds)) {
		interaction->playing = false;
		report(recording_of(interaction), ReceivedStatus_messageComplete, seconds);
		interaction_finish(interaction);
	} else if (digits) {
		take_digits(recording_of(interaction), digits);
	}
}

/* Hanging up is a usual way to end a message. */
static void abandoned(struct interaction *interaction)
{
	struct recording *recording = recording_of(interaction);

	if (!interaction->playing)
		report(recording, ReceivedStatus_messageInterrupted, seconds_recorded(recording));
}

static const struct interaction_kind receiving = { OP_promptAndReceiveMessage, start, played, input, abandoned };

static long next_id(struct srf *srf)
{
	srf->last_recording = srf->last_recording % INT32_MAX + 1;
	return srf->last_recording;
}

static void configure(struct recording *recording, const struct op *op)
{
	const PromptAndReceiveMessageArg_t *arg = op->argument;
	const InformationToRecord_t *what = &arg->informationToRecord;
	const ControlDigits_t *controls = &what->controlDigits;
	struct number subscriber;

	recording->id = what->messageID ? *what->messageID : next_id(op->state);
	recording->media = INAP_VALUE(arg->media, Media_voiceMail);
	recording->keep_hours = INAP_VALUE(what->messageDeletionTimeOut, 0);
	recording->max_ms = INAP_VALUE(what->timeToRecord, 0) ? scf_time(op->cph->runtime, SCF_TIMER_RECORDING,
									 *what->timeToRecord * INT64_C(1000))
							      : op->cph->runtime->settings.longest_recording;
	recording->end = control_from(controls->endOfRecordingDigit);
	recording->cancel = control_from(controls->cancelDigit);
	if (INAP_VALUE(controls->replayAllowed, false))
		recording->replay = control_from(controls->replayDigit);
	if (INAP_VALUE(controls->restartAllowed, false))
		recording->restart = control_from(controls->restartRecordingDigit);
	if (generic_number_decode(inap_octets(arg->subscriberID), &subscriber))
		memcpy(recording->subscriber, subscriber.digits, sizeof(recording->subscriber));
	text_from_octets(inap_octets(arg->mailBoxID), recording->mailbox, sizeof(recording->mailbox));
}

bool serve_prompt_and_receive_message(struct op *op)
{
	const PromptAndReceiveMessageArg_t *arg = op->argument;
	struct connection *connection = op_connection(op, target_segment(arg->callSegmentID), ERR_unexpectedDataValue);
	struct leg *party = connection ? op_sole_party(op, connection) : NULL;
	struct recording *recording;

	if (!party)
		return false;
	recording = op_interaction(op, connection, &receiving, sizeof(*recording), arg->informationToSend,
				   arg->disconnectFromIPForbidden);
	if (!recording)
		return false;
	recording->interaction.leg_id = party->id;
	configure(recording, op);
	interaction_queue(&recording->interaction);
	return true;
}
