/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/parameters/supplying.h"

#include <strings.h>

#include "base/text.h"
#include "bcsm/party_info.h"
#include "cph/parameters/members.h"

struct job {
	const struct call_info *info;
	struct octets values[CALL_PARAM_COUNT];
	size_t unplaced; /* at most so many values have yet to find their row; mostly the first rows take them all */
	struct supplies *supplies;
};

/* Zeroed; or NULL, and then the member is left out. */
static void *take_room(struct job *job, size_t size)
{
	struct supplies *supplies = job->supplies;
	uint8_t *start = supplies->room + supplies->used;

	size = (size + sizeof(long long) - 1) / sizeof(long long) * sizeof(long long);
	if (size > sizeof(supplies->room) - supplies->used)
		return NULL;
	supplies->used += size;
	return memset(start, 0, size);
}

static void *new_value(struct job *job, const struct inap_type *type)
{
	switch (type->kind) {
	case INAP_BOOLEAN:
	case INAP_INTEGER:
	case INAP_ENUMERATED:
		return take_room(job, sizeof(long));
	case INAP_OCTETS:
		return take_room(job, sizeof(OCTET_STRING_t));
	case INAP_SEQUENCE:
		return take_room(job, ((const asn_SEQUENCE_specifics_t *)type->codec->specifics)->struct_size);
	case INAP_CHOICE:
		return take_room(job, ((const asn_CHOICE_specifics_t *)type->codec->specifics)->struct_size);
	default:
		return take_room(job, sizeof(GenericNumbers_t)); /* as any list */
	}
}

/* Single values */

static bool read_enumerated(const struct inap_type *type, const char *text, long *value)
{
	for (size_t i = 0; i < type->count; i++) {
		*value = type->values[i].value;
		if (!strcasecmp(type->values[i].name, text))
			return true;
	}
	return false;
}

static bool read_octets(struct job *job, const char *text, int (*read)(const char *, uint8_t *, size_t), uint8_t **buf,
			int *size)
{
	size_t most = strlen(text) / 2 + 1;

	*buf = take_room(job, most);
	*size = *buf ? read(text, *buf, most) : -1;
	return *size > 0;
}

static bool read_text(struct job *job, const struct inap_type *type, const char *text, void *value)
{
	OBJECT_IDENTIFIER_t *oid = value;
	OCTET_STRING_t *string = value;
	int64_t number;
	size_t chosen;

	switch (type->kind) {
	case INAP_BOOLEAN:
		*(BOOLEAN_t *)value = *text == '1';
		return true;
	case INAP_ENUMERATED:
		return read_enumerated(type, text, value);
	case INAP_OID:
		return read_octets(job, text, text_to_oid, &oid->buf, &oid->size);
	case INAP_OCTETS:
		return read_octets(job, text, text_to_octets, &string->buf, &string->size);
	case INAP_CHOICE: /* between an object identifier and something else, in that order */
		chosen = strchr(text, '.') ? 0 : 1;
		*choice_number(value) = (int)chosen + 1;
		return read_text(job, type->fields[chosen].type, text, member_place(type, value, chosen));
	default:
		if (!text_to_number(text, INT32_MIN, INT32_MAX, &number))
			return false;
		*(long *)value = number;
		return true;
	}
}

static bool set_value(struct job *job, const struct inap_type *type, struct octets kept, void *value)
{
	char text[UINT8_MAX + 1];

	if (type->kind != INAP_OCTETS)
		return read_text(job, type, call_value_text(kept, text, sizeof(text)), value);
	*(OCTET_STRING_t *)value = inap_string(kept);
	return true;
}

static bool set_list(struct job *job, const struct inap_type *element, enum call_param param, any_list *list)
{
	size_t count = call_info_count(job->info, param);

	list->array = take_room(job, count * sizeof(*list->array));
	for (size_t i = 0; list->array && i < count; i++) {
		void *item = new_value(job, element);

		if (item && set_value(job, element, call_info_at(job->info, param, i), item))
			list->array[list->count++] = item;
	}
	return list->count;
}

/* Structures */

static bool is_supplied(const struct job *job, const struct parameter *row)
{
	for (size_t i = 0; row->parts && i < row->parts->count; i++) {
		if (is_supplied(job, &row->parts->rows[i]))
			return true;
	}
	return row->use == USE_SUPPLIED && job->values[row->call_param].data;
}

static bool supply_members(struct job *job, const struct parameter_set *set, void *value);

static bool supply_member(struct job *job, const struct parameter *row, const struct inap_type *type, void *member)
{
	if (row->parts)
		return supply_members(job, row->parts, member);
	job->unplaced--;
	return type->element ? set_list(job, type->element, row->call_param, member)
			     : set_value(job, type, job->values[row->call_param], member);
}

/* What the engine has put there stays. A CHOICE that it has left open takes the first alternative that is supplied. */
static bool supply_members(struct job *job, const struct parameter_set *set, void *value)
{
	const struct inap_type *type = set->type;
	bool any = false;

	for (size_t i = 0; i < set->count && job->unplaced; i++) {
		const struct parameter *row = &set->rows[i];
		void *place, *member;

		if (!is_supplied(job, row) || (type->kind == INAP_CHOICE && *choice_number(value)))
			continue;
		place = member_place(type, value, i);
		member = member_is_pointer(type, i) ? *(void **)place : place;
		member = member ? member : new_value(job, type->fields[i].type);
		if (!member || !supply_member(job, row, type->fields[i].type, member))
			continue;
		if (member_is_pointer(type, i))
			*(void **)place = member;
		if (type->kind == INAP_CHOICE)
			*choice_number(value) = (int)i + 1;
		any = true;
	}
	return any;
}

void parameters_supply(const struct parameter_set *set, void *argument, const struct leg *leg,
		       const struct call_info *info, struct supplies *supplies)
{
	struct job job;

	job.info = info;
	job.supplies = supplies;
	job.unplaced = call_info_index(info, job.values);
	job.unplaced += leg_select_details(leg, job.values);
	supply_members(&job, set, argument);
}
