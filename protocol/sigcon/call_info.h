/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The parameters that travel with a call, kept as the octets that INAP carries, and their form as keys of SetupInd
 * and SetupReq.
 */
#pragma once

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
	/* From here on they are about one destination, and an attempt to another does not inherit them. */
	CALL_CORRELATION_ID,
	CALL_SCF_ID,
	CALL_ROUTE, /* alternatives as for CALL_CALLED */
	CALL_PARAM_COUNT
};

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
/* Removes the parameters that are about one destination. */
void call_info_leave_destination(struct call_info *info);

static inline struct octets call_info_get(const struct call_info *info, enum call_param param)
{
	return call_info_at(info, param, 0);
}

/* A number that is absent has no digits. */
struct number call_info_number(const struct call_info *info, enum call_param param);
bool call_info_set_number(struct call_info *info, enum call_param param, const struct number *number);

const char *call_param_key(enum call_param param);
/* Whether this is a key of SetupInd that stands for a call parameter, or for an indicator of one. */
bool call_info_has_key(const char *key);
/* `info` must be empty, and is so again after a failure. */
bool call_info_from_keys(struct call_info *info, const struct ssf_primitive *setup, struct ssf_error *error);

struct call_keys {
	struct ssf_param params[SSF_MAX_PARAMS - 1];
	size_t count;
	char text[8192];
	size_t used;
};

/* Indicators that have their default value are left out. */
void call_info_to_keys(const struct call_info *info, struct call_keys *keys);
