/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/arming.h"

#include <stdlib.h>
#include <string.h>

#include "base/seam.h"
#include "bcsm/processing.h"

/*
 * An event is reported under the name by which it was armed, so a forwarded leg answers to the terminating names as
 * well. One that only a particular party can cause counts on whichever leg of the attempt it was armed.
 */
struct edp leg_find_edp(const struct leg *leg)
{
	enum dp dp = leg->bcsm.dp;
	const struct leg *legs[] = { leg, dps[dp].party == PARTY_EITHER ? NULL : leg->partner };
	const enum dp names[] = { dp, dps[dp].twin };

	for (size_t i = 0; i < ARRAY_SIZE(legs) && legs[i]; i++) {
		/* Between two called parties, each has its own answer and its own suspension. */
		if (i > 0 && dps[dp].party == PARTY_CALLED && !legs[i]->is_calling)
			break;
		for (size_t n = 0; n < ARRAY_SIZE(names); n++) {
			if (leg_armed(legs[i]) & BIT(names[n]))
				return (struct edp){ legs[i], names[n], legs[i]->arming.request & BIT(names[n]) };
		}
	}
	return (struct edp){ 0 };
}

/* Codes of equal length compare as numbers. */
bool leg_feature_counts(const struct leg *leg, bool is_monitoring)
{
	const struct arming_details *details = leg->arming.details;
	const char *given = backlog_feature_code(&leg->backlog);

	for (size_t i = 0; given && details && i < details->code_count; i++) {
		const struct control_code *code = &details->codes[i];

		if (strlen(given) == strlen(code->low) && strcmp(given, code->low) >= 0 &&
		    strcmp(given, code->high) <= 0 && (code->in_any_state || is_monitoring))
			return true;
	}
	return !details || !details->code_count;
}

static void uncorrelate(struct arming_details *details, dp_set events)
{
	for (struct correlation **at = &details->correlations, *entry; (entry = *at);) {
		if (events & BIT(entry->event)) {
			*at = entry->next;
			free(entry);
		} else {
			at = &entry->next;
		}
	}
}

void leg_correlate(struct leg *leg, enum dp event, struct octets id)
{
	struct arming_details *details = leg->arming.details;
	struct correlation *entry;

	if (details)
		uncorrelate(details, BIT(event));
	if (!details || !id.length || !(entry = runtime_alloc(leg_runtime(leg), sizeof(*entry) + id.length)))
		return;
	*entry = (struct correlation){ details->correlations, event, id.length };
	memcpy(entry->id, id.data, id.length);
	details->correlations = entry;
}

struct octets edp_correlation(struct edp edp)
{
	const struct arming_details *details = edp.armed_on->arming.details;

	for (const struct correlation *entry = details ? details->correlations : NULL; entry; entry = entry->next) {
		if (entry->event == edp.name)
			return (struct octets){ entry->id, entry->length };
	}
	return (struct octets){ 0 };
}

void leg_time_no_answer(struct leg *leg, int32_t ms)
{
	leg->arming.no_answer_ms = ms;
	leg_supervise(leg->is_calling && leg->partner ? leg->partner : leg);
}

void leg_disarm(struct leg *leg, dp_set set)
{
	struct arming *arming = &leg->arming;

	if (!(leg_armed(leg) & set) && !arming->details)
		return;
	arming->request &= ~set;
	arming->notification &= ~set;
	if (arming->no_answer_ms >= 0 && !(leg_armed(leg) & dp_with_twin(DP_O_NO_ANSWER)))
		leg_time_no_answer(leg, -1);
	if (arming->details)
		uncorrelate(arming->details, ~leg_armed(leg));
	if (!leg_armed(leg)) {
		free(arming->details);
		arming->details = NULL;
	}
	leg->half->user->changed(leg->half);
}

static void disarm_by_rule(struct leg *leg, enum dp dp, bool is_partner, bool only_requests)
{
	dp_set armed = only_requests ? leg->arming.request : leg_armed(leg);
	dp_set goes = is_partner ? dp_disarms_partner(dp) : dp_disarms_own(dp);

	leg_disarm(leg, armed & ruled(leg_runtime(leg), RULE_DISARMING, dp, is_partner, goes & armed));
}

void leg_disarm_implicitly(struct leg *leg, bool only_requests)
{
	struct leg *partner = leg->partner;
	enum dp dp = leg->bcsm.dp;

	if (leg_armed(leg))
		disarm_by_rule(leg, dp, false, only_requests);
	if (partner && leg_armed(partner) && (partner->is_calling || dps[dp].party == PARTY_CALLING))
		disarm_by_rule(partner, dp, true, only_requests);
}
