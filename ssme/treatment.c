/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ssme/treatment.h"

#include <stdlib.h>

#include "bcsm/processing.h"
#include "cph/inband.h"
#include "cph/segment.h"

bool treatment_init(struct treatment *treatment, struct runtime *runtime, const InformationToSend_t *information,
		    const Cause_t *cause)
{
	treatment->cause = cause ? cause_decode(inap_octets(cause)) : runtime->settings.treatment_cause;
	treatment->announcement = information ? announcement_new(runtime, information) : NULL;
	return !information || treatment->announcement;
}

void treatment_free(struct treatment *treatment)
{
	free(treatment->announcement);
}

void treatment_describe(const struct treatment *treatment, char *text, size_t size)
{
	text_append(text, size, ", %s", treatment->announcement ? "announce and " : "");
	if (treatment->continues)
		text_append(text, size, "continue");
	else
		text_append(text, size, "release with cause %u", cause_value(treatment->cause));
}

/* On a leg that waits at its trigger while the caller listens. */
struct playing {
	struct attachment attachment;
	struct timer timer;
	uint64_t end_ms; /* by the setting treatment-timer */
	located_cause cause;
	bool continues;
	bool is_cut_short;
};

static struct leg *caller_of(struct leg *leg)
{
	struct leg *calling = leg->is_calling ? leg : leg->partner;

	return calling && calling->port ? calling : NULL;
}

static void destroy(struct playing *playing)
{
	timer_stop(&leg_runtime(playing->attachment.leg)->timers, &playing->timer);
	leg_detach(&playing->attachment);
	free(playing);
}

static void notify(struct attachment *attachment, enum leg_event event)
{
	if (leg_event_ends_conversation(event))
		destroy(container_of(attachment, struct playing, attachment));
}

static const struct attachment_ops playing_ops = { .notify = notify };

static void conclude(struct playing *playing)
{
	const struct playing was = *playing;
	struct leg *leg = playing->attachment.leg, *calling = caller_of(leg);

	destroy(playing);
	if (!was.continues) {
		segment_release(leg->segment, was.cause);
		return;
	}
	if (was.is_cut_short && calling)
		leg_send(calling, SIGNAL(SIGNAL_INBAND, { "event", "stop" }));
	/* If an SCF has meanwhile been asked about the call, its instruction resumes the leg. */
	if (leg_is_waiting(leg) && !leg->segment->outstanding)
		leg_resume(leg);
}

static void timer_expired(struct timer *timer)
{
	conclude(container_of(timer, struct playing, timer));
}

bool treatment_takes_signal(struct leg *leg, const struct signal *signal)
{
	struct timers *timers = &leg_runtime(leg)->timers;
	struct attachment *attachment;
	struct playing *playing;

	if (signal->type != SIGNAL_DATA || !leg->is_calling ||
	    !(signal_says(signal, "played") || signal_is_still_playing(signal)))
		return false;
	attachment = leg_attachment(leg, &playing_ops);
	if (!attachment && leg->partner)
		attachment = leg_attachment(leg->partner, &playing_ops);
	if (!attachment)
		return false;
	playing = container_of(attachment, struct playing, attachment);
	playing->is_cut_short = signal_is_still_playing(signal);
	if (playing->is_cut_short)
		timer_start(timers, &playing->timer, playing->end_ms - timers->now, timer_expired);
	else
		conclude(playing);
	return true;
}

/* False if there is nothing to wait for, or no memory to wait with. */
static bool play(const struct treatment *treatment, struct leg *leg)
{
	struct runtime *runtime = leg_runtime(leg);
	uint64_t ms = treatment->announcement->ms, limit = runtime->settings.treatment_timer;
	struct leg *calling = caller_of(leg);
	struct playing *playing;

	if (!calling)
		return false;
	leg_announce(calling, treatment->announcement);
	playing = ms && limit ? runtime_alloc(runtime, sizeof(*playing)) : NULL;
	if (!playing)
		return false;
	playing->cause = treatment->cause;
	playing->continues = treatment->continues;
	playing->is_cut_short = ms > limit;
	playing->end_ms = runtime->timers.now + limit;
	leg_attach(leg, &playing->attachment, &playing_ops);
	timer_start(&runtime->timers, &playing->timer, ms > limit ? limit : ms, timer_expired);
	return true;
}

enum admission treatment_apply(const struct treatment *treatment, struct leg *leg)
{
	if (treatment->announcement && play(treatment, leg))
		return ADMISSION_TAKEN;
	if (treatment->continues)
		return ADMISSION_PASS;
	segment_release(leg->segment, treatment->cause);
	return ADMISSION_TAKEN;
}
