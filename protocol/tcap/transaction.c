/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The transaction sublayer, and the dialogue handling that rides on it. */
#include "protocol/tcap/tcap.h"

#include <stdlib.h>
#include <string.h>

#include "base/outbox.h"
#include "base/text.h"

#define LOG_STRAY(tcap, from, format, ...)                                                                             \
	LOG((tcap)->runtime, NOTICE, "TCAP from point code %" PRIu32 ": " format, (from)->point_code, ##__VA_ARGS__)

static void send_message(struct tcap *tcap, const struct ssf_peer *to, uint32_t sequence, struct tcap_message *message)
{
	uint8_t octets[TCAP_MAX_COMPONENTS + 128];
	struct ber_writer writer = BER_WRITER(octets);

	if (tcap->runtime->settings.protocol_version)
		message->dialogue.version = TCAP_VERSION_1;
	if (message->type == TCAP_ABORT)
		tcap->runtime->counters.aborts_out++;
	tcap_message_write(&writer, message);
	outbox_add_tcap(tcap->runtime, to, sequence, ber_written(&writer));
}

/* Answers a message for which there is no dialogue with an Abort. */
static void turn_away(struct tcap *tcap, const struct ssf_peer *from, const struct tcap_message *received,
		      struct tcap_message abort)
{
	abort.type = TCAP_ABORT;
	abort.dtid = received->otid;
	send_message(tcap, from, tcap_id_number(received->otid), &abort);
}

#define P_ABORT(why) ((struct tcap_message){ .has_cause = true, .cause = (why) })
#define WITH_PDU(...) ((struct tcap_message){ .dialogue = { __VA_ARGS__ } })
#define ABNORMAL_DIALOGUE WITH_PDU(.pdu = TCAP_ABRT, .from_provider = true)

static void drop_components(struct tcap_dialogue *dialogue)
{
	free(dialogue->components);
	dialogue->components = NULL;
	dialogue->components_length = 0;
	dialogue->has_answer = false;
}

static void send_components(struct tcap_dialogue *dialogue, enum tcap_type type)
{
	struct tcap_message message = {
		.type = type,
		.dtid = dialogue->peer_id,
		.components = { dialogue->components, dialogue->components_length },
	};

	if (type != TCAP_END)
		message.otid = tcap_id_from_number(tcap_own_id(dialogue));
	if (dialogue->context.length && dialogue->state != TCAP_ACTIVE) {
		message.dialogue.pdu = type == TCAP_BEGIN ? TCAP_AARQ : TCAP_AARE;
		message.dialogue.context = OCTETS_OF(dialogue->context);
	}
	LOG_TCAP(dialogue, DEBUG, "sending %s", tcap_type_name(type));
	send_message(dialogue->tcap, &dialogue->peer, tcap_own_id(dialogue), &message);
	drop_components(dialogue);
}

static bool peer_id_known(const struct tcap_dialogue *dialogue)
{
	return dialogue->state == TCAP_INIT_RECEIVED || dialogue->state == TCAP_ACTIVE;
}

void tcap_flush(struct tcap_dialogue *dialogue)
{
	if (dialogue->state == TCAP_IDLE) {
		send_components(dialogue, TCAP_BEGIN);
		dialogue->state = TCAP_INIT_SENT;
	} else if (dialogue->state == TCAP_INIT_RECEIVED || (dialogue->state == TCAP_ACTIVE && dialogue->components)) {
		send_components(dialogue, TCAP_CONTINUE);
		dialogue->state = TCAP_ACTIVE;
	}
}

static void note_given_up(const struct tcap_dialogue *dialogue)
{
	struct tcap *tcap = dialogue->tcap;

	if (dialogue->call)
		tcap->given_up[tcap->given_up_count++ % TCAP_GIVEN_UP] =
			(struct given_up){ tcap_own_id(dialogue), dialogue->call, runtime_now(tcap->runtime) };
}

void tcap_end(struct tcap_dialogue *dialogue, bool prearranged)
{
	if (!prearranged && peer_id_known(dialogue))
		send_components(dialogue, TCAP_END);
	else if (dialogue->components)
		tcap_flush(dialogue);
	if (dialogue->state == TCAP_INIT_SENT)
		note_given_up(dialogue);
	dialogue->state = TCAP_CLOSED;
}

void tcap_abort(struct tcap_dialogue *dialogue)
{
	struct tcap_message abort = { .type = TCAP_ABORT, .dtid = dialogue->peer_id };

	if (dialogue->context.length)
		abort.dialogue.pdu = TCAP_ABRT;
	if (peer_id_known(dialogue))
		send_message(dialogue->tcap, &dialogue->peer, tcap_own_id(dialogue), &abort);
	note_given_up(dialogue);
	dialogue->state = TCAP_CLOSED;
}

struct tcap_dialogue *tcap_find(const struct tcap *tcap, uint32_t id)
{
	struct hash_node *node = hash_find(&tcap->dialogues, id);

	return node ? container_of(node, struct tcap_dialogue, by_id) : NULL;
}

/* Ids go round the whole range, so that a late message for an old dialogue is unlikely to meet a new one. */
bool tcap_open(struct tcap *tcap, struct tcap_dialogue *dialogue)
{
	const struct settings *settings = &tcap->runtime->settings;
	int64_t first = settings->first_transaction_id, last = settings->last_transaction_id;
	int64_t open = tcap->dialogues.count;

	if (open >= settings->max_dialogues || open > last - first) {
		LOG(tcap->runtime, NOTICE, "no further dialogue: %" PRId64 " are open, which is %s", open,
		    open >= settings->max_dialogues ? "max-dialogues" : "the whole range of transaction ids");
		return false;
	}
	do
		tcap->last_id = tcap->last_id >= first && tcap->last_id < last ? tcap->last_id + 1 : first;
	while (tcap_find(tcap, tcap->last_id));
	dialogue->tcap = tcap;
	INIT_LLIST_HEAD(&dialogue->invocations);
	hash_insert(&tcap->dialogues, &dialogue->by_id, tcap->last_id);
	tcap->runtime->counters.dialogues++;
	return true;
}

void tcap_free(struct tcap_dialogue *dialogue)
{
	tcap_forget_invocations(dialogue);
	drop_components(dialogue);
	hash_remove(&dialogue->tcap->dialogues, &dialogue->by_id);
}

bool tcap_reopen(struct tcap_dialogue *dialogue)
{
	struct tcap *tcap = dialogue->tcap;

	tcap_free(dialogue);
	if (!tcap_open(tcap, dialogue)) {
		hash_insert(&tcap->dialogues, &dialogue->by_id, tcap_own_id(dialogue));
		return false;
	}
	dialogue->state = TCAP_IDLE;
	dialogue->last_invoke_id = 0;
	return true;
}

static struct tcap_dialogue *find_by_wire_id(const struct tcap *tcap, struct tcap_id id)
{
	return id.length == sizeof(id.data) ? tcap_find(tcap, tcap_id_number(id)) : NULL;
}

/* A Continue from a second transaction, as when a Begin was duplicated on its way, is not for this dialogue. */
static struct tcap_dialogue *addressee(const struct tcap *tcap, const struct tcap_message *message)
{
	struct tcap_dialogue *dialogue = find_by_wire_id(tcap, message->dtid);

	if (dialogue && dialogue->state == TCAP_ACTIVE && message->otid.length &&
	    memcmp(&message->otid, &dialogue->peer_id, sizeof(message->otid)) != 0)
		return NULL;
	return dialogue;
}

static void close_from_below(struct tcap_dialogue *dialogue)
{
	dialogue->state = TCAP_CLOSED;
	dialogue->tcap->user->closed(dialogue);
}

/* Q.774 table 6: the sender is told if its id can be derived, and the dialogue ends if ours can. */
static void receive_faulty(struct tcap *tcap, const struct ssf_peer *from, const struct tcap_message *message)
{
	bool is_last = message->type == TCAP_END || message->type == TCAP_ABORT;
	bool answered = message->otid.length && !is_last && message->type != TCAP_UNIDIRECTIONAL;
	struct tcap_dialogue *dialogue = message->type == TCAP_BEGIN ? NULL : addressee(tcap, message);

	tcap->runtime->counters.tcap_malformed++;
	LOG_STRAY(tcap, from, "%s %s: %s", answered ? "aborting a faulty" : "dropping a faulty",
		  tcap_type_name(message->type), tcap_abort_cause_name(message->cause));
	if (answered)
		turn_away(tcap, from, message, P_ABORT(message->cause));
	if (dialogue && (answered || is_last)) {
		LOG_TCAP(dialogue, NOTICE, "lost to a faulty message: %s", tcap_abort_cause_name(message->cause));
		close_from_below(dialogue);
	}
}

/* False if the Begin has been turned away. */
static bool negotiate(struct tcap *tcap, const struct ssf_peer *from, const struct tcap_message *begin)
{
	const struct tcap_dialogue_portion *proposal = &begin->dialogue;
	struct tcap_message refusal =
		WITH_PDU(.pdu = TCAP_AARE, .refused = true, .diagnostic = TCAP_DIAGNOSTIC_NOT_SUPPORTED);
	char name[128];

	if (proposal->pdu == TCAP_NO_PDU)
		return true;
	if (proposal->pdu != TCAP_AARQ) {
		tcap->runtime->counters.tcap_malformed++;
		LOG_STRAY(tcap, from, "aborting a Begin whose dialogue portion is not a well-formed request");
		refusal = ABNORMAL_DIALOGUE;
	} else if (!tcap->user->knows_context(tcap, proposal->context, &refusal.dialogue.context)) {
		LOG_STRAY(tcap, from, "refusing a Begin with the unknown application context %s",
			  text_from_oid(proposal->context, name, sizeof(name)));
	} else if (proposal->version == TCAP_VERSION_OTHER) {
		LOG_STRAY(tcap, from, "refusing a Begin that does not offer protocol version 1");
		refusal.dialogue.context = proposal->context;
		refusal.dialogue.from_provider = true;
	} else {
		return true;
	}
	turn_away(tcap, from, begin, refusal);
	return false;
}

static void receive_begin(struct tcap *tcap, const struct ssf_peer *from, const struct tcap_message *begin)
{
	struct octets context = begin->dialogue.context;
	struct tcap_dialogue *dialogue;

	if (!negotiate(tcap, from, begin))
		return;
	dialogue = tcap->user->accept(tcap, context);
	if (!dialogue) {
		LOG_STRAY(tcap, from, "aborting a Begin for lack of resources");
		turn_away(tcap, from, begin, P_ABORT(TCAP_RESOURCE_LIMITATION));
		return;
	}
	dialogue->state = TCAP_INIT_RECEIVED;
	dialogue->peer_id = begin->otid;
	dialogue->peer = *from;
	/* It fits, since it is one of those in the settings. */
	dialogue->context.length = context.length;
	if (context.length)
		memcpy(dialogue->context.data, context.data, context.length);
	tcap_receive_components(dialogue, begin->components);
}

/* Only the first answer may have a dialogue portion. Real SCFs leave it out at times, and are served all the same. */
static bool portion_fits(const struct tcap_dialogue *dialogue, const struct tcap_dialogue_portion *portion)
{
	return portion->pdu == TCAP_NO_PDU ||
	       (portion->pdu == TCAP_AARE && !portion->refused && dialogue->state == TCAP_INIT_SENT);
}

static void receive_continue_or_end(struct tcap_dialogue *dialogue, const struct ssf_peer *from,
				    const struct tcap_message *message)
{
	struct tcap *tcap = dialogue->tcap;

	LOG_TCAP(dialogue, DEBUG, "received %s", tcap_type_name(message->type));
	if (!portion_fits(dialogue, &message->dialogue)) {
		tcap->runtime->counters.tcap_malformed++;
		LOG_TCAP(dialogue, NOTICE, "aborting: a %s has a dialogue portion that is malformed or out of place",
			 tcap_type_name(message->type));
		if (message->type == TCAP_CONTINUE)
			turn_away(tcap, from, message, ABNORMAL_DIALOGUE);
		close_from_below(dialogue);
		return;
	}
	if (message->type == TCAP_END) {
		close_from_below(dialogue);
	} else if (dialogue->state == TCAP_INIT_SENT) {
		dialogue->state = TCAP_ACTIVE;
		dialogue->peer_id = message->otid;
		dialogue->peer = *from;
	}
	tcap->user->received(dialogue, message->dialogue.context);
	tcap_receive_components(dialogue, message->components);
}

static void receive_abort(struct tcap_dialogue *dialogue, const struct tcap_message *abort)
{
	char name[128];

	dialogue->tcap->runtime->counters.aborts_in++;
	if (abort->has_cause)
		LOG_TCAP(dialogue, NOTICE, "aborted by the peer's TCAP: %s", tcap_abort_cause_name(abort->cause));
	else if (abort->dialogue.pdu == TCAP_AARE)
		LOG_TCAP(dialogue, NOTICE, "refused by the peer, which offers the application context %s",
			 text_from_oid(abort->dialogue.context, name, sizeof(name)));
	else
		LOG_TCAP(dialogue, NOTICE, "aborted by the peer");
	close_from_below(dialogue);
}

static const struct given_up *find_given_up(const struct tcap *tcap, uint32_t id)
{
	for (size_t age = 1; age <= tcap->given_up_count && age <= TCAP_GIVEN_UP; age++) {
		const struct given_up *entry = &tcap->given_up[(tcap->given_up_count - age) % TCAP_GIVEN_UP];

		if (entry->id == id)
			return entry;
	}
	return NULL;
}

static void receive_unassigned(struct tcap *tcap, const struct ssf_peer *from, const struct tcap_message *message)
{
	const char *action = message->type == TCAP_CONTINUE ? "aborting a" : "dropping an";
	uint32_t id = tcap_id_number(message->dtid);
	const struct given_up *late = find_given_up(tcap, id);

	tcap->runtime->counters.tcap_unknown_id++;
	if (late)
		LOG(tcap->runtime, NOTICE,
		    "call %" PRIu64 " dialogue %08" PRIx32 ": %s %s that comes late, %" PRIu64 " ms after we gave up",
		    late->call, id, action, tcap_type_name(message->type), runtime_now(tcap->runtime) - late->at);
	else
		LOG_STRAY(tcap, from, "%s %s for transaction %08" PRIx32 ", which does not exist", action,
			  tcap_type_name(message->type), id);
	if (message->type == TCAP_CONTINUE)
		turn_away(tcap, from, message, P_ABORT(TCAP_UNKNOWN_TRANSACTION_ID));
}

/* Whether the message refuses a context of ours, and our user has taken up the offer of another. */
static bool leads_to_second_try(struct tcap *tcap, const struct tcap_message *message)
{
	const struct tcap_dialogue_portion *portion = &message->dialogue;

	return message->type == TCAP_ABORT && portion->pdu == TCAP_AARE && portion->refused &&
	       !portion->from_provider && message->dtid.length == sizeof(message->dtid.data) &&
	       tcap->user->refused(tcap, tcap_id_number(message->dtid), portion->context);
}

void tcap_receive(struct tcap *tcap, const struct ssf_peer *from, struct octets input)
{
	struct tcap_dialogue *dialogue;
	struct tcap_message message;

	if (!tcap_message_read(input, &message)) {
		receive_faulty(tcap, from, &message);
		return;
	}
	dialogue = addressee(tcap, &message);
	if (message.type == TCAP_UNIDIRECTIONAL)
		LOG_STRAY(tcap, from, "dropping a Unidirectional, which INAP does not use");
	else if (message.type == TCAP_BEGIN)
		receive_begin(tcap, from, &message);
	else if (leads_to_second_try(tcap, &message))
		tcap->runtime->counters.aborts_in++;
	else if (!dialogue)
		receive_unassigned(tcap, from, &message);
	else if (message.type == TCAP_ABORT)
		receive_abort(dialogue, &message);
	else
		receive_continue_or_end(dialogue, from, &message);
}

void tcap_returned(struct tcap *tcap, struct octets input)
{
	struct tcap_dialogue *dialogue;
	struct tcap_message message;

	tcap->runtime->counters.tcap_undeliverable++;
	tcap_message_read(input, &message); /* even a first segment holds our id */
	dialogue = find_by_wire_id(tcap, message.otid);
	if (!dialogue) {
		LOG(tcap->runtime, NOTICE, "a last %s could not be delivered", tcap_type_name(message.type));
		return;
	}
	LOG_TCAP(dialogue, NOTICE, "given up: the SCF cannot be reached");
	close_from_below(dialogue);
}
