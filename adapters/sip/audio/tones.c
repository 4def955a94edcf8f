/* SPDX-License-Identifier: GPL-2.0-or-later */
/* INAP leaves the meaning of a tone's id to the network. These are ours, with the European cadences of E.180. */
#include "adapters/sip/audio/dsp.h"
#include "adapters/sip/audio/library.h"

#define MAX_NOTES 8

static const struct tone {
	int on_ms, off_ms; /* of each note */
	int hz[MAX_NOTES];
} tones[] = {
	[0] = { 200, 200, { 950 } },  /* and every id that is not here */
	[1] = { 400, 100, { 1400 } }, /* warning */
	[TONE_RINGING] = { 1000, 4000, { 425 } },
	[3] = { 500, 500, { 425 } }, /* busy */
	[4] = { 1000, 0, { 425 } },  /* dial */
	[TONE_MUSIC] = { 240, 10, { 523, 659, 784, 659, 523, 587, 698, 587 } },
};

struct sound *own_tone(uint32_t id)
{
	const struct tone *tone = &tones[id < ARRAY_SIZE(tones) ? id : 0];
	size_t notes = 0, length = (size_t)(tone->on_ms + tone->off_ms) * SAMPLES_A_MS;
	struct sound *sound;

	while (notes < MAX_NOTES && tone->hz[notes])
		notes++;
	sound = sound_new(notes * length);
	for (size_t i = 0; sound && i < notes; i++)
		dsp_tone(tone->hz[i], 0, sound->samples + i * length, (size_t)tone->on_ms * SAMPLES_A_MS);
	return sound;
}
