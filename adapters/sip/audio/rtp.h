/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RTP (RFC 3550) with G.711 and telephone events (RFC 4733), one party's stream in each direction. No I/O. */
#pragma once

#include "adapters/sip/audio/dsp.h"
#include "adapters/sip/numbers.h"

#define RTP_HEADER_SIZE 12
#define RTP_MAX_SIZE 1500
#define TYPE_PCMU 0
#define TYPE_PCMA 8
#define NO_TYPE (-1)
#define JITTER_SIZE 4096 /* samples; a power of two */

/* The payload types that offer and answer have settled. */
struct rtp_types {
	enum law law;
	int audio;
	int event; /* or NO_TYPE */
};

/* The newest packet of a key. */
struct rtp_event {
	bool exists, is_end;
	uint16_t sequence, duration;
	uint32_t ssrc, time;
};

struct rtp_receiver {
	struct key_detector *detector;
	uint32_t ssrc;
	uint16_t sequence; /* the highest of audio */
	bool has_audio;
	struct rtp_event last_event;

	uint32_t play_time; /* of the next sample to be played */
	unsigned int late;  /* packets in a row */
	unsigned int early; /* likewise */
	int16_t ring[JITTER_SIZE];
};

/* What a packet has brought. */
struct arrival {
	bool is_valid;
	char key; /* that begins in it, or 0 */
	enum key_source source;
};

/* `own_event` is the type of events in our own description, which a party may use in place of that in its own. */
struct arrival rtp_receive(struct rtp_receiver *receiver, const struct rtp_types *types, int own_event,
			   struct octets packet);
/* What has not come in time is silence, and so are the tones of keys. */
void rtp_play(struct rtp_receiver *receiver, int16_t frame[FRAME]);

struct rtp_sender {
	uint32_t ssrc, time;
	uint16_t sequence;
	bool is_talking;     /* the last frame was sent as audio */
	char keys[32];	     /* to be sent; the first is being sent */
	unsigned int frames; /* of that one, so far */
};

void rtp_queue_key(struct rtp_sender *sender, char key);
/* Returns the packet's length. A key takes the frame's place: as an event if there is a type for it, else as tones. */
size_t rtp_send(struct rtp_sender *sender, const struct rtp_types *types, const int16_t frame[FRAME],
		uint8_t packet[RTP_HEADER_SIZE + FRAME]);
/* A frame passes without a packet. */
void rtp_skip(struct rtp_sender *sender);
