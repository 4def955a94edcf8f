/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ssme/line.h"

#include <stdlib.h>
#include <string.h>

struct line_party {
	struct hash_node by_port;
	struct line *line;
};

void lines_free(struct lines *lines)
{
	hash_clear(&lines->by_digits);
	hash_clear(&lines->parties);
}

static struct line *find(const struct lines *lines, const char *digits)
{
	struct hash_node *node = hash_find(&lines->by_digits, hash_text(0, digits));

	for (; node; node = hash_find_next(node)) {
		struct line *line = container_of(node, struct line, by_digits);

		if (!strcmp(line->digits, digits))
			return line;
	}
	return NULL;
}

struct line *line_get(struct runtime *runtime, struct lines *lines, const char *digits)
{
	struct line *line = find(lines, digits);
	size_t size = strlen(digits) + 1;

	if (line)
		return line;
	line = runtime_alloc(runtime, sizeof(*line) + size);
	if (!line)
		return NULL;
	memcpy(line->digits, digits, size);
	INIT_LLIST_HEAD(&line->monitors);
	hash_insert(&lines->by_digits, &line->by_digits, hash_text(0, digits));
	return line;
}

void line_put(struct lines *lines, struct line *line)
{
	if (line->parties || !llist_empty(&line->monitors))
		return;
	hash_remove(&lines->by_digits, &line->by_digits);
	free(line);
}

bool line_is_busy(const struct lines *lines, const char *digits)
{
	const struct line *line = find(lines, digits);

	return line && line->parties;
}

/* Without the memory to note the party, its call goes on, and its line seems idle. */
struct line *line_seize(struct lines *lines, const struct port *port, const struct call_info *info)
{
	struct runtime *runtime = port->sigcon->runtime;
	struct number number = call_info_number(info, port->is_called ? CALL_CALLED : CALL_CALLING);
	struct line_party *party = number.digits[0] ? runtime_alloc(runtime, sizeof(*party)) : NULL;
	struct line *line = party ? line_get(runtime, lines, number.digits) : NULL;

	if (!line) {
		free(party);
		return NULL;
	}
	party->line = line;
	hash_insert(&lines->parties, &party->by_port, port->serial);
	return ++line->parties == 1 && !llist_empty(&line->monitors) ? line : NULL;
}

struct line *line_release(struct lines *lines, const struct port *port)
{
	struct hash_node *node = hash_find(&lines->parties, port->serial);
	struct line_party *party;
	struct line *line;

	if (!node)
		return NULL;
	party = container_of(node, struct line_party, by_port);
	line = party->line;
	hash_remove(&lines->parties, node);
	free(party);
	if (!--line->parties && !llist_empty(&line->monitors))
		return line;
	line_put(lines, line);
	return NULL;
}
