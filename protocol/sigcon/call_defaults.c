/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigcon/call_defaults.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

/* The number that a key is an indicator of, as "calling" for "calling-nai". NULL if it is a parameter itself. */
static const char *number_of(const char *key)
{
	const char *number = NULL;

	for (enum call_param param = 0; param <= PARAMS_WITH_KEYS.last; param++) {
		const char *name = call_param_key(param);
		size_t length = strlen(name);

		if (!strcasecmp(key, name))
			return NULL;
		if (!strncasecmp(key, name, length) && key[length] == '-' && (!number || length > strlen(number)))
			number = name;
	}
	return number;
}

/* An indicator needs its number. A + before the digits has given the nature of address already. */
static bool is_wanted(const char *key, const struct ssf_primitive *setup, const struct family_member *defaults)
{
	const char *number = number_of(key), *digits;

	if (ssf_primitive_get(setup, key))
		return false;
	if (!number)
		return true;
	digits = ssf_primitive_get(setup, number);
	if (!digits)
		digits = family_get(defaults, number);
	return digits && (*digits != '+' || strcasecmp(key + strlen(number), "-nai") != 0);
}

bool call_info_with_defaults(struct call_info *info, const struct ssf_primitive *setup,
			     const struct family_member *defaults, struct ssf_error *error)
{
	struct ssf_primitive completed = *setup;
	size_t most = setup->count;
	struct ssf_param *params;
	bool good;

	if (!defaults)
		return call_info_from_keys(info, setup, error);
	for (const struct family_member *member = defaults; member; member = member->next)
		most++;
	params = calloc(most, sizeof(*params));
	if (!params)
		return fail(error, "out of memory");
	completed.params = memcpy(params, setup->params, setup->count * sizeof(*params));
	for (const struct family_member *member = defaults; member; member = member->next) {
		if (is_wanted(member->key, setup, defaults))
			params[completed.count++] = (struct ssf_param){ member->key, member->value };
	}
	good = call_info_from_keys(info, &completed, error);
	free(params);
	return good;
}

/* An indicator is tried out on a number of one digit. */
bool call_check_default(const char *key, const char *value, struct ssf_error *error)
{
	const struct ssf_param params[] = { { key, value }, { number_of(key), "1" } };
	const struct ssf_primitive setup = { .params = params, .count = params[1].key ? 2 : 1 };
	struct call_info info = { 0 };

	if (!call_info_has_key(key))
		return fail(error, "SetupInd has no call parameter '%.80s'", key);
	if (!call_info_from_keys(&info, &setup, error))
		return false;
	call_info_free(&info);
	return true;
}
