/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report/html.h"

#include <string.h>

#include "tester/notation/map.h"
#include "tester/report/report.h"
#include "tester/report/view.h"

/* The build turns report.css into a string. */
static const char style[] =
#include "tester/report/report.css.inc"
	;

void html_start(FILE *out, const char *title)
{
	fprintf(out,
		"<!DOCTYPE html>\n<html lang=en><meta charset=utf-8>\n"
		"<meta name=viewport content=\"width=device-width,initial-scale=1\">\n"
		"<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'; "
		"script-src 'unsafe-inline'\">\n<title>ssf-tester: %s</title>\n<style>\n%s</style>\n",
		title, style);
}

static void write_arrow(FILE *out, const struct lanes *lanes, const struct arrow *arrow, bool differs)
{
	size_t lane = arrow->lane ? lane_of(lanes, arrow) : 0, left = lane < lanes->ssf ? lane : lanes->ssf;

	if (!arrow->lane) {
		fprintf(out, "<li class=remark><p>%s %s</p>\n", escaped(arrow->label), escaped(arrow->detail));
		return;
	}
	fprintf(out,
		"<li%s><i class=\"%s%s\" style=\"--from:%zu;--span:%zu\" title=\"%s %s\"></i><p><b>%s</b> %s</p>\n",
		differs ? " class=differs" : "", arrow->from_ssf == arrow->is_dialogue ? "right" : "left",
		arrow->from_ssf ? " ssf" : "", left, lane + lanes->ssf - 2 * left, arrow->from_ssf ? "to" : "from",
		escaped(arrow->lane), escaped(arrow->label), escaped(arrow->detail));
}

/* What an arrow says, when, and for the how-manieth time. */
static const char *identity(const struct map **seen, const struct arrow *arrow)
{
	const char *text = format("%lld %s %s %s", (long long)arrow->time_ms, arrow->lane ? arrow->lane : "",
				  arrow->label, arrow->detail);

	while (map_get(*seen, text))
		text = format("%s+", text);
	map_set(seen, text, text);
	return text;
}

void html_chart(FILE *out, const struct outcome *outcome, const struct outcome *other)
{
	const struct map *own = NULL, *others = NULL;
	struct lanes lanes = lanes_of(outcome);
	int64_t time_ms = 0;

	for (const struct arrow *arrow = other ? other->arrows : NULL; arrow; arrow = arrow->next)
		identity(&others, arrow);
	fprintf(out, "<div class=chart style=\"--lanes:%zu\"><div class=lanes>", lanes.count);
	for (size_t i = 0; i < lanes.count; i++)
		fprintf(out, "<span>%s</span>", escaped(lanes.names[i]));
	fputs("</div><ol>\n", out);
	for (const struct arrow *arrow = outcome->arrows, *before = NULL; arrow; before = arrow, arrow = arrow->next) {
		const char *part = part_starting(outcome, before, arrow);

		if (part)
			fprintf(out, "<li class=part><p>%s</p>\n", part);
		if (arrow->time_ms > time_ms)
			fprintf(out, "<li class=remark><p>at %.10g s</p>\n", arrow->time_ms / 1000.0);
		time_ms = arrow->time_ms;
		write_arrow(out, &lanes, arrow, other && !map_get(others, identity(&own, arrow)));
		if (arrow->view)
			fprintf(out, "<li class=picture>%s\n",
				arrow->view->associations ? view_svg(arrow->view) : "<p class=remark>no call</p>");
	}
	fputs("</ol></div>\n", out);
}
