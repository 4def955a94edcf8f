/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What ssfd has a party hear, and the messages that it has recorded; see USER INTERACTION in ssf-sigcon(7).
 * ssfd cannot know how long our files are. So we say that we are playing, and it waits until we say that it is over.
 */
#include "adapters/sip/audio/audio.h"

#include <stdlib.h>
#include <string.h>

#include "adapters/sip/audio/words.h"
#include "base/text.h"
#include "protocol/sigcon/signal.h"

#define MAX_TEXT 2048
/* Of a worker's jobs. Beyond that, a party would wait longer than silence is worth. */
#define MAX_FILE_JOBS 10000
#define MAX_SPEECH_JOBS 100

/* The sounds of one announcement, which a worker fetches. */
struct order {
	struct job job;
	struct adapter *adapter;
	uint32_t ref;
	uint64_t serial;
	uint32_t messages[MAX_PARTS - 1];
	size_t message_count;
	int64_t tone; /* or -1 */
	struct player player;
	char text[];
};

struct saving {
	struct job job;
	struct recording recording;
};

static int64_t number_or(const struct ssf_primitive *primitive, const char *key, int64_t otherwise)
{
	return primitive_number(primitive, key, UINT32_MAX, otherwise);
}

/* Recording */

static void save(struct job *job, void *library)
{
	const struct recording *recording = &container_of(job, struct saving, job)->recording;

	library_save_recording(library, recording->id, recording->samples, recording->count);
}

static void saved(struct job *job)
{
	struct saving *saving = container_of(job, struct saving, job);

	free(saving->recording.samples);
	free(saving);
}

static void end_recording(struct sip_leg *leg, bool keeps)
{
	struct recording *recording = &leg->voice->recording;
	struct saving *saving = keeps && recording->count ? malloc(sizeof(*saving)) : NULL;

	if (saving) {
		*saving = (struct saving){ { .work = save, .done = saved, .is_needed = true }, *recording };
		worker_submit(&leg->adapter->audio->file_worker, &saving->job);
	} else {
		free(recording->samples);
	}
	*recording = (struct recording){ 0 };
}

static bool make_room(struct recording *recording)
{
	size_t room = recording->room ? 2 * recording->room : (size_t)50 * FRAME;
	int16_t *samples;

	if (recording->count + FRAME <= recording->room)
		return true;
	room = room < MAX_SAMPLES ? room : MAX_SAMPLES;
	samples = room > recording->room ? realloc(recording->samples, room * sizeof(*samples)) : NULL;
	if (samples) {
		recording->samples = samples;
		recording->room = room;
	}
	return samples;
}

/* ssfd times the SCF's limit. At our own, the message counts as finished. */
static void record(struct sip_leg *leg)
{
	struct recording *recording = &leg->voice->recording;
	char seconds[NUMBER_TEXT_SIZE];

	if (recording->count >= recording->limit)
		return;
	if (make_room(recording)) {
		memcpy(recording->samples + recording->count, leg->voice->said, sizeof(leg->voice->said));
		recording->count += FRAME;
		return;
	}
	leg_indicate(leg, "DataInd", "recorded", text_from_number((recording->count - 1) / SAMPLE_RATE + 1, seconds));
	end_recording(leg, true);
}

/* Playing */

static void stop_playing(struct voice *voice)
{
	player_stop(&voice->player);
	voice->order = 0;
	voice->tells_end = false;
}

static void finish_playing(struct sip_leg *leg)
{
	if (leg->voice->tells_end)
		leg_indicate(leg, "DataInd", "played", "1");
	stop_playing(leg->voice);
}

static void add_part(struct player *player, struct sound *sound)
{
	if (sound)
		player->parts[player->count++] = sound;
}

static void fetch(struct job *job, void *library)
{
	struct order *order = container_of(job, struct order, job);

	for (size_t i = 0; i < order->message_count; i++)
		add_part(&order->player, library_message(library, order->messages[i]));
	if (order->tone >= 0)
		add_part(&order->player, library_tone(library, order->tone));
	else if (*order->text)
		add_part(&order->player, library_speech(library, order->text));
}

static void fetched(struct job *job)
{
	struct order *order = container_of(job, struct order, job);
	struct sip_leg *leg = leg_with_ref(order->adapter, order->ref);

	if (leg && leg->voice->order == order->serial) {
		leg->voice->player = order->player;
		leg->voice->order = 0;
		if (!order->player.count)
			finish_playing(leg);
	} else {
		player_stop(&order->player);
	}
	free(order);
}

static struct order *read_order(struct sip_leg *leg, const struct ssf_primitive *primitive)
{
	const char *messages = ssf_primitive_get(primitive, "message"), *given = ssf_primitive_get(primitive, "text");
	const char *variables = ssf_primitive_get(primitive, "variables");
	char text[MAX_TEXT] = "", item[NUMBER_TEXT_SIZE];
	struct order *order;
	int64_t id;

	text_append(text, sizeof(text), "%s", given ? given : "");
	if (variables && !words_of_variables(variables, text, sizeof(text)))
		LOG_LEG(leg, LEVEL_NOTICE, "cannot speak all of %s", variables);
	order = calloc(1, sizeof(*order) + strlen(text) + 1);
	if (!order)
		return NULL;
	order->tone = number_or(primitive, "tone", -1);
	memcpy(order->text, text, strlen(text));
	while (messages && order->message_count < ARRAY_SIZE(order->messages) &&
	       text_next_item(&messages, item, sizeof(item))) {
		if (text_to_number(item, 0, UINT32_MAX, &id))
			order->messages[order->message_count++] = id;
	}
	return order;
}

/* With a count of repetitions, `ms` is only what ssfd has reckoned. Without one, it is the SCF's word. */
static void play(struct sip_leg *leg, const struct ssf_primitive *primitive)
{
	int64_t rounds = number_or(primitive, "repetitions", 0),
		ms = number_or(primitive, rounds ? "limit-ms" : "ms", -1);
	struct order *order = read_order(leg, primitive);
	struct audio *audio = leg->adapter->audio;
	struct worker *worker = order && *order->text ? &audio->speech_worker : &audio->file_worker;
	bool is_busy = worker->load >= (worker == &audio->file_worker ? MAX_FILE_JOBS : MAX_SPEECH_JOBS);

	stop_playing(leg->voice);
	if (is_busy)
		LOG_LEG(leg, LEVEL_ERROR, "an announcement is left out, as too many wait to be read or spoken");
	if (!order || is_busy || !(order->message_count || order->tone >= 0 || *order->text)) {
		free(order);
		return;
	}
	order->job = (struct job){ .work = fetch, .done = fetched };
	order->adapter = leg->adapter;
	order->ref = leg->ref;
	order->serial = leg->voice->order = ++leg->adapter->last_serial;
	order->player = (struct player){ .rounds = rounds ? (uint64_t)rounds : PLAY_FOR_EVER,
					 .pause = number_or(primitive, "interval-ms", 0) * SAMPLES_A_MS,
					 .time = ms < 0 ? PLAY_FOR_EVER : (uint64_t)ms * SAMPLES_A_MS };
	leg->voice->tells_end = rounds;
	if (rounds)
		leg_indicate(leg, "DataInd", "played", "0");
	worker_submit(worker, &order->job);
}

static void replay(struct voice *voice)
{
	const struct recording *recording = &voice->recording;
	struct sound *sound = recording->count ? sound_new(recording->count) : NULL;

	stop_playing(voice);
	if (sound) {
		memcpy(sound->samples, recording->samples, recording->count * sizeof(*sound->samples));
		voice->player = (struct player){ { sound }, 1, .rounds = 1, .time = PLAY_FOR_EVER };
	}
}

void prompts_take_event(struct sip_leg *leg, const char *event, const struct ssf_primitive *primitive)
{
	struct voice *voice = leg->voice;
	int64_t id = number_or(primitive, "recording", -1);

	if (!strcmp(event, "replay")) {
		replay(voice);
	} else if (!strcmp(event, "record") && id >= 0) {
		end_recording(leg, voice->recording.id != id); /* the same id starts it again */
		voice->recording = (struct recording){
			.is_on = true, .id = id, .limit = number_or(primitive, "max-ms", UINT32_MAX) * SAMPLES_A_MS
		};
		play(leg, primitive);
	} else if (!strcmp(event, "stop")) {
		stop_playing(voice);
		end_recording(leg, !number_or(primitive, "discard", 0));
	} else if (text_to_choice(event, "announcement|collect") >= 0) {
		play(leg, primitive);
	}
}

/* Nothing is recorded while the prompt, or the message so far, is played. */
void prompts_tick(struct sip_leg *leg, int32_t mix[FRAME])
{
	struct voice *voice = leg->voice;

	if (voice->player.count) {
		if (!player_add_frame(&voice->player, mix))
			finish_playing(leg);
	} else if (voice->recording.is_on && !voice->order) {
		record(leg);
	}
}

void prompts_stop(struct sip_leg *leg)
{
	stop_playing(leg->voice);
	end_recording(leg, true);
}
