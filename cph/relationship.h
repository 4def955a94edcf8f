/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The relationship between a CSA and the SCF, and what becomes of the call when that is lost. */
#pragma once

#include "cph/service.h"

void csa_relate(struct csa *csa, struct dialogue *dialogue);
/* Forgets all that the SCF has asked for, and leaves the dialogue. */
void csa_unrelate(struct csa *csa);
/* What the state of the call amounts to. */
enum relationship csa_relationship(const struct csa *csa);
/* NULL if the dialogue has no CSA. */
struct csa *csa_of_dialogue(const struct dialogue *dialogue);
