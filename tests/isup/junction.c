/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/isup/junction.h"

#include <stdlib.h>
#include <string.h>

#define LINE 8192

static void add_line(struct queue *queue, const struct ssf_primitive *primitive)
{
	char *line = queue_room(queue, LINE, SIZE_MAX);
	size_t length = line ? ssf_primitive_format(primitive, line, LINE) : LINE;

	if (length >= LINE)
		abort();
	queue->end += length + 1;
}

static void send_message(void *junction, uint32_t point_code UNUSED, uint8_t sls UNUSED, struct octets message)
{
	((struct junction *)junction)->send(message);
}

static void indicate(void *junction, const struct ssf_primitive *primitive)
{
	add_line(&((struct junction *)junction)->to_engine, primitive);
}

static void request(void *junction, void *endpoint UNUSED, const struct ssf_primitive *primitive)
{
	add_line(&((struct junction *)junction)->to_exchange, primitive);
}

static void ignore_log(void *user UNUSED, enum ssf_log_level level UNUSED, const char *line UNUSED)
{
}

static void ignore_test(void *user UNUSED, enum isup_type type UNUSED, uint32_t point_code UNUSED, uint16_t cic UNUSED)
{
}

static bool lose_tcap(void *user UNUSED, const struct ssf_peer *to UNUSED, uint32_t sequence UNUSED,
		      const uint8_t *message UNUSED, size_t length UNUSED)
{
	return false;
}

struct trunk *junction_open(struct junction *junction, const char *trunk, void (*send)(struct octets message))
{
	static const struct exchange_user callbacks = { send_message, indicate, ignore_log, ignore_test };
	static const struct ssf_host host = { lose_tcap, request, ignore_log };

	*junction = (struct junction){ .ssf = ssf_new(&host, junction), .send = send };
	exchange_init(&junction->exchange, &callbacks, junction);
	junction->exchange.point_code = 2;
	junction->endpoint = junction->ssf ? ssf_endpoint_open(junction->ssf, NULL) : NULL;
	if (!junction->endpoint || !exchange_add_trunk(&junction->exchange, trunk, NULL))
		abort();
	indicate(junction, &(struct ssf_primitive){ "Attach", &(struct ssf_param){ "origin", "1" }, 1 });
	return llist_first_entry(&junction->exchange.trunks, struct trunk, node);
}

/* The engine may refuse a line for the state of its call, as when two releases cross, but never for its form. */
static void carry(struct junction *junction, struct queue *queue)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char line[LINE];
	size_t length = strlen(queue->data + queue->start) + 1;

	memcpy(line, queue->data + queue->start, length);
	queue_drop(queue, length);
	if (!ssf_primitive_parse(line, &primitive, params, NULL))
		junction->bad_lines++;
	else if (queue == &junction->to_exchange)
		exchange_request(&junction->exchange, &primitive);
	else if (!ssf_endpoint_receive(junction->endpoint, &primitive, NULL))
		junction->bad_lines += !strcmp(primitive.name, "SetupInd");
}

void junction_settle(struct junction *junction)
{
	while (queue_length(&junction->to_engine) || queue_length(&junction->to_exchange))
		carry(junction, queue_length(&junction->to_engine) ? &junction->to_engine : &junction->to_exchange);
}

void junction_pass_time(struct junction *junction, uint64_t ms)
{
	uint64_t now_ms = junction->exchange.timers.now + ms;

	exchange_set_time(&junction->exchange, now_ms);
	ssf_set_time(junction->ssf, now_ms);
	junction_settle(junction);
}

void junction_close(struct junction *junction)
{
	ssf_free(junction->ssf);
	exchange_free(&junction->exchange);
	queue_clear(&junction->to_engine);
	queue_clear(&junction->to_exchange);
}
