/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/service.h"

#include <stdlib.h>

bool cph_init(struct cph *cph, struct runtime *runtime, struct inap *inap, const struct service *const *services)
{
	*cph = (struct cph){ .runtime = runtime, .inap = inap, .services = services };
	sigcon_init(&cph->sigcon, runtime, &cph_sigcon_user);
	INIT_LLIST_HEAD(&cph->csas);
	INIT_LLIST_HEAD(&cph->touched);
	INIT_LLIST_HEAD(&cph->dropped);
	for (size_t i = 0; services[i]; i++) {
		cph->service_states[i] = runtime_alloc(runtime, services[i]->state_size + 1);
		if (!cph->service_states[i] || (services[i]->start && !services[i]->start(cph, cph->service_states[i])))
			return false;
	}
	return true;
}

void cph_free(struct cph *cph)
{
	for (size_t i = 0; i < MAX_SERVICES && cph->service_states[i]; i++) {
		if (cph->services[i]->stop)
			cph->services[i]->stop(cph->service_states[i]);
		free(cph->service_states[i]);
	}
	sigcon_free(&cph->sigcon);
}

void *service_state(const struct cph *cph, const struct service *service)
{
	size_t i = 0;

	while (cph->services[i] != service)
		i++;
	return cph->service_states[i];
}

void cph_deliver_signals(struct cph *cph)
{
	while (sigcon_deliver_next(&cph->sigcon))
		;
}

bool cph_settle(struct cph *cph)
{
	struct csa *csa;

	cph_deliver_signals(cph);
	csa = llist_take_entry(&cph->touched, struct csa, touched);
	if (csa)
		csa_settle(csa);
	return csa;
}

bool cph_follow_up(struct cph *cph)
{
	for_each_service(cph, i, follow_up) {
		if (cph->services[i]->follow_up(cph->service_states[i]))
			return true;
	}
	return false;
}

/* Calls, CSAs, segments and legs all begin with their list node. */
void cph_free_dropped(struct cph *cph)
{
	for (struct llist_head *node; (node = llist_take(&cph->dropped));)
		free(node);
}
