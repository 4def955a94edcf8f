/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of the fault layer share. */
#pragma once

#include "base/outbox.h"
#include "base/seam.h"
#include "engine/faults/faults.h"
#include "protocol/inap/operations.h"
#include "protocol/tcap/tcap.h"

/* Room for the longest message of the engine's, with every component twice. */
#define FAULT_MAX_OCTETS (2 * TCAP_MAX_COMPONENTS + 256)
#define FAULT_MAX_DEADLINES 32
#define FAULT_MAX_INVOKES 1024

enum fault_kind {
	FAULT_DROP,
	FAULT_DUPLICATE,
	FAULT_SWAP,
	FAULT_IGNORE, /* the only kind that acts on an input */
	FAULT_WRONG,
	FAULT_MISSING,
	FAULT_LEAVE_OPEN,
	FAULT_EARLY,
	FAULT_LATE,
	FAULT_MODEL, /* it acts through the seam, and not at the edge */
	FAULT_KIND_COUNT
};

enum fault_subject {
	ON_COMPONENT,
	ON_MESSAGE,
	ON_PRIMITIVE,
	ON_TIMER,
};

/* What a fault acts on. Whatever is NULL does not narrow that down. */
struct target {
	enum fault_subject subject;

	enum tcap_component_type component;
	const struct inap_operation *operation; /* that is invoked or answered */
	const struct inap_error *error;

	enum tcap_type message;
	bool from_provider; /* a P-Abort */

	const char *name; /* of a primitive or a setting */
	size_t offset;	  /* of that setting's field */

	const char *event; /* of an event report or a CallProgressReq */
	const char *field; /* or key, at any depth */
};

/* What a fault of the call model makes of the answer that one entry of a rule gives. */
struct bend {
	enum rule rule;
	unsigned int row, column;
	enum {
		BEND_TO,	/* the value */
		BEND_BY,	/* adding it */
		BEND_BACKWARDS, /* counting down from it */
		BEND_QUARTER,	/* adding so many quarters */
	} way;
	int64_t value;
};

struct fault {
	struct llist_head node;
	struct faults *layer;
	enum fault_kind kind;
	struct target target;
	struct bend bend;
	char spec[96];

	ssf_fault_callback tell;
	bool has_told;
	bool only_watched;

	/* The timers that a timer fault has spoilt and that still run, oldest first. */
	size_t running_count;
	struct spoilt_timer {
		uint64_t deadline;
		uint64_t shows_at; /* the earlier of that and the right deadline */
	} running[FAULT_MAX_DEADLINES];
};

struct faults {
	struct runtime *runtime;
	struct llist_head list; /* of those at the edge */
	struct llist_head model;
	struct seam seam;

	/* A ring of the SCF's latest invokes, since an answer names its operation only by the invoke id. */
	size_t invoke_count;
	struct invoke {
		struct tcap_id dialogue; /* the SCF's id */
		int id;
		int32_t operation;
	} invokes[FAULT_MAX_INVOKES];

	uint8_t input[FAULT_MAX_OCTETS];
};

/* faults.c */

/* To be asked just before a fault changes something. It tells the host, and is false if the fault is only watched. */
bool fault_strikes(struct fault *fault);

/* catalogue.c */

/* Gives each fault with its kind, target and spec filled in. */
typedef void (*fault_visitor)(void *user, const struct fault *fault, const char *help);
void catalogue_each(fault_visitor visit, void *user);
bool is_unprovokable(const char *spec);

/* model.c */

void model_faults_each(fault_visitor visit, void *user);
int64_t faults_bend(struct seam *seam, enum rule rule, unsigned int row, unsigned int column, int64_t answer);

/* messages.c and primitives.c. These two return true if they have put what replaces the output in the outbox. */

bool fault_spoil_message(struct fault *fault, const struct output *output);
/* `later` holds the outputs that follow, of which it may take one. */
bool fault_spoil_primitive(struct fault *fault, const struct output *output, struct llist_head *later);

/* fields.c */

/* The type of the argument, result or error parameter that the target is in; NULL if there is none. */
const struct inap_type *target_type(const struct target *target);
/* The type of the BER that an OCTET STRING of ours holds; NULL for any other type. */
const struct inap_type *contained_type(const struct inap_type *type);
bool field_may_be_missing(const struct inap_field *field);
/* Copies a parameter with the fault's field wrong or missing. False if it has no such field. */
bool fault_spoil_field(const struct fault *fault, struct octets parameter, struct ber_writer *output);

/* timers.c */

/* How long the timer runs that a timer fault acts on, in ms. */
uint64_t fault_duration(const struct fault *fault);
void fault_skew_setting(const struct fault *fault);
void fault_check_timers(struct fault *fault);
void fault_follow_timers(struct fault *fault);
