/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The 29 detection points, and what the call model needs to know of each. */
#pragma once

#include "base/util.h"

/* The values are those of EventTypeBCSM. */
enum dp {
	DP_NONE,
	DP_ORIG_ATTEMPT_AUTHORIZED,
	DP_COLLECTED_INFO,
	DP_ANALYSED_INFORMATION,
	DP_ROUTE_SELECT_FAILURE,
	DP_O_CALLED_PARTY_BUSY,
	DP_O_NO_ANSWER,
	DP_O_ANSWER,
	DP_O_MID_CALL,
	DP_O_DISCONNECT,
	DP_O_ABANDON,
	DP_TERM_ATTEMPT_AUTHORIZED = 12,
	DP_T_BUSY,
	DP_T_NO_ANSWER,
	DP_T_ANSWER,
	DP_T_MID_CALL,
	DP_T_DISCONNECT,
	DP_T_ABANDON,
	DP_O_TERM_SEIZED,
	DP_O_SUSPEND,
	DP_T_SUSPEND,
	DP_ORIG_ATTEMPT,
	DP_TERM_ATTEMPT,
	DP_O_RE_ANSWER,
	DP_T_RE_ANSWER,
	DP_FACILITY_SELECTED_AND_AVAILABLE,
	DP_CALL_ACCEPTED,
	DP_AUTHORIZE_ROUTE_FAILURE,
	DP_ORIGINATION_ATTEMPT_DENIED,
	DP_TERMINATION_ATTEMPT_DENIED,
	DP_LIMIT
};

/* One bit for each detection point. */
typedef uint32_t dp_set;

enum half {
	HALF_O, /* originating */
	HALF_T, /* terminating */
};

/* The party that an event is about, and so the leg that it is armed and reported on. */
enum party {
	PARTY_CALLING,
	PARTY_CALLED,
	PARTY_EITHER,
};

/* Where in a call a detection point lies. Meeting one makes those of some stages unreachable, which disarms them. */
enum stage {
	STAGE_SET_UP,	/* reached by call processing alone, before the called party is signalled */
	STAGE_REFUSED,	/* likewise, but the attempt is over */
	STAGE_OFFERED,	/* the called party has the call, and has not answered */
	STAGE_FAILED,	/* the attempt is over */
	STAGE_ANSWER,	/* the called party answers */
	STAGE_ACTIVE,	/* events of an answered call, which may happen again */
	STAGE_ABANDON,	/* the calling party leaves before answer */
	STAGE_RELEASED, /* a party leaves after answer */
};

struct dp_info {
	enum half half;
	enum party party;
	enum stage stage;
	enum dp twin; /* the same event in the other half */
};

/* Indexed by enum dp. */
extern const struct dp_info dps[DP_LIMIT];

/* The EventTypeBCSM name; NULL if there is no such detection point. */
const char *dp_name(enum dp dp);
/* Ignores case, and also takes the other editions' spellings. DP_NONE for an unknown name. */
enum dp dp_by_name(const char *name);

/* The detection point and its twin. */
dp_set dp_with_twin(enum dp dp);
/* The detection points that meeting this one disarms on its own leg, and on the other leg of its call attempt. */
dp_set dp_disarms_own(enum dp dp);
dp_set dp_disarms_partner(enum dp dp);
/* Whether the party whose leg meets this detection point is out of the call. */
bool dp_ends_leg(enum dp dp);
