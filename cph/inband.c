/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/inband.h"

#include <string.h>
#include <strings.h>

#include "base/calendar.h"
#include "base/outbox.h"
#include "base/text.h"

#define MAX_KEYS 8

/* The keys of an announcement, while they are being written. The text has room for any that fits an argument. */
struct keys {
	struct ssf_param params[MAX_KEYS];
	size_t count;
	char *value; /* of the last key */
	char text[3 * INAP_MAX_OCTETS];
};

#define APPEND(keys, ...)                                                                                              \
	text_append((keys)->value, sizeof((keys)->text) - MAX_KEYS - ((keys)->value - (keys)->text), __VA_ARGS__)

static void start_key(struct keys *keys, const char *key)
{
	keys->value = keys->count ? keys->value + strlen(keys->value) + 1 : keys->text;
	*keys->value = '\0';
	keys->params[keys->count++] = (struct ssf_param){ key, keys->value };
}

static void add_number(struct keys *keys, const char *key, uint64_t number)
{
	start_key(keys, key);
	APPEND(keys, "%" PRIu64, number);
}

static void add_text(struct keys *keys, const char *key, const OCTET_STRING_t *text)
{
	start_key(keys, key);
	APPEND(keys, "%.*s", text->size, (const char *)text->buf);
}

static void add_hex(struct keys *keys, const char *key, const OCTET_STRING_t *octets)
{
	start_key(keys, key);
	for (int i = 0; i < octets->size; i++)
		APPEND(keys, "%02x", octets->buf[i]);
}

/* Times, dates and prices have two digits in each octet, the first in the low half. */
static void append_bcd(struct keys *keys, const char *kind, const OCTET_STRING_t *bcd)
{
	APPEND(keys, "%s:", kind);
	for (int i = 0; i < bcd->size; i++)
		APPEND(keys, "%x%x", bcd->buf[i] & 0xf, bcd->buf[i] >> 4);
}

static void append_variable(struct keys *keys, const VariablePart_t *part)
{
	char digits[MAX_DIGITS + 1];

	switch (part->present) {
	case VariablePart_PR_integer:
		APPEND(keys, "integer:%ld", part->choice.integer);
		break;
	case VariablePart_PR_number:
		APPEND(keys, "number:%s",
		       generic_digits_decode(inap_octets(&part->choice.number), digits, sizeof(digits)) ? digits : "");
		break;
	case VariablePart_PR_time:
		append_bcd(keys, "time", &part->choice.time);
		break;
	case VariablePart_PR_date:
		append_bcd(keys, "date", &part->choice.date);
		break;
	default:
		append_bcd(keys, "price", &part->choice.price);
	}
}

/* The elementary messages of which a message is made, one by one; NULL after the last. A text has none. */
static const long *element_of(const MessageID_t *message, int index)
{
	const ElementaryMessageIDs_t *several = &message->choice.elementaryMessageIDs;

	switch (message->present) {
	case MessageID_PR_elementaryMessageID:
		return index ? NULL : &message->choice.elementaryMessageID;
	case MessageID_PR_variableMessage:
		return index ? NULL : &message->choice.variableMessage.elementaryMessageID;
	case MessageID_PR_elementaryMessageIDs:
		return index < several->list.count ? several->list.array[index] : NULL;
	default:
		return NULL;
	}
}

static bool is_decimal(struct octets bcd)
{
	for (size_t i = 0; i < bcd.length; i++) {
		if ((bcd.data[i] & 0x0f) > 9 || bcd.data[i] >> 4 > 9)
			return false;
	}
	return true;
}

/* A time or a date is tried as that part of a DateAndTime, which is coded in the same way. 24:00 passes as 00:00. */
static bool part_is_possible(const VariablePart_t *part)
{
	uint8_t moment[DATE_AND_TIME_OCTETS] = { 0x00, 0x10, 0x10 };
	char digits[MAX_DIGITS + 1];
	int64_t ms;

	switch (part->present) {
	case VariablePart_PR_number:
		return generic_digits_decode(inap_octets(&part->choice.number), digits, sizeof(digits));
	case VariablePart_PR_price:
		return is_decimal(inap_octets(&part->choice.price));
	case VariablePart_PR_time:
		if (part->choice.time.buf[0] != 0x42 || part->choice.time.buf[1])
			memcpy(moment + 3, part->choice.time.buf, 2);
		break;
	case VariablePart_PR_date:
		memcpy(moment, part->choice.date.buf, 3);
		break;
	default:
		break;
	}
	return date_and_time_decode((struct octets){ moment, sizeof(moment) }, &ms);
}

bool announcement_is_possible(const InformationToSend_t *information)
{
	const MessageID_t *message = &information->choice.inbandInfo.messageID;

	if (information->present != InformationToSend_PR_inbandInfo || message->present != MessageID_PR_variableMessage)
		return true;
	for (int i = 0; i < message->choice.variableMessage.variableParts.list.count; i++) {
		if (!part_is_possible(message->choice.variableMessage.variableParts.list.array[i]))
			return false;
	}
	return true;
}

bool announcement_length_from_text(const char *text, int64_t *ms)
{
	*ms = -1;
	return !strcasecmp(text, "none") || settings_read_seconds(text, ms);
}

/* -1 if there is no such message. */
static int64_t element_ms(const struct settings *settings, long id)
{
	char key[NUMBER_TEXT_SIZE];
	const char *listed = family_get(settings->announcements, text_from_number(id, key));
	int64_t ms = id <= settings->highest_announcement ? settings->announcement_duration : -1;

	if (listed)
		announcement_length_from_text(listed, &ms);
	return ms;
}

bool announcement_known(const struct settings *settings, const InformationToSend_t *information)
{
	const long *id;

	if (information->present != InformationToSend_PR_inbandInfo)
		return true;
	for (int i = 0; (id = element_of(&information->choice.inbandInfo.messageID, i)); i++) {
		if (element_ms(settings, *id) < 0)
			return false;
	}
	return true;
}

/* Gives the time that it takes to play the message once. */
static uint64_t add_message(struct keys *keys, const struct settings *settings, const MessageID_t *message)
{
	const VariableParts_t *parts = &message->choice.variableMessage.variableParts;
	const long *id;
	uint64_t ms = 0;

	if (message->present == MessageID_PR_text) {
		add_text(keys, "text", &message->choice.text.messageContent);
		if (message->choice.text.attributes)
			add_hex(keys, "attributes", message->choice.text.attributes);
		return settings->announcement_duration;
	}
	start_key(keys, "message");
	for (int i = 0; (id = element_of(message, i)); i++) {
		int64_t length = element_ms(settings, *id);

		APPEND(keys, "%s%ld", i ? "," : "", *id);
		ms += length < 0 ? 0 : length;
	}
	if (message->present == MessageID_PR_variableMessage) {
		start_key(keys, "variables");
		for (int i = 0; i < parts->list.count; i++) {
			APPEND(keys, "%s", i ? "," : "");
			append_variable(keys, parts->list.array[i]);
		}
	}
	return ms;
}

static uint64_t duration_ms(long seconds)
{
	return seconds ? (uint64_t)seconds * 1000 : ENDLESS;
}

/* A message is repeated until the first of its two limits is met. With neither, it is played once. */
static uint64_t add_inband(struct keys *keys, const struct settings *settings, const InbandInfo_t *inband)
{
	uint64_t once = add_message(keys, settings, &inband->messageID);
	uint64_t by_time = duration_ms(INAP_VALUE(inband->duration, 0)), by_count;
	uint64_t pause = (uint64_t)INAP_VALUE(inband->interval, 0) * 1000;
	long repetitions = INAP_VALUE(inband->numberOfRepetitions, inband->duration ? 0 : 1);

	if (inband->preferredLanguage)
		add_text(keys, "language", inband->preferredLanguage);
	if (pause)
		add_number(keys, "interval-ms", pause);
	if (!repetitions)
		return by_time;
	add_number(keys, "repetitions", repetitions);
	if (by_time != ENDLESS)
		add_number(keys, "limit-ms", by_time);
	by_count = repetitions * (once + pause) - pause;
	return by_count < by_time ? by_count : by_time;
}

static uint64_t add_information(struct keys *keys, const struct settings *settings,
				const InformationToSend_t *information)
{
	const Tone_t *tone = &information->choice.tone;

	switch (information->present) {
	case InformationToSend_PR_inbandInfo:
		return add_inband(keys, settings, &information->choice.inbandInfo);
	case InformationToSend_PR_tone:
		add_number(keys, "tone", tone->toneID);
		return tone->duration ? duration_ms(*tone->duration) : (uint64_t)settings->announcement_duration;
	case InformationToSend_PR_displayInformation:
		add_text(keys, "display", &information->choice.displayInformation);
		return 0;
	default:
		add_hex(keys, "sdss", &information->choice.sDSSinformation);
		return 0;
	}
}

struct announcement *announcement_copy(struct runtime *runtime, const struct announcement *announcement)
{
	struct announcement *copy = runtime_alloc(runtime, sizeof(*copy) + primitive_copy_size(&announcement->keys));

	if (copy)
		*copy = (struct announcement){ announcement->ms, primitive_copy(&announcement->keys, copy + 1) };
	return copy;
}

struct announcement *announcement_new(struct runtime *runtime, const InformationToSend_t *information)
{
	struct keys keys;
	uint64_t ms;

	keys.count = 0;
	ms = add_information(&keys, &runtime->settings, information);
	if (ms != ENDLESS)
		add_number(&keys, "ms", ms);
	return announcement_copy(runtime, &(struct announcement){ ms, { NULL, keys.params, keys.count } });
}

void leg_prompt(struct leg *leg, const struct signal *signal, const struct announcement *announcement)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct signal whole = { .type = signal->type, .keys = { NULL, params, signal->keys.count } };

	memcpy(params, signal->keys.params, signal->keys.count * sizeof(*params));
	for (size_t i = 0; announcement && i < announcement->keys.count; i++)
		params[whole.keys.count++] = announcement->keys.params[i];
	leg_send(leg, &whole);
}

void leg_announce(struct leg *leg, const struct announcement *announcement)
{
	leg_prompt(leg, SIGNAL(SIGNAL_INBAND, { "event", "announcement" }), announcement);
}

bool signal_is_still_playing(const struct signal *data)
{
	return signal_get(data, "played") && !signal_says(data, "played") && data->keys.count <= 2; /* with its ref */
}

void leg_play_tone(struct leg *leg, uint32_t tone, uint64_t ms)
{
	char id[NUMBER_TEXT_SIZE], length[NUMBER_TEXT_SIZE];

	leg_send(leg, SIGNAL(SIGNAL_INBAND, { "event", "announcement" }, { "tone", text_from_number(tone, id) },
			     { "ms", text_from_number(ms, length) }));
}
