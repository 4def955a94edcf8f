/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The engine's edge: messages and primitives in, messages and primitives out. Seeded faults act here. */
#include "engine/engine.h"

#include <stdlib.h>

#include "base/outbox.h"

static void deliver_tcap(struct ssf *ssf, const struct output *output)
{
	struct octets message = output->tcap.message;

	/* Counted first, since the host may ask for the status from its callback. */
	ssf->runtime.counters.tcap_out++;
	if (ssf->host.send_tcap(ssf->runtime.user, &output->tcap.to, output->tcap.sequence, message.data,
				message.length))
		return;
	ssf->runtime.counters.tcap_out--;
	ssf_tcap_returned(ssf, message.data, message.length);
}

/* An input from within a callback adds to the outbox, and leaves the delivery to the loop that is already running. */
void engine_deliver(struct ssf *ssf)
{
	struct output *output;

	if (ssf->faults)
		faults_after_step(ssf->faults);
	if (ssf->delivering)
		return;
	ssf->delivering = true;
	while ((output = outbox_take(&ssf->runtime))) {
		if (output->endpoint)
			ssf->host.send_primitive(ssf->runtime.user, output->endpoint->user, &output->primitive);
		else
			deliver_tcap(ssf, output);
		free(output);
	}
	ssf->delivering = false;
}

static void finish(struct ssf *ssf)
{
	engine_finish_step(ssf);
	engine_deliver(ssf);
}

void ssf_receive_tcap(struct ssf *ssf, const struct ssf_peer *from, const uint8_t *message, size_t length)
{
	struct octets input = { message, length };

	ssf->runtime.counters.tcap_in++;
	if (ssf->faults && !faults_receive_tcap(ssf->faults, &input))
		return;
	tcap_receive(&ssf->inap.tcap, from, input);
	finish(ssf);
}

void ssf_tcap_returned(struct ssf *ssf, const uint8_t *message, size_t length)
{
	tcap_returned(&ssf->inap.tcap, (struct octets){ message, length });
	finish(ssf);
}

static struct ssf *engine_of(const struct ssf_endpoint *endpoint)
{
	return container_of(endpoint->sigcon, struct ssf, cph.sigcon);
}

struct ssf_endpoint *ssf_endpoint_open(struct ssf *ssf, void *endpoint_user)
{
	return endpoint_open(&ssf->cph.sigcon, endpoint_user);
}

void ssf_endpoint_close(struct ssf_endpoint *endpoint)
{
	struct ssf *ssf = engine_of(endpoint);

	endpoint_close(endpoint);
	engine_finish_step(ssf);
	endpoint_free(endpoint);
	engine_deliver(ssf);
}

bool ssf_endpoint_receive(struct ssf_endpoint *endpoint, const struct ssf_primitive *primitive, struct ssf_error *error)
{
	struct ssf *ssf = engine_of(endpoint);
	struct ssf_error why;

	if (ssf->faults && faults_ignore_primitive(ssf->faults, primitive))
		return true;
	if (endpoint_receive(endpoint, primitive, &why)) {
		finish(ssf);
		return true;
	}
	ssf->runtime.counters.primitives_refused++;
	LOG(&ssf->runtime, NOTICE, "endpoint %" PRIu32 ": refusing a primitive: %s", endpoint_id(endpoint), why.text);
	return fail(error, "%s", why.text);
}

void ssf_each_fault(void (*visit)(void *user, const char *spec, const char *help), void *user)
{
	faults_each(visit, user);
}

bool ssf_seed_fault(struct ssf *ssf, const char *spec, ssf_fault_callback provoked, struct ssf_error *error)
{
	return faults_seed(&ssf->faults, &ssf->runtime, spec, provoked, error);
}

bool ssf_watch_faults(struct ssf *ssf, ssf_fault_callback reached, struct ssf_error *error)
{
	return faults_watch(&ssf->faults, &ssf->runtime, reached, error);
}
