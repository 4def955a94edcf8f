/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Connection view states, which follow from a segment's legs, and what call party handling may do in each. */
#pragma once

#include "cph/csa.h"

enum view {
	VIEW_NULL,
	VIEW_1_PARTY,
	VIEW_ORIGINATING_SETUP,
	VIEW_TERMINATING_SETUP,
	VIEW_ORIGINATING_1_PARTY_SETUP,
	VIEW_STABLE_1_PARTY,
	VIEW_STABLE_2_PARTY,
	VIEW_FORWARD,
	VIEW_STABLE_MULTI_PASSIVE_PARTY,
	VIEW_STABLE_MULTI_PARTY,
	VIEW_COUNT
};

/* The parts that a segment can play in an operation. */
enum view_role {
	SPLIT_FROM,
	MERGE_FROM,
	MERGE_INTO,
	MOVE_LEG_FROM,
	MOVE_LEG_INTO,
	DISCONNECT_PENDING_LEG,
	MOVE_TO_OTHER_CSA,
	ROLE_COUNT
};

enum view_permission {
	PERMITTED_NEVER,
	PERMITTED_ALWAYS,
	PERMITTED_AT_DP, /* only while the pending leg waits at a detection point, with no call out to its party */
	PERMITTED_AFTER_FAILURE, /* only when, besides, the attempt has failed */
	PERMISSION_INFERRED = 4, /* added to one of those if no test purpose shows it */
};

enum view_permission view_permission(enum view view, enum view_role role);

enum view segment_view(const struct segment *segment);
const char *view_name(enum view view);
bool view_allows(const struct segment *segment, enum view_role role);
