/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tick. Every 20 ms each leg hears its group less itself, whatever else it is joined to, and what is played. */
#include "adapters/sip/audio/audio.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"

/* After a longer stall the rest is left out, since no phone would play it. */
#define MAX_CATCHING_UP 5
/* For so many ticks without a packet, a party still counts as sending. */
#define PATIENCE 25

#define for_each_member(leg, first)                                                                                    \
	for (struct sip_leg *leg = first; leg; leg = leg->voice->next_in_group)                                        \
		if (!leg->released)

static void leave_group(struct sip_leg *leg)
{
	struct group *group = leg->voice->group;
	struct sip_leg **link = &group->first;

	while (*link != leg)
		link = &(*link)->voice->next_in_group;
	*link = leg->voice->next_in_group;
	if (!--group->members) {
		hash_remove(&leg->adapter->audio->groups, &group->node);
		free(group);
	}
}

void audio_set_group(struct sip_leg *leg, uint64_t id)
{
	struct hash *groups = &leg->adapter->audio->groups;
	struct hash_node *node;
	struct group *group;

	if (leg->voice->group)
		leave_group(leg);
	node = id ? hash_find(groups, id) : NULL;
	group = node ? container_of(node, struct group, node) : id ? calloc(1, sizeof(*group)) : NULL;
	leg->voice->group = group;
	leg->voice->next_in_group = group ? group->first : NULL;
	if (!group)
		return;
	group->first = leg;
	if (!group->members++)
		hash_insert(groups, &group->node, id);
}

/* The other end of its temporary connection, or NULL. */
static const struct sip_leg *resource_of(const struct sip_leg *leg)
{
	const struct sip_leg *other = leg->media.resource ? leg_with_ref(leg->adapter, leg->media.resource) : NULL;

	return other && other->media.resource == leg->ref ? other : NULL;
}

bool audio_reaches(const struct sip_leg *from, const struct sip_leg *to)
{
	return from != to && !to->released &&
	       ((from->voice->group && from->voice->group == to->voice->group) || resource_of(from) == to);
}

static void add(int32_t *restrict mix, const int16_t *restrict frame)
{
	for (size_t i = 0; i < FRAME; i++)
		mix[i] += frame[i];
}

static void clip(int16_t *restrict frame, const int32_t *restrict mix)
{
	for (size_t i = 0; i < FRAME; i++)
		frame[i] = clipped(mix[i]);
}

/* A phone that holds its only partner, and plays nothing itself, has music played in its place. */
static bool is_holding_in_silence(const struct voice *voice)
{
	return voice->has_terms && !voice->terms.receives && voice->group && voice->group->members == 2 &&
	       (!voice->terms.sends || voice->soundless > PATIENCE);
}

static bool is_silent(const int16_t frame[FRAME])
{
	size_t i = 0;

	while (i < FRAME && abs(frame[i]) < 64)
		i++;
	return i == FRAME;
}

static void listen_to(struct sip_leg *leg)
{
	const struct sip_leg *twin = leg->is_hairpin ? leg_with_ref(leg->adapter, leg->twin) : NULL;
	struct voice *voice = leg->voice;

	if (twin)
		memcpy(voice->said, twin->voice->heard, sizeof(voice->said));
	else if (!leg->is_hairpin)
		voice_receive(leg);
	voice->soundless = is_silent(voice->said) ? voice->soundless + (voice->soundless < UINT16_MAX) : 0;
	if (!leg->is_hairpin && is_holding_in_silence(voice)) {
		int32_t mix[FRAME] = { 0 };

		sound_loop(leg->adapter->audio->music, &voice->music_at, mix);
		clip(voice->said, mix);
	}
}

/* Until it is answered, a call that is placed for the leg gives its early media, or else rings. */
static void add_attempt(struct sip_leg *leg, int32_t mix[FRAME])
{
	const struct sip_leg *attempt = leg->attempt ? leg_with_ref(leg->adapter, leg->attempt) : NULL;
	struct voice *voice = leg->voice;

	if (attempt && attempt->answered) {
		leg->attempt = 0;
		leg->is_told_of_ringing = false;
	} else if (attempt && (attempt->is_hairpin || attempt->voice->quiet < PATIENCE)) {
		add(mix, attempt->voice->said);
	} else if (attempt ? attempt->is_ringing : leg->is_told_of_ringing) {
		sound_loop(leg->adapter->audio->ringing, &voice->ringing_at, mix);
		return;
	}
	voice->ringing_at = 0;
}

/* `sum` is of all that is said in its group. */
static void speak_to(struct sip_leg *leg, const int32_t sum[FRAME])
{
	const struct sip_leg *resource = resource_of(leg);
	struct voice *voice = leg->voice;
	int32_t mix[FRAME];

	for (size_t i = 0; i < FRAME; i++)
		mix[i] = sum[i] - voice->said[i];
	if (resource)
		add(mix, resource->voice->said);
	add_attempt(leg, mix);
	prompts_tick(leg, mix);
	clip(voice->heard, mix);
	/* RTP goes only to a party that has our description, and has sent its own. */
	if (voice->fd >= 0 && voice->has_terms && voice->terms.receives && leg->media.ours)
		voice_send(voice);
	else
		rtp_skip(&voice->sender);
}

/* A leg without a group is one by itself. */
static void serve_group(struct sip_leg *first)
{
	int32_t sum[FRAME] = { 0 };

	for_each_member(leg, first) {
		listen_to(leg);
		add(sum, leg->voice->said);
	}
	for_each_member(leg, first)
		speak_to(leg, sum);
}

/*
 * A group is finished before the next is begun, while its memory and its sockets' are in the cache. So what a party
 * hears from outside its group may be a tick old.
 */
static void tick(struct adapter *adapter)
{
	struct sip_leg *leg;

	llist_for_each_entry(leg, &adapter->legs, node) {
		if (leg->voice && (!leg->voice->group || leg->voice->group->first == leg))
			serve_group(leg);
	}
}

/* The clock */

static void note_gap(struct audio *audio)
{
	struct timespec now;
	int64_t now_us, gap_ms;

	clock_gettime(CLOCK_MONOTONIC, &now);
	now_us = (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
	gap_ms = (now_us - audio->last_tick_us + 999) / 1000;
	if (audio->last_tick_us)
		audio->gaps[gap_ms < MAX_GAP_MS ? gap_ms : MAX_GAP_MS]++;
	audio->last_tick_us = now_us;
}

void audio_report(struct audio *audio)
{
	uint64_t ticks = 0, so_far = 0;
	int p99 = 0, longest = 0;

	for (int ms = 0; ms <= MAX_GAP_MS; ms++)
		ticks += audio->gaps[ms];
	for (int ms = 0; so_far < ticks; ms++) {
		p99 = so_far * 100 < ticks * 99 ? ms : p99;
		longest = ms;
		so_far += audio->gaps[ms];
	}
	fprintf(stderr, "ssf-sip: audio legs=%zu ticks=%" PRIu64 " gap-p99-ms=%d gap-max-ms=%d\n", audio->voices, ticks,
		p99, longest);
	memset(audio->gaps, 0, sizeof(audio->gaps));
}

static int clock_strikes(struct adapter *adapter, su_wait_t *wait UNUSED, void *unused UNUSED)
{
	uint64_t count;

	if (read(adapter->audio->clock, &count, sizeof(count)) != sizeof(count))
		return 0;
	note_gap(adapter->audio);
	for (uint64_t i = 0; i < count && i < MAX_CATCHING_UP; i++)
		tick(adapter);
	return 0;
}

void audio_count_voice(struct audio *audio, int change)
{
	bool was_running = audio->voices;
	struct timespec period = { 0 };

	audio->voices += change;
	if (was_running && audio->voices)
		return;
	period.tv_nsec = audio->voices ? FRAME_MS * 1000000L : 0;
	timerfd_settime(audio->clock, 0, &(struct itimerspec){ period, period }, NULL);
	audio->last_tick_us = 0;
}

/* The whole */

static int bell_rings(struct adapter *adapter, su_wait_t *wait UNUSED, void *unused UNUSED)
{
	eventfd_read(adapter->audio->bell, &(eventfd_t){ 0 });
	worker_collect(&adapter->audio->file_worker);
	worker_collect(&adapter->audio->speech_worker);
	return 0;
}

static bool watch(struct adapter *adapter, int fd, su_wakeup_f callback, int *registration)
{
	su_wait_t wait;

	if (fd >= 0 && !su_wait_create(&wait, fd, SU_WAIT_IN))
		*registration = su_root_register(adapter->root, &wait, callback, NULL, 0);
	return *registration > 0;
}

/* Each leg has a socket, and the usual limit is 1,024 files. */
static void allow_many_files(void)
{
	struct rlimit files;

	if (!getrlimit(RLIMIT_NOFILE, &files))
		setrlimit(RLIMIT_NOFILE, &(struct rlimit){ files.rlim_max, files.rlim_max });
}

bool audio_open(struct adapter *adapter, struct ssf_error *error)
{
	struct audio *audio;

	if (!dsp_start())
		return fail(error, "--audio needs libspandsp, and this ssf-sip was built without it");
	audio = adapter->audio = calloc(1, sizeof(*audio));
	if (!audio)
		return fail(error, "out of memory");
	allow_many_files();
	audio->clock = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	audio->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	audio->file_library.options = audio->speech_library.options = &adapter->options;
	audio->ringing = library_tone(&audio->file_library, TONE_RINGING);
	audio->music = library_tone(&audio->file_library, TONE_MUSIC);
	return (audio->ringing && audio->music &&
		watch(adapter, audio->clock, clock_strikes, &audio->clock_registration) &&
		watch(adapter, audio->bell, bell_rings, &audio->bell_registration) &&
		worker_start(&audio->file_worker, audio->bell, &audio->file_library) &&
		worker_start(&audio->speech_worker, audio->bell, &audio->speech_library)) ||
	       fail(error, "cannot start the audio: %s", strerror(errno));
}

void audio_close(struct adapter *adapter)
{
	struct audio *audio = adapter->audio;

	if (!audio)
		return;
	worker_stop(&audio->file_worker);
	worker_stop(&audio->speech_worker);
	if (audio->clock_registration > 0)
		su_root_deregister(adapter->root, audio->clock_registration);
	if (audio->bell_registration > 0)
		su_root_deregister(adapter->root, audio->bell_registration);
	close(audio->clock);
	close(audio->bell);
	library_clear(&audio->file_library);
	library_clear(&audio->speech_library);
	sound_drop(audio->ringing);
	sound_drop(audio->music);
	hash_clear(&audio->groups);
	free(audio);
}
