/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the calls that a filter treats are charged, since the SCF never hears of them. */
#pragma once

#include "cph/service.h"

/* For free(). */
struct filter_charges {
	struct octets billing; /* sFBillingChargingCharacteristics, for the call record */
	const char *tariff;    /* sFTariffMessage in hex, for the caller's exchange; or NULL */
	uint8_t room[];
};

/* NULL without memory. */
struct filter_charges *filter_charges_new(struct runtime *runtime, const FilteredCallTreatment_t *treatment);
/* To a leg that has met a trigger, before its treatment. */
void filter_charges_apply(const struct filter_charges *charges, struct leg *leg);
