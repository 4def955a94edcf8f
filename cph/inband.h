/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Announcements and tones. The switch does the playing: we tell it what to play, by a CallProgressReq, and work out
 * from the catalogue in the settings how long that takes. The caller runs the timer.
 */
#pragma once

#include "cph/csa.h"

#define ENDLESS UINT64_MAX

/* An InformationToSend, in a form that outlasts its operation. */
struct announcement {
	uint64_t ms; /* with all repetitions; 0 for a display; or ENDLESS */
	struct ssf_primitive keys;
};

/* The seconds of a member of the catalogue, as ms; -1 for "none". False if the text is neither. */
bool announcement_length_from_text(const char *text, int64_t *ms);

static inline InformationToSend_t information_of_message(long id)
{
	return (InformationToSend_t){ .present = InformationToSend_PR_inbandInfo,
				      .choice.inbandInfo.messageID = { .present = MessageID_PR_elementaryMessageID,
								       .choice.elementaryMessageID = id } };
}

/* Whether each of its variable parts is a number, time, date or price that there can be. */
bool announcement_is_possible(const InformationToSend_t *information);
/* Whether the catalogue has each of its messages. */
bool announcement_known(const struct settings *settings, const InformationToSend_t *information);
/* For free(); NULL without memory. A message that is not known takes no time. */
struct announcement *announcement_new(struct runtime *runtime, const InformationToSend_t *information);
struct announcement *announcement_copy(struct runtime *runtime, const struct announcement *announcement);

/* Sends a SIGNAL_INBAND, with the keys of an announcement added unless that is NULL. */
void leg_prompt(struct leg *leg, const struct signal *signal, const struct announcement *announcement);
void leg_announce(struct leg *leg, const struct announcement *announcement);
/* Whether a DataInd says that the switch is playing, and will tell us of the end. */
bool signal_is_still_playing(const struct signal *data);
/* A tone on top of the conversation, such as a warning. */
void leg_play_tone(struct leg *leg, uint32_t tone, uint64_t ms);
