/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/bcsm.h"

#define AT(pic) BIT(PIC_##pic)
#define O_OFFERED (AT(SEND_CALL) | AT(O_ALERTING))
#define O_ANSWERED (AT(O_ACTIVE) | AT(O_SUSPENDED))
#define T_OFFERED (AT(PRESENT_CALL) | AT(T_ALERTING))
#define T_ANSWERED (AT(T_ACTIVE) | AT(T_SUSPENDED))
#define STAY PIC_COUNT

/*
 * Each called leg has a BCSM, which runs from the start. A calling leg has one too, for the events of its own party: it
 * waits in Send_Call or Present_Call until the call is answered. So an abandon in any point before that starts there.
 */
// clang-format off
static const struct transition {
	uint32_t from;
	enum bcsm_event event;
	enum dp dp;
	enum pic to;
} transitions[] = {
	/* The O-BCSM */
	{ AT(O_NULL),                        EV_DONE,            DP_ORIG_ATTEMPT,               PIC_AUTHORIZE_ORIGINATION_ATTEMPT },
	{ AT(AUTHORIZE_ORIGINATION_ATTEMPT), EV_DONE,            DP_ORIG_ATTEMPT_AUTHORIZED,    PIC_COLLECT_INFORMATION },
	{ AT(AUTHORIZE_ORIGINATION_ATTEMPT), EV_DENIED,          DP_ORIGINATION_ATTEMPT_DENIED, PIC_O_EXCEPTION },
	{ AT(COLLECT_INFORMATION),           EV_DONE,            DP_COLLECTED_INFO,             PIC_ANALYSE_INFORMATION },
	{ AT(ANALYSE_INFORMATION),           EV_DONE,            DP_ANALYSED_INFORMATION,       PIC_SELECT_ROUTE },
	{ AT(ANALYSE_INFORMATION),           EV_DENIED,          DP_NONE,                       PIC_O_EXCEPTION },
	{ AT(SELECT_ROUTE),                  EV_DONE,            DP_NONE,                       PIC_AUTHORIZE_CALL_SETUP },
	{ AT(AUTHORIZE_CALL_SETUP),          EV_DONE,            DP_NONE,                       PIC_SEND_CALL },
	{ AT(AUTHORIZE_CALL_SETUP),          EV_DENIED,          DP_AUTHORIZE_ROUTE_FAILURE,    PIC_O_EXCEPTION },
	{ AT(SELECT_ROUTE) | O_OFFERED,      EV_NEXT_ROUTE,      DP_NONE,                       PIC_SELECT_ROUTE },
	{ AT(SELECT_ROUTE) | O_OFFERED,      EV_NEXT_ADDRESS,    DP_NONE,                       PIC_ANALYSE_INFORMATION },
	{ AT(SELECT_ROUTE) | O_OFFERED,      EV_ROUTE_FAILURE,   DP_ROUTE_SELECT_FAILURE,       PIC_O_EXCEPTION },
	{ AT(SEND_CALL),                     EV_ALERTING,        DP_O_TERM_SEIZED,              PIC_O_ALERTING },
	{ O_OFFERED,                         EV_BUSY,            DP_O_CALLED_PARTY_BUSY,        PIC_O_EXCEPTION },
	{ O_OFFERED,                         EV_NO_ANSWER,       DP_O_NO_ANSWER,                PIC_O_EXCEPTION },
	{ O_OFFERED,                         EV_ANSWER,          DP_O_ANSWER,                   PIC_O_ACTIVE },
	{ O_OFFERED | O_ANSWERED,            EV_SERVICE_FEATURE, DP_O_MID_CALL,                 STAY },
	{ O_OFFERED | O_ANSWERED,            EV_ABANDON,         DP_O_ABANDON,                  PIC_O_NULL },
	{ AT(O_ACTIVE),                      EV_SUSPEND,         DP_O_SUSPEND,                  PIC_O_SUSPENDED },
	{ AT(O_SUSPENDED),                   EV_RESUME,          DP_O_RE_ANSWER,                PIC_O_ACTIVE },
	{ O_ANSWERED,                        EV_DISCONNECT,      DP_O_DISCONNECT,               PIC_O_NULL },

	/* The T-BCSM */
	{ AT(T_NULL),                        EV_DONE,            DP_TERM_ATTEMPT,               PIC_AUTHORIZE_TERMINATION_ATTEMPT },
	{ AT(AUTHORIZE_TERMINATION_ATTEMPT), EV_DONE,            DP_TERM_ATTEMPT_AUTHORIZED,    PIC_SELECT_FACILITY },
	{ AT(AUTHORIZE_TERMINATION_ATTEMPT), EV_DENIED,          DP_TERMINATION_ATTEMPT_DENIED, PIC_T_EXCEPTION },
	{ AT(SELECT_FACILITY),               EV_DONE,            DP_FACILITY_SELECTED_AND_AVAILABLE, PIC_PRESENT_CALL },
	{ AT(SELECT_FACILITY) | T_OFFERED,   EV_BUSY,            DP_T_BUSY,                     PIC_T_EXCEPTION },
	{ AT(PRESENT_CALL),                  EV_ALERTING,        DP_CALL_ACCEPTED,              PIC_T_ALERTING },
	{ T_OFFERED,                         EV_ROUTE_FAILURE,   DP_T_BUSY,                     PIC_T_EXCEPTION },
	{ T_OFFERED,                         EV_NO_ANSWER,       DP_T_NO_ANSWER,                PIC_T_EXCEPTION },
	{ T_OFFERED,                         EV_ANSWER,          DP_T_ANSWER,                   PIC_T_ACTIVE },
	{ T_OFFERED | T_ANSWERED,            EV_ABANDON,         DP_T_ABANDON,                  PIC_T_NULL },
	{ T_ANSWERED,                        EV_SERVICE_FEATURE, DP_T_MID_CALL,                 STAY },
	{ AT(T_ACTIVE),                      EV_SUSPEND,         DP_T_SUSPEND,                  PIC_T_SUSPENDED },
	{ AT(T_SUSPENDED),                   EV_RESUME,          DP_T_RE_ANSWER,                PIC_T_ACTIVE },
	{ T_ANSWERED,                        EV_DISCONNECT,      DP_T_DISCONNECT,               PIC_T_NULL },
};
// clang-format on

bool bcsm_step(struct bcsm *bcsm, enum bcsm_event event)
{
	for (const struct transition *row = transitions; row < transitions + ARRAY_SIZE(transitions); row++) {
		if (row->event == event && row->from & BIT(bcsm->pic)) {
			*bcsm = (struct bcsm){ .pic = row->to == STAY ? bcsm->pic : row->to,
					       .previous = bcsm->pic,
					       .event = event };
			bcsm_pass(bcsm, row->dp);
			return true;
		}
	}
	return false;
}

const char *pic_name(enum pic pic)
{
	static const char *const names[PIC_COUNT] = {
		[PIC_O_NULL] = "O_Null",
		[PIC_AUTHORIZE_ORIGINATION_ATTEMPT] = "Authorize_Origination_Attempt",
		[PIC_COLLECT_INFORMATION] = "Collect_Information",
		[PIC_ANALYSE_INFORMATION] = "Analyse_Information",
		[PIC_SELECT_ROUTE] = "Select_Route",
		[PIC_AUTHORIZE_CALL_SETUP] = "Authorize_Call_Setup",
		[PIC_SEND_CALL] = "Send_Call",
		[PIC_O_ALERTING] = "O_Alerting",
		[PIC_O_ACTIVE] = "O_Active",
		[PIC_O_SUSPENDED] = "O_Suspended",
		[PIC_O_EXCEPTION] = "O_Exception",
		[PIC_T_NULL] = "T_Null",
		[PIC_AUTHORIZE_TERMINATION_ATTEMPT] = "Authorize_Termination_Attempt",
		[PIC_SELECT_FACILITY] = "Select_Facility",
		[PIC_PRESENT_CALL] = "Present_Call",
		[PIC_T_ALERTING] = "T_Alerting",
		[PIC_T_ACTIVE] = "T_Active",
		[PIC_T_SUSPENDED] = "T_Suspended",
		[PIC_T_EXCEPTION] = "T_Exception",
	};

	return names[pic];
}

enum bcsm_event bcsm_event_of_cause(const struct settings *settings, uint8_t cause)
{
	if (settings->busy_causes.holds[cause])
		return EV_BUSY;
	return settings->no_answer_causes.holds[cause] ? EV_NO_ANSWER : EV_ROUTE_FAILURE;
}
