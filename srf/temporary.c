/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The initiating SSF's temporary connection. It is no leg: it has no BCSM, meets no trigger and causes no event. It
 * leads through the switch to an assisting SSF or a peripheral, or over an internal port to our own peripheral.
 */
#include "cph/operations/parameters.h"
#include "cph/series.h"
#include "cph/topology.h"
#include "srf/connection.h"
#include "srf/role.h"

void temporary_release(struct connection *connection, bool tell_parties)
{
	answer_not_needed(connection_dialogue(connection), connection->invoke_id);
	if (connection->resource.port)
		port_release(connection->resource.port, CAUSE_NORMAL_CLEARING);
	if (connection->answered && tell_parties)
		connection_send(connection, 0, SIGNAL(SIGNAL_INBAND, { "event", "stop" }), NULL);
}

static void set_up_failed(struct connection *connection, const char *reason)
{
	dialogue_error(connection_dialogue(connection), OP_establishTemporaryConnection, connection->invoke_id,
		       ERR_eTCFailed, NULL, reason);
	connection_end(connection);
}

static void no_answer_timer_expired(struct timer *timer)
{
	set_up_failed(container_of(timer, struct connection, timer), "the other node has not answered");
}

/* The switch is to join the parties to the ref of the connection. Our own peripheral needs no such help. */
static void answered(struct connection *connection)
{
	char ref[NUMBER_TEXT_SIZE];

	LOG_CONNECTION(connection, INFO, "the temporary connection is answered");
	timer_stop(&connection_runtime(connection)->timers, &connection->timer);
	answer_not_needed(connection_dialogue(connection), connection->invoke_id);
	connection->invoke_id = TCAP_NO_ID;
	csa_touch(connection_segment(connection)->csa);
	connection_open_path(connection);
	connection->answered = connection->resource.port->endpoint;
	if (connection->answered)
		connection_send(connection, 0,
				SIGNAL(SIGNAL_INBAND, { "event", "inband" },
				       { "from", text_from_number(connection->resource.port->ref, ref) }),
				NULL);
}

static void receive(void *user, const struct signal *signal)
{
	struct connection *connection = user;

	switch (signal->type) {
	case SIGNAL_ANSWER:
		answered(connection);
		break;
	case SIGNAL_INBAND:
		connection_send(connection, 0, signal, NULL);
		break;
	case SIGNAL_RELEASE:
		connection->resource.port = NULL;
		if (connection->invoke_id == TCAP_NO_ID)
			connection_end(connection);
		else
			set_up_failed(connection, "the other node has released it");
		break;
	default:
		break;
	}
}

static bool describe_call(const struct op *op, struct call_info *info, const struct leg *party,
			  const struct number *address)
{
	/* Of a generic number's indicators, a called number has only the numbering plan. */
	struct number called = *address;
	bool good = call_info_copy(info, &party->attempt.info);

	called.indicators &= INDICATORS_PLAN;
	call_info_leave_destination(info);
	call_info_remove(info, CALL_ALERTING_PATTERN, SIZE_MAX);
	return good && op_take_parameters(op, info) && call_info_set_number(info, CALL_CALLED, &called);
}

static struct port *call_own_peripheral(const struct csa *csa, const struct call_info *info)
{
	struct port *port = port_link(&csa->cph->sigcon);
	struct leg *calling =
		port ? half_call_new(csa->cph, csa->half.call, HALF_O, port->twin, &(struct attempt){ .info = *info })
		     : NULL;

	if (calling)
		role_take_call(calling);
	return port;
}

static struct port *call_node(const struct leg *party, const struct call_info *info)
{
	const struct csa *csa = leg_csa(party);
	struct ssf_endpoint *endpoint =
		endpoint_for(&csa->cph->sigcon, call_info_number(info, CALL_CALLED).digits, csa->half.call->origin);

	return endpoint ? port_place(endpoint, info, segment_sole_party(party->segment)) : NULL;
}

static bool establish(struct op *op, struct leg *party, enum scope scope, const struct call_info *info, bool is_own)
{
	struct runtime *runtime = op->cph->runtime;
	struct port *port = is_own ? call_own_peripheral(op->csa, info) : call_node(party, info);
	struct connection *connection;

	if (!port)
		return op_refuse(op, ERR_eTCFailed, "no call can be placed to that address");
	connection = connection_new(party, scope, port);
	if (!connection) {
		port_release(port, CAUSE_CONGESTION);
		return op_out_of_memory(op);
	}
	LOG_CONNECTION(connection, INFO, "temporary connection to '%s'", call_info_number(info, CALL_CALLED).digits);
	connection_take_parameters(connection, op);
	port->receive = receive;
	port->user = connection;
	connection->invoke_id = op->invoke_id;
	timer_start(&runtime->timers, &connection->timer, runtime->settings.no_answer_timer, no_answer_timer_expired);
	op_defer(op);
	return true;
}

bool serve_establish_temporary_connection(struct op *op)
{
	const EstablishTemporaryConnectionArg_t *arg = op->argument;
	const struct settings *settings = &op->cph->runtime->settings;
	struct target target = TARGET_OF(PartyToConnect, arg->partyToConnect);
	struct call_info info = { 0 };
	struct number address;
	struct leg *party;
	bool is_own, done;

	if (!generic_number_decode(inap_octets(&arg->assistingSSPIPRoutingAddress), &address) || !address.digits[0])
		return op_refuse(op, ERR_unexpectedDataValue, "the address is no generic number with digits");
	if (settings->explicit_correlation && !(arg->correlationID && arg->scfID))
		return op_refuse(op, ERR_missingParameter, "explicit-correlation needs a correlationID and an scfID");
	/* Towards the SRF itself, this fault has the error of ConnectToResource (IN3_A_SRF_EC_BI_05 and 09). */
	is_own = role_for_number(settings, address.digits) == ROLE_PERIPHERAL;
	if (!is_own && !target.scope && csa_segment_count(op->csa) > 1)
		return op_refuse(op, ERR_missingParameter, "with several segments, partyToConnect is needed");
	party = op_party_to_connect(op, target);
	if (!party)
		return false;
	done = describe_call(op, &info, party, &address) ? establish(op, party, target.scope, &info, is_own)
							 : op_out_of_memory(op);
	call_info_free(&info);
	return done;
}
