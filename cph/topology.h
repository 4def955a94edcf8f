/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Who hears whom. The answered parties of a segment hear each other, and through an internal port those beyond. They
 * also hear the segment's temporary connection. A leg that is connected to a resource on its own hears only that.
 */
#pragma once

#include "cph/csa.h"

/* Sends TopologyReq for each party whose hearing a change in this CSA has changed. */
void csa_publish_topology(struct csa *csa);
/* The one party, answered or not, in a segment and those linked to it. NULL if there is none, or several. */
const struct port *segment_sole_party(const struct segment *start);
/* Whether all its legs lead only to other half calls without a party or a dialogue, as MoveCallSegments can arrange. */
bool segment_leads_nowhere(const struct segment *start);
