/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/serve/beside.h"

#include <string.h>

#include "tester/complaint.h"
#include "tester/serve/instance.h"

struct beside {
	struct server server;
	struct run *run;
	struct arena *arena;	 /* the TP's */
	const struct map *lanes; /* of the instances' dialogues, by transaction id */
	unsigned int lane_count;
};

static void send_tcap(void *user, struct octets message)
{
	iut_send_tcap(((struct beside *)user)->run->iut, message);
}

static struct channel *lane_of_dialogue(struct beside *beside, const struct dialogue *dialogue)
{
	const char *id = hex_text(OCTETS_OF(dialogue->own_id));
	struct channel *lane = map_get(beside->lanes, id);

	if (!lane) {
		lane = NEW(struct channel);
		*lane = (struct channel){ CHANNEL_DIALOGUE, .name = format("SCF%u", ++beside->lane_count) };
		map_set(&beside->lanes, id, lane);
	}
	return lane;
}

static void draw(void *user, UNUSED const struct instance *instance, const struct arrow *arrow)
{
	struct beside *beside = user;
	struct arena *own = arena_use(beside->arena);

	add_arrow(beside->run, arrow->channel ? lane_of_dialogue(beside, as_dialogue(arrow->channel)) : NULL,
		  arrow->from_ssf, format("%s", arrow->label), format("%s", arrow->detail));
	arena_use(own);
}

static void mistake(void *user, const char *text)
{
	struct beside *beside = user;
	struct arena *own = arena_use(beside->arena);

	add_event(beside->run, NULL, NULL, format("the failure of a service:\n%s", text));
	arena_use(own);
}

static struct beside *beside_of(struct run *run)
{
	static const struct server_user callbacks = { send_tcap, draw, mistake, NULL };

	if (!run->beside) {
		run->beside = NEW(struct beside);
		run->beside->run = run;
		run->beside->arena = arena_use(NULL);
		arena_use(run->beside->arena);
		run->beside->server = (struct server){ &callbacks, run->beside, run->options, .date_ms = run->date_ms };
		server_init(&run->beside->server);
	}
	return run->beside;
}

static bool send_set_up(struct run *run, const char *line)
{
	struct value *keys = value_new(VALUE_RECORD);
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	struct ssf_error error;

	if (!ssf_primitive_parse(format("%s", line), &primitive, params, &error))
		complain("%s", error.text);
	for (size_t i = 0; i < primitive.count; i++)
		value_add(keys, params[i].key, value_word(params[i].value));
	return control(run, primitive.name, keys);
}

bool beside_serve(struct run *run, const char *name)
{
	struct server *server = &beside_of(run)->server;
	struct service *service = NEW(struct service);
	const char *problem;

	service->suite = run->suite;
	service->definition = suite_find(run->suite, DEFINITION_SERVICE, name, run->frame->source);
	if (!service->definition)
		complain("there is no service %s", name);
	problem = service_survey(service, run->options);
	for (const struct service *other = server->services; other && !problem; other = other->next)
		problem = service_clash(service, other);
	if (problem)
		complain("in the service:\n%s", problem);
	service->next = server->services;
	server->services = service;
	describe_step(run, "serve %s", name);
	for (size_t i = 0; i < service->set_up.count; i++) {
		if (!send_set_up(run, service->set_up.items[i]))
			return false;
	}
	return true;
}

bool beside_takes_tcap(struct run *run, struct octets message)
{
	struct server *server = run->beside ? &run->beside->server : NULL;

	if (!server || !(server_has_dialogue(server, message) || server_service_for(server, message) ||
			 dialogue_is_foreign(run, message)))
		return false;
	server_run(server, present_ms(run));
	server_receive(server, message);
	return true;
}

bool beside_run(struct run *run)
{
	return run->beside && server_run(&run->beside->server, present_ms(run));
}

int64_t beside_next_ms(const struct run *run)
{
	uint64_t next = run->beside ? timers_next(&run->beside->server.timers) : UINT64_MAX;

	return next < INT64_MAX ? (int64_t)next : INT64_MAX;
}

bool beside_is_over(struct run *run)
{
	return !run->beside || !run->beside->server.running || failed(run, "at the end a service still runs");
}

void beside_stop(struct run *run)
{
	if (run->beside)
		server_stop(&run->beside->server);
	run->beside = NULL;
}
