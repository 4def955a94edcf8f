/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report/report.h"

#include <stdlib.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/files.h"

void spool_drain(struct spool *spool, FILE *file)
{
	if (fflush(spool->file))
		die("out of memory");
	fwrite(spool->text, 1, spool->length, file);
	rewind(spool->file);
}

const char *escaped(const char *text)
{
	static const char special[] = "<>&\"'";
	static const char *const entities[] = { "&lt;", "&gt;", "&amp;", "&quot;", "&#39;" };
	struct buffer out = { 0 };

	for (text = printable(text); *text;) {
		size_t plain = strcspn(text, special);

		buffer_add(&out, text, plain);
		text += plain;
		if (*text)
			buffer_print(&out, "%s", entities[strchr(special, *text++) - special]);
	}
	return buffer_text(&out);
}

static void start_document(struct report *report, const struct document_format *format, const char *path)
{
	struct document *document = &report->documents[report->document_count++];

	*document = (struct document){ .format = format, .path = path, .file = create_file(path) };
	for (struct spool *spool = document->spools; spool < document->spools + ARRAY_SIZE(document->spools); spool++) {
		spool->file = open_memstream(&spool->text, &spool->length);
		if (!spool->file)
			die("out of memory");
	}
}

void report_start(struct report *report, const struct options *options)
{
	*report = (struct report){ .options = options };
	if (options->junit)
		start_document(report, &junit_format, options->junit);
	if (options->html)
		start_document(report, &html_format, options->html);
}

/* The file's folder and name, as in "cph/split-leg". */
static const char *group_name(const struct source *source)
{
	const char *slash = strrchr(source->path, '/'), *file = slash ? slash + 1 : source->path,
		   *dot = strrchr(file, '.');
	const char *folder = source->folder + strlen(source->folder) - 1;

	while (folder > source->folder && folder[-1] != '/')
		folder--;
	return format("%s%.*s", folder, (int)(dot ? (size_t)(dot - file) : strlen(file)), file);
}

static void end_group(struct report *report)
{
	for (size_t i = 0; report->source && i < report->document_count; i++)
		report->documents[i].format->end_group(&report->documents[i], group_name(report->source),
						       &report->group);
	report->group = (struct tally){ 0 };
}

static void count(struct tally *tally, const struct outcome *outcome)
{
	tally->count++;
	tally->verdicts[outcome->verdict]++;
	tally->duration_ms += outcome->duration_ms;
}

static void print_tap(const struct report *report, const struct outcome *outcome)
{
	bool is_bad = outcome->verdict < VERDICT_PASS;
	bool draws = (is_bad || report->options->ladders) && outcome->arrows;

	printf("%sok %u - %s", is_bad ? "not " : "", report->total.count, outcome->tp->name);
	if (outcome->verdict == VERDICT_NOT_SELECTED)
		printf(" # SKIP not selected: %s", printable(outcome->reason));
	putchar('\n');
	if (is_bad)
		print_prefixed(
			stdout, "# ",
			format("%s: %s\n%s", verdict_names[outcome->verdict], outcome->tp->title, outcome->reason));
	else if (draws)
		print_prefixed(stdout, "# ", outcome->tp->title);
	if (outcome->unchecked && outcome->verdict == VERDICT_PASS)
		print_prefixed(stdout, "# not checked on ISUP: ", outcome->unchecked);
	if (draws)
		print_prefixed(stdout, "# ", format("\n%s\n", ladder_text(outcome, report->options->ladder_views)));
	if (outcome->log)
		print_prefixed(stdout, "# log: ", outcome->log);
	fflush(stdout);
}

void report_add(struct report *report, const struct outcome *outcome)
{
	if (outcome->tp->source != report->source)
		end_group(report);
	report->source = outcome->tp->source;
	count(&report->total, outcome);
	count(&report->group, outcome);
	print_tap(report, outcome);
	for (size_t i = 0; i < report->document_count; i++)
		report->documents[i].format->add(&report->documents[i], group_name(report->source), outcome);
}

bool report_finish(struct report *report, const char *trouble)
{
	static const struct source source = { .path = "exit", .folder = "/ssfd/" };
	static const struct definition exit = { .name = "ssfd-exit", .title = "ssfd ends cleanly", .source = &source };
	const unsigned int *verdicts = report->total.verdicts;

	if (trouble)
		report_add(report, &(struct outcome){ .tp = &exit, .verdict = VERDICT_FAIL, .reason = trouble });
	end_group(report);
	for (struct document *document = report->documents; document < report->documents + report->document_count;
	     document++) {
		document->format->finish(document, report->options, &report->total);
		close_file(document->file, document->path);
		for (size_t i = 0; i < ARRAY_SIZE(document->spools); i++) {
			fclose(document->spools[i].file);
			free(document->spools[i].text);
		}
	}
	printf("1..%u\n# %u passed, %u failed, %u inconclusive, %u not selected\n", report->total.count,
	       verdicts[VERDICT_PASS], verdicts[VERDICT_FAIL], verdicts[VERDICT_INCONCLUSIVE],
	       verdicts[VERDICT_NOT_SELECTED]);
	return verdicts[VERDICT_PASS] && !verdicts[VERDICT_FAIL] && !verdicts[VERDICT_INCONCLUSIVE];
}
