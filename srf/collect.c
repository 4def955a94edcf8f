/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * PromptAndCollectUserInformation. A reply runs from the start digits, if there are any, until it is as long as the
 * maximum, has the end digits, or pauses for too long. The start and end digits are sent with it, but the end digits do
 * not count towards the minimum (TS 29.078, 11.25.1.1).
 */
#include <stdlib.h>
#include <string.h>

#include "srf/interaction.h"
#include "srf/script.h"

#include "base/seam.h"

#define MAX_REPLY 127

enum wanted {
	WANT_DIGITS,
	WANT_TEXT,
	WANT_MODEM_TONE,
};

struct collection {
	struct interaction interaction;
	enum wanted wanted;
	size_t min, max;
	struct control start, end, cancel;
	uint64_t first_digit_ms, inter_digit_ms;
	long error_treatment;
	bool interruptible, voice, voice_back, detects_modem;
	bool disconnects_after_bad_reply;

	int64_t attempts_left;
	bool started;		 /* until then, the reply holds only the last keys */
	bool awaits_first_digit; /* the first-digit timer runs */
	char reply[MAX_REPLY + 1];
};

static struct collection *collection_of(struct interaction *interaction)
{
	return container_of(interaction, struct collection, interaction);
}

static void ask(struct interaction *interaction, const struct announcement *prompt)
{
	static const char *const inputs[] = { [WANT_TEXT] = "text", [WANT_MODEM_TONE] = "modem" };
	struct collection *collection = collection_of(interaction);
	char min[NUMBER_TEXT_SIZE], max[NUMBER_TEXT_SIZE];
	bool digits = collection->wanted == WANT_DIGITS;
	const struct ssf_param keys[] = {
		{ "event", "collect" },
		{ "input", inputs[collection->wanted] },
		{ "min", digits ? text_from_number(collection->min, min) : NULL },
		{ "max", digits ? text_from_number(collection->max, max) : NULL },
		{ "voice", collection->voice ? "1" : NULL },
		{ "voice-back", collection->voice_back ? "1" : NULL },
		{ "modem", digits && collection->detects_modem ? "1" : NULL },
		{ 0 },
	};

	collection->reply[0] = '\0';
	collection->started = !collection->start.keys[0];
	collection->awaits_first_digit = false;
	interaction_play(interaction, prompt, keys);
}

static void start(struct interaction *interaction)
{
	ask(interaction, interaction->prompt);
}

/* The ends of an attempt */

static void succeed(struct collection *collection, const ReceivedInformationArg_t *result)
{
	interaction_result(&collection->interaction, result);
	interaction_finish(&collection->interaction);
}

static void report_modem(struct collection *collection, bool detected)
{
	succeed(collection, &(ReceivedInformationArg_t){ .present = ReceivedInformationArg_PR_modemdetected,
							 .choice.modemdetected = detected });
}

/* Without the memory for it, the prompt does instead. */
static void ask_with_help(struct interaction *interaction)
{
	struct runtime *runtime = connection_runtime(interaction->connection);
	const InformationToSend_t information = information_of_message(runtime->settings.help_announcement);
	struct announcement *help = announcement_new(runtime, &information);

	ask(interaction, help ? help : interaction->prompt);
	free(help);
}

static void attempt_failed(struct collection *collection, const char *reason)
{
	struct interaction *interaction = &collection->interaction;

	LOG_CONNECTION(interaction->connection, INFO, "no valid reply: %s", reason);
	if (collection->error_treatment == ErrorTreatment_reportErrorToScf || !--collection->attempts_left) {
		interaction_error(interaction, ERR_improperCallerResponse, reason);
		interaction->disconnects &= collection->disconnects_after_bad_reply; /* 10.1.4.2 */
		interaction_finish(interaction);
		return;
	}
	if (collection->error_treatment == ErrorTreatment_help)
		ask_with_help(interaction);
	else
		start(interaction);
}

static size_t valid_digits(const struct collection *collection)
{
	bool has_end = control_ends(&collection->end, collection->reply);

	return collection->started ? strlen(collection->reply) - (has_end ? strlen(collection->end.keys) : 0) : 0;
}

static void reply_ended(struct collection *collection)
{
	uint8_t octets[1 + (MAX_REPLY + 1) / 2];
	struct octets digits = { octets, generic_digits_encode(collection->reply, octets) };

	if (valid_digits(collection) < collection->min) {
		attempt_failed(collection, collection->reply[0] ? "it has too few digits" : "there is none");
		return;
	}
	if (collection->interaction.invoke_id == TCAP_NO_ID)
		script_collected(collection->interaction.connection->script, digits);
	succeed(collection, &(ReceivedInformationArg_t){ .present = ReceivedInformationArg_PR_digitsResponse,
							 .choice.digitsResponse = inap_string(digits) });
}

static void timed_out(struct timer *timer)
{
	struct collection *collection = container_of(timer, struct collection, interaction.timer);

	if (collection->wanted == WANT_MODEM_TONE)
		report_modem(collection, false);
	else
		reply_ended(collection);
}

static void played(struct interaction *interaction)
{
	struct collection *collection = collection_of(interaction);

	collection->awaits_first_digit = true;
	interaction_wait(interaction, collection->first_digit_ms, timed_out);
}

/* Input */

/* True if the reply is complete. */
static bool take_digit(struct collection *collection, char digit)
{
	char *reply = collection->reply;
	size_t length = strlen(reply);

	interaction_interrupt(&collection->interaction);
	if (!collection->started && length > 1) {
		reply[0] = reply[1];
		length = 1;
	}
	reply[length++] = digit;
	reply[length] = '\0';

	if (control_ends(&collection->cancel, reply)) {
		start(&collection->interaction);
		return false;
	}
	if (collection->started && control_ends(&collection->end, reply))
		return true;
	if (!collection->started && control_ends(&collection->start, reply)) {
		collection->started = true;
		memcpy(reply, collection->start.keys, sizeof(collection->start.keys));
	}
	/* Keys before the start digits do not stop the first-digit timer. */
	if (collection->started || !collection->awaits_first_digit)
		interaction_wait(&collection->interaction, collection->inter_digit_ms, timed_out);
	return collection->started && strlen(reply) >= collection->max;
}

static bool is_listening(const struct collection *collection)
{
	return collection->interruptible || !collection->interaction.playing;
}

/* Digits beyond the end of the reply are discarded. */
static void take_digits(struct collection *collection, const char *digits)
{
	for (; *digits && is_listening(collection); digits++) {
		if (take_digit(collection, digit_of(digit_code(*digits)))) {
			reply_ended(collection);
			return;
		}
	}
}

static void take_text(struct collection *collection, const char *text)
{
	struct octets octets = { (const uint8_t *)text, strlen(text) };

	for (size_t i = 0; i < octets.length; i++) {
		if (octets.data[i] > 127) {
			attempt_failed(collection, "it is not IA5 text");
			return;
		}
	}
	succeed(collection, &(ReceivedInformationArg_t){ .present = ReceivedInformationArg_PR_iA5Response,
							 .choice.iA5Response = inap_string(octets) });
}

static void input(struct interaction *interaction, const struct signal *data)
{
	struct collection *collection = collection_of(interaction);
	const char *digits = signal_get(data, "digits"), *text = signal_get(data, "text");

	if (collection->detects_modem && signal_says(data, "modem"))
		report_modem(collection, true);
	else if (collection->wanted == WANT_DIGITS && digits)
		take_digits(collection, digits);
	else if (collection->wanted == WANT_TEXT && (text || digits))
		take_text(collection, text ? text : digits);
}

static const struct interaction_kind collecting = {
	.operation = OP_promptAndCollectUserInformation, .start = start, .played = played, .input = input
};

/* Setting one up */

static uint64_t timeout_ms(const struct runtime *runtime, enum scf_timer timer, const long *seconds,
			   int64_t fallback_ms)
{
	return seconds ? scf_time(runtime, timer, *seconds * INT64_C(1000)) : fallback_ms;
}

static void configure(struct collection *collection, const CollectedDigits_t *digits)
{
	const struct runtime *runtime = connection_runtime(collection->interaction.connection);
	const struct settings *settings = &runtime->settings;

	collection->min = INAP_VALUE(digits->minimumNbOfDigits, 1);
	collection->max = digits->maximumNbOfDigits;
	collection->start = control_from(digits->startDigit);
	collection->end = control_from(digits->endOfReplyDigit);
	collection->cancel = control_from(digits->cancelDigit);
	collection->first_digit_ms =
		timeout_ms(runtime, SCF_TIMER_FIRST_DIGIT, digits->firstDigitTimeOut, settings->first_digit_timeout);
	collection->inter_digit_ms =
		timeout_ms(runtime, SCF_TIMER_INTER_DIGIT, digits->interDigitTimeOut, settings->inter_digit_timeout);
	collection->error_treatment = INAP_VALUE(digits->errorTreatment, ErrorTreatment_reportErrorToScf);
	collection->interruptible = INAP_VALUE(digits->interruptableAnnInd, true);
	collection->voice = INAP_VALUE(digits->voiceInformation, false);
	collection->voice_back = INAP_VALUE(digits->voiceBack, false);
	collection->detects_modem = INAP_VALUE(digits->detectModem, false);
	collection->attempts_left = settings->collect_attempts;
}

struct interaction *collect_step(struct connection *connection, long min, long max, const InformationToSend_t *prompt)
{
	struct collection *collection = interaction_new(connection, &collecting, sizeof(*collection), prompt);

	if (!collection)
		return NULL;
	configure(collection, &(CollectedDigits_t){ .minimumNbOfDigits = &min, .maximumNbOfDigits = max });
	return &collection->interaction;
}

static bool check_wanted(struct op *op, const CollectedInfo_t *info)
{
	const CollectedDigits_t *digits = &info->choice.collectedDigits;

	if (info->present == CollectedInfo_PR_collectedDigits)
		return INAP_VALUE(digits->minimumNbOfDigits, 1) <= digits->maximumNbOfDigits ||
		       op_refuse(op, ERR_unexpectedDataValue, "minimumNbOfDigits is above maximumNbOfDigits");
	return (info->present == CollectedInfo_PR_iA5Information ? info->choice.iA5Information
								 : info->choice.detectModem) ||
	       op_refuse(op, ERR_unexpectedDataValue, "collectedInfo asks for nothing");
}

bool serve_prompt_and_collect(struct op *op)
{
	const PromptAndCollectUserInformationArg_t *arg = op->argument;
	const CollectedInfo_t *info = &arg->collectedInfo;
	struct connection *connection = op_connection(op, target_segment(arg->callSegmentID), ERR_unexpectedDataValue);
	struct leg *party = connection ? op_sole_party(op, connection) : NULL;
	struct collection *collection;

	if (!party || !check_wanted(op, info))
		return false;
	collection = op_interaction(op, connection, &collecting, sizeof(*collection), arg->informationToSend,
				    arg->disconnectFromIPForbidden);
	if (!collection)
		return false;
	collection->interaction.leg_id = party->id;
	collection->disconnects_after_bad_reply = dialogue_rules(op->dialogue)->disconnects_after_bad_reply;
	if (info->present == CollectedInfo_PR_collectedDigits) {
		configure(collection, &info->choice.collectedDigits);
	} else {
		configure(collection, &(CollectedDigits_t){ 0 });
		collection->detects_modem = info->present == CollectedInfo_PR_detectModem;
		collection->wanted = collection->detects_modem ? WANT_MODEM_TONE : WANT_TEXT;
	}
	interaction_queue(&collection->interaction);
	return true;
}
