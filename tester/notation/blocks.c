/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/notation/blocks.h"

#include <string.h>

#include "tester/complaint.h"
#include "tester/serve/instance.h"

bool run_block(struct run *run, const struct statement *statement)
{
	for (size_t mark = arena_mark(); statement; statement = statement->next) {
		if (run->instance)
			instance_step(run->instance, statement, mark);
		if (!run_statement(run, statement))
			return false;
	}
	return true;
}

bool run_under(struct run *run, const char *heading, const struct statement *block)
{
	bool passed;

	describe_step(run, "%s:", heading);
	describe_begin(run);
	passed = run_block(run, block);
	describe_end(run);
	return passed;
}

bool run_sequence(struct run *run, const struct statement *statement)
{
	return run_under(run, "sequence", statement->body);
}

bool run_amble(struct run *run, const struct statement *statement)
{
	enum tp_part outer = run->part, own = statement->kind == STATEMENT_PREAMBLE ? PART_PREAMBLE : PART_POSTAMBLE;
	bool passed;

	run->part = outer == PART_BODY ? own : outer;
	passed = run_under(run, part_names[own], statement->body);
	run->part = outer;
	if (!passed && own == PART_PREAMBLE && run->verdict == VERDICT_FAIL)
		run->verdict = VERDICT_INCONCLUSIVE;
	return passed;
}

/* A dry run goes every way that a real one might. */
static bool check_alternative(struct run *run, const char *heading, const struct statement *block)
{
	bool passed;

	run->alternatives++;
	passed = run_under(run, heading, block);
	run->alternatives--;
	return passed;
}

bool run_if(struct run *run, const struct statement *statement)
{
	const struct value *condition = evaluate(run, statement->value);

	if (condition->kind == VALUE_UNKNOWN && !is_dry(run))
		return not_selected(run, "it needs test control");
	if (condition->kind == VALUE_UNKNOWN)
		return check_alternative(run, "if the run shows so", statement->body) &&
		       (!statement->otherwise || check_alternative(run, "else", statement->otherwise));
	return run_block(run, value_truth(condition) ? statement->body : statement->otherwise);
}

bool run_while(struct run *run, const struct statement *statement)
{
	size_t mark = arena_mark();

	if (is_dry(run)) {
		evaluate(run, statement->value);
		/* The second round finds unknown what the first has changed, and so goes further ways. */
		return check_alternative(run, "while the run shows so", statement->body) &&
		       (!run->service || check_alternative(run, "", statement->body));
	}
	for (unsigned int rounds = 0;; rounds++) {
		run->frame->line = statement->line;
		if (run->instance)
			instance_step(run->instance, statement, mark);
		else if (rounds == MAX_ROUNDS)
			complain("in a TP a loop may have at most %d rounds", MAX_ROUNDS);
		if (!value_truth(evaluate(run, statement->value)))
			return true;
		if (!run_block(run, statement->body))
			return false;
	}
}

enum attempt {
	ATTEMPT_PASSED,
	ATTEMPT_UNDONE, /* it failed before any commitment, and has left no trace but its failure's text */
	ATTEMPT_FAILED,
};

static enum attempt attempt(struct run *run, action *work, const struct statement *statement)
{
	const struct progress progress = run->progress;
	const struct map *locals = run->frame->locals;
	const unsigned int commitments = run->commitments, outer = run->tentative_at;
	enum verdict verdict = run->verdict;
	bool passed;

	run->attempts++;
	run->tentative_at = commitments;
	passed = work(run, statement);
	run->tentative_at = outer;
	run->attempts--;
	if (passed || is_dry(run) || run->commitments != commitments)
		return passed ? ATTEMPT_PASSED : ATTEMPT_FAILED;
	return_to(run, &progress);
	run->frame->locals = locals;
	run->verdict = verdict;
	return ATTEMPT_UNDONE;
}

bool run_optional(struct run *run, const struct statement *statement)
{
	if (is_dry(run))
		return check_alternative(run, "optional", statement->body);
	return attempt(run, run_block, statement->body) != ATTEMPT_FAILED;
}

bool run_either(struct run *run, const struct statement *statement)
{
	struct buffer failures = { 0 };
	unsigned int line = statement->line;

	for (const struct statement *branch = statement; branch && is_dry(run); branch = branch->otherwise) {
		if (!check_alternative(run, branch == statement ? "either" : "or", branch->body))
			return false;
	}
	for (const struct statement *branch = statement; branch && !is_dry(run); branch = branch->otherwise) {
		enum attempt result = attempt(run, run_block, branch->body);

		if (result == ATTEMPT_UNDONE)
			buffer_print(&failures, "\n%s", run->failure);
		else
			return result == ATTEMPT_PASSED;
	}
	run->frame->line = line;
	return is_dry(run) || failed(run, "none of the alternatives holds:%s", failures.data);
}

/* In real time, what is expected may still be on its way. */
static bool more_arrives(struct run *run)
{
	return run->iut && !run->options->virtual_clock && iut_listen(run->iut, run->options->timeout_ms);
}

bool run_unordered(struct run *run, const struct statement *statement)
{
	const struct statement **left, *each;
	size_t count = 0, next = 0;
	const char *first_failure = NULL;

	if (is_dry(run))
		return run_under(run, "unordered", statement->body);
	for (each = statement->body; each; each = each->next)
		count++;
	left = arena_alloc(count * sizeof(*left));
	for (each = statement->body; each; each = each->next)
		left[next++] = each;
	for (next = 0; next < count;) {
		enum attempt result = attempt(run, run_statement, left[next]);

		if (result == ATTEMPT_FAILED)
			return false;
		if (result == ATTEMPT_PASSED) {
			memmove(left + next, left + next + 1, (--count - next) * sizeof(*left));
			next = 0;
		} else if (!next++) {
			first_failure = run->failure;
		}
	}
	run->failure = first_failure;
	return !count;
}

bool run_together(struct run *run, const struct statement *statement)
{
	bool passed;

	run->together++;
	passed = run_under(run, "together", statement->body);
	run->together--;
	return passed && dialogue_flush(run);
}

/* A service waits for as long as it takes, unless what has come is in the way. */
static bool serve_patiently(struct run *run, action *work, const struct statement *statement)
{
	struct instance *instance = run->instance;

	for (;;) {
		unsigned int waits = instance->waits;
		size_t mark = arena_mark();
		enum attempt result;

		run->is_starved = false;
		result = attempt(run, work, statement);
		if (result != ATTEMPT_UNDONE || !run->is_starved || !instance_may_hear_more(instance))
			return result == ATTEMPT_PASSED;
		if (instance->waits == waits)
			arena_release(mark);
		run->failure = NULL;
		instance_await_more(instance);
	}
}

bool run_patiently(struct run *run, action *work, const struct statement *statement)
{
	enum attempt result;

	if (is_tentative(run))
		return work(run, statement);
	if (run->instance)
		return serve_patiently(run, work, statement);
	do
		result = attempt(run, work, statement);
	while (result == ATTEMPT_UNDONE && more_arrives(run));
	return result == ATTEMPT_PASSED;
}
