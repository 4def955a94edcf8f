/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A circuit's states and their timers, and how it is seized and cleared. */
#include "protocol/isup/circuit.h"

#include <stdlib.h>
#include <string.h>

bool kept_add(struct kept *kept, struct octets octets)
{
	uint8_t *data = realloc(kept->data, kept->length + octets.length + 1);

	if (!data)
		return false;
	memcpy(data + kept->length, octets.data, octets.length);
	*kept = (struct kept){ data, kept->length + octets.length };
	return true;
}

void kept_clear(struct kept *kept)
{
	free(kept->data);
	*kept = (struct kept){ 0 };
}

/* States */

static void send_release(struct circuit *circuit)
{
	struct isup_message message;

	isup_begin(&message, ISUP_REL);
	isup_add(&message, ISUP_CAUSE, (struct octets){ circuit->cause, circuit->cause_length });
	call_send(circuit, SIGNAL_RELEASE, &message);
}

static void time_is_up(struct timer *timer);

static void wait_for(struct circuit *circuit, uint64_t ms)
{
	if (ms)
		timer_start(&exchange_of(circuit)->timers, &circuit->timer, ms, time_is_up);
	else
		timer_stop(&exchange_of(circuit)->timers, &circuit->timer);
}

static void give_up_waiting(struct circuit *circuit, const char *awaited, uint8_t cause)
{
	circuit_complain(circuit, ISUP_TIME_OUTS, "no %s has come", awaited);
	circuit_release(circuit, cause, -1, true);
}

static void time_is_up(struct timer *timer)
{
	struct circuit *circuit = container_of(timer, struct circuit, timer);
	const struct exchange *exchange = exchange_of(circuit);
	uint64_t waited_ms = exchange->timers.now - circuit->since_ms;

	if (circuit->state == CIRCUIT_CHECKING) {
		give_up_waiting(circuit, "COT", CAUSE_TEMPORARY_FAILURE);
	} else if (circuit->state == CIRCUIT_SEIZED && !circuit->call.is_outgoing) {
		call_send_early_acm(circuit);
	} else if (circuit->state == CIRCUIT_SEIZED) {
		give_up_waiting(circuit, "ACM", CAUSE_TIMER_EXPIRY);
	} else if (circuit->state == CIRCUIT_ADDRESSED) {
		give_up_waiting(circuit, "answer", CAUSE_NO_ANSWER);
	} else if (circuit->state == CIRCUIT_RESETTING) {
		circuit_send_bare(circuit, ISUP_RSC);
		wait_for(circuit, maintenance_interval(circuit, ISUP_RSC, ISUP_T16, waited_ms));
	} else if (waited_ms < (uint64_t)exchange->settings[ISUP_T5]) {
		send_release(circuit);
		wait_for(circuit,
			 OSMO_MIN((uint64_t)exchange->settings[ISUP_T1], exchange->settings[ISUP_T5] - waited_ms));
	} else {
		circuit_complain(circuit, ISUP_TIME_OUTS, "no RLC has come, so it is reset");
		circuit_reset(circuit);
	}
}

static uint64_t time_in_state(const struct circuit *circuit)
{
	const int64_t *settings = exchange_of(circuit)->settings;

	switch (circuit->state) {
	case CIRCUIT_CHECKING:
		return settings[ISUP_T8];
	case CIRCUIT_SEIZED:
		return settings[circuit->call.is_outgoing ? ISUP_T7 : ISUP_EARLY_ACM];
	case CIRCUIT_ADDRESSED:
		return circuit->call.is_outgoing ? settings[ISUP_T9] : 0;
	case CIRCUIT_RELEASING:
		return OSMO_MIN(settings[ISUP_T1], settings[ISUP_T5]);
	case CIRCUIT_RESETTING:
		return settings[ISUP_T16];
	default:
		return 0;
	}
}

void circuit_review(struct circuit *circuit)
{
	if (circuit->state != CIRCUIT_IDLE || circuit->blocking != UNBLOCKED || circuit->is_blocked_far ||
	    circuit->has_failed_far)
		llist_del_init(&circuit->free);
	else if (llist_empty(&circuit->free))
		llist_add_tail(&circuit->free, &circuit->trunk->free[!is_controlled_here(circuit)]);
}

void circuit_enter(struct circuit *circuit, enum circuit_state state)
{
	circuit->state = state;
	circuit->since_ms = exchange_of(circuit)->timers.now;
	wait_for(circuit, time_in_state(circuit));
	circuit_review(circuit);
}

void circuit_give_ref(struct circuit *circuit, uint32_t ref)
{
	circuit->call.ref = ref;
	hash_insert(&exchange_of(circuit)->calls, &circuit->by_ref, ref);
}

/* Clearing */

static void call_end(struct exchange *exchange, struct call *call, located_cause cause)
{
	char value[NUMBER_TEXT_SIZE], location[NUMBER_TEXT_SIZE];
	struct ssf_param params[] = { { 0 },
				      { "cause", text_from_number(cause_value(cause), value) },
				      { "cause-location",
					text_from_number(cause_location(cause, LOCATION_TRANSIT), location) } };

	if (call->ref && cause)
		exchange_indicate(exchange, call->ref, SIGNAL_RELEASE, params,
				  ARRAY_SIZE(params) - !strcmp(location, "0"));
	kept_clear(&call->early);
	kept_clear(&call->charging);
	free(call->onward);
	free(call->pending);
}

static struct call take_call_off(struct circuit *circuit)
{
	struct call call = circuit->call;

	if (call.ref)
		hash_remove(&exchange_of(circuit)->calls, &circuit->by_ref);
	circuit->call = (struct call){ 0 };
	return call;
}

void circuit_drop_call(struct circuit *circuit, located_cause cause)
{
	struct call call = take_call_off(circuit);

	call_end(exchange_of(circuit), &call, cause);
}

static void start_release(struct circuit *circuit, located_cause cause, int diagnostic)
{
	cause_encode(cause, LOCATION_TRANSIT, circuit->cause);
	circuit->cause[2] = diagnostic;
	circuit->cause_length = diagnostic < 0 ? 2 : 3;
	send_release(circuit);
	circuit_enter(circuit, CIRCUIT_RELEASING);
}

void circuit_release(struct circuit *circuit, located_cause cause, int diagnostic, bool tells_user)
{
	start_release(circuit, cause, diagnostic);
	circuit_drop_call(circuit, tells_user ? cause : 0);
}

/* Q.764, 2.8.1 */
void circuit_give_up(struct circuit *circuit, enum circuit_state state)
{
	struct call call = take_call_off(circuit);

	if (state == CIRCUIT_RELEASING)
		start_release(circuit, CAUSE_TEMPORARY_FAILURE, -1);
	else
		circuit_enter(circuit, state);
	if (!call.is_outgoing || call.has_backward || call.repeats++ == MAX_REPEATS) {
		call_end(exchange_of(circuit), &call, CAUSE_TEMPORARY_FAILURE);
		return;
	}
	llist_del_init(&circuit->free);
	call_place(exchange_of(circuit), &call);
	circuit_review(circuit);
}

void circuit_reset(struct circuit *circuit)
{
	circuit_send_bare(circuit, ISUP_RSC);
	circuit->is_blocked_far = false;
	circuit_give_up(circuit, CIRCUIT_RESETTING);
}

/* Seizing */

static struct circuit *hunt(struct trunk *trunk)
{
	struct llist_head *list = &trunk->free[llist_empty(&trunk->free[0])];

	if (llist_empty(list) || !trunk->is_reachable)
		return NULL;
	for (size_t i = 0; trunk->hunting != HUNT_LONGEST_IDLE; i++) {
		struct circuit *circuit = &trunk->circuits[trunk->hunting == HUNT_UP ? i : trunk->count - 1 - i];

		if (!llist_empty(&circuit->free))
			return circuit;
	}
	return llist_first_entry(list, struct circuit, free);
}

/* The length of its longest prefix of these digits, or -1. */
static int fit(const struct trunk *trunk, const char *digits)
{
	int best = -1;

	for (size_t i = 0; i < trunk->prefix_count; i++) {
		int length = (int)strlen(trunk->prefixes[i]);

		best = length > best && !strncmp(digits, trunk->prefixes[i], length) ? length : best;
	}
	return best;
}

/* The trunks with the longest prefix are tried in the order in which they were given. */
static struct circuit *free_circuit_for(struct exchange *exchange, const char *digits, uint8_t *cause)
{
	struct circuit *circuit = NULL;
	struct trunk *trunk;
	int best = -1;

	llist_for_each_entry(trunk, &exchange->trunks, node) {
		int length = fit(trunk, digits);

		if (length > best || (length == best && best >= 0 && !circuit)) {
			best = length;
			circuit = hunt(trunk);
		}
	}
	*cause = best < 0 ? CAUSE_NO_ROUTE : CAUSE_NO_CIRCUIT;
	return circuit;
}

void call_place(struct exchange *exchange, struct call *call)
{
	struct octets octets = { call->early.data, call->early.length };
	uint8_t cause = CAUSE_RESOURCE_UNAVAILABLE;
	struct circuit *circuit = NULL;
	struct isup_message iam;
	struct number called;

	if (isup_read(octets, &iam) && number_decode(isup_find(&iam, ISUP_CALLED), &called))
		circuit = free_circuit_for(exchange, called.digits, &cause);
	if (!circuit) {
		exchange->counters[ISUP_CONGESTED] += cause == CAUSE_NO_CIRCUIT;
		call_end(exchange, call, cause);
		return;
	}
	circuit->call = *call;
	circuit_give_ref(circuit, call->ref);
	circuit_enter(circuit, CIRCUIT_SEIZED);
	call->early.data[0] = circuit->cic;
	call->early.data[1] = circuit->cic >> 8;
	circuit_send_octets(circuit, octets);
}
