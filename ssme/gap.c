/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Call gapping: of the calls that meet a gap's criterion, one in each interval may go to the SCF. */
#include <stdlib.h>
#include <string.h>

#include "base/seam.h"
#include "ssme/ssme.h"
#include "ssme/treatment.h"

/* Manual and automatic control of the same calls are two gaps, of which the manual one prevails. */
struct gap {
	struct llist_head node;
	struct criteria_entry entry;
	struct criteria_table *table;
	struct ssme *ssme;
	struct treatment treatment;
	struct timer duration;
	int64_t interval_ms; /* FOR_EVER lets no call through */
	uint64_t opens_at;
	uint64_t last_call; /* that it has let through */
	uint64_t passed, gapped;
};

#define LOG_GAP(ssme, criterion, what)                                                                                 \
	LOG((ssme)->runtime, INFO, "gap on %s: " what, criterion_text(criterion, (char[CRITERION_TEXT_SIZE]){ 0 }))

static void destroy(struct gap *gap)
{
	if (gap->entry.shape)
		criteria_remove(gap->table, &gap->entry);
	timer_stop(&gap->ssme->runtime->timers, &gap->duration);
	treatment_free(&gap->treatment);
	roll_remove(&gap->ssme->gaps, &gap->node);
	free(gap);
}

void gaps_clear(struct ssme *ssme)
{
	struct gap *gap, *next;

	llist_for_each_entry_safe(gap, next, &ssme->gaps.all, node)
		destroy(gap);
}

static void duration_expired(struct timer *timer)
{
	struct gap *gap = container_of(timer, struct gap, duration);

	LOG_GAP(gap->ssme, &gap->entry.criterion, "expired");
	destroy(gap);
}

/* CallGap */

static bool read_criteria(const BasicGapCriteria_t *basic, struct criterion *criterion, enum gap_rank *rank)
{
	const CalledAddressAndService_t *called = &basic->choice.calledAddressAndService;
	const CallingAddressAndService_t *calling = &basic->choice.callingAddressAndService;

	switch (basic->present) {
	case BasicGapCriteria_PR_calledAddressValue:
		*rank = GAP_ON_CALLED;
		return criterion_set_called(criterion, inap_octets(&basic->choice.calledAddressValue));
	case BasicGapCriteria_PR_calledAddressAndService:
		*rank = GAP_ON_CALLED;
		criterion_set_service(criterion, called->serviceKey);
		return criterion_set_called(criterion, inap_octets(&called->calledAddressValue));
	case BasicGapCriteria_PR_callingAddressAndService:
		*rank = GAP_ON_CALLING;
		criterion_set_service(criterion, calling->serviceKey);
		return criterion_set_origin(criterion, inap_octets(&calling->callingAddressValue),
					    inap_octets(calling->locationNumber));
	case BasicGapCriteria_PR_gapOnService:
		*rank = GAP_ON_SERVICE;
		criterion_set_service(criterion, basic->choice.gapOnService.serviceKey);
		criterion->dp = INAP_VALUE(basic->choice.gapOnService.dpCriteria, 0);
		return true;
	default:
		*rank = GAP_ON_ALL;
		return true;
	}
}

static bool read_treatment(const struct ssme *ssme, const GapTreatment_t *given, struct treatment *treatment)
{
	const struct settings *settings = &ssme->runtime->settings;

	if (!given) {
		treatment->continues = settings->gap_default_treatment == HANDLING_CONTINUE;
		return treatment_init(treatment, ssme->runtime, NULL, NULL);
	}
	if (given->present == GapTreatment_PR_informationToSend) {
		treatment->continues = settings->gap_after_information == HANDLING_CONTINUE;
		return treatment_init(treatment, ssme->runtime, &given->choice.informationToSend, NULL);
	}
	if (given->present == GapTreatment_PR_releaseCause)
		return treatment_init(treatment, ssme->runtime, NULL, &given->choice.releaseCause);
	return treatment_init(treatment, ssme->runtime, &given->choice.both.informationToSend,
			      &given->choice.both.releaseCause);
}

static struct gap *create(struct ssme *ssme, struct criteria_table *table, const struct criterion *criterion,
			  const CallGapArg_t *arg)
{
	struct gap *gap = runtime_alloc(ssme->runtime, sizeof(*gap));
	int64_t ms = duration_ms(ssme, arg->gapIndicators.duration);

	if (!gap)
		return NULL;
	gap->ssme = ssme;
	gap->table = table;
	gap->entry.criterion = *criterion;
	gap->interval_ms = scf_time(ssme->runtime, SCF_TIMER_GAP_INTERVAL, arg->gapIndicators.gapInterval);
	roll_add(&ssme->gaps, &gap->node);
	if (!read_treatment(ssme, arg->gapTreatment, &gap->treatment) ||
	    !criteria_add(ssme->runtime, table, &gap->entry)) {
		destroy(gap);
		return NULL;
	}
	if (ms != FOR_EVER)
		timer_start(&ssme->runtime->timers, &gap->duration, scf_time(ssme->runtime, SCF_TIMER_GAP_DURATION, ms),
			    duration_expired);
	return gap;
}

static bool is_another_scf(const struct settings *settings, const ScfID_t *id)
{
	const struct short_octets *ours = &settings->gap_scf_id;

	return id && ours->length &&
	       ((size_t)id->size != ours->length || memcmp(id->buf, ours->data, ours->length) != 0);
}

bool serve_call_gap(struct op *op)
{
	const CallGapArg_t *arg = op->argument;
	const CompoundGapCriteria_t *compound = &arg->gapCriteria.choice.compoundGapCriteria;
	bool is_compound = arg->gapCriteria.present == GapCriteria_PR_compoundGapCriteria;
	const ScfID_t *scf_id = is_compound ? compound->scfID : NULL;
	bool is_manual = arg->controlType && *arg->controlType == ControlType_manuallyInitiated;
	struct criterion criterion = { .prevails =
					       ruled(op->cph->runtime, RULE_GAP, GAP_ORDER_OF_CONTROLS, 0, is_manual) };
	struct ssme *ssme = op->state;
	const struct settings *settings = &ssme->runtime->settings;
	struct criteria_table *table;
	struct criteria_entry *old;
	enum gap_rank rank;

	if (!read_criteria(is_compound ? &compound->basicGapCriteria : &arg->gapCriteria.choice.basicGapCriteria,
			   &criterion, &rank))
		return op_refuse(op, ERR_unexpectedDataValue, "an address in gapCriteria is not a generic number");
	if (is_another_scf(settings, scf_id)) {
		LOG_DIALOGUE(op->dialogue, NOTICE, "CallGap has no effect: its scfID is not gap-scf-id");
		return true;
	}

	table = &ssme->gap_tables[scf_id ? GAP_FOR_OUR_SCF : GAP_FOR_ANY_SCF][rank];
	old = criteria_find(table, &criterion);
	if (arg->gapIndicators.duration) {
		if (!old && ssme->gaps.count >= settings->max_gaps)
			return op_refuse(op, ERR_systemFailure, "max-gaps is %" PRId64, settings->max_gaps);
		if (!create(ssme, table, &criterion, arg))
			return op_out_of_memory(op);
		LOG_GAP(ssme, &criterion, "set");
	} else if (old) {
		LOG_GAP(ssme, &criterion, "removed");
	}
	if (old)
		destroy(container_of(old, struct gap, entry));
	return true;
}

/* Calls */

/* A call is not stopped by the interval that it has started itself, when it meets a further trigger. */
static bool stops(const struct gap *gap, const struct call_facts *facts)
{
	return gap->interval_ms == FOR_EVER ||
	       (runtime_now(gap->ssme->runtime) < gap->opens_at && facts->call != gap->last_call);
}

static void let_through(struct gap *gap, const struct call_facts *facts)
{
	gap->opens_at = runtime_now(gap->ssme->runtime) + gap->interval_ms;
	gap->last_call = facts->call;
	gap->passed++;
}

/* A call that only the SCF was to hear of is not treated. */
static enum admission hold_back(struct gap *gap, struct leg *leg, bool is_request)
{
	char text[CRITERION_TEXT_SIZE];

	LOG_LEG(leg, INFO, "no InitialDP, because of the gap on %s", criterion_text(&gap->entry.criterion, text));
	gap->gapped++;
	gap->ssme->runtime->counters.calls_gapped++;
	return is_request ? treatment_apply(&gap->treatment, leg) : ADMISSION_PASS;
}

static struct gap *gap_that_applies(const struct ssme *ssme, const struct call_facts *facts)
{
	if (llist_empty(&ssme->gaps.all))
		return NULL;
	for (int i = 0; i < GAP_SCOPES; i++) {
		enum gap_scope scope = ruled(ssme->runtime, RULE_GAP, GAP_ORDER_OF_SCOPES, 0, i);

		for (int j = 0; j < GAP_RANKS; j++) {
			enum gap_rank rank = ruled(ssme->runtime, RULE_GAP, GAP_ORDER_OF_RANKS, 0, j);
			struct criteria_entry *entry = criteria_match(&ssme->gap_tables[scope][rank], facts);

			if (entry)
				return container_of(entry, struct gap, entry);
		}
	}
	return NULL;
}

enum admission gaps_admit(struct ssme *ssme, struct leg *leg, const struct call_facts *facts, bool is_request,
			  InitialDPArg_t *argument)
{
	static const CGEncountered_t manual = CGEncountered_manualCGencountered, overload = CGEncountered_sCPOverload;
	struct call_facts gapped_by = *facts;
	struct gap *gap;

	/* A forwarded call counts as a call from whoever has forwarded it (TS 29.078, 11.5.1.1). */
	if (argument->redirectingPartyID)
		number_decode(inap_octets(argument->redirectingPartyID), &gapped_by.calling);
	gap = gap_that_applies(ssme, &gapped_by);
	if (!gap)
		return ADMISSION_GRANTED;
	if (stops(gap, facts))
		return hold_back(gap, leg, is_request);
	let_through(gap, facts);
	argument->cGEncountered = (CGEncountered_t *)(gap->entry.criterion.prevails ? &manual : &overload);
	return ADMISSION_GRANTED;
}

void gaps_show(const struct ssme *ssme, const struct printer *printer)
{
	const struct gap *gap;

	llist_for_each_entry(gap, &ssme->gaps.all, node) {
		char criterion[CRITERION_TEXT_SIZE], rest[160] = "";

		if (gap->interval_ms == FOR_EVER)
			text_append(rest, sizeof(rest), "no call passes");
		else
			text_append(rest, sizeof(rest), "interval %" PRId64 " ms", gap->interval_ms);
		treatment_describe(&gap->treatment, rest, sizeof(rest));
		append_time_left(ssme, rest, sizeof(rest), "ends", &gap->duration);
		print_line(printer, "gap on %s: %s, %s, %" PRIu64 " passed, %" PRIu64 " gapped",
			   criterion_text(&gap->entry.criterion, criterion),
			   gap->entry.criterion.prevails ? "manual" : "overload", rest, gap->passed, gap->gapped);
	}
}
