/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The keys that a party presses, however they come. They go to ssfd, and to whoever hears the party. */
#include <string.h>

#include "adapters/sip/adapter.h"

#include "adapters/sip/audio/audio.h"
#include "base/text.h"

/* A phone may send a key in two ways at once. For so long after a key, only the way that it came by counts. */
#define ONE_SOURCE_MS 1500
/* A code whose next key takes longer was none. */
#define CODE_PAUSE_MS 3000

static void indicate_key(struct sip_leg *leg, char key);

/* With --audio. Without, the INFO itself goes on. */
static void pass_on(struct sip_leg *leg, const char *keys)
{
	struct sip_leg *other;

	if (!leg->voice)
		return;
	llist_for_each_entry(other, &leg->adapter->legs, node) {
		struct sip_leg *twin =
			other->voice && other->is_hairpin ? leg_with_ref(leg->adapter, other->twin) : NULL;

		if (!other->voice || !audio_reaches(leg, other) || (twin && twin->keypad.is_passing))
			continue;
		for (const char *key = keys; *key; key++) {
			if (!other->is_hairpin)
				rtp_queue_key(&other->voice->sender, *key);
			else if (twin)
				indicate_key(twin, *key);
		}
	}
}

/* A caller may be keying into a service of the call that its own was forwarded to. */
static void pass_to_attempt(struct sip_leg *leg, char key)
{
	struct sip_leg *attempt = leg_with_ref(leg->adapter, leg->attempt);
	struct sip_leg *twin = attempt && !attempt->answered ? leg_with_ref(leg->adapter, attempt->twin) : NULL;

	if (twin && !twin->keypad.is_passing)
		indicate_key(twin, key);
	else if (attempt && !attempt->answered && attempt->voice && !attempt->is_hairpin)
		rtp_queue_key(&attempt->voice->sender, key);
}

static bool is_heard(const struct sip_leg *leg)
{
	const struct sip_leg *other;

	llist_for_each_entry(other, &leg->adapter->legs, node) {
		if (other->voice && audio_reaches(leg, other))
			return true;
	}
	return false;
}

static void give_up_code(struct sip_leg *leg)
{
	struct keypad *keypad = &leg->keypad;

	su_timer_reset(keypad->timer);
	if (!keypad->is_code_private)
		pass_on(leg, keypad->code);
	*keypad->code = '\0';
}

static void code_pauses(struct adapter *adapter UNUSED, su_timer_t *timer UNUSED, void *leg)
{
	give_up_code(leg);
}

/*
 * Most phones cannot send a flash, and none a flash with digits, so *CODE# stands for one. Its keys are held back from
 * the other party. Returns false for a key that is no part of one.
 */
static bool takes_as_code(struct sip_leg *leg, char key)
{
	struct keypad *keypad = &leg->keypad;
	bool is_private = !leg->voice || !is_heard(leg);

	if (key == '*' || (key != '#' && strlen(keypad->code) > MAX_DIGITS) || (keypad->is_code_private && !is_private))
		give_up_code(leg);
	if (key != '*' && !*keypad->code)
		return false;
	if (key == '#') {
		leg_indicate(leg, "ServiceFeatureInd", keypad->code[1] ? "digits" : NULL, keypad->code + 1);
		*keypad->code = '\0';
		return true;
	}
	keypad->is_code_private = is_private;
	text_append(keypad->code, sizeof(keypad->code), "%c", key);
	if (leg->voice)
		su_timer_set_interval(keypad->timer, code_pauses, leg, CODE_PAUSE_MS);
	return true;
}

/* On SigCon, B and C would stand for * and #, so the keys A to D are not for ssfd. */
static void indicate_key(struct sip_leg *leg, char key)
{
	const char digits[] = { key, '\0' };
	bool is_digit = !strchr("ABCD", key);

	leg->keypad.is_passing = true;
	if (key == KEY_FLASH) {
		leg_indicate(leg, "ServiceFeatureInd", NULL, NULL);
	} else if (leg->keypad.dialling && is_digit) {
		leg->keypad.dialling = key != '#';
		leg_indicate(leg, key == '#' ? "AddressEndInd" : "SubsequentAddressInd", key == '#' ? NULL : "digits",
			     digits);
	} else {
		if (is_digit)
			leg_indicate(leg, "DataInd", "digits", digits);
		if (!is_digit || leg->is_hairpin || !takes_as_code(leg, key)) {
			pass_on(leg, digits);
			pass_to_attempt(leg, key);
		}
	}
	leg->keypad.is_passing = false;
}

void keypad_press(struct sip_leg *leg, char key, enum key_source source)
{
	struct keypad *keypad = &leg->keypad;
	su_time_t now = su_now();

	if (source != keypad->source && su_duration(now, keypad->time) < ONE_SOURCE_MS)
		return;
	keypad->source = source;
	keypad->time = now;
	indicate_key(leg, key);
}

int keypad_receive(struct sip_leg *leg, const sip_t *info)
{
	struct sip_leg *peer = media_peer(leg), *resource = leg_with_ref(leg->adapter, leg->media.resource);
	struct sip_leg *listener = peer ? peer : resource;
	char key;

	if (!info_holds_key(info))
		return info->sip_payload && info->sip_payload->pl_len ? 415 : 200;
	key = key_of_info(info);
	if (!key)
		return 400;
	keypad_press(leg, key, KEY_BY_INFO);
	if (!leg->voice && key != KEY_FLASH && listener && listener->confirmed)
		dialog_pass_info(listener, info);
	return 200;
}
