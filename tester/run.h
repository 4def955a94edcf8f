/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One run of a TP. The interpreter walks the statements; what the SSF sends becomes events on channels, from which
 * expectations take them. A dry run walks every branch with no SSF, to find mistakes and the TP's selection.
 *
 * Alternatives need going back. All that an expectation changes is in `struct progress`, whose parts never change
 * in place, so a copy of it is a point to return to. Sending or letting time pass is a commitment, and ends that.
 */
#pragma once

#include "tester/iut/iut.h"
#include "tester/notation/suite.h"
#include "tester/report/description.h"

#define MAX_VARIANTS 1000
#define MAX_CHOICES 16

enum channel_kind {
	CHANNEL_DIALOGUE,
	CHANNEL_LEG,
	CHANNEL_CONNECTION,
};

/* Events on one channel keep their order. */
struct channel {
	enum channel_kind kind;
	bool has_ended;
	const char *name;		    /* the last that it was bound to, for people */
	struct event *waiting, *last_event; /* the first that is not taken */
	struct channel *next;
};

struct event {
	struct channel *channel; /* NULL for what no TP can expect */
	const struct value *record;
	const char *text;
	int64_t time_ms;
	bool is_quiet; /* it needs no mention */
	bool is_end;   /* a basic End */
	bool is_gone;  /* an expectation has taken it */
	struct event *next, *next_on_channel, *taken_before;
};

struct binding {
	const char *name;
	struct channel *channel;
	const struct binding *next;
};

struct progress {
	const struct map *variables;
	const struct map *channels; /* by name */
	const struct binding *bindings;
	struct event *last_taken;
	struct event *dealt_with; /* no event up to this one needs looking at; NULL for none */
};

/* A TP, step or named value that is being worked on. */
struct frame {
	const struct source *source;
	unsigned int line;
	unsigned int depth;
	const struct map *locals;
	struct frame *caller;
};

/* Which item each "variant" takes in this run, like the wheels of an odometer. */
struct choices {
	size_t index[MAX_CHOICES], count[MAX_CHOICES];
	size_t used;
};

struct run {
	const struct suite *suite;
	const struct options *options;
	struct iut *iut;	   /* NULL in a dry run, and in an instance */
	struct instance *instance; /* of a service; or NULL */
	struct outcome *outcome;   /* NULL in an instance */
	struct choices *choices;
	struct value *counters; /* a record: the dry run names those that the TP reads, and the reset fills them in */
	const char *variant;	/* the choices so far, for people */

	struct frame *frame;
	struct progress progress;
	unsigned int commitments;
	unsigned int attempts;	   /* how many alternatives are being tried, one within the other */
	unsigned int tentative_at; /* the commitments when the innermost of those began */
	bool is_starved;	   /* an expectation has failed only because nothing has come */
	enum verdict verdict;	   /* what a failure here would be */
	const char *failure;
	enum tp_part part;

	/* Only in a dry run */
	struct needs *needs;
	unsigned int alternatives; /* how many blocks of "either" and "optional" are open */
	const char *doubt;	   /* why the SSF would refuse the last line, until the TP expects that */
	const char *mistake;
	struct service *service; /* if it is of one */

	struct channel *channels, *last_channel;
	struct event *events, *last_event; /* since the last commitment */
	const struct event *stray;	   /* the first that belongs to no channel */
	const struct map *by_id;	   /* legs by connection and ref, and dialogues by either transaction id */
	bool has_far_legs;		   /* on other connections than the first */
	struct channel *connections[MAX_CONNECTIONS];
	struct outgoing *outgoing; /* messages that "together" holds back */
	unsigned int together;
	int64_t next_ref;
	const struct view *view;	       /* the last */
	struct disturbance_state *disturbance; /* or NULL */
	struct beside *beside;		       /* the services that the TP runs; or NULL */

	const struct map *settings; /* that the TP has changed, by their names in lower case */
	int64_t now_ms;		    /* the TP's time, from 0 */
	int64_t started_ms;	    /* on the monotonic clock */
	int64_t date_ms;	    /* the SSF's date at time 0 */
};

static inline bool is_dry(const struct run *run)
{
	return !run->iut && !run->instance;
}

static inline bool is_described(const struct run *run)
{
	return run->outcome && run->outcome->description;
}

/* Whether what happens now may yet be undone. */
static inline bool is_tentative(const struct run *run)
{
	return run->attempts && run->tentative_at == run->commitments;
}

/* A send or expectation, with its parts worked out. All but the head may be NULL. */
struct message {
	const char *subject;
	const char *answer; /* result, error or reject */
	const struct value *head, *detail, *value;
	const struct value *options; /* a record */
};

/* Those below that return bool return false when the TP fails, having called failed(). */

/* run.c */
/* One in which values can be worked out, though there is no TP and no SSF. */
struct run *bare_run(const struct options *options);
/* From now on, what the SSF sends becomes the run's events. */
void run_listen(struct run *run);
/* Finds a TP's mistakes and whether it is selected. */
void check_tp(const struct suite *suite, const struct options *options, struct outcome *outcome);
/* The same, past all that it lacks, to fill in a description. */
const struct outcome *describe_tp(const struct suite *suite, const struct options *options,
				  const struct definition *tp);
/* Checks it, and then runs it. */
void run_tp(const struct suite *suite, struct iut *iut, struct outcome *outcome);
PRINTF_LIKE(2, 3) bool failed(struct run *run, const char *template, ...);
bool not_selected(struct run *run, const char *reason);
/* Notes what the TP needs. Unless that is met, it is not selected. */
bool require(struct run *run, bool is_met, const char *need);
/* For a dry run: a line is sent, which the SSF would refuse for this reason, or NULL. */
void note_doubt(struct run *run, const char *fault);
void add_arrow(struct run *run, struct channel *channel, bool from_ssf, const char *label, const char *detail);
/* Names the lanes and views from this arrow on, which is only possible once the TP has bound them. */
void name_arrows(const struct run *run, struct arrow *first);

/* blocks.c */
bool run_block(struct run *run, const struct statement *statement);

/* statement.c */
/* Of a send or an expectation, all but the subject. */
struct message evaluate_message(struct run *run, const struct statement *statement);

/* evaluate.c */
const struct value *evaluate(struct run *run, const struct expression *expression);
/* The options of a statement, as a record. */
struct value *evaluate_options(struct run *run, const struct expression *options);
const struct value *look_up(struct run *run, const char *name);
/* Makes a frame for the definition the present one, with the arguments as its locals. */
void enter(struct run *run, const struct definition *definition, const struct expression *arguments);
void leave(struct run *run);
/* Complains of any member of the record that is not among "first|second|...". */
void check_options(const struct value *options, const char *allowed);

/* operators.c */
const struct value *operate(const char *sign, const struct value *left, const struct value *right);

/* functions.c: NULL if there is no such function or variable */
const struct value *call_builtin(struct run *run, const char *name, const struct value *arguments);
const struct value *builtin_variable(struct run *run, const char *name);

/* control.c */
const char *setting_in_force(const struct run *run, const char *name);
/* Complains of a bad name or value. */
void check_setting(const char *name, const char *text);
enum edition edition_in_force(const struct run *run);
bool reset_ssf(struct run *run);
bool control(struct run *run, const char *name, const struct value *keys);
bool check_selection(struct run *run, const struct value *condition);
bool check_counts(struct run *run, const struct value *pattern);
bool check_counter(struct run *run, const char *name, const struct value *pattern);

/* events.c */
enum channel_kind kind_of_name(const char *name);
void add_channel(struct run *run, struct channel *channel, enum channel_kind kind);
void bind_name(struct run *run, const char *name, struct channel *channel);
struct channel *bound_channel(const struct run *run, const char *name);
const char *channel_name(const struct channel *channel);
struct event *add_event(struct run *run, struct channel *channel, const struct value *record, const char *text);
/* The first event that waits and needs a mention, on this channel or, given NULL, on any. */
const struct event *first_loud_event(const struct run *run, const struct channel *channel);
/* As a TP writes it. */
const char *message_text(const struct message *message, bool is_send);
bool failed_by_event(struct run *run, const char *expected, const struct event *event);

struct expectation {
	const struct message *message;
	const struct value *pattern;
	struct channel *channel; /* or NULL to bind the subject to a new one */
	/* Optional: whether a new channel will do. */
	bool (*admits)(const struct channel *channel, const struct message *message);
};

bool expect_event(struct run *run, const struct expectation *expectation);
void return_to(struct run *run, const struct progress *progress);
void forget_events(struct run *run);
/* To be called before sending or letting time pass. Fails if an event still waits. */
bool commit(struct run *run);
/* To be called after sending: takes in the answers. */
bool collect(struct run *run);

/* clock.c */
int64_t present_ms(const struct run *run);
/* It stops early when an event comes that needs a mention. */
bool pass_time(struct run *run, int64_t end_ms);
bool wait_until(struct run *run, int64_t end_ms);
bool await_event(struct run *run, int64_t earliest_ms, int64_t latest_ms);

/* watch.c */
/* Puts the connection view on the last arrow, if it has changed. */
void watch_view(struct run *run);
/* Gives its associations and legs the TP's names. */
void name_view(const struct run *run, const struct view *view);

/* party.c */
/* The record after the primitive, and the options. */
const struct value *party_keys(const struct message *message);
bool party_send(struct run *run, const struct message *message);
bool party_expect(struct run *run, const struct message *message);
void party_receive(void *user, unsigned int connection, const struct ssf_primitive *primitive);
bool check_hearing(struct run *run, const char *party, const struct value *others);
const struct value *party_ref(struct run *run, const char *party);
void release_all_parties(struct run *run);
/* The value of a key as a line holds it, and a whole line. */
const char *key_text(const char *key, const struct value *value);
const char *line_text(const char *name, const struct value *keys);
