/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/audio/rtp.h"

#include <string.h>

#define VERSION_2 0x80
#define PADDING 0x20
#define EXTENSION 0x10
#define MARKER 0x80
#define EVENT_SIZE 4
#define EVENT_END 0x80
#define EVENT_VOLUME 10

/* It rides out 60 ms of jitter, and lets us take a key's tones out before they are played. */
#define DELAY (3 * FRAME)
#define LATE_PACKETS 3
#define EARLY_PACKETS 50

/* A key is 100 ms long. Its end is sent three times, and then a pause follows. */
#define KEY_FRAMES (KEY_TONE_MS / FRAME_MS)
#define KEY_END_FRAMES (KEY_FRAMES + 2)
#define KEY_PAUSE_FRAMES (KEY_FRAMES + 4)

static uint32_t number_at(const uint8_t *octets, size_t width)
{
	uint32_t number = 0;

	while (width--)
		number = number << 8 | *octets++;
	return number;
}

static void put_number(uint8_t *octets, size_t width, uint32_t number)
{
	for (; width--; number >>= 8)
		octets[width] = number;
}

struct header {
	bool marker;
	int type;
	uint16_t sequence;
	uint32_t time, ssrc;
	struct octets payload;
};

static bool read_header(struct octets packet, struct header *header)
{
	const uint8_t *data = packet.data;
	size_t start, end = packet.length;

	if (end < RTP_HEADER_SIZE || end > RTP_MAX_SIZE || (data[0] & 0xc0) != VERSION_2)
		return false;
	start = RTP_HEADER_SIZE + 4 * (data[0] & 0x0f);
	if (data[0] & EXTENSION)
		start += 4 + (start + 4 <= end ? 4 * number_at(data + start + 2, 2) : 0);
	if (data[0] & PADDING)
		end -= data[end - 1] < end ? data[end - 1] : end;
	if (start >= end)
		return false;
	*header = (struct header){ data[1] & MARKER,	   data[1] & ~MARKER,	   number_at(data + 2, 2),
				   number_at(data + 4, 4), number_at(data + 8, 4), { data + start, end - start } };
	return true;
}

/* The jitter buffer */

static void silence(struct rtp_receiver *receiver, uint32_t from, size_t count)
{
	while (count--)
		receiver->ring[from++ % JITTER_SIZE] = 0;
}

static void start_afresh(struct rtp_receiver *receiver, const struct header *header)
{
	memset(receiver->ring, 0, sizeof(receiver->ring));
	receiver->play_time = header->time - DELAY;
	receiver->sequence = header->sequence - 1;
	receiver->late = receiver->early = 0;
	receiver->has_audio = true;
}

/* Packets that stay late or early show that the party's clock has jumped or drifted, and ours follows it. */
static bool keep_in_step(struct rtp_receiver *receiver, const struct header *header)
{
	int32_t ahead = (int32_t)(header->time - receiver->play_time);

	receiver->late = ahead < 0 ? receiver->late + 1 : 0;
	receiver->early = ahead > DELAY + 2 * FRAME ? receiver->early + 1 : 0;
	if (!receiver->has_audio || receiver->late == LATE_PACKETS || (ahead < 0 && header->marker) ||
	    ahead > (int32_t)(JITTER_SIZE - header->payload.length)) {
		start_afresh(receiver, header);
	} else if (receiver->early == EARLY_PACKETS) {
		silence(receiver, receiver->play_time, ahead - DELAY);
		receiver->play_time += ahead - DELAY;
		receiver->early = 0;
	}
	return !receiver->late;
}

static char take_audio(struct rtp_receiver *receiver, const struct header *header, enum law law)
{
	size_t count = header->payload.length, at = header->time % JITTER_SIZE, before_end = JITTER_SIZE - at;
	int16_t samples[RTP_MAX_SIZE];
	bool is_in_time = keep_in_step(receiver, header), is_key = false;
	char key = 0;

	dsp_decode(law, header->payload.data, samples, count);
	if ((int16_t)(header->sequence - receiver->sequence) > 0) {
		receiver->sequence = header->sequence;
		key = key_detector_listen(receiver->detector, samples, count, &is_key);
	}
	if (is_in_time && is_key) {
		silence(receiver, receiver->play_time, header->time - receiver->play_time);
	} else if (is_in_time) {
		before_end = before_end < count ? before_end : count;
		memcpy(receiver->ring + at, samples, before_end * sizeof(*samples));
		memcpy(receiver->ring, samples + before_end, (count - before_end) * sizeof(*samples));
	}
	return key;
}

void rtp_play(struct rtp_receiver *receiver, int16_t frame[FRAME])
{
	size_t at = receiver->play_time % JITTER_SIZE, first = JITTER_SIZE - at < FRAME ? JITTER_SIZE - at : FRAME;

	memcpy(frame, receiver->ring + at, first * sizeof(*frame));
	memset(receiver->ring + at, 0, first * sizeof(*frame));
	memcpy(frame + first, receiver->ring, (FRAME - first) * sizeof(*frame));
	memset(receiver->ring, 0, (FRAME - first) * sizeof(*frame));
	receiver->play_time += FRAME;
}

/* Keys */

/*
 * All packets of one key have its time, so any of them will do, and one of a key that has passed is old. But a party
 * may set its clock back, as when it replays recorded keys. A key's start that was sent after the last one's end is
 * new.
 */
static bool is_of_earlier_key(const struct rtp_event *last, const struct rtp_event *event, bool marker)
{
	int32_t since = (int32_t)(event->time - last->time);

	if (!last->exists || event->ssrc != last->ssrc || since > 0 || since <= -10 * SAMPLE_RATE)
		return false;
	return !(marker && !event->is_end && last->is_end && (int16_t)(event->sequence - last->sequence) > 0);
}

/* RFC 4733, 2.5.1.3: a key that is held for more than 8 s goes on under a new time. */
static bool is_held_on(const struct rtp_event *last, const struct rtp_event *event, bool marker)
{
	return last->exists && !marker && last->duration > UINT16_MAX - 4 * FRAME &&
	       event->time - last->time <= UINT16_MAX + 1;
}

static char take_event(struct rtp_receiver *receiver, const struct header *header)
{
	const uint8_t *octets = header->payload.data;
	struct rtp_event *last = &receiver->last_event, event;
	bool is_old, is_new_key;

	if (header->payload.length < EVENT_SIZE)
		return 0;
	event = (struct rtp_event){ .exists = true,
				    .is_end = octets[1] & EVENT_END,
				    .sequence = header->sequence,
				    .duration = number_at(octets + 2, 2),
				    .ssrc = header->ssrc,
				    .time = header->time };
	is_old = is_of_earlier_key(last, &event, header->marker);
	is_new_key = !is_old && !is_held_on(last, &event, header->marker) && *octets < strlen(KEYS);
	if (!is_old || (event.time == last->time && (int16_t)(event.sequence - last->sequence) > 0))
		*last = event;
	return is_new_key ? KEYS[*octets] : 0;
}

struct arrival rtp_receive(struct rtp_receiver *receiver, const struct rtp_types *types, int own_event,
			   struct octets packet)
{
	struct header header;
	bool is_event;

	if (!read_header(packet, &header))
		return (struct arrival){ 0 };
	is_event = header.type != types->audio && (header.type == types->event || header.type == own_event);
	if (is_event)
		return (struct arrival){ true, take_event(receiver, &header), KEY_BY_EVENT };
	if (header.type != types->audio && header.type != TYPE_PCMA && header.type != TYPE_PCMU)
		return (struct arrival){ 0 };
	if (receiver->has_audio && header.ssrc != receiver->ssrc)
		receiver->has_audio = false;
	receiver->ssrc = header.ssrc;
	return (struct arrival){ true,
				 take_audio(receiver, &header,
					    header.type == types->audio ? types->law
					    : header.type == TYPE_PCMA	? LAW_A
									: LAW_MU),
				 KEY_IN_BAND };
}

/* Sending */

void rtp_queue_key(struct rtp_sender *sender, char key)
{
	size_t count = strlen(sender->keys);

	if (count + 1 < sizeof(sender->keys))
		memcpy(sender->keys + count, (char[]){ key, '\0' }, 2);
}

static void put_header(struct rtp_sender *sender, uint8_t *packet, bool marker, int type, uint32_t time)
{
	packet[0] = VERSION_2;
	packet[1] = (marker ? MARKER : 0) | type;
	put_number(packet + 2, 2, sender->sequence++);
	put_number(packet + 4, 4, time);
	put_number(packet + 8, 4, sender->ssrc);
}

static size_t put_event(struct rtp_sender *sender, int type, uint8_t *packet)
{
	unsigned int frames = sender->frames + 1;
	uint8_t *event = packet + RTP_HEADER_SIZE;

	put_header(sender, packet, frames == 1, type, sender->time - sender->frames * FRAME);
	event[0] = strcspn(KEYS, (char[]){ *sender->keys, '\0' });
	event[1] = (frames >= KEY_FRAMES ? EVENT_END : 0) | EVENT_VOLUME;
	put_number(event + 2, 2, (frames < KEY_FRAMES ? frames : KEY_FRAMES) * FRAME);
	return RTP_HEADER_SIZE + EVENT_SIZE;
}

static size_t put_audio(struct rtp_sender *sender, const struct rtp_types *types, const int16_t *frame, uint8_t *packet)
{
	int16_t tones[KEY_PAUSE_FRAMES * FRAME];

	if (*sender->keys && types->event == NO_TYPE) {
		memset(tones, 0, sizeof(tones));
		dsp_key_tone(*sender->keys, tones);
		frame = tones + (size_t)sender->frames * FRAME;
	}
	put_header(sender, packet, !sender->is_talking, types->audio, sender->time);
	dsp_encode(types->law, frame, packet + RTP_HEADER_SIZE, FRAME);
	return RTP_HEADER_SIZE + FRAME;
}

size_t rtp_send(struct rtp_sender *sender, const struct rtp_types *types, const int16_t frame[FRAME],
		uint8_t packet[RTP_HEADER_SIZE + FRAME])
{
	bool is_event = *sender->keys && types->event != NO_TYPE && sender->frames < KEY_END_FRAMES;
	size_t length = is_event ? put_event(sender, types->event, packet) : put_audio(sender, types, frame, packet);

	rtp_skip(sender);
	sender->is_talking = !is_event;
	return length;
}

void rtp_skip(struct rtp_sender *sender)
{
	sender->time += FRAME;
	sender->is_talking = false;
	if (*sender->keys && ++sender->frames == KEY_PAUSE_FRAMES) {
		memmove(sender->keys, sender->keys + 1, sizeof(sender->keys) - 1);
		sender->frames = 0;
	}
}
