/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/initial_dp.h"

#include <stddef.h>
#include <string.h>

static OCTET_STRING_t *string(struct initial_dp *idp, struct octets octets)
{
	if (!octets.length)
		return NULL;
	idp->strings[idp->string_count] = inap_string(octets);
	return &idp->strings[idp->string_count++];
}

void initial_dp_describe(struct initial_dp *idp, long service_key, const struct leg *leg, const struct call_info *info)
{
	const struct settings *settings = leg_settings(leg);
	InitialDPArg_t *argument = &idp->argument;

	/* The room is large, and is zeroed as it is taken. */
	memset(idp, 0, offsetof(struct initial_dp, supplies.room));
	idp->service_key = service_key;
	argument->serviceKey = &idp->service_key;
	idp->event = leg->bcsm.dp;
	argument->eventTypeBCSM = &idp->event;
	parameters_supply(&parameters_InitialDPArg, argument, leg, info, &idp->supplies);
	if (argument->miscCallInfo)
		idp->notification = *argument->miscCallInfo;
	argument->iPSSPCapabilities = string(idp, OCTETS_OF(settings->ip_ssp_capabilities));
	argument->iPAvailable = string(idp, OCTETS_OF(settings->ip_available));
	if (dp_ends_leg(leg->bcsm.dp)) {
		cause_encode(leg->attempt.cause, leg_settings(leg)->cause_location, idp->cause);
		argument->cause = string(idp, (struct octets){ idp->cause, sizeof(idp->cause) });
	}
}

void initial_dp_send(struct initial_dp *idp, const struct leg *leg, struct dialogue *dialogue)
{
	LOG_LEG(leg, INFO, "trigger at %s, service key %ld", dp_name(idp->event), idp->service_key);
	leg_runtime(leg)->counters.triggers_met++;
	dialogue->tc.call = leg->half->call->number;
	dialogue_set_service_key(dialogue, idp->service_key);
	dialogue_invoke(dialogue, OP_initialDP, &idp->argument);
}
