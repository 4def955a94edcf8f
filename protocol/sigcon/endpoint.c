/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Endpoints: what they send us, and which of them a call goes to. */
#include "protocol/sigcon/port.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/outbox.h"
#include "base/text.h"
#include "protocol/sigcon/call_defaults.h"

#define MAX_PREFIXES 1024

struct prefix {
	struct llist_head node;
	struct ssf_endpoint *endpoint;
	size_t length;
	char digits[];
};

void sigcon_init(struct sigcon *sigcon, struct runtime *runtime, const struct sigcon_user *user)
{
	*sigcon = (struct sigcon){ .runtime = runtime, .user = user };
	INIT_LLIST_HEAD(&sigcon->endpoints);
	INIT_LLIST_HEAD(&sigcon->prefixes);
	INIT_LLIST_HEAD(&sigcon->signals);
}

void sigcon_free(struct sigcon *sigcon)
{
	struct ssf_endpoint *endpoint;

	while ((endpoint = llist_take_entry(&sigcon->endpoints, struct ssf_endpoint, node))) {
		endpoint_close(endpoint);
		endpoint_free(endpoint);
	}
	hash_clear(&sigcon->endpoints_by_id);
	hash_clear(&sigcon->ports);
}

struct ssf_endpoint *endpoint_open(struct sigcon *sigcon, void *user)
{
	struct ssf_endpoint *endpoint = runtime_alloc(sigcon->runtime, sizeof(*endpoint));

	if (!endpoint)
		return NULL;
	endpoint->sigcon = sigcon;
	endpoint->user = user;
	INIT_LLIST_HEAD(&endpoint->ports);
	llist_add_tail(&endpoint->node, &sigcon->endpoints);
	while (!++sigcon->last_endpoint_id || hash_find(&sigcon->endpoints_by_id, sigcon->last_endpoint_id))
		;
	hash_insert(&sigcon->endpoints_by_id, &endpoint->by_id, sigcon->last_endpoint_id);
	return endpoint;
}

static void set_topology(struct ssf_endpoint *endpoint, bool wanted)
{
	endpoint->sigcon->topology_endpoints += wanted - endpoint->wants_topology;
	endpoint->wants_topology = wanted;
}

void endpoint_close(struct ssf_endpoint *endpoint)
{
	const struct signal release = { .type = SIGNAL_RELEASE, .cause = CAUSE_TEMPORARY_FAILURE };
	struct sigcon *sigcon = endpoint->sigcon;
	struct prefix *prefix, *next;
	struct port *port;

	llist_del(&endpoint->node);
	hash_remove(&sigcon->endpoints_by_id, &endpoint->by_id);
	set_topology(endpoint, false);
	llist_for_each_entry_safe(prefix, next, &sigcon->prefixes, node) {
		if (prefix->endpoint == endpoint) {
			llist_del(&prefix->node);
			free(prefix);
		}
	}
	while ((port = llist_take_entry(&endpoint->ports, struct port, node)))
		port_deliver(port, &release);
}

void endpoint_free(struct ssf_endpoint *endpoint)
{
	outbox_forget_endpoint(endpoint->sigcon->runtime, endpoint);
	free(endpoint);
}

static bool starts_with(const char *digits, const struct prefix *prefix)
{
	size_t i = 0;

	while (i < prefix->length && digit_code(digits[i]) == digit_code(prefix->digits[i]))
		i++;
	return i == prefix->length;
}

struct ssf_endpoint *endpoint_for(const struct sigcon *sigcon, const char *digits, uint32_t origin)
{
	const struct prefix *prefix;
	struct hash_node *node;

	llist_for_each_entry(prefix, &sigcon->prefixes, node) {
		if (starts_with(digits, prefix))
			return prefix->endpoint;
	}
	node = hash_find(&sigcon->endpoints_by_id, origin);
	if (node)
		return container_of(node, struct ssf_endpoint, by_id);
	return llist_first_entry_or_null(&sigcon->endpoints, struct ssf_endpoint, node);
}

static bool add_prefix(struct ssf_endpoint *endpoint, const char *digits, struct ssf_error *error)
{
	struct llist_head *prefixes = &endpoint->sigcon->prefixes, *place = prefixes;
	size_t length = strlen(digits);
	struct prefix *prefix;

	llist_for_each_entry(prefix, prefixes, node) {
		if (prefix->length > length)
			place = &prefix->node;
		else if (prefix->endpoint == endpoint && prefix->length == length && starts_with(digits, prefix))
			return true;
	}
	if (endpoint->prefix_count == MAX_PREFIXES)
		return fail(error, "a connection can attach at most %d prefixes", MAX_PREFIXES);
	prefix = runtime_alloc(endpoint->sigcon->runtime, sizeof(*prefix) + length);
	if (!prefix)
		return fail(error, "out of memory");
	prefix->endpoint = endpoint;
	prefix->length = length;
	memcpy(prefix->digits, digits, length);
	llist_add(&prefix->node, place);
	endpoint->prefix_count++;
	return true;
}

static bool receive_attach(struct ssf_endpoint *endpoint, const struct signal *attach, struct ssf_error *error)
{
	const char *prefix = signal_get(attach, "prefix"), *topology = signal_get(attach, "topology");
	bool wanted;

	if (prefix && !add_prefix(endpoint, prefix, error))
		return false;
	if (topology && text_to_switch(topology, &wanted))
		set_topology(endpoint, wanted);
	if (signal_get(attach, "origin"))
		endpoint->wants_origin = signal_says(attach, "origin");
	return true;
}

static bool receive_setup(struct ssf_endpoint *endpoint, uint32_t ref, const struct signal *setup,
			  struct ssf_error *error)
{
	struct call_info info = { 0 };
	struct port *port;

	if (port_find(endpoint, ref))
		return fail(error, "ref %" PRIu32 " is in use", ref);
	if (!call_info_with_defaults(&info, &setup->keys, endpoint->sigcon->runtime->settings.call_defaults, error))
		return false;
	port = port_accept(endpoint, ref, &info);
	if (port)
		endpoint->sigcon->user->offered(endpoint->sigcon, port, &info, setup);
	call_info_free(&info);
	return port || fail(error, "out of memory");
}

/* What is wrong with the leg for this primitive, or NULL. */
static const char *misfit(const struct port *port, unsigned int needs)
{
	if (!port)
		return "names no leg on this connection";
	if (needs & (port->is_called ? ON_CALLING_LEG : ON_CALLED_LEG))
		return port->is_called ? "is a call that the SSF placed" : "is a call that was offered to the SSF";
	if (needs & (port->answered ? BEFORE_ANSWER : AFTER_ANSWER))
		return port->answered ? "has been answered" : "has not been answered";
	return NULL;
}

bool endpoint_receive(struct ssf_endpoint *endpoint, const struct ssf_primitive *primitive, struct ssf_error *error)
{
	struct signal signal;
	const char *problem;
	struct port *port;
	int64_t ref = 0;

	if (!signal_from_primitive(primitive, &signal, error))
		return false;
	if (signal.type == SIGNAL_ATTACH)
		return receive_attach(endpoint, &signal, error);
	text_to_number(signal_get(&signal, "ref"), 1, UINT32_MAX, &ref);
	if (signal.type == SIGNAL_SETUP)
		return receive_setup(endpoint, ref, &signal, error);

	port = port_find(endpoint, ref);
	problem = misfit(port, signal_infos[signal.type].needs);
	if (problem)
		return fail(error, "%s: ref %" PRId64 " %s", signal_infos[signal.type].in, ref, problem);
	port->answered |= signal.type == SIGNAL_ANSWER;
	port_deliver(port, &signal);
	return true;
}
