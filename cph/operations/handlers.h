/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The handlers of the call model's own operations. handlers.c says in which states each is allowed. */
#pragma once

#include "cph/service.h"

/* attempts.c */
bool serve_connect(struct op *op);
bool serve_initiate_call_attempt(struct op *op);
bool serve_collect_information(struct op *op);
bool serve_select_facility(struct op *op);

/* instructions.c */
bool serve_continue(struct op *op);
bool serve_continue_with_argument(struct op *op);
bool serve_release_call(struct op *op);
bool serve_reset_timer(struct op *op);
bool serve_activity_test(struct op *op);

/* cancel.c */
bool serve_cancel(struct op *op);

/* arming.c */
bool serve_request_report_bcsm_event(struct op *op);

/* call_information.c */
bool serve_call_information_request(struct op *op);

/* reshaping.c */
bool serve_split_leg(struct op *op);
bool serve_move_leg(struct op *op);
bool serve_merge_call_segments(struct op *op);
bool serve_disconnect_leg(struct op *op);

/* associations.c */
bool serve_create_call_segment_association(struct op *op);
bool serve_move_call_segments(struct op *op);

/* Gives a dialogue in Idle a new call with an empty CSA, as op->csa; or refuses. */
bool op_create_csa(struct op *op);
