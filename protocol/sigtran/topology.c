/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/topology.h"

#include <stdlib.h>
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/sigtran/protocol/m3ua.h>

#include "base/text.h"

#define MAX_WORDS 10
#define DEFAULT_PRIORITY 5

/* The library writes one space before a line of the instance, and two before a line of a node in it. */
struct reader {
	struct topology *topology;
	struct osmo_ss7_instance *ss7;
	void (*read_in_node)(struct reader *reader);
	const char *word[MAX_WORDS]; /* "" beyond the last */
};

static bool is(const struct reader *reader, size_t index, const char *word)
{
	return !strcmp(reader->word[index], word);
}

static uint32_t number(const struct reader *reader, size_t index)
{
	return strtoul(reader->word[index], NULL, 10);
}

static uint32_t point_code(const struct reader *reader, size_t index)
{
	return osmo_ss7_pointcode_parse(reader->ss7, reader->word[index]);
}

static enum osmo_ss7_asp_protocol protocol(const struct reader *reader, size_t index)
{
	return get_string_value(osmo_ss7_asp_protocol_vals, reader->word[index]);
}

static void read_in_process(struct reader *reader)
{
	struct process *process = &reader->topology->processes[reader->topology->process_count - 1];

	if (is(reader, 0, "role"))
		process->is_gateway = is(reader, 1, "sg");
	else if (is(reader, 0, "sctp-role") || is(reader, 0, "transport-role"))
		process->is_client = is(reader, 1, "client");
	else if (is(reader, 0, "quirk") && is(reader, 1, "no_notify"))
		process->no_notify = true;
}

static void read_in_server(struct reader *reader)
{
	struct topology *topology = reader->topology;
	struct server *server = &topology->servers[topology->server_count - 1];

	if (is(reader, 0, "routing-key")) {
		server->context = number(reader, 1);
		server->point_code = point_code(reader, 2);
	} else if (is(reader, 0, "point-code") && is(reader, 2, "dpc")) {
		server->override_point_code = point_code(reader, 3);
	} else if (is(reader, 0, "asp")) {
		for (size_t i = 0; i < topology->process_count && server->process_count < MAX_PROCESSES_IN_SERVER;
		     i++) {
			if (is(reader, 1, topology->processes[i].name))
				server->processes[server->process_count++] = &topology->processes[i];
		}
	}
}

static bool goes_before(const struct route *a, const struct route *b)
{
	return a->mask != b->mask ? a->mask > b->mask : a->priority < b->priority;
}

static void read_in_route_table(struct reader *reader)
{
	struct topology *topology = reader->topology;
	size_t at = topology->route_count;
	struct route route = { 0 };

	for (size_t i = 0; is(reader, 0, "update") && i < topology->server_count; i++) {
		if (is(reader, 5, topology->servers[i].name))
			route.server = &topology->servers[i];
	}
	if (!route.server)
		return;
	route.point_code = point_code(reader, 2);
	route.mask = point_code(reader, 3);
	route.priority = is(reader, 6, "priority") ? number(reader, 7) : DEFAULT_PRIORITY;
	for (; at && goes_before(&route, &topology->routes[at - 1]); at--)
		topology->routes[at] = topology->routes[at - 1];
	topology->routes[at] = route;
	topology->route_count++;
}

static void read_in_listener(struct reader *reader)
{
	struct listener *listener = &reader->topology->listeners[reader->topology->listener_count - 1];

	if (is(reader, 0, "local-ip") && !listener->host)
		listener->host = reader->word[1];
	else if (is(reader, 0, "accept-asp-connections"))
		listener->takes_any_peer = is(reader, 1, "dynamic-permitted");
}

/* Until a mode is set, the library finds every one compatible. */
static uint32_t traffic_mode(struct osmo_ss7_as *as)
{
	uint32_t found = 0;

	for (uint32_t mode = M3UA_TMOD_OVERRIDE; as && mode <= M3UA_TMOD_BCAST; mode++) {
		if (!osmo_ss7_as_tmode_compatible_xua(as, mode))
			continue;
		if (found)
			return 0;
		found = mode;
	}
	return found;
}

static void read_in_instance(struct reader *reader)
{
	struct topology *topology = reader->topology;
	const char *name = reader->word[1];

	reader->read_in_node = NULL;
	if (is(reader, 0, "point-code") && !is(reader, 1, "format") && !is(reader, 1, "delimiter")) {
		topology->point_code = topology->secondary_point_code = point_code(reader, 1);
	} else if (is(reader, 0, "secondary-pc")) {
		topology->secondary_point_code = point_code(reader, 1);
	} else if (is(reader, 0, "network-indicator")) {
		topology->network_indicator = text_to_choice(name, "international|spare|national|reserved");
	} else if (is(reader, 0, "asp")) {
		topology->processes[topology->process_count++] = (struct process){
			.name = name,
			.protocol = protocol(reader, 4),
			.over_tcp = is(reader, 4, "ipa") || is(reader, 5, "tcp"),
			.is_gateway = true,
			.asp = osmo_ss7_asp_find_by_name(reader->ss7, name),
		};
		reader->read_in_node = read_in_process;
	} else if (is(reader, 0, "as")) {
		topology->servers[topology->server_count++] = (struct server){
			.name = name,
			.is_ipa = is(reader, 2, "ipa"),
			.traffic_mode = traffic_mode(osmo_ss7_as_find_by_name(reader->ss7, name)),
		};
		reader->read_in_node = read_in_server;
	} else if (is(reader, 0, "route-table")) {
		reader->read_in_node = read_in_route_table;
	} else if (is(reader, 0, "listen")) {
		topology->listeners[topology->listener_count++] = (struct listener){
			.protocol = protocol(reader, 1),
			.over_tcp = is(reader, 1, "ipa") || is(reader, 3, "tcp"),
			.port = number(reader, 2),
		};
		reader->read_in_node = read_in_listener;
	}
}

static void read_line(struct reader *reader, char *line)
{
	size_t depth = strspn(line, " ");
	char *rest;

	for (size_t i = 0; i < MAX_WORDS; i++) {
		const char *word = strtok_r(i ? NULL : line, " ", &rest);

		reader->word[i] = word ? word : "";
	}
	if (depth == 1)
		read_in_instance(reader);
	else if (depth == 2 && reader->read_in_node)
		reader->read_in_node(reader);
}

static size_t occurrences(const char *text, const char *part)
{
	size_t count = 0;

	for (; (text = strstr(text, part)); text++)
		count++;
	return count;
}

void topology_clear(struct topology *topology)
{
	talloc_free(topology->text);
	*topology = (struct topology){ .point_code = OSMO_SS7_PC_INVALID, .secondary_point_code = OSMO_SS7_PC_INVALID };
}

bool topology_read(struct topology *topology, struct osmo_ss7_instance *ss7)
{
	struct reader reader = { .topology = topology, .ss7 = ss7 };
	char *text, *rest, *line;

	topology_clear(topology);
	topology->text = library_configuration();
	text = topology->text ? strstr(topology->text, "cs7 instance 0\n") : NULL;
	if (!text)
		return false;
	topology->processes = talloc_array(topology->text, struct process, occurrences(text, "\n asp "));
	topology->servers = talloc_array(topology->text, struct server, occurrences(text, "\n as "));
	topology->routes = talloc_array(topology->text, struct route, occurrences(text, "\n  update "));
	topology->listeners = talloc_array(topology->text, struct listener, occurrences(text, "\n listen "));
	if (!topology->processes || !topology->servers || !topology->routes || !topology->listeners)
		return false;
	strtok_r(text, "\n", &rest);
	while ((line = strtok_r(NULL, "\n", &rest)) && *line == ' ')
		read_line(&reader, line);
	return true;
}

bool server_holds(const struct server *server, const struct process *process)
{
	for (size_t i = 0; i < server->process_count; i++) {
		if (server->processes[i] == process)
			return true;
	}
	return false;
}
