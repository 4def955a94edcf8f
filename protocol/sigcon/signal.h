/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Signals: what primitives mean, whichever way they go. SetupConf coming in and SetupResp going out are both
 * SIGNAL_ANSWER. The table of primitives and their keys is in signal.c.
 */
#pragma once

#include <ssf/primitive.h>

#include "base/isup.h"

enum signal_type {
	SIGNAL_ATTACH,
	SIGNAL_SETUP,
	SIGNAL_ANSWER,
	SIGNAL_RELEASE,
	SIGNAL_PROGRESS,
	SIGNAL_DIGITS,
	SIGNAL_ADDRESS_END,
	SIGNAL_FEATURE,
	SIGNAL_SUSPEND,
	SIGNAL_RESUME,
	SIGNAL_INBAND, /* what a resource has for a party; unlike a called party's progress, it goes either way */
	SIGNAL_DATA,
	SIGNAL_APM,
	SIGNAL_TOPOLOGY,
	SIGNAL_GO_ON,	/* only between halves in series: the older one lets a detection point pass */
	SIGNAL_DETAILS, /* only between halves: the keys that the party gave with the signal that follows */
	SIGNAL_COUNT
};

struct signal {
	enum signal_type type;
	located_cause cause;	   /* of a release */
	struct ssf_primitive keys; /* its name is not used */
};

/* SIGNAL(SIGNAL_PROGRESS, { "event", "alerting" }) */
#define SIGNAL(signal_type, ...)                                                                                       \
	(&(const struct signal){ .type = (signal_type),                                                                \
				 .keys = { .params = (const struct ssf_param[]){ __VA_ARGS__ },                        \
					   .count = ARRAY_SIZE(((const struct ssf_param[]){ __VA_ARGS__ })) } })
#define BARE_SIGNAL(signal_type) (&(const struct signal){ .type = (signal_type) })

static inline const char *signal_get(const struct signal *signal, const char *key)
{
	return ssf_primitive_get(&signal->keys, key);
}

/* Whether a key that is a switch is there and on. */
bool primitive_says(const struct ssf_primitive *primitive, const char *key);
/* A key's value, if it is there and a number from 0 to `most`. */
int64_t primitive_number(const struct ssf_primitive *primitive, const char *key, int64_t most, int64_t otherwise);

static inline bool signal_says(const struct signal *signal, const char *key)
{
	return primitive_says(&signal->keys, key);
}

enum key_syntax {
	KEY_NUMBER, /* from `min` to `max` */
	KEY_SWITCH,
	KEY_DIGITS, /* at least `min` */
	KEY_HEX,    /* `min` to `max` octets */
	KEY_TEXT,   /* `min` to `max` characters */
	KEY_CHOICE,
};

struct signal_key {
	const char *name;
	enum key_syntax syntax;
	bool required;
	int64_t min, max;
	const char *choices;
};

/* The legs on which a primitive may come in. */
enum signal_needs {
	ON_ANY_LEG = 0,
	ON_CALLING_LEG = 1,
	ON_CALLED_LEG = 2,
	BEFORE_ANSWER = 4,
	AFTER_ANSWER = 8,
};

struct signal_info {
	const char *in;	 /* the primitive's name towards the SSF, or NULL */
	const char *out; /* and from it */
	unsigned int needs;
	struct signal_key keys[10]; /* of the incoming primitive; SetupInd also has those of call_info.h */
};

/* Indexed by enum signal_type. */
extern const struct signal_info signal_infos[SIGNAL_COUNT];

/* Checks an incoming primitive's name, keys and values, all but the values of call parameters. */
bool signal_from_primitive(const struct ssf_primitive *primitive, struct signal *signal, struct ssf_error *error);
