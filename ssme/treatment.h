/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is done with a call that a gap or a filter keeps from the SCF. */
#pragma once

#include "cph/service.h"

struct treatment {
	struct announcement *announcement; /* played to the caller first; or NULL */
	located_cause cause;
	bool continues; /* the call is not released, but goes on as if it had met no trigger */
};

/* Sets all but `continues`. The information and the cause may be NULL. Fails only for lack of memory. */
bool treatment_init(struct treatment *treatment, struct runtime *runtime, const InformationToSend_t *information,
		    const Cause_t *cause);
void treatment_free(struct treatment *treatment);
/* To a leg that has met a trigger. The call does not need the treatment afterwards. */
enum admission treatment_apply(const struct treatment *treatment, struct leg *leg);
/* True if the signal is the switch's word that a treatment's information has been played. */
bool treatment_takes_signal(struct leg *leg, const struct signal *signal);
/* Adds to a line for people. */
void treatment_describe(const struct treatment *treatment, char *text, size_t size);
