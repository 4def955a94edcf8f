/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The services of the files as they were read at one time. It lasts until the last of their instances has ended. */
#pragma once

#include "tester/serve/service.h"

struct catalogue {
	struct arena arena;
	struct suite suite;
	const struct service *services, *last_resort;
	size_t users;
};

/* NULL after printing the mistakes. The caller is its first user. */
struct catalogue *catalogue_read(const struct options *options);
struct catalogue *catalogue_of(const struct service *service);
void catalogue_release(struct catalogue *catalogue);
/* A number that changes when any of its files or folders does. */
uint64_t catalogue_stamp(const struct catalogue *catalogue, const struct options *options);
