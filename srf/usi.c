/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/usi.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_OCTETS 255
#define TEXT_SIZE (2 * MAX_OCTETS + 1)
#define MAX_MONITORS 64

/* A service, by its name on SigCon: hex if it is local, and dotted if it is global. */
struct monitor {
	struct llist_head node;
	bool of_resource;
	char service[];
};

/* Those of one leg, oldest first. */
struct monitors {
	struct attachment attachment;
	struct llist_head list;
};

static struct monitors *monitors_from(const struct attachment *attachment)
{
	return attachment ? container_of(attachment, struct monitors, attachment) : NULL;
}

static void forget(struct monitor *monitor)
{
	llist_del(&monitor->node);
	free(monitor);
}

static void notify(struct attachment *attachment, enum leg_event event)
{
	struct monitors *monitors = monitors_from(attachment);
	struct monitor *monitor;

	if (event != LEG_ENDED && event != LEG_DROPPED && event != LEG_CANCELLED && event != LEG_UNRELATED)
		return;
	while ((monitor = llist_take_entry(&monitors->list, struct monitor, node)))
		free(monitor);
	leg_detach(attachment);
	free(monitors);
}

static enum relationship needs(const struct attachment *attachment)
{
	return llist_empty(&monitors_from(attachment)->list) ? RELATIONSHIP_NONE : RELATIONSHIP_MONITOR;
}

static const struct attachment_ops monitors_ops = { .notify = notify, .needs = needs };

static struct monitors *monitors_of(const struct leg *leg)
{
	return monitors_from(leg_attachment(leg, &monitors_ops));
}

/* With no service, the first. */
static struct monitor *find(const struct monitors *monitors, const char *service)
{
	struct monitor *monitor;

	llist_for_each_entry(monitor, &monitors->list, node) {
		if (!service || !strcasecmp(monitor->service, service))
			return monitor;
	}
	return NULL;
}

void usi_resource_gone(const struct segment *segment)
{
	struct monitor *monitor, *next;
	const struct leg *leg;

	for_each_leg(leg, segment) {
		struct monitors *monitors = monitors_of(leg);

		if (!monitors)
			continue;
		llist_for_each_entry_safe(monitor, next, &monitors->list, node) {
			if (monitor->of_resource)
				forget(monitor);
		}
	}
}

/* Service indicators */

static char *name_of(const USIServiceIndicator_t *service, char name[TEXT_SIZE])
{
	const OBJECT_IDENTIFIER_t *oid = &service->choice.global;

	if (service->present == USIServiceIndicator_PR_local)
		return text_from_octets(inap_octets(&service->choice.local), name, TEXT_SIZE);
	return text_from_oid((struct octets){ oid->buf, oid->size }, name, TEXT_SIZE);
}

static bool indicator_of(const char *name, USIServiceIndicator_t *service, uint8_t octets[MAX_OCTETS])
{
	bool is_global = strchr(name, '.');
	int length = (is_global ? text_to_oid : text_to_octets)(name, octets, MAX_OCTETS);

	service->present = is_global ? USIServiceIndicator_PR_global : USIServiceIndicator_PR_local;
	if (is_global)
		service->choice.global = (OBJECT_IDENTIFIER_t){ octets, length };
	else
		service->choice.local = inap_string((struct octets){ octets, length });
	return length > 0;
}

static bool is_of_resource(const struct op *op, const char *name)
{
	const char *list = op->cph->runtime->settings.srf_usi_services;
	char item[TEXT_SIZE];

	while (text_next_item(&list, item, sizeof(item))) {
		if (!strcasecmp(item, "any") || !strcasecmp(item, name))
			return true;
	}
	return false;
}

/* From the party */

bool usi_input(struct leg *leg, const struct signal *data)
{
	const char *hex = signal_get(data, "usi"), *digits = signal_get(data, "digits");
	const struct monitors *monitors = monitors_of(leg);
	const struct monitor *monitor = monitors ? find(monitors, signal_get(data, "service")) : NULL;
	uint8_t service[MAX_OCTETS], information[MAX_OCTETS];
	LegID_t leg_id = inap_receiving_side(&leg->id);
	ReportUTSIArg_t report = { .legID = &leg_id };

	if (!monitor || !(hex || digits) || !indicator_of(monitor->service, &report.uSIServiceIndicator, service))
		return false;
	report.uSIInformation =
		inap_string(hex ? (struct octets){ information, text_to_octets(hex, information, sizeof(information)) }
				: (struct octets){ (const uint8_t *)digits, strlen(digits) });
	dialogue_invoke(leg_dialogue(leg), OP_reportUTSI, &report);
	return true;
}

/* The operations */

/* NULL after refusing. */
static struct leg *op_usi_leg(struct op *op, const LegID_t *id, bool of_resource, enum inap_error_code elsewhere)
{
	struct target target = target_leg(id);

	if (!of_resource)
		return op_leg(op, target.id);
	op->states &= IN_USER_INTERACTION;
	return op_connection(op, target, elsewhere) ? csa_leg(op->csa, target.id) : NULL;
}

#define STUI(service, hex) SIGNAL(SIGNAL_INBAND, { "event", "stui" }, { "service", service }, { "usi", hex })

void usi_send_along(const struct connection *connection, const USIServiceIndicator_t *service,
		    const USIInformation_t *information)
{
	char name[TEXT_SIZE], hex[TEXT_SIZE];

	if (service && information)
		connection_send(
			connection, 0,
			STUI(name_of(service, name), text_from_octets(inap_octets(information), hex, sizeof(hex))),
			NULL);
}

bool serve_send_stui(struct op *op)
{
	const SendSTUIArg_t *arg = op->argument;
	char name[TEXT_SIZE], hex[TEXT_SIZE];
	bool of_resource = is_of_resource(op, name_of(&arg->uSIServiceIndicator, name));
	struct leg *leg = op_usi_leg(op, arg->legID, of_resource, ERR_unexpectedComponentSequence);

	if (!leg)
		return false;
	if (!leg->port)
		return op_refuse(op, ERR_taskRefused, "leg %u has no party", leg->id);
	leg_send(leg, STUI(name, text_from_octets(inap_octets(&arg->uSIInformation), hex, sizeof(hex))));
	return true;
}

/* A monitor for each entry of the list, in its order, so that nothing can fail once changes begin. */
static bool prepare(struct op *op, const RequestedUTSIList_t *requested, struct llist_head *spare)
{
	for (int i = 0; i < requested->list.count; i++) {
		char name[TEXT_SIZE];
		size_t size = strlen(name_of(&requested->list.array[i]->uSIServiceIndicator, name)) + 1;
		struct monitor *monitor = runtime_alloc(op->cph->runtime, sizeof(*monitor) + size);

		if (!monitor)
			return op_out_of_memory(op);
		memcpy(monitor->service, name, size);
		monitor->of_resource = is_of_resource(op, name);
		llist_add_tail(&monitor->node, spare);
	}
	return true;
}

static struct monitors *make_monitors(struct leg *leg)
{
	struct monitors *monitors = runtime_alloc(leg_runtime(leg), sizeof(*monitors));

	if (monitors) {
		INIT_LLIST_HEAD(&monitors->list);
		leg_attach(leg, &monitors->attachment, &monitors_ops);
	}
	return monitors;
}

static bool is_active(const RequestedUTSIList_t *requested, int index)
{
	return requested->list.array[index]->uSImonitorMode == USIMonitorMode_monitoringActive;
}

static bool has_room(const struct monitors *monitors, const RequestedUTSIList_t *requested,
		     const struct llist_head *spare)
{
	size_t count = llist_count(&monitors->list);
	const struct monitor *monitor;
	int index = 0;

	llist_for_each_entry(monitor, spare, node)
		count += is_active(requested, index++) && !find(monitors, monitor->service);
	return count <= MAX_MONITORS;
}

static bool request(struct op *op, const RequestReportUTSIArg_t *arg, struct llist_head *spare)
{
	struct monitor *monitor, *next, *old;
	struct monitors *monitors;
	bool of_resource = false;
	struct leg *leg;
	int index = 0;

	llist_for_each_entry(monitor, spare, node)
		of_resource |= monitor->of_resource;
	leg = op_usi_leg(op, arg->legID, of_resource, ERR_unexpectedDataValue);
	if (!leg)
		return false;
	monitors = monitors_of(leg) ? monitors_of(leg) : make_monitors(leg);
	if (!monitors)
		return op_out_of_memory(op);
	if (!has_room(monitors, &arg->requestedUTSIList, spare))
		return op_refuse(op, ERR_taskRefused, "at most %d services can be monitored on a leg", MAX_MONITORS);

	llist_for_each_entry_safe(monitor, next, spare, node) {
		bool active = is_active(&arg->requestedUTSIList, index++);

		leg_send(leg, SIGNAL(SIGNAL_INBAND, { "event", "utsi" }, { "service", monitor->service },
				     { "monitor", active ? "1" : "0" }));
		old = find(monitors, monitor->service);
		if (old && !active)
			forget(old);
		else if (!old && active)
			llist_move_tail(&monitor->node, &monitors->list);
	}
	return true;
}

bool serve_request_report_utsi(struct op *op)
{
	const RequestReportUTSIArg_t *arg = op->argument;
	LLIST_HEAD(spare);
	bool done = prepare(op, &arg->requestedUTSIList, &spare) && request(op, arg, &spare);

	for (struct monitor *monitor; (monitor = llist_take_entry(&spare, struct monitor, node));)
		free(monitor);
	return done;
}
