/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sccp/sclc.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/sccp/scmg.h"

struct reassembly {
	struct hash_node by_key;
	struct llist_head node;
	struct timer timer;
	struct sclc *sclc;
	struct sclc_label from;
	struct sccp_message first; /* its data is the start of `data` */
	uint8_t remaining;
	size_t length;
	uint8_t data[];
};

void sclc_init(struct sclc *sclc, const struct sclc_user *callbacks, void *user)
{
	*sclc = (struct sclc){
		.reassembly_ms = 10000, .max_reassemblies = 1000, .test_ms = 10000, .callbacks = callbacks, .user = user
	};
	INIT_LLIST_HEAD(&sclc->all_reassemblies);
	timers_init(&sclc->timers);
}

/*
 * An address that is routed on its SSN names the node itself (Q.714, 2.2), whichever node has passed the message on.
 * That a point code of 0, or one without a route, is passed over is ours: peers on a direct link often get it wrong.
 */
static uint32_t destination(const struct sclc *sclc, struct sclc_label to, const struct sccp_party *called)
{
	int own = sccp_party_routes_on_ssn(called) ? sccp_party_point_code(called) : -1;

	if (own <= 0 || (uint32_t)own == to.point_code || !sclc->callbacks->knows_route)
		return to.point_code;
	return sclc->callbacks->knows_route(sclc->user, own) ? (uint32_t)own : to.point_code;
}

bool sclc_transfer(struct sclc *sclc, struct sclc_label to, const struct sccp_message *message)
{
	uint8_t octets[SCCP_MAX_MESSAGE];
	size_t length = sccp_message_encode(message, octets);

	to.point_code = destination(sclc, to, &message->called);
	return length && sclc->callbacks->transfer(sclc->user, to, (struct octets){ octets, length });
}

/* Q.714, 4.1.1.2: as few segments as will do, of about one size. Only the first asks to be returned. */
static bool send_segments(struct sclc *sclc, struct sclc_label to, const struct sccp_message *whole)
{
	size_t capacity = sccp_segment_capacity(whole), count = (whole->data.length + capacity - 1) / capacity;
	struct sccp_message segment = *whole;
	struct octets rest = whole->data;

	if (count > SCCP_MAX_SEGMENTS)
		return false;
	segment.type = SCCP_XUDT;
	segment.in_sequence = true;
	segment.segmentation = (struct sccp_segmentation){
		.present = true,
		.first = true,
		.in_sequence = whole->in_sequence,
		.reference = sclc->next_reference++ & 0xffffff,
	};
	for (; count; count--) {
		segment.data = (struct octets){ rest.data, (rest.length + count - 1) / count };
		segment.segmentation.remaining = count - 1;
		if (!sclc_transfer(sclc, to, &segment))
			return false;
		rest = (struct octets){ rest.data + segment.data.length, rest.length - segment.data.length };
		segment.segmentation.first = false;
		segment.return_on_error = false;
	}
	return true;
}

bool sclc_may_send(const struct sclc *sclc, struct sclc_label to, const struct sccp_party *called)
{
	return !sclc->prohibited_count || !scmg_is_prohibited(sclc, destination(sclc, to, called), called);
}

bool sclc_send(struct sclc *sclc, struct sclc_label to, const struct sccp_message *message)
{
	return message->data.length <= sccp_capacity(message) ? sclc_transfer(sclc, to, message)
							      : send_segments(sclc, to, message);
}

/* Q.714, 4.2. What came over IP may be too long for a signal unit, and goes back without its end. */
static void give_back(struct sclc *sclc, struct sclc_label from, const struct sccp_message *message, uint8_t cause)
{
	struct sccp_message returned = *message;

	if (!message->return_on_error)
		return;
	returned.type = sccp_is_extended(message) ? SCCP_XUDTS : SCCP_UDTS;
	returned.return_cause = cause;
	returned.called = message->calling;
	returned.calling = message->called;
	if (returned.data.length > sccp_capacity(&returned))
		returned.data.length = sccp_capacity(&returned);
	sclc_transfer(sclc, from, &returned);
}

static void reassembly_unlink(struct reassembly *reassembly)
{
	timer_stop(&reassembly->sclc->timers, &reassembly->timer);
	hash_remove(&reassembly->sclc->reassemblies, &reassembly->by_key);
	llist_del(&reassembly->node);
}

static void reassembly_fail(struct reassembly *reassembly, const char *reason)
{
	struct sclc *sclc = reassembly->sclc;

	reassembly_unlink(reassembly);
	sclc->callbacks->dropped(sclc->user, reassembly->from, SCLC_NOT_REASSEMBLED, reason);
	give_back(sclc, reassembly->from, &reassembly->first, SCCP_ERROR_IN_TRANSPORT);
	free(reassembly);
}

static void reassembly_expired(struct timer *timer)
{
	reassembly_fail(container_of(timer, struct reassembly, timer), "the remaining segments did not come in time");
}

void sclc_clear(struct sclc *sclc)
{
	struct reassembly *reassembly;

	while ((reassembly = llist_take_entry(&sclc->all_reassemblies, struct reassembly, node))) {
		reassembly_unlink(reassembly);
		free(reassembly);
	}
	hash_clear(&sclc->reassemblies);
	scmg_clear(sclc);
}

/* Segments belong together if their origin, calling address and reference are the same. */
static uint64_t reassembly_key(struct sclc_label from, const struct sccp_message *segment)
{
	uint64_t key = (uint64_t)from.point_code << 32 | segment->segmentation.reference << 8;

	for (size_t i = 0; i < segment->calling.length; i++)
		key = hash_step(key, segment->calling.octets[i]);
	return key;
}

static struct reassembly *reassembly_find(struct sclc *sclc, struct sclc_label from, const struct sccp_message *segment)
{
	struct hash_node *node = hash_find(&sclc->reassemblies, reassembly_key(from, segment));

	for (; node; node = hash_find_next(node)) {
		struct reassembly *reassembly = container_of(node, struct reassembly, by_key);

		if (reassembly->from.point_code == from.point_code &&
		    reassembly->first.segmentation.reference == segment->segmentation.reference &&
		    sccp_party_equal(&reassembly->first.calling, &segment->calling))
			return reassembly;
	}
	return NULL;
}

static void reassembly_begin(struct sclc *sclc, struct sclc_label from, const struct sccp_message *first)
{
	uint8_t remaining = first->segmentation.remaining;
	bool full = sclc->reassemblies.count >= sclc->max_reassemblies;
	struct reassembly *reassembly = full ? NULL : malloc(sizeof(*reassembly) + (remaining + 1) * SCCP_MAX_DATA);

	if (!reassembly) {
		sclc->callbacks->dropped(sclc->user, from, SCLC_NOT_REASSEMBLED,
					 full ? "too many messages are being reassembled" : "out of memory");
		give_back(sclc, from, first, SCCP_CANNOT_REASSEMBLE);
		return;
	}
	*reassembly = (struct reassembly){
		.sclc = sclc, .from = from, .first = *first, .remaining = remaining, .length = first->data.length
	};
	reassembly->first.data.data = memcpy(reassembly->data, first->data.data, first->data.length);
	hash_insert(&sclc->reassemblies, &reassembly->by_key, reassembly_key(from, first));
	llist_add_tail(&reassembly->node, &sclc->all_reassemblies);
	timer_start(&sclc->timers, &reassembly->timer, sclc->reassembly_ms, reassembly_expired);
}

static void reassembly_add(struct reassembly *reassembly, const struct sccp_message *segment)
{
	struct sclc *sclc = reassembly->sclc;
	struct sccp_message *whole = &reassembly->first;

	if (segment->segmentation.remaining != reassembly->remaining - 1) {
		reassembly_fail(reassembly, "a segment came out of sequence");
		return;
	}
	memcpy(reassembly->data + reassembly->length, segment->data.data, segment->data.length);
	reassembly->length += segment->data.length;
	if (--reassembly->remaining)
		return;
	reassembly_unlink(reassembly);
	whole->data.length = reassembly->length;
	whole->in_sequence = whole->segmentation.in_sequence;
	sclc->callbacks->deliver(sclc->user, reassembly->from, whole);
	free(reassembly);
}

static void receive_segment(struct sclc *sclc, struct sclc_label from, const struct sccp_message *segment)
{
	struct reassembly *reassembly = reassembly_find(sclc, from, segment);

	if (!segment->segmentation.first) {
		if (reassembly)
			reassembly_add(reassembly, segment);
		else
			sclc->callbacks->dropped(sclc->user, from, SCLC_NOT_REASSEMBLED, "a segment has no first one");
		return;
	}
	if (reassembly)
		reassembly_fail(reassembly, "its reference was used for another first segment");
	if (segment->segmentation.remaining)
		reassembly_begin(sclc, from, segment);
	else
		sclc->callbacks->deliver(sclc->user, from, segment);
}

bool sclc_serves(const struct sclc *sclc, uint8_t ssn)
{
	return !sclc->ssn || ssn == sclc->ssn || sclc->further_ssns[ssn];
}

void sclc_receive(struct sclc *sclc, struct sclc_label from, struct octets message)
{
	struct sccp_message decoded;
	const char *flaw = sccp_message_decode(message, &decoded);
	uint8_t ssn;

	if (flaw) {
		sclc->callbacks->dropped(sclc->user, from, SCLC_MALFORMED, flaw);
		return;
	}
	ssn = sccp_party_ssn(&decoded.called);
	if (ssn == SCCP_SSN_MANAGEMENT) {
		if (!sccp_is_returned(&decoded))
			scmg_receive(sclc, from, &decoded);
	} else if (ssn && !sclc_serves(sclc, ssn)) {
		sclc->callbacks->dropped(sclc->user, from, SCLC_UNEQUIPPED, "it is for another subsystem");
		give_back(sclc, from, &decoded, SCCP_UNEQUIPPED_USER);
		if (!decoded.segmentation.present || decoded.segmentation.first)
			scmg_report_absent(sclc, from, ssn);
	} else if (decoded.segmentation.present && !sccp_is_returned(&decoded)) {
		receive_segment(sclc, from, &decoded);
	} else if (!decoded.segmentation.present || decoded.segmentation.first) {
		/* Of the segments that come back, only the first tells which message it was. */
		sclc->callbacks->deliver(sclc->user, from, &decoded);
	}
}

void sclc_set_time(struct sclc *sclc, uint64_t now_ms)
{
	while (timers_fire_next(&sclc->timers, now_ms))
		;
}

uint64_t sclc_next_deadline(const struct sclc *sclc)
{
	return timers_next(&sclc->timers);
}
