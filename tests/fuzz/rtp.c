/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Packets into one party's receiver, each after an octet that gives its length; a length of 0 is a tick. Or a WAV file.
 */
#include <stdlib.h>
#include <string.h>

#include "adapters/sip/audio/rtp.h"
#include "adapters/sip/audio/wav.h"
#include "tests/fuzz/target.h"

static void read_wav(struct octets input)
{
	uint8_t *file = exact_copy(input);
	struct sound *sound = wav_read((struct octets){ file, input.length }, NULL);

	MUST(!sound || (sound->count && sound->count <= MAX_SAMPLES));
	sound_drop(sound);
	free(file);
}

static void receive(struct rtp_receiver *receiver, struct rtp_sender *sender, struct octets packet)
{
	static const struct rtp_types types = { LAW_A, TYPE_PCMA, 101 };
	uint8_t *copy = exact_copy(packet);
	struct arrival arrival = rtp_receive(receiver, &types, 96, (struct octets){ copy, packet.length });

	MUST(strchr(KEYS, arrival.key) && (arrival.is_valid || !arrival.key));
	/* The same again is no new key. */
	MUST(arrival.source != KEY_BY_EVENT ||
	     !rtp_receive(receiver, &types, 96, (struct octets){ copy, packet.length }).key);
	if (arrival.key && arrival.key != KEY_FLASH)
		rtp_queue_key(sender, arrival.key);
	free(copy);
}

void fuzz_rtp(struct octets input)
{
	static bool is_started;
	struct rtp_receiver receiver = { 0 };
	struct rtp_sender sender = { 0 };
	uint8_t packet[RTP_HEADER_SIZE + FRAME];
	int16_t frame[FRAME];

	is_started = is_started || dsp_start();
	if (!is_started)
		return;
	if (input.length >= 4 && !memcmp(input.data, "RIFF", 4)) {
		read_wav(input);
		return;
	}
	receiver.detector = key_detector_new();
	for (size_t at = 0, length; at < input.length; at += length) {
		length = input.data[at++];
		length = length == UINT8_MAX || length > input.length - at ? input.length - at : length;
		if (length) {
			receive(&receiver, &sender, (struct octets){ input.data + at, length });
			continue;
		}
		rtp_play(&receiver, frame);
		MUST(rtp_send(&sender, &(struct rtp_types){ LAW_MU, TYPE_PCMU, input.length % 2 ? 101 : NO_TYPE },
			      frame, packet) <= sizeof(packet));
	}
	key_detector_free(receiver.detector);
}
