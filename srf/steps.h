/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The language in which the setting script.ID defines a script. */
#pragma once

#include "base/text.h"

#define MAX_STEPS 32

#define NO_MESSAGE (-1)
#define MESSAGE_FROM_INFO (-2) /* the SCF's last uIScriptSpecificInfo names it */

enum step_kind {
	STEP_PLAY,
	STEP_COLLECT,
	STEP_EVENT,
	STEP_WAIT,
};

struct step {
	enum step_kind kind;
	int32_t message;
	uint8_t min, max; /* digits */
};

struct steps {
	size_t count;
	struct step items[MAX_STEPS];
};

bool steps_from_text(const char *text, struct steps *steps, struct ssf_error *error);
