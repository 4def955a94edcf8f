/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report/view.h"

#include <string.h>

#include "base/text.h"
#include "tester/notation/value.h"

static struct view_node *last_of(struct view_node *node)
{
	while (node && node->next)
		node = node->next;
	return node;
}

bool view_add(struct view *view, const struct ssf_primitive *line)
{
	int depth = text_to_choice(line->name, "Association|Segment|Leg");
	struct value *keys = value_new(VALUE_RECORD);
	struct view_node **end = &view->associations;

	for (int i = 0; i < depth; i++) {
		if (!*end)
			return false;
		end = &last_of(*end)->first;
	}
	if (depth < 0)
		return false;
	for (size_t i = 0; i < line->count; i++) {
		value_add(keys, format("%s", line->params[i].key), value_word(format("%s", line->params[i].value)));
		buffer_print(&view->lines, "%s=%s ", line->params[i].key, line->params[i].value);
	}
	if (*end)
		end = &last_of(*end)->next;
	*end = NEW(struct view_node);
	**end = (struct view_node){ .keys = keys, .name = "" };
	return true;
}

const char *view_key(const struct view_node *node, const char *key)
{
	const struct value *value = value_get(node->keys, key);

	return value ? value->text : "";
}

const char *view_leg_text(const struct view_node *leg)
{
	struct buffer out = { 0 };
	char event[64];

	buffer_print(&out, "%s%s\n", *view_key(leg, "waiting") ? "waits at " : "", view_key(leg, "at"));
	for (const char *list = view_key(leg, "interrupted"); text_next_item(&list, event, sizeof(event));)
		buffer_print(&out, "R %s\n", event);
	for (const char *list = view_key(leg, "notified"); text_next_item(&list, event, sizeof(event));)
		buffer_print(&out, "N %s\n", event);
	return out.data;
}

static void print_leg(struct buffer *out, const struct view_node *leg)
{
	const char *text = view_leg_text(leg);

	buffer_print(out, "    leg %s%s%s: %s, %s", view_key(leg, "id"), *leg->name ? " " : "", leg->name,
		     view_key(leg, "role"), view_key(leg, "status"));
	for (; *text; text += strcspn(text, "\n") + 1)
		buffer_print(out, ", %.*s", (int)strcspn(text, "\n"), text);
	buffer_print(out, "\n");
}

const char *view_text(const struct view *view)
{
	struct buffer out = { 0 };

	for (const struct view_node *csa = view->associations; csa; csa = csa->next) {
		buffer_print(&out, "CSA %s%s%s\n", view_key(csa, "half"), *csa->name ? ", on " : ", without a dialogue",
			     csa->name);
		for (const struct view_node *segment = csa->first; segment; segment = segment->next) {
			buffer_print(&out, "  segment %s: %s, %s\n", view_key(segment, "id"), view_key(segment, "view"),
				     view_key(segment, "state"));
			for (const struct view_node *leg = segment->first; leg; leg = leg->next)
				print_leg(&out, leg);
		}
	}
	return out.length ? out.data : "No call.\n";
}
