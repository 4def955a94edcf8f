/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All that we use of libspandsp: G.711, tones, and the keys' tones. */
#pragma once

#include "adapters/sip/audio/sound.h"

/* By their event codes of RFC 4733. */
#define KEYS "0123456789*#ABCD!"
#define KEY_TONE_MS 100

enum law {
	LAW_A,
	LAW_MU,
};

/* False if ssf-sip was built without the library. Nothing below may then be called. */
bool dsp_start(void);

void dsp_decode(enum law law, const uint8_t *octets, int16_t *samples, size_t count);
void dsp_encode(enum law law, const int16_t *samples, uint8_t *octets, size_t count);
/* The second frequency may be 0. */
void dsp_tone(int hz, int second_hz, int16_t *samples, size_t count);
void dsp_key_tone(char key, int16_t samples[KEY_TONE_MS * SAMPLES_A_MS]);

/* Finds keys in a party's audio. NULL without memory. */
struct key_detector *key_detector_new(void);
void key_detector_free(struct key_detector *detector);
/* Returns a key that has just begun, or 0. `is_sounding` is set if any of the samples belong to a key. */
char key_detector_listen(struct key_detector *detector, const int16_t *samples, size_t count, bool *is_sounding);
