/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report/description.h"

#include <string.h>

#include "tester/run.h"

#define MAX_STEPS 2000

void describe_need(struct run *run, const char *text, const char *why)
{
	struct description *description = is_described(run) ? run->outcome->description : NULL;

	if (!description || map_get(description->known_needs, text))
		return;
	map_set(&description->known_needs, text, text);
	buffer_print(&description->needs, "%s%s%s\n", text, why ? ", as it " : "", why ? why : "");
}

static struct description *taking_steps(const struct run *run)
{
	struct description *description = is_described(run) ? run->outcome->description : NULL;

	return description && !description->has_steps && description->step_count <= MAX_STEPS ? description : NULL;
}

void describe_step(struct run *run, const char *template, ...)
{
	struct description *description = taking_steps(run);
	va_list args;

	if (!description)
		return;
	va_start(args, template);
	buffer_print(&description->steps, "%*s%s\n", 2 * (int)description->depth, "",
		     description->step_count++ < MAX_STEPS ? format_list(template, args) : "and so on");
	va_end(args);
}

void describe_begin(struct run *run)
{
	if (is_described(run))
		run->outcome->description->depth++;
}

void describe_end(struct run *run)
{
	if (is_described(run))
		run->outcome->description->depth--;
}

void describe_line(struct run *run)
{
	const char *line = taking_steps(run) ? run->frame->source->text : NULL;

	for (unsigned int number = 1; line && number < run->frame->line && strchr(line, '\n'); number++)
		line = strchr(line, '\n') + 1;
	if (!line)
		return;
	line += strspn(line, " \t");
	describe_step(run, "%.*s", (int)strcspn(line, "\r\n"), line);
}

static const char *errata_text(const struct outcome *outcome)
{
	struct buffer out = { 0 };

	for (const struct departure *each = outcome->departures; each; each = each->next) {
		const struct erratum *erratum = each->erratum;
		const char *slash = each->through ? strrchr(each->through, '/') : NULL;

		buffer_print(&out, "%s%s%s\n  text: %s\n  here: %s\n", erratum->kind, each->through ? ", through " : "",
			     slash	     ? slash + 1
			     : each->through ? each->through
					     : "",
			     erratum->text, erratum->here);
		if (*erratum->why)
			buffer_print(&out, "  why:  %s\n", erratum->why);
	}
	return out.length ? out.data : "None.\n";
}

static const char *selection_text(const struct outcome *outcome)
{
	const struct buffer *needs = &outcome->description->needs;

	return format("%s%s%s", needs->length ? needs->data : "It needs nothing in particular.\n",
		      outcome->verdict == VERDICT_NOT_SELECTED ? "With this PICS/PIXIT it is not selected: " : "",
		      outcome->verdict == VERDICT_NOT_SELECTED ? outcome->reason : "");
}

void description_sections(const struct outcome *outcome, struct section sections[SECTION_COUNT])
{
	sections[0] = (struct section){ "Standard", outcome->tp->clause ? outcome->tp->clause : "" };
	sections[1] = (struct section){ "Selection", selection_text(outcome) };
	sections[2] = (struct section){ "Errata", errata_text(outcome) };
	sections[3] = (struct section){ "Steps", buffer_text(&outcome->description->steps) };
}
