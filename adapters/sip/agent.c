/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SIP stack, which is Sofia-SIP's transaction layer, and the requests that belong to no dialog. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/msg_mclass.h>
#include <sofia-sip/nta_stateless.h>
#include <sofia-sip/tport_tag.h>

#include "base/text.h"

#define FREE_PORT_TRIES 10
#define MAX_MESSAGE 32768

void respond(nta_incoming_t *request, int status)
{
	bool says_what_we_take = status == 405 || status == 415 || nta_incoming_method(request) == sip_method_options;

	nta_incoming_treply(
		request, status, sip_status_phrase(status),
		TAG_IF(says_what_we_take, SIPTAG_ALLOW_STR(ALLOWED_METHODS)),
		TAG_IF(says_what_we_take, SIPTAG_SUPPORTED_STR(EXTENSIONS)),
		TAG_IF(says_what_we_take, SIPTAG_ACCEPT_STR(SDP_TYPE ", multipart/mixed, application/dtmf-relay")),
		TAG_IF(status == 500, SIPTAG_RETRY_AFTER_STR("1")), TAG_END());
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

static int status_for_unsupported(const sip_t *message)
{
	switch (message->sip_request->rq_method) {
	case sip_method_invite:
	case sip_method_update:
		return body_is_known(message) ? 0 : 415;
	case sip_method_bye:
	case sip_method_info:
	case sip_method_options:
	case sip_method_refer:
	case sip_method_register:
		return 0;
	case sip_method_cancel:
	case sip_method_prack:
		return 481;
	default:
		return 405;
	}
}

/* An ACK, CANCEL or PRACK comes here only if it matches nothing. nta_check_required() sends the 420 itself. */
bool respond_if_unsupported(struct adapter *adapter, nta_incoming_t *request, const sip_t *message)
{
	sip_method_t method = message->sip_request->rq_method;
	int status = status_for_unsupported(message);

	if (status && method != sip_method_ack)
		respond(request, status);
	else if (status || nta_check_required(request, message, adapter->extensions, TAG_END()))
		nta_incoming_destroy(request);
	else
		return (method == sip_method_invite || method == sip_method_update) &&
		       session_refuses(adapter, request, message);
	return true;
}

static void receive_request(struct adapter *adapter, nta_incoming_t *request, const sip_t *message)
{
	sip_method_t method = message->sip_request->rq_method;

	if (respond_if_unsupported(adapter, request, message))
		return;
	if (method == sip_method_register)
		registrar_receive(adapter, request, message);
	else if (message->sip_to->a_tag || (method != sip_method_options && method != sip_method_invite))
		respond(request, 481);
	else if (method == sip_method_options)
		respond(request, legs_refusal(adapter) ? 503 : 200);
	else
		caller_arrive(adapter, request, message);
}

bool agent_admits(struct adapter *adapter, const char *host)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	if (rate_admits(&adapter->rate, host, adapter->options.max_rate,
			(uint64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000))
		return true;
	/* Ever more rarely, so that the log is not flooded in its turn. */
	adapter->over_rate++;
	if (!(adapter->over_rate & (adapter->over_rate - 1)))
		log_line(LEVEL_NOTICE, "%s is beyond --max-rate; %" PRIu64 " requests refused so far", host,
			 adapter->over_rate);
	return false;
}

static bool source_of(msg_t *whole, struct address *source)
{
	const su_addrinfo_t *info = msg_addrinfo(whole);

	return info->ai_addr && address_of_socket(info->ai_addr, info->ai_addrlen, source);
}

/* What belongs to no dialog or transaction. A request beyond the rate is refused with nothing kept. */
static int receive_message(struct adapter *adapter, nta_agent_t *agent, msg_t *whole, sip_t *message)
{
	nta_incoming_t *request;
	struct address source;

	if (!message->sip_request || message->sip_request->rq_method == sip_method_ack || !source_of(whole, &source))
		nta_msg_discard(agent, whole);
	else if (!agent_admits(adapter, source.host))
		nta_msg_treply(agent, whole, SIP_503_SERVICE_UNAVAILABLE, SIPTAG_RETRY_AFTER_STR("1"), TAG_END());
	else if ((request = nta_incoming_create(agent, NULL, whole, message, TAG_END())))
		receive_request(adapter, request, message);
	return 0;
}

/* Left to itself, the stack would send ACK and BYE to wherever a 200 that we never asked for points. */
static int ignore_response(struct sip_leg *none UNUSED, nta_outgoing_t *request UNUSED, const sip_t *response UNUSED)
{
	return 0;
}

/* The parser's hook is given no pointer of ours. */
static struct adapter *parsing_for;

/*
 * If a second fork answers our INVITE, the stack sends it ACK and BYE without asking us, by its default proxy or else
 * straight to its Contact. No other request uses that proxy, so it is set to where the INVITE went.
 */
static void prepare_for_fork(struct adapter *adapter, msg_t *whole, const sip_t *response)
{
	struct sip_leg *leg = dialog_leg(nta_leg_by_call_id(adapter->agent, response->sip_call_id->i_id));
	struct destination source = { .tcp = msg_addrinfo(whole)->ai_socktype == SOCK_STREAM };
	struct address address;
	char uri[URI_SIZE];

	if (!leg && !source_of(whole, &address))
		return;
	if (!leg) {
		memcpy(source.host, address.host, HOST_SIZE);
		source.port = address.port;
	}
	destination_uri(leg ? &leg->destination : &source, uri);
	if (strcmp(uri, adapter->fork_hop) != 0) {
		memcpy(adapter->fork_hop, uri, URI_SIZE);
		nta_agent_set_params(adapter->agent, NTATAG_DEFAULT_PROXY(uri), TAG_END());
	}
}

/* Runs when a message's headers are parsed. Without maddr, a response can go only to the host of the request. */
static issize_t extract_body(msg_t *message, msg_pub_t *headers, char buffer[], isize_t size, int at_end)
{
	const sip_t *sip = (sip_t *)headers;
	sip_via_t *via = sip->sip_via;

	if (sip->sip_status && sip->sip_status->st_status / 100 == 2 && sip->sip_call_id && sip->sip_cseq &&
	    sip->sip_cseq->cs_method == sip_method_invite)
		prepare_for_fork(parsing_for, message, sip);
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
	adapter->agent = nta_agent_create(adapter->root, URL_STRING_MAKE(uri), receive_message, adapter, NTATAG_UA(1),
					  NTATAG_MCLASS(adapter->parser), NTATAG_MAXSIZE(MAX_MESSAGE),
					  NTATAG_UDP_MTU(MAX_MESSAGE), NTATAG_MERGE_482(1), NTATAG_CANCEL_487(0),
					  NTATAG_CLIENT_RPORT(1), TPTAG_LOG(adapter->options.log_level == LEVEL_DEBUG),
					  TAG_END());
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
	adapter->home = su_home_new(sizeof(su_home_t));
	adapter->extensions = adapter->home ? sip_supported_make(adapter->home, EXTENSIONS) : NULL;
	parsing_for = adapter;
	if (!adapter->parser || !adapter->extensions)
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
	adapter->default_transaction = nta_outgoing_default(adapter->agent, ignore_response, NULL);
	return adapter->default_transaction || fail(error, "out of memory");
}

void agent_close(struct adapter *adapter)
{
	nta_outgoing_destroy(adapter->default_transaction);
	su_home_unref(adapter->home);
	nta_agent_destroy(adapter->agent);
	free(adapter->parser);
}
