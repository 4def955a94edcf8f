/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Random walks from fixed seeds.
 *
 * usage: property [COUNT] | property --seed SEED	the second prints that one walk, step by step
 */
#include <stdlib.h>

#include "tests/engine/walk.h"
#include "tests/tap.h"

#define STEPS 600

static struct walk_totals totals;

/* A walk in which an operation was always refused would show nothing about it. */
static void walks_reach_every_operation(void)
{
	static const enum opcode sent[] = { OP_initialDP, OP_eventReportBCSM, OP_callInformationReport,
					    OP_entityReleased };

	for (size_t i = 0; i < walk_operation_count; i++) {
		enum opcode code = walk_operations[i].code;

		printf("# %s: served %lu times\n", inap_operation(code)->name, totals.served[code]);
		CHECK(totals.served[code] >= 10);
	}
	for (size_t i = 0; i < ARRAY_SIZE(sent); i++)
		CHECK(totals.sent[sent[i]] >= 10);
	printf("# %lu refusals, %lu legs; at most %zu legs and %zu segments in one CSA\n", totals.refused, totals.legs,
	       totals.most_legs, totals.most_segments);
	CHECK(totals.most_legs >= 6 && totals.most_segments >= 4);
}

static void walks_combine_services(void)
{
	printf("# at most %zu services on one call; %lu set-ups with a restricted number; %lu suspensions\n",
	       totals.most_services, totals.restricted_set_ups, totals.suspensions);
	CHECK(totals.most_services >= 4 && totals.restricted_set_ups >= 100 && totals.suspensions >= 100);
}

int main(int argc, char **argv)
{
	struct walk_options options = { .steps = STEPS };
	unsigned long count = argc == 2 ? strtoul(argv[1], NULL, 10) : 1250;

	if (argc == 3) {
		options.seed = strtoull(argv[2], NULL, 10);
		options.verbose = true;
		return !walk_run(&options, &totals);
	}
	for (options.seed = 1; options.seed <= count && CHECK(walk_run(&options, &totals)); options.seed++)
		;
	tap_result("the invariants hold at every step, and every leg is released exactly once");
	RUN(walks_reach_every_operation);
	RUN(walks_combine_services);
	return tap_finish();
}
