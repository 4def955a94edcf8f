/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The keys that a party presses, each in an INFO. They go to ssfd, and to whoever the party hears. */
#include <string.h>

#include "adapters/sip/adapter.h"

#include "base/text.h"

/* Most phones cannot send a flash, and none a flash with digits, so *CODE# stands for one. */
static void watch_for_code(struct sip_leg *leg, char key)
{
	struct keypad *keypad = &leg->keypad;

	if (key == '*') {
		keypad->in_code = true;
		*keypad->code = '\0';
	} else if (key == '#' && keypad->in_code) {
		keypad->in_code = false;
		leg_indicate(leg, "ServiceFeatureInd", *keypad->code ? "digits" : NULL, keypad->code);
	} else {
		keypad->in_code &= strlen(keypad->code) < MAX_DIGITS;
		text_append(keypad->code, sizeof(keypad->code), "%c", key);
	}
}

static void indicate_digit(struct sip_leg *leg, char key)
{
	const char digits[] = { key, '\0' };

	if (leg->keypad.dialling && key == '#') {
		leg->keypad.dialling = false;
		leg_indicate(leg, "AddressEndInd", NULL, NULL);
	} else if (leg->keypad.dialling) {
		leg_indicate(leg, "SubsequentAddressInd", "digits", digits);
	} else {
		leg_indicate(leg, "DataInd", "digits", digits);
		watch_for_code(leg, key);
	}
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
	if (key == KEY_FLASH) {
		leg_indicate(leg, "ServiceFeatureInd", NULL, NULL);
		return 200;
	}
	/* On SigCon, B and C would stand for * and #. */
	if (!strchr("ABCD", key))
		indicate_digit(leg, key);
	if (listener && listener->confirmed)
		dialog_pass_info(listener, info);
	return 200;
}
