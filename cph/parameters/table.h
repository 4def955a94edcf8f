/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What we do with each parameter of INAP. The engine passes, fills in and logs parameters by this table, and
 * docs/conformance.md is made from it. The rows are in received.def, sent.def and operations.def.
 */
#pragma once

#include "protocol/inap/codec.h"
#include "protocol/inap/operations.h"
#include "protocol/sigcon/call_info.h"

enum parameter_use {
	USE_PARTS, /* its members have rows of their own */
	/* From the SCF */
	USE_ACTED,
	USE_PASSED, /* to the switch, as a call parameter */
	USE_KEYED,  /* to the switch, by the operation's handler */
	USE_IGNORED,
	/* To the SCF */
	USE_FILLED,   /* by the engine */
	USE_SUPPLIED, /* by the switch, as a call parameter */
	USE_NEVER,
};

/* Where we have its meaning from. */
enum parameter_source {
	SOURCE_NONE,
	SOURCE_TP,   /* the test purposes */
	SOURCE_ASN1, /* the official modules and their comments */
	SOURCE_CAP,  /* 3GPP TS 29.078 */
	SOURCE_OURS,
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is that in which the rows are written. */
struct parameter {
	const char *name;
	enum parameter_use use;
	enum parameter_source source;
	const char *text;	    /* what it does, or why it does nothing; may be NULL if the key says it all */
	enum call_param call_param; /* if it is passed or supplied */
	const char *key;	    /* if that is not a call parameter's own */
	const struct parameter_set *parts;
	uint8_t moot_in; /* the editions whose standard leaves it nothing to change */
};

/* The members of a SEQUENCE or a CHOICE, in the order of the ASN.1. A type has a set for each way that it is used. */
struct parameter_set {
	const char *name;
	const struct inap_type *type;
	const struct parameter *rows;
	size_t count;
};

struct operation_use {
	const char *text;
	const char *clause; /* of TS 29.078, or NULL */
	const struct parameter_set *argument, *result;
};

#define SET(name, ...) extern const struct parameter_set parameters_##name;
#include "cph/parameters/received.def"
#include "cph/parameters/sent.def"
#undef SET

extern const struct operation_use operation_uses[OPCODE_LIMIT];

static inline const char *parameter_key(const struct parameter *row)
{
	bool is_call_param = row->use == USE_PASSED || row->use == USE_SUPPLIED;

	return is_call_param && !row->key ? call_param_key(row->call_param) : row->key;
}
