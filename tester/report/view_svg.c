/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The connection view in the manner of the standards' figures. An association is a frame around its segments. A segment
 * has a connection point, with the controlling leg on its left and the passive ones on its right. A joined leg is a
 * full line, a pending one is dashed, and one whose party has left is dotted.
 */
#include <string.h>

#include "tester/report/report.h"
#include "tester/report/view.h"

#define LINE 14
#define GAP 8
#define SIDE 215 /* from the connection point to the edge of its segment */
#define BEND 28	 /* and to where a leg turns level */
#define SEGMENT_WIDTH (2 * SIDE)

static void put_text(struct buffer *out, int x, int y, const char *attributes, const char *text)
{
	buffer_print(out, "<text x=\"%d\" y=\"%d\"%s>%s</text>", x, y, attributes, escaped(text));
}

static int leg_height(const struct view_node *leg)
{
	int lines = 1;

	for (const char *at = view_leg_text(leg); *at; at++)
		lines += *at == '\n';
	return lines * LINE + GAP;
}

static void draw_leg(struct buffer *out, const struct view_node *leg, int x, int point_y, int top, int direction)
{
	const char *status = view_key(leg, "status"), *text = view_leg_text(leg);
	const char *anchor = direction < 0 ? " text-anchor=\"end\"" : "";
	int y = top + LINE, text_x = x + direction * (BEND + 4);

	buffer_print(
		out,
		"<path class=\"leg %s\" d=\"M%d %dL%d %dH%d\" fill=\"none\" stroke=\"#0a5cc2\" stroke-width=\"2\"%s/>",
		escaped(status), x, point_y, x + direction * BEND, y, x + direction * (SIDE - GAP),
		!strcmp(status, "joined")    ? ""
		: !strcmp(status, "pending") ? " stroke-dasharray=\"7 4\""
					     : " stroke-dasharray=\"2 4\"");
	put_text(out, text_x, y - 4, format("%s font-weight=\"bold\"", anchor),
		 format("%c%s %s%s%s", direction < 0 ? 'c' : 'p', view_key(leg, "id"), leg->name,
			*leg->name ? ", " : "", status));
	for (; *text; text += strcspn(text, "\n") + 1) {
		y += LINE;
		put_text(out, text_x, y, anchor, arena_text(text, strcspn(text, "\n")));
	}
}

/* Returns where it ends. */
static int draw_segment(struct buffer *out, const struct view_node *segment, int left, int top)
{
	const char *outstanding = view_key(segment, "outstanding");
	int start = top + 2 * LINE + GAP, ends[2] = { start, start }, x = left + SIDE, point_y = start + LINE, bottom;
	struct buffer legs = { 0 };

	for (const struct view_node *leg = segment->first; leg; leg = leg->next) {
		bool is_passive = strcmp(view_key(leg, "role"), "controlling") != 0;

		draw_leg(&legs, leg, x, point_y, ends[is_passive], is_passive ? 1 : -1);
		ends[is_passive] += leg_height(leg);
	}
	bottom = ends[0] > ends[1] ? ends[0] : ends[1];
	if (bottom < point_y + LINE)
		bottom = point_y + LINE;
	buffer_print(
		out,
		"<rect class=\"segment\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"12\" fill=\"#f4f6f8\" stroke=\"#5c6670\"/>",
		left, top, SEGMENT_WIDTH, bottom - top);
	put_text(out, left + GAP, top + LINE + 2, " font-weight=\"bold\"",
		 format("Segment %s: %s", view_key(segment, "id"), view_key(segment, "view")));
	put_text(out, left + GAP, top + 2 * LINE + 2, "",
		 strcmp(outstanding, "0") ? format("%s, %s outstanding", view_key(segment, "state"), outstanding)
					  : view_key(segment, "state"));
	buffer_print(out, "%s<circle cx=\"%d\" cy=\"%d\" r=\"6\" fill=\"#0a5cc2\"/>", buffer_text(&legs), x, point_y);
	return bottom;
}

static int draw_association(struct buffer *out, const struct view_node *csa, int left)
{
	struct buffer segments = { 0 };
	int bottom = 1 + LINE + GAP;

	for (const struct view_node *segment = csa->first; segment; segment = segment->next)
		bottom = draw_segment(&segments, segment, left + GAP, bottom) + GAP;
	buffer_print(
		out,
		"<rect class=\"association\" x=\"%d\" y=\"1\" width=\"%d\" height=\"%d\" fill=\"#fff\" stroke=\"#1c2128\"/>",
		left, SEGMENT_WIDTH + 2 * GAP, bottom - 1);
	put_text(
		out, left + GAP, 1 + LINE, " font-weight=\"bold\"",
		format("CSA, %s%s%s", view_key(csa, "half"), *csa->name ? ", on " : ", without a dialogue", csa->name));
	buffer_print(out, "%s", buffer_text(&segments));
	return bottom;
}

static const char *on_one_line(const char *text)
{
	struct buffer out = { 0 };

	for (; *text; text += strcspn(text, "\n") + 1)
		buffer_print(&out, "%.*s&#10;", (int)strcspn(text, "\n"), text);
	return buffer_text(&out);
}

const char *view_svg(const struct view *view)
{
	struct buffer out = { 0 };
	int width = 1, height = 0;

	for (const struct view_node *csa = view->associations; csa; csa = csa->next) {
		int bottom = draw_association(&out, csa, width);

		width += SEGMENT_WIDTH + 3 * GAP;
		height = bottom > height ? bottom : height;
	}
	return format(
		"<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"view\" role=\"img\" width=\"%d\" height=\"%d\" "
		"viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"11\" fill=\"#1c2128\"><title>%s</title>%s</svg>",
		width, height + 1, width, height + 1, on_one_line(escaped(view_text(view))), buffer_text(&out));
}
