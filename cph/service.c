/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/service.h"

void *service_state(const struct cph *cph, const struct service *service)
{
	size_t i = 0;

	while (cph->services[i] != service)
		i++;
	return cph->service_states[i];
}

void leg_attach(struct leg *leg, struct attachment *attachment, const struct attachment_ops *ops)
{
	attachment->ops = ops;
	attachment->leg = leg;
	llist_add_tail(&attachment->node, &leg->attachments);
	csa_touch(leg_csa(leg));
}

void leg_detach(struct attachment *attachment)
{
	llist_del(&attachment->node);
	csa_touch(leg_csa(attachment->leg));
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

void services_notify(struct leg *leg, enum leg_event event)
{
	struct cph *cph = leg_csa(leg)->cph;
	struct attachment *attachment, *next;

	llist_for_each_entry_safe(attachment, next, &leg->attachments, node)
		attachment->ops->notify(attachment, event);
	for_each_service(cph, i, leg_event)
		cph->services[i]->leg_event(cph->service_states[i], leg, event);
}

void leg_retire_invoke_id(struct leg *leg, int invoke_id)
{
	struct attachment *attachment;

	llist_for_each_entry(attachment, &leg->attachments, node) {
		if (attachment->ops->retire)
			attachment->ops->retire(attachment, invoke_id);
	}
}

bool services_owe_party(const struct leg *leg)
{
	const struct attachment *attachment;

	llist_for_each_entry(attachment, &leg->attachments, node) {
		if (attachment->ops->owes_party && attachment->ops->owes_party(attachment))
			return true;
	}
	return false;
}
