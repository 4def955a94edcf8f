/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/engine/parties.h"

#include <stdlib.h>
#include <string.h>

struct terminal *parties_find(struct parties *parties, uint32_t ref)
{
	for (size_t i = 0; i < parties->count; i++) {
		if (parties->items[i].ref == ref)
			return &parties->items[i];
	}
	return NULL;
}

void parties_add(struct parties *parties, uint32_t ref)
{
	if (parties->count == MAX_PARTIES)
		abort();
	parties->items[parties->count++] = (struct terminal){ .ref = ref };
	parties->added++;
}

void parties_remove(struct parties *parties, struct terminal *party)
{
	*party = parties->items[--parties->count];
}

static uint64_t number_of(const struct ssf_primitive *primitive, const char *key)
{
	const char *text = ssf_primitive_get(primitive, key);

	return text ? strtoull(text, NULL, 10) : 0;
}

static const char *hear_set_up(struct parties *parties, const struct ssf_primitive *primitive)
{
	const char *calling = ssf_primitive_get(primitive, "calling");

	parties_add(parties, number_of(primitive, "ref"));
	if (!calling || strcmp(calling, RESTRICTED_NUMBER) != 0)
		return NULL;
	parties->restricted_set_ups++;
	return number_of(primitive, "calling-presentation") == 1 ? NULL : "a restricted number may be shown";
}

/* True if that is a change. */
static bool turn(bool *flag, bool on)
{
	bool before = *flag;

	*flag = on;
	return before != on;
}

const char *parties_hear(struct parties *parties, const struct ssf_primitive *primitive)
{
	struct terminal *party = parties_find(parties, number_of(primitive, "ref"));
	const char *name = primitive->name;

	if (!strcmp(name, "SetupReq"))
		return party ? "a ref was given out twice" : hear_set_up(parties, primitive);
	if (!party)
		return "a primitive came for a leg that has been released";
	if (!strcmp(name, "SetupResp") && !turn(&party->answered, true))
		return "a leg was answered twice";
	if (!strcmp(name, "NetworkSuspendReq") && !turn(&party->is_told_of_suspension, true))
		return "a party was told of a second suspension";
	if (!strcmp(name, "NetworkResumeReq") && !turn(&party->is_told_of_suspension, false))
		return "a party was told of the end of no suspension";
	parties->suspensions += !strcmp(name, "NetworkSuspendReq");
	if (!strcmp(name, "TopologyReq")) {
		party->group = number_of(primitive, "group");
		party->others = number_of(primitive, "others");
	} else if (!strcmp(name, "ReleaseReq")) {
		parties_remove(parties, party);
	}
	return NULL;
}

const char *parties_check(const struct parties *parties)
{
	const struct terminal *end = parties->items + parties->count;

	for (const struct terminal *party = parties->items; party < end; party++) {
		unsigned int others = 0;

		for (const struct terminal *other = parties->items; party->group && other < end; other++)
			others += other != party && other->group == party->group;
		if (others != party->others || (others && !party->answered))
			return "the legs disagree on who hears whom";
	}
	return NULL;
}
