/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In a random walk, each allocation fails in turn. The invariants must hold, and no memory may be left. */
#include <stdlib.h>

#include "tests/engine/walk.h"
#include "tests/tap.h"

#define SEEDS 10
#define STEPS 120

static bool injecting;
static long until_failure; /* negative once one has failed */
static long live;

/* The linker sends the engine's calls here; see --wrap in ld(1). */
void *__real_realloc(void *memory, size_t size);
void __real_free(void *memory);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *memory, size_t size);
char *__wrap_strdup(const char *text);
void __wrap_free(void *memory);

void *__wrap_realloc(void *memory, size_t size)
{
	if (injecting && until_failure-- == 0)
		return NULL;
	live += !memory;
	return __real_realloc(memory, size);
}

void *__wrap_malloc(size_t size)
{
	return __wrap_realloc(NULL, size);
}

void *__wrap_calloc(size_t count, size_t size)
{
	void *memory = __wrap_malloc(count * size);

	return memory ? memset(memory, 0, count * size) : NULL;
}

char *__wrap_strdup(const char *text)
{
	char *copy = __wrap_malloc(strlen(text) + 1);

	return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

void __wrap_free(void *memory)
{
	live -= !!memory;
	__real_free(memory);
}

static void inject_faults(bool on)
{
	injecting = on;
}

int main(int argc, char **argv)
{
	struct walk_options options = { .steps = STEPS, .inject_faults = inject_faults };
	uint64_t seeds = argc == 2 ? strtoull(argv[1], NULL, 10) : SEEDS;
	struct walk_totals totals = { 0 };
	long runs = 0;

	for (options.seed = 1; options.seed <= seeds && !tap_failing; options.seed++) {
		long nth = 0;

		do {
			until_failure = nth++;
			runs++;
		} while (CHECK(walk_run(&options, &totals)) && CHECK(live == 0) && until_failure < 0);
		if (tap_failing)
			printf("# seed %d, with allocation %ld failing\n", (int)options.seed, nth);
	}
	printf("# %ld walks\n", runs);
	CHECK(runs > 100 * SEEDS);
	tap_result("each allocation fails in turn, and nothing is left");
	return tap_finish();
}
