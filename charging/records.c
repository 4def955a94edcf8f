/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The queue of call records that wait for the host. */
#include <ssf/records.h>

#include <stdlib.h>
#include <string.h>

#include "charging/charging.h"

struct queued_record {
	struct llist_head node;
	struct ssf_record record;
	char texts[];
};

static struct charging *charging_of(const struct ssf *ssf)
{
	return service_state(cph_of(ssf), &charging_service);
}

static const char *keep_text(char **room, const char *text)
{
	const char *copy = *room;

	*room = stpcpy(*room, text) + 1;
	return copy;
}

void record_add(struct cph *cph, const struct ssf_record *record)
{
	struct charging *charging = service_state(cph, &charging_service);
	size_t size = strlen(record->calling) + strlen(record->called) + strlen(record->indicators) + 3;
	struct runtime *runtime = cph->runtime;
	struct queued_record *queued = NULL;
	char *room;

	runtime->counters.records++;
	if (!charging->keeps_records)
		return;
	if ((int64_t)charging->record_count < runtime->settings.max_queued_records)
		queued = runtime_alloc(runtime, sizeof(*queued) + size);
	if (!queued) {
		runtime->counters.records_lost++;
		LOG(runtime, ERROR, "call %" PRIu64 ": its record is lost, with %zu waiting to be stored", record->call,
		    charging->record_count);
		return;
	}
	room = queued->texts;
	queued->record = *record;
	queued->record.calling = keep_text(&room, record->calling);
	queued->record.called = keep_text(&room, record->called);
	queued->record.indicators = keep_text(&room, record->indicators);
	llist_add_tail(&queued->node, &charging->records);
	charging->record_count++;
}

void records_discard(struct charging *charging, size_t count)
{
	for (; count && charging->record_count; count--, charging->record_count--)
		free(llist_take_entry(&charging->records, struct queued_record, node));
}

void ssf_record_keep(struct ssf *ssf, bool keep)
{
	charging_of(ssf)->keeps_records = keep;
}

const struct ssf_record *ssf_record_next(const struct ssf *ssf, const struct ssf_record *record)
{
	const struct llist_head *queue = &charging_of(ssf)->records;
	const struct llist_head *next =
		record ? container_of(record, struct queued_record, record)->node.next : queue->next;

	return next == queue ? NULL : &llist_entry(next, struct queued_record, node)->record;
}

void ssf_record_discard(struct ssf *ssf, size_t count)
{
	records_discard(charging_of(ssf), count);
}
