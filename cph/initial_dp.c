/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/initial_dp.h"

#define FIELD(param, name)                                                                                             \
	{                                                                                                              \
		param, offsetof(InitialDPArg_t, name)                                                                  \
	}

static const struct {
	enum call_param param;
	size_t offset;
} initial_dp_fields[] = {
	FIELD(CALL_CALLED, calledPartyNumber),
	FIELD(CALL_CALLING, callingPartyNumber),
	FIELD(CALL_CATEGORY, callingPartysCategory),
	FIELD(CALL_LOCATION, locationNumber),
	FIELD(CALL_ORIGINAL_CALLED, originalCalledPartyID),
	FIELD(CALL_REDIRECTING, redirectingPartyID),
	FIELD(CALL_REDIRECTION, redirectionInformation),
	FIELD(CALL_ADDITIONAL_CALLING, additionalCallingPartyNumber),
	FIELD(CALL_FORWARD_INDICATORS, forwardCallIndicators),
	FIELD(CALL_HLC, highLayerCompatibility),
	FIELD(CALL_ACCESS_TRANSPORT, iSDNAccessRelatedInformation),
	FIELD(CALL_SERVICE_INTERACTION, serviceInteractionIndicators),
	FIELD(CALL_FORWARD_GVNS, forwardGVNS),
	FIELD(CALL_CARRIER, carrier),
};

static OCTET_STRING_t *string(struct initial_dp *idp, struct octets octets)
{
	if (!octets.length)
		return NULL;
	idp->strings[idp->string_count] = inap_string(octets);
	return &idp->strings[idp->string_count++];
}

static void describe_bearer(struct initial_dp *idp, const struct call_info *info)
{
	struct octets capability = call_info_get(info, CALL_BEARER), medium = call_info_get(info, CALL_TMR);

	if (capability.length)
		idp->bearer = (BearerCapability_t){ .present = BearerCapability_PR_bearerCap,
						    .choice.bearerCap = inap_string(capability) };
	else if (medium.length)
		idp->bearer =
			(BearerCapability_t){ .present = BearerCapability_PR_tmr, .choice.tmr = inap_string(medium) };
	else
		return;
	idp->argument.bearerCapability = &idp->bearer;
}

void initial_dp_describe(struct initial_dp *idp, const struct leg *leg, const struct call_info *info)
{
	const struct settings *settings = leg_settings(leg);
	InitialDPArg_t *argument = &idp->argument;

	argument->serviceKey = &idp->service_key;
	idp->event = leg->bcsm.dp;
	argument->eventTypeBCSM = &idp->event;
	for (size_t i = 0; i < ARRAY_SIZE(initial_dp_fields); i++)
		*(OCTET_STRING_t **)((char *)argument + initial_dp_fields[i].offset) =
			string(idp, call_info_get(info, initial_dp_fields[i].param));
	describe_bearer(idp, info);
	idp->generic_number = string(idp, call_info_get(info, CALL_GENERIC_NUMBER));
	if (idp->generic_number) {
		idp->generic_numbers.list.array = &idp->generic_number;
		idp->generic_numbers.list.count = 1;
		argument->genericNumbers = &idp->generic_numbers;
	}
	argument->iPSSPCapabilities = string(idp, OCTETS_OF(settings->ip_ssp_capabilities));
	argument->iPAvailable = string(idp, OCTETS_OF(settings->ip_available));
	if (dp_ends_leg(leg->bcsm.dp)) {
		cause_encode(leg->attempt.cause, idp->cause);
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
