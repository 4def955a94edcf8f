/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * 100,000 calls from a far exchange, through ours and the engine and back to it, on a virtual clock. The link loses one
 * message in 50, each way. Both ends also reset and block circuits. Only the parties hang up, and only the protocol
 * clears what a loss has left behind.
 */
#include <stdlib.h>

#include "tests/isup/junction.h"
#include "tests/tap.h"

#define CALLS 100000
#define CIRCUITS 380 /* so few that both ends often want the same */
#define LOSS 50
#define TICK_MS 100
#define MAX_PARTIES (4 * CIRCUITS)

/* A party does the next thing when its time has come, and is gone once it has hung up. */
static struct party {
	uint32_t ref;
	enum {
		RINGS,
		ANSWERS,
		HANGS_UP
	} next;
	uint64_t due_ms;
} parties[MAX_PARTIES];

static struct junction ours;
static struct exchange far;
static struct queue forward, backward;
static size_t party_count, answered, lost;
static uint64_t randomness = 1;

static unsigned int below(unsigned int limit)
{
	randomness = randomness * 6364136223846793005u + 1442695040888963407u;
	return (randomness >> 33) % limit;
}

static void put_on_link(struct queue *link, struct octets message)
{
	char *room = queue_room(link, 1 + message.length, SIZE_MAX);

	if (!below(LOSS)) {
		lost++;
	} else if (CHECK(room && message.length <= UINT8_MAX)) {
		*room = (char)message.length;
		memcpy(room + 1, message.data, message.length);
		link->end += 1 + message.length;
	}
}

static void send_to_far(struct octets message)
{
	put_on_link(&backward, message);
}

static void send_to_ours(void *user UNUSED, uint32_t point_code UNUSED, uint8_t sls UNUSED, struct octets message)
{
	put_on_link(&forward, message);
}

/* Takes what was on the link when the tick began, so messages cross. */
static void deliver(struct queue *link, size_t length, struct exchange *exchange, uint32_t from)
{
	while (length) {
		uint8_t message[UINT8_MAX], size = link->data[link->start];

		memcpy(message, link->data + link->start + 1, size);
		queue_drop(link, 1 + size);
		length -= 1 + size;
		exchange_receive(exchange, from, (struct octets){ message, size });
	}
}

static void add_party(uint32_t ref, int next, unsigned int within_ms)
{
	if (CHECK(party_count < MAX_PARTIES))
		parties[party_count++] = (struct party){ ref, next, far.timers.now + below(within_ms) };
}

static void far_is_told(void *user UNUSED, const struct ssf_primitive *primitive)
{
	if (!strcmp(primitive->name, "SetupReq"))
		add_party(strtoul(ssf_primitive_get(primitive, "ref"), NULL, 10), below(10) ? RINGS : HANGS_UP, 1000);
	answered += !strcmp(primitive->name, "SetupResp");
}

static void ignore_log(void *user UNUSED, enum ssf_log_level level UNUSED, const char *line UNUSED)
{
}

static void say(const char *name, uint32_t ref, const char *key, const char *value)
{
	char text[NUMBER_TEXT_SIZE];
	const struct ssf_param params[] = { { "ref", text_from_number(ref, text) }, { key, value } };

	exchange_request(&far, &(struct ssf_primitive){ name, params, key ? 2 : 1 });
}

static void let_parties_act(void)
{
	for (struct party *party = parties; party < parties + party_count; party++) {
		if (party->due_ms > far.timers.now)
			continue;
		if (party->next == HANGS_UP) {
			say("ReleaseInd", party->ref, "cause", "16");
			*party = parties[--party_count];
			continue;
		}
		if (party->next == RINGS)
			say("CallProgressInd", party->ref, "event", "alerting");
		else
			say("SetupConf", party->ref, NULL, NULL);
		party->due_ms += below(party->next++ == RINGS ? 3000 : 30000);
	}
}

static void tick(void)
{
	size_t coming = queue_length(&forward), going = queue_length(&backward);

	exchange_set_time(&far, far.timers.now + TICK_MS);
	junction_pass_time(&ours, TICK_MS);
	let_parties_act();
	deliver(&forward, coming, &ours.exchange, 1);
	junction_settle(&ours);
	deliver(&backward, going, &far, 2);
}

static void maintain(struct trunk *trunk)
{
	unsigned int first = below(CIRCUITS), last = first + (below(2) ? below(40) : 0), what = below(6);

	trunk_maintain(trunk, what > MAINTENANCE_UNBLOCK ? MAINTENANCE_UNBLOCK : what, first, last);
}

static void note_line(void *text, const char *line)
{
	snprintf(text, 200, "%s", line);
}

static void expect_all_idle(const struct exchange *exchange, const char *expected)
{
	char line[200];

	exchange_print_trunks(exchange, &(struct printer){ note_line, line });
	CHECK_TEXT(line, expected);
	CHECK(!exchange->calls.count && timers_next(&exchange->timers) == UINT64_MAX);
}

int main(int argc, char **argv)
{
	static const struct exchange_user callbacks = { send_to_ours, far_is_told, ignore_log, NULL };
	struct trunk *trunks[2] = { junction_open(&ours, "t point-code=1 cics=0-379 prefixes=any", send_to_far) };

	randomness = argc > 1 ? strtoull(argv[1], NULL, 10) : randomness;
	exchange_init(&far, &callbacks, NULL);
	far.point_code = 1;
	far.plays_parties = true;
	CHECK(exchange_add_trunk(&far, "t point-code=2 cics=0-379 prefixes=any", NULL));
	trunks[1] = exchange_trunk(&far, "t");
	trunk_set_reachable(trunks[0], true);
	trunk_set_reachable(trunks[1], true);
	for (uint32_t ref = 1; ref <= CALLS; ref++) {
		tick();
		say("SetupInd", ref, "called", "2002");
		add_party(ref, HANGS_UP, 40000);
		if (!below(200))
			maintain(trunks[below(2)]);
	}
	trunk_maintain(trunks[0], MAINTENANCE_UNBLOCK, 0, CIRCUITS);
	trunk_maintain(trunks[1], MAINTENANCE_UNBLOCK, 0, CIRCUITS);
	for (int i = 0; i < 600 * 1000 / TICK_MS; i++)
		tick();

	printf("# %zu calls were answered, %zu messages lost, and %llu circuits seized from both ends\n", answered,
	       lost, (unsigned long long)ours.exchange.counters[ISUP_DUAL_SEIZURES]);
	CHECK(answered > CALLS / 2 && lost > CALLS / 10 && ours.exchange.counters[ISUP_DUAL_SEIZURES]);
	tap_result("calls get through, though messages are lost");
	expect_all_idle(&ours.exchange, "trunk t point-code=1 reachable=yes circuits=380 idle=380 calls=0 blocked=0");
	expect_all_idle(&far, "trunk t point-code=2 reachable=yes circuits=380 idle=380 calls=0 blocked=0");
	CHECK(!ssf_status(ours.ssf).calls && !ours.bad_lines);
	tap_result("every circuit is idle at both ends, and the engine has no call");
	junction_close(&ours);
	exchange_free(&far);
	queue_clear(&forward);
	queue_clear(&backward);
	return tap_finish();
}
