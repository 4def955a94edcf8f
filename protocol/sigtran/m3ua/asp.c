/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How an ASP of ours becomes active and stays so (RFC 4666, 4.3.4). The library's layer manager is not used, since it
 * waits for a Notify that need not come, and does not act when the gateway changes our state.
 *
 * A Notify after ASP Up Ack shows that the gateway knows our AS. Without one we register our routing keys, which
 * osmo-stp needs of an ASP that it was not configured for, and then ask to be active whatever came of that.
 */
#include <string.h>

#include "protocol/sigtran/m3ua/association.h"

#define T_ACK_MS 2000
/* Ours. A gateway that sends the Notify does so right after the acknowledgement. */
#define NOTIFY_MS 1000

#define STATUS(type, information) (M3UA_NOTIFY_T_##type << 16 | M3UA_NOTIFY_I_##information)

static void send_up(struct association *association)
{
	struct m3ua_writer request;

	m3ua_begin(&request, M3UA_ASP_UP);
	association_send(association, &request);
}

static void put_traffic_mode(const struct association *association, struct m3ua_writer *writer)
{
	if (association->config.traffic_mode)
		m3ua_put_number(writer, M3UA_IEI_TRAF_MODE_TYP, association->config.traffic_mode);
}

static void send_registration(struct association *association)
{
	struct m3ua_writer request;

	m3ua_begin(&request, M3UA_REG_REQ);
	for (size_t i = 0; i < association->config.key_count; i++) {
		const struct routing_key *key = &association->config.keys[i];
		size_t start = m3ua_open_parameter(&request, M3UA_IEI_ROUT_KEY);

		m3ua_put_number(&request, M3UA_IEI_LOC_RKEY_ID, i + 1);
		if (key->context)
			m3ua_put_number(&request, M3UA_IEI_ROUTE_CTX, key->context);
		put_traffic_mode(association, &request);
		m3ua_put_number(&request, M3UA_IEI_DEST_PC, key->point_code);
		m3ua_close_parameter(&request, start);
	}
	association_send(association, &request);
}

static void send_active(struct association *association)
{
	struct m3ua_writer request;

	m3ua_begin(&request, M3UA_ASP_ACTIVE);
	put_traffic_mode(association, &request);
	association_put_contexts(association, &request);
	association_send(association, &request);
}

static const struct {
	void (*on_entry)(struct association *association);
	uint16_t timer_ms;
	enum asp_state on_expiry;
} states[] = {
	[ASP_DOWN] = { send_up, T_ACK_MS, ASP_DOWN },
	[ASP_AWAITING_NOTIFY] = { NULL, NOTIFY_MS, ASP_REGISTERING },
	[ASP_REGISTERING] = { send_registration, T_ACK_MS, ASP_ACTIVATING },
	[ASP_ACTIVATING] = { send_active, T_ACK_MS, ASP_ACTIVATING },
	[ASP_REFUSED] = { NULL, T_ACK_MS, ASP_REGISTERING },
	[ASP_STANDBY] = { NULL, 0, ASP_STANDBY },
	[ASP_ACTIVE] = { NULL, 0, ASP_ACTIVE },
};

enum event {
	UP_ACK,
	DOWN_ACK,
	ACTIVE_ACK,
	INACTIVE_ACK,
	AS_IS_SERVED,
	AS_NEEDS_AN_ASP,
	ALTERNATE_IS_ACTIVE,
	REGISTRATION_RESULT,
	ERROR,
	NO_EVENT,
};

#define INACTIVE                                                                                                       \
	(BIT(ASP_AWAITING_NOTIFY) | BIT(ASP_REGISTERING) | BIT(ASP_ACTIVATING) | BIT(ASP_REFUSED) | BIT(ASP_STANDBY))

/* What is not here changes nothing. */
static const struct {
	enum event event;
	uint32_t from;
	enum asp_state to;
	const char *notice;
} transitions[] = {
	{ UP_ACK, BIT(ASP_DOWN), ASP_AWAITING_NOTIFY, NULL },
	{ UP_ACK, BIT(ASP_ACTIVE), ASP_ACTIVATING, "an unasked ASP Up Ack has made us inactive" },
	{ DOWN_ACK, INACTIVE | BIT(ASP_ACTIVE), ASP_DOWN, "an unasked ASP Down Ack has put us down" },
	{ ACTIVE_ACK, INACTIVE, ASP_ACTIVE, NULL },
	{ INACTIVE_ACK, BIT(ASP_ACTIVE), ASP_ACTIVATING, "an unasked ASP Inactive Ack has made us inactive" },
	{ AS_IS_SERVED, BIT(ASP_AWAITING_NOTIFY), ASP_ACTIVATING, NULL },
	{ AS_NEEDS_AN_ASP, BIT(ASP_AWAITING_NOTIFY) | BIT(ASP_REFUSED) | BIT(ASP_STANDBY) | BIT(ASP_ACTIVE),
	  ASP_ACTIVATING, NULL },
	{ ALTERNATE_IS_ACTIVE, BIT(ASP_ACTIVE), ASP_STANDBY, "another ASP has taken the traffic; standing by" },
	{ REGISTRATION_RESULT, BIT(ASP_REGISTERING), ASP_ACTIVATING, NULL },
	{ ERROR, BIT(ASP_REGISTERING), ASP_ACTIVATING, NULL },
	{ ERROR, BIT(ASP_ACTIVATING), ASP_REFUSED, NULL },
};

static void enter(struct association *association, enum asp_state state)
{
	if (state == ASP_REGISTERING && (association->config.never_registers || !association->config.key_count))
		state = ASP_ACTIVATING;
	/* An ASP that is down is told of no destination that comes back. */
	if (state == ASP_DOWN)
		memset(&association->unavailable, 0, sizeof(association->unavailable));
	association->state = state;
	association->deadline = states[state].timer_ms ? association->now_ms + states[state].timer_ms : 0;
	if (states[state].on_entry)
		states[state].on_entry(association);
}

void asp_start(struct association *association, bool up_is_sent)
{
	if (up_is_sent)
		association->deadline = association->now_ms + T_ACK_MS;
	else
		enter(association, ASP_DOWN);
}

void asp_expire(struct association *association)
{
	if (association->deadline && association->deadline <= association->now_ms)
		enter(association, states[association->state].on_expiry);
}

static enum event notified(const struct association *association, const struct m3ua_message *notify)
{
	if (!association_is_concerned(association, notify))
		return NO_EVENT;
	switch (m3ua_number(notify->parameters, M3UA_IEI_STATUS)) {
	case STATUS(STATCHG, AS_ACT):
		return AS_IS_SERVED;
	case STATUS(STATCHG, AS_INACT):
	case STATUS(STATCHG, AS_PEND):
		return AS_NEEDS_AN_ASP;
	case STATUS(OTHER, OT_INS_RES):
		return association->state == ASP_ACTIVE ? NO_EVENT : AS_NEEDS_AN_ASP;
	case STATUS(OTHER, OT_ALT_ASP_ACT):
		return ALTERNATE_IS_ACTIVE;
	default:
		return NO_EVENT;
	}
}

/* A key that was registered before is answered with its context too (4.4.1). */
static void take_contexts(struct association *association, struct octets results)
{
	struct octets result;

	while (m3ua_next(&results, M3UA_IEI_REG_RESULT, &result)) {
		uint32_t key = m3ua_number(result, M3UA_IEI_LOC_RKEY_ID) - 1;
		uint32_t status = m3ua_number(result, M3UA_IEI_REG_STATUS);

		if (status != M3UA_RKM_REG_SUCCESS && status != M3UA_RKM_REG_ERR_RKEY_ALRDY_REGD)
			association->callbacks->notice(association->user,
						       "the gateway will not register a routing key");
		else if (key < association->config.key_count)
			association->contexts[key] = m3ua_number(result, M3UA_IEI_ROUTE_CTX);
	}
}

static enum event event_of(const struct association *association, const struct m3ua_message *message)
{
	switch (message->kind) {
	case M3UA_ASP_UP_ACK:
		return UP_ACK;
	case M3UA_ASP_DOWN_ACK:
		return DOWN_ACK;
	case M3UA_ASP_ACTIVE_ACK:
		return ACTIVE_ACK;
	case M3UA_ASP_INACTIVE_ACK:
		return INACTIVE_ACK;
	case M3UA_NOTIFY:
		return notified(association, message);
	case M3UA_REG_RSP:
		return REGISTRATION_RESULT;
	default:
		return ERROR;
	}
}

void asp_receive(struct association *association, const struct m3ua_message *message)
{
	enum event event = event_of(association, message);

	if (event == REGISTRATION_RESULT)
		take_contexts(association, message->parameters);
	/* 4.3.4.1 */
	if (event == UP_ACK && association->state == ASP_ACTIVE)
		association_send_error(association, message, M3UA_ERR_UNEXPECTED_MSG);
	for (size_t i = 0; i < ARRAY_SIZE(transitions); i++) {
		if (transitions[i].event != event || !(transitions[i].from & BIT(association->state)))
			continue;
		if (transitions[i].notice)
			association->callbacks->notice(association->user, transitions[i].notice);
		enter(association, transitions[i].to);
		return;
	}
}
