/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names and what they stand for. Setting one leaves the old map as it was, so an older root is an older state. */
#pragma once

/* NULL is the empty map. */
struct map;

/* The name is not copied. To set NULL is to remove. */
void map_set(const struct map **map, const char *name, const void *item);
void *map_get(const struct map *map, const char *name);
void map_walk(const struct map *map, void (*visit)(void *user, const char *name, const void *item), void *user);
