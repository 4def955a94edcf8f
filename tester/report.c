/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report.h"

#include "tester/files.h"

void report_start(struct report *report, const struct options *options)
{
	*report = (struct report){ .options = options };
}

void report_add(struct report *report, const struct outcome *outcome)
{
	bool is_bad = outcome->verdict < VERDICT_PASS;

	report->verdicts[outcome->verdict]++;
	printf("%sok %u - %s", is_bad ? "not " : "", ++report->count, outcome->tp->name);
	if (outcome->verdict == VERDICT_NOT_SELECTED)
		printf(" # SKIP not selected: %s", printable(outcome->reason));
	putchar('\n');
	if (is_bad)
		print_prefixed(
			stdout, "# ",
			format("%s: %s\n%s\n\n", verdict_names[outcome->verdict], outcome->tp->title, outcome->reason));
	else if (report->options->ladders && outcome->arrows)
		print_prefixed(stdout, "# ", format("%s\n\n", outcome->tp->title));
	if ((is_bad || report->options->ladders) && outcome->arrows)
		print_prefixed(stdout, "# ", format("%s\n", ladder_text(outcome)));
	if (outcome->log)
		print_prefixed(stdout, "# log: ", outcome->log);
	fflush(stdout);
}

bool report_finish(struct report *report, const char *trouble)
{
	const unsigned int *verdicts = report->verdicts;

	if (trouble) {
		printf("not ok %u - ssfd ends cleanly\n", ++report->count);
		print_prefixed(stdout, "# ", trouble);
	}
	printf("1..%u\n# %u passed, %u failed, %u inconclusive, %u not selected\n", report->count,
	       verdicts[VERDICT_PASS], verdicts[VERDICT_FAIL], verdicts[VERDICT_INCONCLUSIVE],
	       verdicts[VERDICT_NOT_SELECTED]);
	return !trouble && verdicts[VERDICT_PASS] && !verdicts[VERDICT_FAIL] && !verdicts[VERDICT_INCONCLUSIVE];
}
