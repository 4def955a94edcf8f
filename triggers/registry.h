/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The table of triggers together with its store. Changes are made in transactions, which reach the table only once the
 * store has committed them. A zeroed registry is empty and has no store.
 */
#pragma once

#include "triggers/table.h"

struct trigger_registry {
	struct trigger_table table;
	const struct ssf_trigger_store *store;
	void *store_user;
	int32_t last_id;		/* the highest that has been seen, for use without a store */
	struct trigger_change *changes; /* of the open transaction, in order */
	struct trigger_change **changes_end;
};

/*
 * If this succeeds, the table is up to date and stays as it is until registry_end(), which must follow. Entries that
 * were found before it may be gone.
 */
bool registry_begin(struct trigger_registry *registry, struct ssf_error *error);
/* Replaces the trigger with this id, whose criteria are the same; or, if the id is 0, adds one and fills it in. */
bool registry_put(struct trigger_registry *registry, struct ssf_trigger *trigger, struct ssf_error *error);
bool registry_remove(struct trigger_registry *registry, int32_t id, struct ssf_error *error);
/* Commits if all went well, and otherwise rolls back. Returns whether it has committed. */
bool registry_end(struct trigger_registry *registry, bool all_well, struct ssf_error *error);

/* A transaction of its own. */
bool registry_clear(struct trigger_registry *registry, struct ssf_error *error);
/* Changes the table alone. */
bool registry_mirror(struct trigger_registry *registry, const struct ssf_trigger *trigger, struct ssf_error *error);
