/* SPDX-License-Identifier: GPL-2.0-or-later */
#define _GNU_SOURCE
#include "adapters/sip/audio/wav.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/sip/audio/dsp.h"
#include "base/text.h"

#define CHUNK_HEADER 8
#define MAX_CHANNELS 8
/* The low-pass filter for changing the rate: a windowed sinc with this many zeros on each side. */
#define ZEROS 12
#define STEPS 256 /* from one zero to the next, in its table */

enum encoding {
	INTEGERS = 1,
	FLOATS = 3,
	A_LAW = 6,
	MU_LAW = 7,
	EXTENSIBLE = 0xfffe,
};

struct format {
	enum encoding encoding;
	uint32_t channels, rate;
	uint32_t width; /* of a sample, in octets */
};

static uint64_t little_endian(const uint8_t *octets, size_t count)
{
	uint64_t number = 0;

	while (count--)
		number = number << 8 | octets[count];
	return number;
}

/* A program that writes to a pipe cannot know a chunk's length, so one that is too long ends with the file. */
static struct octets find_chunk(struct octets file, const char *name)
{
	for (size_t at = 12; at + CHUNK_HEADER <= file.length;) {
		size_t length = little_endian(file.data + at + 4, 4), left = file.length - at - CHUNK_HEADER;

		if (!memcmp(file.data + at, name, 4))
			return (struct octets){ file.data + at + CHUNK_HEADER, length < left ? length : left };
		if (length >= left)
			break;
		at += CHUNK_HEADER + length + length % 2;
	}
	return (struct octets){ 0 };
}

static bool read_format(struct octets chunk, struct format *format, struct ssf_error *error)
{
	if (chunk.length < 16)
		return fail(error, "it has no format chunk");
	*format = (struct format){ little_endian(chunk.data, 2), little_endian(chunk.data + 2, 2),
				   little_endian(chunk.data + 4, 4), (little_endian(chunk.data + 14, 2) + 7) / 8 };
	if (format->encoding == EXTENSIBLE && chunk.length >= 26)
		format->encoding = little_endian(chunk.data + 24, 2);
	if (!format->channels || format->channels > MAX_CHANNELS || format->rate < 4000 || format->rate > 192000)
		return fail(error, "it has %u channels of %u Hz", format->channels, format->rate);
	if ((format->encoding == INTEGERS && format->width >= 1 && format->width <= 4) ||
	    (format->encoding == FLOATS && (format->width == 4 || format->width == 8)) ||
	    ((format->encoding == A_LAW || format->encoding == MU_LAW) && format->width == 1))
		return true;
	return fail(error, "its encoding, %u with %u bits, is neither PCM nor G.711", format->encoding,
		    8 * format->width);
}

static double float_at(const uint8_t *octets, size_t width)
{
	uint64_t bits = little_endian(octets, width);
	uint32_t short_bits = bits;
	double number;
	float short_number;

	memcpy(&number, &bits, sizeof(number));
	memcpy(&short_number, &short_bits, sizeof(short_number));
	number = width == sizeof(number) ? number : short_number;
	return isnan(number) ? 0 : fmax(-1, fmin(1, number));
}

static int32_t sample_at(const struct format *format, const uint8_t *octets)
{
	int16_t sample;

	if (format->encoding == FLOATS)
		return (int32_t)(INT16_MAX * float_at(octets, format->width));
	if (format->encoding == INTEGERS && format->width == 1) /* the only width without a sign */
		return (*octets - 128) * 256;
	if (format->encoding == INTEGERS)
		return (int16_t)little_endian(octets + format->width - 2, 2);
	dsp_decode(format->encoding == A_LAW ? LAW_A : LAW_MU, octets, &sample, 1);
	return sample;
}

static struct sound *one_channel(const struct format *format, const uint8_t *data, size_t count)
{
	struct sound *sound = sound_new(count);

	for (size_t i = 0; sound && i < count; i++) {
		int32_t sum = 0;

		for (size_t channel = 0; channel < format->channels; channel++, data += format->width)
			sum += sample_at(format, data);
		sound->samples[i] = clipped(sum / (int32_t)format->channels);
	}
	return sound;
}

static void make_filter(float filter[ZEROS * STEPS + 1])
{
	filter[0] = 1;
	for (int i = 1; i <= ZEROS * STEPS; i++) {
		double x = M_PI * i / STEPS;

		filter[i] = (float)(sin(x) / x * (0.42 + 0.5 * cos(x / ZEROS) + 0.08 * cos(2 * x / ZEROS)));
	}
}

static struct sound *at_our_rate(const struct sound *from, uint32_t rate)
{
	/* What lies above half the lower rate would come back as other tones. */
	double step = (double)rate / SAMPLE_RATE, scale = 0.9 / fmax(step, 1), reach = ZEROS / scale;
	struct sound *to = sound_new((size_t)ceil((double)from->count / step));
	float filter[ZEROS * STEPS + 1];

	make_filter(filter);
	for (size_t i = 0; to && i < to->count; i++) {
		double middle = (double)i * step, sum = 0;
		size_t last = (size_t)fmin(middle + reach, (double)from->count - 1);

		for (size_t j = (size_t)fmax(0, ceil(middle - reach)); j <= last; j++)
			sum += (double)from->samples[j] * filter[(size_t)(fabs((double)j - middle) * scale * STEPS)];
		to->samples[i] = clipped((int32_t)(sum * scale));
	}
	return to;
}

static bool read_layout(struct octets file, struct format *format, struct octets *data, size_t *count,
			struct ssf_error *error)
{
	if (file.length < 12 || memcmp(file.data, "RIFF", 4) != 0 || memcmp(file.data + 8, "WAVE", 4) != 0)
		return fail(error, "it is not a WAV file");
	if (!read_format(find_chunk(file, "fmt "), format, error))
		return false;
	*data = find_chunk(file, "data");
	*count = data->length / format->width / format->channels;
	if (!*count)
		return fail(error, "it has no samples");
	return (uint64_t)*count * SAMPLE_RATE <= (uint64_t)MAX_SAMPLES * format->rate ||
	       fail(error, "it lasts more than %zu minutes", MAX_SAMPLES / SAMPLE_RATE / 60);
}

struct sound *wav_read(struct octets file, struct ssf_error *error)
{
	struct format format = { .channels = 1, .width = 1 };
	struct sound *sound, *original;
	struct octets data = { 0 };
	size_t count = 0;

	if (!read_layout(file, &format, &data, &count, error))
		return NULL;
	sound = original = one_channel(&format, data.data, count);
	if (original && format.rate != SAMPLE_RATE) {
		sound = at_our_rate(original, format.rate);
		sound_drop(original);
	}
	if (!sound)
		fail(error, "out of memory");
	return sound;
}

static uint8_t *put_number(uint8_t *at, uint32_t number, size_t width)
{
	for (; width--; number >>= 8)
		*at++ = number;
	return at;
}

void wav_header(size_t samples, uint8_t header[WAV_HEADER_SIZE])
{
	uint8_t *at = put_number(mempcpy(header, "RIFF", 4), WAV_HEADER_SIZE - CHUNK_HEADER + 2 * samples, 4);

	at = put_number(mempcpy(at, "WAVEfmt ", 8), 16, 4);
	at = put_number(put_number(at, INTEGERS, 2), 1, 2);
	at = put_number(put_number(at, SAMPLE_RATE, 4), 2 * SAMPLE_RATE, 4);
	at = put_number(put_number(at, 2, 2), 16, 2);
	put_number(mempcpy(at, "data", 4), 2 * samples, 4);
}
