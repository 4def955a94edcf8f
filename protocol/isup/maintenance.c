/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reset and blocking, of one circuit or of a group (Q.764, 2.8.2 and 2.9.3). */
#include <stdlib.h>
#include <string.h>

#include "protocol/isup/circuit.h"

/* Of the circuits that one message resets, or changes the blocking of. */
#define MAX_GROUP 32
#define MAX_RANGE 256
#define FOR_HARDWARE 1

/* A BLO, UBL, CGB, CGU or GRS of ours. It is sent again for as long as a circuit waits for it. */
struct procedure {
	struct llist_head node;
	struct timer timer;
	enum isup_type type;
	struct circuit *first;
	unsigned int count;
	uint64_t started_ms;
};

struct range {
	unsigned int count;
	uint8_t status[MAX_RANGE / 8];
};

static bool is_set(const struct range *range, unsigned int index)
{
	return range->status[index / 8] >> index % 8 & 1;
}

static void set(struct range *range, unsigned int index, bool value)
{
	range->status[index / 8] = (range->status[index / 8] & ~(1 << index % 8)) | value << index % 8;
}

/* NULL if we have none with that CIC. It may be of another trunk to the same exchange. */
static struct circuit *nth(const struct circuit *first, unsigned int index)
{
	return circuit_with_cic(exchange_of(first), first->trunk->point_code, first->cic + index);
}

static void send_range(struct circuit *first, enum isup_type type, uint8_t supervision, const struct range *range)
{
	uint8_t value[1 + sizeof(range->status)] = { range->count - 1 };
	size_t length = type == ISUP_GRS ? 0 : (range->count + 7) / 8;
	struct isup_message message;

	memcpy(value + 1, range->status, length);
	isup_begin(&message, type);
	if (type != ISUP_GRS && type != ISUP_GRA)
		ISUP_ADD(&message, ISUP_SUPERVISION, supervision);
	isup_add(&message, ISUP_RANGE, (struct octets){ value, 1 + length });
	circuit_send(first, &message);
}

/* Our own procedures */

static enum isup_setting timer_of(enum isup_type type)
{
	return type == ISUP_BLO	  ? ISUP_T12
	       : type == ISUP_UBL ? ISUP_T14
	       : type == ISUP_CGB ? ISUP_T18
	       : type == ISUP_CGU ? ISUP_T20
				  : ISUP_T22;
}

static bool waits_for(const struct circuit *circuit, enum isup_type type)
{
	if (type == ISUP_GRS)
		return circuit->state == CIRCUIT_UNKNOWN;
	return circuit->blocking == (type == ISUP_BLO || type == ISUP_CGB ? BLOCKING : UNBLOCKING);
}

uint64_t maintenance_interval(const struct circuit *circuit, enum isup_type type, enum isup_setting first,
			      uint64_t waited_ms)
{
	const int64_t *settings = exchange_of(circuit)->settings;
	uint64_t shorter = settings[first], longer = settings[first + 1];

	if (waited_ms < longer)
		return OSMO_MIN(shorter, longer - waited_ms);
	circuit_complain(circuit, ISUP_TIME_OUTS, "%s has had no answer for %llu s", isup_type_name(type),
			 (unsigned long long)waited_ms / 1000);
	return longer;
}

static void procedure_free(struct procedure *procedure)
{
	timer_stop(&exchange_of(procedure->first)->timers, &procedure->timer);
	llist_del(&procedure->node);
	free(procedure);
}

/* A GRS resets all of its range, also those that have meanwhile come back into use. */
static void procedure_send(struct timer *timer)
{
	struct procedure *procedure = container_of(timer, struct procedure, timer);
	struct circuit *first = procedure->first;
	struct timers *timers = &exchange_of(first)->timers;
	struct range range = { .count = procedure->count };
	bool any_waits = false;

	for (unsigned int i = 0; i < range.count; i++) {
		set(&range, i, waits_for(first + i, procedure->type));
		any_waits |= is_set(&range, i);
	}
	if (!any_waits || !first->trunk->is_reachable) {
		procedure_free(procedure);
		return;
	}
	for (unsigned int i = 0; procedure->type == ISUP_GRS && i < range.count; i++) {
		circuit_drop_call(first + i, CAUSE_TEMPORARY_FAILURE);
		circuit_enter(first + i, CIRCUIT_UNKNOWN);
	}
	if (range.count == 1)
		circuit_send_bare(first, procedure->type);
	else
		send_range(first, procedure->type, 0, &range);
	timer_start(timers, timer,
		    maintenance_interval(first, procedure->type, timer_of(procedure->type),
					 timers->now - procedure->started_ms),
		    procedure_send);
}

static struct procedure *procedure_for(enum isup_type type, struct circuit *first, unsigned int count)
{
	struct llist_head *procedures = &exchange_of(first)->procedures;
	struct procedure *procedure;

	llist_for_each_entry(procedure, procedures, node) {
		if (procedure->first == first && procedure->type == type && procedure->count == count)
			return procedure;
	}
	procedure = malloc(sizeof(*procedure));
	if (procedure) {
		*procedure = (struct procedure){ .type = type, .first = first, .count = count };
		llist_add(&procedure->node, procedures);
	}
	return procedure;
}

/* One that is under way starts afresh. */
static void procedure_start(enum isup_type type, struct circuit *first, unsigned int count)
{
	struct procedure *procedure = procedure_for(type, first, count);

	if (!procedure) {
		circuit_log(first, SSF_LOG_ERROR, "no memory to send %s", isup_type_name(type));
		return;
	}
	procedure->started_ms = exchange_of(first)->timers.now;
	procedure_send(&procedure->timer);
}

void maintenance_free(struct exchange *exchange)
{
	struct procedure *procedure, *next;

	llist_for_each_entry_safe(procedure, next, &exchange->procedures, node)
		procedure_free(procedure);
}

static void set_blocking(struct circuit *circuit, enum blocking blocking)
{
	circuit->blocking = blocking;
	circuit_review(circuit);
}

void maintenance_block_again(struct circuit *circuit)
{
	if (is_blocked_here(circuit)) {
		set_blocking(circuit, BLOCKING);
		procedure_start(ISUP_BLO, circuit, 1);
	}
}

static void maintain_run(enum maintenance what, struct circuit *first, unsigned int count)
{
	if (what == MAINTENANCE_RESET && count == 1 && first->trunk->is_reachable) {
		circuit_reset(first);
		return;
	}
	for (struct circuit *circuit = first; circuit < first + count; circuit++) {
		if (what != MAINTENANCE_RESET) {
			set_blocking(circuit, what == MAINTENANCE_BLOCK ? BLOCKING : UNBLOCKING);
			continue;
		}
		circuit_drop_call(circuit, CAUSE_TEMPORARY_FAILURE);
		circuit->is_blocked_far = circuit->has_failed_far = false;
		circuit_enter(circuit, CIRCUIT_UNKNOWN);
	}
	if (what == MAINTENANCE_RESET)
		procedure_start(ISUP_GRS, first, count);
	else if (what == MAINTENANCE_BLOCK)
		procedure_start(count == 1 ? ISUP_BLO : ISUP_CGB, first, count);
	else
		procedure_start(count == 1 ? ISUP_UBL : ISUP_CGU, first, count);
}

/* Circuits whose CICs follow each other go in one message. */
size_t trunk_maintain(struct trunk *trunk, enum maintenance what, unsigned int first, unsigned int last)
{
	size_t done = 0;

	for (size_t at = 0, count; at < trunk->count; at += count) {
		struct circuit *run = &trunk->circuits[at];

		count = 1;
		if (run->cic < first || run->cic > last)
			continue;
		while (at + count < trunk->count && count < MAX_GROUP && run[count].cic == run->cic + count &&
		       run[count].cic <= last)
			count++;
		maintain_run(what, run, count);
		done += count;
	}
	return done;
}

void trunk_set_reachable(struct trunk *trunk, bool is_reachable)
{
	if (trunk->is_reachable == is_reachable)
		return;
	trunk->is_reachable = is_reachable;
	for (size_t i = 0; i < trunk->count; i++) {
		if (trunk->circuits[i].blocking == UNBLOCKING) /* the reset will see to that */
			trunk->circuits[i].blocking = UNBLOCKED;
	}
	trunk_maintain(trunk, MAINTENANCE_RESET, 0, ISUP_MAX_CIC);
}

/* The far end's messages */

static bool read_range(const struct circuit *first, const struct isup_message *message, struct range *range)
{
	struct octets value = isup_find(message, ISUP_RANGE);
	bool resets = message->type == ISUP_GRS || message->type == ISUP_GRA;
	unsigned int marked = 0;
	size_t length;

	*range = (struct range){ .count = isup_octet(message, ISUP_RANGE) + 1 };
	length = message->type == ISUP_GRS ? 0 : (range->count + 7) / 8;
	if (value.length > length) {
		memcpy(range->status, value.data + 1, length);
		for (unsigned int i = 0; i < range->count; i++)
			marked += is_set(range, i);
		if (range->count > 1 && (resets ? range->count : marked) <= MAX_GROUP &&
		    (isup_octet(message, ISUP_SUPERVISION) & 3) <= FOR_HARDWARE)
			return true;
	}
	circuit_complain(first, ISUP_MALFORMED, "%s with a range, status or type that there cannot be",
			 isup_type_name(message->type));
	return false;
}

/*
 * Our own RSC goes on until it has its answer. Our GRS does not: it may have gone out before the far end was there, and
 * to repeat it would end the calls that the far end is now free to make.
 */
static bool is_cleared_by_reset(const struct circuit *circuit)
{
	return circuit->state != CIRCUIT_RESETTING && circuit->trunk->is_reachable;
}

static void be_reset(struct circuit *circuit)
{
	circuit->is_blocked_far = false;
	if (is_cleared_by_reset(circuit))
		circuit_give_up(circuit, CIRCUIT_IDLE);
}

static void receive_group_reset(struct circuit *first, struct range *range)
{
	struct circuit *circuit;

	for (unsigned int i = 0; i < range->count; i++) {
		circuit = nth(first, i);
		set(range, i, circuit && is_blocked_here(circuit));
		if (circuit && is_cleared_by_reset(circuit)) {
			circuit_drop_call(circuit, CAUSE_TEMPORARY_FAILURE);
			circuit_enter(circuit, CIRCUIT_IDLE);
		}
		if (circuit) {
			circuit->is_blocked_far = circuit->has_failed_far = false;
			circuit_review(circuit);
		}
	}
	send_range(first, ISUP_GRA, 0, range);
}

static void receive_group_reset_answer(struct circuit *first, const struct range *range)
{
	for (unsigned int i = 0; i < range->count; i++) {
		struct circuit *circuit = nth(first, i);

		if (!circuit || circuit->state != CIRCUIT_UNKNOWN || !circuit->trunk->is_reachable)
			continue;
		circuit->is_blocked_far = is_set(range, i);
		circuit_enter(circuit, CIRCUIT_IDLE);
		maintenance_block_again(circuit);
	}
}

static void note_blocking(struct circuit *circuit, bool blocks, bool for_hardware)
{
	*(for_hardware ? &circuit->has_failed_far : &circuit->is_blocked_far) = blocks;
	circuit_review(circuit);
}

/* A call stays on a circuit that is blocked for maintenance, unless our IAM has crossed the message. A fault ends it.
 */
static void leave_if_blocked(struct circuit *circuit)
{
	if (circuit->has_failed_far && circuit->state < CIRCUIT_RESETTING)
		circuit_give_up(circuit, CIRCUIT_IDLE);
	else if (circuit->is_blocked_far && circuit->state == CIRCUIT_SEIZED && circuit->call.is_outgoing &&
		 !circuit->call.has_backward)
		circuit_give_up(circuit, CIRCUIT_RELEASING);
}

static void receive_group_blocking(struct circuit *first, const struct isup_message *message, struct range *range)
{
	uint8_t supervision = isup_octet(message, ISUP_SUPERVISION) & FOR_HARDWARE;

	for (unsigned int i = 0; i < range->count; i++) {
		set(range, i, is_set(range, i) && nth(first, i));
		if (is_set(range, i))
			note_blocking(nth(first, i), message->type == ISUP_CGB, supervision);
	}
	send_range(first, message->type == ISUP_CGB ? ISUP_CGBA : ISUP_CGUA, supervision, range);
	for (unsigned int i = 0; message->type == ISUP_CGB && i < range->count; i++) {
		if (is_set(range, i))
			leave_if_blocked(nth(first, i));
	}
}

/* 2.8.2.3: one that we have not asked for shows that the far end is wrong about the circuit, and it is told. */
static void take_acknowledgement(struct circuit *circuit, bool of_blocking)
{
	if (circuit->blocking == (of_blocking ? BLOCKING : UNBLOCKING)) {
		set_blocking(circuit, of_blocking ? BLOCKED : UNBLOCKED);
	} else if (circuit->blocking == (of_blocking ? UNBLOCKED : BLOCKED)) {
		circuit_complain(circuit, ISUP_UNEXPECTED,
				 "an acknowledgement of %sblocking that we have not asked for",
				 of_blocking ? "" : "un");
		maintain_run(of_blocking ? MAINTENANCE_UNBLOCK : MAINTENANCE_BLOCK, circuit, 1);
	}
}

static void receive_group(struct circuit *first, const struct isup_message *message)
{
	struct range range;

	if (!read_range(first, message, &range))
		return;
	if (message->type == ISUP_GRS)
		receive_group_reset(first, &range);
	else if (message->type == ISUP_GRA)
		receive_group_reset_answer(first, &range);
	else if (message->type == ISUP_CGB || message->type == ISUP_CGU)
		receive_group_blocking(first, message, &range);
	for (unsigned int i = 0; (message->type == ISUP_CGBA || message->type == ISUP_CGUA) && i < range.count; i++) {
		if (is_set(&range, i) && nth(first, i))
			take_acknowledgement(nth(first, i), message->type == ISUP_CGBA);
	}
}

bool maintenance_receive(struct circuit *circuit, const struct isup_message *message)
{
	switch (message->type) {
	case ISUP_RSC:
		maintenance_block_again(circuit);
		circuit_send_bare(circuit, ISUP_RLC);
		be_reset(circuit);
		return true;
	case ISUP_BLO:
	case ISUP_UBL:
		note_blocking(circuit, message->type == ISUP_BLO, false);
		circuit_send_bare(circuit, message->type == ISUP_BLO ? ISUP_BLA : ISUP_UBA);
		leave_if_blocked(circuit);
		return true;
	case ISUP_BLA:
	case ISUP_UBA:
		take_acknowledgement(circuit, message->type == ISUP_BLA);
		return true;
	case ISUP_GRS:
	case ISUP_GRA:
	case ISUP_CGB:
	case ISUP_CGU:
	case ISUP_CGBA:
	case ISUP_CGUA:
		receive_group(circuit, message);
		return true;
	default:
		return false;
	}
}
