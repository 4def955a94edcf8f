/* SPDX-License-Identifier: GPL-2.0-or-later */
/* libFuzzer's entry points. FUZZ_TARGET names the target, and FUZZ_CPU_SECONDS says when to stop. */
#include <signal.h>
#include <stdlib.h>
#include <time.h>

#include "tests/fuzz/mutate.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t length, size_t size, unsigned int seed);
size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_length, const uint8_t *second, size_t second_length,
				 uint8_t *output, size_t size, unsigned int seed);

static const struct target *target;

/* libFuzzer's own limit is on wall time, which says little on a busy machine. SIGUSR1 makes it stop in good order. */
static void stop_after(long cpu_seconds)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1 };
	timer_t timer;

	MUST(!timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timer));
	MUST(!timer_settime(timer, 0, &(struct itimerspec){ .it_value.tv_sec = cpu_seconds }, NULL));
}

int LLVMFuzzerInitialize(UNUSED int *argc, UNUSED char ***argv)
{
	const char *seconds = getenv("FUZZ_CPU_SECONDS");

	target = target_by_name(getenv("FUZZ_TARGET"));
	if (seconds)
		stop_after(strtol(seconds, NULL, 10));
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length)
{
	target->run((struct octets){ data, length });
	return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t length, size_t size, unsigned int seed)
{
	return mutate(target->shape, data, length, size, seed);
}

size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_length, const uint8_t *second, size_t second_length,
				 uint8_t *output, size_t size, unsigned int seed)
{
	return cross_over((struct octets){ first, first_length }, (struct octets){ second, second_length }, output,
			  size, seed);
}
