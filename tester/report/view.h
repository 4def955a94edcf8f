/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The connection view, as ssfd answers GetView, and its pictures. */
#pragma once

#include <ssf/primitive.h>

#include "tester/arena.h"

/* An association, segment or leg, with the keys of ssf-sigcon(7). */
struct view_node {
	const struct value *keys;
	const char *name; /* the TP's for its dialogue or party; "" if it has none */
	struct view_node *first, *next;
};

struct view {
	struct view_node *associations;
	struct buffer lines; /* as they came, to tell whether it has changed */
};

/* False if the line is no part of a view. */
bool view_add(struct view *view, const struct ssf_primitive *line);
/* "" for a key that is not there. */
const char *view_key(const struct view_node *node, const char *key);
/* What a leg's call processing is at, and what is armed on it, as lines. */
const char *view_leg_text(const struct view_node *leg);

const char *view_text(const struct view *view);
/* view_svg.c: an element that stands alone, as a file or in a page. */
const char *view_svg(const struct view *view);
