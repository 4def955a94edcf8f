/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/cph.h"

#include <stdlib.h>

#include "cph/basic_call.h"
#include "cph/relationship.h"
#include "cph/segment.h"
#include "cph/series.h"
#include "cph/topology.h"

bool cph_init(struct cph *cph, struct runtime *runtime, struct inap *inap, const struct service *const *services)
{
	*cph = (struct cph){
		.runtime = runtime, .inap = inap, .half_call_user = &cph_half_call_user, .services = services
	};
	sigcon_init(&cph->sigcon, runtime, &cph_sigcon_user);
	INIT_LLIST_HEAD(&cph->csas);
	INIT_LLIST_HEAD(&cph->touched);
	INIT_LLIST_HEAD(&cph->dropped);
	for (size_t i = 0; services[i]; i++) {
		cph->service_states[i] = runtime_alloc(runtime, services[i]->state_size + 1);
		if (!cph->service_states[i] || (services[i]->start && !services[i]->start(cph, cph->service_states[i])))
			return false;
	}
	return true;
}

void cph_free(struct cph *cph)
{
	for (size_t i = 0; i < MAX_SERVICES && cph->service_states[i]; i++) {
		if (cph->services[i]->stop)
			cph->services[i]->stop(cph->service_states[i]);
		free(cph->service_states[i]);
	}
	sigcon_free(&cph->sigcon);
}

void cph_deliver_signals(struct cph *cph)
{
	while (sigcon_deliver_next(&cph->sigcon))
		;
}

/* Once no SCF remains, nothing will ever come of a party that has been left alone, or of a segment without any. */
static struct segment *stranded_segment(const struct csa *csa)
{
	struct segment *segment;

	for_each_segment(segment, csa) {
		const struct leg *leg = segment_lone_leg(segment);

		if ((leg && !leg->stands_alone && !leg_is_waiting(leg)) || segment_leads_nowhere(segment))
			return segment;
	}
	return NULL;
}

/* A future leg that the SCF has no plans for was only made for an operation that was then refused. */
static void drop_idle_future_legs(struct csa *csa)
{
	struct leg *leg, *next;

	llist_for_each_entry_safe(leg, next, &csa->future_legs, node) {
		if (!csa_dialogue(csa) || (!leg_armed(leg) && llist_empty(&leg->attachments)))
			leg_drop(leg, CAUSE_NORMAL_UNSPECIFIED);
	}
}

static void csa_settle(struct csa *csa)
{
	struct dialogue *dialogue = csa_dialogue(csa);
	struct segment *stranded;

	if (dialogue && csa_relationship(csa) == RELATIONSHIP_NONE) {
		if (csa->left_unreported && llist_empty(&csa->segments) && !dialogue->tc.components &&
		    dialogue_rules(dialogue)->aborts_on_unreported_release)
			dialogue_abort(dialogue, "the call has ended with nothing to report");
		csa_unrelate(csa);
	}
	series_follow(csa);
	for_each_service(csa->cph, i, settle)
		csa->cph->services[i]->settle(csa->cph->service_states[i], csa);
	drop_idle_future_legs(csa);
	while (!csa_dialogue(csa) && (stranded = stranded_segment(csa)))
		segment_release(stranded, CAUSE_NORMAL_CLEARING);

	if (!csa_dialogue(csa) && llist_empty(&csa->segments))
		csa_drop(csa);
	else if (csa->cph->sigcon.topology_endpoints)
		csa_publish_topology(csa);
}

bool cph_settle(struct cph *cph)
{
	struct csa *csa;

	cph_deliver_signals(cph);
	csa = llist_take_entry(&cph->touched, struct csa, touched);
	if (csa)
		csa_settle(csa);
	return csa;
}

bool cph_follow_up(struct cph *cph)
{
	for_each_service(cph, i, follow_up) {
		if (cph->services[i]->follow_up(cph->service_states[i]))
			return true;
	}
	return false;
}

/* Calls, CSAs, segments and legs all begin with their list node. */
void cph_free_dropped(struct cph *cph)
{
	for (struct llist_head *node; (node = llist_take(&cph->dropped));)
		free(node);
}
