/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/load/traffic.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "tester/complaint.h"
#include "tester/load/scf.h"

#define SERIAL_DIGITS 10
#define CALLING_NUMBER "1001"
#define DESTINATION_PREFIX "2"

/* What comes from the SSF, in the usual order. */
enum sign {
	INITIAL_DP,
	SETUP_REQ,
	SETUP_RESP,
	ANSWER_REPORT,
	CALLING_RELEASE,
	CALLED_RELEASE,
	LAST_REPORT
};

static const char *const sign_names[] = {
	[INITIAL_DP] = "InitialDP",
	[SETUP_REQ] = "SetupReq",
	[SETUP_RESP] = "SetupResp",
	[ANSWER_REPORT] = "report of the answer",
	[CALLING_RELEASE] = "ReleaseReq to the caller",
	[CALLED_RELEASE] = "ReleaseReq to the called party",
	[LAST_REPORT] = "report of the call's end",
};

#define ROUTED (BIT(INITIAL_DP) | BIT(SETUP_REQ))
#define ANSWERED (BIT(SETUP_RESP) | BIT(ANSWER_REPORT))

static const struct script {
	enum scf_answer scf;
	uint32_t signs;
	enum dp last_event;
} scripts[CALL_KINDS] = {
	[CALL_SIMPLE] = { SCF_CONNECT, ROUTED | BIT(SETUP_RESP) | BIT(CALLED_RELEASE), DP_NONE },
	[CALL_MONITORED] = { SCF_MONITOR, ROUTED | ANSWERED | BIT(CALLED_RELEASE) | BIT(LAST_REPORT), DP_O_DISCONNECT },
	[CALL_BUSY] = { SCF_MONITOR, ROUTED | BIT(CALLING_RELEASE) | BIT(LAST_REPORT), DP_O_CALLED_PARTY_BUSY },
	[CALL_ABANDONED] = { SCF_MONITOR, ROUTED | BIT(CALLED_RELEASE) | BIT(LAST_REPORT), DP_O_ABANDON },
	[CALL_REFUSED] = { SCF_RELEASE, BIT(INITIAL_DP) | BIT(CALLING_RELEASE), DP_NONE },
	[CALL_ABORTED] = { SCF_ABORT, BIT(INITIAL_DP) | BIT(CALLING_RELEASE), DP_NONE },
};

struct load_call {
	struct llist_head node;
	struct traffic *traffic;
	struct hash_node by_serial;
	struct hash_node by_called_ref; /* while `called_is_up` */
	struct hash_node by_ssf_id;	/* while `ssf_id` has a length */
	struct timer timer;		/* the hold, or else our patience */
	uint64_t offered_us, hold_ms;
	enum call_kind kind;
	uint32_t awaited; /* a bit for each sign */
	struct tcap_id ssf_id;
	bool calling_is_up, called_is_up, is_held;
};

#define FIND(traffic, table, key) call_at(hash_find(&(traffic)->table, key), offsetof(struct load_call, table))

static struct load_call *call_at(struct hash_node *node, size_t offset)
{
	return node ? (struct load_call *)((char *)node - offset) : NULL;
}

/* Ids of different lengths are different ids. */
static uint64_t key_of(struct tcap_id id)
{
	return (uint64_t)id.length << 32 | tcap_id_number(id);
}

static struct load_call *call_of_number(const struct traffic *traffic, const char *digits)
{
	size_t length = digits ? strlen(digits) : 0;
	int64_t serial;

	if (length < SERIAL_DIGITS || !text_to_number(digits + length - SERIAL_DIGITS, 1, INT32_MAX, &serial))
		return NULL;
	return FIND(traffic, by_serial, serial);
}

/* Sending */

PRINTF_LIKE(2, 3) static void say(struct traffic *traffic, const char *format, ...)
{
	char line[128];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	traffic->callbacks->send_line(traffic->user, line);
}

static void answer_begin(struct traffic *traffic, const struct tcap_message *begin, enum scf_answer answer,
			 uint32_t serial)
{
	char destination[MAX_DIGITS + 1];
	uint8_t octets[SCF_MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);

	snprintf(destination, sizeof(destination), DESTINATION_PREFIX "%0*" PRIu32, SERIAL_DIGITS, serial);
	scf_write_answer(&writer, begin, answer, serial, destination);
	traffic->callbacks->send_tcap(traffic->user, ber_written(&writer));
}

static void forget_dialogue(struct load_call *call)
{
	if (call->ssf_id.length)
		hash_remove(&call->traffic->by_ssf_id, &call->by_ssf_id);
	call->ssf_id.length = 0;
}

static void forget_called(struct load_call *call)
{
	if (call->called_is_up)
		hash_remove(&call->traffic->by_called_ref, &call->by_called_ref);
	call->called_is_up = false;
}

static void release_calling(struct load_call *call)
{
	say(call->traffic, "ReleaseInd ref=%" PRIu64, call->by_serial.key);
	call->calling_is_up = false;
}

static void release_called(struct load_call *call, enum cause cause)
{
	say(call->traffic, "ReleaseInd ref=%" PRIu64 " cause=%d", call->by_called_ref.key, cause);
	forget_called(call);
}

/* A call's life */

static void call_free(struct load_call *call)
{
	struct traffic *traffic = call->traffic;

	traffic->active -= !call->is_held;
	forget_dialogue(call);
	forget_called(call);
	timer_stop(&traffic->timers, &call->timer);
	hash_remove(&traffic->by_serial, &call->by_serial);
	llist_del(&call->node);
	free(call);
}

/* What is left of the call is cleared, so that one failure does not cause others. */
PRINTF_LIKE(2, 3) static void call_fail(struct load_call *call, const char *format, ...)
{
	struct traffic *traffic = call->traffic;
	char what[200];
	int length = snprintf(what, sizeof(what), "call %" PRIu64 ": ", call->by_serial.key);
	va_list args;

	va_start(args, format);
	vsnprintf(what + length, sizeof(what) - length, format, args);
	va_end(args);
	traffic->callbacks->problem(traffic->user, what);
	if (call->ssf_id.length)
		answer_begin(traffic, &(struct tcap_message){ .otid = call->ssf_id }, SCF_ABORT, 0);
	if (call->calling_is_up)
		release_calling(call);
	else if (call->called_is_up)
		release_called(call, CAUSE_NORMAL_CLEARING);
	traffic->failed++;
	call_free(call);
}

static void patience_over(struct timer *timer)
{
	struct load_call *call = container_of(timer, struct load_call, timer);

	call_fail(call, "no %s within %" PRIu64 " ms", sign_names[__builtin_ctz(call->awaited)],
		  call->traffic->timeout_ms);
}

static void wait_for_ssf(struct load_call *call)
{
	call->is_held = false;
	call->traffic->active++;
	llist_move_tail(&call->node, &call->traffic->calls);
	timer_start(&call->traffic->timers, &call->timer, call->traffic->timeout_ms, patience_over);
}

static void hold_over(struct timer *timer)
{
	struct load_call *call = container_of(timer, struct load_call, timer);

	wait_for_ssf(call);
	release_calling(call);
}

static void hold(struct load_call *call)
{
	struct traffic *traffic = call->traffic;

	call->is_held = true;
	traffic->active--;
	timer_stop(&traffic->timers, &call->timer);
	if (!call->hold_ms)
		hold_over(&call->timer);
	else if (call->hold_ms == TRAFFIC_FOR_EVER)
		llist_move_tail(&call->node, &traffic->kept);
	else
		timer_start(&traffic->timers, &call->timer, call->hold_ms, hold_over);
}

/* False, with the call gone, if the sign is not due. */
static bool call_takes(struct load_call *call, enum sign sign)
{
	bool comes_of_hanging_up = call->kind != CALL_BUSY && (sign == CALLED_RELEASE || sign == LAST_REPORT);

	if (!(call->awaited & BIT(sign)) || (comes_of_hanging_up && call->calling_is_up)) {
		call_fail(call, "an unexpected %s", sign_names[sign]);
		return false;
	}
	call->awaited &= ~BIT(sign);
	return true;
}

static void call_go_on(struct load_call *call)
{
	if (!call->awaited) {
		call->traffic->completed++;
		call_free(call);
	} else if (scripts[call->kind].signs & ANSWERED && !(call->awaited & ANSWERED) && call->calling_is_up) {
		hold(call);
	}
}

void traffic_offer(struct traffic *traffic, enum call_kind kind, uint64_t hold_ms)
{
	struct load_call *call = malloc(sizeof(*call));
	uint64_t serial = ++traffic->offered;

	if (!call)
		die("out of memory, with %" PRIu64 " calls in progress", traffic_in_progress(traffic));
	*call = (struct load_call){ .traffic = traffic,
				    .offered_us = traffic->now_us,
				    .hold_ms = hold_ms,
				    .kind = kind,
				    .awaited = scripts[kind].signs & ~(traffic->plays_scf ? 0 : BIT(INITIAL_DP)),
				    .calling_is_up = true };
	INIT_LLIST_HEAD(&call->node);
	hash_insert(&traffic->by_serial, &call->by_serial, serial);
	wait_for_ssf(call);
	say(traffic, "SetupInd ref=%" PRIu64 " called=%s%0*" PRIu64 " calling=" CALLING_NUMBER, serial, traffic->prefix,
	    SERIAL_DIGITS, serial);
}

bool traffic_release_kept(struct traffic *traffic)
{
	struct load_call *call = llist_first_entry_or_null(&traffic->kept, struct load_call, node);

	if (call)
		hold_over(&call->timer);
	return call;
}

void traffic_note_stray(struct traffic *traffic, const char *format, ...)
{
	char what[400];
	va_list args;

	va_start(args, format);
	vsnprintf(what, sizeof(what), format, args);
	va_end(args);
	traffic->strays++;
	traffic->callbacks->problem(traffic->user, what);
}

/* The SCF */

static void take_begin(struct traffic *traffic, struct tcap_message *begin)
{
	const struct load_call *holder = FIND(traffic, by_ssf_id, key_of(begin->otid));
	struct number called;
	struct load_call *call =
		scf_read_initial_dp(&begin->components, &called) ? call_of_number(traffic, called.digits) : NULL;

	if (!call) {
		traffic_note_stray(traffic, "a Begin without an InitialDP for a call of ours");
		answer_begin(traffic, begin, SCF_ABORT, 0);
	} else if (holder) {
		call_fail(call, "its transaction id, %08" PRIx32 ", is still that of call %" PRIu64,
			  tcap_id_number(begin->otid), holder->by_serial.key);
	} else if (call_takes(call, INITIAL_DP)) {
		latency_add(&traffic->to_initial_dp, traffic->now_us - call->offered_us);
		answer_begin(traffic, begin, scripts[call->kind].scf, call->by_serial.key);
		if (scripts[call->kind].scf == SCF_MONITOR) {
			call->ssf_id = begin->otid;
			hash_insert(&traffic->by_ssf_id, &call->by_ssf_id, key_of(call->ssf_id));
		}
	}
}

/* The last report ends the dialogue, whether it comes in an End or, as in CS1, by arrangement. */
static void take_reports(struct load_call *call, struct tcap_message *message)
{
	bool has_news = message->components.length;

	if (message->type != TCAP_CONTINUE)
		forget_dialogue(call);
	while (message->components.length) {
		enum dp event;

		if (!scf_read_event_report(&message->components, &event) ||
		    (event != DP_O_ANSWER && event != scripts[call->kind].last_event)) {
			call_fail(call, "a component that is not the report of an event that happened");
			return;
		}
		if (!call_takes(call, event == DP_O_ANSWER ? ANSWER_REPORT : LAST_REPORT))
			return;
	}
	if (!(call->awaited & BIT(LAST_REPORT)))
		forget_dialogue(call);
	else if (message->type != TCAP_CONTINUE) {
		call_fail(call, "an unexpected %s", tcap_type_name(message->type));
		return;
	}
	if (has_news)
		call_go_on(call);
}

void traffic_receive_tcap(struct traffic *traffic, struct octets input)
{
	struct tcap_message message;
	struct load_call *call;

	if (!tcap_message_read(input, &message)) {
		traffic_note_stray(traffic, "a malformed TCAP message");
		return;
	}
	call = FIND(traffic, by_serial, tcap_id_number(message.dtid));
	if (message.type == TCAP_BEGIN)
		take_begin(traffic, &message);
	else if (call && call->ssf_id.length)
		take_reports(call, &message);
	else
		traffic_note_stray(traffic, "a TCAP %s for no dialogue of ours", tcap_type_name(message.type));
}

/* The parties */

static struct load_call *call_of_setup(const struct traffic *traffic, const struct ssf_primitive *setup)
{
	const char *origin = ssf_primitive_get(setup, "origin");
	int64_t serial;

	if (traffic->plays_scf)
		return call_of_number(traffic, ssf_primitive_get(setup, "called"));
	return origin && text_to_number(origin, 1, INT32_MAX, &serial) ? FIND(traffic, by_serial, serial) : NULL;
}

static void take_setup(struct traffic *traffic, uint32_t ref, const struct ssf_primitive *setup)
{
	struct load_call *call = call_of_setup(traffic, setup);

	if (FIND(traffic, by_called_ref, ref)) {
		traffic_note_stray(traffic, "a SetupReq with ref %" PRIu32 ", which is in use", ref);
		return;
	}
	if (!call || call->called_is_up) {
		traffic_note_stray(traffic, "a SetupReq for no call of ours");
		say(traffic, "ReleaseInd ref=%" PRIu32, ref);
		return;
	}
	call->called_is_up = true;
	hash_insert(&traffic->by_called_ref, &call->by_called_ref, ref);
	if (call->awaited & BIT(INITIAL_DP)) {
		call_fail(call, "it was routed without an InitialDP; is there a trigger for %s?", traffic->prefix);
		return;
	}
	if (!call_takes(call, SETUP_REQ))
		return;
	latency_add(&traffic->to_setup_req, traffic->now_us - call->offered_us);
	if (call->kind == CALL_BUSY)
		release_called(call, CAUSE_USER_BUSY);
	else if (call->kind == CALL_ABANDONED)
		release_calling(call);
	else
		say(traffic, "SetupConf ref=%" PRIu32, ref);
}

static void take_release(struct load_call *call, bool to_calling, const char *cause)
{
	if (to_calling)
		call->calling_is_up = false;
	else
		forget_called(call);
	if (to_calling && (!(call->awaited & BIT(CALLING_RELEASE)) || call->awaited & ROUTED))
		call_fail(call, "the SSF released it with cause %.8s", cause ? cause : "16");
	else if (call_takes(call, to_calling ? CALLING_RELEASE : CALLED_RELEASE))
		call_go_on(call);
}

void traffic_receive_primitive(struct traffic *traffic, const struct ssf_primitive *primitive)
{
	const char *text = ssf_primitive_get(primitive, "ref");
	int64_t ref = 0;
	bool has_ref = text && text_to_number(text, 1, UINT32_MAX, &ref);
	struct load_call *calling = FIND(traffic, by_serial, ref);
	struct load_call *call = calling ? calling : FIND(traffic, by_called_ref, ref);
	char line[300];

	if (has_ref && !strcasecmp(primitive->name, "SetupReq")) {
		take_setup(traffic, ref, primitive);
	} else if (call && !strcasecmp(primitive->name, "ReleaseReq")) {
		take_release(call, calling, ssf_primitive_get(primitive, "cause"));
	} else if (calling && !strcasecmp(primitive->name, "SetupResp")) {
		if (call_takes(call, SETUP_RESP))
			call_go_on(call);
	} else if (!call || strcasecmp(primitive->name, "CallProgressReq") != 0) {
		ssf_primitive_format(primitive, line, sizeof(line));
		traffic_note_stray(traffic, "an unexpected line: %s", line);
	}
}

/* The whole */

void traffic_set_time(struct traffic *traffic, uint64_t now_us)
{
	traffic->now_us = now_us;
	while (timers_fire_next(&traffic->timers, now_us / 1000))
		;
}

void traffic_init(struct traffic *traffic)
{
	timers_init(&traffic->timers);
	INIT_LLIST_HEAD(&traffic->calls);
	INIT_LLIST_HEAD(&traffic->kept);
}

void traffic_free(struct traffic *traffic)
{
	struct load_call *call, *next;

	llist_splice_init(&traffic->kept, &traffic->calls);
	llist_for_each_entry_safe(call, next, &traffic->calls, node)
		call_free(call);
	hash_clear(&traffic->by_serial);
	hash_clear(&traffic->by_called_ref);
	hash_clear(&traffic->by_ssf_id);
}
