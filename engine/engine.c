/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An engine's life, its steps and its clock. */
#include "engine/engine.h"

#include <stdlib.h>

#include "base/outbox.h"
#include "cph/segment.h"

_Static_assert(offsetof(struct ssf, cph) == 0, "cph_of() relies on this");

const char *ssf_version(void)
{
	return PACKAGE_VERSION;
}

static bool invoked(struct inap *inap, struct dialogue *dialogue, const struct tcap_component *invoke)
{
	return op_dispatch(&container_of(inap, struct ssf, inap)->cph, dialogue, invoke);
}

static void destroy(struct ssf *ssf)
{
	faults_free(ssf->faults);
	cph_free(&ssf->cph);
	retry_forget_ended(&ssf->inap);
	hash_clear(&ssf->inap.tcap.dialogues);
	runtime_free(&ssf->runtime);
	free(ssf);
}

struct ssf *ssf_new(const struct ssf_host *host, void *user)
{
	struct ssf *ssf = calloc(1, sizeof(*ssf));

	if (!ssf)
		return NULL;
	if (!runtime_init(&ssf->runtime)) {
		runtime_free(&ssf->runtime);
		free(ssf);
		return NULL;
	}
	ssf->host = *host;
	ssf->runtime.log = host->log;
	ssf->runtime.user = user;
	inap_init(&ssf->inap, &ssf->runtime, invoked);
	if (cph_init(&ssf->cph, &ssf->runtime, &ssf->inap, engine_services))
		return ssf;
	destroy(ssf);
	return NULL;
}

/* Calls come to rest before any dialogue sends, so that each sends once and knows whether it is still needed. */
void engine_finish_step(struct ssf *ssf)
{
	while (cph_settle(&ssf->cph) || inap_settle(&ssf->inap) || cph_follow_up(&ssf->cph))
		;
	cph_free_dropped(&ssf->cph);
}

static void release_everything(struct ssf *ssf)
{
	struct dialogue *dialogue;
	struct csa *csa;

	llist_for_each_entry(dialogue, &ssf->inap.dialogues, node) {
		dialogue->aborting = true;
		dialogue_touch(dialogue);
	}
	llist_for_each_entry(csa, &ssf->cph.csas, node)
		csa_release(csa, CAUSE_TEMPORARY_FAILURE);
	engine_finish_step(ssf);
}

void ssf_release_all(struct ssf *ssf)
{
	LOG(&ssf->runtime, INFO, "releasing %zu calls and aborting %zu dialogues", ssf->cph.calls,
	    ssf->inap.tcap.dialogues.count);
	release_everything(ssf);
	engine_deliver(ssf);
}

void ssf_reset(struct ssf *ssf)
{
	struct counters counters = ssf->runtime.counters;

	release_everything(ssf);
	for_each_service(&ssf->cph, i, reset)
		engine_services[i]->reset(ssf->cph.service_states[i]);
	engine_finish_step(ssf);
	retry_forget_ended(&ssf->inap);
	for (struct output *output; (output = outbox_take(&ssf->runtime));)
		free(output);
	ssf->runtime.counters = counters; /* nothing was sent after all */
	if (ssf->faults)
		faults_reset(ssf->faults);
}

void ssf_free(struct ssf *ssf)
{
	if (!ssf)
		return;
	ssf_reset(ssf);
	destroy(ssf);
}

bool ssf_release_call(struct ssf *ssf, uint64_t call)
{
	bool found = false;
	struct csa *csa;

	llist_for_each_entry(csa, &ssf->cph.csas, node) {
		if (csa->half.call->number != call)
			continue;
		found = true;
		dialogue_abort(csa_dialogue(csa), "the operator has released the call");
		csa_release(csa, CAUSE_NORMAL_UNSPECIFIED);
	}
	engine_finish_step(ssf);
	engine_deliver(ssf);
	return found;
}

void ssf_set_log_level(struct ssf *ssf, enum ssf_log_level level)
{
	ssf->runtime.log_level = level;
}

/* Each timer is an input of its own. */
void ssf_set_time(struct ssf *ssf, uint64_t now_ms)
{
	while (timers_fire_next(&ssf->runtime.timers, now_ms)) {
		engine_finish_step(ssf);
		engine_deliver(ssf);
	}
	if (ssf->faults)
		faults_after_time(ssf->faults);
}

uint64_t ssf_time(const struct ssf *ssf)
{
	return runtime_now(&ssf->runtime);
}

uint64_t ssf_next_deadline(const struct ssf *ssf)
{
	return timers_next(&ssf->runtime.timers);
}

void ssf_set_calendar(struct ssf *ssf, int64_t unix_ms)
{
	ssf->runtime.calendar_offset = (int64_t)(unix_ms - ssf_time(ssf));
}

void ssf_skip_ids(struct ssf *ssf)
{
	const uint32_t last_but_one = UINT32_MAX - 1;

	ssf->inap.tcap.last_id = ssf->runtime.settings.last_transaction_id - 1;
	ssf->cph.sigcon.last_ref = UINT32_MAX;
	ssf->cph.sigcon.last_endpoint_id = last_but_one;
	ssf->cph.sigcon.last_serial += (uint32_t)(last_but_one - ssf->cph.sigcon.last_serial);
	ssf->cph.last_call += (uint32_t)(last_but_one - ssf->cph.last_call);
}
