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

static bool keep_details(struct call_info *info, const struct call_info *details, uint8_t event)
{
	struct octets gvns = call_info_get(details, CALL_BACKWARD_GVNS);

	call_info_remove_all(info, PARAMS_OF_COMPONENT);
	return !details->length || (call_info_update(info, details, PARAMS_OF_COMPONENT) &&
				    call_info_set(info, CALL_COMPONENT_EVENT, (struct octets){ &event, 1 }) &&
				    (!gvns.data || call_info_set(info, CALL_ANSWER_GVNS, gvns)));
}

/* Only a signal straight from the party has a ref. The halves further from the party get its details from here. */
void leg_note_details(struct leg *leg, const struct signal *signal)
{
	enum bcsm_event event = signal_get(signal, "ref") ? event_of(signal) : EV_NONE;
	struct call_info details = { 0 };
	struct runtime *runtime = leg_runtime(leg);
	bool good;

	if (!event)
		return;
	good = (!signal_get(signal, "component") && !signal_get(signal, "component-type") &&
		!signal_get(signal, "component-id") && !signal_get(signal, "backward-gvns")) ||
	       call_info_from_keys(&details, &signal->keys, NULL);
	if (!details.length && !call_info_get(&leg->attempt.info, CALL_COMPONENT_EVENT).data)
		leg = NULL;
	for (; leg; leg = leg->partner ? leg_beyond(leg->partner) : NULL)
		good &= keep_details(&leg->attempt.info, &details, event);
	call_info_free(&details);
	if (!good)
		runtime_out_of_memory(runtime);
}

size_t leg_select_details(const struct leg *leg, struct octets values[CALL_PARAM_COUNT])
{
	const struct call_info *info = &leg->attempt.info;
	struct octets came_with = call_info_get(info, CALL_COMPONENT_EVENT);
	enum bcsm_event event = dp_ends_leg(leg->bcsm.dp) ? EV_RELEASE : leg->bcsm.event;
	bool is_current = came_with.data ? came_with.data[0] == event : dps[leg->bcsm.dp].stage == STAGE_SET_UP;
	size_t count = 0;

	for (enum call_param param = PARAMS_OF_COMPONENT.first; param <= PARAMS_OF_COMPONENT.last; param++) {
		values[param] = is_current ? call_info_get(info, param) : (struct octets){ 0 };
		count += values[param].data != NULL;
	}
	if (event != EV_ANSWER)
		values[CALL_ANSWER_GVNS] = (struct octets){ 0 };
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
