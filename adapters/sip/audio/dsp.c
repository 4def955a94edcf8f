/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/audio/dsp.h"

#include <stdlib.h>
#include <string.h>

#if HAVE_SPANDSP

#include <spandsp.h>

#define TONE_DBM0 (-10)
/* The detector hears this many samples more after the last that may be of a key, and so notices its end. */
#define AFTERMATH 400
#define FAINTEST_KEY 50 /* root mean square; the detector wants over twice as much */

/* A table is several times as fast as the library's sums. G.711 keeps only the upper 14 bits. */
static int16_t decoded[2][256];
static uint8_t encoded[2][1 << 14];

struct key_detector {
	dtmf_rx_state_t *state;
	char begun;
	bool is_sounding;
	size_t aftermath; /* what is left of it */
};

bool dsp_start(void)
{
	for (int octet = 0; octet < 256; octet++) {
		decoded[LAW_A][octet] = alaw_to_linear(octet);
		decoded[LAW_MU][octet] = ulaw_to_linear(octet);
	}
	for (int index = 0; index < 1 << 14; index++) {
		encoded[LAW_A][index] = linear_to_alaw((int16_t)(index << 2));
		encoded[LAW_MU][index] = linear_to_ulaw((int16_t)(index << 2));
	}
	return true;
}

void dsp_decode(enum law law, const uint8_t *octets, int16_t *samples, size_t count)
{
	for (size_t i = 0; i < count; i++)
		samples[i] = decoded[law][octets[i]];
}

void dsp_encode(enum law law, const int16_t *samples, uint8_t *octets, size_t count)
{
	for (size_t i = 0; i < count; i++)
		octets[i] = encoded[law][(uint16_t)samples[i] >> 2];
}

void dsp_tone(int hz, int second_hz, int16_t *samples, size_t count)
{
	tone_gen_descriptor_t *descriptor = tone_gen_descriptor_init(NULL, hz, TONE_DBM0, second_hz, TONE_DBM0,
								     (int)(count / SAMPLES_A_MS), 0, 0, 0, false);
	tone_gen_state_t *generator = descriptor ? tone_gen_init(NULL, descriptor) : NULL;

	memset(samples, 0, count * sizeof(*samples));
	if (generator) {
		tone_gen(generator, samples, (int)count);
		tone_gen_free(generator);
	}
	if (descriptor)
		tone_gen_descriptor_free(descriptor);
}

static void key_changes(void *user, int key, int level UNUSED, int duration UNUSED)
{
	struct key_detector *detector = user;

	detector->is_sounding = key;
	if (key)
		detector->begun = (char)key;
}

struct key_detector *key_detector_new(void)
{
	struct key_detector *detector = calloc(1, sizeof(*detector));

	if (detector && (detector->state = dtmf_rx_init(NULL, NULL, NULL))) {
		dtmf_rx_set_realtime_callback(detector->state, key_changes, detector);
		return detector;
	}
	free(detector);
	return NULL;
}

void key_detector_free(struct key_detector *detector)
{
	if (detector)
		dtmf_rx_free(detector->state);
	free(detector);
}

/*
 * Silence and most vowels need not go through the detector's eight filters. The steps between a tone's samples have
 * 2 - 2 cos(2 pi f / 8000) of its energy, which is 0.29 for the lowest tone of a key.
 */
static bool may_be_key(const int16_t *samples, size_t count)
{
	int64_t energy = 0, of_steps = 0;

	for (size_t i = 1; i < count; i++) {
		int64_t step = samples[i] - samples[i - 1];

		energy += (int64_t)samples[i] * samples[i];
		of_steps += step * step;
	}
	return energy > (int64_t)count * FAINTEST_KEY * FAINTEST_KEY && 5 * of_steps > energy;
}

char key_detector_listen(struct key_detector *detector, const int16_t *samples, size_t count, bool *is_sounding)
{
	*is_sounding = detector->is_sounding;
	detector->begun = 0;
	if (may_be_key(samples, count))
		detector->aftermath = count + AFTERMATH;
	if (detector->aftermath)
		dtmf_rx(detector->state, samples, (int)count);
	detector->aftermath -= count < detector->aftermath ? count : detector->aftermath;
	*is_sounding |= detector->begun;
	return detector->begun;
}

#else

bool dsp_start(void)
{
	return false;
}

void dsp_decode(enum law law UNUSED, const uint8_t *octets UNUSED, int16_t *samples UNUSED, size_t count UNUSED)
{
	abort();
}

void dsp_encode(enum law law UNUSED, const int16_t *samples UNUSED, uint8_t *octets UNUSED, size_t count UNUSED)
{
	abort();
}

void dsp_tone(int hz UNUSED, int second_hz UNUSED, int16_t *samples UNUSED, size_t count UNUSED)
{
	abort();
}

struct key_detector *key_detector_new(void)
{
	abort();
}

void key_detector_free(struct key_detector *detector UNUSED)
{
}

char key_detector_listen(struct key_detector *detector UNUSED, const int16_t *samples UNUSED, size_t count UNUSED,
			 bool *is_sounding UNUSED)
{
	abort();
}

#endif

/* Q.23 */
void dsp_key_tone(char key, int16_t samples[KEY_TONE_MS * SAMPLES_A_MS])
{
	static const int rows[] = { 697, 770, 852, 941 }, columns[] = { 1209, 1336, 1477, 1633 };
	static const char pad[] = "123A456B789C*0#D";
	size_t place = strcspn(pad, (char[]){ key, '\0' }) % strlen(pad);

	dsp_tone(rows[place / 4], columns[place % 4], samples, (size_t)KEY_TONE_MS * SAMPLES_A_MS);
}
