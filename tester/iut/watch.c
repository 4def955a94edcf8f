/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Following the SSF's connection view through a TP, for the charts. No verdict depends on it. */
#include <string.h>

#include "tester/report/view.h"
#include "tester/scf/dialogue.h"

void watch_view(struct run *run)
{
	struct arrow *arrow = run->outcome->last_arrow;
	const struct view *view;

	if (!run->options->views || !run->options->test_control || run->disturbance || !arrow)
		return;
	view = iut_view(run->iut);
	if (!view || !strcmp(buffer_text(&view->lines), run->view ? buffer_text(&run->view->lines) : ""))
		return;
	run->view = arrow->view = view;
}

static const char *name_of(const struct run *run, const char *id)
{
	const struct channel *channel = map_get(run->by_id, id);

	return channel && channel->name ? channel->name : "";
}

void name_view(const struct run *run, const struct view *view)
{
	for (struct view_node *csa = view->associations; csa; csa = csa->next) {
		if (*view_key(csa, "dialogue"))
			csa->name = name_of(run, format("ssf %s", view_key(csa, "dialogue")));
		if (*view_key(csa, "dialogue") && !*csa->name)
			csa->name = "a dialogue";
		for (struct view_node *segment = csa->first; segment; segment = segment->next) {
			for (struct view_node *leg = segment->first; leg; leg = leg->next)
				leg->name = run->has_far_legs ? "" : name_of(run, format("0 %s", view_key(leg, "ref")));
		}
	}
}
