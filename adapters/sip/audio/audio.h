/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ssf-sip --audio: each party's RTP ends here, and it hears what ssfd says that it should.
 *
 *   voice.c   a party's socket      mixer.c   the tick, and who hears what      prompts.c   playing and recording
 *
 * Beside these is what knows nothing of legs: rtp.c, terms.c, wav.c, words.c, and library.c with its worker.
 */
#pragma once

#include "adapters/sip/adapter.h"
#include "adapters/sip/audio/library.h"
#include "adapters/sip/audio/terms.h"
#include "adapters/sip/audio/worker.h"

#define MAX_GAP_MS 100

/* Legs that hear each other. */
struct group {
	struct hash_node node;
	size_t members;
	struct sip_leg *first;
};

struct recording {
	bool is_on;
	uint32_t id;
	int16_t *samples;
	size_t count, room, limit;
};

struct voice {
	int fd; /* -1 for a hairpin */
	unsigned int port;
	bool has_terms;
	struct terms terms;
	int own_event;
	struct address remote;	/* by its description, until packets show better */
	bool is_latched;	/* the socket is connected to where they come from */
	bool is_drained;	/* and all that came before that has been read */
	unsigned int quiet;	/* ticks since the last packet */
	unsigned int soundless; /* and since the last sound */

	struct group *group;
	struct sip_leg *next_in_group;
	int16_t said[FRAME], heard[FRAME]; /* in this tick */
	size_t ringing_at, music_at;

	struct player player;
	uint64_t order; /* the serial of the sounds that are being fetched, or 0 */
	bool tells_end; /* ssfd waits to hear that they have been played */
	struct recording recording;

	struct rtp_sender sender;
	struct rtp_receiver receiver;
};

struct audio {
	int clock, bell; /* a timerfd, and the workers' eventfd */
	int clock_registration, bell_registration;
	size_t voices;
	unsigned int next_port;
	struct hash groups;
	struct sound *ringing, *music;
	/* Speech has its own, so that no file waits for the synthesiser. */
	struct worker file_worker, speech_worker;
	struct library file_library, speech_library;
	int64_t last_tick_us;
	uint64_t gaps[MAX_GAP_MS + 1]; /* between ticks, by whole milliseconds, rounded up */
};

/* mixer.c */

bool audio_open(struct adapter *adapter, struct ssf_error *error);
void audio_close(struct adapter *adapter);
/* Prints the gaps between ticks since the last report. */
void audio_report(struct audio *audio);
/* The clock runs only while there is a voice. */
void audio_count_voice(struct audio *audio, int change);
/* 0 for none. */
void audio_set_group(struct sip_leg *leg, uint64_t id);
/* Whether the first leg's keys and speech reach the second. */
bool audio_reaches(const struct sip_leg *from, const struct sip_leg *to);

/* voice.c */

/* Gives the leg its voice, and unless it is a hairpin a port. */
bool voice_open(struct sip_leg *leg);
void voice_close(struct sip_leg *leg);
/* The leg has become a hairpin. */
void voice_lose_party(struct voice *voice);
/* False, with nothing changed, if the description has no stream that we take. */
bool voice_take_terms(struct sip_leg *leg, const char *description);
/* Our offer or answer, for free(). */
char *voice_describe(struct sip_leg *leg, bool is_answer);
/* Fills in `said`, and passes on the party's keys. */
void voice_receive(struct sip_leg *leg);
void voice_send(struct voice *voice);

/* prompts.c */

/* Acts on a CallProgressReq. */
void prompts_take_event(struct sip_leg *leg, const char *event, const struct ssf_primitive *primitive);
/* Adds what is being played to the mix, and records what the party says. */
void prompts_tick(struct sip_leg *leg, int32_t mix[FRAME]);
/* Ends both, and keeps the recording. */
void prompts_stop(struct sip_leg *leg);
