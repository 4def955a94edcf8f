/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/context.h"

#include <string.h>

#define CONTEXTS(edition)                                                                                              \
	{                                                                                                              \
		{ offsetof(struct settings, context_##edition##_call),                                                 \
		  offsetof(struct settings, context_##edition##_assist),                                               \
		  offsetof(struct settings, context_##edition##_management),                                           \
		  offsetof(struct settings, context_##edition##_srf) },                                                \
			offsetof(struct settings, contexts_##edition)                                                  \
	}

static const struct {
	size_t proposed[CONTEXT_KIND_COUNT];
	size_t further;
} fields[EDITION_COUNT] = { CONTEXTS(cs1), CONTEXTS(cs2), CONTEXTS(cs3) };

const struct oid *context_to_propose(const struct settings *settings, enum edition edition, enum context_kind kind)
{
	return (const void *)((const char *)settings + fields[edition].proposed[kind]);
}

static const struct oid_list *further_contexts(const struct settings *settings, enum edition edition)
{
	return (const void *)((const char *)settings + fields[edition].further);
}

const struct oid *context_to_offer(const struct settings *settings)
{
	return &further_contexts(settings, settings->edition)->items[0];
}

static bool is(const struct oid *oid, struct octets context)
{
	return oid->length == context.length && !memcmp(oid->data, context.data, context.length);
}

static bool belongs_to(const struct settings *settings, enum edition edition, struct octets context)
{
	const struct oid_list *further = further_contexts(settings, edition);

	for (enum context_kind kind = 0; kind < CONTEXT_KIND_COUNT; kind++) {
		if (is(context_to_propose(settings, edition, kind), context))
			return true;
	}
	for (size_t i = 0; i < further->count; i++) {
		if (is(&further->items[i], context))
			return true;
	}
	return false;
}

/* Where the settings give one context to several editions, the configured edition has it. */
bool context_edition(const struct settings *settings, struct octets context, enum edition *edition)
{
	for (int i = 0; i < EDITION_COUNT; i++) {
		enum edition candidate = (settings->edition + i) % EDITION_COUNT;

		if (belongs_to(settings, candidate, context)) {
			*edition = candidate;
			return true;
		}
	}
	return false;
}
