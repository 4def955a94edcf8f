/* SPDX-License-Identifier: GPL-2.0-or-later */
/* WAV files. */
#pragma once

#include <ssf/primitive.h>

#include "adapters/sip/audio/sound.h"

#define WAV_HEADER_SIZE 44
#define MAX_WAV_SIZE ((size_t)128 << 20)

/*
 * Takes integers of 8 to 32 bits, floating point and G.711, from 4 to 192 kHz, in up to 8 channels, and makes one
 * channel of 8 kHz. The sound is never empty.
 */
struct sound *wav_read(struct octets file, struct ssf_error *error);
/* For 16 bits at 8 kHz. */
void wav_header(size_t samples, uint8_t header[WAV_HEADER_SIZE]);
