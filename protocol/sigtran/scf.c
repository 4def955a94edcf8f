/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which SCF a dialogue of ours goes to: the one for its service key, and its backup while that cannot be reached. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "protocol/sigtran/link.h"

/* How many of the latest dialogues can still turn to the backup if their Begin comes back. */
#define REMEMBERED_BEGINS 8192

struct sent_begin {
	uint64_t digest; /* 0 if the entry is free */
	uint32_t sequence;
	int64_t service_key;
};

/* The setting scf-by-key */

static bool read_keys(char *text, struct scfs *scfs, struct ssf_error *error)
{
	char item[32], *last;
	const char *rest = text;
	bool good = text_next_item(&rest, item, sizeof(item));

	last = good ? strchr(item, '-') : NULL;
	if (last)
		*last++ = '\0';
	good = good && text_to_number(item, 0, INT32_MAX, &scfs->first_key) &&
	       text_to_number(last ? last : item, scfs->first_key, INT32_MAX, &scfs->last_key) &&
	       !text_next_item(&rest, item, sizeof(item));
	return good ||
	       fail(error, "'%.40s' is not a service key, or a range such as 100-199", text + strspn(text, " "));
}

static bool read_entry(char *text, struct scfs *scfs, struct ssf_error *error)
{
	char *address = strchr(text, ':'), *backup = address ? strstr(address, " or ") : NULL;

	if (!address)
		return fail(error, "'%.40s' is not KEYS: ADDRESS, as in 100-199: pc=3,ssn=241",
			    text + strspn(text, " "));
	*address++ = '\0';
	if (backup)
		*backup = '\0';
	scfs->count = backup ? 2 : 1;
	return read_keys(text, scfs, error) && sccp_party_from_text(address, &scfs->addresses[0], error) &&
	       (!backup || sccp_party_from_text(backup + strlen(" or "), &scfs->addresses[1], error));
}

static bool stands_alone(const struct scfs *all, size_t index, struct ssf_error *error)
{
	for (size_t i = 0; i < index; i++) {
		if (all[i].first_key <= all[index].last_key && all[index].first_key <= all[i].last_key)
			return fail(error, "service key %lld is given twice",
				    (long long)OSMO_MAX(all[i].first_key, all[index].first_key));
	}
	return true;
}

bool scfs_set_by_key(struct ssf_sigtran *link, const char *value, struct ssf_error *error)
{
	char *text = strdup(value), *rest = text, *entry;
	size_t size = 1, count = 0;
	struct scfs *all;
	bool good;

	for (const char *at = value; *at; at++)
		size += *at == ';';
	all = calloc(size, sizeof(*all));
	good = text && all;
	if (!good)
		fail(error, "out of memory");
	while (good && (entry = strsep(&rest, ";"))) {
		if (entry[strspn(entry, " \t")]) {
			good = read_entry(entry, &all[count], error) && stands_alone(all, count, error);
			count++;
		}
	}
	free(text);
	if (!good) {
		free(all);
		return false;
	}
	free(link->scfs_by_key);
	link->scfs_by_key = all;
	link->scfs_by_key_count = count;
	return true;
}

/* Choosing */

static const struct scfs *scfs_for(const struct ssf_sigtran *link, int64_t service_key)
{
	for (size_t i = 0; i < link->scfs_by_key_count; i++) {
		if (service_key >= link->scfs_by_key[i].first_key && service_key <= link->scfs_by_key[i].last_key)
			return &link->scfs_by_key[i];
	}
	return &link->scfs;
}

uint32_t scfs_point_code(const struct ssf_sigtran *link, const struct sccp_party *address)
{
	int in_address = sccp_party_point_code(address);

	return in_address >= 0 ? (uint32_t)in_address : link->scf_point_code;
}

void scfs_add_point_codes(const struct ssf_sigtran *link, struct point_codes *set)
{
	for (size_t i = 0; i <= link->scfs_by_key_count; i++) {
		const struct scfs *scfs = i ? &link->scfs_by_key[i - 1] : &link->scfs;

		for (size_t j = 0; j < scfs->count; j++)
			point_codes_add(set, scfs_point_code(link, &scfs->addresses[j]));
	}
}

static bool is_usable(const struct ssf_sigtran *link, const struct sccp_party *address)
{
	struct sclc_label label = { scfs_point_code(link, address), 0 };

	return routes_reach(link, label.point_code) && sclc_may_send(&link->sclc, label, address);
}

bool ssf_sigtran_reachable(const struct ssf_sigtran *link)
{
	return is_usable(link, &link->scfs.addresses[0]) ||
	       (link->scfs.count > 1 && is_usable(link, &link->scfs.addresses[1]));
}

static bool send_to(struct ssf_sigtran *link, const struct sccp_party *address, uint32_t sequence,
		    struct octets message)
{
	uint32_t point_code = scfs_point_code(link, address);

	return link_send(link, point_code, link_completed(address, point_code), 0, sequence, message);
}

static bool send_to_backup(struct ssf_sigtran *link, const struct scfs *scfs, uint32_t sequence, struct octets message)
{
	if (scfs->count < 2 || !send_to(link, &scfs->addresses[1], sequence, message))
		return false;
	link->counters[LINK_TO_BACKUP]++;
	return true;
}

static uint64_t digest_of(struct octets message)
{
	uint64_t digest = 0;

	for (size_t i = 0; i < message.length; i++)
		digest = hash_step(digest, message.data[i]);
	return digest | 1;
}

static void remember(struct ssf_sigtran *link, int64_t service_key, uint32_t sequence, struct octets message)
{
	if (!link->sent_begins)
		link->sent_begins = calloc(REMEMBERED_BEGINS, sizeof(*link->sent_begins));
	if (link->sent_begins)
		link->sent_begins[link->begin_count++ % REMEMBERED_BEGINS] =
			(struct sent_begin){ digest_of(message), sequence, service_key };
}

bool scfs_send(struct ssf_sigtran *link, int64_t service_key, uint32_t sequence, struct octets message)
{
	const struct scfs *scfs = scfs_for(link, service_key);

	if (scfs->count < 2)
		return send_to(link, &scfs->addresses[0], sequence, message);
	if (!is_usable(link, &scfs->addresses[0]) || !send_to(link, &scfs->addresses[0], sequence, message))
		return send_to_backup(link, scfs, sequence, message);
	remember(link, service_key, sequence, message);
	return true;
}

/* Behind a global title, the return of a message is the only sign that an SCF is away. */
bool scfs_send_again(struct ssf_sigtran *link, struct octets message)
{
	uint64_t digest = digest_of(message);

	for (size_t age = 1; link->sent_begins && age <= REMEMBERED_BEGINS; age++) {
		struct sent_begin *begin = &link->sent_begins[(link->begin_count - age) % REMEMBERED_BEGINS];

		if (begin->digest == digest) {
			begin->digest = 0;
			return send_to_backup(link, scfs_for(link, begin->service_key), begin->sequence, message);
		}
	}
	return false;
}

void scfs_forget_begins(struct ssf_sigtran *link)
{
	free(link->sent_begins);
	link->sent_begins = NULL;
}
