/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cph/topology.h"

#include "base/text.h"

#define MAX_GROUP 256
#define MAX_CIRCLES (8 * MAX_GROUP)

/* A segment, less the leg that has left it for a resource; or else that leg. */
struct circle {
	const struct segment *segment;
	const struct leg *apart;
};

/* Circles that are linked, and the parties in them. */
struct group {
	struct circle circles[MAX_CIRCLES];
	size_t circle_count;
	struct port *parties[MAX_GROUP];
	size_t party_count;
};

static const struct leg *leg_apart(const struct segment *segment)
{
	return segment->resource ? segment->resource->party : NULL;
}

static struct circle circle_of(const struct leg *leg)
{
	return (struct circle){ leg->segment, leg == leg_apart(leg->segment) ? leg : NULL };
}

static bool same_circle(struct circle a, struct circle b)
{
	return a.segment == b.segment && a.apart == b.apart;
}

static void add_circle(struct group *group, struct circle circle)
{
	for (size_t i = 0; i < group->circle_count; i++) {
		if (same_circle(group->circles[i], circle))
			return;
	}
	if (group->circle_count < MAX_CIRCLES)
		group->circles[group->circle_count++] = circle;
}

static void start_group(struct group *group, struct circle circle)
{
	group->circle_count = group->party_count = 0;
	add_circle(group, circle);
}

/* Parties are kept in the order in which they came, so that a group always reads the same. */
static void add_party(struct group *group, struct port *port)
{
	size_t at = group->party_count;

	if (at == MAX_GROUP)
		return;
	for (group->party_count++; at && group->parties[at - 1]->serial > port->serial; at--)
		group->parties[at] = group->parties[at - 1];
	group->parties[at] = port;
}

static void gather(struct group *group, struct circle start)
{
	const struct leg *leg;

	start_group(group, start);
	for (size_t i = 0; i < group->circle_count; i++) {
		const struct circle circle = group->circles[i];
		const struct resource *resource = circle.segment->resource;
		struct port *node = resource && resource->party == circle.apart ? resource->port : NULL;

		if (node && node->endpoint && node->answered)
			add_party(group, node);
		for_each_leg(leg, circle.segment) {
			const struct leg *beyond = leg_beyond(leg);

			if (!leg_was_answered(leg) || !same_circle(circle_of(leg), circle))
				continue;
			if (leg->port && leg->port->endpoint)
				add_party(group, leg->port);
			else if (beyond && leg_was_answered(beyond))
				add_circle(group, circle_of(beyond));
		}
	}
}

static void tell(const struct group *group, struct port *port)
{
	char hears[MAX_GROUP * sizeof("4294967295,")] = "", number[NUMBER_TEXT_SIZE], count[NUMBER_TEXT_SIZE];
	size_t others = group->party_count - 1;

	for (size_t i = 0; i < group->party_count; i++) {
		const struct port *other = group->parties[i];

		if (other != port && other->endpoint == port->endpoint)
			text_append(hears, sizeof(hears), "%s%" PRIu32, hears[0] ? "," : "", other->ref);
	}
	port_send(port,
		  SIGNAL(SIGNAL_TOPOLOGY, { "group", text_from_number(others ? group->parties[0]->serial : 0, number) },
			 { "others", text_from_number(others, count) }, { "hears", hears }));
}

static void publish(const struct group *group)
{
	uint64_t digest = 0;

	for (size_t i = 0; group->party_count > 1 && i < group->party_count; i++)
		digest = (digest + group->parties[i]->serial) * UINT64_C(0x9e3779b97f4a7c15);
	for (size_t i = 0; i < group->party_count; i++) {
		struct port *port = group->parties[i];

		if (port->endpoint->wants_topology && port->topology != digest) {
			port->topology = digest;
			tell(group, port);
		}
	}
}

const struct port *segment_sole_party(const struct segment *start)
{
	const struct leg *leg;
	struct group group;

	start_group(&group, (struct circle){ start, NULL });
	for (size_t i = 0; i < group.circle_count; i++) {
		for_each_leg(leg, group.circles[i].segment) {
			if (leg->port && leg->port->endpoint)
				add_party(&group, leg->port);
			else if (leg_beyond(leg))
				add_circle(&group, (struct circle){ leg_beyond(leg)->segment, NULL });
		}
	}
	return group.party_count == 1 ? group.parties[0] : NULL;
}

bool segment_leads_nowhere(const struct segment *start)
{
	const struct leg *leg;
	struct group group;

	start_group(&group, (struct circle){ start, NULL });
	for (size_t i = 0; i < group.circle_count; i++) {
		for_each_leg(leg, group.circles[i].segment) {
			if (leg_dialogue(leg) || !leg_beyond(leg))
				return false;
			add_circle(&group, (struct circle){ leg_beyond(leg)->segment, NULL });
		}
	}
	return true;
}

static void publish_from(struct circle circle)
{
	struct group group;

	gather(&group, circle);
	publish(&group);
}

void csa_publish_topology(struct csa *csa)
{
	const struct segment *segment;

	for_each_segment(segment, csa) {
		publish_from((struct circle){ segment, NULL });
		if (leg_apart(segment))
			publish_from(circle_of(leg_apart(segment)));
	}
}
