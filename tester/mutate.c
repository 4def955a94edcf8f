/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Scores a suite: runs it against an ssfd with each seeded fault in turn, and counts the faults that make it fail.
 *
 * First the suite runs against a correct ssfd that tells which faults it comes within reach of. Only those are tried,
 * and with only the TPs that reach them, up to the first that fails. Each trial is a process of its own, so that
 * several can run at once.
 */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tester/commands.h"
#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/report/survivors.h"
#include "tester/run.h"

#define PROVOKED "fault provoked"
#define WITHIN_REACH "fault within reach: "

enum fate {
	FATE_UNKNOWN, /* the trial itself went wrong */
	FATE_CAUGHT,
	FATE_SURVIVED,
	FATE_NEVER_PROVOKED,
	FATE_COUNT
};

static const char *const fate_names[FATE_COUNT] = { "not tried", "caught", "survived", "never provoked" };

/* In memory that is shared with the trial's process. */
struct trial {
	const char *fault, *help;
	const struct definition *witness; /* the first TP that it survived */
	bool is_reached;
	pid_t pid;
	enum fate fate;
	char remark[128];
};

struct candidate {
	const struct definition *tp;
	bool *reaches; /* for each trial */
};

struct mutation {
	struct options options;
	struct suite suite;
	struct candidate *candidates;
	size_t candidate_count;
	struct trial *trials;
	size_t trial_count;
};

struct reading {
	struct mutation *mutation;
	bool *reaches; /* or NULL */
};

static void note_reach(void *user, const char *fault)
{
	const struct reading *reading = user;

	for (size_t i = 0; i < reading->mutation->trial_count; i++) {
		if (strcmp(reading->mutation->trials[i].fault, fault) != 0)
			continue;
		reading->mutation->trials[i].is_reached = true;
		if (reading->reaches)
			reading->reaches[i] = true;
	}
}

/* The options, with one or two more arguments for ssfd. */
static struct options *with_arguments(const struct mutation *mutation, const char *first, const char *second)
{
	struct options *options = NEW(struct options);

	*options = mutation->options;
	options->arguments = (struct words){ 0 };
	for (size_t i = 0; i < mutation->options.arguments.count; i++)
		words_add(&options->arguments, mutation->options.arguments.items[i]);
	words_add(&options->arguments, first);
	if (second)
		words_add(&options->arguments, second);
	return options;
}

static struct options *watching(const struct mutation *mutation)
{
	return with_arguments(mutation, "--watch-faults", NULL);
}

static void run_baseline(struct mutation *mutation)
{
	struct iut *iut = NEW(struct iut);
	const char *trouble;
	size_t count = 0;

	iut->options = watching(mutation);
	for (const struct suite_entry *entry = mutation->suite.tps; entry; entry = entry->next)
		count++;
	mutation->candidates = arena_alloc(count * sizeof(*mutation->candidates));
	for (const struct suite_entry *entry = mutation->suite.tps; entry; entry = entry->next) {
		struct outcome outcome = { .tp = entry->tp };
		bool *reaches = arena_alloc(mutation->trial_count * sizeof(*reaches));
		size_t mark = arena_mark();

		run_tp(&mutation->suite, iut, &outcome);
		if (outcome.verdict < VERDICT_PASS)
			die("%s does not pass even without a fault:\n%s", entry->tp->name, printable(outcome.reason));
		if (outcome.verdict == VERDICT_PASS && iut->child.pid) {
			scratch_find(iut->child.log, WITHIN_REACH, note_reach, &(struct reading){ mutation, reaches });
			mutation->candidates[mutation->candidate_count++] = (struct candidate){ entry->tp, reaches };
		}
		arena_release(mark);
	}
	trouble = iut_close(iut);
	if (trouble || !mutation->candidate_count)
		die("%s", trouble ? trouble : "there is no TP to run");
}

static bool is_provoked(const struct child *child)
{
	return scratch_find(child->log, PROVOKED, NULL, NULL);
}

static void try_tps(struct mutation *mutation, struct trial *trial)
{
	struct iut *iut = NEW(struct iut);
	enum fate fate = FATE_NEVER_PROVOKED;

	iut->options = &mutation->options;
	for (size_t i = 0; i < mutation->candidate_count && fate != FATE_CAUGHT; i++) {
		struct outcome outcome = { .tp = mutation->candidates[i].tp };
		size_t mark = arena_mark();

		if (!mutation->candidates[i].reaches[trial - mutation->trials])
			continue;
		run_tp(&mutation->suite, iut, &outcome);
		if (outcome.verdict < VERDICT_PASS) {
			fate = FATE_CAUGHT;
			snprintf(trial->remark, sizeof(trial->remark), "by %s%s", outcome.tp->name,
				 iut_in_trouble(iut) ? ", as ssfd was lost" : "");
		} else if (fate == FATE_NEVER_PROVOKED && is_provoked(&iut->child)) {
			fate = FATE_SURVIVED;
			trial->witness = outcome.tp;
			snprintf(trial->remark, sizeof(trial->remark), "though %s provoked it", outcome.tp->name);
		}
		arena_release(mark);
	}
	iut_close(iut);
	trial->fate = fate;
}

/* Returns NULL if the user's command passes, or else how it ended. The child is left running, for its log. */
static const char *run_command(const struct options *options, const char *fault, int output, struct child *child)
{
	const char *problem = child_start(child, child_command(options).items);

	if (problem)
		die("%s", problem);
	if (setenv("SSF_INAP", child->inap, 1) || setenv("SSF_SIGCON", child->sigcon, 1) ||
	    setenv("SSF_FAULT", fault, 1))
		die("out of memory");
	return reap(spawn(options->command.items, output, output));
}

static void check_command(struct mutation *mutation)
{
	int output = scratch_file();
	struct child child = { 0 };
	const char *end = run_command(watching(mutation), "", output, &child);

	scratch_find(child.log, WITHIN_REACH, note_reach, &(struct reading){ mutation, NULL });
	child_stop(&child);
	if (end)
		die("%s %s even without a fault:\n%s", mutation->options.command.items[0], end,
		    printable(scratch_text(output)));
	close(output);
}

/* A failure while the fault lay dormant has some other cause, and earns nothing. */
static void try_command(const struct options *options, struct trial *trial)
{
	struct child child = { 0 };
	const char *end = run_command(options, trial->fault, scratch_file(), &child);
	bool provoked = is_provoked(&child);

	child_stop(&child);
	if (end && !provoked)
		snprintf(trial->remark, sizeof(trial->remark), "yet the command %s; is it unsteady?", end);
	trial->fate = !provoked ? FATE_NEVER_PROVOKED : end ? FATE_CAUGHT : FATE_SURVIVED;
}

static void start_trial(struct mutation *mutation, struct trial *trial)
{
	pid_t pid;

	fflush(NULL);
	pid = fork();
	if (pid < 0)
		die("cannot start a trial: %s", strerror(errno));
	if (pid) {
		trial->pid = pid;
		return;
	}
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	words_add(&mutation->options.arguments, "--fault");
	words_add(&mutation->options.arguments, trial->fault);
	if (!trial->is_reached)
		trial->fate = FATE_NEVER_PROVOKED;
	else if (mutation->options.command.count)
		try_command(&mutation->options, trial);
	else
		try_tps(mutation, trial);
	_exit(EXIT_SUCCESS);
}

static void list_faults(struct mutation *mutation)
{
	const char *const argv[] = { mutation->options.program, "--list-faults", NULL };
	int output = scratch_file();
	const char *end = reap(spawn(argv, output, -1)), *text = "";
	size_t lines = 1;

	if (!end)
		end = read_text_file(format("/proc/self/fd/%d", output), &text);
	if (end)
		die("%s --list-faults: %s", argv[0], end);
	close(output);
	for (const char *at = text; *at; at++)
		lines += *at == '\n';
	mutation->trials =
		mmap(NULL, lines * sizeof(struct trial), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (mutation->trials == MAP_FAILED)
		die("out of memory");
	for (; *text; text += strspn(text, "\n")) {
		const char *fault = arena_text(text, strcspn(text, " \t\n"));
		const char *help = text + strlen(fault) + strspn(text + strlen(fault), " \t");

		text += strcspn(text, "\n");
		if (*fault && words_match(&mutation->options.faults, fault))
			mutation->trials[mutation->trial_count++] =
				(struct trial){ .fault = fault, .help = arena_text(help, text - help) };
	}
	for (size_t i = 0; i < mutation->options.faults.count; i++) {
		const struct words pattern = { mutation->options.faults.items + i, 1 };
		size_t found = 0;

		while (found < mutation->trial_count && !words_match(&pattern, mutation->trials[found].fault))
			found++;
		if (found == mutation->trial_count)
			die("no fault matches '%s'; see ssfd --list-faults", *pattern.items);
	}
	if (!mutation->trial_count)
		die("%s has no faults", argv[0]);
}

/* They are printed in the order of the list, whichever ends first. */
static void run_trials(struct mutation *mutation)
{
	size_t started = 0, ended = 0, printed = 0, count = mutation->trial_count;
	int width = snprintf(NULL, 0, "%zu", count);

	while (printed < count) {
		pid_t pid;

		while (started < count && (int64_t)(started - ended) < mutation->options.jobs)
			start_trial(mutation, &mutation->trials[started++]);
		pid = wait(NULL);
		if (pid < 0)
			die("cannot wait for a trial: %s", strerror(errno));
		for (struct trial *trial = mutation->trials + printed; trial < mutation->trials + started; trial++) {
			ended += trial->pid == pid;
			trial->pid = trial->pid == pid ? 0 : trial->pid;
		}
		while (printed < started && !mutation->trials[printed].pid) {
			const struct trial *trial = &mutation->trials[printed++];

			printf("%*zu/%zu  %-14s  %s%s%s\n", width, printed, count, fate_names[trial->fate],
			       trial->fault, *trial->remark ? "  " : "", trial->remark);
		}
		fflush(stdout);
	}
}

/* Rounded down, so that only all is 100%. */
static const char *percentage(size_t part, size_t all)
{
	size_t tenths = all ? 1000 * part / all : 0;

	return format("%zu.%zu%%", tenths / 10, tenths % 10);
}

/* Each run has an ssfd of its own, so that both give out the same ids. */
static const struct outcome *chart(const struct mutation *mutation, struct options *options,
				   const struct definition *tp)
{
	struct outcome *outcome = NEW(struct outcome);
	struct iut *iut = NEW(struct iut);

	options->views = true;
	iut->options = options;
	outcome->tp = tp;
	run_tp(&mutation->suite, iut, outcome);
	iut_close(iut);
	return outcome;
}

static void write_page(const struct mutation *mutation, FILE *page, size_t count, const char *score)
{
	survivors_start(page, count, score);
	for (const struct trial *trial = mutation->trials; trial < mutation->trials + mutation->trial_count; trial++) {
		size_t mark = arena_mark();

		if (trial->fate == FATE_SURVIVED && trial->witness)
			survivors_add(
				page, trial->fault, trial->help, chart(mutation, watching(mutation), trial->witness),
				chart(mutation, with_arguments(mutation, "--fault", trial->fault), trial->witness));
		else if (trial->fate == FATE_SURVIVED)
			survivors_add(page, trial->fault, trial->help, NULL, NULL);
		arena_release(mark);
	}
	survivors_finish(page);
	close_file(page, mutation->options.html);
}

static int report_score(const struct mutation *mutation, FILE *page)
{
	size_t counts[FATE_COUNT] = { 0 }, all = mutation->trial_count, provoked;
	struct buffer score = { 0 };

	for (size_t i = 0; i < all; i++)
		counts[mutation->trials[i].fate]++;
	if (counts[FATE_SURVIVED])
		puts("\nThese faults showed, and the suite passed all the same:");
	for (size_t i = 0; i < all; i++) {
		if (mutation->trials[i].fate == FATE_SURVIVED)
			printf("  %s\n", mutation->trials[i].fault);
	}
	provoked = counts[FATE_CAUGHT] + counts[FATE_SURVIVED];
	buffer_print(&score, "%zu faults: %zu caught, %zu survived, %zu never provoked\nscore: %s of all faults", all,
		     counts[FATE_CAUGHT], counts[FATE_SURVIVED], counts[FATE_NEVER_PROVOKED],
		     percentage(counts[FATE_CAUGHT], all));
	if (provoked)
		buffer_print(&score, ", %s of those provoked", percentage(counts[FATE_CAUGHT], provoked));
	printf("\n%s\n", score.data);
	if (page)
		write_page(mutation, page, counts[FATE_SURVIVED], score.data);
	if (counts[FATE_UNKNOWN])
		die("%zu faults could not be tried", counts[FATE_UNKNOWN]);
	return counts[FATE_SURVIVED] ? EXIT_FAILURE : EXIT_SUCCESS;
}

int command_mutate(int argc, char **argv)
{
	struct mutation mutation = { 0 };
	struct options *options = &mutation.options;
	FILE *page;

	prepare(options, &mutation.suite, argc, argv);
	if (options->inap)
		die("mutate starts an ssfd for each fault, so it does not take --inap");
	if (options->ladders || options->pcap || options->pcap_folder || options->junit)
		die("mutate writes no report but --html; to see one fault at work, use run --fault");
	if (options->command.count && (options->paths.count || options->patterns.count))
		die("mutate runs either TPs or a command; to pick faults, use --faults");
	/* A command may not bear being run twice at once. */
	if (options->jobs < 0)
		options->jobs = options->command.count ? 1 : sysconf(_SC_NPROCESSORS_ONLN);
	if (options->jobs < 1)
		die("--jobs must be at least 1");
	options->views = false;
	list_faults(&mutation);
	page = options->html ? create_file(options->html) : NULL;
	if (options->command.count) {
		options->virtual_clock = options->has_virtual_clock;
		check_command(&mutation);
	} else {
		run_baseline(&mutation);
	}
	run_trials(&mutation);
	return finish(options, &mutation.suite, report_score(&mutation, page));
}
