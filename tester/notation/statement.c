/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each statement does. Those that choose among blocks or order them are in blocks.c. */
#include <math.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/notation/blocks.h"
#include "tester/selection/needs.h"
#include "tester/serve/beside.h"
#include "tester/serve/instance.h"

#define MAX_SECONDS 1e9

static const struct value *evaluate_if_there(struct run *run, const struct expression *expression)
{
	return expression ? evaluate(run, expression) : NULL;
}

/* A whole TCAP message may hold the transaction ids. */
static const struct value *evaluate_content(struct run *run, const struct message *message,
					    const struct expression *expression)
{
	const struct map *locals = run->frame->locals;
	const struct value *value;

	if (value_is(message->head, "message") && kind_of_name(message->subject) == CHANNEL_DIALOGUE)
		dialogue_offer_ids(run, message->subject);
	value = evaluate_if_there(run, expression);
	run->frame->locals = locals;
	return value;
}

static bool exchange(struct run *run, const struct message *message, bool is_send)
{
	if (kind_of_name(message->subject) == CHANNEL_DIALOGUE)
		return is_send ? dialogue_send(run, message) : dialogue_expect(run, message);
	if (message->answer)
		complain("%s is not a dialogue, so it has no %s", message->subject, message->answer);
	return is_send ? party_send(run, message) : party_expect(run, message);
}

static struct message evaluate_head(struct run *run, const struct statement *statement)
{
	return (struct message){
		.answer = statement->name,
		.head = evaluate(run, statement->head),
		.detail = evaluate_if_there(run, statement->detail),
		.options = evaluate_options(run, statement->options),
	};
}

struct message evaluate_message(struct run *run, const struct statement *statement)
{
	struct message message = evaluate_head(run, statement);

	message.value = evaluate_if_there(run, statement->value);
	return message;
}

static bool run_message(struct run *run, const struct statement *statement)
{
	const struct value *subject = evaluate(run, statement->subject);
	struct message message = evaluate_head(run, statement);
	bool is_send = statement->kind == STATEMENT_SEND;

	if (subject->kind == VALUE_UNKNOWN || message.head->kind == VALUE_UNKNOWN)
		return true;
	message.subject = value_text(subject, "a dialogue or party");
	message.value = evaluate_content(run, &message, statement->value);
	if (run->service || run->instance)
		service_note_message(run->service, &message, is_send);
	if (!exchange(run, &message, is_send))
		return false;
	if (run->instance)
		return true;
	needs_note_message(run, &message, is_send);
	if (is_described(run))
		describe_step(run, "%s", message_text(&message, is_send));
	return true;
}

static const struct value *evaluate_keys(struct run *run, const struct statement *statement)
{
	const struct value *options = evaluate_options(run, statement->options);
	const struct value *more = evaluate_if_there(run, statement->value);

	if (more && more->kind != VALUE_RECORD)
		complain("expected key=value, not %s", value_format(more));
	return more ? operate("+", more, options) : options;
}

static bool run_control(struct run *run, const struct statement *statement)
{
	return control(run, statement->name, evaluate_keys(run, statement));
}

static bool run_serve(struct run *run, const struct statement *statement)
{
	return beside_serve(run, value_text(evaluate(run, statement->value), "the name of a service"));
}

static bool run_needs(struct run *run, const struct statement *statement)
{
	return needs_state(run, evaluate_keys(run, statement));
}

static bool run_assume(struct run *run, UNUSED const struct statement *statement)
{
	run->needs->assumes_defaults = true;
	return true;
}

static bool run_counts(struct run *run, const struct statement *statement)
{
	describe_line(run);
	return check_counts(run, evaluate_keys(run, statement));
}

static bool run_counter(struct run *run, const struct statement *statement)
{
	describe_line(run);
	return check_counter(run, value_text(evaluate(run, statement->subject), "the name of a counter"),
			     evaluate(run, statement->value));
}

static bool run_edition(struct run *run, const struct statement *statement)
{
	return control(run, "Set", value_of_one(VALUE_RECORD, "edition", evaluate(run, statement->value)));
}

static bool run_use(struct run *run, const struct statement *statement)
{
	const struct value *name = evaluate(run, statement->subject);
	const struct definition *step = NULL;
	struct frame *frame = run->frame;
	bool passed;

	if (name->kind == VALUE_UNKNOWN)
		return true;
	/* A name that came as an argument may be one that only a caller can see. */
	for (; frame && !step; frame = statement->subject->literal ? NULL : frame->caller)
		step = suite_find(run->suite, DEFINITION_STEP, value_text(name, "a step"), frame->source);
	if (!step)
		step = suite_borrow_step(run->suite, name->text);
	if (!step)
		complain("there is no step %s", name->text);
	enter(run, step, statement->options);
	passed = run_under(run, step->name, step->body);
	leave(run);
	return passed;
}

static bool run_let(struct run *run, const struct statement *statement)
{
	bool is_local = variable_get(run->frame->locals, statement->name);
	const struct value *value = evaluate(run, statement->value);

	/* A service's dry run cannot know which of its branches have been taken. */
	if (run->service && run->alternatives)
		value = &value_unknown;
	variable_set(is_local ? &run->frame->locals : &run->progress.variables, statement->name, value);
	return true;
}

/* A list, or a range as a list. */
static const struct value *evaluate_items(struct run *run, const struct expression *expression)
{
	const struct value *items = evaluate(run, expression);
	struct value *list = value_new(VALUE_LIST);
	int64_t first, last;

	if (items->kind == VALUE_LIST)
		return items;
	if (items->kind == VALUE_UNKNOWN)
		return value_of_one(VALUE_LIST, NULL, items);
	if (items->kind != VALUE_RANGE)
		complain("expected a list or a range, not %s", value_format(items));
	first = value_integer(items->members[0].value, "the start");
	last = value_integer(items->members[1].value, "the end");
	if ((double)last - (double)first >= MAX_ROUNDS)
		complain("a range may have at most %d items here", MAX_ROUNDS);
	for (int64_t i = first; i <= last; i++)
		value_add(list, NULL, value_number(i));
	return list;
}

static bool run_for(struct run *run, const struct statement *statement)
{
	const struct value *items = evaluate_items(run, statement->value);
	const struct value *hidden = variable_get(run->frame->locals, statement->name);

	for (size_t i = 0, mark = arena_mark(); i < items->count; i++) {
		if (run->instance)
			instance_step(run->instance, statement, mark);
		variable_set(&run->frame->locals, statement->name, items->members[i].value);
		if (!run_block(run, statement->body))
			return false;
	}
	variable_set(&run->frame->locals, statement->name, hidden);
	return true;
}

static bool run_variant(struct run *run, const struct statement *statement)
{
	const struct value *items = evaluate_items(run, statement->value), *item;
	struct choices *choices = run->choices;
	size_t wheel = choices->used++;
	const char *text;

	if (wheel >= MAX_CHOICES) {
		choices->used = MAX_CHOICES;
		complain("a TP may have at most %d variant statements", MAX_CHOICES);
	}
	choices->count[wheel] = items->count;
	if (choices->index[wheel] >= items->count)
		complain("the variant has no values, or not the same in every run");
	item = items->members[choices->index[wheel]].value;
	variable_set(&run->progress.variables, statement->name, item);
	text = format("%s = %s", statement->name, value_format(item));
	run->variant = run->variant ? format("%s, %s", run->variant, text) : text;
	describe_step(run, "variant %s, the first of %s", text, value_format(items));
	if (!is_dry(run))
		add_arrow(run, NULL, false, "variant", text);
	return true;
}

static bool run_select(struct run *run, const struct statement *statement)
{
	for (const struct expression *item = statement->options; item; item = item->next) {
		if (!check_selection(run, evaluate(run, item)))
			return false;
	}
	return true;
}

static bool run_hears(struct run *run, const struct statement *statement)
{
	const struct value *party = evaluate(run, statement->subject);
	const struct value *others = value_new(VALUE_LIST);

	for (const struct expression *each = statement->options; each; each = each->next) {
		const struct value *other = evaluate(run, each);

		if (!value_is(other, "nobody"))
			others = operate("+", others,
					 other->kind == VALUE_LIST ? other : value_of_one(VALUE_LIST, NULL, other));
	}
	if (is_described(run))
		describe_step(run, "hears %s %s", value_format(party), others->count ? value_format(others) : "nobody");
	return party->kind == VALUE_UNKNOWN || check_hearing(run, value_text(party, "a party"), others);
}

static bool run_assert(struct run *run, const struct statement *statement)
{
	const struct expression *condition = statement->value;

	describe_line(run);
	if (value_truth(evaluate(run, condition)) || is_dry(run))
		return true;
	if (condition->kind != EXPRESSION_OPERATOR || !strchr("=!<>", *condition->text))
		return failed(run, "the assertion does not hold");
	return failed(run, "the assertion does not hold: %s %s %s", value_format(evaluate(run, condition->operands)),
		      condition->text, value_format(evaluate(run, condition->operands->next)));
}

static bool run_note(struct run *run, const struct statement *statement)
{
	const struct value *text = evaluate(run, statement->value);

	if (!is_dry(run))
		add_arrow(run, NULL, false, text->kind == VALUE_WORD ? text->text : value_format(text), "");
	return true;
}

static bool run_erratum(struct run *run, const struct statement *statement)
{
	const struct erratum *erratum = statement->erratum;
	struct departure **end = &run->outcome->departures;

	if (!erratum->kind) {
		const struct definition *named =
			suite_find(run->suite, DEFINITION_ERRATUM, erratum->name, run->frame->source);

		if (!named)
			complain("there is no erratum %s", erratum->name);
		erratum = named->body->erratum;
	}
	while (*end && (*end)->erratum != erratum)
		end = &(*end)->next;
	if (!*end) {
		*end = NEW(struct departure);
		**end = (struct departure){ erratum, statement->name, NULL };
	}
	return true;
}

static int64_t milliseconds(const struct value *time)
{
	double seconds = value_real(time, "a time");

	if (seconds < 0 || seconds > MAX_SECONDS)
		complain("a time must be from 0 to %.0f seconds, not %s", MAX_SECONDS, time->text);
	return llround(1000 * seconds);
}

static bool run_time(struct run *run, const struct statement *statement)
{
	const struct value *time = evaluate(run, statement->value),
			   *options = evaluate_options(run, statement->options);
	const struct value *since = value_get(options, "since");
	bool is_range = time->kind == VALUE_RANGE && statement->kind == STATEMENT_AFTER;
	int64_t start = since ? milliseconds(since) : run->now_ms;
	int64_t first = start + milliseconds(is_range ? time->members[0].value : time);
	int64_t last = is_range ? start + milliseconds(time->members[1].value) : first;

	check_options(options, "since");
	if (run->together)
		complain("time cannot pass inside 'together'");
	if (is_dry(run)) {
		describe_step(run, "%s %s s%s",
			      statement->kind == STATEMENT_WAIT	   ? "wait"
			      : statement->kind == STATEMENT_AFTER ? "after"
								   : "within",
			      value_format(time), since ? " since an earlier moment" : "");
		needs_note_time(run, last - start);
		run->needs->awaits_something = statement->kind != STATEMENT_WAIT;
		return true;
	}
	if (run->instance)
		return (statement->kind == STATEMENT_WAIT ? instance_sleep : instance_await_event)(run->instance, last);
	if (statement->kind == STATEMENT_WAIT)
		return wait_until(run, last);
	return await_event(run, statement->kind == STATEMENT_WITHIN ? start : first, last);
}

enum manner {
	AT_ONCE,
	AWAITS,	 /* in real time, it may be tried again when more has arrived */
	SETS_UP, /* it is about a whole service, and is passed over in an instance */
};

static const struct {
	bool (*run)(struct run *run, const struct statement *statement);
	enum manner manner;
} actions[] = {
	[STATEMENT_SEND] = { run_message, AT_ONCE },
	[STATEMENT_EXPECT] = { run_message, AWAITS },
	[STATEMENT_CONTROL] = { run_control, SETS_UP },
	[STATEMENT_USE] = { run_use, AT_ONCE },
	[STATEMENT_SERVE] = { run_serve, SETS_UP },
	[STATEMENT_PREAMBLE] = { run_amble, AT_ONCE },
	[STATEMENT_POSTAMBLE] = { run_amble, AT_ONCE },
	[STATEMENT_LET] = { run_let, AT_ONCE },
	[STATEMENT_VARIANT] = { run_variant, SETS_UP },
	[STATEMENT_SELECT] = { run_select, SETS_UP },
	[STATEMENT_NEEDS] = { run_needs, SETS_UP },
	[STATEMENT_ASSUME] = { run_assume, SETS_UP },
	[STATEMENT_EDITION] = { run_edition, SETS_UP },
	[STATEMENT_COUNTS] = { run_counts, SETS_UP },
	[STATEMENT_COUNTER] = { run_counter, SETS_UP },
	[STATEMENT_HEARS] = { run_hears, AWAITS },
	[STATEMENT_ASSERT] = { run_assert, AT_ONCE },
	[STATEMENT_NOTE] = { run_note, AT_ONCE },
	[STATEMENT_ERRATUM] = { run_erratum, SETS_UP },
	[STATEMENT_WAIT] = { run_time, AT_ONCE },
	[STATEMENT_AFTER] = { run_time, AT_ONCE },
	[STATEMENT_WITHIN] = { run_time, AT_ONCE },
	[STATEMENT_IF] = { run_if, AT_ONCE },
	[STATEMENT_FOR] = { run_for, AT_ONCE },
	[STATEMENT_WHILE] = { run_while, AT_ONCE },
	[STATEMENT_EITHER] = { run_either, AWAITS },
	[STATEMENT_OPTIONAL] = { run_optional, AT_ONCE },
	[STATEMENT_UNORDERED] = { run_unordered, AWAITS },
	[STATEMENT_SEQUENCE] = { run_sequence, AT_ONCE },
	[STATEMENT_TOGETHER] = { run_together, AT_ONCE },
};

bool run_statement(struct run *run, const struct statement *statement)
{
	enum manner manner = actions[statement->kind].manner;

	run->frame->line = statement->line;
	if (run->service || (run->instance && manner != SETS_UP))
		service_note_statement(statement);
	if (manner == AWAITS)
		return run_patiently(run, actions[statement->kind].run, statement);
	return (run->instance && manner == SETS_UP) || actions[statement->kind].run(run, statement);
}
