/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/backlog.h"

#include <stdlib.h>
#include <string.h>

#include "base/outbox.h"

static void details_free(struct details *details)
{
	if (details)
		call_info_free(&details->info);
	free(details);
}

/* Where the details of the next event are, or would go. */
static struct details **note_of(struct backlog *backlog)
{
	struct details **at = &backlog->waiting;

	while (*at && (*at)->place < backlog->count)
		at = &(*at)->next;
	return at;
}

void backlog_forget_note(struct backlog *backlog)
{
	struct details **note = note_of(backlog);

	details_free(*note);
	*note = NULL;
}

void backlog_note(struct backlog *backlog, struct runtime *runtime, const struct ssf_primitive *keys)
{
	struct details *details = runtime_alloc(runtime, sizeof(*details) + primitive_copy_size(keys));

	backlog_forget_note(backlog);
	if (!details)
		return;
	details->place = backlog->count;
	details->keys = primitive_copy(keys, details + 1);
	if (!call_info_from_keys(&details->info, keys, NULL))
		runtime_out_of_memory(runtime);
	*note_of(backlog) = details;
}

bool backlog_add(struct backlog *backlog, enum bcsm_event event)
{
	size_t reserved = event == EV_RELEASE ? 0 : event == EV_ANSWER ? 1 : 2;

	if (backlog->count + reserved >= sizeof(backlog->events))
		return false;
	backlog->events[backlog->count++] = event;
	return true;
}

enum bcsm_event backlog_take(struct backlog *backlog)
{
	enum bcsm_event event = backlog->events[0];

	if (!backlog->count)
		return EV_NONE;
	memmove(backlog->events, backlog->events + 1, --backlog->count);
	details_free(backlog->present);
	backlog->present = NULL;
	if (backlog->waiting && !backlog->waiting->place) {
		backlog->present = backlog->waiting;
		backlog->present->event = event;
		backlog->waiting = backlog->waiting->next;
	}
	for (struct details *details = backlog->waiting; details; details = details->next)
		details->place--;
	return event;
}

enum bcsm_event backlog_take_newest(struct backlog *backlog)
{
	while (backlog->count > 1)
		backlog_take(backlog);
	return backlog_take(backlog);
}

bool backlog_holds(const struct backlog *backlog, enum bcsm_event event)
{
	return backlog->count && memchr(backlog->events, event, backlog->count);
}

const struct details *backlog_details(const struct backlog *backlog, enum bcsm_event event)
{
	return backlog->present && backlog->present->event == event ? backlog->present : NULL;
}

const char *backlog_feature_code(const struct backlog *backlog)
{
	const struct details *details = backlog_details(backlog, EV_SERVICE_FEATURE);

	return details ? ssf_primitive_get(&details->keys, "digits") : NULL;
}

void backlog_clear(struct backlog *backlog)
{
	backlog_take_newest(backlog);
	backlog_forget_note(backlog);
	details_free(backlog->present);
	backlog->present = NULL;
}
