/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/engine/walk.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ssf/triggers.h>

#include "cph/relationship.h"
#include "tests/engine/invariants.h"
#include "tests/engine/parties.h"
#include "tests/engine/random.h"

#define MAX_DIALOGUES 64

/* The SCF's view of a dialogue. Its own id is the SSF's, but for those that it opens. */
struct scf_dialogue {
	uint32_t ssf_id, own_id;
};

struct walk {
	const struct walk_options *options;
	struct walk_totals *totals;
	struct random random;
	struct ssf *ssf;
	struct ssf_endpoint *endpoint;
	struct parties parties;
	struct scf_dialogue dialogues[MAX_DIALOGUES];
	size_t dialogue_count;
	uint32_t last_ref, last_own_id;
	uint8_t last_invoke_id;
	unsigned int primitives; /* received in this step */
	bool refused;		 /* this step's operation */
	const char *failure;
};

// clang-format off
const struct walk_operation walk_operations[] = {
	{ OP_connect, 20 }, { OP_continue, 12 }, { OP_continueWithArgument, 24 }, { OP_requestReportBCSMEvent, 30 },
	{ OP_initiateCallAttempt, 6 }, { OP_splitLeg, 14 }, { OP_moveLeg, 14 }, { OP_mergeCallSegments, 14 },
	{ OP_disconnectLeg, 3 }, { OP_moveCallSegments, 14 }, { OP_releaseCall, 1 }, { OP_collectInformation, 24 },
	{ OP_callInformationRequest, 3 }, { OP_resetTimer, 2 }, { OP_cancel, 2 }, { OP_activityTest, 1 },
	{ OP_selectFacility, 1 },
	{ OP_connectToResource, 6 }, { OP_establishTemporaryConnection, 3 }, { OP_disconnectForwardConnection, 6 },
	{ OP_disconnectForwardConnectionWithArgument, 8 }, { OP_playAnnouncement, 6 },
	{ OP_promptAndCollectUserInformation, 6 }, { OP_promptAndReceiveMessage, 3 }, { OP_scriptRun, 12 },
	{ OP_scriptInformation, 16 }, { OP_scriptClose, 12 }, { OP_requestReportUTSI, 1 }, { OP_sendSTUI, 1 },
	{ OP_requestEveryStatusChangeReport, 1 }, { OP_applyCharging, 8 }, { OP_furnishChargingInformation, 8 },
	{ OP_sendChargingInformation, 6 }, { OP_requestNotificationChargingEvent, 3 },
};
// clang-format on
const size_t walk_operation_count = ARRAY_SIZE(walk_operations);

/* `why` may be NULL. An endpoint whose messages are lost for lack of memory cannot keep its books. */
static void fail_walk(struct walk *walk, const char *why)
{
	if (!walk->failure && !walk->options->inject_faults)
		walk->failure = why;
}

/* The switch */

static void on_primitive(void *user, UNUSED void *endpoint_user, const struct ssf_primitive *primitive)
{
	struct walk *walk = user;

	walk->primitives++;
	fail_walk(walk, parties_hear(&walk->parties, primitive));
}

static struct terminal *any_party(struct walk *walk)
{
	return &walk->parties.items[random_below(&walk->random, walk->parties.count)];
}

PRINTF_LIKE(2, 3) static bool say(struct walk *walk, const char *format, ...)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char line[2200];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	if (walk->options->verbose)
		printf("# > %s\n", line);
	return ssf_primitive_parse(line, &primitive, params, NULL) &&
	       ssf_endpoint_receive(walk->endpoint, &primitive, NULL);
}

static void offer_call(struct walk *walk)
{
	uint32_t ref = ++walk->last_ref, called = 1 + random_below(&walk->random, 9);
	bool is_overlap = random_chance(&walk->random, 10);
	char calling[64] = RESTRICTED_NUMBER " calling-presentation=1";

	if (random_chance(&walk->random, 70))
		snprintf(calling, sizeof(calling), "%u01", 1 + random_below(&walk->random, 9));
	parties_add(&walk->parties, ref);
	if (!say(walk, "SetupInd ref=%u called=%u00 calling=%s overlap=%d", ref, called, calling, is_overlap))
		parties_remove(&walk->parties, parties_find(&walk->parties, ref));
}

static void hang_up(struct walk *walk, struct terminal *party)
{
	static const int causes[] = { 16, 17, 19, 34 };
	uint32_t ref = party->ref;

	parties_remove(&walk->parties, party);
	if (!say(walk, "ReleaseInd ref=%u cause=%d", ref, causes[random_below(&walk->random, ARRAY_SIZE(causes))]))
		fail_walk(walk, "a leg has vanished without a release");
}

static void send_charging_message(struct walk *walk, const struct terminal *party)
{
	uint8_t octets[1024];
	struct ber_writer message = BER_WRITER(octets);
	char hex[2 * sizeof(octets) + 1];

	random_value(&walk->random, &inap_type_ChargingMessageType, &message);
	say(walk, "ApmInd ref=%u hex=%s", party->ref, text_from_octets(ber_written(&message), hex, sizeof(hex)));
}

static void digest_line(void *digest, const char *line)
{
	*(uint64_t *)digest = hash_text(*(uint64_t *)digest, line);
}

static uint64_t digest_of_calls(const struct walk *walk)
{
	uint64_t digest = 0;

	ssf_show(walk->ssf, "calls", digest_line, &digest);
	return digest;
}

static void dial_on(struct walk *walk, const struct terminal *party)
{
	bool is_taken = is_any_number_open(walk->ssf);
	uint64_t before = digest_of_calls(walk);

	say(walk, "SubsequentAddressInd ref=%u digits=5", party->ref);
	if (!is_taken && (walk->primitives || digest_of_calls(walk) != before))
		fail_walk(walk, "a complete number has taken a digit");
}

static void signal_party(struct walk *walk, struct terminal *party)
{
	static const char *const others[] = {
		"CallProgressInd event=alerting",
		"ServiceFeatureInd",
		"ServiceFeatureInd digits=12",
		"NetworkSuspendInd",
		"NetworkResumeInd",
		"AddressEndInd",
		"DataInd digits=1",
		"DataInd digits=234#",
		"DataInd played=1",
		"DataInd recorded=1",
		"DataInd usi=01",
	};

	if (party->ref >> 31 && !party->answered && random_chance(&walk->random, 70)) {
		party->answered = true;
		say(walk, "SetupConf ref=%u", party->ref);
	} else if (random_chance(&walk->random, 12)) {
		hang_up(walk, party);
	} else if (random_chance(&walk->random, 10)) {
		send_charging_message(walk, party);
	} else if (random_chance(&walk->random, 8)) {
		dial_on(walk, party);
	} else {
		say(walk, "%s ref=%u", others[random_below(&walk->random, ARRAY_SIZE(others))], party->ref);
	}
}

/* The SCF */

/* The check .ci/checks/valid-asn1 reads the walks too, by the tables of each edition. */
static void check_argument(struct walk *walk, const struct tcap_component *invoke)
{
	const struct inap_rules rules = { .edition = EDITION_CS3, .known_extension = INAP_ANY_EXTENSION };
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer scratch = BER_WRITER(octets);

	if (inap_normalise(inap_operation(invoke->code)->argument.type, &rules, invoke->parameter, &scratch, NULL))
		walk->failure = "the SSF sent an argument that breaks the ASN.1";
}

static void note_components(struct walk *walk, struct octets components)
{
	struct tcap_component component;

	while (components.length) {
		if (!tcap_component_read(&components, &component)) {
			walk->failure = "the SSF sent a malformed component";
			return;
		}
		if (component.type == TCAP_INVOKE) {
			walk->totals->sent[component.code]++;
			check_argument(walk, &component);
		} else if (component.type != TCAP_RESULT && component.invoke_id == (int8_t)walk->last_invoke_id) {
			walk->refused = true;
		}
	}
}

static bool on_tcap(void *user, UNUSED const struct ssf_peer *to, UNUSED uint32_t sequence, const uint8_t *octets,
		    size_t length)
{
	struct walk *walk = user;
	struct tcap_message message;
	char hex[2 * (TCAP_MAX_COMPONENTS + 128) + 1];
	uint32_t id;

	if (walk->options->verbose)
		printf("# < %s %s\n", ssf_get(walk->ssf, "edition"),
		       text_from_octets((struct octets){ octets, length }, hex, sizeof(hex)));
	if (!tcap_message_read((struct octets){ octets, length }, &message)) {
		walk->failure = "the SSF sent a malformed message";
		return true;
	}
	note_components(walk, message.components);
	walk->refused |= message.type == TCAP_ABORT;
	if (message.type == TCAP_BEGIN && random_chance(&walk->random, 2))
		return false;
	id = tcap_id_number(message.otid);
	for (size_t i = 0; i < walk->dialogue_count; i++) {
		if (walk->dialogues[i].ssf_id == id)
			return true;
	}
	if (id && walk->dialogue_count < MAX_DIALOGUES)
		walk->dialogues[walk->dialogue_count++] =
			(struct scf_dialogue){ id, message.dtid.length ? tcap_id_number(message.dtid) : id };
	return true;
}

/* Prearranged ends cannot be seen from outside. */
static void forget_ended_dialogues(struct walk *walk)
{
	for (size_t i = walk->dialogue_count; i-- > 0;) {
		if (!dialogue_find(&walk->ssf->inap, walk->dialogues[i].ssf_id))
			walk->dialogues[i] = walk->dialogues[--walk->dialogue_count];
	}
}

/* It offers the context of any edition for a call, whatever the dialogue is for and whether or not it is answered. */
static struct tcap_dialogue_portion refusal(struct walk *walk)
{
	const struct oid *offered = context_to_propose(&walk->ssf->runtime.settings,
						       random_below(&walk->random, EDITION_COUNT), CONTEXT_CALL);

	return (struct tcap_dialogue_portion){ .pdu = TCAP_AARE,
					       .refused = true,
					       .diagnostic = TCAP_DIAGNOSTIC_NOT_SUPPORTED,
					       .context = OCTETS_OF(*offered) };
}

static void send_tcap(struct walk *walk, enum tcap_type type, struct scf_dialogue dialogue, struct octets components)
{
	static const struct ssf_peer scf = { .point_code = 2 };
	struct tcap_message message = { .type = type, .components = components };
	uint8_t octets[4096];
	struct ber_writer writer = BER_WRITER(octets);
	char hex[256];

	if (type == TCAP_BEGIN || type == TCAP_CONTINUE)
		message.otid = tcap_id_from_number(dialogue.own_id);
	if (type != TCAP_BEGIN)
		message.dtid = tcap_id_from_number(dialogue.ssf_id);
	if (type == TCAP_ABORT && random_chance(&walk->random, 50))
		message.dialogue = refusal(walk);
	tcap_message_write(&writer, &message);
	if (walk->options->verbose)
		printf("# > %s\n", text_from_octets(ber_written(&writer), hex, sizeof(hex)));
	ssf_receive_tcap(walk->ssf, &scf, octets, writer.length);
}

static struct scf_dialogue any_dialogue(struct walk *walk)
{
	return walk->dialogues[random_below(&walk->random, walk->dialogue_count)];
}

static void hint_ids(struct walk *walk, struct scf_dialogue scf_dialogue)
{
	const struct dialogue *dialogue = dialogue_find(&walk->ssf->inap, scf_dialogue.ssf_id);
	const struct csa *csa = dialogue ? csa_of_dialogue(dialogue) : NULL;
	struct random *random = &walk->random;

	random->csa_id = walk->dialogue_count ? any_dialogue(walk).ssf_id : 1;
	random->legs = random->segments = 0;
	for (uint8_t id = 1; csa && id < 32; id++) {
		random->legs |= csa_leg(csa, id) ? BIT(id) : 0;
		random->segments |= csa_segment(csa, id) ? BIT(id) : 0;
	}
}

static void invoke(struct walk *walk, enum tcap_type type, struct scf_dialogue dialogue, enum opcode code)
{
	const struct inap_type *argument_type = inap_operation(code)->argument.type;
	uint8_t argument_octets[2048], octets[2100];
	struct ber_writer argument = BER_WRITER(argument_octets), component = BER_WRITER(octets);
	uint64_t before = digest_of_calls(walk), aborts = walk->ssf->runtime.counters.aborts_out;

	hint_ids(walk, dialogue);
	if (argument_type)
		random_value(&walk->random, argument_type, &argument);
	tcap_component_write(&component, &(struct tcap_component){ .type = TCAP_INVOKE,
								   .invoke_id = (int8_t)++walk->last_invoke_id,
								   .code = code,
								   .parameter = ber_written(&argument) });
	send_tcap(walk, type, dialogue, ber_written(&component));
	if (type == TCAP_END)
		return;
	walk->totals->served[code] += !walk->refused;
	walk->totals->refused += walk->refused;
	if (walk->refused && aborts == walk->ssf->runtime.counters.aborts_out &&
	    (walk->primitives || digest_of_calls(walk) != before))
		fail_walk(walk, "a refused operation has changed something");
}

static enum opcode any_operation(struct walk *walk)
{
	unsigned int total = 0, pick;
	size_t i;

	for (i = 0; i < walk_operation_count; i++)
		total += walk_operations[i].weight;
	pick = random_below(&walk->random, total);
	for (i = 0; pick >= walk_operations[i].weight; i++)
		pick -= walk_operations[i].weight;
	return walk_operations[i].code;
}

static void open_dialogue(struct walk *walk)
{
	struct scf_dialogue dialogue = { .own_id = 0x40000000 + ++walk->last_own_id };

	invoke(walk, TCAP_BEGIN, dialogue,
	       random_chance(&walk->random, 60) ? OP_initiateCallAttempt : OP_createCallSegmentAssociation);
}

/* The walk */

static void take_step(struct walk *walk)
{
	uint32_t pick = random_below(&walk->random, 1000);
	bool quiet = walk->parties.count < 2 || (walk->parties.count < 10 && !walk->dialogue_count);

	if (pick < (quiet ? 200 : 6) && walk->parties.count < 16)
		(random_chance(&walk->random, 80) ? offer_call : open_dialogue)(walk);
	else if (pick < 300 && walk->parties.count)
		signal_party(walk, any_party(walk));
	else if (pick < 330 || !walk->dialogue_count)
		ssf_set_time(walk->ssf, ssf_time(walk->ssf) + random_below(&walk->random, pick % 10 ? 2000 : 100000));
	else if (pick < 333)
		send_tcap(walk, TCAP_ABORT, any_dialogue(walk), (struct octets){ 0 });
	else
		invoke(walk, pick < 338 ? TCAP_END : TCAP_CONTINUE, any_dialogue(walk), any_operation(walk));
}

static size_t services_on_call(const struct ssf *ssf, const struct call *call)
{
	const struct csa *csa;
	size_t count = 0;

	llist_for_each_entry(csa, &ssf->cph.csas, node)
		count += csa->half.call == call && csa_dialogue(csa);
	return count;
}

static void after_step(struct walk *walk)
{
	struct walk_totals *totals = walk->totals;
	const struct csa *csa;

	if (!walk->failure)
		walk->failure = broken_invariant(walk->ssf);
	fail_walk(walk, parties_check(&walk->parties));
	forget_ended_dialogues(walk);
	walk->primitives = 0;
	walk->refused = false;
	llist_for_each_entry(csa, &walk->ssf->cph.csas, node) {
		if (csa_leg_count(csa) > totals->most_legs)
			totals->most_legs = csa_leg_count(csa);
		if (csa_segment_count(csa) > totals->most_segments)
			totals->most_segments = csa_segment_count(csa);
		if (services_on_call(walk->ssf, csa->half.call) > totals->most_services)
			totals->most_services = services_on_call(walk->ssf, csa->half.call);
	}
}

/* Services of the caller, of the numbers and of the called party, before, in and after the conversation. */
static void crowd_with_services(struct walk *walk)
{
	static const enum dp points[] = { DP_ORIG_ATTEMPT_AUTHORIZED,
					  DP_COLLECTED_INFO,
					  DP_ANALYSED_INFORMATION,
					  DP_O_CALLED_PARTY_BUSY,
					  DP_O_ANSWER,
					  DP_O_MID_CALL,
					  DP_O_DISCONNECT,
					  DP_TERM_ATTEMPT_AUTHORIZED,
					  DP_T_NO_ANSWER,
					  DP_T_ANSWER };

	for (unsigned int count = 6 + random_below(&walk->random, 12); count; count--) {
		struct ssf_trigger trigger = { .active = true,
					       .dp = points[random_below(&walk->random, ARRAY_SIZE(points))] };

		if (random_chance(&walk->random, 40))
			trigger.called[0] = '1' + random_below(&walk->random, 9);
		ssf_trigger_add(walk->ssf, &trigger, NULL);
	}
	if (random_chance(&walk->random, 60))
		ssf_set(walk->ssf, "single-point-of-control", "no", NULL);
}

static void configure(struct walk *walk)
{
	static const struct {
		const char *name, *value;
		unsigned int percent;
	} choices[] = {
		{ "edition", "cs1", 10 },
		{ "edition", "cs2", 10 },
		{ "default-handling", "continue", 40 },
		{ "single-point-of-control", "no", 25 },
		{ "forwarded-calls-trigger", "yes", 30 },
		{ "alerting-after-answer", "yes", 30 },
		{ "deny-origination", "9", 30 },
		{ "unroutable", "8", 30 },
		{ "deny-route", "7", 30 },
		{ "deny-termination", "6", 20 },
		{ "max-legs", "3", 10 },
		{ "max-dialogues", "2", 10 },
		{ "tssf", "60", 70 },
		{ "no-answer-timer", "5", 20 },
		{ "suspend-timer", "3", 50 },
		{ "extension-type", "1", 10 },
		{ "wait-for-end", "2", 10 },
		{ "event-names", "of-half", 10 },
		{ "opaque-call-result", "seconds", 10 },
		{ "default.category", "10", 10 },
		{ "bound.CallingPartyNumber", "2..3", 10 },
		{ "script.0", "wait; play 1; event; wait; event", 100 },
		{ "script.1", "wait; collect 1 1; event; wait", 100 },
		{ "assist-prefixes", "5", 20 },
		{ "hand-off-prefixes", "4", 20 },
		{ "peripheral-prefixes", "3", 40 },
	};
	struct ssf_trigger trigger = { .active = true };

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		if (random_chance(&walk->random, choices[i].percent))
			ssf_set(walk->ssf, choices[i].name, choices[i].value, NULL);
	}
	for (unsigned int count = 1 + random_below(&walk->random, 8); count; count--) {
		trigger.dp = count == 1 ? DP_ANALYSED_INFORMATION : 1 + random_below(&walk->random, DP_LIMIT - 1);
		trigger.mode = count > 1 && random_chance(&walk->random, 20);
		ssf_trigger_add(walk->ssf, &trigger, NULL);
	}
	if (random_chance(&walk->random, 40))
		crowd_with_services(walk);
	say(walk, "Attach topology=1");
}

/* Hanging up can meet triggers, and aborting can route calls, so it takes a few rounds. */
static void wind_down(struct walk *walk)
{
	struct ssf_status status;

	for (int round = 0; round < 1000 && (walk->parties.count || walk->dialogue_count); round++) {
		if (walk->dialogue_count && (!walk->parties.count || random_chance(&walk->random, 30)))
			send_tcap(walk, TCAP_ABORT, any_dialogue(walk), (struct octets){ 0 });
		else
			hang_up(walk, any_party(walk));
		after_step(walk);
	}
	/* Where messages were lost, only the SSF's own timers and the loss of the endpoint can clear up. */
	if (walk->options->inject_faults) {
		ssf_endpoint_close(walk->endpoint);
		ssf_set_time(walk->ssf, ssf_time(walk->ssf) + 86400000);
	}
	status = ssf_status(walk->ssf);
	if (!walk->failure && (status.calls || status.dialogues || status.timers || walk->ssf->cph.sigcon.ports.count))
		walk->failure = "something is left at the end";
}

static void print(UNUSED void *user, const char *line)
{
	printf("# %s\n", line);
}

/* An error is a fault of ours, such as a transition that is missing from a table. */
static void on_log(void *user, enum ssf_log_level level, const char *line)
{
	struct walk *walk = user;

	if (walk->options->verbose || (level == SSF_LOG_ERROR && !walk->options->inject_faults))
		print(user, line);
	if (level == SSF_LOG_ERROR)
		fail_walk(walk, "an error was logged");
}

bool walk_run(const struct walk_options *options, struct walk_totals *totals)
{
	const struct ssf_host host = { on_tcap, on_primitive, on_log };
	struct walk walk = { .options = options, .totals = totals, .random = { .state = options->seed } };
	unsigned int step = 0;

	if (options->inject_faults)
		options->inject_faults(true);
	walk.ssf = ssf_new(&host, &walk);
	walk.endpoint = walk.ssf ? ssf_endpoint_open(walk.ssf, NULL) : NULL;
	if (walk.endpoint) {
		ssf_set_log_level(walk.ssf, options->verbose ? SSF_LOG_DEBUG : SSF_LOG_ERROR);
		configure(&walk);
		for (; step < options->steps && !walk.failure; step++) {
			take_step(&walk);
			after_step(&walk);
		}
	}
	if (options->inject_faults)
		options->inject_faults(false);
	if (walk.endpoint && !walk.failure)
		wind_down(&walk);
	if (walk.failure) {
		printf("# seed %" PRIu64 ", step %u: %s\n", options->seed, step, walk.failure);
		ssf_show(walk.ssf, "calls", print, NULL);
	}
	totals->legs += walk.parties.added;
	totals->restricted_set_ups += walk.parties.restricted_set_ups;
	totals->suspensions += walk.parties.suspensions;
	ssf_free(walk.ssf);
	return !walk.failure && (walk.endpoint || options->inject_faults);
}
