/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Scores a suite: runs it against an ssfd with each seeded fault in turn, and counts the faults that make it fail.
 *
 * Each trial is a process of its own, so that several can run at once. Our own TPs stop at the first failure, and
 * those come first whose messages, in the run without a fault, held the words of the fault's name.
 */
#include <ctype.h>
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
#include "tester/run.h"

#define PROVOKED "fault provoked"
#define WORD_BITS 2048
/* The word that stands for time passing in a TP. */
#define TIMER "timer"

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
	const char *fault;
	pid_t pid;
	enum fate fate;
	char remark[128];
};

struct candidate {
	const struct definition *tp;
	uint8_t words[WORD_BITS / 8]; /* one bit for the digest of each */
	size_t rank;
};

struct mutation {
	struct options options;
	struct suite suite;
	struct candidate *candidates;
	size_t candidate_count;
	struct trial *trials;
	size_t trial_count;
};

/* Takes the next word off the text, as a bit's number. */
static bool next_word(const char **text, unsigned int *bit)
{
	uint64_t digest = 0;

	while (**text && !isalnum((unsigned char)**text))
		++*text;
	if (!**text)
		return false;
	while (isalnum((unsigned char)**text))
		digest = hash_step(digest, tolower((unsigned char)*(*text)++));
	*bit = (digest ^ digest >> 32) % WORD_BITS;
	return true;
}

static void note_words(struct candidate *candidate, const char *text)
{
	for (unsigned int bit; next_word(&text, &bit);)
		candidate->words[bit / 8] |= 1 << bit % 8;
}

static int by_rank(const void *a, const void *b)
{
	const struct candidate *first = a, *second = b;

	return (first->rank > second->rank) - (first->rank < second->rank);
}

static void sort_candidates(struct mutation *mutation, const char *fault)
{
	const char *kind_end = strchr(fault, ':');
	const char *words = format("%s %s", kind_end ? kind_end : fault,
				   !strncmp(fault, "early", 5) || !strncmp(fault, "late", 4) ? TIMER : "");

	for (size_t i = 0; i < mutation->candidate_count; i++) {
		struct candidate *candidate = &mutation->candidates[i];
		const char *rest = words;

		candidate->rank = i;
		for (unsigned int bit; next_word(&rest, &bit);)
			candidate->rank += candidate->words[bit / 8] & 1 << bit % 8 ? 0 : mutation->candidate_count;
	}
	qsort(mutation->candidates, mutation->candidate_count, sizeof(*mutation->candidates), by_rank);
}

static void run_baseline(struct mutation *mutation)
{
	struct iut *iut = NEW(struct iut);
	const char *trouble;
	size_t count = 0;

	iut->options = &mutation->options;
	for (const struct suite_entry *entry = mutation->suite.tps; entry; entry = entry->next)
		count++;
	mutation->candidates = arena_alloc(count * sizeof(*mutation->candidates));
	for (const struct suite_entry *entry = mutation->suite.tps; entry; entry = entry->next) {
		struct candidate *candidate = &mutation->candidates[mutation->candidate_count];
		struct outcome outcome = { .tp = entry->tp };
		size_t mark = arena_mark();

		run_tp(&mutation->suite, iut, &outcome);
		if (outcome.verdict < VERDICT_PASS)
			die("%s does not pass even without a fault:\n%s", entry->tp->name, printable(outcome.reason));
		candidate->tp = entry->tp;
		for (const struct arrow *arrow = outcome.arrows; arrow; arrow = arrow->next)
			note_words(candidate,
				   format("%s %s %s", arrow->label, arrow->detail, arrow->time_ms ? TIMER : ""));
		mutation->candidate_count += outcome.verdict == VERDICT_PASS;
		arena_release(mark);
	}
	trouble = iut_close(iut);
	if (trouble || !mutation->candidate_count)
		die("%s", trouble ? trouble : "there is no TP to run");
}

static void try_tps(struct mutation *mutation, struct trial *trial)
{
	struct iut *iut = NEW(struct iut);
	enum fate fate = FATE_NEVER_PROVOKED;

	iut->options = &mutation->options;
	sort_candidates(mutation, trial->fault);
	for (size_t i = 0; i < mutation->candidate_count && fate != FATE_CAUGHT; i++) {
		struct outcome outcome = { .tp = mutation->candidates[i].tp };
		size_t mark = arena_mark();

		run_tp(&mutation->suite, iut, &outcome);
		if (outcome.verdict < VERDICT_PASS) {
			fate = FATE_CAUGHT;
			snprintf(trial->remark, sizeof(trial->remark), "by %s", outcome.tp->name);
		} else if (fate == FATE_NEVER_PROVOKED && scratch_holds(iut->child.log, PROVOKED)) {
			fate = FATE_SURVIVED;
			snprintf(trial->remark, sizeof(trial->remark), "though %s provoked it", outcome.tp->name);
		}
		arena_release(mark);
	}
	iut_close(iut);
	trial->fate = fate;
}

/* Returns NULL if the user's command passes, or else how it ended. */
static const char *run_command(const struct options *options, const char *fault, int output, bool *provoked)
{
	struct child child = { 0 };
	const char *end = child_start(&child, child_command(options).items);

	if (end)
		die("%s", end);
	if (setenv("SSF_INAP", child.inap, 1) || setenv("SSF_SIGCON", child.sigcon, 1) || setenv("SSF_FAULT", fault, 1))
		die("out of memory");
	end = reap(spawn(options->command.items, output, output));
	*provoked = scratch_holds(child.log, PROVOKED);
	child_stop(&child);
	return end;
}

static void check_command(const struct options *options)
{
	int output = scratch_file();
	bool provoked;
	const char *end = run_command(options, "", output, &provoked);

	if (end)
		die("%s %s even without a fault:\n%s", options->command.items[0], end, printable(scratch_text(output)));
	close(output);
}

/* A failure while the fault lay dormant has some other cause, and earns nothing. */
static void try_command(const struct options *options, struct trial *trial)
{
	bool provoked;
	const char *end = run_command(options, trial->fault, scratch_file(), &provoked);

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
	if (mutation->options.command.count)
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

		if (*fault && words_match(&mutation->options.faults, fault))
			mutation->trials[mutation->trial_count++].fault = fault;
		text += strcspn(text, "\n");
	}
	if (!mutation->trial_count)
		die("no fault matches; see ssfd --list-faults");
}

static void run_trials(struct mutation *mutation)
{
	size_t started = 0, ended = 0, count = mutation->trial_count;
	int width = snprintf(NULL, 0, "%zu", count);

	while (ended < count) {
		pid_t pid;

		while (started < count && (int64_t)(started - ended) < mutation->options.jobs)
			start_trial(mutation, &mutation->trials[started++]);
		pid = wait(NULL);
		if (pid < 0)
			die("cannot wait for a trial: %s", strerror(errno));
		for (struct trial *trial = mutation->trials; trial < mutation->trials + started; trial++) {
			if (trial->pid != pid)
				continue;
			trial->pid = 0;
			printf("%*zu/%zu  %-14s  %s%s%s\n", width, ++ended, count, fate_names[trial->fate],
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

static int print_score(const struct mutation *mutation)
{
	size_t counts[FATE_COUNT] = { 0 }, all = mutation->trial_count, provoked;

	for (size_t i = 0; i < all; i++)
		counts[mutation->trials[i].fate]++;
	if (counts[FATE_SURVIVED])
		puts("\nThese faults showed, and the suite passed all the same:");
	for (size_t i = 0; i < all; i++) {
		if (mutation->trials[i].fate == FATE_SURVIVED)
			printf("  %s\n", mutation->trials[i].fault);
	}
	provoked = counts[FATE_CAUGHT] + counts[FATE_SURVIVED];
	printf("\n%zu faults: %zu caught, %zu survived, %zu never provoked\nscore: %s of all faults", all,
	       counts[FATE_CAUGHT], counts[FATE_SURVIVED], counts[FATE_NEVER_PROVOKED],
	       percentage(counts[FATE_CAUGHT], all));
	if (provoked)
		printf(", %s of those provoked", percentage(counts[FATE_CAUGHT], provoked));
	putchar('\n');
	if (counts[FATE_UNKNOWN])
		die("%zu faults could not be tried", counts[FATE_UNKNOWN]);
	return counts[FATE_SURVIVED] ? EXIT_FAILURE : EXIT_SUCCESS;
}

int command_mutate(int argc, char **argv)
{
	struct mutation mutation = { 0 };
	struct options *options = &mutation.options;
	int status;

	prepare(options, &mutation.suite, argc, argv);
	if (options->inap)
		die("mutate starts an ssfd for each fault, so it does not take --inap");
	if (options->ladders || options->pcap || options->pcap_folder || options->junit || options->html)
		die("mutate writes no reports; to see one fault at work, use run --fault");
	if (options->command.count && (options->paths.count || options->patterns.count))
		die("mutate runs either TPs or a command; to pick faults, use --faults");
	if (options->jobs < 1)
		die("--jobs must be at least 1");
	list_faults(&mutation);
	if (options->command.count) {
		options->virtual_clock = options->has_virtual_clock;
		check_command(options);
	} else {
		run_baseline(&mutation);
	}
	run_trials(&mutation);
	status = print_score(&mutation);
	suite_free(&mutation.suite);
	options_free(options);
	return status;
}
