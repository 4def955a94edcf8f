/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every part of one engine shares: its clock and timers, settings, counters, log and outbox. */
#pragma once

#include <ssf/ssf.h>

#include "base/settings.h"
#include "base/timer.h"

struct counters {
#define COUNTER(field, name, help) uint64_t field;
#include "base/counters.def"
#undef COUNTER
};

struct runtime {
	struct timers timers;
	int64_t calendar_offset; /* ms since 1970 at engine time 0 */
	struct settings settings;
	struct counters counters;
	struct llist_head outbox;
	struct seam *seam; /* NULL unless a fault of the call model is seeded or watched */
	enum ssf_log_level log_level;
	void (*log)(void *user, enum ssf_log_level level, const char *line);
	void *user;
};

/* Sets up a zeroed runtime. Whether or not memory suffices, runtime_free() undoes it. */
bool runtime_init(struct runtime *runtime);
void runtime_free(struct runtime *runtime);

/* Zeroed memory for free(). A failure is logged and counted. */
void *runtime_alloc(struct runtime *runtime, size_t size);
void runtime_out_of_memory(struct runtime *runtime);

static inline uint64_t runtime_now(const struct runtime *runtime)
{
	return runtime->timers.now;
}

/* The date, in ms since 1970 in the zone that INAP's dates are meant for. */
int64_t runtime_local_time(const struct runtime *runtime);

/* Modules wrap this in a macro that names their object. Its arguments are only worked out if the line is wanted. */
#define LOG(runtime, level, ...)                                                                                       \
	((runtime)->log_level <= SSF_LOG_##level ? runtime_log(runtime, SSF_LOG_##level, __VA_ARGS__) : (void)0)

PRINTF_LIKE(3, 4) void runtime_log(const struct runtime *runtime, enum ssf_log_level level, const char *format, ...);
