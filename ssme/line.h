/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lines, which are the resources whose status the SCF can ask for. A number is busy while any party has it. */
#pragma once

#include "base/isup.h"
#include "protocol/sigcon/port.h"

/* It exists only while it is busy or watched. */
struct line {
	struct hash_node by_digits;
	struct llist_head monitors;
	size_t parties;
	char digits[];
};

/* Zeroed, there are none. */
struct lines {
	struct hash by_digits;
	struct hash parties; /* by their ports */
};

/* There must be no lines left. */
void lines_free(struct lines *lines);

/* Finds or makes it; NULL if memory is short. */
struct line *line_get(struct runtime *runtime, struct lines *lines, const char *digits);
/* Frees it, unless it is busy or watched. */
void line_put(struct lines *lines, struct line *line);
bool line_is_busy(const struct lines *lines, const char *digits);

/* A party comes or goes. Both return its line if that is watched and has changed its status, and otherwise NULL. */
struct line *line_seize(struct lines *lines, const struct port *port, const struct call_info *info);
struct line *line_release(struct lines *lines, const struct port *port);
