/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/fuzz/script.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <ssf/triggers.h>

#include "protocol/inap/codec.h"
#include "tests/engine/invariants.h"

#define ENDPOINTS 3
#define MAX_LEGS 4096
/* A timer that repeats would make a long Advance slow, so the clock stops after this many deadlines. */
#define MAX_DEADLINES 1000
#define DAY_MS INT64_C(86400000)
#define YEAR_10000_MS INT64_C(253402300800000)

/* A switch, and the legs that it believes it has. */
struct exchange {
	struct ssf_endpoint *endpoint;
	size_t leg_count;
	uint32_t refs[MAX_LEGS];
};

struct player {
	struct ssf *ssf;
	struct exchange exchanges[ENDPOINTS], *exchange;
	bool unreachable, verbose, has_bounds;
	unsigned int deadlines, outputs;
};

/* What comes out */

static uint32_t ref_of(const struct ssf_primitive *primitive)
{
	const char *text = ssf_primitive_get(primitive, "ref");
	int64_t ref;

	return text && text_to_number(text, 1, UINT32_MAX, &ref) ? ref : 0;
}

static uint32_t *find_leg(struct exchange *exchange, uint32_t ref)
{
	for (size_t i = 0; i < exchange->leg_count; i++) {
		if (exchange->refs[i] == ref)
			return &exchange->refs[i];
	}
	return NULL;
}

static void add_leg(struct exchange *exchange, uint32_t ref)
{
	MUST(exchange->leg_count < MAX_LEGS && !find_leg(exchange, ref));
	exchange->refs[exchange->leg_count++] = ref;
}

static void remove_leg(struct exchange *exchange, uint32_t ref)
{
	uint32_t *leg = find_leg(exchange, ref);

	MUST(leg);
	*leg = exchange->refs[--exchange->leg_count];
}

static void on_primitive(void *user, void *exchange, const struct ssf_primitive *primitive)
{
	static char line[16384];
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive again;

	((struct player *)user)->outputs++;
	MUST(ssf_primitive_format(primitive, line, sizeof(line)) < sizeof(line));
	MUST(ssf_primitive_parse(line, &again, params, NULL) && again.count == primitive->count);
	if (!strcmp(primitive->name, "SetupReq"))
		add_leg(exchange, ref_of(primitive));
	else if (!strcmp(primitive->name, "ReleaseReq"))
		remove_leg(exchange, ref_of(primitive));
	else
		MUST(find_leg(exchange, ref_of(primitive)));
}

static void check_invoke(const struct tcap_component *invoke)
{
	const struct inap_rules rules = { EDITION_CS3, INAP_ANY_EXTENSION, .trim = false };
	const struct inap_operation *operation = inap_operation(invoke->code);
	uint8_t octets[SCRIPT_MAX_MESSAGE];
	struct ssf_error error;

	MUST(operation && operation->direction & INAP_UP);
	if (!invoke->parameter.length)
		MUST(!operation->argument.type || operation->argument.optional);
	else if (inap_normalise(operation->argument.type, &rules, invoke->parameter, &BER_WRITER(octets), &error))
		broken(__FILE__, __LINE__, error.text);
}

static bool on_tcap(void *user, UNUSED const struct ssf_peer *to, UNUSED uint32_t sequence, const uint8_t *octets,
		    size_t length)
{
	struct player *player = user;
	struct tcap_component component;
	struct tcap_message message;

	player->outputs++;
	MUST(tcap_message_read((struct octets){ octets, length }, &message));
	while (message.components.length) {
		MUST(tcap_component_read(&message.components, &component));
		if (component.type == TCAP_INVOKE)
			check_invoke(&component);
	}
	return !player->unreachable;
}

static void print(void *user, const char *line)
{
	if (((struct player *)user)->verbose)
		printf("  %s\n", line);
}

/* Memory is never short here, so the engine has no failure to report, but for a bound that leaves no room for a field.
 */
static void on_log(void *user, enum ssf_log_level level, const char *line)
{
	print(user, line);
	if (level == SSF_LOG_ERROR && !(((struct player *)user)->has_bounds && strstr(line, "cannot send")))
		broken(__FILE__, __LINE__, line);
}

static void check_engine(struct player *player)
{
	const char *invariant = broken_invariant(player->ssf);
	size_t legs = 0;

	if (invariant) {
		ssf_show(player->ssf, "calls", print, player);
		broken(__FILE__, __LINE__, invariant);
	}
	for (size_t i = 0; i < ENDPOINTS; i++)
		legs += player->exchanges[i].leg_count;
	MUST(legs == player->ssf->cph.sigcon.ports.count);
}

/* What goes in */

void player_receive_tcap(struct player *player, struct octets message)
{
	uint8_t *copy = exact_copy(message);

	ssf_receive_tcap(player->ssf, &(struct ssf_peer){ .point_code = 2 }, copy, message.length);
	free(copy);
	check_engine(player);
}

static void tcap_line(struct player *player, const char *hex, bool is_returned)
{
	uint8_t octets[SCRIPT_MAX_MESSAGE];
	int length = text_to_octets(hex, octets, sizeof(octets));

	if (length >= 0 && is_returned)
		ssf_tcap_returned(player->ssf, octets, length);
	else if (length >= 0)
		player_receive_tcap(player, (struct octets){ octets, length });
}

static void advance(struct player *player, int64_t ms)
{
	uint64_t until = ssf_time(player->ssf) + ms;

	while (ssf_next_deadline(player->ssf) <= until) {
		if (player->deadlines++ >= MAX_DEADLINES)
			return;
		ssf_set_time(player->ssf, ssf_next_deadline(player->ssf));
		check_engine(player);
	}
	ssf_set_time(player->ssf, until);
}

static void set_date(struct player *player, int64_t unix_ms)
{
	ssf_set_calendar(player->ssf, unix_ms);
}

static void choose_endpoint(struct player *player, int64_t number)
{
	player->exchange = &player->exchanges[number];
	if (!player->exchange->endpoint)
		player->exchange->endpoint = ssf_endpoint_open(player->ssf, player->exchange);
}

static void close_endpoint(struct exchange *exchange)
{
	if (exchange->endpoint)
		ssf_endpoint_close(exchange->endpoint);
	exchange->endpoint = NULL;
	exchange->leg_count = 0;
}

static void set_reachable(struct player *player, int64_t reachable)
{
	player->unreachable = !reachable;
}

static void release(struct player *player, int64_t call)
{
	if (call)
		ssf_release_call(player->ssf, call);
	else
		ssf_release_all(player->ssf);
}

static const struct {
	const char *start;
	int64_t max;
	void (*run)(struct player *player, int64_t number);
} numbered_lines[] = {
	{ "Advance ", 3650 * DAY_MS, advance },
	{ "Date ", YEAR_10000_MS, set_date },
	{ "Endpoint ", ENDPOINTS - 1, choose_endpoint },
	{ "Reachable ", 1, set_reachable },
	{ "Release ", INT64_MAX, release },
};

/* The books are kept before the engine is told, since its answers come before the call returns. */
static void give_primitive(struct player *player, const struct ssf_primitive *primitive)
{
	struct exchange *exchange = player->exchange;
	uint32_t ref = ref_of(primitive);
	bool adds = !strcasecmp(primitive->name, "SetupInd") && !find_leg(exchange, ref);
	bool removes = !strcasecmp(primitive->name, "ReleaseInd") && find_leg(exchange, ref);
	unsigned int outputs = player->outputs;
	struct ssf_error error = { "" };

	choose_endpoint(player, exchange - player->exchanges);
	if (adds)
		add_leg(exchange, ref);
	if (removes)
		remove_leg(exchange, ref);
	if (ssf_endpoint_receive(exchange->endpoint, primitive, &error))
		return;
	print(player, error.text);
	MUST(error.text[0] && player->outputs == outputs);
	if (adds)
		remove_leg(exchange, ref);
	if (removes)
		add_leg(exchange, ref);
}

/* The invariants could not tell which segments began to wait before use-tssf changed. */
static void set(struct player *player, const struct ssf_param *setting)
{
	struct ssf_error error;

	if (strcasecmp(setting->key, "use-tssf") != 0 || !ssf_status(player->ssf).calls)
		ssf_set(player->ssf, setting->key, setting->value, &error);
	player->has_bounds |= !strncasecmp(setting->key, "bound.", strlen("bound."));
}

static const char *after(const char *line, const char *start)
{
	return strncmp(line, start, strlen(start)) ? NULL : line + strlen(start);
}

static void play_line(struct player *player, char *line)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	struct ssf_trigger trigger;
	struct ssf_error error;
	const char *rest;
	int64_t number;

	for (size_t i = 0; i < ARRAY_SIZE(numbered_lines); i++) {
		rest = after(line, numbered_lines[i].start);
		if (rest && text_to_number(rest, 0, numbered_lines[i].max, &number)) {
			numbered_lines[i].run(player, number);
			return;
		}
	}
	if (after(line, SCRIPT_TCAP) || after(line, "Returned ")) {
		tcap_line(player, strchr(line, ' ') + 1, *line == 'R');
	} else if (!ssf_primitive_parse(line, &primitive, params, &error) || !primitive.name) {
		return;
	} else if (!strcmp(primitive.name, "Close")) {
		close_endpoint(player->exchange);
	} else if (!strcmp(primitive.name, "Set")) {
		for (size_t i = 0; i < primitive.count; i++)
			set(player, &params[i]);
	} else if (strcmp(primitive.name, "SetTrigger") != 0) {
		give_primitive(player, &primitive);
	} else if (ssf_trigger_parse(&trigger, &primitive, &error)) {
		ssf_trigger_add(player->ssf, &trigger, &error);
	}
}

void player_play(struct player *player, struct octets script)
{
	while (script.length) {
		char *line = text_copy(take_line(&script));

		if (player->verbose)
			puts(line);
		play_line(player, line);
		free(line);
		check_engine(player);
	}
}

/* The whole */

struct player *player_open(void)
{
	static const struct ssf_host host = { on_tcap, on_primitive, on_log };
	static struct player player;

	player.ssf = ssf_new(&host, &player);
	MUST(player.ssf);
	player.unreachable = player.has_bounds = false;
	player.deadlines = 0;
	player.verbose = getenv("FUZZ_VERBOSE");
	ssf_set_log_level(player.ssf, player.verbose ? SSF_LOG_DEBUG : SSF_LOG_NOTICE);
	choose_endpoint(&player, 0);
	return &player;
}

static void abort_oldest_dialogue(struct player *player)
{
	const struct dialogue *dialogue = llist_first_entry(&player->ssf->inap.dialogues, struct dialogue, node);
	uint8_t octets[16];
	struct ber_writer writer = BER_WRITER(octets);

	tcap_message_write(&writer, &(struct tcap_message){ .type = TCAP_ABORT,
							    .dtid = tcap_id_from_number(tcap_own_id(&dialogue->tc)) });
	player_receive_tcap(player, ber_written(&writer));
}

void player_close(struct player *player)
{
	static const char *const topics[] = { "calls", "dialogues", "triggers", "gaps", "filters", "monitors" };
	struct ssf_status status;

	for (size_t i = 0; i < ARRAY_SIZE(topics); i++)
		ssf_show(player->ssf, topics[i], print, player);
	for (size_t i = 0; i < ENDPOINTS; i++)
		close_endpoint(&player->exchanges[i]);
	/* An abort lets a call go on, perhaps to a further trigger, or to a gap's announcement, which takes time. */
	for (int left = 10000; (status = ssf_status(player->ssf)).dialogues || (status.calls && status.timers);
	     left--) {
		MUST(left);
		if (status.dialogues)
			abort_oldest_dialogue(player);
		else
			ssf_set_time(player->ssf, ssf_next_deadline(player->ssf));
	}
	ssf_show(player->ssf, "calls", print, player);
	MUST(!ssf_status(player->ssf).calls);
	/* Gaps and filters rightly outlast their dialogues. */
	ssf_reset(player->ssf);
	status = ssf_status(player->ssf);
	MUST(!status.dialogues && !status.timers);
	ssf_free(player->ssf);
	player->ssf = NULL;
}

void fuzz_engine(struct octets input)
{
	struct player *player = player_open();

	player_play(player, input);
	player_close(player);
}
