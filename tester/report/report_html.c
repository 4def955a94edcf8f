/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The page of a run. Its script is report.js, which the build turns into a string. The script reads the page and never
 * writes text into it, so escaping here is all that safety needs.
 */
#include <time.h>

#include "tester/report/description.h"
#include "tester/report/html.h"
#include "tester/report/report.h"

/* There is a spool for each verdict, so that failures come first; and then this one. */
#define GROUPS VERDICT_COUNT

static const char script[] =
#include "tester/report/report.js.inc"
	;

static const char *const classes[VERDICT_COUNT] = { "fail", "inconclusive", "pass", "unselected" };
static const enum verdict columns[] = { VERDICT_PASS, VERDICT_FAIL, VERDICT_INCONCLUSIVE, VERDICT_NOT_SELECTED };

static void write_description(FILE *out, const struct outcome *described)
{
	struct section sections[SECTION_COUNT];

	description_sections(described, sections);
	if (*sections[0].text)
		fprintf(out, "<p class=where>%s</p>\n", escaped(sections[0].text));
	for (size_t i = 1; i < SECTION_COUNT; i++)
		fprintf(out, "<details class=about><summary>%s</summary><pre>%s</pre></details>\n", sections[i].heading,
			escaped(sections[i].text));
}

static void add(struct document *document, const char *group, const struct outcome *outcome)
{
	const struct definition *tp = outcome->tp;
	FILE *out = document->spools[outcome->verdict].file;

	fprintf(out,
		"<details class=\"tp %s\" id=\"%s\" data-group=\"%s\"><summary><span class=verdict>%s</span> "
		"<b>%s</b> <span>%s</span></summary>\n<p class=where>%s:%u</p>\n",
		classes[outcome->verdict], escaped(tp->name), escaped(group), verdict_names[outcome->verdict],
		escaped(tp->name), escaped(tp->title), escaped(tp->source->path), tp->line);
	if (outcome->described)
		write_description(out, outcome->described);
	if (outcome->reason)
		fprintf(out, "<pre class=reason>%s</pre>\n", escaped(outcome->reason));
	if (outcome->arrows)
		html_chart(out, outcome, NULL);
	if (outcome->log && *outcome->log)
		fprintf(out, "<h3>Log of ssfd</h3><pre>%s</pre>\n", escaped(outcome->log));
	fputs("</details>\n", out);
}

static void end_group(struct document *document, const char *group, const struct tally *tally)
{
	FILE *out = document->spools[GROUPS].file;

	fprintf(out, "<tr><th><button aria-pressed=false data-group=\"%s\">%s</button>", escaped(group),
		escaped(group));
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		unsigned int count = tally->verdicts[columns[i]];

		fprintf(out, "<td class=%s>%u", count ? classes[columns[i]] : "zero", count);
	}
	fputc('\n', out);
}

static const char *subject(const struct options *options)
{
	struct buffer out = { 0 };

	buffer_print(&out, options->inap ? "The SSF at %s" : "%s", options->inap ? options->inap : "ssfd");
	for (size_t i = 0; i + 1 < options->arguments.count; i++) {
		if (value_is(value_word(options->arguments.items[i]), "--fault"))
			buffer_print(&out, " with the fault %s", options->arguments.items[i + 1]);
	}
	buffer_print(&out, options->virtual_clock ? ", on the virtual clock" : ", in real time");
	return out.data;
}

static void finish(struct document *document, const struct options *options, const struct tally *tally)
{
	unsigned int selected = tally->count - tally->verdicts[VERDICT_NOT_SELECTED];
	FILE *out = document->file;

	html_start(out, format("%u of %u passed", tally->verdicts[VERDICT_PASS], selected));
	fprintf(out,
		"<header><h1>%u of %u%s test purposes passed</h1>\n<p>%s. Finished %s UTC after %.1f s. ssf-tester %s.</p>\n"
		"<div class=filters><input type=search aria-label=Search placeholder=\"Search identifiers, titles and messages\">\n",
		tally->verdicts[VERDICT_PASS], selected, selected < tally->count ? " selected" : "",
		escaped(subject(options)), date_text(time(NULL)), tally->duration_ms / 1000.0, PACKAGE_VERSION);
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++)
		fprintf(out, "<button aria-pressed=false class=%s data-verdict=%s><b>%u</b> %s</button>\n",
			classes[columns[i]], classes[columns[i]], tally->verdicts[columns[i]],
			verdict_names[columns[i]]);
	fputs("<label><input type=checkbox id=views checked> Connection views</label>\n<output></output></div></header>\n<main>\n",
	      out);
	for (size_t i = 0; i < VERDICT_COUNT; i++)
		spool_drain(&document->spools[i], out);
	fputs("</main>\n<nav><table><thead><tr><th>Group<th>Pass<th>Fail<th><abbr title=Inconclusive>Inc.</abbr>"
	      "<th><abbr title=\"Not selected\">N/S</abbr><tbody>\n",
	      out);
	spool_drain(&document->spools[GROUPS], out);
	fprintf(out, "</table></nav>\n<script>\n%s</script>\n</html>\n", script);
}

const struct document_format html_format = { add, end_group, finish };
