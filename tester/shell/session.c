/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/shell/session.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/files.h"
#include "tester/scf/dialogue.h"
#include "tester/selection/needs.h"

static struct source source = { .path = "", .folder = "/", .text = "" };
static const struct definition tp = { .name = "shell", .source = &source };

struct work {
	struct run *run;
	const char *text;
	const struct statement *statement;
	bool passed;
};

static void parse(void *context)
{
	struct work *work = context;
	struct lexer lexer;

	lexer_start(&lexer, work->text);
	work->statement = parse_one_statement(&lexer);
	if (lexer.kind != TOKEN_END_OF_FILE)
		complain("that is more than one statement");
	if (work->statement->kind == STATEMENT_VARIANT)
		complain("a variant needs several runs; add it to the TP once that is saved");
}

static void parse_and_run(void *context)
{
	struct work *work = context;

	parse(work);
	work->passed = run_block(work->run, work->statement);
}

/* A typed statement has no file and line worth telling. */
static const char *unlocated(const char *failure)
{
	const char *from = strstr(failure, "\n  from :");

	failure = from ? arena_text(failure, from - failure) : failure;
	return *failure == ':' ? strchr(failure, ' ') + 1 : failure;
}

static const char *run_text(struct run *run, const char *text)
{
	struct work work = { run, text, NULL, false };
	struct frame *frame = run->frame;
	const char *complaint = catch_complaint(parse_and_run, &work);

	run->frame = frame;
	run->together = run->attempts = run->alternatives = 0;
	run->outgoing = NULL;
	return complaint ? complaint : work.passed ? NULL : unlocated(run->failure);
}

static struct run blank_run(const struct session *session)
{
	struct run run = { .suite = session->suite,
			   .options = session->iut->options,
			   .outcome = NEW(struct outcome),
			   .choices = NEW(struct choices),
			   .counters = value_new(VALUE_RECORD),
			   .needs = NEW(struct needs) };

	run.outcome->tp = &tp;
	enter(&run, &tp, NULL);
	return run;
}

const char *session_try(struct session *session, const char *statement)
{
	const char *failure = run_text(&session->run, statement);

	if (!failure)
		words_add(&session->lines, statement);
	return failure;
}

/* An ssfd of our own is started anew, so that it gives out the same ids again. */
static void replay(struct session *session, size_t count)
{
	struct words lines = session->lines;
	struct iut *iut = session->iut;
	const char *problem;

	iut_close(iut);
	iut->listener = NULL;
	problem = iut_open(iut);
	session->run = blank_run(session);
	session->run.iut = iut;
	session->lines = (struct words){ 0 };
	run_listen(&session->run);
	if (!problem && !reset_ssf(&session->run))
		problem = session->run.failure;
	for (size_t i = 0; i < count && !problem; i++)
		problem = session_try(session, lines.items[i]);
	if (problem)
		die("%s%s", count ? "the SSF does not do the same again: " : "", printable(problem));
}

void session_start(struct session *session)
{
	replay(session, 0);
}

/* Finds mistakes before anything is sent. */
static const char *check(const struct session *session, const char *text)
{
	struct run dry = blank_run(session);
	const char *failure;

	dry.progress.variables = session->run.progress.variables;
	dry.settings = session->run.settings;
	failure = run_text(&dry, text);
	note_doubt(&dry, NULL);
	if (!failure && dry.counters->count)
		return "a counter is read from the start of a TP; add it once that is saved";
	return failure ? failure : dry.mistake ? unlocated(dry.mistake) : NULL;
}

/* Where a TP's `wait` would fail, this notes what comes and goes on. */
static const char *let_time_pass(struct session *session, int64_t ms)
{
	struct run *run = &session->run;
	int64_t end_ms = run->now_ms + ms;
	const char *failure = NULL;

	while (!failure && run->now_ms < end_ms) {
		int64_t start_ms = run->now_ms;
		bool has_come;

		if (!commit(run) || !pass_time(run, end_ms))
			return unlocated(run->failure);
		has_come = first_loud_event(run, NULL);
		words_add(&session->lines,
			  format("%s %.15g", has_come ? "after" : "wait", (run->now_ms - start_ms) / 1000.0));
		if (has_come && !session->is_quiet)
			printf("(at %.15g s)\n", run->now_ms / 1000.0);
		failure = note_events(session);
	}
	return failure;
}

/* Its own expectations have taken what a step has exchanged, so that is shown from the ladder. */
static void show_arrows(const struct session *session, const struct arrow *before)
{
	struct arrow *first = before ? before->next : session->run.outcome->arrows;

	name_arrows(&session->run, first);
	for (const struct arrow *arrow = first; arrow; arrow = arrow->next) {
		const char *who = arrow->lane ? format("%s %c ", arrow->lane, arrow->from_ssf ? '?' : '!') : "";

		printf("  %s\n", printable(format("%s%s %s", who, arrow->label, arrow->detail)));
	}
}

static bool uses_step(const struct statement *statement)
{
	return statement->kind == STATEMENT_USE || statement->kind == STATEMENT_PREAMBLE ||
	       statement->kind == STATEMENT_POSTAMBLE;
}

static const char *perform(struct session *session, const char *text)
{
	const struct arrow *before = session->run.outcome->last_arrow;
	struct work work = { .text = text };
	const char *failure;

	parse(&work);
	if (work.statement->kind == STATEMENT_WAIT && !work.statement->options)
		return let_time_pass(session, llround(1000 * evaluate(&session->run, work.statement->value)->number));
	failure = session_try(session, text);
	if (failure)
		return work.statement->kind == STATEMENT_EXPECT
			       ? "what comes back is noted by itself, and nothing more has come"
			       : failure;
	session->is_quiet = uses_step(work.statement);
	failure = note_events(session);
	session->is_quiet = false;
	if (uses_step(work.statement))
		show_arrows(session, before);
	return failure;
}

const char *session_do(struct session *session, const char *statement)
{
	size_t count = session->lines.count, *entries = session->entries;
	const char *failure = check(session, statement);

	if (failure)
		return failure;
	failure = perform(session, statement);
	if (failure) {
		replay(session, count);
		return failure;
	}
	/* The room doubles whenever the count reaches a power of two. */
	if (!(session->entry_count & (session->entry_count - 1))) {
		session->entries = arena_alloc((2 * session->entry_count + 1) * sizeof(*entries));
		for (size_t i = 0; i < session->entry_count; i++)
			session->entries[i] = entries[i];
	}
	session->entries[session->entry_count++] = count;
	return NULL;
}

const char *session_undo(struct session *session)
{
	if (!session->entry_count)
		return "there is nothing to undo";
	replay(session, session->entries[--session->entry_count]);
	return NULL;
}

/* Saving */

/* A statement for which it is too late is simply left out. */
static const char *tidy(struct session *session, const char *statement)
{
	size_t count = session->lines.count;
	const char *failure = session_try(session, statement);

	if (failure)
		replay(session, count);
	return failure ? NULL : note_events(session);
}

static const char *first_open(const struct session *session, enum channel_kind kind, const struct map *tried)
{
	for (const struct channel *channel = session->run.channels; channel; channel = channel->next) {
		if (channel->kind == kind && channel->name && !channel->has_ended && !map_get(tried, channel->name))
			return channel->name;
	}
	return NULL;
}

/* A TP must leave nothing behind. Aborting may let a call go on to a further service, so dialogues come first each
 * time. */
static const char *clear_up(struct session *session)
{
	const struct iut_status *status = &session->iut->status;
	const char *failure = NULL, *name;
	const struct map *tried = NULL;

	while (!failure && ((name = first_open(session, CHANNEL_DIALOGUE, tried)) ||
			    (name = first_open(session, CHANNEL_LEG, tried)))) {
		const struct dialogue *dialogue = as_dialogue(bound_channel(&session->run, name));

		map_set(&tried, name, name);
		failure = tidy(session, !dialogue		  ? format("%s ! ReleaseInd", name)
					: dialogue->ssf_id.length ? format("%s ! Abort", name)
								  : format("%s ! End prearranged=yes", name));
	}
	if (!failure && (status->calls || status->dialogues || status->timers))
		failure = tidy(session, "Reset");
	return failure;
}

static void write_tp(FILE *file, const struct session *session, size_t body_count, const char *name)
{
	const struct words *arguments = &session->iut->options->arguments;

	fprintf(file, "tp %s \"Saved from ssf-tester shell\"\n", name);
	for (size_t i = 0; i + 1 < arguments->count; i++) {
		const char *setting = arguments->items[i + 1];
		int length = strcspn(setting, "=");

		if (!strcmp(arguments->items[i], "--set"))
			fprintf(file, "\tSet %.*s=%s\n", length, setting, value_quote(setting + length + 1));
	}
	for (size_t i = 0; i < session->lines.count; i++) {
		fputs(i == body_count ? "\tpostamble\n" : "", file);
		print_prefixed(file, i < body_count ? "\t" : "\t\t", session->lines.items[i]);
	}
}

const char *session_save(struct session *session, const char *path, const char *name)
{
	size_t count = session->lines.count;
	unsigned int captures = session->captures;
	const char *failure;
	FILE *file;

	if (!count)
		return "there is nothing to save";
	session->is_quiet = true;
	failure = clear_up(session);
	session->is_quiet = false;
	file = failure ? NULL : fopen(path, "we");
	if (file)
		write_tp(file, session, count, name);
	if (!failure && (!file || fclose(file)))
		failure = format("cannot write %s: %s", path, strerror(errno));
	replay(session, count);
	session->captures = captures;
	return failure;
}
