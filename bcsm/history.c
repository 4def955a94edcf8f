/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/history.h"

#include <stdlib.h>
#include <string.h>

struct meeting {
	struct meeting *earlier;
	uint64_t trigger;
	unsigned int users;
	enum half side;
	char called[];
};

struct history history_copy(const struct history *history)
{
	if (history->last)
		history->last->users++;
	return *history;
}

void history_forget_numbers(struct history *history)
{
	struct meeting *meeting = history->last;

	while (meeting && !--meeting->users) {
		struct meeting *earlier = meeting->earlier;

		free(meeting);
		meeting = earlier;
	}
	history->last = NULL;
}

void history_free(struct history *history)
{
	history_forget_numbers(history);
	*history = (struct history){ 0 };
}

bool history_holds(const struct history *history, uint64_t trigger, const char *called, const char *dialled)
{
	bool is_as_dialled = !strcmp(called, dialled);

	for (const struct meeting *meeting = history->last; meeting; meeting = meeting->earlier) {
		size_t length = strlen(meeting->called);

		if (meeting->trigger == trigger && !strncmp(meeting->called, called, length) &&
		    (!called[length] || is_as_dialled))
			return true;
	}
	return false;
}

void history_add(struct history *history, struct runtime *runtime, enum dp dp, enum trigger_mode mode, uint64_t trigger,
		 const char *called)
{
	size_t size = strlen(called) + 1;
	struct meeting *meeting = runtime_alloc(runtime, sizeof(*meeting) + size);

	history->met[mode] |= BIT(dp);
	if (!meeting)
		return;
	*meeting = (struct meeting){ history->last, trigger, 1, dps[dp].half };
	memcpy(meeting->called, called, size);
	history->last = meeting;
}

void history_enter_terminating_half(struct history *history, const char *called)
{
	const struct meeting *last = history->last;

	if (last && last->side == HALF_T && !strcmp(last->called, called))
		return;
	history_forget_numbers(history);
	*history = (struct history){ .redirections = history->redirections };
}
