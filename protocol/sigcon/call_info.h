/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The parameters that travel with a call, and their form as keys of SetupInd and SetupReq. What INAP carries as a
 * string is kept as those octets, and anything else as the text of its key.
 */
#pragma once

#include <string.h>

#include <ssf/primitive.h>

#include "base/isup.h"

enum call_param {
	CALL_CALLED, /* any after the first are alternatives, to be tried when routing fails */
	CALL_CALLING,
	CALL_CATEGORY,
	CALL_LOCATION,
	CALL_ORIGINAL_CALLED,
	CALL_REDIRECTING,
	CALL_REDIRECTION,
	CALL_ADDITIONAL_CALLING,
	CALL_GENERIC_NUMBER,
	CALL_CHARGE_NUMBER,
	CALL_FORWARD_INDICATORS,
	CALL_BEARER,
	CALL_TMR,
	CALL_HLC,
	CALL_ACCESS_TRANSPORT,
	CALL_SERVICE_INTERACTION,
	CALL_FORWARD_GVNS,
	CALL_CARRIER,
	CALL_DISPLAY,
	CALL_ALERTING_PATTERN,

	/* These are about one destination, and an attempt to another does not inherit them. */
	CALL_CORRELATION_ID,
	CALL_SCF_ID,
	CALL_ROUTE, /* alternatives as for CALL_CALLED */
	CALL_ROUTING_NUMBER,
	CALL_CALLED_DIRECTORY,
	CALL_FACILITY_GROUP,
	CALL_FACILITY_MEMBER,
	CALL_FORWARDING_CONDITION,
	CALL_OVERRIDE_RESTRICTIONS,
	CALL_REDIRECT,
	CALL_REDIRECT_REASON,
	CALL_THROUGH_CONNECTION,
	CALL_LONG_DIALOGUE,

	/* These are about the caller. */
	CALL_CALLING_RESTRICTION,
	CALL_CALLING_SUBADDRESS,
	CALL_BUSINESS_GROUP,
	CALL_GEODETIC_LOCATION,
	CALL_TRAVELLING_CLASS_MARK,
	CALL_CCSS,
	CALL_VPN,
	CALL_CN_INFO,

	CALL_REFERENCE,
	CALL_SDSS,
	CALL_SERVICE_COMPATIBILITY,
	CALL_CONFERENCE_TREATMENT,
	CALL_DIVERSION_TREATMENT,
	CALL_OFFERING_TREATMENT,
	CALL_WAITING_TREATMENT,
	CALL_SUSPEND_TIMER,
	CALL_SUPPRESS_DIVERSION,
	CALL_SUPPRESS_TRANSFER,
	CALL_SUPPRESS_VPN_APP,
	CALL_CALLED_IN_PRESENTATION,
	CALL_CALLED_IN_OVERRIDE,

	/* These also go back to the caller, with the answer. */
	CALL_BACKWARD_GVNS,
	CALL_BACKWARD_CONFERENCE,
	CALL_COMPLETION_TREATMENT,
	CALL_CONNECTED_TREATMENT,
	CALL_NO_CHARGE,

	/* These are for the SCF alone. */
	CALL_DIALLED_DIGITS,
	CALL_TERMINAL_TYPE,
	CALL_SERVICE_PROFILE,
	CALL_TRIGGER_TYPE,
	CALL_DP_ASSIGNMENT,
	CALL_USI_SERVICE,
	CALL_USI,
	CALL_COMPONENT_TYPE,
	CALL_COMPONENT,
	CALL_COMPONENT_ID,

	CALL_ANSWER_GVNS, /* no call has it: in a report, it stands for the backward-gvns of the called party's answer
			   */
	CALL_PARAM_COUNT
};

/* A run of parameters, with both its ends. */
struct call_params {
	enum call_param first, last;
};

#define CALL_PARAMS(first, last) ((struct call_params){ first, last })
#define PARAMS_OF_DESTINATION CALL_PARAMS(CALL_CORRELATION_ID, CALL_LONG_DIALOGUE)
#define PARAMS_OF_CALLER CALL_PARAMS(CALL_CALLING_RESTRICTION, CALL_CN_INFO)
#define PARAMS_BACKWARD CALL_PARAMS(CALL_BACKWARD_GVNS, CALL_NO_CHARGE)
#define PARAMS_OF_COMPONENT CALL_PARAMS(CALL_COMPONENT_TYPE, CALL_COMPONENT_ID)
#define ALL_PARAMS CALL_PARAMS(0, CALL_PARAM_COUNT - 1)
#define PARAMS_FOR_SWITCH CALL_PARAMS(CALL_CALLED, CALL_NO_CHARGE)
#define PARAMS_WITH_KEYS CALL_PARAMS(CALL_CALLED, CALL_COMPONENT_ID)

/* How many generic numbers a call can have, and how many entries of service compatibility. */
#define CALL_MAX_VALUES 8

/* The first octet of a generic number that is a further number of the caller (Q.763). */
#define QUALIFIER_ADDITIONAL_CALLING 6

/* Of the keys that other primitives than SetupInd have too. */
#define COMPONENT_TYPES "any|invoke|rResult|rError|rReject"
#define MAX_COMPONENT 118

/* Zeroed, it is empty. Functions that return bool fail only for lack of memory, and then change nothing. */
struct call_info {
	uint8_t *data; /* for each value: its parameter, its length, its octets */
	size_t length;
};

void call_info_free(struct call_info *info);
/* `to` must be empty. */
bool call_info_copy(struct call_info *to, const struct call_info *from);

/* The value with this index, counting from 0; its `data` is NULL if there is none. Good until the next change. */
struct octets call_info_at(const struct call_info *info, enum call_param param, size_t index);
/* Values are up to 255 octets long. */
bool call_info_add(struct call_info *info, enum call_param param, struct octets value);
/* Replaces all values of the parameter. */
bool call_info_set(struct call_info *info, enum call_param param, struct octets value);
/* Removes the first `count` values. */
void call_info_remove(struct call_info *info, enum call_param param, size_t count);
/* Removes all values but the first. */
void call_info_keep_first(struct call_info *info, enum call_param param);
/* Makes the first value the last. */
void call_info_rotate(struct call_info *info, enum call_param param);
size_t call_info_count(const struct call_info *info, enum call_param param);
void call_info_remove_all(struct call_info *info, struct call_params params);
/* Removes the parameters that are about one destination, and the component that came with the call. */
void call_info_leave_destination(struct call_info *info);
/* Those of `params` that `from` has replace the ones in `to`. After a failure some of them may have. */
bool call_info_update(struct call_info *to, const struct call_info *from, struct call_params params);
/* The first value of each parameter, for those who need many. It returns how many parameters have one. */
size_t call_info_index(const struct call_info *info, struct octets values[CALL_PARAM_COUNT]);
/* A parameter that is kept as a decimal number, or as the 0 or 1 of a switch. */
int64_t call_info_integer(const struct call_info *info, enum call_param param, int64_t fallback);

static inline struct octets call_info_get(const struct call_info *info, enum call_param param)
{
	return call_info_at(info, param, 0);
}

/* A value that is kept as text, as a string. Returns `text`, which holds as much as fits. */
char *call_value_text(struct octets value, char *text, size_t size);

static inline struct octets call_value_of_text(const char *text)
{
	return (struct octets){ (const uint8_t *)text, strlen(text) };
}

/* A number that is absent has no digits. */
struct number call_info_number(const struct call_info *info, enum call_param param);
bool call_info_set_number(struct call_info *info, enum call_param param, const struct number *number);

const char *call_param_key(enum call_param param);
/* Whether this is a key of SetupInd that stands for a call parameter, or for an indicator of one. */
bool call_info_has_key(const char *key);
/* That parameter, or CALL_PARAM_COUNT. */
enum call_param call_param_of_key(const char *name);
/* Whether octets from elsewhere make a key that call_info_from_keys() would take. */
bool call_value_is_valid(enum call_param param, struct octets value);
/* `info` must be empty, and is so again after a failure. */
bool call_info_from_keys(struct call_info *info, const struct ssf_primitive *setup, struct ssf_error *error);

/* With `ref` and one more key, these make a line that any reader of SigCon can take. */
struct call_keys {
	struct ssf_param params[SSF_MAX_PARAMS - 1];
	size_t count;
	char text[8192];
	size_t used;
};

/*
 * Writes the keys of these parameters, but for indicators that have their default. If they do not all fit, it returns
 * how many values are done, and goes on from there when that is given as `done`. Otherwise it returns 0.
 */
size_t call_info_to_keys(const struct call_info *info, struct call_params params, size_t done, struct call_keys *keys);
