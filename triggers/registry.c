/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "triggers/registry.h"

#include <stdlib.h>

#include "base/text.h"

struct trigger_change {
	struct trigger_change *next;
	int32_t id;
	struct trigger_entry *entry; /* NULL for a removal */
};

static struct trigger_entry *new_entry(struct trigger_registry *registry, const struct ssf_trigger *trigger,
				       struct ssf_error *error)
{
	struct trigger_entry *entry = trigger_entry_new(&registry->table, trigger);

	if (!entry)
		fail(error, "out of memory");
	else if (trigger->id > registry->last_id)
		registry->last_id = trigger->id;
	return entry;
}

static struct trigger_change *new_change(struct trigger_registry *registry, int32_t id, struct ssf_error *error)
{
	struct trigger_change *change = calloc(1, sizeof(*change));

	if (!change) {
		fail(error, "out of memory");
		return NULL;
	}
	change->id = id;
	*registry->changes_end = change;
	registry->changes_end = &change->next;
	return change;
}

bool registry_begin(struct trigger_registry *registry, struct ssf_error *error)
{
	registry->changes_end = &registry->changes;
	return !registry->store || registry->store->begin(registry->store_user, error);
}

bool registry_put(struct trigger_registry *registry, struct ssf_trigger *trigger, struct ssf_error *error)
{
	struct trigger_change *change;

	if (registry->store) {
		if (!registry->store->put(registry->store_user, trigger, error))
			return false;
	} else if (!trigger->id) {
		if (registry->last_id == INT32_MAX)
			return fail(error, "every trigger id has been used");
		trigger->id = registry->last_id + 1;
	}
	change = new_change(registry, trigger->id, error);
	if (change)
		change->entry = new_entry(registry, trigger, error);
	return change && change->entry;
}

bool registry_remove(struct trigger_registry *registry, int32_t id, struct ssf_error *error)
{
	return (!registry->store || registry->store->remove(registry->store_user, id, error)) &&
	       new_change(registry, id, error);
}

bool registry_end(struct trigger_registry *registry, bool all_well, struct ssf_error *error)
{
	bool committed = all_well && (!registry->store || registry->store->commit(registry->store_user, error));

	if (!committed && registry->store)
		registry->store->rollback(registry->store_user);
	for (struct trigger_change *change; (change = registry->changes); free(change)) {
		registry->changes = change->next;
		if (committed && change->entry)
			trigger_table_insert(&registry->table, change->entry);
		else if (committed)
			trigger_table_remove(&registry->table, change->id);
		else if (change->entry)
			trigger_entry_free(&registry->table, change->entry);
	}
	return committed;
}

bool registry_clear(struct trigger_registry *registry, struct ssf_error *error)
{
	if (!registry_begin(registry, error) ||
	    !registry_end(registry, !registry->store || registry->store->clear(registry->store_user, error), error))
		return false;
	trigger_table_clear(&registry->table);
	return true;
}

bool registry_mirror(struct trigger_registry *registry, const struct ssf_trigger *trigger, struct ssf_error *error)
{
	struct trigger_entry *entry = new_entry(registry, trigger, error);

	if (entry)
		trigger_table_insert(&registry->table, entry);
	return entry;
}
