/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Call segments: how legs come into them, are joined, and go. */
#pragma once

#include "cph/csa.h"

/* It starts as a future leg. */
struct leg *leg_new(struct csa *csa, uint8_t id);
/* Releases its party, if that is still there, and drops the leg. No detection point is met, and no other leg goes. */
void leg_drop(struct leg *leg, located_cause cause);

/* A segment lasts until its last leg leaves, so it must be given one. */
struct segment *segment_new(struct csa *csa, uint8_t id);
/* A future leg, or one from another segment of the same CSA. */
void segment_add_leg(struct segment *segment, struct leg *leg);
void segment_set_conference(struct segment *segment, bool is_conference);
/* Where two parties or more are joined, each is told so: a caller is answered, and a suspension is over. */
void segment_connect_parties(struct segment *segment);
size_t segment_joined_count(const struct segment *segment);
/* Its leg, if it has only one. */
struct leg *segment_lone_leg(const struct segment *segment);

void segment_release(struct segment *segment, located_cause cause);
void csa_release(struct csa *csa, located_cause cause);
