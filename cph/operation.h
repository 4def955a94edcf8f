/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An operation that the SCF has invoked, while it is being served. Its argument has been decoded and checked against
 * its type. A handler checks all the rest before it changes anything, so that a refused operation has no effect.
 */
#pragma once

#include "cph/csa.h"

/* Sets of states of the FSM for CS. */
#define IN_IDLE BIT(CS_IDLE) /* the dialogue has no CSA */
#define IN_WAITING BIT(CS_WAITING_FOR_INSTRUCTIONS)
#define IN_MONITORING BIT(CS_MONITORING)
#define IN_USER_INTERACTION BIT(CS_WAITING_FOR_END_OF_USER_INTERACTION)
#define IN_TEMPORARY_CONNECTION BIT(CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION)
#define IN_RESOURCE_USE (IN_USER_INTERACTION | IN_TEMPORARY_CONNECTION)
#define IN_ANY_CALL (IN_WAITING | IN_MONITORING | IN_RESOURCE_USE)

struct op {
	struct cph *cph;
	void *state; /* of the handler's service */
	struct dialogue *dialogue;
	struct csa *csa; /* NULL in Idle */
	const struct inap_operation *operation;
	int invoke_id;
	const void *argument;	/* NULL if there is none; freed afterwards */
	struct call_info given; /* the call parameters that the argument passes to the switch */
	uint32_t states;
	struct segment *segment; /* the one that it is for, once that is known */
	bool has_set_tssf;	 /* otherwise that segment's Tssf restarts when the operation has been served */
	bool answered;
};

struct op_handler {
	enum opcode code;
	uint32_t states; /* in which it is allowed */
	/* False if it has refused. On success, an operation with an empty result is sent that, unless deferred. */
	bool (*serve)(struct op *op);
};

/* Checks and decodes an invoke, and has the right service's handler serve it. False if it is refused. */
bool op_dispatch(struct cph *cph, struct dialogue *dialogue, const struct tcap_component *invoke);

/*
 * Both log the reason and return false. Where the operation may not have this error in the dialogue's edition, the
 * nearest one that it may have is sent, or failing that a reject.
 */
PRINTF_LIKE(3, 4) bool op_refuse(struct op *op, enum inap_error_code error, const char *format, ...);
bool op_refuse_with(struct op *op, enum inap_error_code error, const void *parameter, const char *reason);
bool op_out_of_memory(struct op *op);
/* Refuses as for a fault in the argument, such as one that inap_decode() has found in a string that holds BER. */
bool op_refuse_fault(struct op *op, enum inap_fault fault, const char *reason);

/* Resumes the segment, however many requests are outstanding, and returns true. Any Tssf then is for a new one. */
bool op_resume(struct op *op, struct segment *segment);
/* Sends the result now, and returns true. */
bool op_result(struct op *op, const void *result);
/* The answer will come later, by dialogue_result() or dialogue_error(). Until then its invoke id is in use. */
void op_defer(struct op *op);

/* These refuse, and give false or NULL, if there is no such thing or its segment's state does not allow the operation.
 */
bool op_allowed_in(struct op *op, struct segment *segment);
/* Without an id: the initial segment, or failing that the only one. */
struct segment *op_segment(struct op *op, const long *id);
struct leg *op_leg(struct op *op, uint8_t id);
/* Also takes the id of a leg that the SCF may be about to create, and gives a future leg for it. */
struct leg *op_leg_or_future(struct op *op, uint8_t id);
/* The id of the leg that is meant when the SCF speaks of a party without a legID. */
uint8_t op_default_leg(const struct op *op, enum party party);
/* Refuses if the CSA cannot take this many more. */
bool op_has_room(struct op *op, const struct csa *csa, size_t segments, size_t legs);

/* What is armed on a leg or attached to it goes along by itself, so this does nothing but let a seeded fault lose it.
 */
void op_moves_leg(const struct op *op, struct leg *leg);
