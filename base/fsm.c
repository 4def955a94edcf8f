/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/fsm.h"

unsigned int fsm_next(const struct runtime *runtime, const struct fsm *fsm, unsigned int state, unsigned int event)
{
	for (const struct fsm_transition *row = fsm->transitions; row < fsm->transitions + fsm->count; row++) {
		if (row->event == event && row->from & BIT(state))
			return row->to == FSM_STAY ? state : row->to;
	}
	LOG(runtime, ERROR, "no transition of %s from %s by event %u", fsm->name, fsm->state_names[state], event);
	return state;
}
