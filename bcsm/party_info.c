/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/party_info.h"

#include <strings.h>

/* Details of events */

/* The event that a signal causes; for a release, whichever that turns out to be. */
static enum bcsm_event event_of(const struct signal *signal)
{
	static const enum bcsm_event events[SIGNAL_COUNT] = {
		[SIGNAL_ANSWER] = EV_ANSWER,   [SIGNAL_RELEASE] = EV_RELEASE, [SIGNAL_FEATURE] = EV_SERVICE_FEATURE,
		[SIGNAL_SUSPEND] = EV_SUSPEND, [SIGNAL_RESUME] = EV_RESUME,
	};

	if (signal->type == SIGNAL_PROGRESS && !strcasecmp(signal_get(signal, "event"), "alerting"))
		return EV_ALERTING;
	return events[signal->type];
}

static bool has_details(const struct signal *signal)
{
	static const char *const keys[] = { "digits", "component", "component-type", "component-id", "backward-gvns" };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		if (signal_get(signal, keys[i]))
			return true;
	}
	return false;
}

void leg_note_details(struct leg *leg, const struct signal *signal)
{
	if (signal->type == SIGNAL_DETAILS || (event_of(signal) && has_details(signal)))
		backlog_note(&leg->backlog, leg_runtime(leg), &signal->keys);
}

void leg_forward_details(struct leg *leg, const struct signal *signal)
{
	const struct details *details = leg->partner ? backlog_details(&leg->partner->backlog, event_of(signal)) : NULL;

	if (details && leg_beyond(leg))
		port_send(leg->port, &(struct signal){ .type = SIGNAL_DETAILS, .keys = details->keys });
}

/* In set-up the party has done nothing since its SetupInd, whose component is among the attempt's parameters. */
size_t leg_select_details(const struct leg *leg, struct octets values[CALL_PARAM_COUNT])
{
	static const struct call_info nothing;
	const struct details *details =
		backlog_details(&leg->backlog, dp_ends_leg(leg->bcsm.dp) ? EV_RELEASE : leg->bcsm.event);
	const struct call_info *info = dps[leg->bcsm.dp].stage == STAGE_SET_UP ? &leg->attempt.info : &nothing;
	size_t count = 0;

	if (details) {
		info = &details->info;
		values[CALL_ANSWER_GVNS] = call_info_get(info, CALL_BACKWARD_GVNS);
		count += values[CALL_ANSWER_GVNS].data != NULL;
	}
	for (enum call_param param = PARAMS_OF_COMPONENT.first; param <= PARAMS_OF_COMPONENT.last; param++) {
		values[param] = call_info_get(info, param);
		count += values[param].data != NULL;
	}
	return count;
}

/* The answer */

/* From the far end backwards, as the answer itself has come. */
static bool collect_backward(struct call_info *backward, const struct leg *calling)
{
	const struct leg *called = calling->partner, *next = called ? leg_beyond(called) : NULL;

	return (!next || !next->is_calling || collect_backward(backward, next)) &&
	       call_info_update(backward, &calling->attempt.info, PARAMS_BACKWARD) &&
	       (!called || call_info_update(backward, &called->attempt.info, PARAMS_BACKWARD));
}

void leg_send_answer(struct leg *leg)
{
	struct call_info backward = { 0 };
	struct call_keys keys;

	keys.count = 0;
	if (leg->port->endpoint && !collect_backward(&backward, leg))
		runtime_out_of_memory(leg_runtime(leg));
	if (backward.length)
		call_info_to_keys(&backward, PARAMS_BACKWARD, 0, &keys);
	leg_send(leg, &(struct signal){ .type = SIGNAL_ANSWER, .keys = { NULL, keys.params, keys.count } });
	call_info_free(&backward);
}
