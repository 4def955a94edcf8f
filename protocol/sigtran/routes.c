/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which connection a message takes, and the audit of destinations that a gateway has called unavailable. */
#include <string.h>

#include "protocol/sigtran/channel.h"

static size_t usable(const struct server *server, uint32_t point_code, struct channel **channels)
{
	size_t count = 0;

	for (size_t i = 0; i < server->process_count; i++) {
		struct channel *channel = server->processes[i]->channel;

		if (channel && channel->protocol->reaches(channel, point_code))
			channels[count++] = channel;
	}
	return count;
}

/*
 * Of the routes with the longest mask that fits, the first that is usable; or else the last of them. The library adds
 * the route to an IPA client only once that is active, and takes it away at the wrong times, so there the routing key
 * serves as one.
 */
static const struct server *server_towards(const struct topology *topology, uint32_t point_code)
{
	struct channel *channels[MAX_PROCESSES_IN_SERVER];
	const struct route *best = NULL;

	if (point_code == topology->point_code)
		return NULL;
	for (size_t i = 0; i < topology->route_count; i++) {
		const struct route *route = &topology->routes[i];

		if (best && (route->mask != best->mask || usable(best->server, point_code, channels)))
			break;
		if ((point_code & route->mask) == route->point_code)
			best = route;
	}
	for (size_t i = 0; !best && i < topology->server_count; i++) {
		if (topology->servers[i].is_ipa && topology->servers[i].point_code == point_code)
			return &topology->servers[i];
	}
	return best ? best->server : NULL;
}

bool routes_know(const struct ssf_sigtran *link, uint32_t point_code)
{
	return server_towards(&link->topology, point_code);
}

bool routes_lead_to_ipa(const struct ssf_sigtran *link, uint32_t point_code)
{
	const struct server *server = server_towards(&link->topology, point_code);

	return server && server->is_ipa;
}

bool routes_reach(const struct ssf_sigtran *link, uint32_t point_code)
{
	const struct server *server = server_towards(&link->topology, point_code);
	struct channel *channels[MAX_PROCESSES_IN_SERVER];

	return server && usable(server, point_code, channels);
}

/*
 * Load is shared by SLS, which keeps a dialogue in order. Of our own ASPs the first is otherwise used. Of a peer's the
 * newest is, since the others may be left over from before a restart.
 */
static struct channel *choose(const struct server *server, struct channel **channels, size_t count, uint8_t sls)
{
	struct channel *chosen = channels[0];

	if (server->traffic_mode == M3UA_TMOD_LOADSHARE && !server->is_ipa)
		return channels[sls % count];
	for (size_t i = 1; i < count && chosen->process->is_gateway; i++) {
		if (channels[i]->rank > chosen->rank)
			chosen = channels[i];
	}
	return chosen;
}

const char *routes_transfer(struct ssf_sigtran *link, const struct ssf_sigtran_msu *msu)
{
	const struct server *server = server_towards(&link->topology, msu->dpc);
	struct channel *channels[MAX_PROCESSES_IN_SERVER];
	size_t count = server ? usable(server, msu->dpc, channels) : 0;
	bool sent = false;

	if (!count) {
		point_codes_add(&link->wanted, msu->dpc);
		link->counters[LINK_NO_ROUTE]++;
		return "no route to it is active";
	}
	if (server->traffic_mode != M3UA_TMOD_BCAST || server->is_ipa) {
		channels[0] = choose(server, channels, count, msu->sls);
		count = 1;
	}
	for (size_t i = 0; i < count; i++)
		sent |= channels[i]->protocol->put(channels[i], server, msu);
	if (sent)
		return NULL;
	link->counters[LINK_CONGESTED]++;
	return "it has left max-link-queue unread, or memory is short";
}

void routes_resume(struct channel *channel)
{
	struct ssf_sigtran *link = channel->link;

	for (size_t i = 0; i < link->sclc.prohibited_count;) {
		uint32_t point_code = link->sclc.prohibited[i].subsystem.point_code;
		const struct server *server = server_towards(&link->topology, point_code);

		if (server && server_holds(server, channel->process))
			sclc_resume(&link->sclc, point_code, point_code);
		else
			i++;
	}
}

void routes_change(struct channel *channel, uint32_t first, uint32_t last, bool available)
{
	struct ssf_sigtran *link = channel->link;
	const char *state = available ? "available" : "unavailable";

	if (first == last)
		link_log(link, SSF_LOG_NOTICE, "asp %s: point code %u is %s", channel->process->name, first, state);
	else
		link_log(link, SSF_LOG_NOTICE, "asp %s: point codes %u to %u are %s", channel->process->name, first,
			 last, state);
	if (available)
		sclc_resume(&link->sclc, first, last);
	else if (link->audit_at == UINT64_MAX)
		link->audit_at = link->now_ms + link->sclc.test_ms;
}

/* A gateway reports on the whole network. We ask only for the SCFs, and for nodes that a message could not go to. */
void routes_audit(struct ssf_sigtran *link)
{
	struct channel *channel;
	bool any = false;

	scfs_add_point_codes(link, &link->wanted);
	llist_for_each_entry(channel, &link->channels, node) {
		if (channel->state != CHANNEL_GONE)
			any |= ssnm_audit(&channel->association, &link->wanted);
	}
	link->audit_at = any ? link->now_ms + link->sclc.test_ms : UINT64_MAX;
	if (!any)
		memset(&link->wanted, 0, sizeof(link->wanted));
}
