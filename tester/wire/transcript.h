/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Messages that others have exchanged, printed in the notation as they come, and at the end as a ladder. */
#pragma once

#include "tester/notation/map.h"
#include "tester/report/trace.h"

/* A zeroed one is empty. */
struct transcript {
	bool shows_hex;
	unsigned long messages, faults;

	const struct map *ends;	    /* of dialogues, by their transaction ids */
	const struct map *segments; /* what has come of each segmented message */
	unsigned int dialogue_count;
	int64_t start_ms, now_ms;
	struct outcome ladder;
};

/* `user` is the transcript. */
void transcript_add_sccp(void *user, struct octets octets, int64_t time_ms);
/* An SCCP message, a TCAP message or components, as its first octet shows. */
void transcript_add(struct transcript *transcript, struct octets octets);
void transcript_finish(const struct transcript *transcript);
