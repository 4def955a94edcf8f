/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Settings, counters and descriptions, as the host sees them. */
#include "engine/engine.h"

#include <string.h>
#include <strings.h>

#include "base/pics.h"
#include "cph/show.h"
#include "protocol/sigcon/call_defaults.h"

const struct ssf_setting *ssf_setting_at(size_t index)
{
	return settings_describe(index);
}

/* The families that belong to no service. An empty value removes a member. */
static bool check_member(const char *name, const char *value, struct ssf_error *error)
{
	if (*value && !strncasecmp(name, "bound.", strlen("bound.")))
		return inap_check_bound(name + strlen("bound."), value, error);
	if (*value && !strncasecmp(name, "default.", strlen("default.")))
		return call_check_default(name + strlen("default."), value, error);
	return true;
}

bool ssf_set(struct ssf *ssf, const char *name, const char *value, struct ssf_error *error)
{
	for_each_service(&ssf->cph, i, check_setting) {
		if (!engine_services[i]->check_setting(name, value, error))
			return false;
	}
	if (!check_member(name, value, error) || !settings_set(&ssf->runtime.settings, name, value, error))
		return false;
	if (ssf->faults)
		faults_after_setting(ssf->faults);
	return true;
}

const char *ssf_get(const struct ssf *ssf, const char *name)
{
	return settings_get(&ssf->runtime.settings, name);
}

void ssf_each_setting(const struct ssf *ssf, void (*visit)(void *user, const char *name, const char *value), void *user)
{
	settings_each(&ssf->runtime.settings, visit, user);
}

struct ssf_status ssf_status(const struct ssf *ssf)
{
	return (struct ssf_status){
		.calls = ssf->cph.calls,
		.dialogues = ssf->inap.tcap.dialogues.count,
		.timers = ssf->runtime.timers.running,
		.tcap_in = ssf->runtime.counters.tcap_in,
		.tcap_out = ssf->runtime.counters.tcap_out,
	};
}

bool ssf_counter_at(const struct ssf *ssf, size_t index, struct ssf_counter *counter)
{
	static const struct {
		const char *name;
		const char *help;
		size_t offset;
	} table[] = {
#define COUNTER(field, name, help) { name, help, offsetof(struct counters, field) },
#include "base/counters.def"
#undef COUNTER
	};

	if (index >= ARRAY_SIZE(table))
		return false;
	*counter =
		(struct ssf_counter){ table[index].name, table[index].help,
				      *(const uint64_t *)((const char *)&ssf->runtime.counters + table[index].offset) };
	return true;
}

static void show_dialogues(const struct inap *inap, const struct printer *printer)
{
	const struct dialogue *dialogue;

	llist_for_each_entry(dialogue, &inap->dialogues, node) {
		const struct tcap_dialogue *tc = &dialogue->tc;
		char rest[128] = "", peer_id[2 * sizeof(tc->peer_id.data) + 1];

		if (tc->state == TCAP_ACTIVE)
			text_append(rest, sizeof(rest), "peer's id %s at point code %" PRIu32,
				    text_from_octets(OCTETS_OF(tc->peer_id), peer_id, sizeof(peer_id)),
				    tc->peer.point_code);
		else
			text_append(rest, sizeof(rest), "not yet answered");
		if (tc->call)
			text_append(rest, sizeof(rest), ", call %" PRIu64, tc->call);
		print_line(printer, "dialogue %08" PRIx32 ": %s, %s", tcap_own_id(tc), dialogue_rules(dialogue)->name,
			   rest);
	}
}

bool ssf_show(const struct ssf *ssf, const char *topic, void (*print)(void *user, const char *line), void *user)
{
	const struct printer printer = { print, user };

	if (!strcmp(topic, "calls")) {
		cph_show_calls(&ssf->cph, &printer);
		return true;
	}
	if (!strcmp(topic, "view")) {
		cph_show_view(&ssf->cph, &printer);
		return true;
	}
	if (!strcmp(topic, "dialogues")) {
		show_dialogues(&ssf->inap, &printer);
		return true;
	}
	if (!strcmp(topic, "pics")) {
		pics_show(&ssf->runtime.settings, &printer);
		return true;
	}
	for_each_service(&ssf->cph, i, show) {
		if (engine_services[i]->show(ssf->cph.service_states[i], topic, &printer))
			return true;
	}
	return false;
}
