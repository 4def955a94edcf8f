/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Plays the script of a probe against a fresh engine, and takes down all that can be seen from outside. */
#pragma once

#include "protocol/inap/edition.h"

struct lines {
	const char **items;
	size_t count;
};

struct observation {
	const char *output; /* messages, primitives and call records, with their times */
	const char *log;
	uint64_t refusals; /* errors and rejects */
};

/* `insert` takes the place of the % in the script. */
struct observation script_play(const struct lines *script, const char *insert, enum edition edition);
