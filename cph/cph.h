/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The call model.
 *
 * A call passes through half calls in series: an originating one, and a terminating one wherever something could
 * happen in it. Each half is a call segment association (CSA), which at most one dialogue controls or monitors. A CSA
 * holds call segments. A segment holds legs, whose parties hear each other, and has the FSM for CS. A leg has a BCSM,
 * and a port that leads to its party or to the next half.
 *
 * Whatever is dropped stays readable until the end of the step, so no pointer goes stale under a caller.
 */
#pragma once

#include "bcsm/bcsm.h"
#include "cph/trigger.h"
#include "protocol/inap/dialogue.h"
#include "protocol/sigcon/port.h"

#define MAX_SERVICES 8
#define MAX_SET_UP_TRIGGERS 8
#define MAX_DEFERRED_EVENTS 6

#define INITIAL_SEGMENT 1
#define CALLING_LEG 1
#define CALLED_LEG 2

struct service;

/* All calls of one engine. */
struct cph {
	struct runtime *runtime;
	struct inap *inap;
	struct sigcon sigcon;
	const struct service *const *services; /* ends with NULL */
	void *service_states[MAX_SERVICES];
	struct llist_head csas;
	struct llist_head touched; /* CSAs that this step has changed */
	struct llist_head dropped; /* whatever is to be freed after this step */
	size_t calls;
	uint64_t last_call;
};

/* What the halves of one call share. */
struct call {
	struct llist_head node;
	uint64_t number;
	uint32_t origin; /* the id of the endpoint that it came in on, or 0 */
	unsigned int halves;
	/* Triggers met during set-up are remembered, since a new number would otherwise meet them for ever. */
	dp_set triggered_at;
	size_t met_count;
	uint64_t met[MAX_SET_UP_TRIGGERS];
};

struct csa {
	struct llist_head node;
	struct llist_head touched;
	struct cph *cph;
	struct call *call;
	struct dialogue_user relationship;
	struct llist_head segments;
	struct llist_head future_legs; /* which the SCF has named, to arm or charge them, before creating them */
	struct timer release_timer;    /* of a ReleaseCall with timeToRelease */
	enum half half;
	enum default_handling handling;
	uint8_t handling_cause;
	uint8_t release_cause;
	uint8_t highest_leg_id; /* that has been used */
	bool meets_triggers;
	bool left_unreported; /* the SCF does not know that the last party to leave has done so */
};

/* The FSM for CS. */
enum cs_state {
	CS_IDLE,
	CS_WAITING_FOR_INSTRUCTIONS,
	CS_MONITORING,
	CS_WAITING_FOR_END_OF_USER_INTERACTION,
	CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION,
};

enum resource_use {
	RESOURCE_NONE,
	RESOURCE_USER_INTERACTION,
	RESOURCE_TEMPORARY_CONNECTION,
};

/* After InitialDP, Tssf may be reset only once until some other operation comes. */
enum tssf_resets {
	RESETS_FREE,
	RESETS_ONE_LEFT,
	RESETS_NONE_LEFT,
};

struct segment {
	struct llist_head node;
	struct csa *csa;
	struct llist_head legs;
	struct timer tssf;
	uint64_t tssf_ms;	  /* its last used value */
	unsigned int outstanding; /* requests that the SCF has yet to answer */
	enum resource_use resource;
	enum tssf_resets resets;
	uint8_t id;
	bool is_conference; /* the SCF has made it a multi-party segment, so no party's leaving ends it */
};

/* What the SCF has armed on a leg. */
struct arming {
	dp_set request;
	dp_set notification;
	int32_t no_answer_ms; /* the application timer, or -1 */
	struct arming_details *details;
};

/* Overlap dialling, on a calling leg. */
struct dialling {
	bool overlap;	/* the call came in so */
	bool open;	/* more digits are expected */
	bool ended;	/* AddressEndInd has come */
	uint8_t wanted; /* this many digits complete the number; or 0 */
};

struct leg {
	struct llist_head node;
	struct csa *csa;
	struct segment *segment; /* NULL for a future or a dropped leg */
	struct port *port;	 /* NULL before the party is called, and after it has left */
	struct call_info info;
	struct bcsm bcsm;
	struct arming arming;
	struct llist_head attachments;
	struct timer timer; /* inter-digit, no-answer or suspend, by the point in call */
	uint64_t placed_at;
	uint64_t answered_at;
	char *feature_code; /* of the last ServiceFeatureInd, or NULL */
	struct dialling dialling;

	/* What has happened while the leg was waiting, to be dealt with when it resumes. */
	uint8_t deferred[MAX_DEFERRED_EVENTS];
	uint8_t deferred_count;
	bool release_deferred;

	uint8_t id;
	uint8_t cause;	     /* why it is ending */
	bool is_calling;     /* its party made the call; otherwise we call it */
	bool is_controlling; /* its party is the one that the half call serves */
	bool stands_alone;   /* the SCF has called it on its own, and it has never been joined to another party */
	bool placed;
	bool answered;
	bool ended;	   /* its part in the call is over, though it may still be waiting at a detection point */
	bool dropped;	   /* it is no more */
	bool waiting;	   /* its BCSM is suspended */
	bool resuming;	   /* and about to go on */
	bool triggers_due; /* when it does, the triggers of its detection point are yet to be looked at */
	bool reported;	   /* the SCF was told of its last detection point */
};

#define for_each_segment(segment, csa) llist_for_each_entry(segment, &(csa)->segments, node)
#define for_each_leg(leg, segment) llist_for_each_entry(leg, &(segment)->legs, node)

#define LOG_CSA(csa, level, format, ...)                                                                               \
	LOG((csa)->cph->runtime, level, "call %" PRIu64 ": " format, (csa)->call->number, ##__VA_ARGS__)
#define LOG_SEGMENT(segment, level, format, ...)                                                                       \
	LOG_CSA((segment)->csa, level, "segment %u: " format, (segment)->id, ##__VA_ARGS__)
#define LOG_LEG(leg, level, format, ...)                                                                               \
	LOG_CSA((leg)->csa, level, "%s leg %u: " format, (leg)->csa->half == HALF_O ? "O" : "T", (leg)->id,            \
		##__VA_ARGS__)

static inline struct runtime *csa_runtime(const struct csa *csa)
{
	return csa->cph->runtime;
}

/* NULL unless an SCF controls or monitors it. */
static inline struct dialogue *csa_dialogue(const struct csa *csa)
{
	return csa->relationship.dialogue;
}

/* cph.c: the whole */

/* Whether or not memory suffices, cph_free() undoes it. */
bool cph_init(struct cph *cph, struct runtime *runtime, struct inap *inap, const struct service *const *services);
/* There must be no calls left. */
void cph_free(struct cph *cph);
/* Delivers the signals that are on their way between half calls. */
void cph_deliver_signals(struct cph *cph);
/* Draws the consequences of this step for one CSA that it has changed. False if none is left. */
bool cph_settle(struct cph *cph);
/* Lets one service add to a step that has come to rest. False if none has anything to add. */
bool cph_follow_up(struct cph *cph);
/* Ends the step. */
void cph_free_dropped(struct cph *cph);

/* csa.c */

/* A further half of a call, or with `call` NULL the first of a new one. NULL at max-calls. */
struct csa *csa_new(struct cph *cph, struct call *call, enum half half);
/* Has the end of the step look at the CSA. Changes made through this header do that themselves. */
void csa_touch(struct csa *csa);
void csa_settle(struct csa *csa);
void csa_release(struct csa *csa, uint8_t cause);
struct segment *csa_segment(const struct csa *csa, long id);
/* Future legs are not found. */
struct leg *csa_leg(const struct csa *csa, uint8_t id);
struct leg *csa_future_leg(const struct csa *csa, uint8_t id);
size_t csa_segment_count(const struct csa *csa);
size_t csa_leg_count(const struct csa *csa);
/* Future legs are visited too. `visit` must not drop or move a leg. */
void csa_each_leg(struct csa *csa, void (*visit)(struct leg *leg));

/* relationship.c: a CSA and its dialogue */

enum relationship {
	RELATIONSHIP_NONE,
	RELATIONSHIP_MONITOR, /* the SCF only waits to be told of something */
	RELATIONSHIP_CONTROL,
};

void csa_relate(struct csa *csa, struct dialogue *dialogue);
/* Forgets all that the SCF has asked for, and leaves the dialogue. */
void csa_unrelate(struct csa *csa);
/* What the state of the call amounts to. */
enum relationship csa_relationship(const struct csa *csa);
/* NULL if the dialogue has no CSA. */
struct csa *csa_of_dialogue(const struct dialogue *dialogue);

/* segment.c: the FSM for CS */

/* A segment lasts until its last leg leaves, so it must be given one. */
struct segment *segment_new(struct csa *csa, uint8_t id);
/* A new leg, or one from another segment of the same CSA. */
void segment_add_leg(struct segment *segment, struct leg *leg);
void segment_remove_leg(struct leg *leg);
void segment_release(struct segment *segment, uint8_t cause);
/* Answers the callers that have been joined to an answered party. */
void segment_connect_parties(struct segment *segment);
size_t segment_joined_count(const struct segment *segment);

enum cs_state segment_state(const struct segment *segment);
const char *cs_state_name(enum cs_state state);
/* We have asked the SCF for instructions, in the operation that opens the dialogue or in a later one. */
void segment_request(struct segment *segment, bool opens_dialogue);
/* The SCF has changed the segment, and now owes it exactly one instruction. */
void segment_hold(struct segment *segment);
/* The SCF has answered one request. After the last, call processing resumes. */
void segment_instructed(struct segment *segment);
/* Call processing resumes, however many requests are outstanding. */
void segment_resume(struct segment *segment);
void segment_use_resource(struct segment *segment, enum resource_use resource);
/* Restarts Tssf with its last value, as any operation for the segment does. */
void segment_heard_from_scf(struct segment *segment);
void segment_reset_tssf(struct segment *segment, uint64_t ms);

/* leg.c */

/* It starts as a future leg. */
struct leg *leg_new(struct csa *csa, uint8_t id);
/* Releases its party, if that is still there, and drops the leg. No detection point is met, and no other leg goes. */
void leg_drop(struct leg *leg, uint8_t cause);
/* The party's share in the call, or the attempt to reach it, is over: reports on it fall due. */
void leg_end(struct leg *leg, uint8_t cause);
/* Releases its party, if that is still there, and keeps the leg. */
void leg_hang_up(struct leg *leg, uint8_t cause);
/* Sends the answer to a calling party that has not had it. */
void leg_answer(struct leg *leg);
/* Does nothing if the leg has no port. */
void leg_send(struct leg *leg, const struct signal *signal);
/* The other leg of a two-party segment, or NULL. */
struct leg *leg_partner(const struct leg *leg);

static inline bool leg_is_joined(const struct leg *leg)
{
	return leg->port && (leg->is_calling || leg->answered);
}

/* Its party is yet to answer, or has failed to while the leg waits at that detection point. */
static inline bool leg_is_pending(const struct leg *leg)
{
	return !leg->is_calling && !leg->answered;
}

/* signalling.c: calls and signals coming in */

extern const struct sigcon_user cph_sigcon_user;

/*
 * A half call whose one leg, in the initial segment, takes over the port of a calling party. If that fails, the port
 * is released and this gives NULL.
 */
struct leg *half_call_new(struct cph *cph, struct call *call, enum half half, struct port *port,
			  const struct call_info *info);
/* Gives such a half its called leg, which is yet to be started. If that fails, the half is released. */
struct leg *half_call_add_called(struct leg *calling);
void leg_take_port(struct leg *leg, struct port *port);
/* The leg at the other end of an internal port, or NULL. */
struct leg *leg_beyond(const struct leg *leg);

/* processing.c: walking the BCSM */

/* Takes an event through the leg's BCSM, and on until something has to be waited for. */
void leg_process(struct leg *leg, enum bcsm_event event);
/* The leg's party has released, or the leg has given it up; `cause` is set. */
void leg_party_left(struct leg *leg);
/* Goes on from the detection point, or the start of the point in call, at which the leg is waiting. */
void leg_resume(struct leg *leg);
/* Sets the no-answer or suspend timer, as the point in call and the arming now ask. */
void leg_supervise(struct leg *leg);
/* The calling party has dialled on; `leg` is the called leg. */
void leg_check_address(struct leg *leg);

/* routing.c */

/* Calls the leg's party: through a terminating half, or directly. False, with `cause` set, if there is no way. */
bool leg_place_call(struct leg *leg);
/* Moves on to the next route or destination that the SCF gave. False if there is none. */
bool leg_next_route(struct leg *leg);

/* events.c and triggering.c: at a detection point. Both return whether call processing stops there. */

bool leg_report_event(struct leg *leg);
bool leg_meet_triggers(struct leg *leg);
void leg_disarm(struct leg *leg, dp_set set);
/* The detection points at which there is any active trigger. */
dp_set cph_trigger_points(struct cph *cph);

static inline dp_set leg_armed(const struct leg *leg)
{
	return leg->arming.request | leg->arming.notification;
}

/* topology.c */

/* Sends TopologyReq for each party whose hearing a change in this CSA has changed. */
void csa_publish_topology(struct csa *csa);
/* The one party, answered or not, in a segment and those linked to it. NULL if there is none, or several. */
const struct port *segment_sole_party(const struct segment *start);
/* Whether all its legs lead only to other half calls without a party or a dialogue, as MoveCallSegments can arrange. */
bool segment_is_deserted(const struct segment *start);

/* show.c */

struct printer;
void cph_show_calls(const struct cph *cph, const struct printer *printer);
