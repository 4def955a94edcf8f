/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigcon/port.h"

#include <stdlib.h>
#include <strings.h>

#include "base/outbox.h"
#include "base/text.h"

/* The refs that we pick; those below are the endpoints'. */
#define OUR_REFS 0x80000000u

static uint64_t key_of(const struct ssf_endpoint *endpoint, uint32_t ref)
{
	return (uint64_t)endpoint_id(endpoint) << 32 | ref;
}

struct port *port_find(const struct ssf_endpoint *endpoint, uint32_t ref)
{
	struct hash_node *node = hash_find(&endpoint->sigcon->ports, key_of(endpoint, ref));

	return node ? container_of(node, struct port, by_ref) : NULL;
}

static struct port *create(struct sigcon *sigcon)
{
	struct port *port = runtime_alloc(sigcon->runtime, sizeof(*port));

	if (port)
		port->sigcon = sigcon;
	return port;
}

struct port *port_accept(struct ssf_endpoint *endpoint, uint32_t ref, const struct call_info *info)
{
	struct sigcon *sigcon = endpoint->sigcon;
	struct port *port = create(sigcon);

	if (!port)
		return NULL;
	port->endpoint = endpoint;
	port->ref = ref;
	port->is_called = ref >= OUR_REFS;
	port->serial = ++sigcon->last_serial;
	hash_insert(&sigcon->ports, &port->by_ref, key_of(endpoint, ref));
	llist_add_tail(&port->node, &endpoint->ports);
	sigcon->user->opened(sigcon, port, info);
	return port;
}

static void send_parameters(struct port *port, const struct call_info *info, size_t done)
{
	struct call_keys keys;

	do {
		done = call_info_to_keys(info, PARAMS_FOR_SWITCH, done, &keys);
		if (!keys.count)
			return;
		memmove(keys.params + 1, keys.params, keys.count++ * sizeof(*keys.params));
		keys.params[0] = (struct ssf_param){ "event", "parameters" };
		port_send(port, &(struct signal){ .type = SIGNAL_INBAND, .keys = { NULL, keys.params, keys.count } });
	} while (done);
}

void port_send_parameters(struct port *port, const struct call_info *info)
{
	send_parameters(port, info, 0);
}

struct port *port_place(struct ssf_endpoint *endpoint, const struct call_info *info, const struct port *origin)
{
	struct sigcon *sigcon = endpoint->sigcon;
	char origin_ref[NUMBER_TEXT_SIZE];
	struct call_keys keys;
	struct port *port;
	size_t done;
	uint32_t ref;

	do
		ref = OUR_REFS | sigcon->last_ref++;
	while (port_find(endpoint, ref));
	port = port_accept(endpoint, ref, info);
	if (!port)
		return NULL;
	done = call_info_to_keys(info, PARAMS_FOR_SWITCH, 0, &keys);
	if (endpoint->wants_origin && origin && origin->endpoint == endpoint)
		keys.params[keys.count++] = (struct ssf_param){ "origin", text_from_number(origin->ref, origin_ref) };
	port_send(port, &(struct signal){ .type = SIGNAL_SETUP, .keys = { NULL, keys.params, keys.count } });
	if (done)
		send_parameters(port, info, done);
	return port;
}

struct port *port_link(struct sigcon *sigcon)
{
	struct port *port = create(sigcon), *twin = create(sigcon);

	if (!port || !twin) {
		free(port);
		free(twin);
		return NULL;
	}
	port->twin = twin;
	twin->twin = port;
	return port;
}

static void send_external(struct port *port, const struct signal *signal)
{
	char ref[NUMBER_TEXT_SIZE];
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive = { signal_infos[signal->type].out, params, 1 };

	if (!primitive.name)
		return;
	params[0] = (struct ssf_param){ "ref", text_from_number(port->ref, ref) };
	/* A signal that is being relayed still has the ref that it came in with. */
	for (size_t i = 0; i < signal->keys.count && primitive.count < SSF_MAX_PARAMS; i++) {
		if (!text_same(signal->keys.params[i].key, "ref"))
			params[primitive.count++] = signal->keys.params[i];
	}
	port->answered |= signal->type == SIGNAL_ANSWER;
	outbox_add_primitive(port->sigcon->runtime, port->endpoint, &primitive);
}

void port_send(struct port *port, const struct signal *signal)
{
	struct queued_signal *queued;

	if (port->endpoint) {
		send_external(port, signal);
		return;
	}
	if (!port->twin)
		return;
	queued = runtime_alloc(port->sigcon->runtime, sizeof(*queued) + primitive_copy_size(&signal->keys));
	if (!queued)
		return;
	queued->to = port->twin;
	queued->signal = (struct signal){ .type = signal->type, .keys = primitive_copy(&signal->keys, queued + 1) };
	llist_add_tail(&queued->node, &port->sigcon->signals);
}

static void destroy(struct port *port)
{
	if (port->endpoint) {
		port->sigcon->user->closed(port->sigcon, port);
		hash_remove(&port->sigcon->ports, &port->by_ref);
		llist_del(&port->node);
	}
	free(port);
}

/* Both ports of a link live on until a release has come to each, since other signals may be waiting for them. */
static void queue_release(struct port *port, located_cause cause)
{
	port->twin = NULL;
	port->release = (struct queued_signal){ .to = port, .signal = { .type = SIGNAL_RELEASE, .cause = cause } };
	llist_add_tail(&port->release.node, &port->sigcon->signals);
}

/* The location of our own causes is the switch's own, so it is not told that. */
static void send_release(struct port *port, located_cause cause)
{
	uint8_t location = cause_location(cause, LOCATION_USER);
	char value_text[NUMBER_TEXT_SIZE], location_text[NUMBER_TEXT_SIZE];
	const struct ssf_param keys[] = {
		{ "cause", text_from_number(cause_value(cause), value_text) },
		{ "cause-location", location ? text_from_number(location, location_text) : NULL },
	};

	send_external(port, &(struct signal){ .type = SIGNAL_RELEASE, .keys = { NULL, keys, location ? 2 : 1 } });
}

void port_release(struct port *port, located_cause cause)
{
	if (port->endpoint) {
		send_release(port, cause);
		destroy(port);
		return;
	}
	port->receive = NULL;
	if (port->twin) {
		queue_release(port->twin, cause);
		queue_release(port, cause);
	}
}

void port_deliver(struct port *port, const struct signal *signal)
{
	void (*receive)(void *, const struct signal *) = port->receive;
	void *user = port->user;

	if (signal->type == SIGNAL_RELEASE)
		destroy(port);
	if (receive)
		receive(user, signal);
}

bool sigcon_deliver_next(struct sigcon *sigcon)
{
	struct queued_signal *queued = llist_take_entry(&sigcon->signals, struct queued_signal, node);
	struct signal signal;

	if (!queued)
		return false;
	signal = queued->signal;
	port_deliver(queued->to, &signal);
	if (signal.type != SIGNAL_RELEASE)
		free(queued);
	return true;
}
