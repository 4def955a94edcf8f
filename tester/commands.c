/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/commands.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/report/report.h"
#include "tester/selection/pixit.h"
#include "tester/serve/service.h"

static void keep_matching(struct suite *suite, const struct words *patterns)
{
	for (struct suite_entry **entry = &suite->tps; *entry;) {
		if (words_match(patterns, (*entry)->tp->name))
			entry = &(*entry)->next;
		else
			*entry = (*entry)->next;
	}
}

static bool report_unmatched(const struct suite *suite, const struct words *patterns)
{
	bool found = false;

	for (size_t i = 0; i < patterns->count; i++) {
		const struct suite_entry *entry = suite->tps;

		while (entry && !words_match(&(struct words){ patterns->items + i, 1 }, entry->tp->name))
			entry = entry->next;
		if (!entry)
			fprintf(stderr, "ssf-tester: no TP matches '%s'%s\n", patterns->items[i],
				same_file(patterns->items[i], patterns->items[i])
					? "; a file or folder needs a slash, or --tp"
					: "");
		found |= !entry;
	}
	return found;
}

void read_suite(const struct options *options, struct suite *suite, bool with_our_tps)
{
	*suite = (struct suite){ 0 };
	for (size_t i = 0; i < options->paths.count; i++)
		suite_read(suite, options->paths.items[i]);
	if (with_our_tps)
		suite_read(suite, suite_default_folder());
	suite_read_library(suite);
	if (suite->mistakes)
		exit(EXIT_TROUBLE);
	pixit_check_names(options, suite);
}

void prepare(struct options *options, struct suite *suite, int argc, char **argv)
{
	options_read(options, argc, argv);
	read_suite(options, suite, !options->paths.count);
	if (!suite->tps && !suite->services)
		fputs("ssf-tester: these files hold no TP\n", stderr);
	keep_matching(suite, &options->patterns);
	suite->lacks_tps = report_unmatched(suite, &options->patterns);
}

static void prepare_without_command(struct options *options, struct suite *suite, int argc, char **argv)
{
	prepare(options, suite, argc, argv);
	if (options->command.count)
		die("only mutate takes a command after --");
}

int finish(struct options *options, struct suite *suite, int status)
{
	if (suite->lacks_tps && status == EXIT_SUCCESS)
		status = EXIT_FAILURE;
	suite_free(suite);
	options_free(options);
	return status;
}

int command_list(int argc, char **argv)
{
	struct options options;
	struct suite suite;

	prepare_without_command(&options, &suite, argc, argv);
	for (const struct suite_entry *entry = suite.tps; entry; entry = entry->next)
		printf("%s\t%s\n", entry->tp->name, printable(entry->tp->title));
	return finish(&options, &suite, EXIT_SUCCESS);
}

static void show(const struct outcome *outcome)
{
	struct section sections[SECTION_COUNT];

	printf("%s\n  %s\n  %s:%u\n", outcome->tp->name, printable(outcome->tp->title),
	       printable(outcome->tp->source->path), outcome->tp->line);
	description_sections(outcome, sections);
	for (size_t i = 0; i < SECTION_COUNT; i++) {
		if (*sections[i].text)
			printf("\n%s\n", sections[i].heading);
		print_prefixed(stdout, "  ", sections[i].text);
	}
}

int command_show(int argc, char **argv)
{
	int status = EXIT_SUCCESS;
	struct options options;
	struct suite suite;

	prepare_without_command(&options, &suite, argc, argv);
	if (!options.paths.count && !options.patterns.count)
		die("show needs a TP's identifier, a pattern or a file; ssf-tester list prints the identifiers");
	for (const struct suite_entry *entry = suite.tps; entry; entry = entry->next) {
		size_t mark = arena_mark();
		const struct outcome *outcome = describe_tp(&suite, &options, entry->tp);

		fputs(entry == suite.tps ? "" : "\n", stdout);
		show(outcome);
		if (outcome->verdict < VERDICT_PASS) {
			print_prefixed(stderr, "", outcome->reason);
			status = EXIT_TROUBLE;
		}
		arena_release(mark);
	}
	return finish(&options, &suite, status);
}

static void print_errata(const struct outcome *outcome)
{
	for (const struct departure *each = outcome->departures; each; each = each->next) {
		const struct erratum *erratum = each->erratum;

		printf("%s\t%s\t%s\t%s\t%s\t%s\n", outcome->tp->name, erratum->kind,
		       each->through ? printable(each->through) : "", printable(erratum->text),
		       printable(erratum->here), printable(erratum->why));
	}
}

static unsigned int check_services(const struct suite *suite, const struct options *options)
{
	unsigned int count = 0, mistakes = 0;

	for (const struct suite_entry *entry = suite->services; entry; entry = entry->next, count++) {
		const char *mistake =
			service_survey(&(struct service){ .suite = suite, .definition = entry->tp }, options);

		if (mistake && ++mistakes)
			print_prefixed(stderr, "", mistake);
	}
	printf("%u services checked, %u with mistakes\n", count, mistakes);
	return mistakes;
}

/* Only a dry run can tell which steps a TP uses, and so which errata hold for it. */
static int check_all(int argc, char **argv, bool lists_errata)
{
	unsigned int count = 0, mistakes = 0;
	struct options options;
	struct suite suite;

	prepare_without_command(&options, &suite, argc, argv);
	for (const struct suite_entry *entry = suite.tps; entry; entry = entry->next, count++) {
		struct outcome outcome = { .tp = entry->tp };
		size_t mark = arena_mark();

		check_tp(&suite, &options, &outcome);
		if (outcome.verdict < VERDICT_PASS && ++mistakes)
			print_prefixed(stderr, "", outcome.reason);
		if (lists_errata)
			print_errata(&outcome);
		arena_release(mark);
	}
	if (!lists_errata)
		printf("%u TPs checked, %u with mistakes\n", count, mistakes);
	if (!lists_errata && suite.services)
		mistakes += check_services(&suite, &options);
	return finish(&options, &suite, mistakes ? EXIT_TROUBLE : EXIT_SUCCESS);
}

int command_check(int argc, char **argv)
{
	return check_all(argc, argv, false);
}

int command_errata(int argc, char **argv)
{
	return check_all(argc, argv, true);
}

static bool run_all(const struct suite *suite, struct iut *iut)
{
	const struct options *options = iut->options;
	enum verdict verdict = VERDICT_PASS;
	struct report report;

	report_start(&report, options);
	for (const struct suite_entry *entry = suite->tps;
	     entry && !(options->stop_at_failure && verdict < VERDICT_PASS); entry = entry->next) {
		struct outcome outcome = { .tp = entry->tp };
		size_t mark = arena_mark();

		if (options->pcap_folder)
			capture_open(&iut->this_tp, format("%s/%s.pcap", options->pcap_folder, entry->tp->name));
		run_tp(suite, iut, &outcome);
		capture_close(&iut->this_tp);
		if (options->html)
			outcome.described = describe_tp(suite, options, entry->tp);
		report_add(&report, &outcome);
		verdict = outcome.verdict;
		arena_release(mark);
	}
	child_clear_log(&iut->child);
	return report_finish(&report, iut_close(iut));
}

int command_run(int argc, char **argv)
{
	struct iut *iut = NEW(struct iut);
	struct options options;
	struct suite suite;
	bool passed;

	prepare_without_command(&options, &suite, argc, argv);
	iut->options = &options;
	if (options.pcap_folder && mkdir(options.pcap_folder, 0777) && errno != EEXIST)
		die("cannot create %s: %s", options.pcap_folder, strerror(errno));
	if (options.pcap)
		capture_open(&iut->whole_run, options.pcap);
	passed = run_all(&suite, iut);
	capture_close(&iut->whole_run);
	return finish(&options, &suite, passed ? EXIT_SUCCESS : EXIT_FAILURE);
}
