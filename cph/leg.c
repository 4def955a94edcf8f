/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Legs, and what is attached to them. */
#include "cph/service.h"

#include <stdlib.h>

struct leg *leg_new(struct csa *csa, uint8_t id)
{
	struct leg *leg = runtime_alloc(csa_runtime(csa), sizeof(*leg));

	if (!leg)
		return NULL;
	leg->csa = csa;
	leg->id = id;
	leg->arming.no_answer_ms = -1;
	INIT_LLIST_HEAD(&leg->attachments);
	llist_add_tail(&leg->node, &csa->future_legs);
	return leg;
}

void leg_end(struct leg *leg, uint8_t cause)
{
	if (leg->ended)
		return;
	leg->ended = true;
	leg->cause = cause;
	leg_notify(leg, LEG_ENDED);
}

void leg_hang_up(struct leg *leg, uint8_t cause)
{
	timer_stop(&csa_runtime(leg->csa)->timers, &leg->timer);
	if (!leg->port)
		return;
	LOG_LEG(leg, INFO, "releasing with cause %u", cause);
	port_release(leg->port, cause);
	leg->port = NULL;
}

void leg_drop(struct leg *leg, uint8_t cause)
{
	if (leg->dropped)
		return;
	leg->dropped = true;
	leg_end(leg, cause);
	leg_notify(leg, LEG_DROPPED);
	leg_hang_up(leg, cause);
	leg_disarm(leg, leg_armed(leg));
	call_info_free(&leg->info);
	free(leg->feature_code);
	leg->feature_code = NULL;
	segment_remove_leg(leg);
	llist_add(&leg->node, &leg->csa->cph->dropped);
}

void leg_answer(struct leg *leg)
{
	if (!leg->is_calling || leg->answered || !leg->port)
		return;
	leg->answered = true;
	leg->answered_at = runtime_now(csa_runtime(leg->csa));
	leg->bcsm.pic = PIC_OF(pic_half(leg->bcsm.pic), ACTIVE);
	leg_send(leg, BARE_SIGNAL(SIGNAL_ANSWER));
	leg_notify(leg, LEG_ANSWERED);
}

void leg_send(struct leg *leg, const struct signal *signal)
{
	if (!leg->port)
		return;
	if (leg->port->endpoint && signal_infos[signal->type].out)
		LOG_LEG(leg, INFO, "sending %s", signal_infos[signal->type].out);
	port_send(leg->port, signal);
}

struct leg *leg_partner(const struct leg *leg)
{
	const struct segment *segment = leg->segment;
	struct leg *first, *last;

	if (!segment || segment->is_conference)
		return NULL;
	first = llist_first_entry(&segment->legs, struct leg, node);
	last = llist_last_entry(&segment->legs, struct leg, node);
	if (first->node.next != &last->node)
		return NULL;
	return first == leg ? last : first;
}

void leg_attach(struct leg *leg, struct attachment *attachment, const struct attachment_ops *ops)
{
	attachment->ops = ops;
	attachment->leg = leg;
	llist_add_tail(&attachment->node, &leg->attachments);
	csa_touch(leg->csa);
}

void leg_detach(struct attachment *attachment)
{
	llist_del(&attachment->node);
	csa_touch(attachment->leg->csa);
}

struct attachment *leg_attachment(const struct leg *leg, const struct attachment_ops *ops)
{
	struct attachment *attachment;

	llist_for_each_entry(attachment, &leg->attachments, node) {
		if (attachment->ops == ops)
			return attachment;
	}
	return NULL;
}

void leg_notify(struct leg *leg, enum leg_event event)
{
	struct cph *cph = leg->csa->cph;
	struct attachment *attachment, *next;

	llist_for_each_entry_safe(attachment, next, &leg->attachments, node)
		attachment->ops->notify(attachment, event);
	for_each_service(cph, i, leg_event)
		cph->services[i]->leg_event(cph->service_states[i], leg, event);
}
