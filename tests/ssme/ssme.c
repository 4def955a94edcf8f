/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a test purpose cannot see of gaps, filters and monitors: their cost, their description, and a lack of memory. */
#include <stdlib.h>

#include "base/hash.h"
#include "base/text.h"
#include "tests/engine/rig.h"
#include "tests/tap.h"

/* The linker sends the engine's calls here; see --wrap in ld(1). */
void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);
struct hash_node *__real_hash_find(const struct hash *hash, uint64_t key);
struct hash_node *__wrap_hash_find(const struct hash *hash, uint64_t key);

static long until_failure = -1;
static long lookups, nodes_found;

void *__wrap_calloc(size_t count, size_t size)
{
	return until_failure >= 0 && until_failure-- == 0 ? NULL : __real_calloc(count, size);
}

struct hash_node *__wrap_hash_find(const struct hash *hash, uint64_t key)
{
	struct hash_node *first = __real_hash_find(hash, key);

	lookups++;
	for (const struct hash_node *node = first; node; node = hash_find_next(node))
		nodes_found++;
	return first;
}

#define BEGIN(operation, argument) "62(48(01) 6c(a1(02(01) 02(" operation ") 30(" argument "))))"
#define TONE "a1(80(05) 81(02))"
/* Six digits, in swapped halves. No call passes, for 60 s. */
#define GAP_ON(digits) BEGIN("29", "a0(80(000310" digits ")) a1(80(3c) 81(ff)) a3(a2(a0(" TONE ") 81(80aa)))")
#define GAP_BY_HAND BEGIN("29", "a0(a2(80(07))) a1(80(ff) 81(01f4)) 82(01)")
/* Two counters from 8001 on, for 30 s; every third call passes. */
#define FILTER BEGIN("2a", "a0(80(01) a1(" TONE ") 82(02)) a1(81(03)) a2(80(1e)) a3(be(80(0003100810) 81(01)))")
/* Until 1001 is busy, for 9 s. */
#define MONITOR BEGIN("27", "a0(80(000110)) 81(00) 83(09)")

static char shown[1024];

static void add_line(UNUSED void *user, const char *line)
{
	text_append(shown, sizeof(shown), "%s\n", line);
}

static const char *show(const char *topic)
{
	shown[0] = '\0';
	return ssf_show(rig.ssf, topic, add_line, NULL) ? shown : NULL;
}

static void stop(void)
{
	ssf_reset(rig.ssf);
	rig_forget_output();
	CHECK_TEXT(show("gaps"), "");
	CHECK_TEXT(show("filters"), "");
	CHECK_TEXT(show("monitors"), "");
	CHECK(rig_stop());
}

static void all_is_described(void)
{
	rig_start();
	rig_tcap(GAP_ON("090000"));
	rig_tcap(GAP_BY_HAND);
	rig_tcap(FILTER);
	rig_tcap(MONITOR);
	rig_line("SetupInd ref=1 called=9000001");
	rig_line("SetupInd ref=2 called=8002");
	rig_advance(1500);
	CHECK_TEXT(show("gaps"), "gap on called=900000: overload, no call passes, announce and release with cause 42, "
				 "ends in 58.500 s, 0 passed, 1 gapped\n"
				 "gap on key=7: manual, interval 500 ms, release with cause 31, 0 passed, 0 gapped\n");
	CHECK_TEXT(show("filters"),
		   "filter on called=8001 key=1: one call in 3 passes, announce and release with cause "
		   "31, ends in 28.500 s\n"
		   "  counter 0, called=8001 key=1: 0\n"
		   "  counter 1, called=8002 key=1: 1\n");
	CHECK_TEXT(show("monitors"),
		   "monitor on line 1001: idle, reports when busy, ends in 7.500 s, dialogue 00000004\n");
	CHECK(rig_counter("call:gapped") == 1 && rig_counter("call:filtered") == 1);
	stop();
}

/* Look-ups, and the entries that they lead to, for a call that is gapped and one that is not. */
static long work_of_two_calls(int gaps)
{
	long work;

	rig_start();
	for (int i = 0; i < gaps; i++)
		rig_tcap(GAP_ON("%06d"), i);
	lookups = nodes_found = 0;
	rig_line("SetupInd ref=1 called=0000001 calling=1001");
	rig_line("SetupInd ref=2 called=9999991 calling=1002");
	work = lookups + nodes_found;
	CHECK(ssf_status(rig.ssf).timers >= (size_t)gaps);
	CHECK(rig_counter("call:gapped") == 1 && rig_counter("call:triggers") == 1);
	stop();
	return work;
}

static void ten_thousand_gaps_cost_as_one(void)
{
	long work = work_of_two_calls(1);

	CHECK(work > 0 && work_of_two_calls(10000) == work);
}

static void counts_go_to_the_scf_that_asked(void)
{
	rig_start();
	rig.scf = (struct ssf_peer){ .point_code = 7, .length = 2, .address = { 0x42, 0xf1 } };
	rig_tcap(FILTER);
	rig.last_to = (struct ssf_peer){ 0 };
	rig_advance(30000);
	CHECK(rig.last_to.point_code == 7 && rig.last_to.length == 2);
	stop();
}

/* Leaks are for the sanitizer to find. */
static void each_allocation_fails_in_turn(void)
{
	bool failed = true;
	long nth;

	for (nth = 0; failed && !tap_failing; nth++) {
		rig_start();
		until_failure = nth;
		for (int round = 0; round < 2; round++) {
			rig_tcap(GAP_ON("090000"));
			rig_tcap(FILTER);
			rig_tcap(MONITOR);
			rig_line("SetupInd ref=1 called=9000001 calling=1001");
			for (int ref = 2; ref <= 4; ref++)
				rig_line("SetupInd ref=%d called=8002 calling=1002", ref);
			rig_advance(11000);
		}
		rig_advance(200000);
		failed = until_failure < 0;
		until_failure = -1;
		rig_forget_output();
		CHECK(rig_stop());
	}
	printf("# %ld runs\n", nth);
	CHECK(nth > 20);
}

int main(void)
{
	RUN(all_is_described);
	RUN(ten_thousand_gaps_cost_as_one);
	RUN(counts_go_to_the_scf_that_asked);
	RUN(each_allocation_fails_in_turn);
	return tap_finish();
}
