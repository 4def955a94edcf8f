/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The life of a leg. Once it is released its ref is free, but it stays until its dialog is closed. */
#include <stdlib.h>

#include "adapters/sip/adapter.h"

#include "adapters/sip/audio/audio.h"

#define MAX_CALLER_REF INT32_MAX

static void leg_free(struct sip_leg *leg)
{
	if (!leg->released)
		hash_remove(&leg->adapter->legs_by_ref, &leg->by_ref);
	llist_del(&leg->node);
	leg->adapter->leg_count--;
	voice_close(leg);
	dialog_free(leg);
	su_timer_destroy(leg->soon);
	su_timer_destroy(leg->pause);
	su_timer_destroy(leg->grace);
	su_timer_destroy(leg->guard);
	su_timer_destroy(leg->keypad.timer);
	su_timer_destroy(leg->session.timer);
	free(leg->media.theirs);
	free(leg->media.ours);
	free(leg);
}

static uint32_t free_ref(struct adapter *adapter)
{
	do
		adapter->last_ref = adapter->last_ref % MAX_CALLER_REF + 1;
	while (leg_with_ref(adapter, adapter->last_ref));
	return adapter->last_ref;
}

static su_timer_t *new_timer(struct adapter *adapter)
{
	return su_timer_create(su_root_task(adapter->root), 0);
}

struct sip_leg *leg_new(struct adapter *adapter, uint32_t ref, bool is_hairpin)
{
	struct sip_leg *leg = malloc(sizeof(*leg));

	if (!leg)
		return NULL;
	*leg = (struct sip_leg){ .adapter = adapter,
				 .ref = ref ? ref : free_ref(adapter),
				 .serial = ++adapter->last_serial,
				 .max_forwards = USUAL_MAX_FORWARDS,
				 .is_hairpin = is_hairpin,
				 .soon = new_timer(adapter),
				 .pause = new_timer(adapter),
				 .grace = new_timer(adapter),
				 .guard = new_timer(adapter),
				 .keypad.timer = new_timer(adapter),
				 .session.timer = new_timer(adapter) };
	llist_add_tail(&leg->node, &adapter->legs);
	adapter->leg_count++;
	hash_insert(&adapter->legs_by_ref, &leg->by_ref, leg->ref);
	if (leg->soon && leg->pause && leg->grace && leg->guard && leg->keypad.timer && leg->session.timer &&
	    (!adapter->audio || voice_open(leg)))
		return leg;
	leg_free(leg);
	return NULL;
}

void leg_become_hairpin(struct sip_leg *leg)
{
	leg->is_hairpin = true;
	leg->media.previewed = false;
	dialog_free(leg);
	if (leg->voice)
		voice_lose_party(leg->voice);
}

struct sip_leg *leg_with_ref(const struct adapter *adapter, uint32_t ref)
{
	struct hash_node *node = hash_find(&adapter->legs_by_ref, ref);

	return node ? container_of(node, struct sip_leg, by_ref) : NULL;
}

static void do_what_is_due(struct adapter *adapter UNUSED, su_timer_t *timer UNUSED, void *user)
{
	struct sip_leg *leg = user;

	if (leg->released) {
		if (dialog_wind_up(leg))
			leg_free(leg);
	} else if (!leg->is_hairpin) {
		media_settle(leg);
		session_refresh(leg);
	}
}

static void touch_only(struct sip_leg *leg)
{
	if (leg && !su_timer_is_set(leg->soon))
		su_timer_set_interval(leg->soon, do_what_is_due, leg, 0);
}

void leg_touch(struct sip_leg *leg)
{
	touch_only(leg);
	leg_touch_others(leg);
}

void leg_touch_others(const struct sip_leg *leg)
{
	const struct sip_leg *twin = leg_with_ref(leg->adapter, leg->twin);

	touch_only(leg_with_ref(leg->adapter, media_wanted_ref(leg)));
	touch_only(twin ? leg_with_ref(leg->adapter, media_wanted_ref(twin)) : NULL);
	touch_only(leg_with_ref(leg->adapter, leg->media.hears));
	touch_only(leg_with_ref(leg->adapter, leg->media.resource));
}

static void time_is_up(struct adapter *adapter UNUSED, su_timer_t *timer UNUSED, void *leg)
{
	leg_touch(leg);
}

void leg_touch_after(struct sip_leg *leg, su_timer_t *timer, unsigned int ms)
{
	su_timer_set_interval(timer, time_is_up, leg, ms);
}

static void guard_expired(struct adapter *adapter UNUSED, su_timer_t *timer UNUSED, void *user)
{
	struct sip_leg *leg = user;

	LOG_LEG(leg, LEVEL_NOTICE, "the party has stopped responding");
	if (leg->released)
		leg_free(leg);
	else
		leg_hang_up(leg, CAUSE_TIMER_EXPIRY);
}

/* It runs a little longer than the stack's own timers, which have more to say. */
void leg_guard(struct sip_leg *leg)
{
	su_timer_set_interval(leg->guard, guard_expired, leg, TRANSACTION_MS + NTA_SIP_T2);
}

static void indicate(struct adapter *adapter, uint32_t ref, const char *name, const char *key, const char *value)
{
	char text[NUMBER_TEXT_SIZE];
	const struct ssf_param params[] = { { "ref", text_from_number(ref, text) }, { key, value } };

	link_send(adapter, &(struct ssf_primitive){ name, params, key ? 2 : 1 });
}

void leg_indicate(struct sip_leg *leg, const char *name, const char *key, const char *value)
{
	if (!leg->released)
		indicate(leg->adapter, leg->ref, name, key, value);
}

void ref_release(struct adapter *adapter, uint32_t ref, int cause)
{
	char text[NUMBER_TEXT_SIZE];

	indicate(adapter, ref, "ReleaseInd", "cause", text_from_number(cause, text));
}

void leg_close(struct sip_leg *leg, int cause)
{
	if (!leg->released) {
		hash_remove(&leg->adapter->legs_by_ref, &leg->by_ref);
		leg->released = true;
		leg->cause = cause;
		leg_guard(leg);
		voice_close(leg);
		hairpin_close(leg, cause);
	}
	leg_touch(leg);
}

void leg_hang_up(struct sip_leg *leg, int cause)
{
	if (!leg->released)
		ref_release(leg->adapter, leg->ref, cause);
	leg_close(leg, cause);
}

int legs_refusal(const struct adapter *adapter)
{
	if (adapter->stopping || adapter->link.state < LINK_ATTACHING)
		return CAUSE_TEMPORARY_FAILURE;
	return adapter->leg_count >= adapter->options.max_legs ? CAUSE_CONGESTION : 0;
}

void legs_release(struct adapter *adapter, int cause)
{
	struct sip_leg *leg;

	llist_for_each_entry(leg, &adapter->legs, node)
		leg_hang_up(leg, cause);
}

void legs_free(struct adapter *adapter)
{
	struct sip_leg *leg, *next;

	llist_for_each_entry_safe(leg, next, &adapter->legs, node)
		leg_free(leg);
	hash_clear(&adapter->legs_by_ref);
}
