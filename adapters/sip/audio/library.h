/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where sounds come from and go to: the folders of prompts and recordings, our own tones, and the synthesiser.
 * All of it may block, so it is for a worker. A file is named only by a number, and a text goes only to the
 * synthesiser's standard input. What fails is logged, and gives NULL.
 */
#pragma once

#include <sys/stat.h>

#include "adapters/sip/audio/sound.h"
#include "adapters/sip/options.h"

#define TONE_RINGING 2
#define TONE_MUSIC 5
#define SHELF_SIZE 64

/* One thread's. It keeps the sounds that were last used. */
struct library {
	const struct options *options;
	struct shelved {
		char *name;	    /* a path or a text */
		struct stat status; /* of the file, when it was read */
		struct sound *sound;
	} shelf[SHELF_SIZE];
};

/* library.c. The caller holds what is returned. */
struct sound *library_message(struct library *library, uint32_t id);
struct sound *library_tone(struct library *library, uint32_t id);
struct sound *library_speech(struct library *library, const char *text);
void library_save_recording(const struct library *library, uint32_t id, const int16_t *samples, size_t count);
void library_clear(struct library *library);

/* speech.c: runs the command. Returns a file that holds what it has written, or -1. */
int synthesise(const char *command, const char *text, struct ssf_error *error);

/* tones.c: one round of the tone. */
struct sound *own_tone(uint32_t id);
