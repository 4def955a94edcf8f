/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/operations/parameters.h"

struct field {
	enum call_param param;
	size_t offset; /* of a pointer to a string */
};

#define FIELD(type, param, name)                                                                                       \
	{                                                                                                              \
		param, offsetof(type##_t, name)                                                                        \
	}

static const struct field connect_fields[] = {
	FIELD(ConnectArg, CALL_ALERTING_PATTERN, alertingPattern),
	FIELD(ConnectArg, CALL_CORRELATION_ID, correlationID),
	FIELD(ConnectArg, CALL_ACCESS_TRANSPORT, iSDNAccessRelatedInformation),
	FIELD(ConnectArg, CALL_ORIGINAL_CALLED, originalCalledPartyID),
	FIELD(ConnectArg, CALL_SCF_ID, scfID),
	FIELD(ConnectArg, CALL_CARRIER, carrier),
	FIELD(ConnectArg, CALL_SERVICE_INTERACTION, serviceInteractionIndicators),
	FIELD(ConnectArg, CALL_CALLING, callingPartyNumber),
	FIELD(ConnectArg, CALL_CATEGORY, callingPartysCategory),
	FIELD(ConnectArg, CALL_REDIRECTING, redirectingPartyID),
	FIELD(ConnectArg, CALL_REDIRECTION, redirectionInformation),
	FIELD(ConnectArg, CALL_DISPLAY, displayInformation),
	FIELD(ConnectArg, CALL_FORWARD_INDICATORS, forwardCallIndicators),
	FIELD(ConnectArg, CALL_FORWARD_GVNS, forwardGVNS),
	FIELD(ConnectArg, CALL_CHARGE_NUMBER, chargeNumber),
	FIELD(ConnectArg, CALL_LOCATION, locationNumber),
	{ CALL_PARAM_COUNT, 0 },
};

static const struct field initiate_call_attempt_fields[] = {
	FIELD(InitiateCallAttemptArg, CALL_ALERTING_PATTERN, alertingPattern),
	FIELD(InitiateCallAttemptArg, CALL_ACCESS_TRANSPORT, iSDNAccessRelatedInformation),
	FIELD(InitiateCallAttemptArg, CALL_SERVICE_INTERACTION, serviceInteractionIndicators),
	FIELD(InitiateCallAttemptArg, CALL_CALLING, callingPartyNumber),
	FIELD(InitiateCallAttemptArg, CALL_CARRIER, carrier),
	FIELD(InitiateCallAttemptArg, CALL_CARRIER, carrierCS2),
	FIELD(InitiateCallAttemptArg, CALL_CORRELATION_ID, correlationID),
	FIELD(InitiateCallAttemptArg, CALL_SCF_ID, scfID),
	FIELD(InitiateCallAttemptArg, CALL_LOCATION, locationNumber),
	{ CALL_PARAM_COUNT, 0 },
};

static const struct field select_facility_fields[] = {
	FIELD(SelectFacilityArg, CALL_CALLED, destinationNumberRoutingAddress),
	FIELD(SelectFacilityArg, CALL_ALERTING_PATTERN, alertingPattern),
	FIELD(SelectFacilityArg, CALL_ACCESS_TRANSPORT, iSDNAccessRelatedInformation),
	FIELD(SelectFacilityArg, CALL_ORIGINAL_CALLED, originalCalledPartyID),
	FIELD(SelectFacilityArg, CALL_DISPLAY, displayInformation),
	FIELD(SelectFacilityArg, CALL_SERVICE_INTERACTION, serviceInteractionIndicators),
	FIELD(SelectFacilityArg, CALL_FORWARD_GVNS, forwardGVNS),
	FIELD(SelectFacilityArg, CALL_CORRELATION_ID, correlationID),
	FIELD(SelectFacilityArg, CALL_SCF_ID, scfID),
	{ CALL_PARAM_COUNT, 0 },
};

static const struct field continue_with_argument_fields[] = {
	FIELD(ContinueWithArgumentArg, CALL_ALERTING_PATTERN, alertingPattern),
	FIELD(ContinueWithArgumentArg, CALL_FORWARD_GVNS, forwardGVNS),
	FIELD(ContinueWithArgumentArg, CALL_LOCATION, locationNumber),
	{ CALL_PARAM_COUNT, 0 },
};

static bool take_fields(struct call_info *info, const void *argument, const struct field *fields)
{
	for (; fields->param != CALL_PARAM_COUNT; fields++) {
		const OCTET_STRING_t *value = *(OCTET_STRING_t *const *)((const char *)argument + fields->offset);

		if (value && !call_info_set(info, fields->param, inap_octets(value)))
			return false;
	}
	return true;
}

static bool take_bearer(struct call_info *info, const BearerCapability_t *bearer)
{
	if (!bearer)
		return true;
	return bearer->present == BearerCapability_PR_bearerCap
		       ? call_info_set(info, CALL_BEARER, inap_octets(&bearer->choice.bearerCap))
		       : call_info_set(info, CALL_TMR, inap_octets(&bearer->choice.tmr));
}

/*
 * As in ANSI ISUP's generic name, the first octet says whether there is a name and whether it may be shown, and the
 * characters follow. That layout is inferred: the ASN.1 gives only an octet string.
 */
static bool take_name(struct call_info *info, struct octets name)
{
	const uint8_t not_available = 0x10, presentation = 0x03, restricted = 0x01;

	if (!name.length)
		return true;
	if (name.length > 1 && !(name.data[0] & not_available) && (name.data[0] & presentation) != restricted)
		return call_info_set(info, CALL_DISPLAY, (struct octets){ name.data + 1, name.length - 1 });
	call_info_remove(info, CALL_DISPLAY, SIZE_MAX);
	return true;
}

bool take_connect(struct call_info *info, const ConnectArg_t *arg)
{
	bool good = take_fields(info, arg, connect_fields) && take_bearer(info, arg->bearerCapability) &&
		    take_bearer(info, arg->bearerCapabilityCS2);

	if (good && arg->genericNumbers)
		good = call_info_set(info, CALL_GENERIC_NUMBER, inap_octets(arg->genericNumbers->list.array[0]));
	for (int i = 0; good && arg->routeList && i < arg->routeList->list.count; i++)
		good = call_info_add(info, CALL_ROUTE, inap_octets(arg->routeList->list.array[i]));
	return good;
}

bool take_initiate_call_attempt(struct call_info *info, const InitiateCallAttemptArg_t *arg)
{
	return take_fields(info, arg, initiate_call_attempt_fields) && take_bearer(info, arg->bearerCapability);
}

bool take_select_facility(struct call_info *info, const SelectFacilityArg_t *arg)
{
	return take_fields(info, arg, select_facility_fields);
}

bool take_continue_with_argument(struct call_info *info, const ContinueWithArgumentArg_t *arg)
{
	return take_fields(info, arg, continue_with_argument_fields) && take_name(info, inap_octets(arg->genericName));
}
