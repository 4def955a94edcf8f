/* SPDX-License-Identifier: GPL-2.0-or-later */
/* CallInformationRequest, and the report that follows when the leg's part in the call ends. */
#include "cph/operations/handlers.h"

#include <stdlib.h>
#include <string.h>

#include "base/calendar.h"

#define MAX_ITEMS 5

struct request {
	struct attachment attachment;
	uint64_t placed_at; /* when the attempt was first placed, whatever routes it has taken since; or NEVER */
	int invoke_id;
	bool is_fresh; /* made since call processing last went on, and so for any attempt that the SCF now starts */
	uint8_t count;
	uint8_t types[MAX_ITEMS];
	uint8_t correlation_length;
	uint8_t correlation_id[];
};

static struct request *request_of(struct attachment *attachment)
{
	return container_of(attachment, struct request, attachment);
}

static long at_most(uint64_t value, long limit)
{
	return value < (uint64_t)limit ? (long)value : limit;
}

#define VALUE(name, value)                                                                                             \
	((RequestedInformationValue_t){ .present = RequestedInformationValue_PR_##name, .choice.name = (value) })

/* The times are those of TS 29.078, 11.7.1.1. A calling party makes no attempt. */
static uint64_t attempt_ms(const struct request *request, uint64_t end)
{
	const struct leg *leg = request->attachment.leg;

	if (leg_was_answered(leg))
		end = leg->attempt.talk.started_at;
	return !leg->is_calling && request->placed_at < end ? end - request->placed_at : 0;
}

/* A calling party is connected from the InitialDP on. */
static uint64_t connected_ms(const struct leg *leg, uint64_t end)
{
	uint64_t start = leg_csa(leg)->related_at;

	return !leg->is_calling ? stopwatch_read(&leg->attempt.talk, end) : end > start ? end - start : 0;
}

static RequestedInformationValue_t value_of(const struct request *request, long type, uint8_t octets[MAX_NUMBER_OCTETS])
{
	const struct leg *leg = request->attachment.leg;
	const struct runtime *runtime = leg_runtime(leg);
	uint64_t end = leg_has_ended(leg) ? leg->attempt.ended_at : runtime_now(runtime);
	struct number called;

	switch (type) {
	case RequestedInformationType_callAttemptElapsedTime:
		return VALUE(callAttemptElapsedTimeValue, at_most(attempt_ms(request, end) / 1000, UINT8_MAX));
	case RequestedInformationType_callConnectedElapsedTime:
		return VALUE(callConnectedElapsedTimeValue, at_most(connected_ms(leg, end) / 100, INT32_MAX));
	case RequestedInformationType_callStopTime:
		date_and_time_encode(runtime_local_time(runtime) - (int64_t)(runtime_now(runtime) - end), octets);
		return VALUE(callStopTimeValue, inap_string((struct octets){ octets, DATE_AND_TIME_OCTETS }));
	case RequestedInformationType_calledAddress:
		called = attempt_called(&leg->attempt);
		called.indicators &= INDICATORS_PLAN; /* the other bits mean other things in a generic number */
		return VALUE(calledAddressValue,
			     inap_string((struct octets){ octets, generic_number_encode(0, &called, octets) }));
	default:
		cause_encode(leg->attempt.cause, leg_settings(leg)->cause_location, octets);
		return VALUE(releaseCauseValue, inap_string((struct octets){ octets, 2 }));
	}
}

static void send_report(const struct request *request)
{
	const struct leg *leg = request->attachment.leg;
	uint8_t octets[MAX_ITEMS][MAX_NUMBER_OCTETS];
	RequestedInformation_t items[MAX_ITEMS], *list[MAX_ITEMS];
	CorrelationID_t correlation_id =
		inap_string((struct octets){ request->correlation_id, request->correlation_length });
	LegID_t leg_id = inap_receiving_side(&leg->id);
	CallInformationReportArg_t argument = {
		.requestedInformationList.list = { .array = list, .count = request->count },
		.correlationID = request->correlation_length ? &correlation_id : NULL,
		.legID = &leg_id,
	};

	for (size_t i = 0; i < request->count; i++) {
		items[i] = (RequestedInformation_t){ .requestedInformationType = request->types[i],
						     .requestedInformationValue =
							     value_of(request, request->types[i], octets[i]) };
		list[i] = &items[i];
	}
	dialogue_invoke(leg_dialogue(leg), OP_callInformationReport, &argument);
}

static void forget(struct attachment *attachment)
{
	leg_detach(attachment);
	free(request_of(attachment));
}

static void notify(struct attachment *attachment, enum leg_event event)
{
	struct request *request = request_of(attachment);
	bool is_due = leg_event_ends_conversation(event) && !(event == LEG_REPLACED && request->is_fresh);

	if (event == LEG_INSTRUCTED)
		request->is_fresh = false;
	if (event == LEG_REPLACED && !is_due)
		request->placed_at = NEVER;
	if (event == LEG_PLACED && request->placed_at == NEVER)
		request->placed_at = attachment->leg->attempt.placed_at;
	if (is_due)
		send_report(request);
	if (is_due || event == LEG_CANCELLED || event == LEG_UNRELATED)
		forget(attachment);
}

static enum relationship needs(UNUSED const struct attachment *attachment)
{
	return RELATIONSHIP_MONITOR;
}

static enum cancel_outcome cancel(struct attachment *attachment, int invoke_id)
{
	if (request_of(attachment)->invoke_id != invoke_id)
		return CANCEL_NOT_MINE;
	forget(attachment);
	return CANCEL_DONE;
}

static void retire(struct attachment *attachment, int invoke_id)
{
	invoke_id_retire(&request_of(attachment)->invoke_id, invoke_id);
}

static const struct attachment_ops request_ops = {
	.notify = notify, .needs = needs, .cancel = cancel, .retire = retire
};

static void add_type(struct request *request, uint8_t type)
{
	if (!memchr(request->types, type, request->count))
		request->types[request->count++] = type;
}

bool serve_call_information_request(struct op *op)
{
	const CallInformationRequestArg_t *arg = op->argument;
	const RequestedInformationTypeList_t *types = &arg->requestedInformationTypeList;
	struct octets correlation_id = inap_octets(arg->correlationID);
	struct leg *leg = op_leg_or_future(op, inap_leg_id(arg->legID, op_default_leg(op, PARTY_CALLED)));
	struct attachment *earlier;
	struct request *request;

	if (!leg)
		return false;
	for (int i = 0; i < types->list.count; i++) {
		if (!inap_value_of(&inap_type_RequestedInformationType, *types->list.array[i]))
			return op_refuse(op, ERR_requestedInfoError, "there is no information of type %ld",
					 *types->list.array[i]);
	}
	request = runtime_alloc(op->cph->runtime, sizeof(*request) + correlation_id.length);
	if (!request)
		return op_out_of_memory(op);
	request->invoke_id = op->invoke_id;
	request->is_fresh = true;
	request->placed_at = leg_has_ended(leg) ? NEVER : leg->attempt.placed_at;
	for (int i = 0; i < types->list.count; i++)
		add_type(request, *types->list.array[i]);
	request->correlation_length = correlation_id.length;
	if (correlation_id.length)
		memcpy(request->correlation_id, correlation_id.data, correlation_id.length);

	/* One report has all that was asked for the leg (11.6.2.1). */
	earlier = leg_attachment(leg, &request_ops);
	for (size_t i = 0; earlier && i < request_of(earlier)->count; i++)
		add_type(request, request_of(earlier)->types[i]);
	if (earlier)
		forget(earlier);
	leg_attach(leg, &request->attachment, &request_ops);
	return true;
}
