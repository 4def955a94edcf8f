/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Who hears whom. The answered parties of a segment hear each other, and through an internal port those beyond. */
#include "cph/cph.h"

#include "base/text.h"

#define MAX_GROUP 256

/* Segments that are linked, and the parties in them. */
struct group {
	const struct segment *segments[MAX_GROUP];
	size_t segment_count;
	struct port *parties[MAX_GROUP];
	size_t party_count;
};

static void add_segment(struct group *group, const struct segment *segment)
{
	for (size_t i = 0; i < group->segment_count; i++) {
		if (group->segments[i] == segment)
			return;
	}
	if (group->segment_count < MAX_GROUP)
		group->segments[group->segment_count++] = segment;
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

static void gather(struct group *group, const struct segment *start)
{
	const struct leg *leg;

	group->segment_count = group->party_count = 0;
	add_segment(group, start);
	for (size_t i = 0; i < group->segment_count; i++) {
		for_each_leg(leg, group->segments[i]) {
			const struct leg *beyond = leg_beyond(leg);

			if (leg->answered && leg->port && leg->port->endpoint)
				add_party(group, leg->port);
			else if (leg->answered && beyond && beyond->answered)
				add_segment(group, beyond->segment);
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

	group.segment_count = group.party_count = 0;
	add_segment(&group, start);
	for (size_t i = 0; i < group.segment_count; i++) {
		for_each_leg(leg, group.segments[i]) {
			if (leg->port && leg->port->endpoint)
				add_party(&group, leg->port);
			else if (leg_beyond(leg))
				add_segment(&group, leg_beyond(leg)->segment);
		}
	}
	return group.party_count == 1 ? group.parties[0] : NULL;
}

bool segment_is_deserted(const struct segment *start)
{
	const struct leg *leg;
	struct group group;

	group.segment_count = 0;
	add_segment(&group, start);
	for (size_t i = 0; i < group.segment_count; i++) {
		for_each_leg(leg, group.segments[i]) {
			if (csa_dialogue(leg->csa) || !leg_beyond(leg))
				return false;
			add_segment(&group, leg_beyond(leg)->segment);
		}
	}
	return true;
}

void csa_publish_topology(struct csa *csa)
{
	const struct segment *segment;
	struct group group;

	for_each_segment(segment, csa) {
		gather(&group, segment);
		publish(&group);
	}
}
