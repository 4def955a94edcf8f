/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Application contexts, which are settings. A context picks the edition, and by contract.h the operations. */
#pragma once

#include "base/settings.h"
#include "protocol/inap/edition.h"

/* Why we open a dialogue. */
enum context_kind {
	CONTEXT_CALL,
	CONTEXT_ASSIST,
	CONTEXT_MANAGEMENT,
	CONTEXT_SRF,
	CONTEXT_KIND_COUNT
};

const struct oid *context_to_propose(const struct settings *settings, enum edition edition, enum context_kind kind);
/* The one that we offer to an SCF that proposed one we do not know. */
const struct oid *context_to_offer(const struct settings *settings);
/* False if it is none of ours. */
bool context_edition(const struct settings *settings, struct octets context, enum edition *edition);
