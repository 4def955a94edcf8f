/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Channels, their names, and the events that wait on them. */
#include <ctype.h>
#include <string.h>

#include "tester/complaint.h"
#include "tester/disturb/disturbance.h"
#include "tester/serve/beside.h"

#define MAX_EVENTS_SHOWN 8

enum channel_kind kind_of_name(const char *name)
{
	if (name[0] == 'L' && name[1] && !name[1 + strspn(name + 1, "0123456789")])
		return CHANNEL_DIALOGUE;
	if (!isupper((unsigned char)*name) || !strcmp(name, "SSF"))
		complain("%s cannot name a dialogue, party or connection", name);
	return strncmp(name, "SigCon", strlen("SigCon")) ? CHANNEL_LEG : CHANNEL_CONNECTION;
}

void add_channel(struct run *run, struct channel *channel, enum channel_kind kind)
{
	channel->kind = kind;
	*(run->last_channel ? &run->last_channel->next : &run->channels) = channel;
	run->last_channel = channel;
}

void bind_name(struct run *run, const char *name, struct channel *channel)
{
	struct binding *binding = NEW(struct binding);

	*binding = (struct binding){ name, channel, run->progress.bindings };
	run->progress.bindings = binding;
	map_set(&run->progress.channels, name, channel);
	channel->name = name;
}

struct channel *bound_channel(const struct run *run, const char *name)
{
	return map_get(run->progress.channels, name);
}

const char *channel_name(const struct channel *channel)
{
	if (channel->name)
		return channel->name;
	return channel->kind == CHANNEL_DIALOGUE ? "L?" : "?";
}

struct event *add_event(struct run *run, struct channel *channel, const struct value *record, const char *text)
{
	struct event *event = NEW(struct event);

	*event = (struct event){ .channel = channel, .record = record, .text = text, .time_ms = present_ms(run) };
	*(run->last_event ? &run->last_event->next : &run->events) = event;
	run->last_event = event;
	if (!channel) {
		run->stray = run->stray ? run->stray : event;
		return event;
	}
	if (channel->last_event)
		channel->last_event->next_on_channel = event;
	channel->last_event = event;
	if (!channel->waiting)
		channel->waiting = event;
	return event;
}

static struct event *first_of_interest(const struct run *run)
{
	return run->progress.dealt_with ? run->progress.dealt_with->next : run->events;
}

const struct event *first_loud_event(const struct run *run, const struct channel *channel)
{
	const struct event *event = channel ? channel->waiting : first_of_interest(run);

	while (event && (event->is_gone || event->is_quiet))
		event = channel ? event->next_on_channel : event->next;
	return event;
}

static const char *event_text(const struct event *event)
{
	return event->channel ? format("%s ? %s", channel_name(event->channel), event->text) : event->text;
}

bool failed_by_event(struct run *run, const char *expected, const struct event *event)
{
	return failed(run, "expected %s\n  received %s", expected, event_text(event));
}

const char *message_text(const struct message *message, bool is_send)
{
	const struct value *parts[] = { message->head, message->detail, message->value };
	struct buffer out = { 0 };

	buffer_print(&out, "%s %c%s%s", message->subject, is_send ? '!' : '?', message->answer ? " " : "",
		     message->answer ? message->answer : "");
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		if (parts[i])
			buffer_print(&out, " %s", value_format(parts[i]));
	}
	for (size_t i = 0; i < message->options->count; i++)
		buffer_print(&out, " %s=%s", message->options->members[i].name,
			     value_format(message->options->members[i].value));
	return out.data;
}

/* The event that was in the way, and why it would not do. */
struct miss {
	const struct event *event;
	struct matching matching;
};

static void take_up_to(struct run *run, struct event *last)
{
	struct channel *channel = last->channel;
	struct event *event;

	while (channel->waiting != last->next_on_channel) {
		event = channel->waiting;
		event->is_gone = true;
		event->taken_before = run->progress.last_taken;
		run->progress.last_taken = event;
		channel->waiting = event->next_on_channel;
	}
	/* A quiet event of a channel that has a name is found through the channel. */
	while ((event = first_of_interest(run)) && (event->is_gone || (event->is_quiet && event->channel->name)))
		run->progress.dealt_with = event;
}

/* Takes the channel's next event if it matches, and with it any quiet ones before it. */
static bool take(struct run *run, const struct channel *channel, const struct value *pattern, struct miss *miss)
{
	for (struct event *event = channel->waiting; event; event = event->next_on_channel) {
		struct matching matching = { .captures = run->progress.variables };

		if (match(&matching, pattern, event->record)) {
			run->progress.variables = matching.captures;
			take_up_to(run, event);
			return true;
		}
		if (!miss->event && (!event->is_quiet || event->is_end))
			*miss = (struct miss){ event, matching };
		if (!event->is_quiet)
			break;
	}
	return false;
}

static const char *difference(const struct matching *matching)
{
	const char *path = matching->path;

	/* The kind and name of a message are plain to see. */
	if (*path == '.' && strncmp(path, ".value", strlen(".value")) != 0)
		return "";
	if (*path == '.')
		path = strchr(path + 1, '.') ? strchr(path + 1, '.') + 1 : "the value";
	if (matching->fault)
		return format("\n  in %s, %s", path, matching->fault);
	return format("\n  %s is %s, not %s", path, matching->found ? value_format(matching->found) : "absent",
		      matching->wanted->kind == VALUE_OMIT ? "absent" : value_format(matching->wanted));
}

static bool failed_to_arrive(struct run *run, const struct expectation *expectation)
{
	struct buffer others = { 0 };
	unsigned int shown = 0;

	for (const struct event *event = run->events; event && shown < MAX_EVENTS_SHOWN; event = event->next) {
		if (!event->is_gone && !event->is_quiet && ++shown)
			buffer_print(&others, "\n  waiting: %s", event_text(event));
	}
	return failed(run, "expected %s\n  received nothing%s%s", message_text(expectation->message, false),
		      expectation->channel && expectation->channel->has_ended ? ", and it has ended" : "",
		      buffer_text(&others));
}

bool expect_event(struct run *run, const struct expectation *expectation)
{
	const char *subject = expectation->message->subject;
	struct miss miss = { 0 };

	if (is_dry(run)) {
		capture_unknown(&run->progress.variables, expectation->pattern);
		return true;
	}
	if (expectation->channel && take(run, expectation->channel, expectation->pattern, &miss))
		return true;
	for (const struct event *event = first_of_interest(run); !expectation->channel && event; event = event->next) {
		struct channel *channel = event->channel;

		if (!channel || channel->waiting != event || channel->name || channel->kind != kind_of_name(subject) ||
		    (expectation->admits && !expectation->admits(channel, expectation->message)))
			continue;
		if (take(run, channel, expectation->pattern, &miss)) {
			bind_name(run, subject, channel);
			return true;
		}
	}
	run->is_starved |= !miss.event;
	if (!miss.event)
		return failed_to_arrive(run, expectation);
	return failed(run, "expected %s\n  received %s%s", message_text(expectation->message, false),
		      event_text(miss.event), difference(&miss.matching));
}

void return_to(struct run *run, const struct progress *progress)
{
	for (const struct binding *each = run->progress.bindings; each != progress->bindings; each = each->next)
		each->channel->name = NULL;
	for (struct event *event = run->progress.last_taken; event != progress->last_taken;
	     event = event->taken_before) {
		event->is_gone = false;
		event->channel->waiting = event;
	}
	run->progress = *progress;
}

static bool check_trouble(struct run *run)
{
	return !iut_in_trouble(run->iut) || failed(run, "%s", run->iut->trouble.text);
}

void forget_events(struct run *run)
{
	for (const struct event *event = run->events; event; event = event->next) {
		if (event->channel)
			event->channel->waiting = event->channel->last_event = NULL;
	}
	run->events = run->last_event = run->progress.dealt_with = NULL;
	run->stray = NULL;
}

bool commit(struct run *run)
{
	const struct event *event;

	run->commitments += !!run->instance;
	if (!run->iut)
		return true;
	/* In real time a wait ends early by the tolerance, and is made up for here. */
	while (!first_loud_event(run, NULL) && present_ms(run) < run->now_ms && !iut_in_trouble(run->iut))
		iut_listen(run->iut, run->now_ms - present_ms(run));
	event = first_loud_event(run, NULL);
	if (event)
		return failed_by_event(run, "nothing more", event);
	forget_events(run);
	run->now_ms = present_ms(run);
	run->commitments++;
	disturbance_step(run);
	return check_trouble(run);
}

bool collect(struct run *run)
{
	do
		iut_settle(run->iut);
	while (disturbance_answer(run) || beside_run(run));
	watch_view(run);
	return run->stray ? failed(run, "received %s", run->stray->text) : check_trouble(run);
}
