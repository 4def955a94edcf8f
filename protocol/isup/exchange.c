/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/isup/circuit.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define SLS_COUNT 16

void exchange_init(struct exchange *exchange, const struct exchange_user *callbacks, void *user)
{
	*exchange = (struct exchange){ .callbacks = callbacks, .user = user };
	INIT_LLIST_HEAD(&exchange->trunks);
	INIT_LLIST_HEAD(&exchange->procedures);
	timers_init(&exchange->timers);
	exchange_use_defaults(exchange);
}

void exchange_free(struct exchange *exchange)
{
	struct trunk *trunk, *next;

	maintenance_free(exchange);
	llist_for_each_entry_safe(trunk, next, &exchange->trunks, node) {
		for (size_t i = 0; i < trunk->count; i++)
			circuit_drop_call(&trunk->circuits[i], 0);
		trunk_free(trunk);
	}
	hash_clear(&exchange->circuits);
	hash_clear(&exchange->calls);
}

void exchange_set_time(struct exchange *exchange, uint64_t now_ms)
{
	while (timers_fire_next(&exchange->timers, now_ms))
		;
}

struct circuit *circuit_with_cic(const struct exchange *exchange, uint32_t point_code, unsigned int cic)
{
	struct hash_node *node = hash_find(&exchange->circuits, circuit_key(point_code, cic));

	return node ? container_of(node, struct circuit, by_cic) : NULL;
}

struct circuit *circuit_with_ref(const struct exchange *exchange, uint32_t ref)
{
	struct hash_node *node = ref ? hash_find(&exchange->calls, ref) : NULL;

	return node ? container_of(node, struct circuit, by_ref) : NULL;
}

/* The log */

static void log_list(const struct circuit *circuit, enum ssf_log_level level, const char *format, va_list args)
{
	const struct exchange *exchange = exchange_of(circuit);
	char line[256];
	int length = snprintf(line, sizeof(line), "%s %u: ", circuit->trunk->name, circuit->cic);

	vsnprintf(line + length, sizeof(line) - length, format, args);
	exchange->callbacks->log(exchange->user, level, line);
}

void circuit_log(const struct circuit *circuit, enum ssf_log_level level, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_list(circuit, level, format, args);
	va_end(args);
}

void circuit_complain(const struct circuit *circuit, enum isup_counter counter, const char *format, ...)
{
	va_list args;

	exchange_of(circuit)->counters[counter]++;
	va_start(args, format);
	log_list(circuit, SSF_LOG_NOTICE, format, args);
	va_end(args);
}

/* Sending */

/* All messages of a circuit take one link, and so keep their order. */
void circuit_send_octets(struct circuit *circuit, struct octets message)
{
	struct exchange *exchange = exchange_of(circuit);

	if (!circuit->trunk->is_reachable)
		return;
	exchange->counters[ISUP_OUT]++;
	exchange->callbacks->send(exchange->user, circuit->trunk->point_code, circuit->cic % SLS_COUNT, message);
}

void circuit_send(struct circuit *circuit, const struct isup_message *message)
{
	uint8_t octets[ISUP_MAX_MESSAGE];
	size_t length = isup_write(message, circuit->cic, octets);

	if (length)
		circuit_send_octets(circuit, (struct octets){ octets, length });
}

void circuit_send_bare(struct circuit *circuit, enum isup_type type)
{
	struct isup_message message;

	isup_begin(&message, type);
	circuit_send(circuit, &message);
}

void circuit_send_confusion(struct circuit *circuit, uint8_t cause, uint8_t diagnostic)
{
	struct isup_message message;
	uint8_t value[3] = { 0, 0, diagnostic };

	cause_encode(cause, LOCATION_TRANSIT, value);
	isup_begin(&message, ISUP_CFN);
	isup_add(&message, ISUP_CAUSE, (struct octets){ value, sizeof(value) });
	circuit_send(circuit, &message);
}

void exchange_user_part(struct exchange *exchange, enum isup_type type, uint32_t point_code, uint16_t cic)
{
	struct circuit *circuit = circuit_with_cic(exchange, point_code, cic);

	if (circuit)
		circuit_send_bare(circuit, type);
}

void exchange_indicate(struct exchange *exchange, uint32_t ref, enum signal_type type, struct ssf_param *params,
		       size_t count)
{
	const char *name = exchange->plays_parties ? signal_infos[type].out : signal_infos[type].in;
	char text[NUMBER_TEXT_SIZE];

	/* Further digits have only one primitive. */
	name = name ? name : signal_infos[type].in;
	params[0] = (struct ssf_param){ "ref", text_from_number(ref, text) };
	exchange->callbacks->indicate(exchange->user, &(struct ssf_primitive){ name, params, count });
}

/* Receiving */

PRINTF_LIKE(4, 5)
static void complain(struct exchange *exchange, enum isup_counter counter, uint32_t point_code, const char *format, ...)
{
	char line[128];
	int length = snprintf(line, sizeof(line), "point code %u: ", point_code);
	va_list args;

	va_start(args, format);
	vsnprintf(line + length, sizeof(line) - length, format, args);
	va_end(args);
	exchange->counters[counter]++;
	exchange->callbacks->log(exchange->user, SSF_LOG_NOTICE, line);
}

static void receive_unknown(struct circuit *circuit, const struct isup_message *message)
{
	struct verdict verdict = compatibility_of_message(message);

	circuit_complain(circuit, ISUP_UNRECOGNIZED, "a message of the unknown type %u", message->type);
	if (verdict.fate == FATE_RELEASE && has_call(circuit))
		circuit_release(circuit, CAUSE_UNKNOWN_MESSAGE, verdict.culprit, true);
	else if (verdict.notifies)
		circuit_send_confusion(circuit, CAUSE_UNKNOWN_MESSAGE, verdict.culprit);
}

/* Q.764, 2.9.5: a message with a fault in its format is discarded, and the sender's timers see to the rest. */
void exchange_receive(struct exchange *exchange, uint32_t point_code, struct octets input)
{
	struct isup_message message;
	bool is_well_formed = isup_read(input, &message);
	struct circuit *circuit = input.length > 2 ? circuit_with_cic(exchange, point_code, message.cic) : NULL;
	const char *name = circuit ? isup_type_name(message.type) : NULL;

	exchange->counters[ISUP_IN]++;
	if (input.length <= 2)
		complain(exchange, ISUP_MALFORMED, point_code, "a message of %zu octets", input.length);
	else if (!circuit)
		complain(exchange, ISUP_UNEQUIPPED, point_code, "no trunk has the circuit %u", message.cic);
	else if (!is_well_formed)
		circuit_complain(circuit, ISUP_MALFORMED, "a malformed %s", name ? name : "message");
	else if (!name)
		receive_unknown(circuit, &message);
	else if (message.type == ISUP_UPT || message.type == ISUP_UPA)
		exchange->callbacks->user_part(exchange->user, message.type, point_code, message.cic);
	else if (message.type == ISUP_CFN || message.type == ISUP_UCIC)
		circuit_complain(circuit, ISUP_COMPLAINTS, "the far end sends %s, with cause %u", name,
				 message.type == ISUP_CFN ? cause_value(cause_decode(isup_find(&message, ISUP_CAUSE)))
							  : 0);
	else if (!maintenance_receive(circuit, &message))
		call_receive(circuit, &message, input);
}
