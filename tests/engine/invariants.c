/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/engine/invariants.h"

#include "cph/relationship.h"

#define REQUIRE(condition)                                                                                             \
	do {                                                                                                           \
		if (!(condition))                                                                                      \
			return #condition;                                                                             \
	} while (0)

/* A leg is on one list only, so if that is the list of the segment that it names, it is in exactly one. */
static const char *check_leg(const struct leg *leg, const struct segment *segment)
{
	const struct csa *csa = segment->csa;

	REQUIRE(leg->segment == segment && leg_csa(leg) == csa);
	REQUIRE(csa_leg(csa, leg->id) == leg && !csa_future_leg(csa, leg->id));
	REQUIRE(!leg->port || leg->port->user == leg);
	REQUIRE(!leg->port || leg->port->endpoint || (leg->port->twin && leg->port->twin->twin == leg->port));
	REQUIRE(leg->port || leg_is_waiting(leg) || timer_running(&leg->timer));
	REQUIRE(!leg_is_waiting(leg) || segment->outstanding || !llist_empty(&leg->attachments) ||
		(leg->partner && leg_in_series(leg->partner)));
	REQUIRE(!leg_armed(leg) || csa_dialogue(csa));
	REQUIRE(!(leg->arming.request & leg->arming.notification));
	REQUIRE(leg->state == LEG_RUNNING || leg->state == LEG_ASKING || leg->state == LEG_STOPPED);
	return NULL;
}

static const char *check_segment(const struct segment *segment, const struct csa *csa)
{
	const struct leg *leg;

	REQUIRE(segment->csa == csa && csa_segment(csa, segment->id) == segment);
	REQUIRE(!llist_empty(&segment->legs));
	REQUIRE(timer_running(&segment->tssf) == (segment->outstanding && csa_runtime(csa)->settings.use_tssf));
	REQUIRE(!segment->outstanding || csa_dialogue(csa));
	for_each_leg(leg, segment) {
		const char *broken = check_leg(leg, segment);

		if (broken)
			return broken;
	}
	return NULL;
}

const char *broken_invariant(const struct ssf *ssf)
{
	const struct segment *segment;
	const struct csa *csa;

	REQUIRE(llist_empty(&ssf->cph.touched) && llist_empty(&ssf->cph.dropped) && llist_empty(&ssf->inap.touched));
	REQUIRE(llist_empty(&ssf->cph.sigcon.signals) && llist_empty(&ssf->runtime.outbox));
	REQUIRE(ssf->cph.calls <= llist_count(&ssf->cph.csas));
	llist_for_each_entry(csa, &ssf->cph.csas, node) {
		REQUIRE(csa_dialogue(csa) || !llist_empty(&csa->segments));
		REQUIRE(!csa_dialogue(csa) || (dialogue_is_open(csa_dialogue(csa)) && csa_relationship(csa)));
		REQUIRE(!csa_dialogue(csa) || csa_of_dialogue(csa_dialogue(csa)) == csa);
		for_each_segment(segment, csa) {
			const char *broken = check_segment(segment, csa);

			if (broken)
				return broken;
		}
	}
	return NULL;
}
