/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A call that comes in: an INVITE becomes SetupInd. */
#include <netdb.h>
#include <stdio.h>

#include "adapters/sip/adapter.h"

#include <sofia-sip/msg_addr.h>

#include "base/text.h"

#define MAX_CALLER_REF INT32_MAX

static uint32_t free_ref(struct adapter *adapter)
{
	do
		adapter->last_ref = adapter->last_ref % MAX_CALLER_REF + 1;
	while (leg_with_ref(adapter, adapter->last_ref));
	return adapter->last_ref;
}

/* Our requests go where our responses do (RFC 3261, 18.2.2, and RFC 3581), which also takes them through a NAT. */
static bool open_dialog(struct sip_leg *leg, nta_incoming_t *request, const sip_t *invite)
{
	const tagi_t headers[] = { { SIPTAG_CALL_ID(invite->sip_call_id) },
				   { SIPTAG_FROM(invite->sip_to) },
				   { SIPTAG_TO(invite->sip_from) },
				   { NTATAG_REMOTE_CSEQ(invite->sip_cseq->cs_seq) },
				   { TAG_END() } };
	char bare[INET6_ADDRSTRLEN], host[HOST_SIZE], port[NUMBER_TEXT_SIZE];
	msg_t *message = nta_incoming_getrequest(request);
	const su_addrinfo_t *source = msg_addrinfo(message);
	const sip_via_t *via = invite->sip_via;
	bool tcp = source->ai_socktype == SOCK_STREAM;
	int64_t via_port = USUAL_SIP_PORT;
	int failed = getnameinfo(source->ai_addr, source->ai_addrlen, bare, sizeof(bare), port, sizeof(port),
				 NI_NUMERICHOST | NI_NUMERICSERV);

	if (!failed)
		snprintf(host, sizeof(host), source->ai_family == AF_INET6 ? "[%s]" : "%s", bare);
	msg_destroy(message);
	if (!tcp && !via->v_rport && (!via->v_port || text_to_number(via->v_port, 1, UINT16_MAX, &via_port)))
		text_from_number(via_port, port);
	return !failed && dialog_open(leg, host, port, tcp, headers) &&
	       nta_incoming_tag(request, nta_leg_get_tag(leg->dialog)) &&
	       nta_leg_server_route(leg->dialog, invite->sip_record_route, invite->sip_contact) >= 0;
}

static void indicate_setup(struct sip_leg *leg, const char *called, const struct identity *caller)
{
	char ref[NUMBER_TEXT_SIZE];
	struct ssf_param params[5] = { { "ref", text_from_number(leg->ref, ref) }, { "called", called } };
	size_t count = 2;

	if (*caller->number) {
		params[count++] = (struct ssf_param){ "calling", caller->number };
		if (caller->restricted)
			params[count++] = (struct ssf_param){ "calling-presentation", "1" };
		if (!caller->asserted) /* user provided, not verified */
			params[count++] = (struct ssf_param){ "calling-screening", "0" };
	}
	link_send(leg->adapter, &(struct ssf_primitive){ "SetupInd", params, count });
}

/* The status with which an INVITE is refused before ssfd hears of it, or 0. */
static int check_invite(const sip_t *invite, char called[NUMBER_SIZE])
{
	const url_t *url = invite->sip_request->rq_url;

	if (url->url_type != url_sip && url->url_type != url_tel)
		return 416;
	if (invite->sip_max_forwards && !invite->sip_max_forwards->mf_count)
		return 483;
	if (!invite->sip_contact)
		return 400;
	return number_from_url(url, called) ? 0 : 404;
}

void caller_arrive(struct adapter *adapter, nta_incoming_t *request, const sip_t *invite)
{
	struct identity caller = identity_of_caller(invite);
	char called[NUMBER_SIZE];
	int status = check_invite(invite, called), cause = legs_refusal(adapter);
	struct sip_leg *leg;

	if (status) {
		log_line(LEVEL_NOTICE, "refused an INVITE with %d %s", status, sip_status_phrase(status));
		respond(request, status);
		return;
	}
	leg = cause ? NULL : leg_new(adapter, free_ref(adapter));
	if (!leg || !open_dialog(leg, request, invite)) {
		cause = cause ? cause : CAUSE_RESOURCE_UNAVAILABLE;
		log_line(LEVEL_NOTICE, "refused a call to %s with cause %d", called, cause);
		respond_with_cause(request, cause);
		if (leg)
			leg_close(leg, cause);
		return;
	}
	leg->is_caller = true;
	if (invite->sip_max_forwards && invite->sip_max_forwards->mf_count <= USUAL_MAX_FORWARDS)
		leg->max_forwards = invite->sip_max_forwards->mf_count - 1;
	dialog_take_invite(leg, request, invite);
	indicate_setup(leg, called, &caller);
}

void caller_progress(struct sip_leg *leg, int status, uint32_t source)
{
	if (leg->is_caller && !leg->answered)
		dialog_respond(leg, status, media_early_answer(leg, leg_with_ref(leg->adapter, source)));
}
