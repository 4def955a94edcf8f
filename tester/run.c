/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A TP from start to verdict. */
#include "tester/run.h"

#include <string.h>

#include "tester/complaint.h"
#include "tester/disturb/disturbance.h"
#include "tester/files.h"
#include "tester/selection/needs.h"
#include "tester/serve/beside.h"
#include "tester/serve/instance.h"

struct attempt {
	struct run *run;
	bool passed;
};

static const char *located(const struct run *run, const char *text)
{
	const struct frame *frame = run->frame;
	struct buffer out = { 0 };

	buffer_print(&out, "%s:%u: %s", frame->source->path, frame->line, text);
	for (; frame->caller; frame = frame->caller) {
		if (frame->caller->line != frame->line || frame->caller->source != frame->source)
			buffer_print(&out, "\n  from %s:%u", frame->caller->source->path, frame->caller->line);
	}
	return out.data;
}

bool failed(struct run *run, const char *template, ...)
{
	va_list args;

	va_start(args, template);
	run->failure = located(run, format_list(template, args));
	va_end(args);
	return false;
}

bool not_selected(struct run *run, const char *reason)
{
	run->verdict = VERDICT_NOT_SELECTED;
	run->failure = reason;
	return false;
}

bool require(struct run *run, bool is_met, const char *need)
{
	describe_need(run, need, NULL);
	if (is_met)
		return true;
	if (run->outcome->description) {
		needs_add(run, false, need, NULL, NULL);
		return true;
	}
	return not_selected(run, format("it needs %s", need));
}

void note_doubt(struct run *run, const char *fault)
{
	if (!run->mistake)
		run->mistake = run->doubt;
	run->doubt = fault ? located(run, fault) : NULL;
}

void add_arrow(struct run *run, struct channel *channel, bool from_ssf, const char *label, const char *detail)
{
	struct outcome *outcome = run->outcome;
	struct arrow *arrow = NEW(struct arrow);

	/* In real time, the milliseconds between a message and its answer would only clutter the ladder. */
	*arrow = (struct arrow){
		.part = run->part,
		.time_ms = run->options->virtual_clock ? run->now_ms : present_ms(run) / 500 * 500,
		.is_dialogue = channel && channel->kind == CHANNEL_DIALOGUE,
		.from_ssf = from_ssf,
		.label = label,
		.detail = detail,
		.channel = channel,
	};
	if (run->instance) {
		instance_draw(run->instance, arrow);
		return;
	}
	*(outcome->last_arrow ? &outcome->last_arrow->next : &outcome->arrows) = arrow;
	outcome->last_arrow = arrow;
}

static bool check_nothing_left(struct run *run)
{
	const struct iut_status *status = &run->iut->status;
	int64_t wait_ms = run->options->settings.wait_for_end;

	if (!commit(run))
		return false;
	if (status->dialogues && wait_ms && !wait_until(run, run->now_ms + wait_ms))
		return false;
	if (!beside_is_over(run) || (run->disturbance && !disturbance_stop(run)))
		return false;
	if (status->calls || status->dialogues || status->timers)
		return failed(run, "at the end the SSF still holds calls=%lld dialogues=%lld timers=%lld",
			      (long long)status->calls, (long long)status->dialogues, (long long)status->timers);
	for (const struct channel *channel = run->channels; channel; channel = channel->next) {
		if (channel->kind == CHANNEL_LEG && !channel->has_ended && !run->options->test_control)
			return failed(run, "at the end %s is not released", channel_name(channel));
		if (channel->kind == CHANNEL_DIALOGUE && dialogue_lacks_end(channel))
			return failed(run,
				      "at the end %s has had neither End nor Abort; if that is right, say '%s ? NoEnd'",
				      channel_name(channel), channel_name(channel));
	}
	return true;
}

static bool finish_dry_run(struct run *run)
{
	note_doubt(run, NULL);
	run->failure = run->mistake;
	return !run->mistake && needs_are_met(run);
}

static void run_body(void *context)
{
	struct attempt *attempt = context;
	struct run *run = attempt->run;
	const struct definition *tp = run->outcome->tp;

	enter(run, tp, NULL);
	run->verdict = VERDICT_INCONCLUSIVE;
	if (!reset_ssf(run) || !run_block(run, tp->source->prologue))
		return;
	run->verdict = VERDICT_FAIL;
	for (const struct definition *erratum = tp->source->errata; erratum; erratum = erratum->next)
		run_block(run, erratum->body);
	attempt->passed = run_block(run, tp->body) && (run->iut ? check_nothing_left(run) : finish_dry_run(run));
}

static void receive_tcap(void *user, struct octets message)
{
	if (!disturbance_takes_tcap(user, message) && !beside_takes_tcap(user, message))
		dialogue_receive(user, message);
}

static void receive_primitive(void *user, unsigned int connection, const struct ssf_primitive *primitive)
{
	if (!disturbance_takes_primitive(user, connection, primitive))
		party_receive(user, connection, primitive);
}

static void receive_garbage(void *user, const char *what)
{
	add_arrow(user, NULL, true, what, "");
	add_event(user, NULL, NULL, what);
}

void run_listen(struct run *run)
{
	static const struct iut_listener listener = { receive_tcap, receive_primitive, receive_garbage };

	run->iut->listener = &listener;
	run->iut->user = run;
}

/* Without Reset, the next TP depends on our clearing up after this one. */
static void clear_up(struct run *run)
{
	run->iut->listener = NULL;
	iut_clear_trunk(run->iut);
	if (run->options->test_control)
		return;
	abort_all_dialogues(run);
	release_all_parties(run);
	iut_settle(run->iut);
}

void name_arrows(const struct run *run, struct arrow *first)
{
	for (struct arrow *arrow = first; arrow; arrow = arrow->next) {
		if (arrow->channel)
			arrow->lane = channel_name(arrow->channel);
		if (arrow->view)
			name_view(run, arrow->view);
	}
}

static void run_once(struct run *run)
{
	struct outcome *outcome = run->outcome;
	struct attempt attempt = { run, false };
	struct arrow *before = outcome->last_arrow;
	const char *complaint;

	if (run->iut)
		run_listen(run);
	run->needs = NEW(struct needs);
	complaint = catch_complaint(run_body, &attempt);
	if (outcome->description)
		outcome->description->has_steps = true;
	if (complaint) {
		run->verdict = VERDICT_FAIL;
		failed(run, "%s", complaint);
	}
	beside_stop(run);
	if (run->iut)
		clear_up(run);
	name_arrows(run, before ? before->next : outcome->arrows);
	outcome->verdict = attempt.passed ? VERDICT_PASS : run->verdict;
	outcome->reason = attempt.passed ? NULL : run->failure;
	if (outcome->verdict < VERDICT_PASS && run->variant)
		outcome->reason = format("%s\n  with %s", outcome->reason, run->variant);
}

/* Turns the odometer. False when it has come round. */
static bool next_choices(struct choices *choices)
{
	for (size_t wheel = choices->used; wheel--;) {
		if (++choices->index[wheel] < choices->count[wheel])
			return true;
		choices->index[wheel] = 0;
	}
	return false;
}

/* Each variant is checked, and run if it is selected. The TP is selected if any of them is. */
static void run_variants(const struct run *blank, struct iut *iut)
{
	struct outcome *outcome = blank->outcome;
	unsigned int count = 0, passed = 0;

	do {
		struct run run = *blank;

		run.choices->used = 0;
		run_once(&run);
		if (++count > MAX_VARIANTS) {
			outcome->verdict = VERDICT_FAIL;
			outcome->reason = located(&run, format("the TP has more than %d variants", MAX_VARIANTS));
		}
		if (iut && outcome->verdict == VERDICT_PASS) {
			run = *blank;
			run.choices->used = 0;
			run.iut = iut;
			run_once(&run);
		}
		passed += outcome->verdict == VERDICT_PASS;
	} while (outcome->verdict >= VERDICT_PASS && next_choices(blank->choices));
	if (outcome->verdict == VERDICT_NOT_SELECTED && passed) {
		outcome->verdict = VERDICT_PASS;
		outcome->reason = NULL;
	}
}

struct run *bare_run(const struct options *options)
{
	struct run *run = NEW(struct run);

	*run = (struct run){
		.suite = NEW(struct suite), .options = options, .frame = NEW(struct frame), .needs = NEW(struct needs)
	};
	return run;
}

void check_tp(const struct suite *suite, const struct options *options, struct outcome *outcome)
{
	run_variants(&(struct run){ .suite = suite,
				    .options = options,
				    .outcome = outcome,
				    .choices = NEW(struct choices),
				    .counters = value_new(VALUE_RECORD) },
		     NULL);
}

const struct outcome *describe_tp(const struct suite *suite, const struct options *options, const struct definition *tp)
{
	struct outcome *outcome = NEW(struct outcome);

	*outcome = (struct outcome){ .tp = tp, .description = NEW(struct description) };
	check_tp(suite, options, outcome);
	return outcome;
}

/* An SSF that is lost on the way leaves the rest of the TPs inconclusive, so that the reports still get written. */
static bool reach(struct iut *iut, struct outcome *outcome)
{
	const char *problem = iut->is_lost ? "see the first TP that this befell" : iut_open(iut);

	if (!problem)
		return true;
	if (!iut->was_open)
		die("%s", printable(problem));
	iut->is_lost = true;
	outcome->verdict = VERDICT_INCONCLUSIVE;
	outcome->reason = format("the SSF can no longer be reached: %s", problem);
	return false;
}

void run_tp(const struct suite *suite, struct iut *iut, struct outcome *outcome)
{
	const struct run blank = { .suite = suite,
				   .options = iut->options,
				   .outcome = outcome,
				   .choices = NEW(struct choices),
				   .counters = value_new(VALUE_RECORD) };
	int64_t start_ms = monotonic_ms();

	if (!iut->transport && !reach(iut, outcome))
		return;
	child_clear_log(&iut->child);
	run_variants(&blank, iut);
	outcome->duration_ms = monotonic_ms() - start_ms;
	if (iut_in_trouble(iut))
		outcome->log = iut_close(iut);
	else if (outcome->verdict < VERDICT_PASS && iut->child.pid)
		outcome->log = scratch_text(iut->child.log);
}
