/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/backlog.h"

#include <stdlib.h>
#include <string.h>

struct feature {
	struct feature *next;
	char code[];
};

static bool add_feature(struct backlog *backlog, struct runtime *runtime, const char *code)
{
	struct feature *feature = runtime_alloc(runtime, sizeof(*feature) + strlen(code) + 1);
	struct feature **end = &backlog->features;

	if (!feature)
		return false;
	memcpy(feature->code, code, strlen(code) + 1);
	while (*end)
		end = &(*end)->next;
	*end = feature;
	return true;
}

bool backlog_add(struct backlog *backlog, struct runtime *runtime, enum bcsm_event event, const char *code)
{
	size_t reserved = event == EV_RELEASE ? 0 : event == EV_ANSWER ? 1 : 2;

	if (backlog->count + reserved >= sizeof(backlog->events) ||
	    (event == EV_SERVICE_FEATURE && !add_feature(backlog, runtime, code ? code : "")))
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
	if (event == EV_SERVICE_FEATURE) {
		free(backlog->present);
		backlog->present = backlog->features;
		backlog->features = backlog->features->next;
	}
	return event;
}

bool backlog_holds(const struct backlog *backlog, enum bcsm_event event)
{
	return backlog->count && memchr(backlog->events, event, backlog->count);
}

const char *backlog_feature_code(const struct backlog *backlog)
{
	return backlog->present && backlog->present->code[0] ? backlog->present->code : NULL;
}

void backlog_clear(struct backlog *backlog)
{
	while (backlog_take(backlog))
		;
	free(backlog->present);
	backlog->present = NULL;
}
