/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The faults of one engine, and their turns. */
#include "engine/faults/fault.h"

#include <stdlib.h>
#include <strings.h>

#include "base/text.h"

struct listing {
	void (*visit)(void *user, const char *spec, const char *help);
	void *user;
};

static void list(void *user, const struct fault *fault, const char *help)
{
	const struct listing *listing = user;

	listing->visit(listing->user, fault->spec, help);
}

void faults_each(void (*visit)(void *user, const char *spec, const char *help), void *user)
{
	catalogue_each(list, &(struct listing){ visit, user });
}

struct seeding {
	struct faults *layer;
	const char *spec; /* NULL to watch all */
	ssf_fault_callback tell;
	bool found;
	bool out_of_memory;
};

static bool is_there(const struct llist_head *list, const char *spec, bool only_watched)
{
	const struct fault *fault;

	llist_for_each_entry(fault, list, node) {
		if (fault->only_watched == only_watched && !strcasecmp(fault->spec, spec))
			return true;
	}
	return false;
}

/* A fault that was there twice might undo itself. */
static void add_if_wanted(void *user, const struct fault *entry, UNUSED const char *help)
{
	struct seeding *seeding = user;
	struct llist_head *list = entry->kind == FAULT_MODEL ? &seeding->layer->model : &seeding->layer->list;
	struct fault *fault;

	if (seeding->spec && strcasecmp(seeding->spec, entry->spec) != 0)
		return;
	seeding->found = true;
	if (is_there(list, entry->spec, !seeding->spec))
		return;
	fault = malloc(sizeof(*fault));
	if (!fault) {
		seeding->out_of_memory = true;
		return;
	}
	*fault = *entry;
	fault->layer = seeding->layer;
	fault->tell = seeding->tell;
	fault->only_watched = !seeding->spec;
	llist_add_tail(&fault->node, list);
	if (fault->kind == FAULT_MODEL)
		fault->layer->runtime->seam = &fault->layer->seam;
}

static bool add(struct faults **faults, struct runtime *runtime, struct seeding seeding, struct ssf_error *error)
{
	if (!*faults) {
		*faults = calloc(1, sizeof(**faults));
		if (!*faults)
			return fail(error, "out of memory");
		(*faults)->runtime = runtime;
		(*faults)->seam.bend = faults_bend;
		INIT_LLIST_HEAD(&(*faults)->list);
		INIT_LLIST_HEAD(&(*faults)->model);
	}
	seeding.layer = *faults;
	catalogue_each(add_if_wanted, &seeding);
	faults_after_setting(*faults);
	if (!seeding.found)
		return fail(error, "there is no fault '%.120s'", seeding.spec);
	return !seeding.out_of_memory || fail(error, "out of memory");
}

bool faults_seed(struct faults **faults, struct runtime *runtime, const char *spec, ssf_fault_callback provoked,
		 struct ssf_error *error)
{
	return add(faults, runtime, (struct seeding){ .spec = spec, .tell = provoked }, error);
}

bool faults_watch(struct faults **faults, struct runtime *runtime, ssf_fault_callback reached, struct ssf_error *error)
{
	return add(faults, runtime, (struct seeding){ .tell = reached }, error);
}

void faults_free(struct faults *faults)
{
	if (!faults)
		return;
	faults->runtime->seam = NULL;
	llist_splice(&faults->model, &faults->list);
	for (struct fault *fault; (fault = llist_take_entry(&faults->list, struct fault, node));)
		free(fault);
	free(faults);
}

void faults_reset(struct faults *faults)
{
	struct fault *fault;

	faults->invoke_count = 0;
	llist_for_each_entry(fault, &faults->list, node) {
		fault->running_count = 0;
		fault->has_told &= !fault->only_watched;
	}
	llist_for_each_entry(fault, &faults->model, node)
		fault->has_told &= !fault->only_watched;
}

bool fault_strikes(struct fault *fault)
{
	if (!fault->has_told && fault->tell)
		fault->tell(fault->layer->runtime->user, fault->spec);
	fault->has_told = true;
	return !fault->only_watched;
}

/* The outbox is filled anew, so each fault works on what the one before it has left. */
static void spoil_outbox(struct fault *fault)
{
	struct llist_head *outbox = &fault->layer->runtime->outbox;
	struct output *output;
	LLIST_HEAD(later);

	llist_splice_init(outbox, &later);
	while ((output = llist_take_entry(&later, struct output, node))) {
		if (!output->past_faults && (output->endpoint ? fault_spoil_primitive(fault, output, &later)
							      : fault_spoil_message(fault, output)))
			free(output);
		else
			llist_add_tail(&output->node, outbox);
	}
}

void faults_after_step(struct faults *faults)
{
	struct output *output;
	struct fault *fault;

	llist_for_each_entry(fault, &faults->list, node) {
		if (fault->kind == FAULT_IGNORE || (fault->only_watched && fault->has_told))
			continue;
		spoil_outbox(fault);
		if (fault->target.subject == ON_TIMER)
			fault_follow_timers(fault);
	}
	llist_for_each_entry(output, &faults->runtime->outbox, node)
		output->past_faults = true;
}

void faults_after_time(struct faults *faults)
{
	struct fault *fault;

	llist_for_each_entry(fault, &faults->list, node)
		fault_check_timers(fault);
}

void faults_after_setting(struct faults *faults)
{
	const struct fault *fault;

	llist_for_each_entry(fault, &faults->list, node) {
		if (fault->target.subject == ON_TIMER)
			fault_skew_setting(fault);
	}
}
