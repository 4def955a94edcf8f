/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A tree in which the bits of a name's hash choose the way down. Setting copies the nodes on that way. */
#include "tester/notation/map.h"

#include <string.h>

#include "base/hash.h"
#include "tester/arena.h"

struct map {
	const char *name;
	const void *item;
	const struct map *below[2];
};

void map_set(const struct map **map, const char *name, const void *item)
{
	for (uint64_t way = hash_text(0, name);; way >>= 1) {
		struct map *copy = NEW(struct map);

		*copy = *map ? **map : (struct map){ .name = name };
		*map = copy;
		if (!strcmp(copy->name, name)) {
			copy->item = item;
			return;
		}
		map = &copy->below[way & 1];
	}
}

void *map_get(const struct map *map, const char *name)
{
	for (uint64_t way = hash_text(0, name); map && strcmp(map->name, name) != 0; way >>= 1)
		map = map->below[way & 1];
	return map ? (void *)map->item : NULL;
}

void map_walk(const struct map *map, void (*visit)(void *user, const char *name, const void *item), void *user)
{
	for (; map; map = map->below[1]) {
		if (map->item)
			visit(user, map->name, map->item);
		map_walk(map->below[0], visit, user);
	}
}
