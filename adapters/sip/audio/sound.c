/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/audio/sound.h"

#include <stdlib.h>

struct sound *sound_new(size_t count)
{
	struct sound *sound = calloc(1, sizeof(*sound) + count * sizeof(*sound->samples));

	if (sound) {
		atomic_init(&sound->holders, 1);
		sound->count = count;
	}
	return sound;
}

struct sound *sound_hold(struct sound *sound)
{
	if (sound)
		sound->holders++;
	return sound;
}

void sound_drop(struct sound *sound)
{
	if (sound && --sound->holders == 0)
		free(sound);
}

static void next_part(struct player *player)
{
	player->position = 0;
	if (player->part == player->count)
		player->part = 0;
	else if (++player->part == player->count)
		player->rounds--;
}

bool player_add_frame(struct player *player, int32_t mix[FRAME])
{
	for (size_t at = 0; at < FRAME && player->count && player->rounds && player->time;) {
		const struct sound *sound = player->part < player->count ? player->parts[player->part] : NULL;
		uint64_t length = sound ? sound->count : player->pause;

		for (; at < FRAME && player->position < length && player->time;
		     at++, player->position++, player->time--)
			mix[at] += sound ? sound->samples[player->position] : 0;
		if (player->position == length)
			next_part(player);
	}
	return player->count && player->rounds && player->time;
}

void player_stop(struct player *player)
{
	for (size_t i = 0; i < player->count; i++)
		sound_drop(player->parts[i]);
	*player = (struct player){ 0 };
}

void sound_loop(const struct sound *sound, size_t *position, int32_t mix[FRAME])
{
	for (size_t at = 0; at < FRAME; at++) {
		*position = *position < sound->count ? *position : 0;
		mix[at] += sound->samples[(*position)++];
	}
}
