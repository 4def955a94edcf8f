/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/view.h"

#include "base/seam.h"

/*
 * Read from the test purposes of EN 301 933-2. A lower-case entry has no test purpose, and is our inference. Only
 * joined legs are ever split or moved; a pending leg that a merge or a move leaves behind or finds in its way is
 * released.
 */
#define NO PERMITTED_NEVER
#define YES PERMITTED_ALWAYS
#define AT_DP PERMITTED_AT_DP
#define FAILED PERMITTED_AFTER_FAILURE
#define no (NO | PERMISSION_INFERRED)
#define yes (YES | PERMISSION_INFERRED)
#define failed (FAILED | PERMISSION_INFERRED)
// clang-format off
static const struct {
	const char *name;
	enum view_permission may[ROLE_COUNT];
} views[VIEW_COUNT] = {
	/*                                                                   Split  Merge         MoveLeg       Disconnect  Move
	 *                                                                   from   from   into   from   into   pending     segment */
	[VIEW_NULL]                       = { "Null",                       { no,   no,    no,    no,    no,    no,         no } },
	[VIEW_1_PARTY]                    = { "1_Party",                    { NO,   YES,   YES,   YES,   YES,   no,         YES } },
	[VIEW_ORIGINATING_SETUP]          = { "Originating_Setup",          { NO,   AT_DP, YES,   AT_DP, AT_DP, FAILED,     YES } },
	[VIEW_TERMINATING_SETUP]          = { "Terminating_Setup",          { NO,   AT_DP, no,    AT_DP, NO,    FAILED,     AT_DP } },
	[VIEW_ORIGINATING_1_PARTY_SETUP]  = { "Originating_1_Party_Setup",  { NO,   no,    no,    no,    no,    yes,        YES } },
	[VIEW_STABLE_1_PARTY]             = { "Stable_1_Party",             { NO,   YES,   YES,   YES,   YES,   no,         YES } },
	[VIEW_STABLE_2_PARTY]             = { "Stable_2_Party",             { YES,  YES,   YES,   YES,   YES,   no,         YES } },
	[VIEW_FORWARD]                    = { "Forward",                    { NO,   NO,    NO,    AT_DP, NO,    failed,     YES } },
	[VIEW_STABLE_MULTI_PASSIVE_PARTY] = { "Stable_Multi_Passive_Party", { YES,  YES,   YES,   YES,   YES,   no,         YES } },
	[VIEW_STABLE_MULTI_PARTY]         = { "Stable_Multi_Party",         { YES,  YES,   YES,   YES,   YES,   no,         YES } },
};
// clang-format on

/* A leg whose party has left, and which only waits at that detection point, is no longer part of the view. */
enum view segment_view(const struct segment *segment)
{
	bool controlling = false, pending = false;
	const struct leg *leg;
	size_t passive = 0;

	for_each_leg(leg, segment) {
		if (leg_is_pending(leg) && leg->is_controlling)
			return VIEW_TERMINATING_SETUP;
		pending |= leg_is_pending(leg);
		if (leg_is_joined(leg) && leg->is_controlling && !controlling)
			controlling = true;
		else
			passive += leg_is_joined(leg);
	}
	if (pending)
		return controlling ? VIEW_ORIGINATING_SETUP : passive ? VIEW_FORWARD : VIEW_ORIGINATING_1_PARTY_SETUP;
	if (controlling)
		return passive > 1 ? VIEW_STABLE_MULTI_PARTY : passive ? VIEW_STABLE_2_PARTY : VIEW_1_PARTY;
	return passive > 1 ? VIEW_STABLE_MULTI_PASSIVE_PARTY : passive ? VIEW_STABLE_1_PARTY : VIEW_NULL;
}

const char *view_name(enum view view)
{
	return views[view].name;
}

enum view_permission view_permission(enum view view, enum view_role role)
{
	return views[view].may[role];
}

static bool meets(const struct segment *segment, enum view_permission permission)
{
	const struct leg *leg;

	if (permission == NO || permission == YES)
		return permission == YES;
	for_each_leg(leg, segment) {
		if (leg_is_pending(leg) &&
		    (!leg_is_waiting(leg) || leg->port || (permission == FAILED && !leg_has_ended(leg))))
			return false;
	}
	return true;
}

bool view_allows(const struct segment *segment, enum view_role role)
{
	enum view view = segment_view(segment);

	return ruled(csa_runtime(segment->csa), RULE_VIEW, view, role,
		     meets(segment, views[view].may[role] & ~PERMISSION_INFERRED));
}
