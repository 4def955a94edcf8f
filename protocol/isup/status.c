/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an operator is shown. */
#include <inttypes.h>

#include "protocol/isup/circuit.h"

static const char *const state_names[] = {
	[CIRCUIT_IDLE] = "idle",	   [CIRCUIT_CHECKING] = "continuity", [CIRCUIT_SEIZED] = "seized",
	[CIRCUIT_ADDRESSED] = "addressed", [CIRCUIT_ANSWERED] = "answered",   [CIRCUIT_RELEASING] = "releasing",
	[CIRCUIT_RESETTING] = "resetting", [CIRCUIT_UNKNOWN] = "resetting",
};

static const char *const blocking_names[] = {
	[UNBLOCKED] = "", [BLOCKING] = " blocking", [BLOCKED] = " blocked-here", [UNBLOCKING] = " unblocking"
};

static const struct {
	const char *name, *help;
} counters[ISUP_COUNTERS] = {
	[ISUP_IN] = { "in", "messages received" },
	[ISUP_OUT] = { "out", "messages sent" },
	[ISUP_CALLS_IN] = { "calls-in", "calls offered to ssfd" },
	[ISUP_CALLS_OUT] = { "calls-out", "calls that ssfd has placed" },
	[ISUP_MALFORMED] = { "malformed", "messages, or their parameters, dropped as malformed" },
	[ISUP_UNEXPECTED] = { "unexpected", "messages that did not fit their circuit's state" },
	[ISUP_UNRECOGNIZED] = { "unrecognized", "unknown messages, and unknown parameters that were not passed on" },
	[ISUP_UNEQUIPPED] = { "unequipped", "messages for a circuit that no trunk has" },
	[ISUP_DUAL_SEIZURES] = { "dual-seizures", "IAMs that have crossed ours" },
	[ISUP_CONGESTED] = { "congested", "calls that found no free circuit" },
	[ISUP_TIME_OUTS] = { "time-outs", "answers that did not come in time" },
	[ISUP_COMPLAINTS] = { "complaints", "CFN and UCIC received" },
};

static size_t count_in(const struct exchange *exchange, uint32_t states)
{
	const struct trunk *trunk;
	size_t count = 0;

	llist_for_each_entry(trunk, &exchange->trunks, node) {
		for (size_t i = 0; i < trunk->count; i++)
			count += !!(states & BIT(trunk->circuits[i].state));
	}
	return count;
}

size_t exchange_busy_count(const struct exchange *exchange)
{
	return count_in(exchange, ~(uint32_t)BIT(CIRCUIT_IDLE));
}

bool exchange_is_releasing(const struct exchange *exchange)
{
	return count_in(exchange, BIT(CIRCUIT_RELEASING));
}

void exchange_print_trunks(const struct exchange *exchange, const struct printer *printer)
{
	const struct trunk *trunk;

	llist_for_each_entry(trunk, &exchange->trunks, node) {
		size_t idle = 0, calls = 0, blocked = 0;

		for (const struct circuit *circuit = trunk->circuits; circuit < trunk->circuits + trunk->count;
		     circuit++) {
			idle += circuit->state == CIRCUIT_IDLE;
			calls += has_call(circuit);
			blocked += circuit->blocking || circuit->is_blocked_far || circuit->has_failed_far;
		}
		print_line(printer, "trunk %s point-code=%u reachable=%s circuits=%zu idle=%zu calls=%zu blocked=%zu",
			   trunk->name, trunk->point_code, trunk->is_reachable ? "yes" : "no", trunk->count, idle,
			   calls, blocked);
	}
}

static void print_circuit(const struct circuit *circuit, const struct printer *printer)
{
	char call[64] = "";

	if (has_call(circuit))
		text_append(call, sizeof(call), " %s ref=%" PRIu32 " for %" PRIu64 " s",
			    circuit->call.is_outgoing ? "out" : "in", circuit->call.ref,
			    (exchange_of(circuit)->timers.now - circuit->since_ms) / 1000);
	print_line(printer, "%s %4u %s%s%s%s%s", circuit->trunk->name, circuit->cic,
		   circuit->trunk->is_reachable ? state_names[circuit->state] : "unreachable", call,
		   blocking_names[circuit->blocking], circuit->is_blocked_far ? " blocked-far" : "",
		   circuit->has_failed_far ? " failed-far" : "");
}

void exchange_print_circuits(const struct exchange *exchange, const struct trunk *only, const struct printer *printer)
{
	const struct trunk *trunk;

	llist_for_each_entry(trunk, &exchange->trunks, node) {
		for (size_t i = 0; i < trunk->count && (!only || trunk == only); i++)
			print_circuit(&trunk->circuits[i], printer);
	}
}

void exchange_print_counters(const struct exchange *exchange, const struct printer *printer)
{
	for (enum isup_counter id = 0; id < ISUP_COUNTERS; id++)
		print_line(printer, "%-14s %10" PRIu64 "  %s", counters[id].name, exchange->counters[id],
			   counters[id].help);
}
