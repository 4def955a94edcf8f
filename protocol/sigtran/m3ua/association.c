/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/m3ua/association.h"

#include <stdio.h>
#include <string.h>

#include <osmocom/sigtran/protocol/mtp.h>

/* As much of a bad message as its Error carries (3.8.1). */
#define DIAGNOSTIC_OCTETS 40

void association_configure(struct association *association, const struct association_config *config)
{
	for (size_t i = 0; i < config->key_count; i++) {
		if (i >= association->config.key_count ||
		    memcmp(&config->keys[i], &association->config.keys[i], sizeof(config->keys[i])) != 0)
			association->contexts[i] = config->keys[i].context;
	}
	association->config = *config;
}

void association_send(struct association *association, struct m3ua_writer *writer)
{
	association->callbacks->send(association->user, m3ua_end(writer));
}

void association_put_contexts(const struct association *association, struct m3ua_writer *writer)
{
	size_t start;

	if (!association->config.key_count || (association->config.key_count == 1 && !association->contexts[0]))
		return;
	start = m3ua_open_parameter(writer, M3UA_IEI_ROUTE_CTX);
	for (size_t i = 0; i < association->config.key_count; i++)
		m3ua_append_number(writer, association->contexts[i]);
	m3ua_close_parameter(writer, start);
}

/* A message without a context is for all keys, and a key without one takes all messages. */
bool association_is_concerned(const struct association *association, const struct m3ua_message *message)
{
	struct octets contexts = m3ua_find(message->parameters, M3UA_IEI_ROUTE_CTX);

	for (size_t at = 0; at < contexts.length; at += 4) {
		for (size_t i = 0; i < association->config.key_count; i++) {
			if (!association->contexts[i] || association->contexts[i] == osmo_load32be(contexts.data + at))
				return true;
		}
	}
	return !contexts.length;
}

bool association_is_local(const struct association *association, uint32_t point_code)
{
	return point_code == association->config.own_point_codes[0] ||
	       point_code == association->config.own_point_codes[1];
}

static const char *error_name(uint32_t code)
{
	static const char *const names[] = {
		[M3UA_ERR_INVALID_VERSION] = "invalid version",
		[M3UA_ERR_UNSUPP_MSG_CLASS] = "unsupported message class",
		[M3UA_ERR_UNSUPP_MSG_TYPE] = "unsupported message type",
		[M3UA_ERR_UNSUPP_TRAF_MOD_TYP] = "unsupported traffic mode",
		[M3UA_ERR_UNEXPECTED_MSG] = "unexpected message",
		[M3UA_ERR_PROTOCOL_ERR] = "protocol error",
		[M3UA_ERR_INVAL_STREAM_ID] = "invalid stream",
		[M3UA_ERR_REFUSED_MGMT_BLOCKING] = "refused by management",
		[M3UA_ERR_ASP_ID_REQD] = "ASP identifier required",
		[M3UA_ERR_INVAL_ASP_ID] = "invalid ASP identifier",
		[M3UA_ERR_INVAL_PARAM_VAL] = "invalid parameter value",
		[M3UA_ERR_PARAM_FIELD_ERR] = "a length is wrong, or beyond the limit",
		[M3UA_ERR_UNEXP_PARAM] = "unexpected parameter",
		[M3UA_ERR_DEST_STATUS_UNKN] = "destination status unknown",
		[M3UA_ERR_INVAL_NET_APPEAR] = "invalid network appearance",
		[M3UA_ERR_MISSING_PARAM] = "missing parameter",
		[M3UA_ERR_INVAL_ROUT_CTX] = "invalid routing context",
		[M3UA_ERR_NO_CONFGD_AS_FOR_ASP] = "no AS is configured for the ASP",
	};

	return code < ARRAY_SIZE(names) && names[code] ? names[code] : "unknown error";
}

static void put_octets(struct m3ua_writer *writer, uint16_t tag, struct octets value)
{
	size_t start = m3ua_open_parameter(writer, tag);

	m3ua_append(writer, value);
	m3ua_close_parameter(writer, start);
}

/* An Error itself gets none (3.8.1). */
void association_send_error(struct association *association, const struct m3ua_message *cause, uint32_t code)
{
	struct octets diagnostic = cause->whole;
	struct m3ua_writer error;

	association->callbacks->dropped(association->user, error_name(code));
	if (cause->kind == M3UA_ERROR)
		return;
	m3ua_begin(&error, M3UA_ERROR);
	m3ua_put_number(&error, M3UA_IEI_ERR_CODE, code);
	if (code == M3UA_ERR_INVAL_ROUT_CTX)
		put_octets(&error, M3UA_IEI_ROUTE_CTX, m3ua_find(cause->parameters, M3UA_IEI_ROUTE_CTX));
	if (diagnostic.length > DIAGNOSTIC_OCTETS)
		diagnostic.length = DIAGNOSTIC_OCTETS;
	put_octets(&error, M3UA_IEI_DIAG_INFO, diagnostic);
	association_send(association, &error);
}

struct octets association_data(const struct association *association, size_t key, const struct ssf_sigtran_msu *msu,
			       struct m3ua_writer *writer)
{
	const uint8_t service[] = { msu->sio & 0x0f, msu->sio >> 6, msu->sio >> 4 & 3, msu->sls };
	size_t start;

	m3ua_begin(writer, M3UA_DATA);
	if (key < association->config.key_count && association->contexts[key])
		m3ua_put_number(writer, M3UA_IEI_ROUTE_CTX, association->contexts[key]);
	start = m3ua_open_parameter(writer, M3UA_IEI_PROT_DATA);
	m3ua_append_number(writer, msu->opc);
	m3ua_append_number(writer, msu->dpc);
	m3ua_append(writer, (struct octets){ service, sizeof(service) });
	m3ua_append(writer, (struct octets){ msu->data, msu->length });
	m3ua_close_parameter(writer, start);
	return m3ua_end(writer);
}

/* We are an end point. What is for another node or user goes no further, or it would circle between us and a gateway.
 */
static void receive_data(struct association *association, const struct m3ua_message *message)
{
	struct octets data = m3ua_find(message->parameters, M3UA_IEI_PROT_DATA);
	const uint8_t *label = data.data;
	const struct ssf_sigtran_msu msu = {
		.opc = osmo_load32be(label),
		.dpc = osmo_load32be(label + 4),
		.sio = (label[8] & 0x0f) | (label[9] & 3) << 6 | (label[10] & 3) << 4,
		.sls = label[11],
		.data = label + M3UA_ROUTING_LABEL,
		.length = data.length - M3UA_ROUTING_LABEL,
	};
	char reason[80];

	if (association_is_local(association, msu.dpc) &&
	    (label[8] == MTP_SI_SCCP ? !association->config.lacks_sccp
				     : label[8] == MTP_SI_ISUP && association->config.has_isup)) {
		association->callbacks->deliver(association->user, &msu);
		return;
	}
	snprintf(reason, sizeof(reason), "it is for the user part %u at point code %u", label[8], msu.dpc);
	association->callbacks->dropped(association->user, reason);
	if (association->config.is_gateway)
		ssnm_refuse(association, &msu);
}

static void receive_beat(struct association *association, const struct m3ua_message *message)
{
	struct m3ua_writer answer;

	m3ua_begin(&answer, M3UA_BEAT_ACK);
	m3ua_append(&answer, message->parameters);
	association_send(association, &answer);
}

static void receive_error(struct association *association, const struct m3ua_message *message)
{
	uint32_t code = m3ua_number(message->parameters, M3UA_IEI_ERR_CODE);
	char text[80];

	snprintf(text, sizeof(text), "the peer sends Error %u: %s", code, error_name(code));
	association->callbacks->notice(association->user, text);
	if (!association->config.is_gateway)
		asp_receive(association, message);
}

static void ignore(struct association *association UNUSED, const struct m3ua_message *message UNUSED)
{
}

/* To whom a message may be sent, and what else it needs. */
#define TO_ASP 1
#define TO_GATEWAY 2
#define TO_EITHER (TO_ASP | TO_GATEWAY)
/* It may overtake ASP Active Ack (4.3.4.3), so it is enough that the ASP is not down. */
#define TRAFFIC 4

static const struct rule {
	enum m3ua_kind kind;
	uint8_t conditions;
	uint16_t mandatory;
	void (*receive)(struct association *association, const struct m3ua_message *message); /* NULL: the library's */
} rules[] = {
	{ M3UA_DATA, TO_EITHER | TRAFFIC, M3UA_IEI_PROT_DATA, receive_data },
	{ M3UA_ERROR, TO_EITHER, M3UA_IEI_ERR_CODE, receive_error },
	{ M3UA_NOTIFY, TO_ASP, M3UA_IEI_STATUS, asp_receive },
	{ M3UA_DUNA, TO_ASP | TRAFFIC, M3UA_IEI_AFFECTED_PC, ssnm_receive_state },
	{ M3UA_DAVA, TO_ASP | TRAFFIC, M3UA_IEI_AFFECTED_PC, ssnm_receive_state },
	{ M3UA_DRST, TO_ASP | TRAFFIC, M3UA_IEI_AFFECTED_PC, ssnm_receive_state },
	{ M3UA_DUPU, TO_ASP | TRAFFIC, M3UA_IEI_AFFECTED_PC, ssnm_receive_user_part },
	/* Only an ASP should audit, but some gateways do, and an answer does no harm. */
	{ M3UA_DAUD, TO_EITHER | TRAFFIC, M3UA_IEI_AFFECTED_PC, ssnm_receive_audit },
	{ M3UA_SCON, TO_EITHER | TRAFFIC, M3UA_IEI_AFFECTED_PC, ignore },
	{ M3UA_BEAT, TO_EITHER, 0, receive_beat },
	{ M3UA_BEAT_ACK, TO_EITHER, 0, ignore },
	{ M3UA_ASP_UP_ACK, TO_ASP, 0, asp_receive },
	{ M3UA_ASP_DOWN_ACK, TO_ASP, 0, asp_receive },
	{ M3UA_ASP_ACTIVE_ACK, TO_ASP, 0, asp_receive },
	{ M3UA_ASP_INACTIVE_ACK, TO_ASP, 0, asp_receive },
	{ M3UA_REG_RSP, TO_ASP, M3UA_IEI_REG_RESULT, asp_receive },
	{ M3UA_DEREG_RSP, TO_ASP, M3UA_IEI_DEREG_RESULT, ignore },
	{ M3UA_ASP_UP, TO_GATEWAY, 0, NULL },
	{ M3UA_ASP_DOWN, TO_GATEWAY, 0, NULL },
	{ M3UA_ASP_ACTIVE, TO_GATEWAY, 0, NULL },
	{ M3UA_ASP_INACTIVE, TO_GATEWAY, 0, NULL },
	{ M3UA_REG_REQ, TO_GATEWAY, M3UA_IEI_ROUT_KEY, NULL },
	{ M3UA_DEREG_REQ, TO_GATEWAY, M3UA_IEI_ROUTE_CTX, NULL },
};

static uint32_t find_rule(uint16_t kind, const struct rule **rule)
{
	uint32_t error = M3UA_ERR_UNSUPP_MSG_CLASS;

	for (*rule = rules; *rule < rules + ARRAY_SIZE(rules); ++*rule) {
		if ((*rule)->kind == kind)
			return 0;
		if ((*rule)->kind >> 8 == kind >> 8)
			error = M3UA_ERR_UNSUPP_MSG_TYPE;
	}
	return error;
}

static uint32_t check(const struct association *association, const struct rule *rule,
		      const struct m3ua_message *message)
{
	if (!(rule->conditions & (association->config.is_gateway ? TO_GATEWAY : TO_ASP)) ||
	    (rule->conditions & TRAFFIC && association->state == ASP_DOWN))
		return M3UA_ERR_UNEXPECTED_MSG;
	if (rule->mandatory && !m3ua_find(message->parameters, rule->mandatory).length)
		return M3UA_ERR_MISSING_PARAM;
	if (rule->conditions & TRAFFIC && !association_is_concerned(association, message))
		return M3UA_ERR_INVAL_ROUT_CTX;
	if (rule->kind == M3UA_REG_REQ && association->config.key_count == M3UA_MAX_KEYS)
		return M3UA_ERR_REFUSED_MGMT_BLOCKING;
	return 0;
}

bool association_receive(struct association *association, struct octets input)
{
	const struct rule *rule = NULL;
	struct m3ua_message message;
	uint32_t error = m3ua_decode(input, &message);

	if (!error)
		error = find_rule(message.kind, &rule);
	if (!error)
		error = check(association, rule, &message);
	if (error)
		association_send_error(association, &message, error);
	else if (rule->receive)
		rule->receive(association, &message);
	return !error && !rule->receive;
}
