/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/connection.h"

#include <stdlib.h>
#include <string.h>

#include "cph/cs_fsm.h"
#include "cph/operations/parameters.h"
#include "cph/segment.h"
#include "srf/interaction.h"
#include "srf/role.h"
#include "srf/script.h"
#include "srf/usi.h"

static struct connection *connection_from(struct attachment *attachment)
{
	return container_of(attachment, struct connection, attachment);
}

bool connection_covers(const struct connection *connection, const struct leg *leg)
{
	return leg->segment == connection_segment(connection) && leg_is_at_resource(leg);
}

void connection_send(const struct connection *connection, uint8_t leg_id, const struct signal *signal,
		     const struct announcement *announcement)
{
	struct leg *leg;

	for_each_leg(leg, connection_segment(connection)) {
		if (connection_covers(connection, leg) && (!leg_id || leg->id == leg_id))
			leg_prompt(leg, signal, announcement);
	}
}

void answer_not_needed(struct dialogue *dialogue, int invoke_id)
{
	if (dialogue && invoke_id != TCAP_NO_ID)
		tcap_set_serving(&dialogue->tc, invoke_id, false);
}

/* Life and death */

static void destroy(struct connection *connection, bool tell_parties)
{
	struct segment *segment = connection_segment(connection);

	LOG_SEGMENT(segment, INFO, "disconnected from its resource");
	interactions_drop(connection, tell_parties);
	script_free(connection->script);
	temporary_release(connection, tell_parties);
	usi_resource_gone(segment);
	timer_stop(&connection_runtime(connection)->timers, &connection->timer);
	leg_detach(&connection->attachment);
	segment_disconnect_resource(segment);
	call_info_free(&connection->passed);
	free(connection);
}

void connection_end(struct connection *connection)
{
	destroy(connection, true);
}

static void party_leaves(struct connection *connection)
{
	const struct attachment_ops *ops = connection->attachment.ops;
	struct leg *leg;

	for_each_leg(leg, connection_segment(connection)) {
		if (leg != connection->attachment.leg && connection_covers(connection, leg) && !leg_has_ended(leg)) {
			leg_detach(&connection->attachment);
			leg_attach(leg, &connection->attachment, ops);
			return;
		}
	}
	interactions_abandoned(connection);
	destroy(connection, connection->attachment.leg->state != LEG_GONE);
}

static void notify(struct attachment *attachment, enum leg_event event)
{
	struct connection *connection = connection_from(attachment);
	const struct leg *leg = attachment->leg;
	bool release_follows =
		connection->is_peripheral || (leg->segment->outstanding && leg_csa(leg)->handling == HANDLING_RELEASE);

	if (leg_event_ends_conversation(event))
		party_leaves(connection);
	else if (event == LEG_UNRELATED)
		destroy(connection, !release_follows);
}

static enum cancel_outcome cancel(struct attachment *attachment, int invoke_id)
{
	return interactions_cancel(connection_from(attachment), invoke_id);
}

/* The ids of operations in progress cannot be used again. */
static void retire(struct attachment *attachment, int invoke_id)
{
	invoke_id_retire(&connection_from(attachment)->last_invoke_id, invoke_id);
}

static const struct attachment_ops connection_ops = { .notify = notify, .cancel = cancel, .retire = retire };

struct connection *connection_new(struct leg *party, enum scope scope, struct port *port)
{
	struct connection *connection = runtime_alloc(leg_runtime(party), sizeof(*connection));

	if (!connection)
		return NULL;
	connection->scope = scope;
	connection->resource = (struct resource){ scope == SCOPE_LEG ? party : NULL, port };
	connection->invoke_id = connection->last_invoke_id = TCAP_NO_ID;
	INIT_LLIST_HEAD(&connection->interactions);
	leg_attach(party, &connection->attachment, &connection_ops);
	segment_connect_resource(party->segment, &connection->resource);
	return connection;
}

struct connection *connection_of(const struct segment *segment)
{
	return segment && segment->resource ? container_of(segment->resource, struct connection, resource) : NULL;
}

/* Finding what an operation is about */

static struct leg *op_party(struct op *op, long id)
{
	struct leg *leg = csa_leg(op->csa, id);

	if (leg && leg_is_joined(leg))
		return leg;
	op_refuse(op, ERR_unknownLegID, "there is no party on a leg %ld", id);
	return NULL;
}

static struct leg *first_party(struct op *op, const struct segment *segment)
{
	struct leg *leg;

	for_each_leg(leg, segment) {
		if (leg_is_joined(leg))
			return leg;
	}
	op_refuse(op, ERR_taskRefused, "segment %u has no party", segment->id);
	return NULL;
}

struct leg *op_party_to_connect(struct op *op, struct target target)
{
	struct segment *segment;
	struct leg *party;

	if (dialogue_rules(op->dialogue)->resources_only_when_waiting)
		op->states &= ~IN_MONITORING;
	if (target.scope == SCOPE_LEG) {
		party = op_party(op, target.id);
		return party && op_allowed_in(op, party->segment) ? party : NULL;
	}
	if (!target.scope && csa_segment_count(op->csa) != 1) {
		op_refuse(op, ERR_unexpectedComponentSequence, "it names no party, and there are %zu segments",
			  csa_segment_count(op->csa));
		return NULL;
	}
	segment = op_segment(op, target.scope ? &target.id : NULL);
	return segment ? first_party(op, segment) : NULL;
}

/* Counts those in a state that allows the operation, and gives the last of them. */
static size_t usable_connections(const struct op *op, struct connection **last)
{
	const struct segment *segment;
	size_t count = 0;

	for_each_segment(segment, op->csa) {
		if (segment->resource && op->states & BIT(segment->state)) {
			*last = connection_of(segment);
			count++;
		}
	}
	return count;
}

static struct connection *not_connected(struct op *op, enum inap_error_code error, const char *reason)
{
	op_refuse_with(op, error, NULL, reason);
	return NULL;
}

/* Without a name, the only connection is meant, or else that of the initial segment. */
struct connection *op_connection(struct op *op, struct target target, enum inap_error_code elsewhere)
{
	struct connection *connection = NULL;
	size_t count = usable_connections(op, &connection);
	struct leg *leg = NULL;
	struct segment *segment;

	if (!count)
		return not_connected(op, ERR_unexpectedComponentSequence,
				     "the call is not connected to such a resource");
	if (target.scope == SCOPE_LEG && !(leg = op_party(op, target.id)))
		return NULL;
	if (leg)
		segment = leg->segment;
	else if (target.scope || count > 1)
		segment = csa_segment(op->csa, target.scope ? target.id : INITIAL_SEGMENT);
	else
		segment = connection_segment(connection);
	if (!segment)
		return not_connected(op, ERR_unexpectedDataValue, "there is no such segment");

	connection = connection_of(segment);
	if (!connection || (leg && !connection_covers(connection, leg)))
		return not_connected(op, elsewhere, "it is another party that is connected to a resource");
	return op_allowed_in(op, segment) ? connection : NULL;
}

struct leg *op_sole_party(struct op *op, const struct connection *connection)
{
	const struct segment *segment = connection_segment(connection);

	if (connection->scope == SCOPE_LEG || segment_joined_count(segment) == 1)
		return connection->attachment.leg;
	op_refuse(op, ERR_taskRefused, "input is taken from one party, and segment %u has %zu", segment->id,
		  segment_joined_count(segment));
	return NULL;
}

/* The operations */

static struct target split_address(const ResourceAddress_t *address, const IPRoutingAddress_t **routing)
{
	switch (address->present) {
	case ResourceAddress_PR_ipRoutingAddress:
		*routing = &address->choice.ipRoutingAddress;
		return (struct target){ 0 };
	case ResourceAddress_PR_ipAddressAndLegID:
		*routing = &address->choice.ipAddressAndLegID.ipRoutingAddress;
		return target_leg(&address->choice.ipAddressAndLegID.legID);
	case ResourceAddress_PR_ipAddressAndCallSegment:
		*routing = &address->choice.ipAddressAndCallSegment.ipRoutingAddress;
		return target_segment(&address->choice.ipAddressAndCallSegment.callSegmentID);
	case ResourceAddress_PR_legID:
		return target_leg(&address->choice.legID);
	case ResourceAddress_PR_callSegmentID:
		return target_segment(&address->choice.callSegmentID);
	default:
		return (struct target){ 0 };
	}
}

static bool is_resource_address(const struct op *op, const IPRoutingAddress_t *routing, struct number *number)
{
	return number_decode(inap_octets(routing), number) && number->digits[0] &&
	       prefixes_match(op->cph->runtime->settings.resource_addresses, number->digits);
}

void connection_take_parameters(struct connection *connection, const struct op *op)
{
	const struct call_info *passed = &connection->passed;
	bool good = call_info_update(&connection->passed, &op->given, ALL_PARAMS);
	char path[sizeof("bothwayPathNotRequired")];
	struct leg *leg;

	call_value_text(call_info_get(passed, CALL_THROUGH_CONNECTION), path, sizeof(path));
	connection->opens_path = !strcmp(path, "bothwayPathRequired");
	segment_keep_restriction(connection_segment(connection), passed);
	for_each_leg(leg, connection_segment(connection)) {
		if (leg->is_calling && !leg_was_answered(leg) && connection_covers(connection, leg))
			good &= leg_take_backward(leg, passed);
	}
	if (!good)
		runtime_out_of_memory(op->cph->runtime);
}

/* A caller's keys and voice reach the resource only in an answered call (TS 29.078, A.5). */
void connection_open_path(const struct connection *connection)
{
	struct leg *leg;

	for_each_leg(leg, connection_segment(connection)) {
		if (connection->opens_path && connection_covers(connection, leg))
			leg_answer(leg);
	}
}

/* An initiating SSF answers its caller for this only if the SCF asks. One that helps another always answers that. */
bool serve_connect_to_resource(struct op *op)
{
	const ConnectToResourceArg_t *arg = op->argument;
	const IPRoutingAddress_t *routing = NULL;
	struct target target = split_address(&arg->resourceAddress, &routing);
	struct leg *party = op_party_to_connect(op, target);
	struct number address = { 0 };
	struct connection *connection;

	if (!party)
		return false;
	if (!routing && !op->cph->runtime->settings.predefined_resource)
		return op_refuse(op, ERR_missingParameter, "without predefined-resource, an address is needed");
	if (routing && !is_resource_address(op, routing, &address))
		return op_refuse(op, ERR_unexpectedDataValue, "'%.64s' is not among resource-addresses",
				 address.digits);
	connection = connection_new(party, target.scope, NULL);
	if (!connection)
		return op_out_of_memory(op);
	memcpy(connection->address, address.digits, sizeof(connection->address));
	LOG_CONNECTION(connection, INFO, "connected to the SRF");
	connection_take_parameters(connection, op);
	if (role_of(party))
		leg_answer(party);
	connection_open_path(connection);
	usi_send_along(connection, arg->uSIServiceIndicator, arg->uSIInformation);
	return true;
}

bool serve_disconnect_forward_connection(struct op *op)
{
	struct connection *connection = NULL;

	if (usable_connections(op, &connection) > 1)
		return op_refuse(op, ERR_unexpectedComponentSequence, "several segments are connected to resources");
	connection = op_connection(op, (struct target){ 0 }, ERR_unexpectedComponentSequence);
	if (connection)
		connection_end(connection);
	return op->segment;
}

bool serve_disconnect_forward_connection_with_argument(struct op *op)
{
	const DisconnectForwardConnectionWithArgumentArg_t *arg = op->argument;
	const PartyToDisconnect_t *party = &arg->partyToDisconnect;
	struct connection *connection =
		op_connection(op, TARGET_OF(PartyToDisconnect, party), ERR_unexpectedComponentSequence);

	if (!connection)
		return false;
	usi_send_along(connection, arg->uSIServiceIndicator, arg->uSIInformation);
	connection_end(connection);
	return true;
}
