/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which operation is allowed in which state of the FSM for CS. The services have tables like it for theirs. */
#include "cph/operations/handlers.h"

// clang-format off
static const struct op_handler handlers[] = {
	{ OP_activityTest,                 IN_IDLE | IN_ANY_CALL,        serve_activity_test },
	{ OP_callInformationRequest,       IN_WAITING,                   serve_call_information_request },
	{ OP_cancel,                       IN_IDLE | IN_ANY_CALL,        serve_cancel },
	{ OP_collectInformation,           IN_WAITING,                   serve_collect_information },
	{ OP_connect,                      IN_WAITING | IN_MONITORING,   serve_connect },
	{ OP_continue,                     IN_ANY_CALL,                  serve_continue },
	{ OP_continueWithArgument,         IN_WAITING | IN_RESOURCE_USE, serve_continue_with_argument },
	{ OP_initiateCallAttempt,          IN_IDLE | IN_ANY_CALL,        serve_initiate_call_attempt },
	{ OP_releaseCall,                  IN_ANY_CALL,                  serve_release_call },
	{ OP_requestReportBCSMEvent,       IN_ANY_CALL,                  serve_request_report_bcsm_event },
	{ OP_resetTimer,                   IN_WAITING | IN_RESOURCE_USE, serve_reset_timer },
	{ OP_selectFacility,               IN_WAITING | IN_MONITORING,   serve_select_facility },

	{ OP_createCallSegmentAssociation, IN_IDLE,                      serve_create_call_segment_association },
	{ OP_disconnectLeg,                IN_ANY_CALL,                  serve_disconnect_leg },
	{ OP_mergeCallSegments,            IN_ANY_CALL,                  serve_merge_call_segments },
	{ OP_moveCallSegments,             IN_WAITING | IN_MONITORING,   serve_move_call_segments },
	{ OP_moveLeg,                      IN_ANY_CALL,                  serve_move_leg },
	{ OP_splitLeg,                     IN_ANY_CALL,                  serve_split_leg },
	{ 0 },
};
// clang-format on

const struct service call_control_service = { .handlers = handlers };
