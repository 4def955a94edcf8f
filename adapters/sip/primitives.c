/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The primitives that come from ssfd; see ssf-sigcon(7). Those that SIP has no form for are ignored. */
#include <string.h>

#include "adapters/sip/adapter.h"

#include "adapters/sip/audio/audio.h"
#include "protocol/sigcon/signal.h"

static uint32_t number_in(const char *text)
{
	int64_t number;

	return text && text_to_number(text, 1, UINT32_MAX, &number) ? number : 0;
}

static uint32_t number_of(const struct ssf_primitive *primitive, const char *key)
{
	return number_in(ssf_primitive_get(primitive, key));
}

static void receive_answer(struct sip_leg *leg, const struct ssf_primitive *primitive UNUSED)
{
	leg->answered = true;
	leg->keypad.dialling = leg->is_told_of_ringing = false;
	if (leg->is_hairpin)
		hairpin_answer(leg);
}

static void receive_release(struct sip_leg *leg, const struct ssf_primitive *primitive)
{
	uint32_t cause = number_of(primitive, "cause");

	leg_close(leg, cause && cause <= CAUSE_MAX ? cause : CAUSE_NORMAL_UNSPECIFIED);
}

/* `event` is what a hairpin tells ssfd. */
static void tell_caller(struct sip_leg *leg, const char *event, uint32_t source, bool wants_media)
{
	leg->is_told_of_ringing = !strcmp(event, "alerting") && !leg_with_ref(leg->adapter, source) && !leg->answered;
	if (leg->is_hairpin)
		hairpin_progress(leg, event);
	else
		caller_progress(leg, strcmp(event, "alerting") ? 183 : 180, source, wants_media);
}

static void receive_progress(struct sip_leg *leg, const struct ssf_primitive *primitive)
{
	const char *event = ssf_primitive_get(primitive, "event");
	struct sip_leg *resource = leg_with_ref(leg->adapter, number_of(primitive, "from"));

	if (!event)
		return;
	leg->keypad.dialling = !strcmp(event, "more-digits");
	if (resource) {
		leg->media.resource = resource->ref;
		resource->media.resource = leg->ref;
		tell_caller(leg, "inband", resource->ref, true);
	} else if (!strcmp(event, "stop")) {
		leg->media.resource = 0;
	} else if (text_to_choice(event, "alerting|progress|inband") >= 0) {
		tell_caller(leg, event, leg->attempt, !strcmp(event, "inband"));
	} else if (text_to_choice(event, "more-digits|announcement|collect|record") >= 0) {
		/* Even if we play nothing, this opens the early dialog in which a caller can send INFO. */
		tell_caller(leg, "inband", 0, true);
	}
	if (leg->voice)
		prompts_take_event(leg, event, primitive);
}

/* Without --audio, of a conference the two legs that came first hear each other, and the others nobody. */
static uint32_t choose_whom_to_hear(const struct sip_leg *leg, const char *refs)
{
	const struct sip_leg *oldest = NULL;
	char ref[NUMBER_TEXT_SIZE];
	size_t older = 0;

	while (refs && text_next_item(&refs, ref, sizeof(ref))) {
		const struct sip_leg *other = leg_with_ref(leg->adapter, number_in(ref));

		if (!other) /* It has just hung up, and ssfd will say what follows. */
			return number_in(ref);
		older += other->serial < leg->serial;
		if (!oldest || other->serial < oldest->serial)
			oldest = other;
	}
	return oldest && older < 2 ? oldest->ref : 0;
}

static void receive_topology(struct sip_leg *leg, const struct ssf_primitive *primitive)
{
	if (leg->voice) {
		audio_set_group(leg, primitive_number(primitive, "group", INT64_MAX, 0));
		return;
	}
	leg->media.hears = choose_whom_to_hear(leg, ssf_primitive_get(primitive, "hears"));
	if (!leg->media.hears && number_of(primitive, "others"))
		LOG_LEG(leg, LEVEL_NOTICE, "is on hold: only two parties, both on this ssf-sip, can be joined");
}

static const struct handler {
	const char *name;
	void (*receive)(struct sip_leg *leg, const struct ssf_primitive *primitive);
} handlers[] = {
	{ "CallProgressReq", receive_progress },
	{ "SetupResp", receive_answer },
	{ "TopologyReq", receive_topology },
	{ "ReleaseReq", receive_release },
};

void primitive_receive(struct adapter *adapter, const struct ssf_primitive *primitive)
{
	uint32_t ref = number_of(primitive, "ref");
	struct sip_leg *leg = leg_with_ref(adapter, ref);

	if (ref && !leg && !strcmp(primitive->name, "SetupReq"))
		callee_call(adapter, ref, leg_with_ref(adapter, number_of(primitive, "origin")), primitive);
	for (size_t i = 0; leg && i < ARRAY_SIZE(handlers); i++) {
		if (strcmp(primitive->name, handlers[i].name) != 0)
			continue;
		leg_touch_others(leg);
		handlers[i].receive(leg, primitive);
		leg_touch(leg);
	}
}
