/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Changes to an input that keep its shape, so that they reach beyond the first length check. For libFuzzer only. */
#pragma once

#include "tests/fuzz/target.h"

/* These return the new length, which is at most `size`. */
size_t mutate(enum shape shape, uint8_t *data, size_t length, size_t size, unsigned int seed);
/* The start of one input and the end of another, or a piece of the second within the first; cut at line ends. */
size_t cross_over(struct octets first, struct octets second, uint8_t *output, size_t size, unsigned int seed);
