/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/disturb/disturbance.h"

#include <string.h>

#include "protocol/tcap/component.h"
#include "tester/load/scf.h"

#define SERVICE_KEY 2000000011
#define FIRST_OWN_ID 0x7e000000
#define CONNECTION (MAX_CONNECTIONS - 1)
#define OTHER_CALLS 3
/* No TP's number or prefix starts like these. */
#define OTHER_CALLER "E01"
#define OTHER_CALLED "E02"
/* Sooner than most timers of a TP, so that they run across it. */
#define MS_BEFORE_WRAP 700

/* A line or a TCAP message that is yet to be sent. */
struct answer {
	const char *line;
	struct octets message;
	struct answer *next;
};

struct disturbance_state {
	struct answer *answers, **end;
	uint32_t dialogues_begun, dialogues_open;
	bool tp_has_triggered;
	unsigned int calls_begun, calls_ended, releases_due;
};

static bool has(const struct run *run, enum disturbance kind)
{
	return run->options->disturbances & BIT(kind);
}

static void queue(struct disturbance_state *state, const char *line, struct octets message)
{
	*state->end = NEW(struct answer);
	**state->end = (struct answer){ line, arena_octets(message), NULL };
	state->end = &(*state->end)->next;
}

static void say(struct run *run, const char *line)
{
	queue(run->disturbance, line, (struct octets){ 0 });
}

static void complain_of(struct run *run, const char *what)
{
	add_event(run, NULL, NULL, what);
}

bool disturbance_answer(struct run *run)
{
	struct disturbance_state *state = run->disturbance;
	struct answer *answer = state ? state->answers : NULL;

	if (!answer)
		return false;
	state->answers = NULL;
	state->end = &state->answers;
	for (; answer; answer = answer->next) {
		if (answer->line)
			iut_send_line(run->iut, CONNECTION, answer->line);
		else
			iut_send_tcap(run->iut, answer->message);
	}
	return true;
}

/* Setting up */

/* A trigger of the TP's own wins over these, or replaces them. CS3 ends each dialogue with a message. */
static void set_trigger(struct run *run, enum dp dp, const char *criteria)
{
	say(run, format("SetTrigger dp=%s key=%d edition=cs3 %s", dp_name(dp), SERVICE_KEY, criteria));
}

static void set_later_triggers(struct run *run)
{
	for (enum dp dp = 1; dp < DP_LIMIT; dp++) {
		if (dp_name(dp) && dp != DP_ORIG_ATTEMPT && dp != DP_TERM_ATTEMPT)
			set_trigger(run, dp, "");
	}
}

/* After a service, only a trigger that names the new number is met. Set any sooner, these would hide the TP's own. */
static void set_number_triggers(struct run *run)
{
	for (int digit = 1; digit <= 6; digit++)
		set_trigger(run, DP_ANALYSED_INFORMATION, format("called=%d", digit));
}

static void begin_call(struct run *run)
{
	say(run,
	    format("SetupInd ref=%u called=" OTHER_CALLED " calling=" OTHER_CALLER, ++run->disturbance->calls_begun));
}

static void end_call(struct run *run)
{
	run->disturbance->releases_due++;
	say(run, format("ReleaseInd ref=%u", ++run->disturbance->calls_ended));
}

void disturbance_start(struct run *run)
{
	if (!run->options->disturbances)
		return;
	run->disturbance = NEW(struct disturbance_state);
	run->disturbance->end = &run->disturbance->answers;
	if (has(run, DISTURB_BEFORE)) {
		set_trigger(run, DP_ORIG_ATTEMPT, "");
		set_trigger(run, DP_TERM_ATTEMPT, "");
	}
	if (has(run, DISTURB_AFTER))
		set_later_triggers(run);
	if (has(run, DISTURB_CALLS))
		set_trigger(run, DP_ANALYSED_INFORMATION, "subscriber=" OTHER_CALLER);
	if (has(run, DISTURB_UPTIME))
		say(run, format("Age ms=%d", MS_BEFORE_WRAP));
	for (int i = 0; has(run, DISTURB_CALLS) && i < OTHER_CALLS; i++)
		begin_call(run);
}

void disturbance_step(struct run *run)
{
	const struct disturbance_state *state = run->disturbance;

	if (!state || state->answers || state->calls_ended == state->calls_begun)
		return;
	end_call(run);
	begin_call(run);
}

bool disturbance_stop(struct run *run)
{
	if (!collect(run))
		return false;
	while (run->disturbance->calls_ended < run->disturbance->calls_begun)
		end_call(run);
	return collect(run) && (!run->disturbance->releases_due || failed(run, "another call was not released"));
}

struct iut_status disturbance_status(const struct run *run)
{
	struct iut_status status = run->iut->status;

	if (run->disturbance) {
		status.calls -= run->disturbance->calls_begun - run->disturbance->calls_ended;
		status.dialogues -= run->disturbance->dialogues_open;
	}
	return status;
}

/* As the second service, and as the SCF of the other calls */

static bool takes_begin(struct run *run, const struct tcap_message *begin)
{
	struct disturbance_state *state = run->disturbance;
	uint8_t octets[2 * SCF_MAX_MESSAGE];
	struct ber_writer writer = BER_WRITER(octets);
	struct scf_trigger trigger;
	bool monitors = !has(run, DISTURB_CONTINUING);

	if (!scf_read_trigger(begin->components, &trigger))
		return false;
	if (trigger.service_key != SERVICE_KEY && strcmp(trigger.calling.digits, OTHER_CALLER) != 0) {
		if (has(run, DISTURB_AFTER) && !state->tp_has_triggered)
			set_number_triggers(run);
		state->tp_has_triggered = true;
		return false;
	}
	if (trigger.service_key != SERVICE_KEY)
		monitors = false;
	scf_write_answer(&writer, begin,
			 !monitors			  ? SCF_CONTINUE
			 : dps[trigger.dp].half == HALF_O ? SCF_WATCH_O
							  : SCF_WATCH_T,
			 FIRST_OWN_ID + state->dialogues_begun, NULL);
	state->dialogues_begun += monitors;
	state->dialogues_open += monitors;
	queue(state, NULL, ber_written(&writer));
	return true;
}

bool disturbance_takes_tcap(struct run *run, struct octets octets)
{
	struct tcap_component component;
	struct tcap_message message;

	if (!run->disturbance || !tcap_message_read(octets, &message))
		return false;
	if (message.type == TCAP_BEGIN)
		return takes_begin(run, &message);
	if (tcap_id_number(message.dtid) - FIRST_OWN_ID >= run->disturbance->dialogues_begun)
		return false;
	run->disturbance->dialogues_open -= message.type != TCAP_CONTINUE;
	if (message.type == TCAP_ABORT)
		complain_of(run, "an Abort for the second service");
	while (message.components.length && tcap_component_read(&message.components, &component)) {
		if (component.type != TCAP_INVOKE)
			complain_of(run, "an error or a reject for the second service");
	}
	return true;
}

/* As the parties of the other calls */

bool disturbance_takes_primitive(struct run *run, unsigned int connection, const struct ssf_primitive *primitive)
{
	struct disturbance_state *state = run->disturbance;

	if (!state || connection != CONNECTION)
		return false;
	if (!strcmp(primitive->name, "SetupReq"))
		say(run, format("SetupConf ref=%s", ssf_primitive_get(primitive, "ref")));
	else if (!strcmp(primitive->name, "ReleaseReq") && state->releases_due)
		state->releases_due--;
	else if (strcmp(primitive->name, "SetupResp") != 0 && strcmp(primitive->name, "Ok") != 0)
		complain_of(run, format("%s in another call", primitive->name));
	return true;
}
