/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/retry.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/inap/contract.h"
#include "protocol/inap/dialogue.h"

/* Of the dialogues that have ended with their Begin, this many of the latest can be tried again. */
#define MAX_ENDED 4096

struct opening {
	enum opcode operation;
	size_t length;
	uint8_t argument[];
};

struct ended_dialogue {
	struct llist_head node; /* in inap->ended, the latest first */
	uint32_t id;
	uint64_t call;
	struct ssf_peer peer;
	struct oid context;
	struct opening *opening;
};

/* Without memory there is just no second try. */
void retry_keep(struct dialogue *dialogue, enum opcode operation, struct octets argument)
{
	if (dialogue->opening || !dialogue->tc.context.length)
		return;
	dialogue->opening = malloc(sizeof(struct opening) + argument.length);
	if (!dialogue->opening)
		return;
	*dialogue->opening = (struct opening){ operation, argument.length };
	memcpy(dialogue->opening->argument, argument.data, argument.length);
}

void retry_forget(struct dialogue *dialogue)
{
	free(dialogue->opening);
	dialogue->opening = NULL;
}

static void drop_ended(struct inap *inap, struct ended_dialogue *ended)
{
	llist_del(&ended->node);
	inap->ended_count--;
	free(ended->opening);
	free(ended);
}

void retry_outlive(struct dialogue *dialogue)
{
	const struct tcap_dialogue *tc = &dialogue->tc;
	struct inap *inap = inap_of(tc->tcap);
	struct ended_dialogue *ended = dialogue->opening ? malloc(sizeof(*ended)) : NULL;

	if (!ended)
		return;
	*ended = (struct ended_dialogue){ .id = tcap_own_id(tc),
					  .call = tc->call,
					  .peer = tc->peer,
					  .context = tc->context,
					  .opening = dialogue->opening };
	dialogue->opening = NULL;
	llist_add(&ended->node, &inap->ended);
	if (++inap->ended_count > MAX_ENDED)
		drop_ended(inap, llist_entry(inap->ended.prev, struct ended_dialogue, node));
}

void retry_forget_ended(struct inap *inap)
{
	for (struct ended_dialogue *ended; (ended = llist_take_entry(&inap->ended, struct ended_dialogue, node));)
		drop_ended(inap, ended);
}

static bool is_worth_trying(const struct inap *inap, const struct opening *opening, const struct oid *refused,
			    struct octets offered, enum edition *edition)
{
	const struct settings *settings = &inap->tcap.runtime->settings;
	bool is_the_same = offered.length == refused->length && !memcmp(offered.data, refused->data, offered.length);

	return opening && !is_the_same && context_edition(settings, offered, edition) &&
	       (!settings->keep_to_context || contract_allows(offered, opening->operation));
}

/* A CSA's id is that of its transaction, so InitialDP has to give the new one. */
static bool renew_csa_id(const struct dialogue *dialogue, struct octets old, struct ber_writer *renewed)
{
	const struct inap_rules rules = { EDITION_CS3, INAP_ANY_EXTENSION, .trim = true };
	InitialDPArg_t *argument;
	void *value;
	bool good;

	if (inap_decode(&inap_type_InitialDPArg, &rules, old, &value, NULL))
		return false;
	argument = value;
	if (argument->createdCallSegmentAssociation)
		*argument->createdCallSegmentAssociation = tcap_own_id(&dialogue->tc);
	good = inap_encode(&inap_type_InitialDPArg, EDITION_CS3, argument, renewed);
	inap_free(&inap_type_InitialDPArg, argument);
	return good;
}

/* The context fits, since it is one of those in the settings. */
static void begin_again(struct dialogue *dialogue, const struct opening *opening, uint32_t refused_id,
			struct octets context)
{
	struct octets argument = { opening->argument, opening->length };
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer renewed = BER_WRITER(octets);
	char name[128];

	dialogue->tc.context.length = context.length;
	memcpy(dialogue->tc.context.data, context.data, context.length);
	LOG_DIALOGUE(dialogue, NOTICE,
		     "second try for dialogue %08" PRIx32 ", in the context that the SCF offers: %s, %s", refused_id,
		     text_from_oid(context, name, sizeof(name)), dialogue_rules(dialogue)->name);
	if (opening->operation != OP_initialDP)
		dialogue_invoke_encoded(dialogue, opening->operation, TCAP_NO_ID, argument);
	else if (renew_csa_id(dialogue, argument, &renewed))
		dialogue_invoke_encoded(dialogue, opening->operation, TCAP_NO_ID, ber_written(&renewed));
	else
		dialogue_abort(dialogue, "out of memory");
}

static bool retry_open(struct inap *inap, struct dialogue *dialogue, struct octets offered)
{
	uint32_t id = tcap_own_id(&dialogue->tc);
	enum edition edition;

	if (!is_worth_trying(inap, dialogue->opening, &dialogue->tc.context, offered, &edition) ||
	    !tcap_reopen(&dialogue->tc))
		return false;
	dialogue->edition = edition;
	begin_again(dialogue, dialogue->opening, id, offered);
	retry_forget(dialogue);
	return true;
}

static bool retry_ended(struct inap *inap, struct ended_dialogue *ended, struct octets offered)
{
	struct dialogue *dialogue = NULL;
	enum edition edition;

	if (is_worth_trying(inap, ended->opening, &ended->context, offered, &edition))
		dialogue = dialogue_create(inap, edition);
	if (dialogue) {
		dialogue->tc.call = ended->call;
		dialogue->tc.peer = ended->peer;
		begin_again(dialogue, ended->opening, ended->id, offered);
	}
	drop_ended(inap, ended);
	return dialogue;
}

bool retry_in_context(struct inap *inap, uint32_t id, struct octets offered)
{
	struct dialogue *dialogue = dialogue_find(inap, id);
	struct ended_dialogue *ended;

	if (dialogue)
		return retry_open(inap, dialogue, offered);
	llist_for_each_entry(ended, &inap->ended, node) {
		if (ended->id == id)
			return retry_ended(inap, ended, offered);
	}
	return false;
}
