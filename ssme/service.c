/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ssme/service.h"

#include <string.h>

#include "ssme/ssme.h"
#include "ssme/treatment.h"

// clang-format off
static const struct op_handler handlers[] = {
	{ OP_activateServiceFiltering,       IN_IDLE,               serve_activate_service_filtering },
	{ OP_callGap,                        IN_IDLE | IN_ANY_CALL, serve_call_gap },
	{ OP_cancelStatusReportRequest,      IN_IDLE | IN_ANY_CALL, serve_cancel_status_report_request },
	{ OP_requestCurrentStatusReport,     IN_IDLE | IN_ANY_CALL, serve_request_current_status_report },
	{ OP_requestEveryStatusChangeReport, IN_IDLE | IN_ANY_CALL, serve_request_every_status_change_report },
	{ OP_requestFirstStatusMatchReport,  IN_IDLE | IN_ANY_CALL, serve_request_first_status_match_report },
	{ 0 },
};
// clang-format on

static bool start(struct cph *cph, void *state)
{
	struct ssme *ssme = state;

	ssme->cph = cph;
	ssme->runtime = cph->runtime;
	INIT_LLIST_HEAD(&ssme->gaps.all);
	INIT_LLIST_HEAD(&ssme->filters.all);
	INIT_LLIST_HEAD(&ssme->monitors.all);
	INIT_LLIST_HEAD(&ssme->filters_due);
	INIT_LLIST_HEAD(&ssme->monitors_due);
	return true;
}

/* The monitors have gone with their dialogues, and the lines with their calls. */
static void reset(void *state)
{
	struct ssme *ssme = state;

	gaps_clear(ssme);
	filters_clear(ssme);
	lines_free(&ssme->lines);
}

static bool show(const void *state, const char *topic, const struct printer *printer)
{
	if (!strcmp(topic, "gaps"))
		gaps_show(state, printer);
	else if (!strcmp(topic, "filters"))
		filters_show(state, printer);
	else if (!strcmp(topic, "monitors"))
		monitors_show(state, printer);
	else
		return false;
	return true;
}

static bool follow_up(void *state)
{
	return filters_report(state) || monitors_report(state);
}

static void port_opened(void *state, const struct port *port, const struct call_info *info)
{
	struct ssme *ssme = state;

	monitors_notify(line_seize(&ssme->lines, port, info));
}

static void port_closed(void *state, const struct port *port)
{
	struct ssme *ssme = state;

	monitors_notify(line_release(&ssme->lines, port));
}

static bool take_signal(UNUSED void *state, struct leg *leg, const struct signal *signal)
{
	return treatment_takes_signal(leg, signal);
}

/* Criteria are held against what the InitialDP would say. A number that it lacks has no digits. */
static struct call_facts facts_of(const struct leg *leg, const struct trigger_hit *hit, const InitialDPArg_t *argument)
{
	struct call_facts facts = { .service_key = hit->service_key,
				    .dp = leg->bcsm.dp,
				    .call = leg->half->call->number };

	number_decode(inap_octets(argument->calledPartyNumber), &facts.called);
	number_decode(inap_octets(argument->callingPartyNumber), &facts.calling);
	number_decode(inap_octets(argument->locationNumber), &facts.location);
	return facts;
}

/* A filter stands in for the SCF's instructions, so it has no part in a trigger that asks for none. */
static enum admission admit(void *state, struct leg *leg, const struct trigger_hit *hit, bool is_request,
			    InitialDPArg_t *argument)
{
	struct ssme *ssme = state;
	struct call_facts facts;
	enum admission admission;

	if (!ssme->gaps.count && !ssme->filters.count)
		return ADMISSION_GRANTED;
	facts = facts_of(leg, hit, argument);
	admission = gaps_admit(ssme, leg, &facts, is_request, argument);
	return admission == ADMISSION_GRANTED && is_request ? filters_admit(ssme, leg, &facts) : admission;
}

const struct service ssme_service = {
	.handlers = handlers,
	.state_size = sizeof(struct ssme),
	.start = start,
	.reset = reset,
	.show = show,
	.follow_up = follow_up,
	.port_opened = port_opened,
	.port_closed = port_closed,
	.signal = take_signal,
	.admit = admit,
};
