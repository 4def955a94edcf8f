/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Call segment associations: a half call as the SCF sees it, with its segments and their legs. */
#pragma once

#include "bcsm/leg.h"
#include "cph/cph.h"
#include "cph/trigger.h"

#define INITIAL_SEGMENT 1

/* Which triggers a half meets. */
enum trigger_reach {
	MEETS_NONE, /* the SCF has made it, or it assists another SSF */
	MEETS_ALL,
	MEETS_THOSE_OF_NUMBER, /* it sets up a forwarded call; see forwarded-calls-trigger */
};

struct csa {
	struct llist_head node;
	struct llist_head touched;
	struct cph *cph;
	struct half_call half;
	struct dialogue_user relationship;
	struct llist_head segments;
	struct llist_head future_legs;
	struct call_info left_by_caller; /* the calling leg's parameters, once that leg is gone */
	struct timer release_timer;	 /* of a ReleaseCall with timeToRelease */
	uint64_t related_at;		 /* when its present dialogue began */
	enum trigger_reach reach;
	enum default_handling handling;
	uint8_t handling_cause;
	located_cause release_cause;
	uint8_t highest_leg_id; /* that has been used */
	uint8_t depth;		/* how many older halves it has been put in series with */
	bool left_unreported;	/* the SCF does not know that the last party to leave has done so */
};

/* The FSM for CS. Its transitions are in cs_fsm.c. */
enum cs_state {
	CS_IDLE,
	CS_WAITING_FOR_INSTRUCTIONS,
	CS_MONITORING,
	CS_WAITING_FOR_END_OF_USER_INTERACTION,
	CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION,
};

/* After InitialDP, Tssf may be reset only once until some other operation comes. */
enum tssf_resets {
	RESETS_FREE,
	RESETS_ONE_LEFT,
	RESETS_NONE_LEFT,
};

/* A segment's connection to an SRF or to another node, as far as it bears on who hears whom. */
struct resource {
	struct leg *party; /* the one leg that has left the others for it; NULL if it is for them all */
	struct port *port; /* of a temporary connection; or NULL */
};

struct segment {
	struct llist_head node;
	struct csa *csa;
	struct llist_head legs;
	const struct resource *resource; /* or NULL */
	struct timer tssf;
	uint64_t tssf_ms; /* its last used value */
	enum cs_state state;
	unsigned int outstanding; /* requests that the SCF has yet to answer */
	enum tssf_resets resets;
	uint8_t id;
	bool is_conference; /* the SCF has made it a multi-party segment, so no party's leaving ends it */
	bool is_released;   /* by ReleaseCall, but it lasts while its controlling leg waits at the disconnect */
};

#define for_each_segment(segment, csa) llist_for_each_entry(segment, &(csa)->segments, node)
#define for_each_leg(leg, segment) llist_for_each_entry(leg, &(segment)->legs, node)

#define LOG_CSA(csa, level, ...) LOG_HALF(&(csa)->half, level, __VA_ARGS__)
#define LOG_SEGMENT(segment, level, format, ...)                                                                       \
	LOG_CSA((segment)->csa, level, "segment %u: " format, (segment)->id, ##__VA_ARGS__)

static inline struct csa *leg_csa(const struct leg *leg)
{
	return container_of(leg->half, struct csa, half);
}

static inline struct runtime *csa_runtime(const struct csa *csa)
{
	return csa->cph->runtime;
}

/* NULL unless an SCF controls or monitors it. */
static inline struct dialogue *csa_dialogue(const struct csa *csa)
{
	return csa->relationship.dialogue;
}

static inline struct dialogue *leg_dialogue(const struct leg *leg)
{
	return csa_dialogue(leg_csa(leg));
}

static inline bool leg_is_at_resource(const struct leg *leg)
{
	const struct resource *resource = leg->segment ? leg->segment->resource : NULL;

	return resource && leg_is_joined(leg) && (!resource->party || resource->party == leg);
}

/* A further half of a call, or with `call` NULL the first of a new one. NULL at max-calls. */
struct csa *csa_new(struct cph *cph, struct call *call, enum half side);
/* It must have neither segments nor a dialogue. */
void csa_drop(struct csa *csa);
/* Has the end of the step look at the CSA. Changes made through this folder do that themselves. */
void csa_touch(struct csa *csa);

struct segment *csa_segment(const struct csa *csa, long id);
/* Future legs are not found. */
struct leg *csa_leg(const struct csa *csa, uint8_t id);
struct leg *csa_future_leg(const struct csa *csa, uint8_t id);
/* NULL if it has none. */
struct leg *csa_calling_leg(const struct csa *csa);
size_t csa_segment_count(const struct csa *csa);
size_t csa_leg_count(const struct csa *csa);
/* Future legs are visited too. `visit` must not drop or move a leg. */
void csa_each_leg(struct csa *csa, void (*visit)(struct leg *leg));
