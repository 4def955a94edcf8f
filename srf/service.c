/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/service.h"

#include <string.h>
#include <strings.h>

#include "srf/interaction.h"
#include "srf/role.h"
#include "srf/script.h"
#include "srf/steps.h"
#include "srf/usi.h"

// clang-format off
static const struct op_handler handlers[] = {
	{ OP_connectToResource,               IN_WAITING | IN_MONITORING, serve_connect_to_resource },
	{ OP_establishTemporaryConnection,    IN_WAITING | IN_MONITORING, serve_establish_temporary_connection },
	{ OP_disconnectForwardConnection,     IN_RESOURCE_USE,            serve_disconnect_forward_connection },
	{ OP_disconnectForwardConnectionWithArgument, IN_RESOURCE_USE,
	  serve_disconnect_forward_connection_with_argument },

	{ OP_playAnnouncement,                IN_USER_INTERACTION,        serve_play_announcement },
	{ OP_promptAndCollectUserInformation, IN_USER_INTERACTION,        serve_prompt_and_collect },
	{ OP_promptAndReceiveMessage,         IN_USER_INTERACTION,        serve_prompt_and_receive_message },
	{ OP_scriptRun,                       IN_USER_INTERACTION,        serve_script_run },
	{ OP_scriptInformation,               IN_USER_INTERACTION,        serve_script_information },
	{ OP_scriptClose,                     IN_USER_INTERACTION,        serve_script_close },

	{ OP_requestReportUTSI,               IN_ANY_CALL,                serve_request_report_utsi },
	{ OP_sendSTUI,                        IN_ANY_CALL,                serve_send_stui },
	{ 0 },
};
// clang-format on

/* A Connect that hands a call off must say whose it is (IN3_A_SRF_CO_BI_02). */
static bool screen(struct op *op)
{
	const ConnectArg_t *connect = op->operation->code == OP_connect ? op->argument : NULL;

	if (text_list_holds(op->cph->runtime->settings.omitted_operations, op->operation->name)) {
		tcap_reject(&op->dialogue->tc, op->invoke_id, TCAP_UNRECOGNIZED_OPERATION,
			    "it is among omitted-srf-operations");
		return false;
	}
	if (connect && (connect->correlationID || connect->scfID) && !connect->callSegmentID &&
	    !connect->legToBeCreated && csa_segment_count(op->csa) > 1)
		return op_refuse(op, ERR_missingParameter, "with several segments, a hand-off must name one");
	return role_screen(op);
}

static bool offered(UNUSED void *state, struct leg *calling)
{
	return role_take_call(calling);
}

/* Digits are for whatever awaits input, and count as user-to-service information only if nothing does. */
static bool take_signal(UNUSED void *state, struct leg *leg, const struct signal *signal)
{
	struct connection *connection = signal->type == SIGNAL_DATA ? connection_of(leg->segment) : NULL;

	if (connection && connection_covers(connection, leg) && !signal_get(signal, "usi") &&
	    !signal_get(signal, "service")) {
		if (connection->resource.port)
			port_send(connection->resource.port, signal);
		if (connection->resource.port || interactions_input(connection, leg, signal))
			return true;
	}
	return signal->type == SIGNAL_DATA && usi_input(leg, signal);
}

static void reset(void *state)
{
	*(struct srf *)state = (struct srf){ 0 };
}

/* Settings */

/* Members are looked up by name, so an id must be written as we write it. */
static bool is_plain_number(const char *key)
{
	char plain[NUMBER_TEXT_SIZE];
	int64_t number;

	return text_to_number(key, 0, INT32_MAX, &number) && !strcmp(key, text_from_number(number, plain));
}

static bool is_plain_oid(const char *key)
{
	uint8_t octets[MAX_OID_OCTETS];
	char plain[128];
	int length = text_to_oid(key, octets, sizeof(octets));

	return length > 0 && !strcmp(key, text_from_oid((struct octets){ octets, length }, plain, sizeof(plain)));
}

static bool check_announcement(const char *key, const char *value, struct ssf_error *error)
{
	int64_t ms;

	if (!is_plain_number(key))
		return fail(error, "the id of an announcement is a number without leading zeros, not '%.80s'", key);
	return announcement_length_from_text(value, &ms) ||
	       fail(error, "announcement.%s must be seconds in 0.001..86400, or none, not '%.80s'", key, value);
}

static bool check_script(const char *key, const char *value, struct ssf_error *error)
{
	struct ssf_error why;
	struct steps steps;

	if (!is_plain_number(key) && !is_plain_oid(key))
		return fail(error, "the id of a script is a number or a dotted object identifier, not '%.80s'", key);
	return steps_from_text(value, &steps, &why) || fail(error, "script.%s: %s", key, why.text);
}

static bool check_scf(const char *key, const char *value, struct ssf_error *error)
{
	struct ssf_peer peer;

	return peer_from_text(value, &peer) ||
	       fail(error, "scf-by-id.%.64s must be a point code, a comma and an SCCP address in hex, not '%.80s'", key,
		    value);
}

static bool check_usi_services(const char *list, struct ssf_error *error)
{
	char item[512];
	uint8_t octets[255];

	while (text_next_item(&list, item, sizeof(item))) {
		if (strcasecmp(item, "any") != 0 && !is_plain_oid(item) &&
		    text_to_octets(item, octets, sizeof(octets)) < 1)
			return fail(error, "srf-usi-services: '%.80s' is neither hex nor an object identifier", item);
	}
	return true;
}

static bool is_served(const struct inap_operation *operation)
{
	const struct op_handler *row = handlers;

	while (row->serve && row->code != operation->code)
		row++;
	return row->serve;
}

static bool is_interaction(const struct inap_operation *operation)
{
	return operation->code == OP_playAnnouncement || operation->code == OP_promptAndCollectUserInformation ||
	       operation->code == OP_promptAndReceiveMessage;
}

static bool check_operations(const char *name, const char *list, bool (*fits)(const struct inap_operation *),
			     struct ssf_error *error)
{
	for (char item[80]; text_next_item(&list, item, sizeof(item));) {
		const struct inap_operation *operation = inap_operation_by_name(item);

		if (!operation || !fits(operation))
			return fail(error, "%s: '%s' is not one of the operations that it is for", name, item);
	}
	return true;
}

static bool check_setting(const char *name, const char *value, struct ssf_error *error)
{
	static const struct {
		const char *family;
		bool (*check)(const char *key, const char *value, struct ssf_error *error);
	} families[] = { { "announcement.", check_announcement },
			 { "script.", check_script },
			 { "scf-by-id.", check_scf } };

	/* An empty value removes a member. */
	for (size_t i = 0; *value && i < ARRAY_SIZE(families); i++) {
		size_t length = strlen(families[i].family);

		if (!strncasecmp(name, families[i].family, length))
			return families[i].check(name + length, value, error);
	}
	if (!strcasecmp(name, "omitted-srf-operations"))
		return check_operations(name, value, is_served, error);
	if (!strcasecmp(name, "uninterruptible-operations"))
		return check_operations(name, value, is_interaction, error);
	return strcasecmp(name, "srf-usi-services") != 0 || check_usi_services(value, error);
}

const struct service srf_service = {
	.handlers = handlers,
	.state_size = sizeof(struct srf),
	.reset = reset,
	.check_setting = check_setting,
	.screen = screen,
	.offered = offered,
	.signal = take_signal,
};
