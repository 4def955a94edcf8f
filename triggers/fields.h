/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The fields of a trigger, and the values that each may take. Their public functions are in <ssf/triggers.h>. */
#pragma once

#include <ssf/triggers.h>

/* In the order of ssf_trigger_field_name(). */
enum trigger_field {
	TRIGGER_ID,
	TRIGGER_DP,
	TRIGGER_MODE,
	TRIGGER_SUBSCRIBER,
	TRIGGER_CALLED,
	TRIGGER_CALLING,
	TRIGGER_KEY,
	TRIGGER_ACTIVE,
	TRIGGER_EDITION,
	TRIGGER_HANDLING,
	TRIGGER_CAUSE,
	TRIGGER_FIELDS
};

/* Ignores case. TRIGGER_FIELDS for an unknown name. */
enum trigger_field trigger_field_by_name(const char *name);
/* The error says what is wrong with the value, and leaves it to the caller to name the field. */
bool trigger_set_field(struct ssf_trigger *trigger, enum trigger_field field, const char *value,
		       struct ssf_error *error);
char *trigger_get_field(const struct ssf_trigger *trigger, enum trigger_field index, char text[SSF_TRIGGER_TEXT_SIZE]);

/* Checks a trigger that a host has filled in, and spells its digits as calls do. */
bool trigger_normalise(struct ssf_trigger *trigger, struct ssf_error *error);

#define TRIGGER_LINE_SIZE 400

/* The trigger as key=value pairs, without its empty fields. Returns `line`. */
char *trigger_describe(const struct ssf_trigger *trigger, char line[TRIGGER_LINE_SIZE]);
