/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Faults of the call model: their list, which follows from its tables, and what each makes of a rule's answer. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "bcsm/bcsm.h"
#include "cph/cs_fsm.h"
#include "cph/operation.h"
#include "cph/operations/handlers.h"
#include "cph/view.h"
#include "engine/engine.h"
#include "engine/faults/fault.h"
#include "ssme/ssme.h"

static int64_t bent(const struct bend *bend, int64_t answer)
{
	switch (bend->way) {
	case BEND_TO:
		return bend->value;
	case BEND_BY:
		return answer + bend->value;
	case BEND_BACKWARDS:
		return bend->value - answer;
	case BEND_QUARTER:
		return answer + bend->value * (answer / 4);
	}
	return answer;
}

int64_t faults_bend(struct seam *seam, enum rule rule, unsigned int row, unsigned int column, int64_t answer)
{
	struct fault *fault;

	llist_for_each_entry(fault, &container_of(seam, struct faults, seam)->model, node) {
		const struct bend *bend = &fault->bend;

		if (bend->rule == rule && bend->row == row && bend->column == column && bent(bend, answer) != answer &&
		    fault_strikes(fault))
			answer = bent(bend, answer);
	}
	return answer;
}

/* The list */

struct listing {
	fault_visitor visit;
	void *user;
};

/* The template is the name, a space and the help, with the arguments of both. */
PRINTF_LIKE(3, 4) static void list(const struct listing *listing, struct bend bend, const char *template, ...)
{
	struct fault fault = { .kind = FAULT_MODEL, .bend = bend };
	char text[320];
	va_list args;

	va_start(args, template);
	vsnprintf(text, sizeof(text), template, args);
	va_end(args);
	text_append(fault.spec, sizeof(fault.spec), "model:%.*s", (int)strcspn(text, " "), text);
	if (!is_unprovokable(fault.spec))
		listing->visit(listing->user, &fault, strchr(text, ' ') + 1);
}

/* What a careless table has in its place: the other failure, or nothing. The end of a leg needs its own. */
static enum dp mistaken_dp(enum dp dp)
{
	if (dps[dp].stage != STAGE_FAILED)
		return dp_ends_leg(dp) ? dp : DP_NONE;
	if (dps[dp].half == HALF_T)
		return dp == DP_T_BUSY ? DP_T_NO_ANSWER : DP_T_BUSY;
	return dp == DP_O_CALLED_PARTY_BUSY ? DP_O_NO_ANSWER : DP_O_CALLED_PARTY_BUSY;
}

static void list_transition(const struct listing *listing, enum pic pic, enum bcsm_event event)
{
	static const char *const events[EV_RELEASE] = {
		[EV_DONE] = "done",
		[EV_DENIED] = "denied",
		[EV_NEXT_ROUTE] = "nextRoute",
		[EV_NEXT_ADDRESS] = "nextAddress",
		[EV_ROUTE_FAILURE] = "routeFailure",
		[EV_ALERTING] = "alerting",
		[EV_BUSY] = "busy",
		[EV_NO_ANSWER] = "noAnswer",
		[EV_ANSWER] = "answer",
		[EV_SERVICE_FEATURE] = "serviceFeature",
		[EV_SUSPEND] = "suspend",
		[EV_RESUME] = "resume",
		[EV_ABANDON] = "abandon",
		[EV_DISCONNECT] = "disconnect",
	};
	const char *from = pic_name(pic), *by = events[event];
	struct bcsm bcsm = { .pic = pic };
	enum dp wrong;

	if (!bcsm_step(&bcsm, event))
		return;
	list(listing, (struct bend){ RULE_TRANSITION, pic, event, BEND_TO, false },
	     "transition.%s.%s %s has no transition for %s", from, by, from, by);
	wrong = bcsm.dp ? mistaken_dp(bcsm.dp) : DP_NONE;
	if (wrong != bcsm.dp)
		list(listing, (struct bend){ RULE_DETECTION_POINT, pic, event, BEND_TO, wrong },
		     "dp.%s.%s that transition passes %s in place of %s", from, by,
		     wrong ? dp_name(wrong) : "no detection point", dp_name(bcsm.dp));
}

#define WAITING CS_WAITING_FOR_INSTRUCTIONS
#define INTERACTION CS_WAITING_FOR_END_OF_USER_INTERACTION
#define CONNECTION CS_WAITING_FOR_END_OF_TEMPORARY_CONNECTION

static const char *const states[] = { [CS_IDLE] = "idle",
				      [WAITING] = "waiting",
				      [CS_MONITORING] = "monitoring",
				      [INTERACTION] = "userInteraction",
				      [CONNECTION] = "temporaryConnection" };

/* None leads to a state with a resource where there is none. */
static void list_states(const struct listing *listing)
{
	static const struct {
		enum cs_state from, to, wrong;
	} rows[] = {
		{ CS_IDLE, WAITING, CS_MONITORING },	       { CS_MONITORING, WAITING, CS_MONITORING },
		{ WAITING, CS_MONITORING, WAITING },	       { WAITING, INTERACTION, WAITING },
		{ CS_MONITORING, INTERACTION, CS_MONITORING }, { WAITING, CONNECTION, WAITING },
		{ CS_MONITORING, CONNECTION, CS_MONITORING },  { INTERACTION, WAITING, CS_MONITORING },
		{ INTERACTION, CS_MONITORING, WAITING },       { CONNECTION, WAITING, CS_MONITORING },
		{ CONNECTION, CS_MONITORING, WAITING },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		list(listing, (struct bend){ RULE_CS_STATE, rows[i].from, rows[i].to, BEND_TO, rows[i].wrong },
		     "state.%s.%s from %s, the FSM for CS comes to %s in place of %s", states[rows[i].from],
		     states[rows[i].to], cs_state_name(rows[i].from), cs_state_name(rows[i].wrong),
		     cs_state_name(rows[i].to));
}

static void list_disarming(const struct listing *listing, enum dp dp)
{
	const char *name = dp_name(dp);

	if (dps[dp].stage == STAGE_ANSWER || dps[dp].stage == STAGE_ACTIVE)
		list(listing, (struct bend){ RULE_DISARMING, dp, false, BEND_TO, 0 },
		     "stays-armed.%s %s disarms nothing on its leg, not even itself", name, name);
	if (dps[dp].stage == STAGE_ANSWER)
		list(listing, (struct bend){ RULE_DISARMING, dp, true, BEND_TO, 0 },
		     "partner-stays-armed.%s %s disarms nothing on the other leg", name, name);
	if (!dp_ends_leg(dp))
		list(listing, (struct bend){ RULE_DISARMING, dp, false, BEND_TO, -1 },
		     "disarms-all.%s %s disarms all that is armed on its leg", name, name);
	if (dps[dp].stage == STAGE_FAILED)
		list(listing, (struct bend){ RULE_DISARMING, dp, true, BEND_TO, -1 },
		     "disarms-caller.%s %s disarms the calling party's events too", name, name);
}

/*
 * What is allowed in every state is refused only in the two plain ones, since no source speaks of the others. Only call
 * control is let in where it does not belong: a resource's operation would find no resource to act on.
 */
static void list_handler(const struct listing *listing, const struct op_handler *handler, bool is_call_control)
{
	const char *name = inap_operation(handler->code)->name;
	bool is_everywhere = (handler->states & IN_ANY_CALL) == IN_ANY_CALL;

	for (enum cs_state state = 0; handler->states & IN_ANY_CALL && state < ARRAY_SIZE(states); state++) {
		bool is_allowed = handler->states & BIT(state);

		if (state == CS_IDLE || (is_allowed ? is_everywhere && BIT(state) & IN_RESOURCE_USE : !is_call_control))
			continue;
		list(listing, (struct bend){ RULE_ALLOWED, handler->code, state, BEND_TO, !is_allowed },
		     "%s.%s.%s %s is %s in %s", is_allowed ? "refuses" : "allows", name, states[state], name,
		     is_allowed ? "refused" : "served", cs_state_name(state));
	}
}

/* Only the entries that a test purpose shows. */
static void list_view(const struct listing *listing, enum view view)
{
	static const char *const roles[ROLE_COUNT] = { "splitFrom",   "mergeFrom",	   "mergeInto",	 "moveLegFrom",
						       "moveLegInto", "disconnectPending", "moveSegment" };
	const char *name = view_name(view);

	for (enum view_role role = 0; role < ROLE_COUNT; role++) {
		enum view_permission permission = view_permission(view, role);

		if (permission & PERMISSION_INFERRED)
			continue;
		if (permission != PERMITTED_NEVER)
			list(listing, (struct bend){ RULE_VIEW, view, role, BEND_TO, false },
			     "view-refuses.%s.%s %s never allows %s", name, roles[role], name, roles[role]);
		if (permission != PERMITTED_ALWAYS)
			list(listing, (struct bend){ RULE_VIEW, view, role, BEND_TO, true },
			     "view-allows.%s.%s %s always allows %s", name, roles[role], name, roles[role]);
	}
}

static void list_following(const struct listing *listing)
{
	static const enum opcode moves[] = { OP_splitLeg, OP_moveLeg, OP_mergeCallSegments, OP_moveCallSegments };
	static const char *const names[] = { "interrupted", "notified", "reports" };
	static const char *const lost[] = { "interrupting events", "events to notify", "pending reports" };

	for (size_t i = 0; i < ARRAY_SIZE(moves); i++) {
		const char *name = inap_operation(moves[i])->name;

		for (enum leg_property property = 0; property < ARRAY_SIZE(names); property++)
			list(listing, (struct bend){ RULE_FOLLOWS, moves[i], property, BEND_TO, false },
			     "loses.%s.%s a leg that %s moves loses its %s", name, names[property], name,
			     lost[property]);
	}
}

static void list_timers(const struct listing *listing)
{
	static const char *const names[SCF_TIMER_COUNT] = {
		"resetTimer.timervalue",
		"requestReportBCSMEvent.applicationTimer",
		"releaseCall.timeToRelease",
		"callGap.duration",
		"callGap.gapInterval",
		"activateServiceFiltering.startTime",
		"activateServiceFiltering.filteringTimeOut",
		"activateServiceFiltering.interval",
		"monitorDuration",
		"firstDigitTimeOut",
		"interDigitTimeOut",
		"timeToRecord",
	};

	for (enum scf_timer timer = 0; timer < SCF_TIMER_COUNT; timer++) {
		list(listing, (struct bend){ RULE_SCF_TIMER, timer, 0, BEND_QUARTER, -1 },
		     "early.%s this time of the SCF's is up a quarter early", names[timer]);
		list(listing, (struct bend){ RULE_SCF_TIMER, timer, 0, BEND_QUARTER, 1 },
		     "late.%s this time of the SCF's is up a quarter late", names[timer]);
	}
}

static void list_singles(const struct listing *listing)
{
	// clang-format off
	static const struct {
		struct bend bend;
		const char *text;
	} singles[] = {
		{ { RULE_REQUESTS, REQUEST_MADE, 0, BEND_TO, 1 },      "requests.not-counted a further request of a segment is not counted" },
		{ { RULE_REQUESTS, REQUEST_MADE, 0, BEND_BY, 1 },      "requests.counted-twice a request counts as two" },
		{ { RULE_REQUESTS, REQUEST_ANSWERED, 0, BEND_TO, 0 },  "requests.all-answered one instruction answers all requests" },
		{ { RULE_REQUESTS, REQUEST_LAPSED, 0, BEND_BY, 1 },    "requests.never-lapse a request that has lapsed still counts" },
		{ { RULE_REQUESTS, REQUESTS_REPLACED, 0, BEND_BY, 1 }, "requests.outlive-reshaping a reshaped segment wants an instruction too many" },
		{ { RULE_TARIFF, TARIFF_ROUNDS_DOWN, 0, BEND_TO, true },     "tariff.rounds-down an interval is charged only once it is over" },
		{ { RULE_TARIFF, TARIFF_SWITCH_OVER, 0, BEND_QUARTER, -1 },  "tariff.switches-early the next tariff comes a quarter early" },
		{ { RULE_TARIFF, TARIFF_SWITCH_OVER, 0, BEND_QUARTER, 1 },   "tariff.switches-late the next tariff comes a quarter late" },
		{ { RULE_TARIFF, TARIFF_RESTARTS, 0, BEND_TO, false },       "tariff.never-restarts a new tariff never starts from its first part" },
		{ { RULE_TARIFF, TARIFF_RESTARTS, 0, BEND_TO, true },        "tariff.always-restarts a new tariff always starts from its first part" },
		{ { RULE_TARIFF, TARIFF_IS_CYCLIC, 0, BEND_TO, false },      "tariff.never-repeats a cyclic tariff runs only once" },
		{ { RULE_TARIFF, TARIFF_IS_CYCLIC, 0, BEND_TO, true },       "tariff.always-repeats every tariff is cyclic" },
		{ { RULE_TARIFF, TARIFF_SETUP_CHARGE, 0, BEND_TO, 0 },       "tariff.no-setup-charge the setup charge is forgotten" },
		{ { RULE_TARIFF, TARIFF_ATTEMPT_CHARGE, 0, BEND_TO, 0 },     "tariff.no-attempt-charge the attempt charge is forgotten" },
		{ { RULE_GAP, GAP_ORDER_OF_SCOPES, 0, BEND_BACKWARDS, GAP_SCOPES - 1 }, "gap.scopes a gap for any SCF comes before one that names the SCF" },
		{ { RULE_GAP, GAP_ORDER_OF_RANKS, 0, BEND_BACKWARDS, GAP_RANKS - 1 },   "gap.ranks the gap of lowest priority applies" },
		{ { RULE_GAP, GAP_ORDER_OF_CONTROLS, 0, BEND_TO, false },               "gap.controls a manual gap is taken for one of overload" },
	};
	// clang-format on

	for (size_t i = 0; i < ARRAY_SIZE(singles); i++)
		list(listing, singles[i].bend, "%s", singles[i].text);
}

void model_faults_each(fault_visitor visit, void *user)
{
	const struct listing listing = { visit, user };

	for (enum pic pic = 0; pic < PIC_COUNT; pic++) {
		for (enum bcsm_event event = 0; event < EV_RELEASE; event++)
			list_transition(&listing, pic, event);
	}
	list_states(&listing);
	for (enum dp dp = 1; dp < DP_LIMIT; dp++) {
		if (dp_name(dp))
			list_disarming(&listing, dp);
	}
	for (const struct service *const *service = engine_services; *service; service++) {
		for (const struct op_handler *handler = (*service)->handlers; handler && handler->serve; handler++)
			list_handler(&listing, handler, *service == &call_control_service);
	}
	for (enum view view = 0; view < VIEW_COUNT; view++)
		list_view(&listing, view);
	list_following(&listing);
	list_timers(&listing);
	list_singles(&listing);
}
