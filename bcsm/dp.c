/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/dp.h"

#include <strings.h>

#include <asn1_all.h>

// clang-format off
const struct dp_info dps[DP_LIMIT] = {
	[DP_ORIG_ATTEMPT]                    = { HALF_O, PARTY_CALLING, STAGE_SET_UP,   DP_NONE },
	[DP_ORIGINATION_ATTEMPT_DENIED]      = { HALF_O, PARTY_CALLING, STAGE_REFUSED,  DP_NONE },
	[DP_ORIG_ATTEMPT_AUTHORIZED]         = { HALF_O, PARTY_CALLING, STAGE_SET_UP,   DP_NONE },
	[DP_COLLECTED_INFO]                  = { HALF_O, PARTY_CALLING, STAGE_SET_UP,   DP_NONE },
	[DP_ANALYSED_INFORMATION]            = { HALF_O, PARTY_CALLING, STAGE_SET_UP,   DP_NONE },
	[DP_AUTHORIZE_ROUTE_FAILURE]         = { HALF_O, PARTY_CALLED,  STAGE_REFUSED,  DP_NONE },
	[DP_ROUTE_SELECT_FAILURE]            = { HALF_O, PARTY_CALLED,  STAGE_FAILED,   DP_T_BUSY },
	[DP_O_TERM_SEIZED]                   = { HALF_O, PARTY_CALLED,  STAGE_OFFERED,  DP_CALL_ACCEPTED },
	[DP_O_CALLED_PARTY_BUSY]             = { HALF_O, PARTY_CALLED,  STAGE_FAILED,   DP_T_BUSY },
	[DP_O_NO_ANSWER]                     = { HALF_O, PARTY_CALLED,  STAGE_FAILED,   DP_T_NO_ANSWER },
	[DP_O_ANSWER]                        = { HALF_O, PARTY_CALLED,  STAGE_ANSWER,   DP_T_ANSWER },
	[DP_O_MID_CALL]                      = { HALF_O, PARTY_EITHER,  STAGE_ACTIVE,   DP_T_MID_CALL },
	[DP_O_SUSPEND]                       = { HALF_O, PARTY_CALLED,  STAGE_ACTIVE,   DP_T_SUSPEND },
	[DP_O_RE_ANSWER]                     = { HALF_O, PARTY_CALLED,  STAGE_ACTIVE,   DP_T_RE_ANSWER },
	[DP_O_ABANDON]                       = { HALF_O, PARTY_CALLING, STAGE_ABANDON,  DP_T_ABANDON },
	[DP_O_DISCONNECT]                    = { HALF_O, PARTY_EITHER,  STAGE_RELEASED, DP_T_DISCONNECT },

	[DP_TERM_ATTEMPT]                    = { HALF_T, PARTY_CALLED,  STAGE_SET_UP,   DP_NONE },
	[DP_TERMINATION_ATTEMPT_DENIED]      = { HALF_T, PARTY_CALLED,  STAGE_REFUSED,  DP_NONE },
	[DP_TERM_ATTEMPT_AUTHORIZED]         = { HALF_T, PARTY_CALLED,  STAGE_SET_UP,   DP_NONE },
	[DP_FACILITY_SELECTED_AND_AVAILABLE] = { HALF_T, PARTY_CALLED,  STAGE_OFFERED,  DP_NONE },
	[DP_CALL_ACCEPTED]                   = { HALF_T, PARTY_CALLED,  STAGE_OFFERED,  DP_O_TERM_SEIZED },
	[DP_T_BUSY]                          = { HALF_T, PARTY_CALLED,  STAGE_FAILED,   DP_O_CALLED_PARTY_BUSY },
	[DP_T_NO_ANSWER]                     = { HALF_T, PARTY_CALLED,  STAGE_FAILED,   DP_O_NO_ANSWER },
	[DP_T_ANSWER]                        = { HALF_T, PARTY_CALLED,  STAGE_ANSWER,   DP_O_ANSWER },
	[DP_T_MID_CALL]                      = { HALF_T, PARTY_EITHER,  STAGE_ACTIVE,   DP_O_MID_CALL },
	[DP_T_SUSPEND]                       = { HALF_T, PARTY_CALLED,  STAGE_ACTIVE,   DP_O_SUSPEND },
	[DP_T_RE_ANSWER]                     = { HALF_T, PARTY_CALLED,  STAGE_ACTIVE,   DP_O_RE_ANSWER },
	[DP_T_ABANDON]                       = { HALF_T, PARTY_CALLING, STAGE_ABANDON,  DP_O_ABANDON },
	[DP_T_DISCONNECT]                    = { HALF_T, PARTY_EITHER,  STAGE_RELEASED, DP_O_DISCONNECT },
};
// clang-format on

#define EVERY_STAGE UINT32_MAX
#define BEFORE_ANSWER (EVERY_STAGE & ~(BIT(STAGE_ACTIVE) | BIT(STAGE_RELEASED)))

/*
 * Implicit disarming. An event that is met is always disarmed itself; this says which stages go with it. What is armed
 * for the calling party outlives a failed attempt, since the SCF may start another.
 */
static const struct {
	uint32_t own;
	uint32_t partner; /* of the events that are not about the partner itself, unless it is an answer */
} disarms[] = {
	[STAGE_SET_UP] = { 0, 0 },
	[STAGE_REFUSED] = { EVERY_STAGE, EVERY_STAGE },
	[STAGE_OFFERED] = { 0, 0 },
	[STAGE_FAILED] = { EVERY_STAGE, EVERY_STAGE },
	[STAGE_ANSWER] = { BEFORE_ANSWER, BEFORE_ANSWER },
	[STAGE_ACTIVE] = { 0, 0 },
	[STAGE_ABANDON] = { EVERY_STAGE, 0 },
	[STAGE_RELEASED] = { EVERY_STAGE, 0 },
};

static dp_set in_stages(uint32_t stages, bool called_party_only)
{
	dp_set set = 0;

	for (enum dp dp = 0; stages && dp < DP_LIMIT; dp++) {
		if (stages & BIT(dps[dp].stage) && (!called_party_only || dps[dp].party == PARTY_CALLED))
			set |= BIT(dp);
	}
	return set;
}

dp_set dp_with_twin(enum dp dp)
{
	return BIT(dp) | (dps[dp].twin ? BIT(dps[dp].twin) : 0);
}

dp_set dp_disarms_own(enum dp dp)
{
	return dp_with_twin(dp) | in_stages(disarms[dps[dp].stage].own, false);
}

dp_set dp_disarms_partner(enum dp dp)
{
	return (dps[dp].party == PARTY_EITHER ? 0 : dp_with_twin(dp)) |
	       in_stages(disarms[dps[dp].stage].partner, dps[dp].stage != STAGE_ANSWER);
}

bool dp_ends_leg(enum dp dp)
{
	return disarms[dps[dp].stage].own == EVERY_STAGE;
}

const char *dp_name(enum dp dp)
{
	const struct inap_value *value = inap_value_of(&inap_type_EventTypeBCSM, dp);

	return value ? value->name : NULL;
}

enum dp dp_by_name(const char *name)
{
	static const struct {
		const char *name;
		enum dp dp;
	} spellings[] = {
		{ "analyzedInformation", DP_ANALYSED_INFORMATION },
		{ "tCalledPartyBusy", DP_T_BUSY },
		{ "oSuspended", DP_O_SUSPEND },
		{ "tSuspended", DP_T_SUSPEND },
	};

	for (size_t i = 0; i < inap_type_EventTypeBCSM.count; i++) {
		if (!strcasecmp(name, inap_type_EventTypeBCSM.values[i].name))
			return inap_type_EventTypeBCSM.values[i].value;
	}
	for (size_t i = 0; i < ARRAY_SIZE(spellings); i++) {
		if (!strcasecmp(name, spellings[i].name))
			return spellings[i].dp;
	}
	return DP_NONE;
}
