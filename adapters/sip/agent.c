/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SIP stack, which is Sofia-SIP's transaction layer, and the requests that belong to no dialog. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/msg_header.h>
#include <sofia-sip/msg_mclass.h>
#include <sofia-sip/tport_tag.h>

#include "base/text.h"

#define FREE_PORT_TRIES 10
#define MAX_MESSAGE 32768

void respond(nta_incoming_t *request, int status)
{
	bool says_what_we_take = status == 405 || status == 415 || nta_incoming_method(request) == sip_method_options;

	nta_incoming_treply(request, status, sip_status_phrase(status),
			    TAG_IF(says_what_we_take, SIPTAG_ALLOW_STR(ALLOWED_METHODS)),
			    TAG_IF(says_what_we_take, SIPTAG_ACCEPT_STR(SDP_TYPE ", application/dtmf-relay")),
			    TAG_END());
	nta_incoming_destroy(request);
}

void respond_with_cause(nta_incoming_t *request, int cause)
{
	int status = cause_to_status(cause);
	char reason[REASON_SIZE];

	nta_incoming_treply(request, status, sip_status_phrase(status),
			    SIPTAG_REASON_STR(cause_to_reason(cause, reason)), TAG_END());
	nta_incoming_destroy(request);
}

static bool has_foreign_body(const sip_t *invite)
{
	char *description = description_of_message(invite);
	bool is_foreign = !description && invite->sip_payload && invite->sip_payload->pl_len;

	free(description);
	return is_foreign;
}

static int status_for_unsupported(const sip_t *message)
{
	switch (message->sip_request->rq_method) {
	case sip_method_invite:
		return has_foreign_body(message) ? 415 : 0;
	case sip_method_bye:
	case sip_method_info:
	case sip_method_options:
		return 0;
	case sip_method_cancel:
		return 481;
	default:
		return 405;
	}
}

/* An ACK or CANCEL comes here only if it matches no INVITE. nta_check_required() sends the 420 itself. */
bool respond_if_unsupported(nta_incoming_t *request, const sip_t *message)
{
	int status = status_for_unsupported(message);

	if (status && message->sip_request->rq_method != sip_method_ack)
		respond(request, status);
	else if (status || nta_check_required(request, message, NULL, TAG_END()))
		nta_incoming_destroy(request);
	else
		return false;
	return true;
}

static int receive_request(void *user, nta_leg_t *default_leg UNUSED, nta_incoming_t *request, const sip_t *message)
{
	sip_method_t method = message->sip_request->rq_method;
	struct adapter *adapter = user;

	if (respond_if_unsupported(request, message))
		return 0;
	if (message->sip_to->a_tag || method == sip_method_bye || method == sip_method_info)
		respond(request, 481);
	else if (method == sip_method_options)
		respond(request, legs_refusal(adapter) ? 503 : 200);
	else
		caller_arrive(adapter, request, message);
	return 0;
}

/* Left to itself, the stack would send ACK and BYE to wherever a 200 that we never asked for points. */
static int ignore_response(struct sip_leg *none UNUSED, nta_outgoing_t *request UNUSED, const sip_t *response UNUSED)
{
	return 0;
}

/* Runs when a message's headers are parsed. Without maddr, a response can go only to the host of the request. */
static issize_t extract_body(msg_t *message, msg_pub_t *headers, char buffer[], isize_t size, int at_end)
{
	sip_via_t *via = ((sip_t *)headers)->sip_via;

	while (via && msg_header_remove_param(via->v_common, "maddr") > 0)
		continue;
	return sip_default_mclass()->mc_extract_body(message, headers, buffer, size, at_end);
}

/* One transport at a time: given a list, as in ";transport=udp,tcp", Sofia 1.12.11 reads an array that is out of scope.
 */
static bool listen_on_both(struct adapter *adapter)
{
	const struct address *address = &adapter->options.listen;
	char uri[URI_SIZE], port[NUMBER_TEXT_SIZE];
	const char *bound;
	int reason;

	snprintf(uri, sizeof(uri), "sip:%s:%s;transport=udp", address->host,
		 address->port ? text_from_number(address->port, port) : "*");
	adapter->agent = nta_agent_create(
		adapter->root, URL_STRING_MAKE(uri), NULL, NULL, NTATAG_UA(1), NTATAG_MCLASS(adapter->parser),
		NTATAG_MAXSIZE(MAX_MESSAGE), NTATAG_UDP_MTU(MAX_MESSAGE), NTATAG_MERGE_482(1), NTATAG_CANCEL_487(0),
		NTATAG_CLIENT_RPORT(1), TPTAG_LOG(adapter->options.log_level == LEVEL_DEBUG), TAG_END());
	if (!adapter->agent)
		return false;
	bound = nta_agent_via(adapter->agent)->v_port;
	snprintf(uri, sizeof(uri), "sip:%s:%s;transport=tcp", address->host,
		 bound ? bound : text_from_number(USUAL_SIP_PORT, port));
	if (nta_agent_add_tport(adapter->agent, URL_STRING_MAKE(uri), TAG_END()) == 0)
		return true;
	reason = errno;
	nta_agent_destroy(adapter->agent);
	adapter->agent = NULL;
	errno = reason;
	return false;
}

bool agent_open(struct adapter *adapter, struct ssf_error *error)
{
	const struct address *address = &adapter->options.listen;
	char port[NUMBER_TEXT_SIZE];
	const sip_via_t *via;

	adapter->parser = sip_extend_mclass(NULL); /* for P-Asserted-Identity */
	if (!adapter->parser)
		return fail(error, "out of memory");
	adapter->parser->mc_extract_body = extract_body;
	/* A port that the system has picked for UDP may be taken for TCP. */
	for (int tries = address->port ? 1 : FREE_PORT_TRIES; !listen_on_both(adapter);) {
		if (!--tries)
			return fail(error, "cannot listen on %s:%u: %s", address->host, address->port, strerror(errno));
	}
	via = nta_agent_via(adapter->agent);
	snprintf(adapter->address, sizeof(adapter->address), "%s:%s", address->host,
		 via->v_port ? via->v_port : text_from_number(USUAL_SIP_PORT, port));
	adapter->default_leg =
		nta_leg_tcreate(adapter->agent, receive_request, adapter, NTATAG_NO_DIALOG(1), TAG_END());
	adapter->default_transaction = nta_outgoing_default(adapter->agent, ignore_response, NULL);
	return (adapter->default_leg && adapter->default_transaction) || fail(error, "out of memory");
}

void agent_close(struct adapter *adapter)
{
	nta_outgoing_destroy(adapter->default_transaction);
	nta_leg_destroy(adapter->default_leg);
	nta_agent_destroy(adapter->agent);
	free(adapter->parser);
}
