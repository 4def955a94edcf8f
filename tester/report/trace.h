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

enum tp_part {
	PART_BODY,
	PART_PREAMBLE,
	PART_POSTAMBLE,
};

extern const char *const part_names[PART_POSTAMBLE + 1];

struct arrow {
	enum tp_part part;
	int64_t time_ms;
	const char *lane; /* a party, connection or dialogue; NULL for a remark */
	bool is_dialogue;
	bool from_ssf;
	const char *label;
	const char *detail;
	const struct view *view; /* as it is afterwards, if it has changed and is wanted */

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
	const char *reason;    /* unless it passed */
	const char *unchecked; /* what has been passed over, as ISUP cannot show it; or NULL */
	const char *log;       /* ssfd's, unless it passed; or NULL */
	struct arrow *arrows, *last_arrow;
	struct departure *departures; /* each once, as the dry runs meet them */
	int64_t duration_ms;
	struct description *description; /* if this is the outcome of describe_tp() */
	const struct outcome *described; /* such an outcome, if a report wants it */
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

/* The name of the part that starts with this arrow, or NULL. A TP that is all body has no such mark. */
const char *part_starting(const struct outcome *outcome, const struct arrow *before, const struct arrow *arrow);

const char *ladder_text(const struct outcome *outcome, bool with_views);
