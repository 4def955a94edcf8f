/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which operations belong in which application context. The ASN.1 calls that the context's contract. */
#pragma once

#include "protocol/inap/operations.h"

/* True also without a context, and for one that no standard names, since we cannot know what its owner has put in it.
 */
bool contract_allows(struct octets context, enum opcode operation);
