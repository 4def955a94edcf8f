/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Components to and from lines of the notation, octet for octet. A short form leaves things out, such as a number's
 * nature, so each is tried by encoding it again, and gives way to a longer one unless the same octets come back.
 */
#pragma once

#include "protocol/tcap/component.h"
#include "tester/arena.h"

/*
 * As it follows "L1 !" or "L1 ?". `whole` is its octets, and `answered` the code of the operation that a result, error
 * or reject is for, or TCAP_NO_CODE.
 */
const char *component_to_line(const struct tcap_component *component, struct octets whole, int32_t answered);

/* The line may start with its dialogue and sign. Complains of a mistake. */
struct octets component_from_line(const char *line);
