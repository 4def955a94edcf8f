/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The two ways into the trigger table: for call processing, and for the host. */
#include "triggers/service.h"

#include <string.h>

#include "triggers/fields.h"
#include "triggers/management.h"

#define MAX_SHOWN 1000

_Static_assert((int)SSF_TRIGGER_NOTIFICATION == TRIGGER_NOTIFICATION, "a query is indexed by either");

/* For call processing */

static bool start(struct cph *cph, void *state)
{
	((struct trigger_state *)state)->runtime = cph->runtime;
	return true;
}

static void stop(void *state)
{
	trigger_table_clear(&((struct trigger_state *)state)->registry.table);
}

static dp_set trigger_points(const void *state)
{
	return ((const struct trigger_state *)state)->registry.table.points;
}

/* What a trigger leaves open, the settings decide. */
static struct trigger_hit best_hit(const struct trigger_state *state, const struct trigger_query *query,
				   enum ssf_trigger_mode mode)
{
	const struct trigger_entry *entry = trigger_best_match(&state->registry.table, query, mode);
	const struct settings *settings = &state->runtime->settings;

	if (!entry)
		return (struct trigger_hit){ 0 };
	return (struct trigger_hit){
		.id = trigger_entry_id(entry),
		.service_key = entry->service_key,
		.edition = entry->edition ? EDITION_CS1 + entry->edition - SSF_TRIGGER_CS1 : settings->edition,
		.handling = entry->handling ? HANDLING_RELEASE + entry->handling - SSF_TRIGGER_RELEASE
					    : settings->default_handling,
		.cause = entry->cause ? entry->cause : settings->default_handling_cause,
	};
}

static void find_triggers(const void *state, const struct trigger_query *query, struct trigger_hit hits[TRIGGER_MODES])
{
	hits[TRIGGER_REQUEST] = best_hit(state, query, SSF_TRIGGER_REQUEST);
	hits[TRIGGER_NOTIFICATION] = best_hit(state, query, SSF_TRIGGER_NOTIFICATION);
}

struct listing {
	const struct printer *printer;
	size_t shown;
};

static bool show_trigger(void *user, const struct ssf_trigger *trigger)
{
	struct listing *listing = user;
	char line[TRIGGER_LINE_SIZE];

	print_line(listing->printer, "%s", trigger_describe(trigger, line));
	return ++listing->shown < MAX_SHOWN;
}

static bool show(const void *state, const char *topic, const struct printer *printer)
{
	const struct trigger_table *table = &((const struct trigger_state *)state)->registry.table;
	struct listing listing = { .printer = printer };

	if (strcmp(topic, "triggers") != 0)
		return false;
	trigger_table_each(table, show_trigger, &listing);
	if (table->by_id.count > listing.shown)
		print_line(printer, "and %zu more; ssf-triggers lists them all", table->by_id.count - listing.shown);
	return true;
}

/* There is no reset: triggers are the operator's data, and outlast calls. */
const struct service trigger_service = {
	.handlers = trigger_handlers,
	.state_size = sizeof(struct trigger_state),
	.start = start,
	.stop = stop,
	.check_setting = trigger_setting_valid,
	.show = show,
	.trigger_points = trigger_points,
	.find_triggers = find_triggers,
};

/* For the host */

static struct trigger_registry *registry_of(const struct ssf *ssf)
{
	return &((struct trigger_state *)service_state(cph_of(ssf), &trigger_service))->registry;
}

bool ssf_trigger_add(struct ssf *ssf, struct ssf_trigger *trigger, struct ssf_error *error)
{
	struct trigger_registry *registry = registry_of(ssf);
	struct ssf_trigger added = *trigger;
	const struct trigger_entry *replaced;

	added.id = 0;
	if (!trigger_normalise(&added, error) || !registry_begin(registry, error))
		return false;
	replaced = trigger_with_criteria(&registry->table, &added);
	if (replaced)
		added.id = trigger_entry_id(replaced);
	if (!registry_end(registry, registry_put(registry, &added, error), error))
		return false;
	trigger->id = added.id;
	return true;
}

bool ssf_trigger_remove(struct ssf *ssf, int32_t id, struct ssf_error *error)
{
	struct trigger_registry *registry = registry_of(ssf);
	bool exists;

	if (!registry_begin(registry, error))
		return false;
	exists = trigger_with_id(&registry->table, id) || fail(error, "there is no trigger %" PRId32, id);
	return registry_end(registry, exists && registry_remove(registry, id, error), error);
}

bool ssf_trigger_clear(struct ssf *ssf, struct ssf_error *error)
{
	return registry_clear(registry_of(ssf), error);
}

size_t ssf_trigger_count(const struct ssf *ssf)
{
	return registry_of(ssf)->table.by_id.count;
}

bool ssf_trigger_find(const struct ssf *ssf, int32_t id, struct ssf_trigger *trigger)
{
	const struct trigger_entry *entry = trigger_with_id(&registry_of(ssf)->table, id);

	if (entry)
		trigger_entry_read(entry, trigger);
	return entry;
}

void ssf_trigger_each(const struct ssf *ssf, bool (*visit)(void *user, const struct ssf_trigger *trigger), void *user)
{
	trigger_table_each(&registry_of(ssf)->table, visit, user);
}

void ssf_trigger_set_store(struct ssf *ssf, const struct ssf_trigger_store *store, void *user)
{
	struct trigger_registry *registry = registry_of(ssf);

	registry->store = store;
	registry->store_user = user;
	if (store)
		trigger_table_clear(&registry->table);
}

bool ssf_trigger_mirror(struct ssf *ssf, const struct ssf_trigger *trigger, struct ssf_error *error)
{
	struct ssf_trigger mirrored = *trigger;

	if (!trigger->id)
		return fail(error, "a stored trigger needs an id");
	return trigger_normalise(&mirrored, error) && registry_mirror(registry_of(ssf), &mirrored, error);
}

void ssf_trigger_mirror_removal(struct ssf *ssf, int32_t id)
{
	trigger_table_remove(&registry_of(ssf)->table, id);
}
