/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/serve/fiber.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include "tester/complaint.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define BELOW_FRAME 2048 /* for the frame of ASan's own swapcontext() */
#else
#define BELOW_FRAME 128
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)0)
#define __sanitizer_start_switch_fiber(...) ((void)0)  /* NOLINT(bugprone-reserved-identifier) */
#define __sanitizer_finish_switch_fiber(...) ((void)0) /* NOLINT(bugprone-reserved-identifier) */
#endif

#define STACK_SIZE ((size_t)4 << 20)

struct fiber {
	ucontext_t registers;
	void (*work)(void *context);
	void *context;
	void *catcher;
	char *kept; /* the top of the stack, while it waits */
	size_t kept_size;
	bool is_done;
};

static struct {
	char *stack;
	struct fiber *running;
	ucontext_t home;
	const void *home_stack;
	size_t home_size;
} shared;

static char *stack_top(void)
{
	return shared.stack + STACK_SIZE;
}

static void make_stack(void)
{
	shared.stack = mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
	if (shared.stack == MAP_FAILED || mprotect(shared.stack, sysconf(_SC_PAGESIZE), PROT_NONE))
		die("out of memory");
}

struct fiber *fiber_new(void (*work)(void *context), void *context)
{
	struct fiber *fiber = must_have(calloc(1, sizeof(*fiber)));

	if (!shared.stack)
		make_stack();
	fiber->work = work;
	fiber->context = context;
	return fiber;
}

static void begin(void)
{
	struct fiber *fiber = shared.running;

	__sanitizer_finish_switch_fiber(NULL, &shared.home_stack, &shared.home_size);
	fiber->work(fiber->context);
	fiber->is_done = true;
	__sanitizer_start_switch_fiber(NULL, shared.home_stack, shared.home_size);
}

static void put_on_stack(struct fiber *fiber)
{
	if (fiber->kept) {
		ASAN_UNPOISON_MEMORY_REGION(stack_top() - fiber->kept_size, fiber->kept_size);
		memcpy(stack_top() - fiber->kept_size, fiber->kept, fiber->kept_size);
		return;
	}
	getcontext(&fiber->registers);
	fiber->registers.uc_stack = (stack_t){ .ss_sp = shared.stack, .ss_size = STACK_SIZE };
	fiber->registers.uc_link = &shared.home;
	makecontext(&fiber->registers, begin, 0);
}

static void take_off_stack(struct fiber *fiber)
{
	ASAN_UNPOISON_MEMORY_REGION(stack_top() - fiber->kept_size, fiber->kept_size);
	fiber->kept = must_have(realloc(fiber->kept, fiber->kept_size));
	memcpy(fiber->kept, stack_top() - fiber->kept_size, fiber->kept_size);
}

bool fiber_resume(struct fiber *fiber)
{
	void *home_catcher = swap_catcher(fiber->catcher);
	UNUSED void *shadow = NULL;

	put_on_stack(fiber);
	shared.running = fiber;
	__sanitizer_start_switch_fiber(&shadow, shared.stack, STACK_SIZE);
	swapcontext(&shared.home, &fiber->registers);
	__sanitizer_finish_switch_fiber(shadow, NULL, NULL);
	fiber->catcher = swap_catcher(home_catcher);
	if (!fiber->is_done)
		take_off_stack(fiber);
	return !fiber->is_done;
}

/* Its own frame is below all that its caller uses. */
__attribute__((noinline)) static size_t stack_in_use(void)
{
	return stack_top() - (char *)__builtin_frame_address(0) + BELOW_FRAME;
}

void fiber_yield(struct fiber *fiber)
{
	UNUSED void *shadow = NULL;

	fiber->kept_size = stack_in_use();
	__sanitizer_start_switch_fiber(&shadow, shared.home_stack, shared.home_size);
	swapcontext(&fiber->registers, &shared.home);
	__sanitizer_finish_switch_fiber(shadow, NULL, NULL);
}

void fiber_free(struct fiber *fiber)
{
	free(fiber->kept);
	free(fiber);
}
