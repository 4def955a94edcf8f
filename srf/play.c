/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PlayAnnouncement: an interaction that is all prompt. */
#include "cph/segment.h"
#include "srf/interaction.h"

struct play {
	struct interaction interaction;
	bool reports;
};

static void start(struct interaction *interaction)
{
	interaction_play(interaction, interaction->prompt,
			 (const struct ssf_param[]){ { "event", "announcement" }, { 0 } });
}

static void played(struct interaction *interaction)
{
	SpecializedResourceReportArg_t report = 0;

	if (container_of(interaction, struct play, interaction)->reports)
		dialogue_invoke_linked(connection_dialogue(interaction->connection), OP_specializedResourceReport,
				       interaction->invoke_id, &report);
	interaction_finish(interaction);
}

static const struct interaction_kind playing = { .operation = OP_playAnnouncement, .start = start, .played = played };

struct interaction *play_step(struct connection *connection, const InformationToSend_t *message)
{
	return interaction_new(connection, &playing, sizeof(struct play), message);
}

bool serve_play_announcement(struct op *op)
{
	const PlayAnnouncementArg_t *arg = op->argument;
	struct target target = TARGET_OF(ConnectedParty, arg->connectedParty);
	struct connection *connection = op_connection(op, target, ERR_unexpectedDataValue);
	struct play *play;

	if (!connection)
		return false;
	/* connectedParty must fit what was connected (IN3_A_SRF_PA_BI_04). A party that is alone is its segment. */
	if (target.scope && connection->scope && target.scope != connection->scope &&
	    segment_joined_count(connection_segment(connection)) > 1)
		return op_refuse(op, ERR_unexpectedDataValue, "ConnectToResource has named a %s",
				 connection->scope == SCOPE_LEG ? "leg" : "segment");
	play = op_interaction(op, connection, &playing, sizeof(*play), &arg->informationToSend,
			      arg->disconnectFromIPForbidden);
	if (!play)
		return false;
	play->interaction.leg_id = target.scope == SCOPE_LEG ? target.id : 0;
	play->reports = INAP_VALUE(arg->requestAnnouncementComplete, true);
	interaction_queue(&play->interaction);
	return true;
}
