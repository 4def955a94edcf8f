/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stats.h>
#include <osmocom/core/talloc.h>

#include "ssfd/ssfd.h"

static const struct ssf_counter own[SSFD_COUNTERS] = {
	[SIGCON_CONNECTIONS] = { "sigcon:connections", "SigCon connections accepted", 0 },
	[SIGCON_BAD_LINES] = { "sigcon:errors", "SigCon lines answered with Error", 0 },
	[SIGCON_DROPPED] = { "sigcon:dropped", "SigCon connections closed because the peer does not read", 0 },
	[PCAP_LOST] = { "pcap:lost", "Packets that could not be written to the pcap", 0 },
};

static size_t link_counter_count(const struct ssfd *ssfd)
{
	struct ssf_counter counter;
	size_t count = 0;

	while (ssf_sigtran_counter_at(ssfd->link, count, &counter))
		count++;
	return count;
}

bool counters_at(const struct ssfd *ssfd, size_t index, struct ssf_counter *counter)
{
	if (index < SSFD_COUNTERS) {
		*counter = own[index];
		counter->value = ssfd->counters[index];
		return true;
	}
	index -= SSFD_COUNTERS;
	return ssf_sigtran_counter_at(ssfd->link, index, counter) ||
	       ssf_counter_at(ssfd->ssf, index - link_counter_count(ssfd), counter);
}

bool counters_open(struct ssfd *ssfd, struct ssf_error *error)
{
	struct rate_ctr_group_desc *group = talloc_zero(NULL, struct rate_ctr_group_desc);
	struct rate_ctr_desc *items;
	struct ssf_counter counter;
	size_t count = 0;

	while (counters_at(ssfd, count, &counter))
		count++;
	items = group ? talloc_array(group, struct rate_ctr_desc, count) : NULL;
	if (items) {
		for (size_t i = 0; counters_at(ssfd, i, &counter); i++)
			items[i] = (struct rate_ctr_desc){ counter.name, counter.help };
		*group = (struct rate_ctr_group_desc){ "ssf", "Service Switching Function", OSMO_STATS_CLASS_GLOBAL,
						       count, items };
		ssfd->rate_counters = rate_ctr_group_alloc(NULL, group, 0);
	}
	if (!ssfd->rate_counters) {
		talloc_free(group);
		return refuse(error, "out of memory");
	}
	talloc_steal(ssfd->rate_counters, group);
	return true;
}

void counters_publish(struct ssfd *ssfd)
{
	struct ssf_counter counter;

	for (size_t i = 0; counters_at(ssfd, i, &counter); i++)
		rate_ctr_group_get_ctr(ssfd->rate_counters, i)->current = counter.value;
}

void counters_close(struct ssfd *ssfd)
{
	rate_ctr_group_free(ssfd->rate_counters);
}
