/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Service filtering: calls are counted and treated here, and now and then one goes to the SCF, with the counts. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/calendar.h"
#include "base/seam.h"
#include "ssme/charges.h"
#include "ssme/ssme.h"
#include "ssme/treatment.h"

#define MAX_COUNTERS 100

/* There is one for each of a run of called numbers. */
struct counter {
	struct criteria_entry entry;
	struct filter *filter;
	int32_t value;
};

struct filter {
	struct llist_head node;
	struct llist_head due;
	struct ssme *ssme;
	FilteringCriteria_t *criteria; /* as the SCF gave them, and gets them back */
	struct ssf_peer scf;
	enum edition edition;
	struct treatment treatment;
	struct filter_charges *charges;
	struct timer start, stop;

	/* Which calls go to the SCF: the first after each interval, or else every nth. */
	int64_t interval_ms; /* may be FOR_EVER */
	int32_t nth;	     /* may be 0 */
	uint64_t interval_began;
	int32_t calls_since; /* the last that went */
	uint64_t last_call;

	enum {
		FILTER_SET_UP,
		FILTER_REPLACED,
		FILTER_ENDED
	} state;
	bool lists_counters; /* in its reports */
	uint8_t first_id;
	size_t counter_count;
	struct counter counters[];
};

static const char *name_of(const struct filter *filter, char text[CRITERION_TEXT_SIZE])
{
	return criterion_text(&filter->counters[0].entry.criterion, text);
}

#define LOG_FILTER(filter, level, what)                                                                                \
	LOG((filter)->ssme->runtime, level, "filter on %s: " what, name_of(filter, (char[CRITERION_TEXT_SIZE]){ 0 }))

/* No call meets it any more. */
static void withdraw(struct filter *filter)
{
	struct ssme *ssme = filter->ssme;

	timer_stop(&ssme->runtime->timers, &filter->start);
	timer_stop(&ssme->runtime->timers, &filter->stop);
	for (size_t i = 0; i < filter->counter_count; i++) {
		if (filter->counters[i].entry.shape)
			criteria_remove(&ssme->filter_table, &filter->counters[i].entry);
	}
}

static void destroy(struct filter *filter)
{
	withdraw(filter);
	if (filter->state == FILTER_SET_UP)
		roll_remove(&filter->ssme->filters, &filter->node);
	llist_del(&filter->due);
	treatment_free(&filter->treatment);
	free(filter->charges);
	inap_free(&inap_type_FilteringCriteria, filter->criteria);
	free(filter);
}

void filters_clear(struct ssme *ssme)
{
	struct filter *filter, *next;

	llist_for_each_entry_safe(filter, next, &ssme->filters.all, node)
		destroy(filter);
}

/* ServiceFilteringResponse */

static void owe_report(struct filter *filter)
{
	llist_move_tail(&filter->due, &filter->ssme->filters_due);
}

/* It is freed after its last report. */
static void retire(struct filter *filter, bool is_replaced)
{
	withdraw(filter);
	roll_remove(&filter->ssme->filters, &filter->node);
	filter->state = is_replaced ? FILTER_REPLACED : FILTER_ENDED;
	owe_report(filter);
}

/* Nobody joins the dialogue, so it ends by arrangement. If there can be none, the counts stay for the next report. */
static void report(struct filter *filter)
{
	struct dialogue *dialogue = dialogue_open(filter->ssme->cph->inap, filter->edition, CONTEXT_MANAGEMENT);
	CounterAndValue_t values[MAX_COUNTERS], *list[MAX_COUNTERS];
	ResponseCondition_t condition =
		filter->state == FILTER_ENDED ? ResponseCondition_lastResponse : ResponseCondition_intermediateResponse;
	ServiceFilteringResponseArg_t argument = {
		.countersValue.list = { .array = list,
					.count = filter->lists_counters ? (int)filter->counter_count : 0 },
		.filteringCriteria = *filter->criteria,
		.responseCondition = &condition,
	};

	if (!dialogue) {
		LOG_FILTER(filter, NOTICE, "no dialogue can be opened for its counts");
		return;
	}
	for (size_t i = 0; i < filter->counter_count; i++) {
		values[i] = (CounterAndValue_t){ .counterID = filter->first_id + (long)i,
						 .counterValue = filter->counters[i].value };
		list[i] = &values[i];
		filter->counters[i].value = 0;
	}
	dialogue->tc.peer = filter->scf;
	dialogue_invoke(dialogue, OP_serviceFilteringResponse, &argument);
}

static bool has_counted(const struct filter *filter)
{
	for (size_t i = 0; i < filter->counter_count; i++) {
		if (filter->counters[i].value)
			return true;
	}
	return false;
}

bool filters_report(struct ssme *ssme)
{
	struct filter *filter = llist_take_entry(&ssme->filters_due, struct filter, due);

	if (!filter)
		return false;
	if (filter->state == FILTER_ENDED || has_counted(filter))
		report(filter);
	if (filter->state != FILTER_SET_UP)
		destroy(filter);
	return true;
}

/* ActivateServiceFiltering */

/* What the operation asks for. Times are in ms from now. */
struct request {
	const ActivateServiceFilteringArg_t *arg;
	struct criterion criterion; /* of the first counter */
	size_t counter_count;
	int64_t start_ms, stop_ms; /* the latter is 0 to end a filter, and may be FOR_EVER */
};

static bool read_criteria(const FilteringCriteria_t *given, struct criterion *criterion)
{
	const AddressAndService_t *both = &given->choice.addressAndService;

	switch (given->present) {
	case FilteringCriteria_PR_dialledNumber:
		return generic_digits_decode(inap_octets(&given->choice.dialledNumber), criterion->called,
					     sizeof(criterion->called));
	case FilteringCriteria_PR_callingLineID:
		return generic_digits_decode(inap_octets(&given->choice.callingLineID), criterion->origin,
					     sizeof(criterion->origin));
	case FilteringCriteria_PR_serviceKey:
		criterion_set_service(criterion, given->choice.serviceKey);
		return true;
	default:
		criterion_set_service(criterion, both->serviceKey);
		return criterion_set_called(criterion, inap_octets(&both->calledAddressValue)) &&
		       criterion_set_origin(criterion, inap_octets(both->callingAddressValue),
					    inap_octets(both->locationNumber));
	}
}

/* A date that has passed is now. */
static bool read_date(const struct ssme *ssme, const DateAndTime_t *date, int64_t *ms)
{
	int64_t now = runtime_local_time(ssme->runtime), then;

	if (!date_and_time_decode(inap_octets(date), &then))
		return false;
	*ms = then > now ? then - now : 0;
	return true;
}

static bool read_request(struct op *op, struct request *request)
{
	const ActivateServiceFilteringArg_t *arg = request->arg;
	const FilteringTimeOut_t *time_out = &arg->filteringTimeOut;

	if (!read_criteria(&arg->filteringCriteria, &request->criterion))
		return op_refuse(op, ERR_parameterOutOfRange, "an address in filteringCriteria cannot be read");
	request->counter_count =
		request->criterion.called[0] ? INAP_VALUE(arg->filteredCallTreatment.maximumNumberOfCounters, 1) : 1;

	if (arg->startTime && !read_date(op->state, arg->startTime, &request->start_ms))
		return op_refuse(op, ERR_parameterOutOfRange, "startTime is not a date");
	if (time_out->present == FilteringTimeOut_PR_duration) {
		request->stop_ms = duration_ms(op->state, time_out->choice.duration);
		request->stop_ms += request->stop_ms > 0 ? request->start_ms : 0;
		return true;
	}
	if (!read_date(op->state, &time_out->choice.stopTime, &request->stop_ms))
		return op_refuse(op, ERR_parameterOutOfRange, "stopTime is not a date");
	return !request->stop_ms || request->stop_ms > request->start_ms ||
	       op_refuse(op, ERR_parameterOutOfRange, "stopTime is not after startTime");
}

/* The value of a number's last two digits, as far as they are decimal. `*span` gets how many values they can have. */
static unsigned int last_digits(const char *digits, unsigned int *span)
{
	unsigned int value = 0;

	*span = 1;
	for (size_t i = strlen(digits); *span < MAX_COUNTERS && i-- > 0 && isdigit(digits[i]); *span *= 10)
		value += *span * (digits[i] - '0');
	return value;
}

static void next_number(char *digits)
{
	for (size_t i = strlen(digits); i-- > 0 && digits[i]++ == '9';)
		digits[i] = '0';
}

static struct counter *counter_of(struct criteria_entry *entry)
{
	return entry ? container_of(entry, struct counter, entry) : NULL;
}

/*
 * A run of numbers stays within its hundred (the comment on FilteringCriteria), and no number may be counted by two
 * filters in the same way. `old` is about to go, and may be NULL.
 */
static bool check_numbers(struct op *op, const struct request *request, const struct filter *old)
{
	const struct ssme *ssme = op->state;
	struct criterion criterion = request->criterion;
	unsigned int span;

	if (last_digits(criterion.called, &span) + request->counter_count > span)
		return op_refuse(op, ERR_parameterOutOfRange, "%zu numbers from %s on differ in more than two digits",
				 request->counter_count, criterion.called);
	for (size_t i = 0; i < request->counter_count; i++, next_number(criterion.called)) {
		const struct counter *taken = counter_of(criteria_find(&ssme->filter_table, &criterion));

		if (taken && taken->filter != old)
			return op_refuse(op, ERR_taskRefused, "another filter counts %s", criterion.called);
	}
	return true;
}

static bool add_counters(struct filter *filter, const struct request *request)
{
	struct criterion criterion = request->criterion;

	for (size_t i = 0; i < filter->counter_count; i++) {
		filter->counters[i] =
			(struct counter){ .entry = { .criterion = criterion, .is_dormant = request->start_ms },
					  .filter = filter };
		if (!criteria_add(filter->ssme->runtime, &filter->ssme->filter_table, &filter->counters[i].entry))
			return false;
		next_number(criterion.called);
	}
	return true;
}

static void start_time_reached(struct timer *timer)
{
	struct filter *filter = container_of(timer, struct filter, start);

	LOG_FILTER(filter, INFO, "started");
	for (size_t i = 0; i < filter->counter_count; i++)
		filter->counters[i].entry.is_dormant = false;
}

static void stop_time_reached(struct timer *timer)
{
	struct filter *filter = container_of(timer, struct filter, stop);

	LOG_FILTER(filter, INFO, "expired");
	retire(filter, false);
}

static void schedule(struct filter *filter, const struct request *request)
{
	const FilteringCharacteristics_t *which = &request->arg->filteringCharacteristics;
	struct runtime *runtime = filter->ssme->runtime;
	bool by_interval = which->present == FilteringCharacteristics_PR_interval;

	filter->interval_ms = by_interval ? scf_time(runtime, SCF_TIMER_FILTER_INTERVAL,
						     duration_ms(filter->ssme, which->choice.interval))
					  : FOR_EVER;
	filter->nth = by_interval ? 0 : (int32_t)which->choice.numberOfCalls;
	filter->interval_began = runtime_now(runtime) + request->start_ms;
	if (request->start_ms)
		timer_start(&runtime->timers, &filter->start,
			    scf_time(runtime, SCF_TIMER_FILTER_START, request->start_ms), start_time_reached);
	if (request->stop_ms != FOR_EVER)
		timer_start(&runtime->timers, &filter->stop, scf_time(runtime, SCF_TIMER_FILTER_STOP, request->stop_ms),
			    stop_time_reached);
}

/* NULL if memory is short. */
static FilteringCriteria_t *copy_criteria(const FilteringCriteria_t *criteria)
{
	const struct inap_rules rules = { .edition = EDITION_CS3 };
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer encoded = BER_WRITER(octets);
	void *copy = NULL;

	if (inap_encode(&inap_type_FilteringCriteria, rules.edition, criteria, &encoded))
		inap_decode(&inap_type_FilteringCriteria, &rules, ber_written(&encoded), &copy, NULL);
	return copy;
}

/*
 * Counters are listed if the SCF has said how many it wants (the comment on FilteredCallTreatment). But a filter on a
 * service key always has its one counter (IN3_A_BASIC_SF_BV_01).
 */
static bool lists_counters(const ActivateServiceFilteringArg_t *arg)
{
	return arg->filteredCallTreatment.maximumNumberOfCounters ||
	       arg->filteringCriteria.present == FilteringCriteria_PR_serviceKey;
}

static bool create(struct op *op, const struct request *request)
{
	const FilteredCallTreatment_t *treatment = &request->arg->filteredCallTreatment;
	struct ssme *ssme = op->state;
	struct filter *filter =
		runtime_alloc(ssme->runtime, sizeof(*filter) + request->counter_count * sizeof(struct counter));

	if (!filter)
		return op_out_of_memory(op);
	filter->ssme = ssme;
	filter->scf = op->dialogue->tc.peer;
	filter->edition = op->dialogue->edition;
	filter->counter_count = request->counter_count;
	filter->lists_counters = lists_counters(request->arg);
	if (ssme->runtime->settings.counter_ids_by_digits)
		filter->first_id = last_digits(request->criterion.called, &(unsigned int){ 0 });
	INIT_LLIST_HEAD(&filter->due);
	roll_add(&ssme->filters, &filter->node);
	filter->criteria = copy_criteria(&request->arg->filteringCriteria);
	filter->charges = filter_charges_new(ssme->runtime, treatment);
	if (!filter->criteria || !filter->charges ||
	    !treatment_init(&filter->treatment, ssme->runtime, treatment->informationToSend, treatment->releaseCause) ||
	    !add_counters(filter, request)) {
		destroy(filter);
		return op_out_of_memory(op);
	}
	schedule(filter, request);
	LOG_FILTER(filter, INFO, "set");
	return true;
}

bool serve_activate_service_filtering(struct op *op)
{
	struct ssme *ssme = op->state;
	int64_t limit = ssme->runtime->settings.max_filters;
	struct request request = { .arg = op->argument };
	struct counter *first;
	struct filter *old;

	if (!read_request(op, &request))
		return false;
	first = counter_of(criteria_find(&ssme->filter_table, &request.criterion));
	old = first && first == first->filter->counters ? first->filter : NULL;
	if (request.stop_ms) {
		if (!old && ssme->filters.count >= limit)
			return op_refuse(op, ERR_taskRefused, "max-filters is %" PRId64, limit);
		if (!check_numbers(op, &request, old) || !create(op, &request))
			return false;
	} else if (old) {
		LOG_FILTER(old, INFO, "removed");
	}
	if (old)
		retire(old, request.stop_ms);
	return true;
}

/* Calls */

static bool is_its_turn(struct filter *filter)
{
	if (filter->nth)
		return ++filter->calls_since == filter->nth;
	return filter->interval_ms != FOR_EVER &&
	       runtime_now(filter->ssme->runtime) >= filter->interval_began + filter->interval_ms;
}

/* The interval 0 turns filtering off. A call that has been let through is not counted again at a further trigger. */
enum admission filters_admit(struct ssme *ssme, struct leg *leg, const struct call_facts *facts)
{
	struct counter *counter = counter_of(criteria_match(&ssme->filter_table, facts));
	struct filter *filter = counter ? counter->filter : NULL;
	char text[CRITERION_TEXT_SIZE];

	if (!filter || !filter->interval_ms || filter->last_call == facts->call)
		return ADMISSION_GRANTED;
	counter->value += counter->value < INT32_MAX;
	if (!is_its_turn(filter)) {
		LOG_LEG(leg, INFO, "no InitialDP, because of the filter on %s", name_of(filter, text));
		ssme->runtime->counters.calls_filtered++;
		filter_charges_apply(filter->charges, leg);
		return treatment_apply(&filter->treatment, leg);
	}
	filter->interval_began = runtime_now(ssme->runtime);
	filter->calls_since = 0;
	filter->last_call = facts->call;
	owe_report(filter);
	return ADMISSION_GRANTED;
}

void filters_show(const struct ssme *ssme, const struct printer *printer)
{
	const struct filter *filter;

	llist_for_each_entry(filter, &ssme->filters.all, node) {
		char criterion[CRITERION_TEXT_SIZE], rest[200] = "";

		if (filter->nth)
			text_append(rest, sizeof(rest), "one call in %" PRId32 " passes", filter->nth);
		else if (filter->interval_ms == FOR_EVER)
			text_append(rest, sizeof(rest), "no call passes");
		else
			text_append(rest, sizeof(rest), "interval %" PRId64 " s", filter->interval_ms / 1000);
		treatment_describe(&filter->treatment, rest, sizeof(rest));
		append_time_left(ssme, rest, sizeof(rest), "starts", &filter->start);
		append_time_left(ssme, rest, sizeof(rest), "ends", &filter->stop);
		print_line(printer, "filter on %s: %s", name_of(filter, criterion), rest);
		for (size_t i = 0; i < filter->counter_count; i++)
			print_line(printer, "  counter %zu, %s: %" PRId32, filter->first_id + i,
				   criterion_text(&filter->counters[i].entry.criterion, criterion),
				   filter->counters[i].value);
	}
}
