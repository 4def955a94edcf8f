/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Status reports. Each request that is not answered at once is a monitor, which watches one line for one dialogue. */
#include <stdlib.h>
#include <string.h>

#include "base/seam.h"
#include "cph/relationship.h"
#include "ssme/ssme.h"

struct monitor {
	struct llist_head node;
	struct llist_head on_line;
	struct llist_head due;
	struct dialogue_user user;
	struct ssme *ssme;
	struct line *line;
	struct timer timer;
	enum opcode operation; /* that asked for it */
	int invoke_id;
	bool in_call; /* and so ends with the call */

	ResourceStatus_t status; /* when it last looked */
	ResourceStatus_t wanted; /* by RequestFirstStatusMatchReport */
	unsigned int changes;	 /* that led to `status`, and are yet to be reported */
	bool is_over;		 /* only its last report is to come */
	ReportCondition_t why_over;

	/* As the SCF gave them, and gets them back. */
	struct octets line_id, correlation_id;
	uint8_t octets[];
};

static ResourceStatus_t status_of(bool is_busy)
{
	return is_busy ? ResourceStatus_busy : ResourceStatus_idle;
}

static ResourceStatus_t opposite(ResourceStatus_t status)
{
	return status_of(status == ResourceStatus_idle);
}

static void destroy(struct monitor *monitor)
{
	struct ssme *ssme = monitor->ssme;
	struct csa *csa = monitor->user.dialogue ? csa_of_dialogue(monitor->user.dialogue) : NULL;

	if (csa)
		csa_touch(csa);
	dialogue_leave(&monitor->user);
	timer_stop(&ssme->runtime->timers, &monitor->timer);
	llist_del(&monitor->due);
	llist_del(&monitor->on_line);
	line_put(&ssme->lines, monitor->line);
	roll_remove(&ssme->monitors, &monitor->node);
	free(monitor);
}

/* Watching */

static void owe_report(struct monitor *monitor)
{
	llist_move_tail(&monitor->due, &monitor->ssme->monitors_due);
}

static void finish(struct monitor *monitor, ReportCondition_t why)
{
	if (monitor->is_over)
		return;
	monitor->is_over = true;
	monitor->why_over = why;
	owe_report(monitor);
}

static void timer_expired(struct timer *timer)
{
	finish(container_of(timer, struct monitor, timer), ReportCondition_timerExpired);
}

static void check_match(struct monitor *monitor)
{
	if (monitor->operation == OP_requestFirstStatusMatchReport && monitor->status == monitor->wanted)
		finish(monitor, ReportCondition_statusReport);
}

void monitors_notify(struct line *line)
{
	struct monitor *monitor;

	if (!line)
		return;
	llist_for_each_entry(monitor, &line->monitors, on_line) {
		if (monitor->is_over)
			continue;
		monitor->status = status_of(line->parties);
		check_match(monitor);
		if (monitor->operation == OP_requestEveryStatusChangeReport) {
			monitor->changes++;
			owe_report(monitor);
		}
	}
}

/* Reporting */

static ResourceID_t resource_of(const struct monitor *monitor)
{
	return (ResourceID_t){ .present = ResourceID_PR_lineID, .choice.lineID = inap_string(monitor->line_id) };
}

static void send_report(const struct monitor *monitor, ResourceStatus_t status, ReportCondition_t condition)
{
	ResourceID_t resource = resource_of(monitor);
	CorrelationID_t correlation = inap_string(monitor->correlation_id);
	StatusReportArg_t argument = { .resourceStatus = &status,
				       .correlationID = correlation.size ? &correlation : NULL,
				       .resourceID = &resource,
				       .reportCondition = &condition };

	dialogue_invoke(monitor->user.dialogue, OP_statusReport, &argument);
}

static void send_result(const struct monitor *monitor)
{
	ResourceID_t resource = resource_of(monitor);
	const RequestCurrentStatusReportResultArg_t result = { .resourceStatus = monitor->status,
							       .resourceID = &resource };

	dialogue_result(monitor->user.dialogue, monitor->operation, monitor->invoke_id, &result);
}

static void report(struct monitor *monitor)
{
	for (; monitor->changes; monitor->changes--)
		send_report(monitor, monitor->changes % 2 ? monitor->status : opposite(monitor->status),
			    ReportCondition_statusReport);
	if (!monitor->is_over)
		return;
	if (monitor->operation == OP_requestCurrentStatusReport)
		send_result(monitor);
	else
		send_report(monitor, monitor->status, monitor->why_over);
	destroy(monitor);
}

bool monitors_report(struct ssme *ssme)
{
	bool any = !llist_empty(&ssme->monitors_due);

	for (struct monitor *monitor; (monitor = llist_take_entry(&ssme->monitors_due, struct monitor, due));)
		report(monitor);
	return any;
}

/* As a user of its dialogue */

static bool needs_dialogue(const struct dialogue_user *user)
{
	const struct monitor *monitor = container_of(user, struct monitor, user);

	return !monitor->in_call || csa_of_dialogue(user->dialogue) || !llist_empty(&monitor->due) ||
	       monitor->operation == OP_requestCurrentStatusReport;
}

static void dialogue_lost(struct dialogue_user *user)
{
	destroy(container_of(user, struct monitor, user));
}

/* An operation that awaits its result must still get it. */
static void requests_cancelled(struct dialogue_user *user)
{
	struct monitor *monitor = container_of(user, struct monitor, user);

	if (monitor->operation != OP_requestCurrentStatusReport)
		destroy(monitor);
}

static const struct dialogue_user_ops monitor_ops = { needs_dialogue, dialogue_lost, requests_cancelled };

/* NULL if the user is something else, or is over. */
static struct monitor *running_monitor(struct dialogue_user *user)
{
	struct monitor *monitor = user->ops == &monitor_ops ? container_of(user, struct monitor, user) : NULL;

	return monitor && !monitor->is_over ? monitor : NULL;
}

/* The operations */

struct request {
	const ResourceID_t *resource;
	const CorrelationID_t *correlation_id;
	const Duration_t *duration;
	ResourceStatus_t wanted;
	char digits[MAX_DIGITS + 1];
};

static bool read_line_id(const ResourceID_t *resource, char digits[MAX_DIGITS + 1])
{
	return resource->present == ResourceID_PR_lineID &&
	       generic_digits_decode(inap_octets(&resource->choice.lineID), digits, MAX_DIGITS + 1) && digits[0];
}

static int64_t count_running(const struct dialogue *dialogue)
{
	struct dialogue_user *user;
	int64_t count = 0;

	llist_for_each_entry(user, &dialogue->users, node)
		count += running_monitor(user) != NULL;
	return count;
}

static bool check_request(struct op *op, struct request *request)
{
	if (!op->csa && count_running(op->dialogue))
		return op_refuse(op, ERR_unexpectedComponentSequence, "outside a call, a dialogue serves one request");
	if (!read_line_id(request->resource, request->digits))
		return op_refuse(op, ERR_unknownResource, "the resource is not a lineID in generic digits");
	return prefixes_match(op->cph->runtime->settings.status_lines, request->digits) ||
	       op_refuse(op, ERR_unknownResource, "%s is not among status-lines", request->digits);
}

static bool check_room(struct op *op)
{
	const struct ssme *ssme = op->state;
	const struct settings *settings = &ssme->runtime->settings;

	if (ssme->monitors.count >= settings->max_monitors)
		return op_refuse(op, ERR_taskRefused, "max-monitors is %" PRId64, settings->max_monitors);
	return !op->csa || count_running(op->dialogue) < settings->max_monitors_per_call ||
	       op_refuse(op, ERR_taskRefused, "max-monitors-per-call is %" PRId64, settings->max_monitors_per_call);
}

static struct octets keep(uint8_t *room, struct octets octets)
{
	return (struct octets){ octets.length ? memcpy(room, octets.data, octets.length) : NULL, octets.length };
}

/* `ms` may be FOR_EVER. */
static bool start_monitor(struct op *op, const struct request *request, int64_t ms)
{
	struct octets line_id = inap_octets(&request->resource->choice.lineID);
	struct octets correlation_id = inap_octets(request->correlation_id);
	struct ssme *ssme = op->state;
	struct monitor *monitor;
	struct line *line;

	if (!check_room(op))
		return false;
	monitor = runtime_alloc(ssme->runtime, sizeof(*monitor) + line_id.length + correlation_id.length);
	line = monitor ? line_get(ssme->runtime, &ssme->lines, request->digits) : NULL;
	if (!line) {
		free(monitor);
		return op_out_of_memory(op);
	}
	monitor->ssme = ssme;
	monitor->line = line;
	monitor->operation = op->operation->code;
	monitor->invoke_id = op->invoke_id;
	monitor->in_call = op->csa;
	monitor->status = status_of(line->parties);
	monitor->wanted = request->wanted;
	monitor->line_id = keep(monitor->octets, line_id);
	monitor->correlation_id = keep(monitor->octets + line_id.length, correlation_id);
	INIT_LLIST_HEAD(&monitor->due);
	llist_add_tail(&monitor->on_line, &line->monitors);
	roll_add(&ssme->monitors, &monitor->node);
	dialogue_join(op->dialogue, &monitor->user, &monitor_ops);

	check_match(monitor);
	if (!ms)
		finish(monitor, ReportCondition_timerExpired);
	else if (ms != FOR_EVER)
		timer_start(&ssme->runtime->timers, &monitor->timer, scf_time(ssme->runtime, SCF_TIMER_MONITOR, ms),
			    timer_expired);
	return true;
}

bool serve_request_current_status_report(struct op *op)
{
	const struct ssme *ssme = op->state;
	struct request request = { .resource = op->argument };
	RequestCurrentStatusReportResultArg_t result = { .resourceID = (ResourceID_t *)request.resource };
	int64_t ms = ssme->runtime->settings.status_query_time;

	if (!check_request(op, &request))
		return false;
	if (!ms) {
		result.resourceStatus = status_of(line_is_busy(&ssme->lines, request.digits));
		return op_result(op, &result);
	}
	if (!start_monitor(op, &request, ms))
		return false;
	op_defer(op);
	return true;
}

static bool serve_monitoring(struct op *op, struct request *request)
{
	if (!op->csa && !request->duration)
		return op_refuse(op, ERR_missingParameter, "outside a call, monitorDuration is needed");
	return check_request(op, request) &&
	       start_monitor(op, request, request->duration ? duration_ms(op->state, *request->duration) : FOR_EVER);
}

bool serve_request_every_status_change_report(struct op *op)
{
	const RequestEveryStatusChangeReportArg_t *arg = op->argument;

	return serve_monitoring(op, &(struct request){ .resource = &arg->resourceID,
						       .correlation_id = arg->correlationID,
						       .duration = arg->monitorDuration });
}

/* The type lets the resource and the status be left out, but there is then nothing to match (RFSM_MAND). */
bool serve_request_first_status_match_report(struct op *op)
{
	const RequestFirstStatusMatchReportArg_t *arg = op->argument;

	if (!arg->resourceID || !arg->resourceStatus)
		return op_refuse(op, ERR_missingParameter, "resourceID and resourceStatus are needed");
	return serve_monitoring(op, &(struct request){ .resource = arg->resourceID,
						       .correlation_id = arg->correlationID,
						       .duration = arg->monitorDuration,
						       .wanted = *arg->resourceStatus });
}

bool serve_cancel_status_report_request(struct op *op)
{
	const CancelStatusReportRequestArg_t *arg = op->argument;
	struct dialogue_user *user;
	char digits[MAX_DIGITS + 1];
	bool any = false;

	if (!arg->resourceID)
		return op_refuse(op, ERR_missingParameter, "resourceID is needed");
	if (!read_line_id(arg->resourceID, digits))
		return op_refuse(op, ERR_cancelFailed, "the resource is not a lineID in generic digits");
	llist_for_each_entry(user, &op->dialogue->users, node) {
		struct monitor *monitor = running_monitor(user);

		if (monitor && monitor->operation != OP_requestCurrentStatusReport &&
		    !strcmp(monitor->line->digits, digits)) {
			finish(monitor, ReportCondition_canceled);
			any = true;
		}
	}
	return any || op_refuse(op, ERR_cancelFailed, "this dialogue does not monitor %s", digits);
}

void monitors_show(const struct ssme *ssme, const struct printer *printer)
{
	static const char *const names[] = { [ResourceStatus_busy] = "busy", [ResourceStatus_idle] = "idle" };
	const struct monitor *monitor;

	llist_for_each_entry(monitor, &ssme->monitors.all, node) {
		const struct tcap_dialogue *tc = &monitor->user.dialogue->tc;
		char rest[160] = "";

		if (monitor->operation == OP_requestFirstStatusMatchReport)
			text_append(rest, sizeof(rest), "reports when %s", names[monitor->wanted]);
		else
			text_append(rest, sizeof(rest), "reports %s",
				    monitor->operation == OP_requestCurrentStatusReport ? "once" : "every change");
		append_time_left(ssme, rest, sizeof(rest), "ends", &monitor->timer);
		if (tc->call)
			text_append(rest, sizeof(rest), ", call %" PRIu64, tc->call);
		print_line(printer, "monitor on line %s: %s, %s, dialogue %08" PRIx32, monitor->line->digits,
			   names[monitor->status], rest, tcap_own_id(tc));
	}
}
