/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/runtime.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/outbox.h"

bool runtime_init(struct runtime *runtime)
{
	timers_init(&runtime->timers);
	INIT_LLIST_HEAD(&runtime->outbox);
	runtime->log_level = SSF_LOG_NOTICE;
	return settings_init(&runtime->settings);
}

void runtime_free(struct runtime *runtime)
{
	for (struct output *output; (output = outbox_take(runtime));)
		free(output);
	settings_free(&runtime->settings);
}

void runtime_out_of_memory(struct runtime *runtime)
{
	runtime->counters.out_of_memory++;
	LOG(runtime, ERROR, "out of memory");
}

void *runtime_alloc(struct runtime *runtime, size_t size)
{
	void *memory = malloc(size);

	if (!memory) {
		runtime_out_of_memory(runtime);
		return NULL;
	}
	/* glibc's calloc() skips the per-thread cache, and the compiler would turn malloc() and memset() into it. */
	explicit_bzero(memory, size);
	return memory;
}

int64_t runtime_local_time(const struct runtime *runtime)
{
	return (int64_t)(runtime->calendar_offset + runtime_now(runtime) + runtime->settings.utc_offset * 60000);
}

void runtime_log(const struct runtime *runtime, enum ssf_log_level level, const char *format, ...)
{
	char line[512];
	va_list args;

	if (!runtime->log)
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	runtime->log(runtime->user, level, line);
}
