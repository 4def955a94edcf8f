/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sound as the telephone has it: 8,000 samples a second, in frames of 20 ms. */
#pragma once

#include <stdatomic.h>

#include "base/util.h"

#define SAMPLE_RATE 8000
#define SAMPLES_A_MS 8
#define FRAME_MS 20
#define FRAME 160
/* Of a prompt or a recording: ten minutes. */
#define MAX_SAMPLES ((size_t)600 * SAMPLE_RATE)

/* It does not change once it is made, so any thread may hold it. */
struct sound {
	atomic_uint holders;
	size_t count;
	int16_t samples[];
};

/* Silence, with one holder; NULL without memory. */
struct sound *sound_new(size_t count);
/* Both take NULL. */
struct sound *sound_hold(struct sound *sound);
void sound_drop(struct sound *sound);

static inline int16_t clipped(int32_t sample)
{
	return (int16_t)(sample > INT16_MAX ? INT16_MAX : sample < INT16_MIN ? INT16_MIN : sample);
}

#define MAX_PARTS 18
#define PLAY_FOR_EVER UINT64_MAX

/* Plays sounds one after the other. A zeroed one is silent. */
struct player {
	struct sound *parts[MAX_PARTS];
	size_t count;
	uint64_t rounds; /* that are left, with this one */
	uint64_t pause;	 /* samples between two rounds */
	uint64_t time;	 /* samples that are left */
	size_t part;	 /* `count` in the pause */
	uint64_t position;
};

/* Adds the next frame to the mix. False when it has ended. */
bool player_add_frame(struct player *player, int32_t mix[FRAME]);
void player_stop(struct player *player);
/* Adds a frame of a sound that goes round and round. */
void sound_loop(const struct sound *sound, size_t *position, int32_t mix[FRAME]);
