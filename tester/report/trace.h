/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The outcome of a TP, with all that passed between the tester and the SSF, and that as a ladder of text. */
#pragma once

#include "tester/notation/syntax.h"

enum verdict {
	VERDICT_FAIL,
	VERDICT_INCONCLUSIVE, /* the preamble failed */
	VERDICT_PASS,
	VERDICT_NOT_SELECTED,
	VERDICT_COUNT
};

extern const char *const verdict_names[VERDICT_COUNT];

struct arrow {
	int64_t time_ms;
	const char *lane; /* a party, connection or dialogue; NULL for a remark */
	bool is_dialogue;
	bool from_ssf;
	const char *label;
	const char *detail;

	struct channel *channel; /* until the lane is known */
	struct arrow *next;
};

/* An erratum that holds for a TP. */
struct departure {
	const struct erratum *erratum;
	const char *through; /* the step or file that brings it; NULL if the TP itself does */
	struct departure *next;
};

struct outcome {
	const struct definition *tp;
	enum verdict verdict;
	const char *reason; /* unless it passed */
	const char *log;    /* ssfd's, unless it passed; or NULL */
	struct arrow *arrows, *last_arrow;
	struct departure *departures; /* each once, as the dry runs meet them */
	int64_t duration_ms;
};

#define MAX_LANES 24

/* From left to right: the parties, the SSF, the dialogues. Beyond MAX_LANES they share the outermost. */
struct lanes {
	const char *names[MAX_LANES + 1];
	size_t count;
	size_t ssf;
};

struct lanes lanes_of(const struct outcome *outcome);
size_t lane_of(const struct lanes *lanes, const struct arrow *arrow);

const char *ladder_text(const struct outcome *outcome);
