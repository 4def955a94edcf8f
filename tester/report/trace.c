/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report/trace.h"

#include <string.h>

#include "tester/report/view.h"

#define LANE_WIDTH 8
#define LINE_WIDTH 118
#define LEAST_TEXT_WIDTH 60

const char *const verdict_names[VERDICT_COUNT] = { "fail", "inconclusive", "pass", "not selected" };

const char *const part_names[PART_POSTAMBLE + 1] = { "body", "preamble", "postamble" };

static size_t find_lane(const struct lanes *lanes, const char *name)
{
	size_t i = 0;

	while (i < lanes->count && strcmp(lanes->names[i], name) != 0)
		i++;
	return i;
}

static void add_lanes(struct lanes *lanes, const struct outcome *outcome, bool dialogues)
{
	size_t limit = lanes->count + MAX_LANES / 2;

	for (const struct arrow *arrow = outcome->arrows; arrow && lanes->count < limit; arrow = arrow->next) {
		if (arrow->lane && arrow->is_dialogue == dialogues && find_lane(lanes, arrow->lane) == lanes->count)
			lanes->names[lanes->count++] = arrow->lane;
	}
}

struct lanes lanes_of(const struct outcome *outcome)
{
	struct lanes lanes = { 0 };

	add_lanes(&lanes, outcome, false);
	lanes.ssf = lanes.count++;
	lanes.names[lanes.ssf] = "SSF";
	add_lanes(&lanes, outcome, true);
	return lanes;
}

size_t lane_of(const struct lanes *lanes, const struct arrow *arrow)
{
	size_t lane = find_lane(lanes, arrow->lane);

	if (lane < lanes->count && lane != lanes->ssf)
		return lane;
	return arrow->is_dialogue ? lanes->count - 1 : 0;
}

const char *part_starting(const struct outcome *outcome, const struct arrow *before, const struct arrow *arrow)
{
	if (before)
		return before->part == arrow->part ? NULL : part_names[arrow->part];
	for (const struct arrow *each = outcome->arrows; each; each = each->next) {
		if (each->part != PART_BODY)
			return part_names[arrow->part];
	}
	return NULL;
}

static char *rails(const struct lanes *lanes)
{
	size_t width = (lanes->count - 1) * LANE_WIDTH + 1;
	char *row = memset(arena_alloc(width + 1), ' ', width);

	for (size_t i = 0; i < lanes->count; i++)
		row[i * LANE_WIDTH] = '|';
	return row;
}

static const char *rails_with(const struct lanes *lanes, const struct arrow *arrow)
{
	size_t lane = lane_of(lanes, arrow), left = lane < lanes->ssf ? lane : lanes->ssf,
	       right = lane + lanes->ssf - left;
	char *row = rails(lanes);

	memset(row + left * LANE_WIDTH + 1, '-', (right - left) * LANE_WIDTH - 1);
	if (arrow->from_ssf == arrow->is_dialogue)
		row[right * LANE_WIDTH - 1] = '>';
	else
		row[left * LANE_WIDTH + 1] = '<';
	return row;
}

/* Long text is folded at spaces. */
static void add_row(struct buffer *out, const struct lanes *lanes, const char *row, const char *text)
{
	size_t used = strlen(row) + 2,
	       width = used + LEAST_TEXT_WIDTH < LINE_WIDTH ? LINE_WIDTH - used : LEAST_TEXT_WIDTH;

	for (const char *indent = ""; *text; indent = "    ", row = rails(lanes)) {
		size_t length = strlen(text), room = width - strlen(indent);

		if (length > room) {
			for (length = room; length && text[length] != ' '; length--)
				;
			length = length ? length : strcspn(text + 1, " ") + 1;
		}
		buffer_print(out, "%s  %s%.*s\n", row, indent, (int)length, text);
		text += length + strspn(text + length, " ");
	}
}

static void add_view(struct buffer *out, const struct lanes *lanes, const struct view *view)
{
	for (const char *text = view_text(view); *text; text += strcspn(text, "\n") + 1)
		add_row(out, lanes, rails(lanes), format(": %.*s", (int)strcspn(text, "\n"), text));
}

const char *ladder_text(const struct outcome *outcome, bool with_views)
{
	struct lanes lanes = lanes_of(outcome);
	struct buffer out = { 0 };
	int64_t time_ms = 0;

	if (!outcome->arrows)
		return "";
	for (size_t i = 0; i + 1 < lanes.count; i++)
		buffer_print(&out, "%-*.*s", LANE_WIDTH, LANE_WIDTH - 1, lanes.names[i]);
	buffer_print(&out, "%s\n", lanes.names[lanes.count - 1]);
	for (const struct arrow *arrow = outcome->arrows, *before = NULL; arrow; before = arrow, arrow = arrow->next) {
		const char *text = format("%s%s%s", arrow->label, *arrow->detail ? " " : "", arrow->detail);
		const char *part = part_starting(outcome, before, arrow);

		if (part)
			add_row(&out, &lanes, rails(&lanes), format("== %s ==", part));
		if (arrow->time_ms > time_ms)
			add_row(&out, &lanes, rails(&lanes), format("(at %.10g s)", arrow->time_ms / 1000.0));
		time_ms = arrow->time_ms;
		if (arrow->lane)
			add_row(&out, &lanes, rails_with(&lanes, arrow), text);
		else
			add_row(&out, &lanes, rails(&lanes), format("(%s)", text));
		if (arrow->view && with_views)
			add_view(&out, &lanes, arrow->view);
	}
	return buffer_text(&out);
}
