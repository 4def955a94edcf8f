/* SPDX-License-Identifier: GPL-2.0-or-later */
/* JUnit XML: a test suite for each group. An inconclusive TP is an error, and one that is not selected is skipped. */
#include <string.h>

#include "tester/report/report.h"

enum {
	CASES,
	SUITES
};

static const char *attributes(const struct tally *tally)
{
	return format("tests=\"%u\" failures=\"%u\" errors=\"%u\" skipped=\"%u\" time=\"%.3f\"", tally->count,
		      tally->verdicts[VERDICT_FAIL], tally->verdicts[VERDICT_INCONCLUSIVE],
		      tally->verdicts[VERDICT_NOT_SELECTED], tally->duration_ms / 1000.0);
}

static void add(struct document *document, const char *group, const struct outcome *outcome)
{
	FILE *out = document->spools[CASES].file;
	const char *element = outcome->verdict == VERDICT_FAIL ? "failure" : "error";

	fprintf(out, "    <testcase name=\"%s\" classname=\"%s\" time=\"%.3f\"%s>\n", escaped(outcome->tp->name),
		escaped(group), outcome->duration_ms / 1000.0, outcome->verdict == VERDICT_PASS ? "/" : "");
	if (outcome->verdict == VERDICT_PASS)
		return;
	if (outcome->verdict == VERDICT_NOT_SELECTED)
		fprintf(out, "      <skipped message=\"%s\"/>\n", escaped(outcome->reason));
	else
		fprintf(out, "      <%s type=\"%s\" message=\"%s\">%s</%s>\n", element, verdict_names[outcome->verdict],
			escaped(arena_text(outcome->reason, strcspn(outcome->reason, "\n"))),
			escaped(format("%s\n%s\n\n%s", outcome->tp->title, outcome->reason,
				       ladder_text(outcome, false))),
			element);
	if (outcome->log)
		fprintf(out, "      <system-err>%s</system-err>\n", escaped(outcome->log));
	fputs("    </testcase>\n", out);
}

static void end_group(struct document *document, const char *group, const struct tally *tally)
{
	FILE *out = document->spools[SUITES].file;

	fprintf(out, "  <testsuite name=\"%s\" %s>\n", escaped(group), attributes(tally));
	spool_drain(&document->spools[CASES], out);
	fputs("  </testsuite>\n", out);
}

static void finish(struct document *document, UNUSED const struct options *options, const struct tally *tally)
{
	fprintf(document->file, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"ssf-tester\" %s>\n",
		attributes(tally));
	spool_drain(&document->spools[SUITES], document->file);
	fputs("</testsuites>\n", document->file);
}

const struct document_format junit_format = { add, end_group, finish };
