/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/role.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cph/cs_fsm.h"
#include "cph/relationship.h"
#include "cph/segment.h"
#include "srf/interaction.h"

#define MAX_POINT_CODE 16383

// clang-format off
static const struct {
	const char *name;
	size_t prefixes; /* the offset of its setting */
	enum context_kind context;
} roles[ROLE_COUNT] = {
	[ROLE_ASSISTING]  = { "assisting SSF",  offsetof(struct settings, assist_prefixes),     CONTEXT_ASSIST },
	[ROLE_HANDED_OFF] = { "handed-off SSF", offsetof(struct settings, hand_off_prefixes),   CONTEXT_ASSIST },
	[ROLE_PERIPHERAL] = { "peripheral",     offsetof(struct settings, peripheral_prefixes), CONTEXT_SRF },
};

#define AS_SSF (BIT(ROLE_ASSISTING) | BIT(ROLE_HANDED_OFF))
#define AS_ANY (AS_SSF | BIT(ROLE_PERIPHERAL))

/* Which operation is served in which role. The initiating SSF serves all. */
static const uint8_t served[OPCODE_LIMIT] = {
	[OP_activityTest]                            = AS_ANY,
	[OP_cancel]                                  = AS_ANY,
	[OP_playAnnouncement]                        = AS_ANY,
	[OP_promptAndCollectUserInformation]         = AS_ANY,
	[OP_promptAndReceiveMessage]                 = AS_ANY,
	[OP_scriptClose]                             = AS_ANY,
	[OP_scriptInformation]                       = AS_ANY,
	[OP_scriptRun]                               = AS_ANY,
	[OP_applyCharging]                           = AS_SSF,
	[OP_connectToResource]                       = AS_SSF,
	[OP_disconnectForwardConnection]             = AS_SSF,
	[OP_disconnectForwardConnectionWithArgument] = AS_SSF,
	[OP_furnishChargingInformation]              = AS_SSF,
	[OP_requestReportUTSI]                       = AS_SSF,
	[OP_resetTimer]                              = AS_SSF,
	[OP_sendChargingInformation]                 = AS_SSF,
	[OP_sendSTUI]                                = AS_SSF,
	[OP_releaseCall]                             = BIT(ROLE_HANDED_OFF),
};
// clang-format on

/* Marks the one leg of such a call. */
struct assistance {
	struct attachment attachment;
	enum role role;
};

/* If the other SSF gives up before the resource is connected, only an abort can tell the SCF. */
static void notify(struct attachment *attachment, enum leg_event event)
{
	const struct leg *leg = attachment->leg;
	struct dialogue *dialogue = leg_dialogue(leg);

	if (event != LEG_DROPPED)
		return;
	if (!leg->port && !leg_was_answered(leg) && dialogue && !dialogue->tc.components)
		dialogue_abort(dialogue, "the initiating SSF has released the call");
	leg_detach(attachment);
	free(container_of(attachment, struct assistance, attachment));
}

static const struct attachment_ops assistance_ops = { .notify = notify };

enum role role_of(const struct leg *leg)
{
	struct attachment *attachment = leg ? leg_attachment(leg, &assistance_ops) : NULL;

	return attachment ? container_of(attachment, struct assistance, attachment)->role : ROLE_INITIATING;
}

bool role_screen(struct op *op)
{
	enum role role = role_of(csa_leg(op->csa, CALLING_LEG));
	const CancelArg_t *cancel = op->operation->code == OP_cancel ? op->argument : NULL;

	if (role == ROLE_INITIATING)
		return true;
	if (!(served[op->operation->code] & BIT(role)))
		return op_refuse(op, ERR_unexpectedComponentSequence, "the %s does not serve it", roles[role].name);
	if (role == ROLE_PERIPHERAL && cancel && cancel->present != CancelArg_PR_invokeID)
		return op_refuse_fault(op, INAP_MISTYPED, "a peripheral cancels only by invokeID");
	return true;
}

/* Which role, and for which SCF */

/* The role with the longest prefix of the number, and the length of that. */
static enum role match_number(const struct settings *settings, const char *called, size_t *length)
{
	enum role best = ROLE_INITIATING;
	char prefix[MAX_DIGITS + 1];

	*length = 0;
	for (enum role role = ROLE_ASSISTING; role < ROLE_COUNT; role++) {
		const char *list = *(const char *const *)((const char *)settings + roles[role].prefixes);

		while (text_next_item(&list, prefix, sizeof(prefix))) {
			size_t digits = strcasecmp(prefix, "any") != 0 ? strlen(prefix) : 0;

			if (prefixes_match(prefix, called) && (!best || digits > *length)) {
				best = role;
				*length = digits;
			}
		}
	}
	return best;
}

enum role role_for_number(const struct settings *settings, const char *called)
{
	size_t length;

	return match_number(settings, called, &length);
}

bool peer_from_text(const char *text, struct ssf_peer *peer)
{
	char item[2 * sizeof(peer->address) + 2];
	int64_t point_code;
	int length;

	if (!text_next_item(&text, item, sizeof(item)) || !text_to_number(item, 0, MAX_POINT_CODE, &point_code) ||
	    !text_next_item(&text, item, sizeof(item)))
		return false;
	length = text_to_octets(item, peer->address, sizeof(peer->address));
	if (length < 1 || text_next_item(&text, item, sizeof(item)))
		return false;
	peer->point_code = point_code;
	peer->length = length;
	return true;
}

/* What the initiating SSF has passed on from the SCF. */
struct correlation {
	char scf_id[MAX_DIGITS + 1]; /* digits or hex; empty if there is none */
	struct number id;
};

/* Each id is a parameter of the call, or else is taken off `rest`, the digits after the prefix. */
static bool read_correlation(const struct leg *calling, const char *rest, struct correlation *correlation)
{
	struct octets scf_id = call_info_get(&calling->attempt.info, CALL_SCF_ID);
	struct octets id = call_info_get(&calling->attempt.info, CALL_CORRELATION_ID);
	char *digits = correlation->id.digits;

	*correlation = (struct correlation){ .id = { NAI_NATIONAL, INDICATORS_ISDN_PLAN, "" } };
	if (scf_id.length) {
		text_from_octets(scf_id, correlation->scf_id, sizeof(correlation->scf_id));
	} else {
		text_append(correlation->scf_id, sizeof(correlation->scf_id), "%.*s",
			    (int)leg_settings(calling)->scf_id_digits, rest);
		rest += strlen(correlation->scf_id);
	}
	if (id.length)
		return generic_digits_decode(id, digits, MAX_DIGITS + 1) && digits[0];
	text_append(digits, MAX_DIGITS + 1, "%s", rest);
	return digits[0];
}

/* Taking a call */

static void request_instructions(struct dialogue *dialogue, const struct settings *settings,
				 const struct correlation *correlation)
{
	const char *peer = family_get(settings->scf_by_id, correlation->scf_id);
	IPAvailable_t available = inap_string(OCTETS_OF(settings->ip_available));
	IPSSPCapabilities_t capabilities = inap_string(OCTETS_OF(settings->ip_ssp_capabilities));
	uint8_t id[MAX_NUMBER_OCTETS];
	AssistRequestInstructionsArg_t argument = {
		.correlationID = inap_string((struct octets){ id, generic_number_encode(0, &correlation->id, id) }),
		.iPAvailable = available.size ? &available : NULL,
		.iPSSPCapabilities = capabilities.size ? &capabilities : NULL,
	};

	if (peer)
		peer_from_text(peer, &dialogue->tc.peer);
	dialogue_invoke(dialogue, OP_assistRequestInstructions, &argument);
}

/* The peripheral needs no ConnectToResource, and owes the SCF no request, so Tsrf runs instead of Tssf. */
static bool connect_peripheral(struct leg *calling)
{
	struct connection *connection = connection_new(calling, SCOPE_UNNAMED, NULL);

	if (!connection)
		return false;
	connection->is_peripheral = true;
	interactions_supervise(connection);
	leg_answer(calling);
	return true;
}

static bool assume_role(struct leg *calling, enum role role, const struct correlation *correlation)
{
	struct csa *csa = leg_csa(calling);
	struct runtime *runtime = csa_runtime(csa);
	struct assistance *assistance = runtime_alloc(runtime, sizeof(*assistance));
	struct dialogue *dialogue;

	if (!assistance)
		return false;
	assistance->role = role;
	leg_attach(calling, &assistance->attachment, &assistance_ops);
	dialogue = dialogue_open(csa->cph->inap, runtime->settings.edition, roles[role].context);
	if (!dialogue)
		return false;
	csa->handling = HANDLING_RELEASE;
	csa_relate(csa, dialogue);
	if (role != ROLE_PERIPHERAL)
		segment_ask(calling->segment, true);
	else if (!connect_peripheral(calling))
		return false;
	request_instructions(dialogue, &runtime->settings, correlation);
	return true;
}

bool role_take_call(struct leg *calling)
{
	struct number called = attempt_called(&calling->attempt);
	size_t prefix_length;
	enum role role = match_number(leg_settings(calling), called.digits, &prefix_length);
	struct correlation correlation;

	if (role == ROLE_INITIATING)
		return false;
	if (!read_correlation(calling, called.digits + prefix_length, &correlation)) {
		LOG_LEG(calling, NOTICE, "a call for the %s has no correlation id in digits", roles[role].name);
		csa_release(leg_csa(calling), CAUSE_INVALID_NUMBER);
		return true;
	}
	LOG_LEG(calling, INFO, "taken as the %s, with correlation id %s", roles[role].name, correlation.id.digits);
	if (!assume_role(calling, role, &correlation)) {
		dialogue_abort(leg_dialogue(calling), "out of memory");
		csa_release(leg_csa(calling), CAUSE_CONGESTION);
	}
	return true;
}
