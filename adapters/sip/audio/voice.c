/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A party's socket. It is read once a tick and never wakes the loop, so a flood costs a few packets' work. From the
 * party's first packet on it is connected, and then the kernel drops what comes from anywhere else.
 */
#define _GNU_SOURCE
#include "adapters/sip/audio/audio.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sofia-sip/su_uniqueid.h>

#define PACKETS_A_TICK 8
#define RECEIVE_BUFFER 16384

static void set_port(struct sockaddr_storage *address, unsigned int port)
{
	((struct sockaddr_in *)address)->sin_port = htons(port); /* it has the same place for IPv6 */
}

/* Even ports, in turn, so that one rests before it is used again. */
static bool bind_port(struct adapter *adapter, struct voice *voice)
{
	const struct options *options = &adapter->options;
	struct sockaddr_storage address = options->listen.socket;
	struct audio *audio = adapter->audio;

	for (unsigned int left = (options->last_rtp_port - options->first_rtp_port) / 2 + 1; left; left--) {
		if (audio->next_port < options->first_rtp_port || audio->next_port > options->last_rtp_port)
			audio->next_port = options->first_rtp_port;
		voice->port = audio->next_port;
		audio->next_port += 2;
		set_port(&address, voice->port);
		if (!bind(voice->fd, (const struct sockaddr *)&address, options->listen.length))
			return true;
	}
	return false;
}

static bool open_socket(struct adapter *adapter, struct voice *voice)
{
	voice->fd = socket(adapter->options.listen.socket.ss_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	voice->receiver.detector = key_detector_new();
	if (voice->fd < 0 || !voice->receiver.detector || !bind_port(adapter, voice))
		return false;
	setsockopt(voice->fd, SOL_SOCKET, SO_RCVBUF, &(int){ RECEIVE_BUFFER }, sizeof(int));
	voice->sender = (struct rtp_sender){ .ssrc = su_random(), .time = su_random(), .sequence = su_random() };
	return true;
}

bool voice_open(struct sip_leg *leg)
{
	leg->voice = calloc(1, sizeof(*leg->voice));
	if (!leg->voice)
		return false;
	leg->voice->fd = -1;
	leg->voice->quiet = UINT16_MAX;
	audio_count_voice(leg->adapter->audio, 1);
	if (leg->is_hairpin || open_socket(leg->adapter, leg->voice))
		return true;
	LOG_LEG(leg, LEVEL_ERROR, "there is no free port for RTP");
	return false;
}

void voice_lose_party(struct voice *voice)
{
	if (voice->fd >= 0)
		close(voice->fd);
	voice->fd = -1;
}

void voice_close(struct sip_leg *leg)
{
	if (!leg->voice)
		return;
	prompts_stop(leg);
	audio_set_group(leg, 0);
	voice_lose_party(leg->voice);
	key_detector_free(leg->voice->receiver.detector);
	free(leg->voice);
	leg->voice = NULL;
	audio_count_voice(leg->adapter->audio, -1);
}

bool voice_take_terms(struct sip_leg *leg, const char *description)
{
	struct voice *voice = leg->voice;
	int family = leg->adapter->options.listen.socket.ss_family;
	struct terms terms;

	if (!terms_read(description, &terms))
		return false;
	if (!voice->has_terms || terms.port != voice->terms.port || strcmp(terms.host, voice->terms.host) != 0) {
		(void)connect(voice->fd, &(struct sockaddr){ .sa_family = AF_UNSPEC }, sizeof(struct sockaddr));
		voice->is_latched = false;
		/* We look up no name. */
		if (!address_of_host(terms.host, terms.port, family, &voice->remote))
			address_of_host(leg->destination.host, terms.port, family, &voice->remote);
	}
	voice->terms = terms;
	voice->has_terms = true;
	return true;
}

char *voice_describe(struct sip_leg *leg, bool is_answer)
{
	struct voice *voice = leg->voice;
	const struct terms *theirs = voice->has_terms ? &voice->terms : NULL;

	voice->own_event = terms_own_event(theirs, is_answer);
	return terms_describe(leg->media.theirs, theirs, is_answer, leg->adapter->options.listen.host, voice->port);
}

/*
 * A party sends from where it receives (RFC 4961). One with several addresses may use that of its SIP, and one behind
 * a NAT has that host and a port that it cannot know.
 */
static bool is_from_party(const struct sip_leg *leg, const struct address *source)
{
	const struct address *described = &leg->voice->remote;

	if (!strcmp(source->host, described->host))
		return source->port == described->port;
	return !strcmp(source->host, leg->destination.host) &&
	       (source->port == described->port || !address_is_loopback(source));
}

static void take_packet(struct sip_leg *leg, const struct mmsghdr *message, bool is_checked)
{
	struct voice *voice = leg->voice;
	struct address source;
	struct arrival arrival;

	if (message->msg_hdr.msg_flags & MSG_TRUNC)
		return;
	if (!is_checked && !(address_of_socket(message->msg_hdr.msg_name, message->msg_hdr.msg_namelen, &source) &&
			     is_from_party(leg, &source)))
		return;
	arrival = rtp_receive(&voice->receiver, &voice->terms.types, voice->own_event,
			      (struct octets){ message->msg_hdr.msg_iov->iov_base, message->msg_len });
	if (!arrival.is_valid)
		return;
	voice->quiet = 0;
	if (!is_checked && !voice->is_latched) {
		voice->remote = source;
		voice->is_latched = !connect(voice->fd, (const struct sockaddr *)&source.socket, source.length);
	}
	if (arrival.key)
		keypad_press(leg, arrival.key, arrival.source);
}

void voice_receive(struct sip_leg *leg)
{
	static uint8_t packets[PACKETS_A_TICK][RTP_MAX_SIZE];
	struct sockaddr_storage sources[PACKETS_A_TICK];
	struct mmsghdr messages[PACKETS_A_TICK];
	struct iovec vectors[PACKETS_A_TICK];
	struct voice *voice = leg->voice;
	bool is_checked = voice->is_latched && voice->is_drained;
	int count;

	for (size_t i = 0; i < PACKETS_A_TICK; i++) {
		vectors[i] = (struct iovec){ packets[i], sizeof(packets[i]) };
		messages[i].msg_hdr = (struct msghdr){ .msg_name = is_checked ? NULL : &sources[i],
						       .msg_namelen = is_checked ? 0 : sizeof(sources[i]),
						       .msg_iov = &vectors[i],
						       .msg_iovlen = 1 };
	}
	count = recvmmsg(voice->fd, messages, PACKETS_A_TICK, 0, NULL);
	voice->is_drained = is_checked || (voice->is_latched && count < PACKETS_A_TICK);
	voice->quiet += voice->quiet < UINT16_MAX;
	for (int i = 0; i < count && voice->has_terms; i++)
		take_packet(leg, &messages[i], is_checked);
	rtp_play(&voice->receiver, voice->said);
}

void voice_send(struct voice *voice)
{
	uint8_t packet[RTP_HEADER_SIZE + FRAME];
	size_t length = rtp_send(&voice->sender, &voice->terms.types, voice->heard, packet);

	if (voice->is_latched)
		send(voice->fd, packet, length, 0);
	else
		sendto(voice->fd, packet, length, 0, (const struct sockaddr *)&voice->remote.socket,
		       voice->remote.length);
}
