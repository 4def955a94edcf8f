/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SSF management entity: what the SCF sets up outside any one call. docs/management.md has the rules. */
#pragma once

#include "cph/service.h"
#include "ssme/criteria.h"
#include "ssme/line.h"

/* Only the gap of the highest rank that a call meets applies to it (TS 29.078, 11.5.2.1; IN3_A_BASIC_CG_BV_28 to 31).
 */
enum gap_rank {
	GAP_ON_CALLED,
	GAP_ON_CALLING,
	GAP_ON_SERVICE,
	GAP_ON_ALL,
	GAP_RANKS
};

/* A gap that names our SCF goes before all that name none, whatever their ranks. */
enum gap_scope {
	GAP_FOR_OUR_SCF,
	GAP_FOR_ANY_SCF,
	GAP_SCOPES
};

/* Gaps, filters or monitors, oldest first. */
struct roll {
	struct llist_head all;
	int64_t count;
};

struct ssme {
	struct cph *cph;
	struct runtime *runtime;
	struct roll gaps, filters, monitors;
	struct criteria_table gap_tables[GAP_SCOPES][GAP_RANKS];
	struct criteria_table filter_table;
	struct lines lines;
	/* Those that owe the SCF a report, which follows the other messages of the step. */
	struct llist_head filters_due, monitors_due;
};

static inline void roll_add(struct roll *roll, struct llist_head *node)
{
	llist_add_tail(node, &roll->all);
	roll->count++;
}

static inline void roll_remove(struct roll *roll, struct llist_head *node)
{
	llist_del(node);
	roll->count--;
}

/* A time in ms that never runs out. */
#define FOR_EVER (-1)

/* INAP's Duration, in which -1 is endless and -2 is the network's choice. */
static inline int64_t duration_ms(const struct ssme *ssme, long duration)
{
	if (duration == -2)
		return ssme->runtime->settings.network_specific_duration;
	return duration == -1 ? FOR_EVER : duration * INT64_C(1000);
}

/* For the lines that are shown: adds ", ends in 1.500 s" or the like, if the timer runs. */
static inline void append_time_left(const struct ssme *ssme, char *text, size_t size, const char *what,
				    const struct timer *timer)
{
	uint64_t ms = timer->deadline - runtime_now(ssme->runtime);

	if (timer_running(timer))
		text_append(text, size, ", %s in %" PRIu64 ".%03" PRIu64 " s", what, ms / 1000, ms % 1000);
}

/* gap.c */

bool serve_call_gap(struct op *op);
enum admission gaps_admit(struct ssme *ssme, struct leg *leg, const struct call_facts *facts, bool is_request,
			  InitialDPArg_t *argument);
void gaps_clear(struct ssme *ssme);
void gaps_show(const struct ssme *ssme, const struct printer *printer);

/* filter.c */

bool serve_activate_service_filtering(struct op *op);
enum admission filters_admit(struct ssme *ssme, struct leg *leg, const struct call_facts *facts);
/* Sends for one filter. False if none has anything to report. */
bool filters_report(struct ssme *ssme);
void filters_clear(struct ssme *ssme);
void filters_show(const struct ssme *ssme, const struct printer *printer);

/* monitor.c */

bool serve_request_current_status_report(struct op *op);
bool serve_request_every_status_change_report(struct op *op);
bool serve_request_first_status_match_report(struct op *op);
bool serve_cancel_status_report_request(struct op *op);
/* The line has changed its status. It may be NULL. */
void monitors_notify(struct line *line);
/* Sends for every monitor that has something to report. False if none has. */
bool monitors_report(struct ssme *ssme);
void monitors_show(const struct ssme *ssme, const struct printer *printer);
